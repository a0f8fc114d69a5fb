/* Running the query of one `lookup` line, for the files of store/lookup/. */
#ifndef ACL_STORE_LOOKUP_QUERY_H
#define ACL_STORE_LOOKUP_QUERY_H

#include "engine/lookup/rows.h"
#include "engine/view.h"

/* The ROWS that RULE gives for VALUES, through the connections of VIEW's store.
 */
acl_error_t *acl_lookup_rule_run(acl_rows_t *rows, acl_view_t *view,
                                 const acl_lookup_rule_t *rule,
                                 const acl_lookup_values_t *values,
                                 apr_pool_t *pool);

/* ERROR, if there is one, as a failure of RULE for the path or subject ABOUT,
 * which may be NULL. It is never the caller's fault: its code is
 * ACL_ERR_UNAVAILABLE or ACL_ERR_STORE. */
acl_error_t *acl_lookup_rule_error(const acl_error_t *error,
                                   const acl_lookup_rule_t *rule,
                                   const char *about, apr_pool_t *pool);

/* Sets *RULES to VIEW's, or to NULL if VIEW has no lookups to make. */
acl_error_t *acl_lookup_rules_of(const acl_rules_t **rules, acl_view_t *view,
                                 apr_pool_t *pool);

/* A view keeps what it has looked up, so that one request asks once and gets
 * one answer. acl_lookup_recall() gives what was kept under KEY, or NULL. */
const apr_array_header_t *acl_lookup_recall(acl_view_t *view, const char *key);

/* The pool for an answer that VIEW is to keep. That is POOL itself once VIEW
 * keeps too many, and acl_lookup_keep() then does nothing. */
apr_pool_t *acl_lookup_pool(acl_view_t *view, apr_pool_t *pool);
void acl_lookup_keep(acl_view_t *view, const char *key,
                     const apr_array_header_t *answer);

#endif
