/* Reading the history, and undoing a change from it. */
#ifndef ACL_MANAGE_HISTORY_H
#define ACL_MANAGE_HISTORY_H

#include "manage/authority.h"
#include "manage/page.h"
#include "store/audit.h"

/* Items are acl_audit_entry_t *, newest first, from where the actor holds
 * read_logs. PAGE takes the place of QUERY's `before_id` and `limit`. */
acl_error_t *acl_history_list(acl_page_t *page,
                              const acl_authority_t *authority,
                              const acl_audit_query_t *query, apr_pool_t *pool);

/* Does the opposite of the change ID, under the checks that doing so by hand
 * would meet. Refuses if what it touched has changed since. The past stays: a
 * grant that it made is closed, and one that it closed is granted anew. */
acl_error_t *acl_history_undo(acl_change_t *change, apr_int64_t id,
                              apr_pool_t *pool);

#endif
