#include "store/policy/scan.h"

#define STOP_CODE ((acl_code_t)0)

acl_error_t *acl_scan_stop(apr_pool_t *pool)
{
    return acl_error(pool, STOP_CODE, "stopped");
}

acl_error_t *acl_scan_outcome(acl_error_t *error)
{
    return error && error->code == STOP_CODE ? NULL : error;
}

acl_error_t *acl_scan(acl_view_t *view, const acl_query_t *query,
                      acl_statement_fn *visit, void *baton, apr_pool_t *pool)
{
    return acl_scan_outcome(acl_store_each(view, query, visit, baton, pool));
}

acl_error_t *acl_scan_first(const acl_statement_t **first, acl_view_t *view,
                            const acl_query_t *query, apr_pool_t *pool)
{
    acl_query_t one = *query;
    apr_array_header_t *found;

    one.limit = 1;
    ACL_TRY(acl_store_find(&found, view, &one, pool));
    *first = found->nelts ? acl_array_at(found, 0) : NULL;
    return NULL;
}
