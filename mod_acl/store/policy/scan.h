/* Going through statements, with a way to stop early. */
#ifndef ACL_STORE_POLICY_SCAN_H
#define ACL_STORE_POLICY_SCAN_H

#include "store/policy/query.h"

/* The value that a callback returns to stop the scan without a failure. */
acl_error_t *acl_scan_stop(apr_pool_t *pool);

/* ERROR, or NULL if that only says to stop. */
acl_error_t *acl_scan_outcome(acl_error_t *error);

/* acl_store_each(), for a VISIT that may stop. */
acl_error_t *acl_scan(acl_view_t *view, const acl_query_t *query,
                      acl_statement_fn *visit, void *baton, apr_pool_t *pool);

/* The first match of QUERY, or NULL. */
acl_error_t *acl_scan_first(const acl_statement_t **first, acl_view_t *view,
                            const acl_query_t *query, apr_pool_t *pool);

#endif
