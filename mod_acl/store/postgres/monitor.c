#include "store/postgres/monitor.h"

#include <apr_strings.h>

#include "util/timer_thread.h"

enum { QUESTIONS_PER_BOUND = 4, LONGEST_WAIT_MS = 100 };

static apr_status_t close_monitor(void *data)
{
    acl_postgres_monitor_t *monitor = data;

    acl_postgres_close(&monitor->conn);
    apr_pool_destroy(monitor->scratch);
    return APR_SUCCESS;
}

acl_postgres_monitor_t *
acl_postgres_monitor_make(const acl_postgres_target_t *target,
                          apr_interval_time_t bound, apr_pool_t *pool)
{
    acl_postgres_monitor_t *monitor = apr_pcalloc(pool, sizeof(*monitor));

    monitor->target = *target;
    monitor->bound = bound;
    apr_pool_create_unmanaged(&monitor->scratch);
    pthread_mutex_init(&monitor->mutex, NULL);
    acl_condition_init(&monitor->attempt_ended);
    apr_pool_cleanup_register(pool, monitor, close_monitor,
                              apr_pool_cleanup_null);
    return monitor;
}

void acl_postgres_monitor_touch(acl_postgres_monitor_t *monitor,
                                acl_part_t part)
{
    pthread_mutex_lock(&monitor->mutex);
    monitor->change_counters[part]++;
    pthread_mutex_unlock(&monitor->mutex);
}

static acl_error_t *reconnect(acl_postgres_monitor_t *monitor)
{
    acl_postgres_server_t *server = &monitor->server;

    memset(monitor->marks, 0, sizeof(monitor->marks));
    ACL_TRY(
        acl_postgres_open(&monitor->conn, &monitor->target, monitor->scratch));
    monitor->conn.timeout = monitor->bound;
    pthread_mutex_lock(&monitor->mutex);
    server->connection_id++;
    apr_cpystrn(server->host, acl_libpq.PQhost(monitor->conn.handle),
                sizeof(server->host));
    apr_cpystrn(server->address, acl_libpq.PQhostaddr(monitor->conn.handle),
                sizeof(server->address));
    apr_cpystrn(server->port, acl_libpq.PQport(monitor->conn.handle),
                sizeof(server->port));
    pthread_mutex_unlock(&monitor->mutex);
    return acl_postgres_script(
        NULL, &monitor->conn, "LISTEN " ACL_POSTGRES_CHANNEL, monitor->scratch);
}

static acl_error_t *confirm(acl_postgres_monitor_t *monitor)
{
    apr_pool_t *pool = monitor->scratch;
    const acl_value_t *row;

    if (!monitor->conn.handle) {
        ACL_TRY(reconnect(monitor));
    }
    monitor->attempted = acl_postgres_clock();
    ACL_TRY(
        acl_postgres_script(&row, &monitor->conn, ACL_POSTGRES_MARKS, pool));
    ACL_TRY(acl_driver_check_format(row[0].number, monitor->target.name, pool));
    for (acl_part_t part = 0; part < ACL_PART_COUNT; part++) {
        apr_int64_t before = monitor->marks[part];

        monitor->marks[part] = row[1 + part].number;
        if (monitor->marks[part] != before) {
            acl_postgres_monitor_touch(monitor, part);
            ACL_TRY(acl_postgres_run(
                NULL, &monitor->conn,
                ACL_SQL("SELECT pg_try_advisory_lock_shared($1), "
                        "pg_advisory_unlock_shared($2)",
                        ACL_NUMBER(monitor->marks[part]), ACL_NUMBER(before)),
                pool));
        }
    }
    return NULL;
}

/* Waits a little, and says whether it is time to ask. */
static int is_due(acl_postgres_monitor_t *monitor)
{
    apr_interval_time_t longest = apr_time_from_msec(LONGEST_WAIT_MS);
    apr_interval_time_t left = monitor->attempted
                               + monitor->bound / QUESTIONS_PER_BOUND
                               - acl_postgres_clock();

    left = left < longest ? left : longest;
    if (left > 0 && !monitor->conn.handle) {
        apr_sleep(left);
    }
    return left <= 0
           || (monitor->conn.handle
               && acl_postgres_await_notification(&monitor->conn, left))
           || !monitor->conn.handle;
}

void acl_postgres_monitor_tick(acl_postgres_monitor_t *monitor)
{
    int was_connected = monitor->conn.handle != NULL;
    acl_error_t *error;

    if (!is_due(monitor)) {
        return;
    }
    apr_pool_clear(monitor->scratch);
    error = confirm(monitor);
    /* One broken connection says little: the server may be there all the same.
     */
    if (error && was_connected && !monitor->conn.handle
        && acl_postgres_clock() < monitor->current_until) {
        error = confirm(monitor);
    }
    pthread_mutex_lock(&monitor->mutex);
    monitor->failing = error != NULL;
    if (!error) {
        monitor->current_until = monitor->attempted + monitor->bound;
    }
    else {
        monitor->attempted = acl_postgres_clock();
        monitor->failure_code = error->code;
        apr_cpystrn(monitor->failure, error->message, sizeof(monitor->failure));
    }
    pthread_cond_broadcast(&monitor->attempt_ended);
    pthread_mutex_unlock(&monitor->mutex);
}

/* Call with the mutex held. */
static acl_error_t *await_confirmation(acl_postgres_monitor_t *monitor,
                                       apr_pool_t *pool)
{
    apr_time_t start = acl_postgres_clock();

    for (apr_time_t now = start; now >= monitor->current_until;
         now = acl_postgres_clock()) {
        if (monitor->failing) {
            return acl_error(pool, monitor->failure_code, "%s",
                             monitor->failure);
        }
        if (now - start >= monitor->bound) {
            return acl_error(pool, ACL_ERR_UNAVAILABLE,
                             "the store %s is unavailable: the server has not "
                             "confirmed what is current",
                             monitor->target.name);
        }
        acl_condition_wait(&monitor->attempt_ended, &monitor->mutex,
                           start + monitor->bound - now);
    }
    return NULL;
}

acl_error_t *acl_postgres_monitor_change_counter(
    apr_uint64_t *change_counter, acl_postgres_server_t *server,
    acl_postgres_monitor_t *monitor, acl_part_t part, apr_pool_t *pool)
{
    acl_error_t *error;

    pthread_mutex_lock(&monitor->mutex);
    error = await_confirmation(monitor, pool);
    *change_counter = monitor->change_counters[part];
    if (server) {
        *server = monitor->server;
    }
    pthread_mutex_unlock(&monitor->mutex);
    return error;
}
