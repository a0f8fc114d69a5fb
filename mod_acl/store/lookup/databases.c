/* apr_dbd has no time-outs: its calls block for as long as a server stays
 * silent. So each connection to a server has a thread of its own, which runs
 * the queries while the caller waits with a deadline. A connection whose caller
 * has given up is "stuck", and closes itself once its driver returns. SQLite
 * keeps its own deadline, and runs on the caller's thread.
 */
#include "store/lookup/databases.h"

#include <pthread.h>
#include <signal.h>
#include <time.h>

#include <apr_strings.h>

#include "store/lookup/driver.h"
#include "util/cache.h"
#include "util/timer_thread.h"

enum {
    CACHE_BYTES = 4 << 20,
    MAX_IDLE_FILES = 16,
    /* Many idle processes must not use up the server's connections. */
    IDLE_SECONDS = 30,
    /* For each connection that a database allows. Past that, its queries fail
     * at once, and leave httpd's threads to the other requests. */
    MAX_STUCK = 2,
    MAX_FREE_BYTES = 64 << 10
};

typedef enum {
    IDLE,
    TAKEN,   /* by a caller */
    RUNNING, /* taken, and its thread has a query to run */
    STUCK
} state_t;

typedef struct connection_t {
    struct connection_t *next;
    acl_databases_t *databases;
    const char *name; /* of its database */
    const char *key;  /* connections with the same are interchangeable */
    int has_thread;
    state_t state;
    pthread_cond_t changed;
    acl_dbd_t dbd;

    /* The query at hand. All of it is in `builder.pool`, so that a stuck
     * connection refers to nothing of its caller's. */
    acl_lookup_query_t query;
    acl_rows_builder_t builder;
    acl_error_t *error;
    apr_pool_t *pool; /* belongs to no thread */
} connection_t;

struct acl_databases_t {
    pthread_mutex_t mutex; /* guards the rest, and each connection's state */
    pthread_cond_t freed;
    connection_t *connections; /* the newest first */
    acl_cache_t *cache;        /* NULL until a query asks for it */
    int is_closing;
    int is_orphaned;  /* closed, so the last stuck connection frees it */
    apr_pool_t *pool; /* belongs to no thread */
};

typedef struct cached_rows_t {
    apr_time_t until;
    acl_rows_t rows; /* its text follows */
} cached_rows_t;

apr_time_t acl_lookup_clock(void)
{
    struct timespec now;

    clock_gettime(CLOCK_MONOTONIC, &now);
    return apr_time_make(now.tv_sec, now.tv_nsec / 1000);
}

/* Returns false once DEADLINE has passed. */
static int wait_until(pthread_cond_t *condition, acl_databases_t *databases,
                      apr_time_t deadline)
{
    const struct timespec until = {apr_time_sec(deadline),
                                   apr_time_usec(deadline) * 1000};

    return pthread_cond_timedwait(condition, &databases->mutex, &until) == 0;
}

/* The life of a connection. All of these are called with the mutex held. */

static void discard(connection_t *connection)
{
    connection_t **link = &connection->databases->connections;

    while (*link != connection) {
        link = &(*link)->next;
    }
    *link = connection->next;
    acl_dbd_close(&connection->dbd);
    pthread_cond_broadcast(&connection->databases->freed);
    pthread_cond_destroy(&connection->changed);
    apr_pool_destroy(connection->pool);
}

static void serve_queries(connection_t *connection)
{
    acl_databases_t *databases = connection->databases;
    int is_wanted = 1;

    while (connection->state != STUCK
           && (connection->state != IDLE
               || (is_wanted && !databases->is_closing))) {
        if (connection->state != RUNNING) {
            is_wanted = wait_until(&connection->changed, databases,
                                   acl_lookup_clock()
                                       + apr_time_from_sec(IDLE_SECONDS));
            continue;
        }
        pthread_mutex_unlock(&databases->mutex);
        connection->error = acl_dbd_select_server(
            &connection->builder, &connection->dbd, &connection->query);
        pthread_mutex_lock(&databases->mutex);
        if (connection->state == RUNNING) {
            connection->state = TAKEN;
            pthread_cond_broadcast(&connection->changed);
        }
    }
}

static void *run_thread(void *data)
{
    connection_t *connection = data;
    acl_databases_t *databases = connection->databases;
    int is_last;

    pthread_mutex_lock(&databases->mutex);
    serve_queries(connection);
    /* Closing talks to the server, so it happens without the mutex. */
    connection->state = connection->state == IDLE ? TAKEN : STUCK;
    pthread_mutex_unlock(&databases->mutex);
    acl_dbd_close(&connection->dbd);
    pthread_mutex_lock(&databases->mutex);
    discard(connection);
    is_last = databases->is_orphaned && !databases->connections;
    pthread_mutex_unlock(&databases->mutex);
    if (is_last) {
        apr_pool_destroy(databases->pool);
    }
    return NULL;
}

static acl_error_t *start_thread(connection_t *connection, apr_pool_t *pool)
{
    pthread_t thread;
    sigset_t all;
    sigset_t before;
    int cause;

    sigfillset(&all);
    pthread_sigmask(SIG_SETMASK, &all, &before);
    cause = pthread_create(&thread, NULL, run_thread, connection);
    pthread_sigmask(SIG_SETMASK, &before, NULL);
    if (cause) {
        discard(connection);
        return acl_error(pool, ACL_ERR_SYSTEM, "cannot start a thread: %pm",
                         &cause);
    }
    pthread_detach(thread);
    return NULL;
}

static acl_error_t *add_connection(connection_t **connection,
                                   acl_databases_t *databases,
                                   const acl_lookup_query_t *query,
                                   const char *key, apr_pool_t *pool)
{
    connection_t *made;
    apr_pool_t *own_pool;

    if (apr_pool_create_unmanaged(&own_pool) != APR_SUCCESS) {
        return acl_error(pool, ACL_ERR_SYSTEM, "out of memory");
    }
    apr_allocator_max_free_set(apr_pool_allocator_get(own_pool),
                               MAX_FREE_BYTES);
    made = apr_palloc(own_pool, sizeof(*made));
    *made = (connection_t){.next = databases->connections,
                           .databases = databases,
                           .name = apr_pstrdup(own_pool, query->name),
                           .key = apr_pstrdup(own_pool, key),
                           .has_thread = query->kind != ACL_DATABASE_SQLITE,
                           .state = TAKEN,
                           .pool = own_pool};
    apr_pool_create(&made->dbd.pool, own_pool);
    apr_pool_create(&made->builder.pool, own_pool);
    acl_condition_init(&made->changed);
    databases->connections = *connection = made;
    return made->has_thread ? start_thread(made, pool) : NULL;
}

/* Closes the idle SQLite files, but for the newest KEPT. */
static void close_idle_files(acl_databases_t *databases, int kept)
{
    connection_t *next;

    for (connection_t *at = databases->connections; at; at = next) {
        next = at->next;
        if (at->state == IDLE && !at->has_thread && kept-- <= 0) {
            discard(at);
        }
    }
}

static acl_error_t *take(connection_t **connection, acl_databases_t *databases,
                         const acl_lookup_query_t *query, const char *key,
                         apr_time_t deadline, apr_pool_t *pool)
{
    do {
        int busy = 0;
        int stuck = 0;

        for (connection_t *at = databases->connections; at; at = at->next) {
            if (at->state == IDLE && strcmp(at->key, key) == 0) {
                at->state = TAKEN;
                *connection = at;
                return NULL;
            }
            stuck += at->state == STUCK && strcmp(at->key, key) == 0;
            busy += (at->state == TAKEN || at->state == RUNNING)
                    && strcmp(at->name, query->name) == 0;
        }
        if (stuck >= MAX_STUCK * query->connections) {
            return acl_error(pool, ACL_ERR_UNAVAILABLE,
                             "%d earlier queries are still unanswered", stuck);
        }
        if (busy < query->connections) {
            close_idle_files(databases, MAX_IDLE_FILES);
            return add_connection(connection, databases, query, key, pool);
        }
    } while (wait_until(&databases->freed, databases, deadline));
    return acl_dbd_timed_out(query, pool);
}

/* Queries */

static void give_query(connection_t *connection,
                       const acl_lookup_query_t *query)
{
    apr_pool_t *pool = connection->builder.pool;
    apr_array_header_t *values = acl_array_make(pool);

    for (int i = 0; i < query->values->nelts; i++) {
        acl_array_add(values,
                      apr_pstrdup(pool, acl_array_at(query->values, i)));
    }
    connection->builder =
        (acl_rows_builder_t){.max_rows = query->max_rows, .pool = pool};
    connection->query = *query;
    connection->query.name = connection->name;
    connection->query.parameters = apr_pstrdup(pool, query->parameters);
    connection->query.parameter_file = apr_pstrdup(pool, query->parameter_file);
    connection->query.sql = apr_pstrdup(pool, query->sql);
    connection->query.values = values;
}

/* Runs the query of CONNECTION. Returns false if it is not done at DEADLINE:
 * the connection is then no longer the caller's. */
static int run_query(connection_t *connection, apr_time_t deadline)
{
    acl_databases_t *databases = connection->databases;
    int is_done;

    if (!connection->has_thread) {
        connection->error =
            acl_dbd_select_sqlite(&connection->builder, &connection->dbd,
                                  &connection->query, deadline);
        return 1;
    }
    pthread_mutex_lock(&databases->mutex);
    connection->state = RUNNING;
    pthread_cond_broadcast(&connection->changed);
    while (connection->state == RUNNING
           && wait_until(&connection->changed, databases, deadline)) {
    }
    is_done = connection->state != RUNNING;
    if (!is_done) {
        connection->state = STUCK;
        pthread_cond_broadcast(&databases->freed);
    }
    pthread_mutex_unlock(&databases->mutex);
    return is_done;
}

static acl_error_t *select_now(acl_rows_t *rows, acl_databases_t *databases,
                               const acl_lookup_query_t *query, const char *key,
                               apr_pool_t *pool)
{
    apr_time_t deadline = acl_lookup_clock() + query->timeout;
    connection_t *connection = NULL;
    acl_error_t *error;

    pthread_mutex_lock(&databases->mutex);
    error = take(&connection, databases, query, key, deadline, pool);
    pthread_mutex_unlock(&databases->mutex);
    if (!connection) {
        return error;
    }
    give_query(connection, query);
    if (!run_query(connection, deadline)) {
        return acl_dbd_timed_out(query, pool);
    }
    error = acl_error_wrap(pool, connection->error, NULL);
    *rows = connection->builder.rows;
    rows->text = rows->size ? apr_pmemdup(pool, rows->text, rows->size) : "";
    apr_pool_clear(connection->builder.pool);

    pthread_mutex_lock(&databases->mutex);
    connection->state = IDLE;
    if (!connection->has_thread && !connection->dbd.handle) {
        discard(connection);
    }
    pthread_cond_broadcast(&databases->freed);
    pthread_mutex_unlock(&databases->mutex);
    return error;
}

static acl_error_t *select_cached(acl_rows_t *rows, acl_databases_t *databases,
                                  const acl_lookup_query_t *query,
                                  const char *key, apr_pool_t *pool)
{
    const char *question =
        apr_psprintf(pool, "%s\n%" APR_TIME_T_FMT "\n%s\n%s", key, query->cache,
                     query->sql, apr_array_pstrcat(pool, query->values, '\n'));
    apr_time_t now = acl_lookup_clock();
    const cached_rows_t *known;
    cached_rows_t *fresh;
    acl_cache_t *cache;

    pthread_mutex_lock(&databases->mutex);
    if (!databases->cache) {
        databases->cache = acl_cache_make(CACHE_BYTES, databases->pool);
    }
    cache = databases->cache;
    pthread_mutex_unlock(&databases->mutex);
    known = acl_cache_get(cache, question, strlen(question), pool);
    if (known && now < known->until) {
        *rows = known->rows;
        return NULL;
    }
    ACL_TRY(select_now(rows, databases, query, key, pool));
    fresh = acl_cache_reserve(cache, question, strlen(question),
                              sizeof(*fresh) + rows->size, pool);
    *fresh = (cached_rows_t){now + query->cache, *rows};
    fresh->rows.text = memcpy(fresh + 1, rows->text, rows->size);
    acl_cache_publish(cache, fresh);
    return NULL;
}

acl_error_t *acl_databases_select(acl_rows_t *rows, acl_databases_t *databases,
                                  const acl_lookup_query_t *query,
                                  apr_pool_t *pool)
{
    const char *key = apr_pstrcat(
        pool, query->name, "\n", acl_database_driver(query->kind), "\n",
        apr_off_t_toa(pool, query->timeout), query->parameters ? "\n" : "\n\n",
        query->parameters ? query->parameters : query->parameter_file, NULL);

    if (!databases) {
        return acl_error(pool, ACL_ERR_SYSTEM, "out of memory");
    }
    return query->cache ? select_cached(rows, databases, query, key, pool)
                        : select_now(rows, databases, query, key, pool);
}

/* The set */

static int has_unstuck(const acl_databases_t *databases)
{
    const connection_t *at = databases->connections;

    while (at && at->state == STUCK) {
        at = at->next;
    }
    return at != NULL;
}

static apr_status_t close_all(void *data)
{
    acl_databases_t *databases = data;
    apr_time_t deadline = acl_lookup_clock() + apr_time_from_sec(1);
    int is_empty;

    pthread_mutex_lock(&databases->mutex);
    databases->is_closing = 1;
    close_idle_files(databases, 0);
    for (connection_t *at = databases->connections; at; at = at->next) {
        pthread_cond_broadcast(&at->changed);
    }
    while (has_unstuck(databases)
           && wait_until(&databases->freed, databases, deadline)) {
    }
    databases->is_orphaned = 1;
    is_empty = !databases->connections;
    pthread_mutex_unlock(&databases->mutex);
    if (is_empty) {
        apr_pool_destroy(databases->pool);
    }
    return APR_SUCCESS;
}

acl_databases_t *acl_databases_make(apr_pool_t *pool)
{
    acl_databases_t *databases;
    apr_pool_t *own_pool;

    if (apr_pool_create_unmanaged(&own_pool) != APR_SUCCESS) {
        return NULL;
    }
    databases = apr_pcalloc(own_pool, sizeof(*databases));
    databases->pool = own_pool;
    pthread_mutex_init(&databases->mutex, NULL);
    acl_condition_init(&databases->freed);
    apr_pool_cleanup_register(pool, databases, close_all,
                              apr_pool_cleanup_null);
    return databases;
}
