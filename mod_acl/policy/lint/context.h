/* What the checks behind policy/lint/warnings.h share. */
#ifndef ACL_POLICY_LINT_CONTEXT_H
#define ACL_POLICY_LINT_CONTEXT_H

#include "policy/lint/warnings.h"

typedef struct acl_review_t {
    apr_array_header_t *warnings;
    acl_view_t *view;
    const acl_rules_t *rules;
    const acl_policy_t *policy;
    const char *source;
    int found; /* by the check that is running */
    apr_pool_t *scratch;
    apr_pool_t *pool;
} acl_review_t;

/* Warns, unless the running check has found enough. */
void acl_review_warn(acl_review_t *review, int line, const char *message);

/* Warns with MESSAGE, unless that is NULL, at ONE's line or else at OTHER's, if
 * the file under review states either. */
void acl_review_warn_of_pair(acl_review_t *review, const acl_statement_t *one,
                             const acl_statement_t *other, const char *message);

/* Whether the running check may as well stop. */
int acl_review_is_full(const acl_review_t *review);

/* Whether the file under review states STATEMENT, which may be NULL. */
int acl_review_covers(const acl_review_t *review,
                      const acl_statement_t *statement);

/* The checks of names that need no declaration, in policy/lint/typos.c. */
acl_error_t *acl_review_users(acl_review_t *review);
acl_error_t *acl_review_rights(acl_review_t *review);
acl_error_t *acl_review_types(acl_review_t *review);

/* The checks in policy/lint/routes.c. */
acl_error_t *acl_review_routes(acl_review_t *review);
acl_error_t *acl_review_route_spelling(acl_review_t *review);

#endif
