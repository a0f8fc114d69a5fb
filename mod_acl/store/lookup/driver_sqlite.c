/* Lookups in an SQLite file.
 *
 * apr_dbd opens the file, but the queries run on its native handle. The driver
 * holds one mutex for the whole process while any query runs, so one slow query
 * would stall all others, and it has no way to stop at a deadline.
 */
#include "store/lookup/driver.h"

#include <errno.h>

#include <apr_escape.h>
#include <apr_strings.h>
#include <sqlite3.h>

enum { STEPS_BETWEEN_CHECKS = 10000, BUSY_PAUSE_MICROSECONDS = 2000 };

static int is_past(void *deadline)
{
    return acl_lookup_clock() >= *(const apr_time_t *)deadline;
}

static int wait_for_lock(void *deadline, int tries)
{
    (void)tries;
    apr_sleep(BUSY_PAUSE_MICROSECONDS);
    return !is_past(deadline);
}

static sqlite3 *native(const acl_dbd_t *dbd)
{
    return apr_dbd_native_handle(dbd->driver, dbd->handle);
}

/* The driver opens a plain name for writing, and creates a missing file. A URI
 * prevents both. Where SQLite takes no URIs, the caller's stat() and the check
 * of each statement have to do. */
static const char *read_only_name(const char *file, apr_pool_t *pool)
{
    return sqlite3_compileoption_used("USE_URI")
               ? apr_pstrcat(pool, "file://", apr_pescape_path(pool, file, 1),
                             "?mode=ro", NULL)
               : file;
}

/* Leaves DBD closed if the file is missing and QUERY allows that. */
static acl_error_t *
open_current(acl_dbd_t *dbd, const acl_lookup_query_t *query, apr_pool_t *pool)
{
    const char *file;
    struct stat now;

    ACL_TRY(acl_dbd_parameters(&file, query, pool));
    if (stat(file, &now) != 0) {
        int cause = errno;

        acl_dbd_close(dbd);
        return query->file_is_optional
                       && (cause == ENOENT || cause == ENOTDIR
                           || cause == ENAMETOOLONG)
                   ? NULL
                   : acl_error(pool, ACL_ERR_UNAVAILABLE, "cannot open %s: %pm",
                               file, &cause);
    }
    /* SQLite notices its own commits, but not a file that was replaced or
     * copied over. */
    if (now.st_ino != dbd->file.st_ino || now.st_dev != dbd->file.st_dev
        || now.st_ctim.tv_sec != dbd->file.st_ctim.tv_sec
        || now.st_ctim.tv_nsec != dbd->file.st_ctim.tv_nsec) {
        acl_dbd_close(dbd);
    }
    dbd->file = now;
    return dbd->handle
               ? NULL
               : acl_dbd_open(dbd, query, read_only_name(file, pool), pool);
}

static acl_error_t *failure(const acl_dbd_t *dbd,
                            const acl_lookup_query_t *query, apr_pool_t *pool)
{
    int code = sqlite3_errcode(native(dbd));

    return code == SQLITE_BUSY || code == SQLITE_INTERRUPT
               ? acl_dbd_timed_out(query, pool)
               : acl_error(pool, ACL_ERR_STORE, "%s",
                           sqlite3_errmsg(native(dbd)));
}

static apr_status_t finalize(void *statement)
{
    sqlite3_finalize(statement);
    return APR_SUCCESS;
}

static acl_error_t *prepare(sqlite3_stmt **statement, acl_dbd_t *dbd,
                            const acl_lookup_query_t *query, apr_pool_t *pool)
{
    apr_pool_t *lasting = apr_hash_pool_get(dbd->statements);

    *statement = apr_hash_get(dbd->statements, query->sql, APR_HASH_KEY_STRING);
    if (*statement) {
        return NULL;
    }
    if (sqlite3_prepare_v2(native(dbd), query->sql, -1, statement, NULL)
        != SQLITE_OK) {
        return failure(dbd, query, pool);
    }
    apr_pool_cleanup_register(lasting, *statement, finalize,
                              apr_pool_cleanup_null);
    if (!sqlite3_stmt_readonly(*statement)) {
        return acl_error(pool, ACL_ERR_STORE, "the query would write");
    }
    apr_hash_set(dbd->statements, apr_pstrdup(lasting, query->sql),
                 APR_HASH_KEY_STRING, *statement);
    return NULL;
}

static acl_error_t *read_rows(acl_rows_builder_t *builder, const acl_dbd_t *dbd,
                              sqlite3_stmt *statement,
                              const acl_lookup_query_t *query)
{
    int status = SQLITE_OK;

    for (int i = 0; status == SQLITE_OK && i < query->values->nelts; i++) {
        status = sqlite3_bind_text(statement, i + 1,
                                   acl_array_at(query->values, i), -1, NULL);
    }
    /* The first step prepares the statement again if the schema has changed. */
    status = status == SQLITE_OK ? sqlite3_step(statement) : status;
    builder->rows.columns = sqlite3_column_count(statement);
    for (int i = 0; i < builder->rows.columns; i++) {
        const char *name = sqlite3_column_name(statement, i);

        ACL_TRY(acl_rows_add_text(builder, name, name ? strlen(name) : 0));
    }
    for (; status == SQLITE_ROW; status = sqlite3_step(statement)) {
        ACL_TRY(acl_rows_add_row(builder));
        for (int i = 0; i < builder->rows.columns; i++) {
            const char *text = (const char *)sqlite3_column_text(statement, i);

            ACL_TRY(acl_rows_add_text(
                builder, text, (apr_size_t)sqlite3_column_bytes(statement, i)));
        }
    }
    return status == SQLITE_DONE ? NULL : failure(dbd, query, builder->pool);
}

acl_error_t *acl_dbd_select_sqlite(acl_rows_builder_t *builder, acl_dbd_t *dbd,
                                   const acl_lookup_query_t *query,
                                   apr_time_t deadline)
{
    sqlite3_stmt *statement;
    acl_error_t *error;

    ACL_TRY(open_current(dbd, query, builder->pool));
    if (!dbd->handle) {
        return NULL;
    }
    sqlite3_progress_handler(native(dbd), STEPS_BETWEEN_CHECKS, is_past,
                             &deadline);
    sqlite3_busy_handler(native(dbd), wait_for_lock, &deadline);
    error = prepare(&statement, dbd, query, builder->pool);
    if (!error) {
        error = read_rows(builder, dbd, statement, query);
        sqlite3_reset(statement);
        sqlite3_clear_bindings(statement);
    }
    sqlite3_progress_handler(native(dbd), 0, NULL, NULL);
    sqlite3_busy_handler(native(dbd), NULL, NULL);
    if (error) {
        acl_dbd_close(dbd);
    }
    return error;
}
