/* The connections of one process to the applications' databases.
 *
 * A connection is opened by the first query that needs it, only reads, and is
 * kept for the next. No query holds its caller for longer than its time-out.
 * Threads may share the set, but it must not cross a fork once it was used.
 */
#ifndef ACL_STORE_LOOKUP_DATABASES_H
#define ACL_STORE_LOOKUP_DATABASES_H

#include "engine/lookup/rows.h"

typedef struct acl_databases_t acl_databases_t;

/* One query, with all that is needed to reach its database. */
typedef struct acl_lookup_query_t {
    const char *name; /* of the database */
    acl_database_kind_t kind;
    const char *parameters; /* NULL if they are in PARAMETER_FILE */
    const char *parameter_file;
    int file_is_optional; /* a missing SQLite file gives no rows */
    apr_interval_time_t timeout;
    int connections;
    /* Its parameters are written ? for SQLite, and else as apr_dbd's %s. */
    const char *sql;
    const apr_array_header_t *values;
    int max_rows;
    apr_interval_time_t cache; /* how long its rows may be used again */
} acl_lookup_query_t;

/* An empty set, whose connections close with POOL. */
acl_databases_t *acl_databases_make(apr_pool_t *pool);

/* Runs QUERY. A database that cannot be reached or is too slow gives
 * ACL_ERR_UNAVAILABLE. The ROWS stay valid as long as POOL. */
acl_error_t *acl_databases_select(acl_rows_t *rows, acl_databases_t *databases,
                                  const acl_lookup_query_t *query,
                                  apr_pool_t *pool);

/* Microseconds on a clock that is never set. */
apr_time_t acl_lookup_clock(void);

#endif
