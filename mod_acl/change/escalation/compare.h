/* Compares what people may do on one path before and after a change, from every
 * network, at every time to come, and with and without a second factor. */
#ifndef ACL_CHANGE_ESCALATION_COMPARE_H
#define ACL_CHANGE_ESCALATION_COMPARE_H

#include "engine/evaluator.h"

typedef struct acl_comparison_t {
    acl_view_t *before;
    acl_view_t *after;
    acl_caller_t actor;            /* without the limits of any token */
    apr_array_header_t *actions;   /* all that either policy knows */
    apr_array_header_t *addresses; /* one for each combination of networks */
} acl_comparison_t;

/* Fills in the actions and addresses of COMPARISON. */
acl_error_t *acl_comparison_prepare(acl_comparison_t *comparison,
                                    apr_pool_t *pool);

/* ACL_ERR_FORBIDDEN if the actor, logged in or out, gains an action or a right
 * on PATH, or is rid of a deny there. */
acl_error_t *acl_compare_actor(const acl_comparison_t *comparison,
                               const char *path, apr_pool_t *pool);

/* Whether any action on PATH is denied to the actor. */
acl_error_t *acl_compare_is_denied(int *denied,
                                   const acl_comparison_t *comparison,
                                   const char *path, apr_pool_t *pool);

/* ACL_ERR_FORBIDDEN if someone who has SUBJECT gains an action on PATH, and the
 * actor is denied that action or `share` there. */
acl_error_t *acl_compare_recipient(const acl_comparison_t *comparison,
                                   const char *subject, const char *path,
                                   apr_pool_t *pool);

/* ACL_ERR_FORBIDDEN if the user SUBJECT may do something on PATH that is denied
 * to the actor and is not open to visitors. */
acl_error_t *acl_compare_account(const acl_comparison_t *comparison,
                                 const char *subject, const char *path,
                                 apr_pool_t *pool);

/* A caller like the actor who has SUBJECT and nothing else of their own. */
acl_caller_t acl_compare_caller(const acl_comparison_t *comparison,
                                const char *subject, apr_pool_t *pool);

#endif
