/* This header is for the checks that acl_policy_warn() runs. It declares the
 * state and the helper functions that they share. */
#ifndef ACL_POLICY_LINT_CONTEXT_H
#define ACL_POLICY_LINT_CONTEXT_H

#include "policy/lint/warnings.h"

typedef struct acl_review_t {
    apr_array_header_t *warnings;
    acl_view_t *view;
    const acl_rules_t *rules;
    const acl_policy_t *policy;
    const char *source;
    /* The number of warnings that the current check has given so far. */
    int found;
    apr_pool_t *scratch;
    apr_pool_t *pool;
} acl_review_t;

/* Adds a warning about LINE, unless the current check has already given as many
 * as it may. */
void acl_review_warn(acl_review_t *review, int line, const char *message);

/* Adds a warning about two statements. It is placed at ONE's line if the file
 * under review contains ONE, and otherwise at OTHER's. Nothing is added if the
 * file contains neither, or if MESSAGE is NULL. */
void acl_review_warn_of_pair(acl_review_t *review, const acl_statement_t *one,
                             const acl_statement_t *other, const char *message);

/* Whether the current check has given as many warnings as it may, so that it
 * can stop. */
int acl_review_is_full(const acl_review_t *review);

/* Whether STATEMENT comes from the file under review. STATEMENT may be NULL. */
int acl_review_covers(const acl_review_t *review,
                      const acl_statement_t *statement);

/* These checks look for misspellings among the names that need no declaration.
 * They are in policy/lint/typos.c. */
acl_error_t *acl_review_users(acl_review_t *review);
acl_error_t *acl_review_rights(acl_review_t *review);
acl_error_t *acl_review_types(acl_review_t *review);

/* These checks look for mistakes in routes. They are in
 * policy/lint/routes.c. */
acl_error_t *acl_review_routes(acl_review_t *review);
acl_error_t *acl_review_route_spelling(acl_review_t *review);

#endif
