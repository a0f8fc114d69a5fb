/* Keeping remembered sessions and tokens honest.
 *
 * A process may remember what it read from the state part for as long as the
 * revocation mark stays the same. Whoever ends or narrows a session or a token
 * changes the mark in the same transaction.
 */
#ifndef ACL_STORE_STATE_REVOCATION_H
#define ACL_STORE_STATE_REVOCATION_H

#include "store/store.h"

struct acl_db_t;

/* The current mark. Runs no query unless the state part was written. Read it
 * before the rows that will be remembered under it. */
acl_error_t *acl_store_revocation_mark(apr_int64_t *mark, acl_store_t *store,
                                       apr_pool_t *pool);

/* Changes the mark, within the write transaction DB on the state part. */
acl_error_t *acl_store_revoke(struct acl_db_t *db, apr_pool_t *pool);

#endif
