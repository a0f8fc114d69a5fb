/* The store: opening it, and reading its policy.
 *
 * Threads may share an acl_store_t, but it must not be used after a fork. It
 * holds a bounded number of connections and a bounded cache. It needs no
 * reopening after a failure: the next call tries again.
 */
#ifndef ACL_STORE_STORE_H
#define ACL_STORE_STORE_H

#include "engine/view.h"

/* The format that this release uses. store/migration.h converts format 1. */
#define ACL_STORE_FORMAT 2

/* A private store that lives and dies with its pool, for one thread. */
#define ACL_STORE_IN_MEMORY ":memory:"

typedef struct acl_store_t acl_store_t;

typedef struct acl_store_options_t {
    /* For a server's child: wait briefly for locks, keep memory small, and
     * watch the store from a thread of its own. */
    int serving;
    /* How long to answer from the caches after a database server last confirmed
     * that they are current. 0 means one second. */
    apr_interval_time_t max_staleness;
    /* A cache that the server's children share, or NULL. SHARED_ID is the same
     * in each of them, and differs between the stores that use that cache. */
    struct acl_shared_cache_t *shared_cache;
    int shared_id;
    /* The server has many children, so each keeps only a little to itself. */
    int is_one_of_many;
    /* The file is a backup, which holds the tables of both parts. */
    int is_backup;
    /* Use a copy of that backup in memory, so that it can be migrated. */
    int use_copy;
    int is_upkeep; /* for acl_store_look_after() */
} acl_store_options_t;

/* Who may use the files of a new store. */
typedef struct acl_store_access_t {
    const char *group;    /* the server's group; NULL keeps the caller's */
    int policy_read_only; /* the group may write sessions, but not policy */
} acl_store_access_t;

/* Whether LOCATION names a database server, and so may hold a password. */
int acl_store_is_uri(const char *location);

/* Makes an empty store at LOCATION. Refuses to touch one that exists. */
acl_error_t *acl_store_create(const char *location,
                              const acl_store_access_t *access,
                              apr_pool_t *pool);

/* Prepares to use the store at LOCATION until POOL goes. A store that is
 * unusable is only reported by the first read. OPTIONS may be NULL. */
acl_error_t *acl_store_open(acl_store_t **store, const char *location,
                            const acl_store_options_t *options,
                            apr_pool_t *pool);

/* Whether the store at LOCATION can be read, creating no file: for checking
 * a configuration as root. */
acl_error_t *acl_store_check(const char *location, apr_pool_t *pool);

/* Does for an SQLite store what a server's children may lack the rights for:
 * migrates it, makes missing files, and empties its logs. httpd's parent calls
 * this when it starts and stops. It waits only briefly for a lock. */
acl_error_t *acl_store_look_after(const char *location, apr_pool_t *pool);

/* LOCATION without any password: the only form for logs and messages. */
const char *acl_store_name(const acl_store_t *store);

/* Gives a view that shows every change confirmed before this call. While its
 * reads are found in the caches, it uses no connection. The first one that is
 * not takes a connection and a snapshot, which may move the view to a newer
 * policy. It keeps them until acl_store_release() or the end of POOL. */
acl_error_t *acl_store_view(acl_view_t **view, acl_store_t *store,
                            apr_pool_t *pool);

/* Gives back VIEW's connection. Call it before anything slow, such as hashing
 * a password or talking to a client. VIEW stays usable, and may move again. */
void acl_store_release(acl_view_t *view);

/* Takes VIEW's snapshot now, so that VIEW shows one and the same policy until
 * it is released. */
acl_error_t *acl_view_begin_snapshot(acl_view_t *view, apr_pool_t *pool);

enum { ACL_MOST_PREFETCHED = 64 };

/* Reads the records of up to that many PATHS in one query, and caches them.
 * This only saves time: decisions are the same without it. */
acl_error_t *acl_store_prefetch(acl_view_t *view,
                                const apr_array_header_t *paths,
                                apr_pool_t *pool);

/* A number that identifies the policy which VIEW shows. A result that was
 * cached under it holds for every view with the same number. */
apr_uint64_t acl_store_revision(const acl_view_t *view);

acl_store_t *acl_store_of(const acl_view_t *view);

#endif
