#include "store/sqlite/connection.h"

#include <errno.h>
#include <sys/stat.h>
#include <unistd.h>

#include <apr_hash.h>
#include <apr_strings.h>

#include "store/schema.h"
#include "util/mapping_guard.h"

/* "aclP" and "aclS", in each file's header. */
static const int application_ids[ACL_PART_COUNT] = {0x61636c50, 0x61636c53};

acl_error_t *acl_sqlite_file_error(const char *path, int cause,
                                   apr_pool_t *pool)
{
    if (cause == ENOENT) {
        return acl_error(pool, ACL_ERR_STORE,
                         "the store %s is missing (aclctl init makes one)",
                         path);
    }
    return acl_error(pool, ACL_ERR_STORE, "cannot open the store %s: %pm", path,
                     &cause);
}

static acl_error_t *cannot_open(const char *path, apr_pool_t *pool)
{
    if (access(path, R_OK) != 0) {
        return acl_sqlite_file_error(path, errno, pool);
    }
    return acl_error(pool, ACL_ERR_STORE,
                     "cannot open the store %s: its -wal and -shm files are "
                     "unreadable, or missing from a folder that this user "
                     "cannot write (aclctl verify, as root, makes them)",
                     path);
}

static acl_error_t *failure(acl_sqlite_conn_t *conn, apr_pool_t *pool)
{
    int code = sqlite3_extended_errcode(conn->handle);
    const char *detail = sqlite3_errmsg(conn->handle);

    conn->failure_is_transient = code == SQLITE_READONLY_RECOVERY
                                 || code == SQLITE_READONLY_CANTINIT
                                 || code == SQLITE_PROTOCOL;
    if (code == SQLITE_READONLY_DIRECTORY || (code & 0xff) == SQLITE_CANTOPEN) {
        return cannot_open(conn->path, pool);
    }
    if (code == SQLITE_READONLY) {
        return acl_error(pool, ACL_ERR_READ_ONLY,
                         "the store %s is read-only for this user", conn->path);
    }
    switch (code & 0xff) {
    case SQLITE_BUSY:
    case SQLITE_LOCKED:
        return acl_error(pool, ACL_ERR_STORE,
                         "the store %s is locked by another process",
                         conn->path);
    case SQLITE_CORRUPT:
    case SQLITE_NOTADB:
        return acl_error_damage(pool, conn->path, detail);
    default:
        return acl_error(pool, ACL_ERR_STORE, "the store %s failed: %s",
                         conn->path, detail);
    }
}

/* SQLite maps the -shm file, so each call that can touch it is guarded. After
 * a fault, an open connection is neither believed nor used again. */
static acl_error_t *check_mapping(acl_sqlite_conn_t *conn, apr_pool_t *pool)
{
    if (conn->faults == acl_mapping_faults) {
        return NULL;
    }
    conn->failure_is_transient = 1;
    return acl_error(pool, ACL_ERR_STORE,
                     "one of the files of the store %s was cut short",
                     conn->path);
}

acl_error_t *acl_sqlite_open(acl_sqlite_conn_t *conn, const char *name,
                             const char *target, int flags, apr_pool_t *pool)
{
    *conn = (acl_sqlite_conn_t){.path = name, .faults = acl_mapping_faults};
    if (apr_pool_create_unmanaged(&conn->pool) != APR_SUCCESS) {
        return acl_error(pool, ACL_ERR_SYSTEM, "out of memory");
    }
    conn->prepared = apr_hash_make(conn->pool);
    if (sqlite3_open_v2(target, &conn->handle, flags | SQLITE_OPEN_NOMUTEX,
                        NULL)
        != SQLITE_OK) {
        acl_error_t *error = failure(conn, pool);

        acl_sqlite_close(conn);
        return error;
    }
    /* Closing must leave the -wal and -shm files: a server that may not write
     * the folder cannot read the store without them. */
    sqlite3_db_config(conn->handle, SQLITE_DBCONFIG_NO_CKPT_ON_CLOSE, 1, NULL);
    /* Root opens files that the server's user can write, so trusts none. */
    sqlite3_db_config(conn->handle, SQLITE_DBCONFIG_DEFENSIVE, 1, NULL);
    sqlite3_db_config(conn->handle, SQLITE_DBCONFIG_TRUSTED_SCHEMA, 0, NULL);
    sqlite3_db_config(conn->handle, SQLITE_DBCONFIG_ENABLE_TRIGGER, 0, NULL);
    sqlite3_db_config(conn->handle, SQLITE_DBCONFIG_ENABLE_VIEW, 0, NULL);
    /* Plan once, not again for each LIMIT or LIKE argument. */
    sqlite3_db_config(conn->handle, SQLITE_DBCONFIG_ENABLE_QPSG, 1, NULL);
    return NULL;
}

void acl_sqlite_close(acl_sqlite_conn_t *conn)
{
    acl_mapping_guard_enter();
    for (apr_hash_index_t *at = apr_hash_first(NULL, conn->prepared); at;
         at = apr_hash_next(at)) {
        sqlite3_finalize(apr_hash_this_val(at));
    }
    sqlite3_close(conn->handle);
    acl_mapping_guard_leave();
    apr_pool_destroy(conn->pool);
}

static acl_error_t *prepare(sqlite3_stmt **statement, acl_sqlite_conn_t *conn,
                            const char *text, apr_pool_t *pool)
{
    char *numbered;

    *statement = apr_hash_get(conn->prepared, text, APR_HASH_KEY_STRING);
    if (*statement) {
        return NULL;
    }
    /* SQLite would number "$2" by where it first appears. */
    numbered = apr_pstrdup(pool, text);
    for (char *at = numbered; (at = strchr(at, '$'));) {
        *at = '?';
    }
    if (sqlite3_prepare_v3(conn->handle, numbered, -1,
                           SQLITE_PREPARE_PERSISTENT, statement, NULL)
        != SQLITE_OK) {
        return failure(conn, pool);
    }
    apr_hash_set(conn->prepared, apr_pstrdup(conn->pool, text),
                 APR_HASH_KEY_STRING, *statement);
    return NULL;
}

static int bind_arguments(sqlite3_stmt *statement, acl_sql_t sql)
{
    int status = SQLITE_OK;

    for (int i = 0; i < sql.count && status == SQLITE_OK; i++) {
        const acl_value_t *value = &sql.arguments[i];

        status = value->type == ACL_VALUE_NUMBER
                     ? sqlite3_bind_int64(statement, i + 1, value->number)
                     : sqlite3_bind_text(statement, i + 1, value->text, -1,
                                         SQLITE_STATIC);
    }
    return status;
}

static const acl_value_t *read_row(sqlite3_stmt *statement, apr_pool_t *pool)
{
    int count = sqlite3_column_count(statement);
    acl_value_t *row = apr_pcalloc(pool, (apr_size_t)count * sizeof(*row));

    for (int i = 0; i < count; i++) {
        sqlite3_value *value = sqlite3_column_value(statement, i);
        int type = sqlite3_value_type(value);

        if (type == SQLITE_INTEGER) {
            row[i] = ACL_NUMBER(sqlite3_value_int64(value));
        }
        else if (type == SQLITE_TEXT) {
            row[i] = ACL_TEXT(
                apr_pstrdup(pool, (const char *)sqlite3_value_text(value)));
        }
    }
    return row;
}

static acl_error_t *run_statement(acl_result_t *result, acl_sqlite_conn_t *conn,
                                  acl_sql_t sql, apr_pool_t *pool)
{
    sqlite3_stmt *statement;
    acl_error_t *error;
    int status;

    ACL_TRY(prepare(&statement, conn, sql.text, pool));
    status = bind_arguments(statement, sql);
    if (status == SQLITE_OK) {
        while ((status = sqlite3_step(statement)) == SQLITE_ROW) {
            if (result && result->rows) {
                acl_array_add(result->rows, read_row(statement, pool));
            }
        }
    }
    error = status == SQLITE_DONE ? NULL : failure(conn, pool);
    sqlite3_reset(statement);
    if (result) {
        result->changed = sqlite3_changes(conn->handle);
        result->columns = sqlite3_column_count(statement);
    }
    return error;
}

acl_error_t *acl_sqlite_run(acl_result_t *result, acl_sqlite_conn_t *conn,
                            acl_sql_t sql, apr_pool_t *pool)
{
    acl_error_t *error;

    ACL_TRY(check_mapping(conn, pool));
    acl_mapping_guard_enter();
    error = run_statement(result, conn, sql, pool);
    acl_mapping_guard_leave();
    ACL_TRY(check_mapping(conn, pool));
    return error;
}

acl_error_t *acl_sqlite_script(acl_sqlite_conn_t *conn, const char *script,
                               apr_pool_t *pool)
{
    int status;

    ACL_TRY(check_mapping(conn, pool));
    acl_mapping_guard_enter();
    status = sqlite3_exec(conn->handle, script, NULL, NULL, NULL);
    acl_mapping_guard_leave();
    ACL_TRY(check_mapping(conn, pool));
    return status == SQLITE_OK ? NULL : failure(conn, pool);
}

acl_error_t *acl_sqlite_configure(acl_sqlite_conn_t *conn, apr_pool_t *pool)
{
    if (conn->cache_kib) {
        ACL_TRY(acl_sqlite_script(
            conn,
            apr_psprintf(
                pool,
                "PRAGMA synchronous = FULL; PRAGMA cache_size = -%d;"
                " PRAGMA temp_store = MEMORY; PRAGMA secure_delete = FAST;",
                conn->cache_kib),
            pool));
        conn->cache_kib = 0;
    }
    return NULL;
}

int acl_sqlite_has_log(const acl_sqlite_conn_t *conn)
{
    const char *log =
        sqlite3_filename_wal(sqlite3_db_filename(conn->handle, "main"));
    struct stat status;

    return log && stat(log, &status) == 0 && status.st_size > 0;
}

acl_error_t *acl_sqlite_empty_log(acl_sqlite_conn_t *conn, int wait_ms,
                                  apr_pool_t *pool)
{
    int status;

    /* A backup that was copied into place has no log yet. */
    ACL_TRY(acl_sqlite_script(conn, "PRAGMA journal_mode = WAL", pool));
    sqlite3_busy_timeout(conn->handle, wait_ms);
    acl_mapping_guard_enter();
    status = sqlite3_wal_checkpoint_v2(conn->handle, "main",
                                       SQLITE_CHECKPOINT_TRUNCATE, NULL, NULL);
    acl_mapping_guard_leave();
    return status == SQLITE_OK ? NULL : failure(conn, pool);
}

acl_error_t *acl_sqlite_make_part(acl_sqlite_conn_t *conn, acl_part_t part,
                                  apr_pool_t *pool)
{
    return acl_sqlite_script(
        conn,
        apr_psprintf(pool,
                     "BEGIN; PRAGMA application_id = %d;"
                     " PRAGMA user_version = %d; %s COMMIT;",
                     application_ids[part], ACL_STORE_FORMAT,
                     acl_schema(part, &acl_sqlite_driver.dialect, pool)),
        pool);
}

static acl_error_t *read_pragma(apr_int64_t *value, acl_sqlite_conn_t *conn,
                                const char *pragma, apr_pool_t *pool)
{
    acl_result_t result = {.rows = acl_array_make(pool)};

    ACL_TRY(acl_sqlite_run(&result, conn, ACL_PLAIN_SQL(pragma), pool));
    *value = result.rows->nelts
                 ? ((const acl_value_t *)acl_array_at(result.rows, 0))->number
                 : 0;
    return NULL;
}

acl_error_t *acl_sqlite_read_format(int *format, acl_sqlite_conn_t *conn,
                                    acl_part_t part, apr_pool_t *pool)
{
    apr_int64_t application;
    apr_int64_t version;

    ACL_TRY(read_pragma(&application, conn, "PRAGMA application_id", pool));
    ACL_TRY(read_pragma(&version, conn, "PRAGMA user_version", pool));
    *format = (int)version;
    return acl_driver_check_format(
        application == application_ids[part] ? version : 0, conn->path, pool);
}

acl_error_t *acl_sqlite_load_backup(acl_sqlite_conn_t *conn, const char *file,
                                    acl_part_t part, apr_pool_t *pool)
{
    acl_sqlite_conn_t source;
    sqlite3_backup *copy;
    int status = SQLITE_ERROR;

    ACL_TRY(acl_sqlite_open(&source, file, file, SQLITE_OPEN_READONLY, pool));
    copy = sqlite3_backup_init(conn->handle, "main", source.handle, "main");
    if (copy) {
        status = sqlite3_backup_step(copy, -1);
        sqlite3_backup_finish(copy);
    }
    acl_sqlite_close(&source);
    if (status != SQLITE_DONE) {
        return acl_error(pool, ACL_ERR_STORE, "cannot read the backup %s: %s",
                         file, sqlite3_errstr(status));
    }
    return acl_sqlite_script(
        conn,
        apr_psprintf(pool, "PRAGMA application_id = %d", application_ids[part]),
        pool);
}
