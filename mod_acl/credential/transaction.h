/* Transactions on the state part. One must never outlive a failure, or the
 * rest of the request would hold the lock that every login needs. */
#ifndef ACL_CREDENTIAL_TRANSACTION_H
#define ACL_CREDENTIAL_TRANSACTION_H

#include "store/db.h"

static inline acl_error_t *acl_state_read(acl_db_t **db, acl_store_t *store,
                                          apr_pool_t *pool)
{
    return acl_db_begin(db, store, ACL_PART_STATE, ACL_DB_READ, pool);
}

static inline acl_error_t *acl_state_write(acl_db_t **db, acl_store_t *store,
                                           apr_pool_t *pool)
{
    return acl_db_begin(db, store, ACL_PART_STATE, ACL_DB_WRITE, pool);
}

/* Ends DB without keeping anything, and passes OUTCOME on. */
static inline acl_error_t *acl_state_end(acl_db_t *db, acl_error_t *outcome)
{
    acl_db_end(db);
    return outcome;
}

/* Commits DB, unless OUTCOME is an error. */
static inline acl_error_t *acl_state_commit(acl_db_t *db, acl_error_t *outcome,
                                            apr_pool_t *pool)
{
    return outcome ? acl_state_end(db, outcome) : acl_db_commit(db, pool);
}

#endif
