/* Managing a store on someone's behalf, one change at a time. */
#ifndef TESTS_ACTING_H
#define TESTS_ACTING_H

#include "fixture.h"
#include "manage/rights/admin_context.h"

extern acl_store_t *acting_store;
extern acl_change_t *acting_change; /* the last one begun */

#define OPERATOR NULL

/* Starts from a store with POLICY, as the source "test.acl". */
void acting_start(const char *policy);

/* Confines those who act from now on, as a token does. ACTIONS are joined by
 * commas, or NULL for all. No PATH lifts it. */
void acting_confine(const char *path, const char *actions);

/* WHO is OPERATOR, or a user's name and then any of ip= and mfa=yes. */
void acting_begin(const char *who);
acl_error_t *acting_finish(acl_error_t *error);
const acl_admin_ctx_t *acting_admin_ctx(const char *who);

/* Calls OPERATION(change, ARGUMENT..., pool) as WHO, and commits. */
#define AS(who, operation, ...)                                                \
    (acting_begin(who),                                                        \
     acting_finish(operation(acting_change, __VA_ARGS__, fixture_pool)))

#define assert_forbidden(expression, text)                                     \
    assert_fails(expression, ACL_ERR_FORBIDDEN, text)
#define assert_hidden(expression)                                              \
    assert_fails(expression, ACL_ERR_NOT_FOUND, "")
#define assert_conflict(expression, text)                                      \
    assert_fails(expression, ACL_ERR_CONFLICT, text)
#define assert_allows(question)                                                \
    assert_true(fixture_allows(acting_store, question))
#define assert_refuses(question)                                               \
    assert_false(fixture_allows(acting_store, question))

apr_array_header_t *acting_words(const char *line);

/* The first statement of the policy LINE. */
acl_statement_t *acting_statement(const char *line);

/* LINE is what follows the keyword of a grant line. */
acl_error_t *acting_grant(const char *who, const char *line);
acl_error_t *acting_revoke(const char *who, const char *line);

/* The newest stored grant like that of LINE, or NULL. */
const acl_statement_t *acting_find(const char *line);

/* OPTIONS are those of a resource line; "part-of=" alone drops all links. */
acl_error_t *acting_resource(const char *who, const char *path,
                             const char *options);

/* Likewise, through the server; OWNER may be NULL. */
acl_error_t *acting_create(const char *who, const char *path,
                           const char *options, const char *owner);

#endif
