/* The connections that a process keeps to one of a store's two files. Threads
 * may share a pool. */
#ifndef ACL_STORE_SQLITE_POOL_H
#define ACL_STORE_SQLITE_POOL_H

#include <pthread.h>

#include "store/sqlite/connection.h"
#include "store/sqlite/monitor.h"

typedef struct acl_sqlite_pooled_t {
    acl_sqlite_conn_t conn;
    struct acl_sqlite_pool_t *owner;
    struct acl_sqlite_pooled_t *next_idle;
    apr_uint64_t epoch;  /* the pool's, when this was opened */
    apr_uint64_t writes; /* the pool's, when this was last taken */
    int logged_pages;    /* in the -wal file, as of this one's last commit */
    int lock;            /* from acl_lock_file_acquire() while writing, or -1 */
    int writing;
    int failed; /* it is to be closed when it is given back */
} acl_sqlite_pooled_t;

typedef struct acl_sqlite_pool_t {
    const char *location;
    const char *path;
    acl_part_t part;
    acl_store_options_t options;
    int wait_ms;                    /* for a lock */
    acl_sqlite_pooled_t *in_memory; /* if set, the only one, shared by all */

    pthread_mutex_t mutex; /* guards the rest */
    pthread_cond_t drained;
    acl_sqlite_monitor_t monitor; /* only if serving */
    acl_sqlite_pooled_t *idle;
    int idle_count;
    int open_count;
    apr_uint64_t epoch; /* connections from an earlier one are not used again */
    apr_uint64_t writes; /* how often the file was seen to have been written */
    int is_draining;     /* none may be opened until all have been closed */
    /* For acl_sqlite_pool_renew(). */
    apr_uint64_t writes_at_tick;
    apr_uint64_t writes_at_renewal;
} acl_sqlite_pool_t;

/* Prepares CONNECTIONS for PART of the store at LOCATION, until POOL goes. */
acl_error_t *acl_sqlite_pool_start(acl_sqlite_pool_t *connections,
                                   const char *location, acl_part_t part,
                                   const acl_store_options_t *options,
                                   apr_pool_t *pool);

/* Gives an idle connection or a new one, which waits WAIT_MS for locks. */
acl_error_t *acl_sqlite_pool_take(acl_sqlite_pooled_t **connection,
                                  acl_sqlite_pool_t *connections, int wait_ms,
                                  apr_pool_t *pool);

/* CONNECTION must have no transaction open, unless it has failed. */
void acl_sqlite_pool_give_back(acl_sqlite_pooled_t *connection);

/* Polls a server's file, retires connections that lead to another, and gives
 * the driver's CHANGE_COUNTER. */
acl_error_t *acl_sqlite_pool_poll(apr_uint64_t *change_counter,
                                  acl_sqlite_pool_t *connections,
                                  apr_pool_t *pool);

/* Call this after each regular poll. It retires all connections once writes to
 * the file have paused, because the -shm file goes on describing a file that
 * was overwritten for as long as any process has it open. */
void acl_sqlite_pool_renew(acl_sqlite_pool_t *connections);

#endif
