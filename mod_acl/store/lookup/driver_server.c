/* Lookups in MariaDB, MySQL and PostgreSQL, through apr_dbd. */
#include "store/lookup/driver.h"

#include <apr_buckets.h>
#include <apr_strings.h>

/* Whether the command SQL, which gives no rows, succeeds. */
static int run(const acl_dbd_t *dbd, const char *sql)
{
    int changed;

    return apr_dbd_query(dbd->driver, dbd->handle, &changed, sql) == 0;
}

/* Makes the session read-only and its text UTF-8, and has the server end a
 * query that nobody waits for any more. */
static int set_up_session(const acl_dbd_t *dbd, const acl_lookup_query_t *query,
                          apr_pool_t *pool)
{
    int limit = (int)apr_time_as_msec(query->timeout);

    if (query->kind == ACL_DATABASE_POSTGRESQL) {
        return run(dbd, apr_psprintf(pool,
                                     "SET default_transaction_read_only = on; "
                                     "SET client_encoding = 'UTF8'; "
                                     "SET DateStyle = ISO; "
                                     "SET statement_timeout = %d",
                                     limit));
    }
    /* With autocommit, each query sees the latest commit. PIPES_AS_CONCAT gives
     * || the meaning that it has in the other two databases. */
    return run(dbd, "SET NAMES utf8mb4, autocommit = 1, sql_mode = CONCAT_WS("
                    "',', NULLIF(@@sql_mode, ''), 'PIPES_AS_CONCAT')")
           && run(dbd, "SET SESSION TRANSACTION READ ONLY")
           && (run(dbd, apr_psprintf(pool, "SET max_statement_time = %d.%03d",
                                     limit / 1000, limit % 1000))
               || run(dbd, apr_psprintf(pool, "SET max_execution_time = %d",
                                        limit)));
}

static acl_error_t *failure(const acl_dbd_t *dbd, int status, apr_pool_t *pool)
{
    const char *reason = apr_dbd_error(dbd->driver, dbd->handle, status);

    return reason && *reason
               ? acl_error(pool, ACL_ERR_STORE, "%.*s",
                           (int)strcspn(reason, "\n"), reason)
               : acl_error(pool, ACL_ERR_STORE,
                           "the query failed with error %d", status);
}

static acl_error_t *connect_to(acl_dbd_t *dbd, const acl_lookup_query_t *query,
                               apr_pool_t *pool)
{
    const char *parameters;
    acl_error_t *error;

    ACL_TRY(acl_dbd_parameters(&parameters, query, pool));
    if (query->kind == ACL_DATABASE_MYSQL) {
        /* The client's own reconnection would lose the session's settings, and
         * by default the driver allocates a megabyte for each text column. */
        parameters = apr_psprintf(pool, "%s reconnect=0 fldsz=%d", parameters,
                                  ACL_MAX_LOOKUP_VALUE);
    }
    ACL_TRY(acl_dbd_open(dbd, query, parameters, pool));
    if (set_up_session(dbd, query, pool)) {
        return NULL;
    }
    error = failure(dbd, -1, pool);
    error->code = ACL_ERR_UNAVAILABLE;
    acl_dbd_close(dbd);
    return error;
}

/* Without a label, PostgreSQL's driver sends the query with each call, and the
 * server infers the parameters' types. With one, all would be varchar. */
static acl_error_t *prepare(apr_dbd_prepared_t **statement, acl_dbd_t *dbd,
                            const char *sql, apr_pool_t *pool)
{
    apr_pool_t *own_pool;
    int status;

    *statement = apr_hash_get(dbd->statements, sql, APR_HASH_KEY_STRING);
    if (*statement) {
        return NULL;
    }
    apr_pool_create(&own_pool, apr_hash_pool_get(dbd->statements));
    status = apr_dbd_prepare(dbd->driver, own_pool, dbd->handle, sql, NULL,
                             statement);
    if (status) {
        acl_error_t *error = failure(dbd, status, pool);

        apr_pool_destroy(own_pool);
        return error;
    }
    apr_hash_set(dbd->statements, apr_pstrdup(own_pool, sql),
                 APR_HASH_KEY_STRING, *statement);
    return NULL;
}

/* Only a value that is asked for as a BLOB comes with its length. MySQL's
 * driver needs that, since it does not end a binary string with a NUL. */
static acl_error_t *read_value(acl_rows_builder_t *builder,
                               const acl_dbd_t *dbd, apr_dbd_row_t *row,
                               int column, apr_bucket_brigade *brigade)
{
    apr_status_t status =
        apr_dbd_datum_get(dbd->driver, row, column, APR_DBD_TYPE_BLOB, brigade);
    const char *text = apr_dbd_get_entry(dbd->driver, row, column);
    apr_off_t size = 0;

    apr_brigade_length(brigade, 0, &size);
    apr_brigade_cleanup(brigade);
    if (status == APR_ENOENT) {
        return acl_rows_add_text(builder, "", 0);
    }
    if (status != APR_SUCCESS || !text || size < 0) {
        return acl_error(builder->pool, ACL_ERR_STORE,
                         "a value cannot be read");
    }
    return acl_rows_add_text(builder, text, (apr_size_t)size);
}

static acl_error_t *read_rows(acl_rows_builder_t *builder, const acl_dbd_t *dbd,
                              apr_dbd_results_t *results, apr_pool_t *scratch)
{
    apr_bucket_brigade *brigade =
        apr_brigade_create(scratch, apr_bucket_alloc_create(scratch));
    int count = apr_dbd_num_tuples(dbd->driver, results);
    apr_dbd_row_t *row = NULL;

    builder->rows.columns = apr_dbd_num_cols(dbd->driver, results);
    for (int i = 0; i < builder->rows.columns; i++) {
        const char *name = apr_dbd_get_name(dbd->driver, results, i);

        ACL_TRY(acl_rows_add_text(builder, name, name ? strlen(name) : 0));
    }
    for (int i = 1; count < 0 || i <= count; i++) {
        int status = apr_dbd_get_row(dbd->driver, scratch, results, &row,
                                     count < 0 ? -1 : i);

        if (status) {
            return count < 0 && status == -1
                       ? NULL
                       : failure(dbd, status, builder->pool);
        }
        ACL_TRY(acl_rows_add_row(builder));
        for (int j = 0; j < builder->rows.columns; j++) {
            ACL_TRY(read_value(builder, dbd, row, j, brigade));
        }
    }
    return NULL;
}

static acl_error_t *select_once(acl_rows_builder_t *builder, acl_dbd_t *dbd,
                                const acl_lookup_query_t *query)
{
    /* PostgreSQL's driver reports a failed query only in random-access mode.
     * MySQL's always does, and in that mode seeks from the start for each row.
     */
    int random_access = query->kind == ACL_DATABASE_POSTGRESQL;
    apr_dbd_results_t *results = NULL;
    apr_dbd_prepared_t *statement;
    acl_error_t *error;
    apr_pool_t *scratch;
    int status;

    builder->rows = (acl_rows_t){.text = builder->space};
    ACL_TRY(prepare(&statement, dbd, query->sql, builder->pool));
    apr_pool_create(&scratch, builder->pool);
    status = apr_dbd_pselect(dbd->driver, scratch, dbd->handle, &results,
                             statement, random_access, query->values->nelts,
                             (const char **)query->values->elts);
    error = status ? failure(dbd, status, builder->pool)
                   : read_rows(builder, dbd, results, scratch);
    apr_pool_destroy(scratch);
    return error;
}

acl_error_t *acl_dbd_select_server(acl_rows_builder_t *builder, acl_dbd_t *dbd,
                                   const acl_lookup_query_t *query)
{
    const char *nothing =
        query->kind == ACL_DATABASE_MYSQL ? "DO 0" : "SELECT 1";

    /* A connection that has waited in the pool may have been closed by a
     * restart of the server. Then the query runs again, on a new one. */
    for (;;) {
        int is_new = !dbd->handle;
        acl_error_t *error;

        if (is_new) {
            ACL_TRY(connect_to(dbd, query, builder->pool));
        }
        error = select_once(builder, dbd, query);
        if (!error || run(dbd, nothing)) {
            return error;
        }
        acl_dbd_close(dbd);
        if (is_new) {
            error->code = ACL_ERR_UNAVAILABLE;
            return error;
        }
    }
}
