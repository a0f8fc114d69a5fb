#include "manage/read/audit.h"

#include <apr_strings.h>

#include "manage/read/pager.h"
#include "manage/rights/admin_scope.h"
#include "store/policy/scan.h"

acl_error_t *acl_history_is_visible(int *visible, const acl_admin_ctx_t *admin,
                                    const acl_audit_entry_t *entry,
                                    apr_pool_t *pool)
{
    const char *about = acl_entry_statement(entry)->about;

    return acl_admin_allows(visible, admin, ACL_READ_LOGS,
                            *about == '/' ? about : "/", pool);
}

static int newest_first(const void *left_item, const void *right_item)
{
    apr_int64_t left = (*(const acl_audit_entry_t *const *)left_item)->id;
    apr_int64_t right = (*(const acl_audit_entry_t *const *)right_item)->id;

    return (left < right) - (left > right);
}

/* The next `limit` entries of QUERY that lie within any of TOPS. */
static acl_error_t *read_batch(apr_array_header_t **entries, acl_view_t *view,
                               const acl_audit_query_t *query,
                               const apr_array_header_t *tops, apr_pool_t *pool)
{
    acl_audit_query_t part = *query;

    if (query->change || query->names || query->within
        || acl_array_has(tops, "/")) {
        return acl_store_audit(entries, view, query, pool);
    }
    *entries = acl_array_make(pool);
    for (int i = 0; i < tops->nelts; i++) {
        apr_array_header_t *found;

        part.within = acl_array_at(tops, i);
        ACL_TRY(acl_store_audit(&found, view, &part, pool));
        apr_array_cat(*entries, found);
    }
    qsort((*entries)->elts, (size_t)(*entries)->nelts, sizeof(void *),
          newest_first);
    if ((*entries)->nelts > query->limit) {
        (*entries)->nelts = query->limit;
    }
    return NULL;
}

static acl_error_t *fill(acl_pager_t *pager, const acl_admin_ctx_t *admin,
                         acl_audit_query_t *query,
                         const apr_array_header_t *tops)
{
    for (;;) {
        apr_array_header_t *entries;
        int shown = pager->page->items->nelts;
        apr_pool_t *batch;

        apr_pool_create(&batch, pager->pool);
        ACL_TRY(read_batch(&entries, admin->view, query, tops, batch));
        for (int i = 0; i < entries->nelts; i++) {
            const acl_audit_entry_t *entry = acl_array_at(entries, i);
            int visible;

            query->before_id = entry->id;
            ACL_TRY(acl_history_is_visible(&visible, admin, entry, batch));
            ACL_TRY(visible ? acl_pager_add(pager, entry,
                                            apr_off_t_toa(batch, entry->id))
                            : NULL);
        }
        if (entries->nelts < query->limit) {
            return NULL;
        }
        if (shown == pager->page->items->nelts) {
            apr_pool_destroy(batch);
        }
    }
}

acl_error_t *acl_history_list(acl_page_t *page, const acl_admin_ctx_t *admin,
                              const acl_audit_query_t *query, apr_pool_t *pool)
{
    acl_audit_query_t rest = *query;
    apr_array_header_t *tops;
    acl_pager_t pager;

    ACL_TRY(acl_admin_scope_require(admin, ACL_READ_LOGS, pool));
    ACL_TRY(acl_admin_scope(&tops, admin, ACL_READ_LOGS, 0, pool));
    ACL_TRY(acl_pager_begin(&pager, page, pool));
    rest.limit =
        (pager.limit > ACL_PAGE_DEFAULT ? pager.limit : ACL_PAGE_DEFAULT) + 1;
    rest.before_id = pager.after ? apr_atoi64(pager.after) : 0;
    if (pager.after && rest.before_id < 1) {
        return acl_pager_misfit(pool);
    }
    return acl_scan_outcome(fill(&pager, admin, &rest, tops));
}
