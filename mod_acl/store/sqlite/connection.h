/* One connection to one SQLite file, with its prepared statements. */
#ifndef ACL_STORE_SQLITE_CONNECTION_H
#define ACL_STORE_SQLITE_CONNECTION_H

#include <sqlite3.h>

#include "store/driver.h"

typedef struct acl_sqlite_conn_t {
    sqlite3 *handle;
    const char *path;
    struct apr_hash_t *prepared; /* by SQL text */
    apr_pool_t *pool;            /* its own */
    unsigned faults;             /* acl_mapping_faults when it was opened */
    int cache_kib;               /* for acl_sqlite_configure(); 0 once done */
    int failure_is_transient;    /* another connection may succeed soon */
} acl_sqlite_conn_t;

/* FLAGS are sqlite3_open_v2()'s. NAME is the file in messages, and must
 * outlive the connection; TARGET is what SQLite opens. */
acl_error_t *acl_sqlite_open(acl_sqlite_conn_t *conn, const char *name,
                             const char *target, int flags, apr_pool_t *pool);
void acl_sqlite_close(acl_sqlite_conn_t *conn);

/* Applies the settings that need to read the file, unless that was done. */
acl_error_t *acl_sqlite_configure(acl_sqlite_conn_t *conn, apr_pool_t *pool);

/* Whether the -wal file of CONN's database has anything in it. */
int acl_sqlite_has_log(const acl_sqlite_conn_t *conn);

/* Moves the log into the database and empties it, waiting up to WAIT_MS for
 * readers. The caller must hold the lock of store/sqlite/lock_file.h. */
acl_error_t *acl_sqlite_empty_log(acl_sqlite_conn_t *conn, int wait_ms,
                                  apr_pool_t *pool);

/* RESULT may be NULL. */
acl_error_t *acl_sqlite_run(acl_result_t *result, acl_sqlite_conn_t *conn,
                            acl_sql_t sql, apr_pool_t *pool);

/* Runs SCRIPT, any number of statements that are not worth keeping. */
acl_error_t *acl_sqlite_script(acl_sqlite_conn_t *conn, const char *script,
                               apr_pool_t *pool);

/* Writes an empty PART into the empty database at CONN. */
acl_error_t *acl_sqlite_make_part(acl_sqlite_conn_t *conn, acl_part_t part,
                                  apr_pool_t *pool);

/* Gives the FORMAT of CONN's database, and refuses one that is not a PART. */
acl_error_t *acl_sqlite_read_format(int *format, acl_sqlite_conn_t *conn,
                                    acl_part_t part, apr_pool_t *pool);

/* Copies the backup FILE into the empty database at CONN, to serve as PART. */
acl_error_t *acl_sqlite_load_backup(acl_sqlite_conn_t *conn, const char *file,
                                    acl_part_t part, apr_pool_t *pool);

/* Why the file at PATH cannot be used, from the errno value CAUSE. */
acl_error_t *acl_sqlite_file_error(const char *path, int cause,
                                   apr_pool_t *pool);

#endif
