/* Reading the history, and undoing a change from it. */
#ifndef ACL_MANAGE_READ_AUDIT_H
#define ACL_MANAGE_READ_AUDIT_H

#include "manage/read/page.h"
#include "manage/rights/admin_context.h"
#include "store/policy/audit.h"

/* Items are acl_audit_entry_t *, newest first, from where the actor holds
 * read_logs. PAGE takes the place of QUERY's `before_id` and `limit`, and
 * does not search. */
acl_error_t *acl_history_list(acl_page_t *page, const acl_admin_ctx_t *admin,
                              const acl_audit_query_t *query, apr_pool_t *pool);

/* Whether the actor may read ENTRY. */
acl_error_t *acl_history_is_visible(int *visible, const acl_admin_ctx_t *admin,
                                    const acl_audit_entry_t *entry,
                                    apr_pool_t *pool);

/* The statement that ENTRY is about, as it last stood. */
static inline const acl_statement_t *
acl_entry_statement(const acl_audit_entry_t *entry)
{
    return entry->after ? entry->after : entry->before;
}

/* Does the opposite of the change ID, under the checks that doing so by hand
 * would meet. Refuses if what it touched has changed since. The past stays: a
 * grant that it made is closed, and one that it closed is granted anew. */
acl_error_t *acl_history_undo(acl_change_t *change, apr_int64_t id,
                              apr_pool_t *pool);

#endif
