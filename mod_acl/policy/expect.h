/* Questions put to a policy, as `expect` lines and aclctl word them:
 *
 *   ACTION PATH [user=NAME] [ip=ADDRESS] [at=TIME] [mfa=yes]
 *   METHOD URL  [the same] [body=FORM] [host=NAME]
 */
#ifndef ACL_POLICY_EXPECT_H
#define ACL_POLICY_EXPECT_H

#include "engine/evaluator.h"

typedef struct acl_check_t {
    int is_request;     /* ACTION is a method, and PATH a URL as it was typed */
    const char *action; /* the role of grant:ROLE and see:ROLE is folded */
    const char *path;   /* canonical, unless this is a request */
    const char *body;   /* a urlencoded form, or NULL */
    acl_caller_t caller; /* `now` is the time of parsing, unless at= is given */
} acl_check_t;

typedef struct acl_expect_t {
    int allowed;
    acl_check_t question;
    int line;
    const char *text; /* the whole line, without its comment */
} acl_expect_t;

/* Reads WORDS from index FIRST on as user=, ip=, at= and mfa=. */
acl_error_t *acl_caller_parse(acl_caller_t *caller,
                              const apr_array_header_t *words, int first,
                              apr_pool_t *pool);

/* Reads WORDS from index FIRST on, where the action or method stands. */
acl_error_t *acl_check_parse(acl_check_t *question,
                             const apr_array_header_t *words, int first,
                             apr_pool_t *pool);

/* Reads the WORDS of an expect line, its keyword first. */
acl_error_t *acl_expect_parse(acl_expect_t **expect,
                              const apr_array_header_t *words,
                              apr_pool_t *pool);

typedef struct acl_check_result_t {
    int allowed;
    /* What settled it: for a request, as the routes resolved it. NULL where a
     * request was refused before it came to any resource. */
    const char *action;
    const char *resource;
    apr_array_header_t *reasons; /* as acl_explain() gives them, or NULL */
} acl_check_result_t;

/* Asks VIEW's policy, with reasons if EXPLAIN is set. A request goes through
 * the routes as in the server, and a refusal there is an answer, not an error.
 * PUT asks for `edit` if its resource is registered, else for `create`. */
acl_error_t *acl_check_run(acl_check_result_t *answer, acl_view_t *view,
                           const acl_check_t *question, int explain,
                           apr_pool_t *pool);

typedef struct acl_failure_t {
    const acl_expect_t *expect;
    apr_array_header_t *reasons; /* for the answer that it got instead */
} acl_failure_t;

/* The FAILURES (acl_failure_t *) among the EXPECTS (acl_expect_t *) of FILE. */
acl_error_t *acl_expects_run(apr_array_header_t **failures, acl_view_t *view,
                             const apr_array_header_t *expects,
                             const char *file, apr_pool_t *pool);

#endif
