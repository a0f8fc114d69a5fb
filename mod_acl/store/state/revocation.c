#include "store/state/revocation.h"

#include "store/private.h"

static acl_error_t *read_mark(apr_int64_t *mark, acl_store_t *store,
                              apr_pool_t *pool)
{
    const acl_value_t *row;
    acl_db_t *db;

    ACL_TRY(acl_db_begin(&db, store, ACL_PART_STATE, ACL_DB_READ, pool));
    ACL_TRY(acl_db_row(&row, db, ACL_PLAIN_SQL("SELECT mark FROM revocation"),
                       pool));
    acl_db_end(db);
    if (!row) {
        return acl_error_damage(pool, store->name, "it has no revocation mark");
    }
    *mark = row[0].number;
    return NULL;
}

acl_error_t *acl_store_revocation_mark(apr_int64_t *mark, acl_store_t *store,
                                       apr_pool_t *pool)
{
    apr_uint64_t change_counter;

    ACL_TRY(
        acl_store_change_counter(&change_counter, store, ACL_PART_STATE, pool));
    /* The mark is written before its counter, and read after it. */
    if (change_counter
        && change_counter <= store->change_counters[ACL_PART_STATE]) {
        *mark = store->revocation_mark;
        return NULL;
    }
    ACL_TRY(read_mark(mark, store, pool));
    pthread_mutex_lock(&store->mutex);
    if (change_counter > store->change_counters[ACL_PART_STATE]) {
        store->revocation_mark = *mark;
        store->change_counters[ACL_PART_STATE] = change_counter;
    }
    pthread_mutex_unlock(&store->mutex);
    return NULL;
}

acl_error_t *acl_store_revoke(acl_db_t *db, apr_pool_t *pool)
{
    acl_db_announce(db);
    return acl_db_run(
        NULL, db,
        ACL_SQL("UPDATE revocation SET mark = $1", ACL_NUMBER(acl_db_nonce())),
        pool);
}
