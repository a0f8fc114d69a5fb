/* Going through statements, with a way to stop early. */
#ifndef ACL_MANAGE_SCAN_H
#define ACL_MANAGE_SCAN_H

#include "store/query.h"

/* For a visitor to return when it has seen enough. */
acl_error_t *acl_scan_stop(apr_pool_t *pool);

/* ERROR, or NULL if that only says to stop. */
acl_error_t *acl_scan_outcome(acl_error_t *error);

/* acl_store_each(), for a VISIT that may stop. */
acl_error_t *acl_scan(acl_view_t *view, const acl_query_t *query,
                      acl_statement_fn *visit, void *baton, apr_pool_t *pool);

/* The first match of QUERY, or NULL. */
acl_error_t *acl_scan_first(const acl_statement_t **first, acl_view_t *view,
                            const acl_query_t *query, apr_pool_t *pool);

/* Puts STRINGS in byte order, each once. */
void acl_strings_sort(apr_array_header_t *strings);

/* Whether two strings, either of which may be NULL, are the same. */
int acl_strings_equal(const char *left, const char *right);

#endif
