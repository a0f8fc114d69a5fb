/* How a server knows, without a round trip, that its caches are current.
 *
 * A thread keeps a connection of its own. It asks for each part's *mark*, which
 * is the nonce of the policy's revision or the state's revocation mark. It asks
 * whenever a commit notifies it, and in any case several times within the bound
 * on staleness. An answer holds for the moment at which the question was sent.
 *
 * The thread also holds a shared advisory lock on each mark that it last saw.
 * By waiting for that lock, a writer learns when every process has seen its
 * commit.
 */
#ifndef ACL_STORE_POSTGRES_MONITOR_H
#define ACL_STORE_POSTGRES_MONITOR_H

#include <pthread.h>

#include "store/postgres/connection.h"

#define ACL_POSTGRES_CHANNEL "mod_acl"

/* Selects the format, and then the mark of each part. */
#define ACL_POSTGRES_MARKS                                                     \
    "SELECT (SELECT version FROM format),"                                     \
    " (SELECT nonce FROM revision ORDER BY generation DESC LIMIT 1),"          \
    " (SELECT mark FROM revocation)"

enum { ACL_POSTGRES_MESSAGE_SIZE = 1024 };

typedef struct acl_postgres_monitor_t {
    acl_postgres_target_t target;
    apr_interval_time_t bound;
    atomic_int failing; /* the last attempt to confirm failed */

    /* The thread's own. */
    acl_postgres_conn_t conn;
    apr_int64_t marks[ACL_PART_COUNT];
    apr_time_t attempted;
    apr_pool_t *scratch;

    pthread_mutex_t mutex; /* guards the rest */
    pthread_cond_t attempt_ended;
    apr_time_t current_until;
    apr_uint64_t change_counters[ACL_PART_COUNT];
    acl_postgres_server_t server;
    acl_code_t failure_code;
    char failure[ACL_POSTGRES_MESSAGE_SIZE];
} acl_postgres_monitor_t;

/* Call acl_postgres_monitor_tick() over and over from one thread, until POOL
 * goes. */
acl_postgres_monitor_t *
acl_postgres_monitor_make(const acl_postgres_target_t *target,
                          apr_interval_time_t bound, apr_pool_t *pool);
void acl_postgres_monitor_tick(acl_postgres_monitor_t *monitor);

/* The driver's change_counter(), and the SERVER that it holds for, which may be
 * NULL. If the last answer is too old, this waits up to the bound for the next.
 * It fails at once if the last question failed. */
acl_error_t *acl_postgres_monitor_change_counter(
    apr_uint64_t *change_counter, acl_postgres_server_t *server,
    acl_postgres_monitor_t *monitor, acl_part_t part, apr_pool_t *pool);

/* For this process's own commit to PART, which need not wait for word of it. */
void acl_postgres_monitor_touch(acl_postgres_monitor_t *monitor,
                                acl_part_t part);

#endif
