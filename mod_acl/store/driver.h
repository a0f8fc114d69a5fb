/* What a database must offer to hold a store. Every function but those on one
 * connection may be called from several threads at once. */
#ifndef ACL_STORE_DRIVER_H
#define ACL_STORE_DRIVER_H

#include "store/schema.h"

typedef struct acl_result_t {
    apr_array_header_t *rows; /* to append to, or NULL to discard them */
    apr_int64_t changed;
    int columns; /* of each row */
} acl_result_t;

typedef struct acl_driver_t {
    /* LOCATION without any password. */
    const char *(*name)(const char *location, apr_pool_t *pool);

    /* As acl_store_create() and acl_store_check(). */
    acl_error_t *(*create)(const char *location,
                           const acl_store_access_t *access, apr_pool_t *pool);
    acl_error_t *(*check)(const char *location, apr_pool_t *pool);

    /* Makes the driver's state for one store, which lasts until POOL goes. */
    acl_error_t *(*attach)(void **backend, const char *location,
                           const acl_store_options_t *options,
                           apr_pool_t *pool);

    /* Gives a number that has grown if PART may have changed since the last
     * call, or 0 if only a query can tell. A server calls this for every
     * request, so it makes no system call while nothing changes. It fails if
     * PART cannot be reached. Only called when `serving`. */
    acl_error_t *(*change_counter)(apr_uint64_t *change_counter, void *backend,
                                   acl_part_t part, apr_pool_t *pool);

    /* Gives a connection with a transaction open on PART, and the part's
     * FORMAT, which acl_driver_check_format() has accepted. */
    acl_error_t *(*begin)(void **connection, int *format, void *backend,
                          acl_part_t part, acl_db_mode_t mode,
                          apr_pool_t *pool);
    /* Without a RESULT, this may return before SQL has finished, and leave any
     * failure to the next call. */
    acl_error_t *(*run)(acl_result_t *result, void *connection, acl_sql_t sql,
                        apr_pool_t *pool);

    /* IS_WATCHED says that the transaction may outdate what servers cache. */
    acl_error_t *(*commit)(void *connection, int is_watched, apr_pool_t *pool);

    /* Rolls back what was not committed, and takes the connection back. */
    void (*end)(void *connection);

    /* A query that gives "ok" or what is wrong with the files; or NULL. */
    const char *integrity_check;

    acl_dialect_t dialect;
    /* SQL that records a part's format, once the number has been appended. */
    const char *set_format;
    /* Whether the two parts share one format number, and so migrate together.
     */
    int has_one_format;
    /* SQL that gives a new TABLE the owner and the privileges that PART's other
     * tables have. NULL for a database that has no privileges. */
    const char *(*share_table)(const char *table, acl_part_t part,
                               apr_pool_t *pool);
} acl_driver_t;

extern const acl_driver_t acl_sqlite_driver;
extern const acl_driver_t acl_postgres_driver; /* if ACL_WITH_POSTGRESQL */

/* Refuses a VERSION that this release can neither use nor migrate. */
acl_error_t *acl_driver_check_format(apr_int64_t version, const char *name,
                                     apr_pool_t *pool);

#endif
