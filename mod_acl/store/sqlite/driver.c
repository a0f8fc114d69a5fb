/* The SQLite driver: transactions on the store's two files, and their upkeep.
 */
#include "store/driver.h"

#include <fcntl.h>
#include <unistd.h>

#include <apr_strings.h>

#include "store/sqlite/files.h"
#include "store/sqlite/pool.h"
#include "util/timer_thread.h"

enum { CHECKPOINT_WAIT_MS = 50, RETRY_PAUSE_MS = 2, MOST_LOGGED_PAGES = 200 };

/* Transactions */

static acl_error_t *run(acl_result_t *result, void *handle, acl_sql_t sql,
                        apr_pool_t *pool)
{
    acl_sqlite_pooled_t *connection = handle;
    acl_error_t *error = acl_sqlite_run(result, &connection->conn, sql, pool);

    connection->failed |= error != NULL;
    return error;
}

static void end(void *handle)
{
    acl_sqlite_pooled_t *connection = handle;
    acl_sqlite_conn_t *conn = &connection->conn;
    int lock = connection->lock;

    if (connection->owner->in_memory && !connection->writing) {
        return;
    }
    if (!sqlite3_get_autocommit(conn->handle)) {
        run(NULL, connection,
            ACL_PLAIN_SQL(connection->writing ? "ROLLBACK" : "COMMIT"),
            conn->pool);
    }
    connection->writing = 0;
    connection->lock = -1;
    if (!connection->owner->in_memory) {
        acl_sqlite_pool_give_back(connection);
    }
    acl_lock_file_release(lock);
}

static acl_error_t *lock_for_writing(acl_sqlite_pooled_t *connection,
                                     int wait_ms, apr_pool_t *pool)
{
    const acl_sqlite_pool_t *file = connection->owner;

    if (sqlite3_db_readonly(connection->conn.handle, "main")) {
        return acl_error(pool, ACL_ERR_READ_ONLY,
                         "the store %s is read-only for this user", file->path);
    }
    return file->in_memory || file->options.is_backup
               ? NULL
               : acl_lock_file_acquire(&connection->lock, file->location,
                                       file->part, wait_ms, pool);
}

/* Reading the format also takes the snapshot. */
static acl_error_t *start(int *format, acl_sqlite_pooled_t *connection,
                          int wait_ms, apr_pool_t *pool)
{
    acl_sqlite_conn_t *conn = &connection->conn;

    ACL_TRY(acl_sqlite_configure(conn, pool));
    if (connection->writing) {
        ACL_TRY(lock_for_writing(connection, wait_ms, pool));
        ACL_TRY(run(NULL, connection, ACL_PLAIN_SQL("BEGIN IMMEDIATE"), pool));
    }
    else if (!connection->owner->in_memory) {
        ACL_TRY(run(NULL, connection, ACL_PLAIN_SQL("BEGIN"), pool));
    }
    return acl_sqlite_read_format(format, conn, connection->owner->part, pool);
}

/* A process that may not write the -shm file cannot help another to rebuild
 * it, and SQLite does not make it wait. So this tries again. */
static acl_error_t *begin_on_file(acl_sqlite_pooled_t **connection, int *format,
                                  acl_sqlite_pool_t *file, acl_db_mode_t mode,
                                  int wait_ms, apr_pool_t *pool)
{
    for (int waited_ms = 0;; waited_ms += RETRY_PAUSE_MS) {
        apr_uint64_t change_counter;
        acl_error_t *error;
        int is_transient;

        /* A write to a file that was replaced would be confirmed and lost. */
        if (file->options.serving
            && (mode != ACL_DB_READ
                || acl_mapping_faults != file->monitor.faults)) {
            ACL_TRY(acl_sqlite_pool_poll(&change_counter, file, pool));
        }
        ACL_TRY(acl_sqlite_pool_take(connection, file, wait_ms, pool));
        (*connection)->writing = mode != ACL_DB_READ;
        error = start(format, *connection, wait_ms, pool);
        if (!error) {
            return NULL;
        }
        is_transient = (*connection)->conn.failure_is_transient;
        (*connection)->failed = error->code != ACL_ERR_READ_ONLY;
        end(*connection);
        if (!is_transient || waited_ms >= wait_ms) {
            return error;
        }
        apr_sleep(apr_time_from_msec(RETRY_PAUSE_MS));
    }
}

static acl_error_t *begin(void **handle, int *format, void *backend,
                          acl_part_t part, acl_db_mode_t mode, apr_pool_t *pool)
{
    acl_sqlite_pool_t *file = (acl_sqlite_pool_t *)backend + part;
    acl_sqlite_pooled_t *connection;

    if (file->in_memory) {
        /* Readers share the one connection outside any transaction. Each gets
         * a handle of its own, which says whether it is the writer. */
        ACL_TRY(acl_sqlite_configure(&file->in_memory->conn, pool));
        connection = apr_pmemdup(pool, file->in_memory, sizeof(*connection));
        connection->writing = mode != ACL_DB_READ;
        ACL_TRY(start(format, connection, 0, pool));
    }
    else {
        ACL_TRY(begin_on_file(&connection, format, file, mode, file->wait_ms,
                              pool));
    }
    *handle = connection;
    return NULL;
}

static acl_error_t *commit(void *handle, int is_watched, apr_pool_t *pool)
{
    acl_sqlite_pooled_t *connection = handle;
    const acl_sqlite_pool_t *file = connection->owner;
    int stamp_file = is_watched ? connection->lock : -1;
    acl_error_t *error;
    int moved = 0;

    if (!connection->writing) {
        return NULL;
    }
    sqlite3_file_control(connection->conn.handle, "main",
                         SQLITE_FCNTL_HAS_MOVED, &moved);
    if (moved) {
        connection->failed = 1;
        return acl_error(pool, ACL_ERR_STORE,
                         "the store %s was removed or replaced meanwhile",
                         file->path);
    }
    ACL_TRY(acl_lock_file_stamp(stamp_file, file->part, 0, pool));
    error = run(NULL, connection, ACL_PLAIN_SQL("COMMIT"), pool);
    if (!error) {
        /* A stamp that stays unsettled only costs time. */
        acl_lock_file_stamp(stamp_file, file->part, 1, pool);
    }
    /* The policy's file alone is to be the whole policy. After a failure, this
     * gives back the space on a full disk. */
    if (connection->lock >= 0
        && (file->part == ACL_PART_POLICY
            || connection->logged_pages >= MOST_LOGGED_PAGES)) {
        acl_sqlite_empty_log(&connection->conn, CHECKPOINT_WAIT_MS, pool);
    }
    return error;
}

/* Upkeep */

/* Finishes what an earlier writer could not: one that a long reader kept from
 * emptying the log, or one that was killed. Emptying the log also discards half
 * a commit, which SQLite might otherwise complete later and unannounced. */
static void finish_writes(acl_sqlite_pool_t *file, int wait_ms,
                          apr_pool_t *pool)
{
    acl_sqlite_pooled_t *connection;
    int format;

    if (faccessat(AT_FDCWD, file->path, W_OK, AT_EACCESS) != 0
        || begin_on_file(&connection, &format, file, ACL_DB_WRITE, 0, pool)) {
        return;
    }
    if (connection->lock >= 0
        && !run(NULL, connection, ACL_PLAIN_SQL("ROLLBACK"), pool)
        && !acl_sqlite_empty_log(&connection->conn, wait_ms, pool)
        && acl_lock_file_is_unsettled(file->location, file->part, pool)) {
        acl_lock_file_stamp(connection->lock, file->part, 1, pool);
    }
    end(connection);
}

/* The sqlite3 shell removes the -wal and -shm files if it is the last to close
 * a file, and a server may be unable to make them again. So a server always
 * keeps a connection. */
static void look_after(acl_sqlite_pool_t *file, apr_pool_t *pool)
{
    acl_sqlite_pooled_t *connection;
    apr_uint64_t change_counter;
    int is_unfinished;
    int is_connected;
    int format;

    if (acl_sqlite_pool_poll(&change_counter, file, pool)) {
        return;
    }
    acl_sqlite_pool_renew(file);
    pthread_mutex_lock(&file->mutex);
    is_connected = file->open_count > 0;
    is_unfinished =
        (file->part == ACL_PART_POLICY && file->monitor.log.st_size > 0)
        || (!change_counter && file->monitor.lock_file.st_mode);
    pthread_mutex_unlock(&file->mutex);
    if (!is_connected
        && !begin_on_file(&connection, &format, file, ACL_DB_READ, 0, pool)) {
        end(connection);
        /* Connecting may have made the -wal and -shm files. */
        acl_sqlite_pool_poll(&change_counter, file, pool);
    }
    if (is_unfinished) {
        finish_writes(file, 0, pool);
    }
}

static void tick(void *backend)
{
    apr_pool_t *scratch;

    if (apr_pool_create_unmanaged(&scratch) == APR_SUCCESS) {
        for (acl_part_t part = 0; part < ACL_PART_COUNT; part++) {
            look_after((acl_sqlite_pool_t *)backend + part, scratch);
        }
        apr_pool_destroy(scratch);
    }
}

/* This process may have been the long reader, or the last one to run. */
static apr_status_t detach(void *backend)
{
    apr_pool_t *scratch;

    if (apr_pool_create_unmanaged(&scratch) != APR_SUCCESS) {
        return APR_SUCCESS;
    }
    for (acl_part_t part = 0; part < ACL_PART_COUNT; part++) {
        acl_sqlite_pool_t *file = (acl_sqlite_pool_t *)backend + part;
        int wants_empty_log =
            part == ACL_PART_POLICY || file->options.is_upkeep;

        if (file->idle
            && ((wants_empty_log && acl_sqlite_has_log(&file->idle->conn))
                || acl_lock_file_is_unsettled(file->location, part, scratch))) {
            finish_writes(file,
                          file->options.is_upkeep ? CHECKPOINT_WAIT_MS : 0,
                          scratch);
        }
    }
    apr_pool_destroy(scratch);
    return APR_SUCCESS;
}

/* The store */

static acl_error_t *read_change_counter(apr_uint64_t *change_counter,
                                        void *backend, acl_part_t part,
                                        apr_pool_t *pool)
{
    acl_sqlite_pool_t *file = (acl_sqlite_pool_t *)backend + part;

    return acl_sqlite_monitor_peek(change_counter, &file->monitor)
               ? NULL
               : acl_sqlite_pool_poll(change_counter, file, pool);
}

static acl_error_t *attach(void **backend, const char *location,
                           const acl_store_options_t *options, apr_pool_t *pool)
{
    acl_sqlite_pool_t *files =
        apr_palloc(pool, ACL_PART_COUNT * sizeof(*files));

    *backend = files;
    for (acl_part_t part = 0; part < ACL_PART_COUNT; part++) {
        ACL_TRY(
            acl_sqlite_pool_start(&files[part], location, part, options, pool));
    }
    if (files->in_memory || options->is_backup) {
        return NULL;
    }
    apr_pool_cleanup_register(pool, files, detach, apr_pool_cleanup_null);
    if (!options->serving) {
        return NULL;
    }
    tick(files);
    return acl_timer_thread_start(
        tick, files, apr_time_from_msec(ACL_MONITOR_POLL_MS), pool);
}

static const char *name_of(const char *location, apr_pool_t *pool)
{
    return apr_pstrdup(pool, location);
}

const acl_driver_t acl_sqlite_driver = {
    .name = name_of,
    .create = acl_sqlite_create,
    .check = acl_sqlite_check,
    .attach = attach,
    .change_counter = read_change_counter,
    .begin = begin,
    .run = run,
    .commit = commit,
    .end = end,
    .integrity_check = "PRAGMA integrity_check(1)",
    .dialect = {"WITHOUT ROWID", " TEXT"},
    .set_format = "PRAGMA user_version = ",
};
