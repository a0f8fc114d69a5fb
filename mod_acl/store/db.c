#include "store/private.h"

#include <sodium.h>

#include "store/batch.h"
#include "store/migration.h"

struct acl_db_t {
    const acl_driver_t *driver;
    void *connection; /* NULL once ended */
    int is_watched;   /* servers must take note of its commit */
    acl_batch_t *batches;
    apr_pool_t *pool;
};

static apr_status_t end(void *db)
{
    acl_db_end(db);
    return APR_SUCCESS;
}

static acl_error_t *check_open(const acl_db_t *db, apr_pool_t *pool)
{
    return db->connection
               ? NULL
               : acl_error(pool, ACL_ERR_SYSTEM, "the transaction has ended");
}

acl_error_t *acl_db_begin_any_format(acl_db_t **db, int *format,
                                     acl_store_t *store, acl_part_t part,
                                     acl_db_mode_t mode, apr_pool_t *pool)
{
    void *connection;

    ACL_TRY(store->driver->begin(&connection, format, store->backend, part,
                                 mode, pool));
    *db = apr_palloc(pool, sizeof(**db));
    **db = (acl_db_t){store->driver, connection, part == ACL_PART_POLICY, NULL,
                      pool};
    apr_pool_cleanup_register(pool, *db, end, apr_pool_cleanup_null);
    return NULL;
}

acl_error_t *acl_db_begin(acl_db_t **db, acl_store_t *store, acl_part_t part,
                          acl_db_mode_t mode, apr_pool_t *pool)
{
    int format;

    for (int attempt = 0; attempt < 2; attempt++) {
        ACL_TRY(acl_db_begin_any_format(db, &format, store, part, mode, pool));
        if (format == ACL_STORE_FORMAT) {
            return NULL;
        }
        acl_db_end(*db);
        ACL_TRY(acl_migration_run(store, part, pool));
    }
    return acl_error(pool, ACL_ERR_STORE,
                     "the store %s was replaced while it was being upgraded",
                     store->name);
}

/* A failed statement ends the transaction: a database may have rolled part of
 * it back, and what follows must not be committed without that part. */
static acl_error_t *run_now(acl_result_t *result, acl_db_t *db, acl_sql_t sql,
                            apr_pool_t *pool)
{
    acl_error_t *error;

    ACL_TRY(check_open(db, pool));
    error = db->driver->run(result, db->connection, sql, pool);
    if (error) {
        acl_db_end(db);
    }
    return error;
}

static acl_error_t *run_insert(acl_db_t *db, acl_sql_t sql, apr_pool_t *pool)
{
    return run_now(NULL, db, sql, pool);
}

acl_error_t *acl_db_result(acl_result_t *result, acl_db_t *db, acl_sql_t sql,
                           apr_pool_t *pool)
{
    ACL_TRY(acl_batch_flush(db->batches, run_insert, db, pool));
    return run_now(result, db, sql, pool);
}

acl_error_t *acl_db_insert(acl_db_t *db, acl_row_t row, apr_pool_t *pool)
{
    ACL_TRY(check_open(db, pool));
    return acl_batch_add(acl_batch_for(&db->batches, &row, db->pool), &row,
                         run_insert, db, pool);
}

acl_db_t *acl_db_stand_in(const acl_driver_t *driver, void *connection,
                          apr_pool_t *pool)
{
    acl_db_t *db = apr_palloc(pool, sizeof(*db));

    *db = (acl_db_t){.driver = driver, .connection = connection, .pool = pool};
    return db;
}

void *acl_db_connection(const acl_db_t *db)
{
    return db->connection;
}

void acl_db_announce(acl_db_t *db)
{
    db->is_watched = 1;
}

acl_error_t *acl_db_commit(acl_db_t *db, apr_pool_t *pool)
{
    acl_error_t *error;

    ACL_TRY(check_open(db, pool));
    ACL_TRY(acl_batch_flush(db->batches, run_insert, db, pool));
    error = db->driver->commit(db->connection, db->is_watched, pool);
    acl_db_end(db);
    return error;
}

void acl_db_end(acl_db_t *db)
{
    if (db->connection) {
        db->driver->end(db->connection);
        db->connection = NULL;
    }
}

acl_error_t *acl_db_rows(apr_array_header_t **rows, acl_db_t *db, acl_sql_t sql,
                         apr_pool_t *pool)
{
    acl_result_t result = {.rows = acl_array_make(pool)};

    *rows = result.rows;
    return acl_db_result(&result, db, sql, pool);
}

acl_error_t *acl_db_row(const acl_value_t **row, acl_db_t *db, acl_sql_t sql,
                        apr_pool_t *pool)
{
    apr_array_header_t *rows;

    ACL_TRY(acl_db_rows(&rows, db, sql, pool));
    *row = rows->nelts ? acl_array_at(rows, 0) : NULL;
    return NULL;
}

acl_error_t *acl_db_run(apr_int64_t *changed, acl_db_t *db, acl_sql_t sql,
                        apr_pool_t *pool)
{
    acl_result_t result = {0};

    ACL_TRY(acl_db_result(&result, db, sql, pool));
    if (changed) {
        *changed = result.changed;
    }
    return NULL;
}

apr_int64_t acl_db_nonce(void)
{
    apr_uint64_t bits;

    randombytes_buf(&bits, sizeof(bits));
    return (apr_int64_t)(bits >> 2) + 1;
}
