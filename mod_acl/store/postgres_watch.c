#include "store/postgres_watch.h"

#include <apr_strings.h>

#include "store/ticker.h"

enum { QUESTIONS_PER_BOUND = 4, LONGEST_WAIT_MS = 100 };

static apr_status_t close_watch(void *data)
{
    acl_postgres_watch_t *watch = data;

    acl_postgres_close(&watch->link);
    apr_pool_destroy(watch->scratch);
    return APR_SUCCESS;
}

acl_postgres_watch_t *
acl_postgres_watch_make(const acl_postgres_target_t *target,
                        apr_interval_time_t bound, apr_pool_t *pool)
{
    acl_postgres_watch_t *watch = apr_pcalloc(pool, sizeof(*watch));

    watch->target = *target;
    watch->bound = bound;
    apr_pool_create_unmanaged(&watch->scratch);
    pthread_mutex_init(&watch->mutex, NULL);
    acl_condition_init(&watch->attempt_ended);
    apr_pool_cleanup_register(pool, watch, close_watch, apr_pool_cleanup_null);
    return watch;
}

void acl_postgres_watch_touch(acl_postgres_watch_t *watch, acl_part_t part)
{
    pthread_mutex_lock(&watch->mutex);
    watch->pulses[part]++;
    pthread_mutex_unlock(&watch->mutex);
}

static acl_error_t *reconnect(acl_postgres_watch_t *watch)
{
    acl_postgres_server_t *server = &watch->server;

    memset(watch->marks, 0, sizeof(watch->marks));
    ACL_TRY(acl_postgres_open(&watch->link, &watch->target, watch->scratch));
    watch->link.patience = watch->bound;
    pthread_mutex_lock(&watch->mutex);
    server->era++;
    apr_cpystrn(server->host, PQhost(watch->link.handle), sizeof(server->host));
    apr_cpystrn(server->port, PQport(watch->link.handle), sizeof(server->port));
    pthread_mutex_unlock(&watch->mutex);
    return acl_postgres_script(NULL, &watch->link,
                               "LISTEN " ACL_POSTGRES_CHANNEL, watch->scratch);
}

static acl_error_t *confirm(acl_postgres_watch_t *watch)
{
    apr_pool_t *pool = watch->scratch;
    const acl_value_t *row;

    if (!watch->link.handle) {
        ACL_TRY(reconnect(watch));
    }
    watch->attempted = acl_postgres_clock();
    ACL_TRY(acl_postgres_script(&row, &watch->link, ACL_POSTGRES_MARKS, pool));
    ACL_TRY(acl_driver_check_format(row[0].number, watch->target.name, pool));
    for (acl_part_t part = 0; part < ACL_PART_COUNT; part++) {
        apr_int64_t before = watch->marks[part];

        watch->marks[part] = row[1 + part].number;
        if (watch->marks[part] != before) {
            acl_postgres_watch_touch(watch, part);
            ACL_TRY(acl_postgres_run(
                NULL, &watch->link,
                ACL_SQL("SELECT pg_try_advisory_lock_shared($1), "
                        "pg_advisory_unlock_shared($2)",
                        ACL_NUMBER(watch->marks[part]), ACL_NUMBER(before)),
                pool));
        }
    }
    return NULL;
}

/* Waits a little, and says whether it is time to ask. */
static int is_due(acl_postgres_watch_t *watch)
{
    apr_interval_time_t longest = apr_time_from_msec(LONGEST_WAIT_MS);
    apr_interval_time_t left = watch->attempted
                               + watch->bound / QUESTIONS_PER_BOUND
                               - acl_postgres_clock();

    left = left < longest ? left : longest;
    if (left > 0 && !watch->link.handle) {
        apr_sleep(left);
    }
    return left <= 0
           || (watch->link.handle
               && acl_postgres_await_notification(&watch->link, left))
           || !watch->link.handle;
}

void acl_postgres_watch_tick(acl_postgres_watch_t *watch)
{
    int was_connected = watch->link.handle != NULL;
    acl_error_t *error;

    if (!is_due(watch)) {
        return;
    }
    apr_pool_clear(watch->scratch);
    error = confirm(watch);
    /* One broken connection says little: the server may be there all the same.
     */
    if (error && was_connected && !watch->link.handle
        && acl_postgres_clock() < watch->current_until) {
        error = confirm(watch);
    }
    pthread_mutex_lock(&watch->mutex);
    watch->failing = error != NULL;
    if (!error) {
        watch->current_until = watch->attempted + watch->bound;
    }
    else {
        watch->attempted = acl_postgres_clock();
        watch->failure_code = error->code;
        apr_cpystrn(watch->failure, error->message, sizeof(watch->failure));
    }
    pthread_cond_broadcast(&watch->attempt_ended);
    pthread_mutex_unlock(&watch->mutex);
}

/* Call with the mutex held. */
static acl_error_t *await_confirmation(acl_postgres_watch_t *watch,
                                       apr_pool_t *pool)
{
    apr_time_t start = acl_postgres_clock();

    for (apr_time_t now = start; now >= watch->current_until;
         now = acl_postgres_clock()) {
        if (watch->failing) {
            return acl_error(pool, watch->failure_code, "%s", watch->failure);
        }
        if (now - start >= watch->bound) {
            return acl_error(pool, ACL_ERR_UNAVAILABLE,
                             "the store %s is unavailable: the server has not "
                             "confirmed what is current",
                             watch->target.name);
        }
        acl_condition_wait(&watch->attempt_ended, &watch->mutex,
                           start + watch->bound - now);
    }
    return NULL;
}

acl_error_t *acl_postgres_watch_pulse(apr_uint64_t *pulse,
                                      acl_postgres_server_t *server,
                                      acl_postgres_watch_t *watch,
                                      acl_part_t part, apr_pool_t *pool)
{
    acl_error_t *error;

    pthread_mutex_lock(&watch->mutex);
    error = await_confirmation(watch, pool);
    *pulse = watch->pulses[part];
    if (server) {
        *server = watch->server;
    }
    pthread_mutex_unlock(&watch->mutex);
    return error;
}
