/* The insides of a store and its views, for the files that implement them. */
#ifndef ACL_STORE_PRIVATE_H
#define ACL_STORE_PRIVATE_H

#include <pthread.h>
#include <stdatomic.h>

#include "store/driver.h"
#include "store/policy/revision.h"
#include "util/cache.h"

typedef struct acl_shared_rules_t acl_shared_rules_t;

/* Identifies the policy that the cache of records, or a view, shows. The serial
 * starts at 1 and grows each time the cache moves to a newer revision. A view
 * whose revision the cache has never held has the serial 0, and bypasses it. */
typedef struct acl_position_t {
    acl_revision_t revision;
    apr_uint64_t serial;
} acl_position_t;

struct acl_store_t {
    const acl_driver_t *driver;
    void *backend;
    const char *name;
    int serving;
    struct acl_shared_cache_t *shared_cache; /* or NULL */
    int shared_id;
    acl_cache_t *records;              /* NULL for a store in memory */
    struct acl_databases_t *databases; /* the applications', for lookups */

    pthread_mutex_t mutex; /* guards the rest, and additions to `records` */
    acl_position_t position;
    acl_shared_rules_t *rules;           /* those at `position`, or NULL */
    _Atomic apr_int64_t revocation_mark; /* may be read without the mutex */
    /* The driver's change counters as of which `position` and the mark were
     * last found to be current. */
    _Atomic apr_uint64_t change_counters[ACL_PART_COUNT];
};

typedef struct acl_store_view_t {
    acl_view_t base;
    acl_store_t *store;
    acl_db_t *db;  /* NULL unless it holds a snapshot */
    int is_pinned; /* a caller relies on that snapshot to stay */
    acl_position_t position;
    const acl_rules_t *rules; /* NULL until needed */
    int writing;              /* DB is a change's, and outlives any release */
    int roles_are_stale;      /* the change has written a role */
    /* What store/lookup/ keeps for this view, and by which rules it was found.
     */
    struct apr_hash_t *looked_up;
    const acl_rules_t *looked_up_by;
    acl_cache_t *own_records; /* what a change has read since its last write */
    apr_pool_t *pool;
} acl_store_view_t;

/* Gives the driver's change counter for PART. It is 0 outside a server, and
 * whenever else only a query can tell whether PART has changed. */
acl_error_t *acl_store_change_counter(apr_uint64_t *change_counter,
                                      acl_store_t *store, acl_part_t part,
                                      apr_pool_t *pool);

/* As acl_db_begin(), but gives the part's FORMAT instead of migrating it. */
acl_error_t *acl_db_begin_any_format(acl_db_t **db, int *format,
                                     acl_store_t *store, acl_part_t part,
                                     acl_db_mode_t mode, apr_pool_t *pool);

/* Runs SQL, and gives all that the driver says of it. */
acl_error_t *acl_db_result(acl_result_t *result, acl_db_t *db, acl_sql_t sql,
                           apr_pool_t *pool);

/* Something to run queries on that is no transaction: see store/shared_read.h.
 */
acl_db_t *acl_db_stand_in(const acl_driver_t *driver, void *connection,
                          apr_pool_t *pool);
void *acl_db_connection(const acl_db_t *db);

/* A view of what the write transaction DB sees, its own writes included. It
 * does not use the store's caches. */
acl_store_view_t *acl_store_writing_view(acl_store_t *store, acl_db_t *db,
                                         apr_pool_t *pool);

/* Brings the table of global roles in step with what VIEW has written. */
acl_error_t *acl_store_refresh_roles(acl_store_view_t *view, apr_pool_t *pool);

/* A view's record and children as the store alone has them. */
acl_error_t *acl_store_record(const acl_record_t **record, acl_view_t *base,
                              const char *about, const char *subject,
                              apr_pool_t *pool);
acl_error_t *acl_store_children(apr_array_header_t **paths, acl_view_t *view,
                                const char *path, const char *after, int limit,
                                apr_pool_t *pool);

/* Gives back VIEW's connection before a wait for another database, so that a
 * slow one does not keep the store's few connections from other requests. */
void acl_store_release_unless_pinned(acl_view_t *view);

/* Lets go of the rules that STORE holds. */
void acl_store_forget_rules(acl_store_t *store);

#endif
