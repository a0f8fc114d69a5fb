#include "store/sqlite/pool.h"

#include <errno.h>
#include <stdlib.h>

#include <apr_strings.h>

#include "store/sqlite/files.h"
#include "util/timer_thread.h"

enum {
    MOST_IDLE = 6,
    SERVER_WAIT_MS = 3000,
    COMMAND_WAIT_MS = 20000,
    UPKEEP_WAIT_MS = 500,
    SERVER_CACHE_KIB = 256,
    COMMAND_CACHE_KIB = 256 * 1024
};

/* Takes the place of SQLite's own checkpoints, which would run without our
 * lock, and would let the log grow for ever unless a connection stays open. */
static int note_log_size(void *connection, sqlite3 *database, const char *name,
                         int pages)
{
    (void)database;
    (void)name;
    ((acl_sqlite_pooled_t *)connection)->logged_pages = pages;
    return SQLITE_OK;
}

static acl_error_t *open_connection(acl_sqlite_pooled_t **connection,
                                    acl_sqlite_pool_t *connections,
                                    const char *target, apr_pool_t *pool)
{
    acl_sqlite_pooled_t *made = calloc(1, sizeof(*made));
    acl_error_t *error;

    if (!made) {
        return acl_error(pool, ACL_ERR_SYSTEM, "out of memory");
    }
    error = acl_sqlite_open(&made->conn, connections->path, target,
                            SQLITE_OPEN_READWRITE, pool);
    if (error) {
        free(made);
        return error;
    }
    made->owner = connections;
    made->lock = -1;
    made->conn.cache_kib =
        connections->options.serving ? SERVER_CACHE_KIB : COMMAND_CACHE_KIB;
    sqlite3_wal_hook(made->conn.handle, note_log_size, made);
    *connection = made;
    return NULL;
}

static void close_connection(acl_sqlite_pooled_t *connection)
{
    acl_sqlite_close(&connection->conn);
    free(connection);
}

/* Call this and the next three with the mutex held. */
static void count_closed(acl_sqlite_pool_t *connections)
{
    if (--connections->open_count == 0) {
        connections->is_draining = 0;
        pthread_cond_broadcast(&connections->drained);
    }
}

static void retire_all(acl_sqlite_pool_t *connections)
{
    connections->epoch++;
    while (connections->idle) {
        acl_sqlite_pooled_t *connection = connections->idle;

        connections->idle = connection->next_idle;
        close_connection(connection);
        count_closed(connections);
    }
    connections->idle_count = 0;
}

/* A process's connections to one file share their -shm file and their locks.
 * A new one would inherit the wrong ones for as long as an old one is open. */
static void react(void *baton, acl_file_event_t event)
{
    acl_sqlite_pool_t *connections = baton;

    if (event == ACL_FILE_WRITTEN) {
        connections->writes++;
    }
    if (event == ACL_FILE_REPLACED) {
        retire_all(connections);
        connections->is_draining = connections->open_count > 0;
    }
}

static int await_draining(acl_sqlite_pool_t *connections, int wait_ms)
{
    apr_time_t deadline = acl_coarse_clock() + apr_time_from_msec(wait_ms);

    while (connections->is_draining && acl_coarse_clock() < deadline) {
        acl_condition_wait(&connections->drained, &connections->mutex,
                           deadline - acl_coarse_clock());
    }
    return !connections->is_draining;
}

static acl_error_t *add_connection(acl_sqlite_pooled_t **connection,
                                   acl_sqlite_pool_t *connections,
                                   apr_pool_t *pool)
{
    const acl_store_options_t *options = &connections->options;
    acl_error_t *error = NULL;

    if (connections->part == ACL_PART_STATE && !options->serving) {
        error = acl_sqlite_supply_state(connections->location, pool);
        acl_lock_file_supply(connections->location, pool);
    }
    if (!error) {
        error =
            open_connection(connection, connections, connections->path, pool);
    }
    if (error) {
        pthread_mutex_lock(&connections->mutex);
        count_closed(connections);
        pthread_mutex_unlock(&connections->mutex);
    }
    return error;
}

acl_error_t *acl_sqlite_pool_take(acl_sqlite_pooled_t **connection,
                                  acl_sqlite_pool_t *connections, int wait_ms,
                                  apr_pool_t *pool)
{
    apr_uint64_t epoch;
    apr_uint64_t writes;

    pthread_mutex_lock(&connections->mutex);
    if (connections->is_draining && !await_draining(connections, wait_ms)) {
        pthread_mutex_unlock(&connections->mutex);
        return acl_error(pool, ACL_ERR_STORE,
                         "the store %s was removed or replaced meanwhile",
                         connections->path);
    }
    epoch = connections->epoch;
    writes = connections->writes;
    *connection = connections->idle;
    if (*connection) {
        connections->idle = (*connection)->next_idle;
        connections->idle_count--;
    }
    else {
        connections->open_count++;
    }
    pthread_mutex_unlock(&connections->mutex);

    if (!*connection) {
        ACL_TRY(add_connection(connection, connections, pool));
    }
    else if ((*connection)->writes != writes) {
        /* SQLite trusts its pages for as long as the -shm file is unchanged. */
        sqlite3_db_release_memory((*connection)->conn.handle);
    }
    (*connection)->epoch = epoch;
    (*connection)->writes = writes;
    sqlite3_busy_timeout((*connection)->conn.handle, wait_ms);
    return NULL;
}

void acl_sqlite_pool_give_back(acl_sqlite_pooled_t *connection)
{
    acl_sqlite_pool_t *connections = connection->owner;

    pthread_mutex_lock(&connections->mutex);
    if (!connection->failed && connections->idle_count < MOST_IDLE
        && connection->epoch == connections->epoch) {
        connection->next_idle = connections->idle;
        connections->idle = connection;
        connections->idle_count++;
    }
    else {
        close_connection(connection);
        count_closed(connections);
    }
    pthread_mutex_unlock(&connections->mutex);
}

acl_error_t *acl_sqlite_pool_poll(apr_uint64_t *change_counter,
                                  acl_sqlite_pool_t *connections,
                                  apr_pool_t *pool)
{
    int cause;

    pthread_mutex_lock(&connections->mutex);
    *change_counter = acl_sqlite_monitor_poll(&connections->monitor, react,
                                              connections, pool);
    cause = connections->monitor.cause;
    pthread_mutex_unlock(&connections->mutex);
    if (cause == ENOENT && connections->part == ACL_PART_STATE) {
        return acl_error(pool, ACL_ERR_STORE,
                         "the store's file of sessions, %s, is missing (aclctl "
                         "verify makes an empty one)",
                         connections->path);
    }
    return cause ? acl_sqlite_file_error(connections->path, cause, pool) : NULL;
}

void acl_sqlite_pool_renew(acl_sqlite_pool_t *connections)
{
    pthread_mutex_lock(&connections->mutex);
    if (connections->writes == connections->writes_at_tick
        && connections->writes != connections->writes_at_renewal) {
        connections->writes_at_renewal = connections->writes;
        retire_all(connections);
        connections->monitor.change_counter++;
    }
    connections->writes_at_tick = connections->writes;
    pthread_mutex_unlock(&connections->mutex);
}

static apr_status_t stop(void *data)
{
    acl_sqlite_pool_t *connections = data;

    retire_all(connections);
    if (connections->in_memory) {
        close_connection(connections->in_memory);
    }
    pthread_cond_destroy(&connections->drained);
    pthread_mutex_destroy(&connections->mutex);
    return APR_SUCCESS;
}

/* Makes a database in memory: a copy of the backup, or an empty PART. */
static acl_error_t *fill_memory(acl_sqlite_pool_t *connections, acl_part_t part,
                                apr_pool_t *pool)
{
    acl_sqlite_conn_t *conn;

    ACL_TRY(open_connection(&connections->in_memory, connections,
                            ACL_STORE_IN_MEMORY, pool));
    conn = &connections->in_memory->conn;
    connections->part = part;
    connections->options.serving = 0;
    return connections->options.use_copy
               ? acl_sqlite_load_backup(conn, connections->path, part, pool)
               : acl_sqlite_make_part(conn, part, pool);
}

acl_error_t *acl_sqlite_pool_start(acl_sqlite_pool_t *connections,
                                   const char *location, acl_part_t part,
                                   const acl_store_options_t *options,
                                   apr_pool_t *pool)
{
    int in_memory = strcmp(location, ACL_STORE_IN_MEMORY) == 0;
    /* A backup keeps the tables of both parts in what looks like a policy. */
    acl_part_t file = options->is_backup ? ACL_PART_POLICY : part;

    *connections = (acl_sqlite_pool_t){
        .location = location,
        .path =
            in_memory ? location : acl_sqlite_part_path(location, file, pool),
        .part = file,
        .options = *options,
        .wait_ms = options->serving     ? SERVER_WAIT_MS
                   : options->is_upkeep ? UPKEEP_WAIT_MS
                                        : COMMAND_WAIT_MS};
    pthread_mutex_init(&connections->mutex, NULL);
    acl_condition_init(&connections->drained);
    apr_pool_cleanup_register(pool, connections, stop, apr_pool_cleanup_null);
    if (in_memory || options->use_copy) {
        return fill_memory(connections, part, pool);
    }
    return options->serving ? acl_sqlite_monitor_start(
               &connections->monitor, location, connections->path, part, pool)
                            : NULL;
}
