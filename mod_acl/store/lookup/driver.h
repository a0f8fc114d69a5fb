/* One read-only connection to an application's database, for the files of
 * store/lookup/. One thread uses it at a time. */
#ifndef ACL_STORE_LOOKUP_DRIVER_H
#define ACL_STORE_LOOKUP_DRIVER_H

#include <sys/stat.h>

#include <apr_dbd.h>
#include <apr_hash.h>

#include "store/lookup/databases.h"

/* The longest value that a row may hold, in bytes. */
#define ACL_MAX_LOOKUP_VALUE 8192

typedef struct acl_dbd_t {
    const apr_dbd_driver_t *driver;
    apr_dbd_t *handle;      /* NULL while it is closed */
    apr_hash_t *statements; /* those that were prepared, by their SQL */
    struct stat file;       /* SQLite: the file as it was when opened */
    apr_pool_t *pool;       /* is cleared when the connection closes */
} acl_dbd_t;

/* Gathers the strings of an acl_rows_t. */
typedef struct acl_rows_builder_t {
    acl_rows_t rows;
    char *space;
    apr_size_t capacity;
    int max_rows;
    apr_pool_t *pool;
} acl_rows_builder_t;

/* Appends a column's name or a value, of SIZE bytes. */
acl_error_t *acl_rows_add_text(acl_rows_builder_t *builder, const char *text,
                               apr_size_t size);

/* Counts one more row, whose values follow. */
acl_error_t *acl_rows_add_row(acl_rows_builder_t *builder);

/* Opens DBD with the driver of QUERY and PARAMETERS. */
acl_error_t *acl_dbd_open(acl_dbd_t *dbd, const acl_lookup_query_t *query,
                          const char *parameters, apr_pool_t *pool);

void acl_dbd_close(acl_dbd_t *dbd);

/* The parameters of QUERY's database, read from its file= if need be. */
acl_error_t *acl_dbd_parameters(const char **parameters,
                                const acl_lookup_query_t *query,
                                apr_pool_t *pool);

/* These run QUERY, and first open or reopen DBD as needed. The one for SQLite
 * gives up at DEADLINE, of acl_lookup_clock(). The one for servers may block
 * for ever. */
acl_error_t *acl_dbd_select_sqlite(acl_rows_builder_t *builder, acl_dbd_t *dbd,
                                   const acl_lookup_query_t *query,
                                   apr_time_t deadline);
acl_error_t *acl_dbd_select_server(acl_rows_builder_t *builder, acl_dbd_t *dbd,
                                   const acl_lookup_query_t *query);

/* The error for a QUERY that has passed its time-out. */
static inline acl_error_t *acl_dbd_timed_out(const acl_lookup_query_t *query,
                                             apr_pool_t *pool)
{
    return acl_error(pool, ACL_ERR_UNAVAILABLE,
                     "no answer within %" APR_TIME_T_FMT " ms",
                     apr_time_as_msec(query->timeout));
}

#endif
