/* A view that keeps whatever it has read from another view.
 *
 * A change has only one transaction, which shows its own writes. To compare the
 * policy before and after, a snapshot reads what each write is about to touch
 * just before it happens, and reads everything else when it is asked for.
 *
 * Snapshots leave out WebDAV's seals, which would hide a gain until they are
 * lifted a moment later.
 */
#ifndef ACL_CHANGE_ESCALATION_SNAPSHOT_H
#define ACL_CHANGE_ESCALATION_SNAPSHOT_H

#include "engine/view.h"

acl_error_t *acl_snapshot_make(acl_view_t **snapshot, acl_view_t *view,
                               apr_pool_t *pool);

/* Call this before STATEMENT is added, changed or removed in the other view. */
acl_error_t *acl_snapshot_preserve(acl_view_t *snapshot,
                                   const acl_statement_t *statement,
                                   apr_pool_t *pool);

#endif
