/* The SQLite driver: a pool of connections for each of the two files. */
#include "store/driver.h"

#include <errno.h>
#include <pthread.h>
#include <stdlib.h>

#include <apr_strings.h>

#include "store/sqlite/connection.h"
#include "store/sqlite/files.h"
#include "store/sqlite/monitor.h"
#include "util/timer_thread.h"

enum {
    MOST_IDLE = 6,
    SERVER_WAIT_MS = 3000,
    COMMAND_WAIT_MS = 20000,
    CHECKPOINT_WAIT_MS = 50,
    MOST_LOGGED_PAGES = 200,
    SERVER_CACHE_KIB = 384,
    COMMAND_CACHE_KIB = 256 * 1024
};

typedef struct connection_t {
    acl_sqlite_conn_t conn;
    struct file_t *file;
    struct connection_t *next_idle;
    acl_sqlite_counts_t seen; /* the file's counts when this was last taken */
    int logged_pages;         /* in the -wal file, as of its last commit */
    int format;               /* of the file, when this last read it */
    int writing;
    int failed;
} connection_t;

typedef struct file_t {
    const char *location;
    const char *path;
    acl_part_t part;
    int serving;
    int is_backup;
    connection_t *in_memory; /* then the only one, shared by all */

    pthread_mutex_t mutex; /* guards the rest */
    acl_sqlite_monitor_t monitor;
    apr_uint64_t rewrites_at_tick;
    int was_rewritten;
    connection_t *idle;
    int idle_count;
} file_t;

static int wait_ms(const file_t *file)
{
    return file->serving ? SERVER_WAIT_MS : COMMAND_WAIT_MS;
}

static void disconnect(connection_t *connection)
{
    acl_sqlite_close(&connection->conn);
    free(connection);
}

/* Takes the place of SQLite's own checkpoints. Those let the log grow for ever
 * unless some connection stays open until the next write. */
static int note_log_size(void *connection, sqlite3 *database, const char *name,
                         int pages)
{
    (void)database;
    (void)name;
    ((connection_t *)connection)->logged_pages = pages;
    return SQLITE_OK;
}

static acl_error_t *connect_to(connection_t **connection, file_t *file,
                               const char *target, apr_pool_t *pool)
{
    connection_t *made = calloc(1, sizeof(*made));
    acl_error_t *error;

    if (!made) {
        return acl_error(pool, ACL_ERR_SYSTEM, "out of memory");
    }
    error = acl_sqlite_open(&made->conn, file->path, target,
                            SQLITE_OPEN_READWRITE, pool);
    if (error) {
        free(made);
        return error;
    }
    made->file = file;
    sqlite3_busy_timeout(made->conn.handle, wait_ms(file));
    sqlite3_wal_hook(made->conn.handle, note_log_size, made);
    /* No mmap_size: a truncated file would then crash the process. */
    error = acl_sqlite_script(
        &made->conn,
        apr_psprintf(
            pool,
            "PRAGMA synchronous = FULL; PRAGMA cache_size = -%d;"
            " PRAGMA temp_store = MEMORY; PRAGMA secure_delete = FAST;",
            file->serving ? SERVER_CACHE_KIB : COMMAND_CACHE_KIB),
        pool);
    if (error) {
        disconnect(made);
        return error;
    }
    *connection = made;
    return NULL;
}

/* Call with the file's mutex held. */
static void close_idle(file_t *file)
{
    while (file->idle) {
        connection_t *connection = file->idle;

        file->idle = connection->next_idle;
        disconnect(connection);
    }
    file->idle_count = 0;
}

/* Returns 0, or why the file is not there. */
static int look(apr_uint64_t *change_counter, file_t *file)
{
    acl_sqlite_sample_t sample;
    apr_uint64_t file_id;

    acl_sqlite_monitor_sample(&sample, &file->monitor);
    pthread_mutex_lock(&file->mutex);
    file_id = file->monitor.counts.file_id;
    acl_sqlite_monitor_update(&file->monitor, &sample);
    if (file_id != file->monitor.counts.file_id) {
        close_idle(file);
    }
    *change_counter = file->monitor.counts.change_counter;
    pthread_mutex_unlock(&file->mutex);
    return sample.cause;
}

static acl_error_t *read_change_counter(apr_uint64_t *change_counter,
                                        void *backend, acl_part_t part,
                                        apr_pool_t *pool)
{
    file_t *file = (file_t *)backend + part;
    int cause = look(change_counter, file);

    if (cause == ENOENT && part == ACL_PART_STATE) {
        return acl_error(pool, ACL_ERR_STORE,
                         "the store's file of sessions, %s, is missing (aclctl "
                         "verify makes an empty one)",
                         file->path);
    }
    return cause ? acl_sqlite_file_error(file->path, cause, pool) : NULL;
}

/* While any process keeps a connection, the -shm file goes on describing the
 * file that it was opened for. If that was replaced or overwritten, an idle
 * child would keep the new one unreadable for all; so each lets go once writes
 * to the file have paused. */
static void tick(void *backend)
{
    for (file_t *file = backend; file < (file_t *)backend + ACL_PART_COUNT;
         file++) {
        apr_uint64_t change_counter;

        look(&change_counter, file);
        pthread_mutex_lock(&file->mutex);
        if (file->rewrites_at_tick != file->monitor.counts.rewrites) {
            file->rewrites_at_tick = file->monitor.counts.rewrites;
            file->was_rewritten = 1;
        }
        else if (file->was_rewritten) {
            file->was_rewritten = 0;
            file->monitor.counts.file_id++;
            close_idle(file);
        }
        pthread_mutex_unlock(&file->mutex);
    }
}

static void end(void *handle)
{
    connection_t *connection = handle;
    file_t *file = connection->file;
    acl_sqlite_conn_t *conn = &connection->conn;

    if (file->in_memory && !connection->writing) {
        return;
    }
    if (!sqlite3_get_autocommit(conn->handle)
        && acl_sqlite_run(
            NULL, conn,
            ACL_PLAIN_SQL(connection->writing ? "ROLLBACK" : "COMMIT"),
            conn->pool)) {
        connection->failed = 1;
    }
    connection->writing = 0;
    if (file->in_memory) {
        return;
    }
    pthread_mutex_lock(&file->mutex);
    if (!connection->failed && file->idle_count < MOST_IDLE
        && connection->seen.file_id == file->monitor.counts.file_id) {
        connection->next_idle = file->idle;
        file->idle = connection;
        file->idle_count++;
        connection = NULL;
    }
    pthread_mutex_unlock(&file->mutex);
    if (connection) {
        disconnect(connection);
    }
}

/* An idle connection or a new one. *CHANGED says that the file may have
 * changed since the connection last looked at it. */
static acl_error_t *acquire(connection_t **connection, int *changed,
                            file_t *file, apr_pool_t *pool)
{
    acl_sqlite_counts_t now;

    pthread_mutex_lock(&file->mutex);
    now = file->monitor.counts;
    *connection = file->idle;
    if (file->idle) {
        file->idle = file->idle->next_idle;
        file->idle_count--;
    }
    pthread_mutex_unlock(&file->mutex);
    if (!*connection) {
        if (file->part == ACL_PART_STATE && !file->serving) {
            ACL_TRY(acl_sqlite_supply_state(file->location, pool));
        }
        ACL_TRY(connect_to(connection, file, file->path, pool));
    }
    else if ((*connection)->seen.rewrites != now.rewrites) {
        /* SQLite trusts its pages for as long as the -shm file is unchanged. */
        sqlite3_db_release_memory((*connection)->conn.handle);
    }
    *changed = !file->serving
               || (*connection)->seen.change_counter != now.change_counter;
    (*connection)->seen = now;
    return NULL;
}

static acl_error_t *start(connection_t *connection, int check_format,
                          apr_pool_t *pool)
{
    acl_sqlite_conn_t *conn = &connection->conn;

    if (connection->writing && sqlite3_db_readonly(conn->handle, "main")) {
        return acl_error(pool, ACL_ERR_READ_ONLY,
                         "the store %s is read-only for this user", conn->path);
    }
    ACL_TRY(acl_sqlite_run(
        NULL, conn,
        ACL_PLAIN_SQL(connection->writing ? "BEGIN IMMEDIATE" : "BEGIN"),
        pool));
    return check_format || connection->format != ACL_STORE_FORMAT
               ? acl_sqlite_read_format(&connection->format, conn,
                                        connection->file->part, pool)
               : NULL;
}

/* In memory, readers share the one connection outside any transaction. Each
 * gets a handle of its own, which says whether it is the writer. */
static acl_error_t *begin_in_memory(void **handle, int *format,
                                    const file_t *file, acl_db_mode_t mode,
                                    apr_pool_t *pool)
{
    connection_t *connection =
        apr_pmemdup(pool, file->in_memory, sizeof(*connection));

    *handle = connection;
    if (connection->format != ACL_STORE_FORMAT) {
        ACL_TRY(acl_sqlite_read_format(&connection->format, &connection->conn,
                                       file->part, pool));
    }
    *format = connection->format;
    connection->writing = mode != ACL_DB_READ;
    return connection->writing ? start(connection, 0, pool) : NULL;
}

static acl_error_t *begin(void **handle, int *format, void *backend,
                          acl_part_t part, acl_db_mode_t mode, apr_pool_t *pool)
{
    file_t *file = (file_t *)backend + part;
    connection_t *connection;
    acl_error_t *error;
    apr_uint64_t change_counter;
    int changed;

    if (file->in_memory) {
        return begin_in_memory(handle, format, file, mode, pool);
    }
    /* A write to a file that has been replaced would be confirmed and lost. */
    if (file->serving && mode != ACL_DB_READ) {
        ACL_TRY(read_change_counter(&change_counter, backend, part, pool));
    }
    ACL_TRY(acquire(&connection, &changed, file, pool));
    connection->writing = mode != ACL_DB_READ;
    error = start(connection, changed || connection->writing, pool);
    if (error) {
        connection->failed = error->code != ACL_ERR_READ_ONLY;
        end(connection);
        return error;
    }
    *handle = connection;
    *format = connection->format;
    return NULL;
}

static acl_error_t *run(acl_result_t *result, void *handle, acl_sql_t sql,
                        apr_pool_t *pool)
{
    connection_t *connection = handle;
    acl_error_t *error = acl_sqlite_run(result, &connection->conn, sql, pool);

    connection->failed |= error != NULL;
    return error;
}

/* If a long reader is in the way, a later commit does it. */
static void empty_log(const connection_t *connection)
{
    sqlite3 *database = connection->conn.handle;

    sqlite3_busy_timeout(database, CHECKPOINT_WAIT_MS);
    sqlite3_wal_checkpoint_v2(database, "main", SQLITE_CHECKPOINT_TRUNCATE,
                              NULL, NULL);
    sqlite3_busy_timeout(database, wait_ms(connection->file));
}

static acl_error_t *commit(void *handle, apr_pool_t *pool)
{
    connection_t *connection = handle;
    const file_t *file = connection->file;
    sqlite3 *database = connection->conn.handle;
    acl_error_t *error;
    int moved = 0;

    if (!connection->writing) {
        return NULL;
    }
    sqlite3_file_control(database, "main", SQLITE_FCNTL_HAS_MOVED, &moved);
    if (moved) {
        connection->failed = 1;
        return acl_error(pool, ACL_ERR_STORE,
                         "the store %s was removed or replaced meanwhile",
                         file->path);
    }
    error = run(NULL, connection, ACL_PLAIN_SQL("COMMIT"), pool);
    if (file->part == ACL_PART_POLICY && !file->in_memory && !file->is_backup) {
        /* A backup that was copied into place has no log yet. */
        sqlite3_exec(database, "PRAGMA journal_mode = WAL", NULL, NULL, NULL);
        /* So that the file alone is the whole policy. After a failure, this
         * gives back the space on a full disk. */
        empty_log(connection);
    }
    else if (connection->logged_pages >= MOST_LOGGED_PAGES) {
        empty_log(connection);
    }
    return error;
}

static apr_status_t close_file(void *data)
{
    file_t *file = data;

    close_idle(file);
    if (file->in_memory) {
        disconnect(file->in_memory);
    }
    acl_sqlite_monitor_stop(&file->monitor);
    pthread_mutex_destroy(&file->mutex);
    return APR_SUCCESS;
}

/* Gives FILE a database in memory: a copy of its backup, or an empty PART. */
static acl_error_t *fill_memory(file_t *file, acl_part_t part, apr_pool_t *pool)
{
    ACL_TRY(connect_to(&file->in_memory, file, ACL_STORE_IN_MEMORY, pool));
    file->part = part;
    if (file->is_backup) {
        return acl_sqlite_load_backup(&file->in_memory->conn, file->path, part,
                                      pool);
    }
    file->in_memory->format = ACL_STORE_FORMAT;
    return acl_sqlite_make_part(&file->in_memory->conn, part, pool);
}

static acl_error_t *attach(void **backend, const char *location,
                           const acl_store_options_t *options, apr_pool_t *pool)
{
    file_t *files = apr_pcalloc(pool, ACL_PART_COUNT * sizeof(*files));
    int in_memory = strcmp(location, ACL_STORE_IN_MEMORY) == 0;

    *backend = files;
    for (acl_part_t part = 0; part < ACL_PART_COUNT; part++) {
        file_t *file = &files[part];

        file->location = location;
        file->is_backup = options->is_backup;
        file->part = file->is_backup ? ACL_PART_POLICY : part;
        file->path = in_memory
                         ? location
                         : acl_sqlite_part_path(location, file->part, pool);
        file->serving = options->serving && !in_memory;
        acl_sqlite_monitor_start(&file->monitor, file->path);
        pthread_mutex_init(&file->mutex, NULL);
        apr_pool_cleanup_register(pool, file, close_file,
                                  apr_pool_cleanup_null);
        if (in_memory || options->use_copy) {
            ACL_TRY(fill_memory(file, part, pool));
        }
    }
    return files->serving ? acl_timer_thread_start(
               tick, files, apr_time_from_msec(300), pool)
                          : NULL;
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
