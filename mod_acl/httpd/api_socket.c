#include "httpd/api_socket.h"

#include <errno.h>
#include <pthread.h>
#include <signal.h>
#include <stddef.h>
#include <sys/socket.h>
#include <sys/un.h>
#include <unistd.h>

#include <apr_hash.h>
#include <apr_strings.h>
#include <http_log.h>
#include <util_varbuf.h>

#include "credential/secret.h"
#include "httpd/config/stores.h"
#include "httpd/log.h"
#include "web/api/line.h"

APLOG_USE_MODULE(acl);

enum {
    /* One script needs one thread. Further scripts fall back on aclctl. */
    MAX_THREADS = 256,
    SECRET_GROUPS = 6, /* of 25 bits each */
    NAME_SIZE = 64,
    GREETING_SECONDS = 1,
    ACCEPT_RETRY_MILLIS = 100
};

typedef struct listener_t listener_t;

/* A thread that accepts one connection at a time and serves it to its end. */
typedef struct worker_t {
    listener_t *listener;
    pthread_t thread;
    int connection; /* or -1; guarded by the listener's mutex */
} worker_t;

/* The socket for one store in this child. */
struct listener_t {
    acl_api_service_t service;
    const char *location;
    const server_rec *server;
    pid_t process;
    /* These are made when the socket opens, and then stay. */
    char name[NAME_SIZE];
    char client_secret[NAME_SIZE];
    char server_secret[NAME_SIZE];

    pthread_mutex_t mutex; /* guards the rest */
    enum { UNOPENED, LISTENING, CLOSED } state;
    int socket;
    int idle_count;
    int worker_count;
    worker_t workers[MAX_THREADS];
};

/* The listeners of this child by their store's location. It does not change
 * after child_init. */
static apr_hash_t *listeners;

static void *run_worker(void *data);

/* Talking to one client */

static void set_timeout(int connection, int seconds)
{
    const struct timeval timeout = {.tv_sec = seconds};

    setsockopt(connection, SOL_SOCKET, SO_RCVTIMEO, &timeout, sizeof(timeout));
}

/* Returns the next line without its newline, or NULL if the client has gone or
 * the line is longer than LIMIT. A client awaits each answer, so nothing
 * follows the line. */
static const char *read_line(int connection, apr_size_t limit, apr_pool_t *pool)
{
    struct ap_varbuf line;

    ap_varbuf_init(pool, &line, 0);
    line.strlen = 0;
    while (line.strlen < limit) {
        char chunk[HUGE_STRING_LEN];
        ssize_t size = recv(connection, chunk, sizeof(chunk), 0);

        if (size <= 0) {
            return NULL;
        }
        ap_varbuf_strmemcat(&line, chunk, (int)size);
        if (chunk[size - 1] == '\n') {
            line.buf[line.strlen - 1] = '\0';
            return line.buf;
        }
    }
    return NULL;
}

/* Returns whether all of TEXT was sent. */
static int send_text(int connection, const char *text)
{
    for (apr_size_t left = strlen(text); left > 0;) {
        ssize_t size = send(connection, text, left, MSG_NOSIGNAL);

        if (size <= 0) {
            return 0;
        }
        text += size;
        left -= (apr_size_t)size;
    }
    return 1;
}

/* Returns whether the client knows the secret and asks about this store. */
static int greet(const listener_t *listener, int connection, apr_pool_t *pool)
{
    const char *store;

    set_timeout(connection, GREETING_SECONDS);
    store = read_line(connection, HUGE_STRING_LEN, pool);
    if (!store
        || !acl_secret_equals(ap_getword_nulls(pool, &store, ' '),
                              listener->client_secret)
        || (*store && strcmp(store, listener->location) != 0)) {
        return 0;
    }
    set_timeout(connection, 0);
    return send_text(connection,
                     apr_pstrcat(pool, listener->server_secret, "\n", NULL));
}

static const char *answer_line(const listener_t *listener, const char *line,
                               apr_pool_t *pool)
{
    const char *answer;
    const acl_error_t *error =
        acl_api_answer_line(&answer, &listener->service, line, pool);

    if (!error) {
        return answer;
    }
    ap_log_error(APLOG_MARK, APLOG_ERR, 0, listener->server,
                 "acl-error address=- (%s)",
                 ap_escape_logitem(pool, error->message));
    return apr_psprintf(pool,
                        "{\"status\":%d,\"body\":{\"error\":{\"message\":"
                        "\"httpd's error log has the cause\"}}}\n",
                        acl_web_status(error->code));
}

static void serve(const listener_t *listener, int connection, apr_pool_t *pool)
{
    int is_open = greet(listener, connection, pool);

    while (is_open) {
        const char *line = read_line(connection, ACL_API_LINE_SIZE, pool);

        is_open =
            line && send_text(connection, answer_line(listener, line, pool));
        apr_pool_clear(pool);
    }
    apr_pool_clear(pool);
}

/* The threads */

/* Call it with the mutex held. Returns 0 or an errno value. The thread takes no
 * signals, which are the MPM's business. */
static int add_worker(listener_t *listener)
{
    worker_t *worker = &listener->workers[listener->worker_count];
    sigset_t all;
    sigset_t before;
    int cause;

    *worker = (worker_t){.listener = listener, .connection = -1};
    sigfillset(&all);
    pthread_sigmask(SIG_SETMASK, &all, &before);
    cause = pthread_create(&worker->thread, NULL, run_worker, worker);
    pthread_sigmask(SIG_SETMASK, &before, NULL);
    if (!cause) {
        listener->worker_count++;
        listener->idle_count++;
    }
    return cause;
}

/* Notes that WORKER now serves CONNECTION, or is idle if that is -1, and sees
 * to it that some thread is left to accept. Returns whether to go on. */
static int set_connection(worker_t *worker, int connection)
{
    listener_t *listener = worker->listener;
    int is_listening;

    pthread_mutex_lock(&listener->mutex);
    listener->idle_count += (connection < 0) - (worker->connection < 0);
    worker->connection = connection;
    is_listening = listener->state == LISTENING;
    if (is_listening && listener->idle_count == 0
        && listener->worker_count < MAX_THREADS) {
        add_worker(listener);
    }
    pthread_mutex_unlock(&listener->mutex);
    return is_listening;
}

static void *run_worker(void *data)
{
    worker_t *worker = data;
    const listener_t *listener = worker->listener;
    int is_listening = 1;
    apr_pool_t *pool;

    apr_pool_create_unmanaged_ex(&pool, NULL, NULL);
    apr_allocator_max_free_set(apr_pool_allocator_get(pool), ACL_MAX_WEB_BODY);
    while (is_listening) {
        int connection = accept4(listener->socket, NULL, NULL, SOCK_CLOEXEC);

        if (connection >= 0 && set_connection(worker, connection)) {
            serve(listener, connection, pool);
        }
        is_listening = set_connection(worker, -1);
        if (connection >= 0) {
            close(connection);
        }
        else if (is_listening) {
            apr_sleep(apr_time_from_msec(ACCEPT_RETRY_MILLIS));
        }
    }
    apr_pool_destroy(pool);
    return NULL;
}

/* Opening and closing */

static void make_random(char text[NAME_SIZE], const char *prefix,
                        apr_pool_t *pool)
{
    apr_snprintf(text, NAME_SIZE, "%s%s", prefix,
                 acl_secret_readable(SECRET_GROUPS, pool));
}

/* Call it with the mutex held. Returns 0 or an errno value. */
static int open_socket(listener_t *listener)
{
    struct sockaddr_un address = {.sun_family = AF_UNIX};
    /* An abstract name starts with a NUL, and does not end with one. */
    const char *end = apr_cpystrn(address.sun_path + 1, listener->name,
                                  sizeof(address.sun_path) - 1);
    socklen_t size = (socklen_t)(end - (const char *)&address);
    int cause;

    listener->socket = socket(AF_UNIX, SOCK_STREAM | SOCK_CLOEXEC, 0);
    if (listener->socket < 0) {
        return errno;
    }
    if (bind(listener->socket, (struct sockaddr *)&address, size) != 0
        || listen(listener->socket, SOMAXCONN) != 0) {
        cause = errno;
    }
    else {
        cause = add_worker(listener);
    }
    if (cause) {
        close(listener->socket);
    }
    return cause;
}

/* Runs before the store closes. */
static apr_status_t close_socket(void *data)
{
    listener_t *listener = data;
    int was_listening;

    /* A fork of the child has the pool, but not the threads. */
    if (listener->process != getpid()) {
        return APR_SUCCESS;
    }
    pthread_mutex_lock(&listener->mutex);
    was_listening = listener->state == LISTENING;
    listener->state = CLOSED;
    for (int i = 0; i < listener->worker_count; i++) {
        if (listener->workers[i].connection >= 0) {
            shutdown(listener->workers[i].connection, SHUT_RDWR);
        }
    }
    pthread_mutex_unlock(&listener->mutex);
    if (was_listening) {
        shutdown(listener->socket, SHUT_RDWR);
        for (int i = 0; i < listener->worker_count; i++) {
            pthread_join(listener->workers[i].thread, NULL);
        }
        close(listener->socket);
    }
    return APR_SUCCESS;
}

const char *acl_api_socket_address(request_rec *r)
{
    listener_t *listener =
        apr_hash_get(listeners, acl_server_conf_of(r->server)->location,
                     APR_HASH_KEY_STRING);
    int is_listening;
    int cause = 0;

    if (!listener) {
        return NULL;
    }
    pthread_mutex_lock(&listener->mutex);
    if (listener->state == UNOPENED) {
        make_random(listener->name, "mod_acl-", r->pool);
        make_random(listener->client_secret, "", r->pool);
        make_random(listener->server_secret, "", r->pool);
        cause = open_socket(listener);
        listener->state = cause ? CLOSED : LISTENING;
    }
    is_listening = listener->state == LISTENING;
    pthread_mutex_unlock(&listener->mutex);
    if (cause) {
        acl_log_failure(r, acl_error(r->pool, ACL_ERR_SYSTEM,
                                     "the PHP helper gets no socket, and will "
                                     "be slow: %pm",
                                     &cause));
    }
    return is_listening ? apr_pstrcat(r->pool, listener->name, " ",
                                      listener->client_secret, " ",
                                      listener->server_secret, NULL)
                        : NULL;
}

static listener_t *make_listener(const server_rec *s, apr_pool_t *pool)
{
    const acl_server_conf_t *host = acl_server_conf_of(s);
    listener_t *listener = apr_pcalloc(pool, sizeof(*listener));

    listener->service.store = host->site->store;
    listener->service.accounts = host->site->accounts;
    listener->location = host->location;
    listener->server = s;
    listener->process = getpid();
    pthread_mutex_init(&listener->mutex, NULL);
    apr_pool_pre_cleanup_register(pool, listener, close_socket);
    return listener;
}

static void child_init(apr_pool_t *pool, server_rec *s)
{
    listeners = apr_hash_make(pool);
    for (; s; s = s->next) {
        const acl_server_conf_t *host = acl_server_conf_of(s);

        /* Under mpm-itk no store is open yet, and there is no socket. */
        if (host->site && !host->site->fault
            && !apr_hash_get(listeners, host->location, APR_HASH_KEY_STRING)) {
            apr_hash_set(listeners, host->location, APR_HASH_KEY_STRING,
                         make_listener(s, pool));
        }
    }
}

void acl_api_socket_register(void)
{
    ap_hook_child_init(child_init, NULL, NULL, APR_HOOK_LAST);
}
