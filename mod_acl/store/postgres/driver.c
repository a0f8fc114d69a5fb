/* The PostgreSQL driver. Both parts lie in the schema mod_acl of one database.
 */
#include "store/driver.h"

#include <apr_strings.h>

#include "store/postgres/monitor.h"
#include "store/schema.h"
#include "util/timer_thread.h"

/* A thread may have three transactions open: a view's, a change's and one on
 * the state. Letting only a few threads have any means that one of them can
 * always get the rest, so the bound causes no deadlock. */
enum { MOST_THREADS = 3, MOST_CONNECTIONS = 8 };
enum { QUEUE_SECONDS = 5, IDLE_SECONDS = 10 };

typedef struct connection_t {
    acl_postgres_conn_t conn;
    struct backend_t *backend;
    int taken;
    pthread_t taker;
    apr_time_t last_used;
    unsigned connection_id;
    acl_part_t part;
    acl_db_mode_t mode;
    int format;
    apr_int64_t mark; /* of the part, when writing began */
} connection_t;

typedef struct backend_t {
    acl_postgres_target_t target;
    acl_postgres_monitor_t *monitor; /* NULL unless serving */
    pthread_mutex_t mutex;           /* guards who has which connection */
    pthread_cond_t given_back;
    connection_t connections[MOST_CONNECTIONS];
} backend_t;

/* The pool of connections */

/* Call with the mutex held. Prefers one that is open. */
static connection_t *find_free(backend_t *backend)
{
    connection_t *found = NULL;
    int has_one = 0;
    int taken = 0;

    for (int i = MOST_CONNECTIONS - 1; i >= 0; i--) {
        connection_t *connection = &backend->connections[i];

        if (connection->taken) {
            taken++;
            has_one |= pthread_equal(connection->taker, pthread_self());
        }
        else if (!found || connection->conn.handle || !found->conn.handle) {
            found = connection;
        }
    }
    return has_one || taken < MOST_THREADS ? found : NULL;
}

static connection_t *take(backend_t *backend)
{
    apr_time_t deadline =
        acl_postgres_clock() + apr_time_from_sec(QUEUE_SECONDS);
    connection_t *connection;

    pthread_mutex_lock(&backend->mutex);
    while (!(connection = find_free(backend))
           && acl_postgres_clock() < deadline) {
        acl_condition_wait(&backend->given_back, &backend->mutex,
                           deadline - acl_postgres_clock());
    }
    if (connection) {
        connection->taken = 1;
        connection->taker = pthread_self();
    }
    pthread_mutex_unlock(&backend->mutex);
    return connection;
}

static void end(void *handle)
{
    connection_t *connection = handle;
    backend_t *backend = connection->backend;
    acl_postgres_conn_t *conn = &connection->conn;
    apr_pool_t *scratch = NULL;

    if (conn->handle
        && acl_libpq.PQtransactionStatus(conn->handle) != PQTRANS_IDLE) {
        /* Closing rolls back too. No pool can be made while APR shuts down. */
        if (apr_pool_create_unmanaged(&scratch) != APR_SUCCESS
            || acl_postgres_script(NULL, conn, "ROLLBACK", scratch)) {
            acl_postgres_close(conn);
        }
    }
    if (scratch) {
        apr_pool_destroy(scratch);
    }
    pthread_mutex_lock(&backend->mutex);
    connection->taken = 0;
    connection->last_used = acl_postgres_clock();
    pthread_cond_broadcast(&backend->given_back);
    pthread_mutex_unlock(&backend->mutex);
}

static void close_unused(backend_t *backend, apr_time_t since)
{
    pthread_mutex_lock(&backend->mutex);
    for (int i = 0; i < MOST_CONNECTIONS; i++) {
        if (!backend->connections[i].taken
            && backend->connections[i].last_used <= since) {
            acl_postgres_close(&backend->connections[i].conn);
        }
    }
    pthread_mutex_unlock(&backend->mutex);
}

static void tick(void *data)
{
    backend_t *backend = data;

    acl_postgres_monitor_tick(backend->monitor);
    close_unused(backend,
                 acl_postgres_clock() - apr_time_from_sec(IDLE_SECONDS));
}

/* Transactions */

#define BEGIN_WRITING "BEGIN ISOLATION LEVEL READ COMMITTED;"
#define LOCK_POLICY "SELECT FROM pg_advisory_xact_lock(1633905776, 0) OFFSET 1;"
#define LOCK_STATE "SELECT FROM pg_advisory_xact_lock(1633905776, 1) OFFSET 1;"

/* The writers of a part queue on one advisory lock, and then see each other's
 * commits. A lock with two keys cannot be mistaken for one on a mark. */
static acl_error_t *start(connection_t *connection, apr_pool_t *pool)
{
    static const char *const write_locks[ACL_PART_COUNT] = {
        BEGIN_WRITING LOCK_POLICY ACL_POSTGRES_MARKS
        ", has_table_privilege('statement', 'INSERT')::int",
        BEGIN_WRITING LOCK_STATE ACL_POSTGRES_MARKS
        ", has_table_privilege('revocation', 'UPDATE')::int"};
    const char *const scripts[] = {
        [ACL_DB_READ] = "BEGIN ISOLATION LEVEL REPEATABLE READ READ ONLY;"
                        " SELECT version FROM format",
        [ACL_DB_WRITE] = write_locks[connection->part],
        [ACL_DB_MIGRATE] =
            BEGIN_WRITING LOCK_POLICY LOCK_STATE ACL_POSTGRES_MARKS ", 1"};
    acl_postgres_conn_t *conn = &connection->conn;
    const acl_value_t *row;

    ACL_TRY(acl_postgres_script(&row, conn, scripts[connection->mode], pool));
    connection->format = (int)row[0].number;
    ACL_TRY(acl_driver_check_format(row[0].number, conn->name, pool));
    if (connection->mode != ACL_DB_READ && !row[1 + ACL_PART_COUNT].number) {
        return acl_error(pool, ACL_ERR_READ_ONLY,
                         "the store %s is read-only for this user", conn->name);
    }
    connection->mark =
        connection->mode != ACL_DB_READ ? row[1 + connection->part].number : 0;
    return NULL;
}

/* A server's connections all go to the host that its monitor asks. */
static acl_error_t *connect_and_start(connection_t *connection,
                                      apr_pool_t *pool)
{
    acl_postgres_monitor_t *monitor = connection->backend->monitor;
    acl_postgres_target_t target = connection->backend->target;
    acl_postgres_server_t server = {0};
    apr_uint64_t change_counter;

    if (monitor) {
        ACL_TRY(acl_postgres_monitor_change_counter(
            &change_counter, &server, monitor, connection->part, pool));
        target.server = &server;
    }
    if (connection->conn.handle
        && connection->connection_id == server.connection_id) {
        acl_error_t *error = start(connection, pool);

        /* The server may have dropped it while it lay unused. */
        if (connection->conn.handle || (monitor && monitor->failing)) {
            return error;
        }
    }
    acl_postgres_close(&connection->conn);
    ACL_TRY(acl_postgres_open(&connection->conn, &target, pool));
    connection->connection_id = server.connection_id;
    connection->conn.give_up = monitor ? &monitor->failing : NULL;
    return start(connection, pool);
}

static acl_error_t *begin(void **handle, int *format, void *data,
                          acl_part_t part, acl_db_mode_t mode, apr_pool_t *pool)
{
    backend_t *backend = data;
    connection_t *connection = take(backend);
    acl_error_t *error;

    if (!connection) {
        return acl_error(pool, ACL_ERR_UNAVAILABLE,
                         "the store %s is unavailable: all of this process's "
                         "connections are busy",
                         backend->target.name);
    }
    connection->part = part;
    connection->mode = mode;
    error = connect_and_start(connection, pool);
    *format = connection->format;
    if (error) {
        end(connection);
    }
    *handle = connection;
    return error;
}

static acl_error_t *run(acl_result_t *result, void *handle, acl_sql_t sql,
                        apr_pool_t *pool)
{
    acl_postgres_conn_t *conn = &((connection_t *)handle)->conn;

    return result ? acl_postgres_run(result, conn, sql, pool)
                  : acl_postgres_send(conn, sql, pool);
}

/* Waits until no process holds the old MARK, so that a change normally holds
 * everywhere by the time it is confirmed. One that is stuck is not waited for
 * long: the bound on staleness takes care of it. */
static void await_monitors(acl_postgres_conn_t *conn, apr_int64_t mark,
                           apr_pool_t *pool)
{
    acl_postgres_script(
        NULL, conn,
        apr_pstrcat(
            pool,
            "SET LOCAL lock_timeout = '250ms'; SELECT pg_advisory_xact_lock(",
            apr_off_t_toa(pool, mark), ")", NULL),
        pool);
}

static acl_error_t *commit(void *handle, int is_watched, apr_pool_t *pool)
{
    connection_t *connection = handle;
    acl_postgres_monitor_t *monitor = connection->backend->monitor;
    const acl_value_t *row;
    acl_error_t *error;

    if (connection->mode == ACL_DB_READ) {
        return NULL;
    }
    connection->conn.was_warned = 0;
    error = acl_postgres_script(&row, &connection->conn,
                                ACL_POSTGRES_MARKS "; COMMIT", pool);
    if (error) {
        return connection->conn.handle
                   ? error
                   : acl_error_wrap(pool, error,
                                    "the change may or may not have been made");
    }
    if (is_watched && row[1 + connection->part].number != connection->mark) {
        if (monitor) {
            acl_postgres_monitor_touch(monitor, connection->part);
        }
        await_monitors(&connection->conn, connection->mark, pool);
    }
    /* Cancelling a commit that waits for a standby gives only a warning. */
    return connection->conn.was_warned
               ? acl_error(pool, ACL_ERR_UNAVAILABLE,
                           "the change was made on the primary of %s, but may "
                           "not have reached its standby",
                           connection->conn.name)
               : NULL;
}

/* The store */

static acl_error_t *read_change_counter(apr_uint64_t *change_counter,
                                        void *backend, acl_part_t part,
                                        apr_pool_t *pool)
{
    return acl_postgres_monitor_change_counter(
        change_counter, NULL, ((backend_t *)backend)->monitor, part, pool);
}

static apr_status_t close_backend(void *backend)
{
    close_unused(backend, APR_INT64_MAX);
    return APR_SUCCESS;
}

static acl_error_t *attach(void **data, const char *location,
                           const acl_store_options_t *options, apr_pool_t *pool)
{
    backend_t *backend = apr_pcalloc(pool, sizeof(*backend));

    backend->target =
        (acl_postgres_target_t){.uri = location, .serving = options->serving};
    ACL_TRY(acl_postgres_name(&backend->target.name, location, pool));
    for (int i = 0; i < MOST_CONNECTIONS; i++) {
        backend->connections[i].backend = backend;
    }
    pthread_mutex_init(&backend->mutex, NULL);
    acl_condition_init(&backend->given_back);
    apr_pool_cleanup_register(pool, backend, close_backend,
                              apr_pool_cleanup_null);
    *data = backend;
    if (!options->serving) {
        return NULL;
    }
    backend->monitor = acl_postgres_monitor_make(
        &backend->target,
        options->max_staleness ? options->max_staleness : apr_time_from_sec(1),
        pool);
    return acl_timer_thread_start(tick, backend, 0, pool);
}

static acl_error_t *create(const char *location,
                           const acl_store_access_t *access, apr_pool_t *pool)
{
    const acl_dialect_t *dialect = &acl_postgres_driver.dialect;
    acl_postgres_target_t target = {.uri = location};
    acl_postgres_conn_t conn;
    acl_error_t *error;

    if (access->policy_read_only) {
        return acl_error(
            pool, ACL_ERR_INVALID,
            "in PostgreSQL, what the server may write is up to GRANT");
    }
    ACL_TRY(acl_postgres_name(&target.name, location, pool));
    ACL_TRY(acl_postgres_open(&conn, &target, pool));
    /* Sent as one request, it is one transaction. */
    error = acl_postgres_script(
        NULL, &conn,
        apr_psprintf(pool,
                     "CREATE SCHEMA mod_acl; CREATE TABLE format (version "
                     "BIGINT NOT NULL);"
                     " INSERT INTO format VALUES (%d); %s %s"
                     " CREATE RULE announce AS ON INSERT TO revision DO ALSO "
                     "NOTIFY " ACL_POSTGRES_CHANNEL ";"
                     " CREATE RULE announce AS ON UPDATE TO revocation DO ALSO "
                     "NOTIFY " ACL_POSTGRES_CHANNEL,
                     ACL_STORE_FORMAT,
                     acl_schema(ACL_PART_POLICY, dialect, pool),
                     acl_schema(ACL_PART_STATE, dialect, pool)),
        pool);
    acl_postgres_close(&conn);
    return error;
}

/* Only the URI: httpd must be able to start while the database is down. */
static acl_error_t *check(const char *location, apr_pool_t *pool)
{
    const char *name;

    return acl_postgres_name(&name, location, pool);
}

static const char *name_of(const char *location, apr_pool_t *pool)
{
    const char *name;

    return acl_postgres_name(&name, location, pool) ? "postgresql://" : name;
}

static const char *share_table(const char *table, acl_part_t part,
                               apr_pool_t *pool)
{
    return apr_psprintf(
        pool,
        "DO $$ DECLARE model pg_class; given record; BEGIN"
        " SELECT * INTO model FROM pg_class WHERE oid = '%s'::regclass;"
        " EXECUTE format('ALTER TABLE %s OWNER TO %%s',"
        "  model.relowner::regrole);"
        " FOR given IN SELECT * FROM aclexplode(model.relacl) LOOP"
        "  EXECUTE format('GRANT %%s ON %s TO %%s', given.privilege_type,"
        "   CASE given.grantee WHEN 0 THEN 'PUBLIC'"
        "   ELSE given.grantee::regrole::text END);"
        " END LOOP; END $$",
        part == ACL_PART_POLICY ? "statement" : "credential", table, table);
}

const acl_driver_t acl_postgres_driver = {
    .name = name_of,
    .create = create,
    .check = check,
    .attach = attach,
    .change_counter = read_change_counter,
    .begin = begin,
    .run = run,
    .commit = commit,
    .end = end,
    .dialect = {"", " TEXT COLLATE \"C\""},
    .set_format = "UPDATE format SET version = ",
    .has_one_format = 1,
    .share_table = share_table,
};
