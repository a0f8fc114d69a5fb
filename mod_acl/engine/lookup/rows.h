/* The rows that a lookup's query gives, and what they state.
 *
 * The rows are an application's data, which its users may have typed. So a
 * value is taken exactly as it is: a path is not percent-decoded, and the name
 * "group:x" in the column `user` is a user's. A column or value that the policy
 * does not know is an error, since it may have been meant to limit access.
 */
#ifndef ACL_ENGINE_LOOKUP_ROWS_H
#define ACL_ENGINE_LOOKUP_ROWS_H

#include "engine/lookup/rule.h"

/* A query's result in one block, so that it is easily copied and cached. */
typedef struct acl_rows_t {
    int columns;
    int count;       /* of rows */
    apr_size_t size; /* of TEXT */
    /* The columns' names and then each row's values, as consecutive strings.
     * SQL's NULL is the empty string. */
    const char *text;
} acl_rows_t;

/* Adds to STATEMENTS what the ROWS of RULE state about the path or subject
 * ABOUT. They may point into ROWS. */
acl_error_t *acl_rows_state(apr_array_header_t *statements, const char *about,
                            const acl_rows_t *rows,
                            const acl_lookup_rule_t *rule,
                            const acl_rules_t *rules, apr_pool_t *pool);

/* Adds to LIST the paths, or the users' subjects, that the ROWS of the listing
 * RULE name. INPUTS has the values that its query was given. */
acl_error_t *acl_rows_list(apr_array_header_t *list, const acl_rows_t *rows,
                           const acl_lookup_rule_t *rule,
                           const acl_lookup_values_t *inputs, apr_pool_t *pool);

/* Whether ROWS has the column `user`, under any of its names. */
int acl_rows_name_the_user(const acl_rows_t *rows);

#endif
