/* The revocation mark, which tells when cached sessions and tokens are
 * outdated.
 *
 * A process may keep what it read from the state part for as long as the mark
 * stays the same. Whoever ends or narrows a session or a token therefore
 * changes the mark in the same transaction.
 */
#ifndef ACL_STORE_STATE_REVOCATION_H
#define ACL_STORE_STATE_REVOCATION_H

#include "store/store.h"

struct acl_db_t;

/* Gives the current mark, in a server mostly without a query. Read it before
 * the rows that are to be cached under it. */
acl_error_t *acl_store_revocation_mark(apr_int64_t *mark, acl_store_t *store,
                                       apr_pool_t *pool);

/* Changes the mark, within the write transaction DB on the state part. */
acl_error_t *acl_store_revoke(struct acl_db_t *db, apr_pool_t *pool);

#endif
