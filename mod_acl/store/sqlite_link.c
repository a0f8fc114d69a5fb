#include "store/sqlite_link.h"

#include <errno.h>
#include <unistd.h>

#include <apr_hash.h>
#include <apr_strings.h>

#include "store/schema.h"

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

static acl_error_t *failure(const acl_sqlite_link_t *link, apr_pool_t *pool)
{
    int code = sqlite3_extended_errcode(link->handle);
    const char *detail = sqlite3_errmsg(link->handle);

    if (code == SQLITE_READONLY_DIRECTORY || (code & 0xff) == SQLITE_CANTOPEN) {
        return cannot_open(link->path, pool);
    }
    if (code == SQLITE_READONLY) {
        return acl_error(pool, ACL_ERR_READ_ONLY,
                         "the store %s is read-only for this user", link->path);
    }
    switch (code & 0xff) {
    case SQLITE_BUSY:
    case SQLITE_LOCKED:
        return acl_error(pool, ACL_ERR_STORE,
                         "the store %s is locked by another process",
                         link->path);
    case SQLITE_CORRUPT:
    case SQLITE_NOTADB:
        return acl_error_damage(pool, link->path, detail);
    default:
        return acl_error(pool, ACL_ERR_STORE, "the store %s failed: %s",
                         link->path, detail);
    }
}

acl_error_t *acl_sqlite_open(acl_sqlite_link_t *link, const char *name,
                             const char *target, int flags, apr_pool_t *pool)
{
    *link = (acl_sqlite_link_t){.path = name};
    if (apr_pool_create_unmanaged(&link->pool) != APR_SUCCESS) {
        return acl_error(pool, ACL_ERR_SYSTEM, "out of memory");
    }
    link->prepared = apr_hash_make(link->pool);
    if (sqlite3_open_v2(target, &link->handle, flags | SQLITE_OPEN_NOMUTEX,
                        NULL)
        != SQLITE_OK) {
        acl_error_t *error = failure(link, pool);

        acl_sqlite_close(link);
        return error;
    }
    /* Closing must leave the -wal and -shm files: a server that may not write
     * the folder cannot read the store without them. */
    sqlite3_db_config(link->handle, SQLITE_DBCONFIG_NO_CKPT_ON_CLOSE, 1, NULL);
    /* Root opens files that the server's user can write, so trusts none. */
    sqlite3_db_config(link->handle, SQLITE_DBCONFIG_DEFENSIVE, 1, NULL);
    sqlite3_db_config(link->handle, SQLITE_DBCONFIG_TRUSTED_SCHEMA, 0, NULL);
    sqlite3_db_config(link->handle, SQLITE_DBCONFIG_ENABLE_TRIGGER, 0, NULL);
    sqlite3_db_config(link->handle, SQLITE_DBCONFIG_ENABLE_VIEW, 0, NULL);
    /* Plan once, not again for each LIMIT or LIKE argument. */
    sqlite3_db_config(link->handle, SQLITE_DBCONFIG_ENABLE_QPSG, 1, NULL);
    return NULL;
}

void acl_sqlite_close(acl_sqlite_link_t *link)
{
    for (apr_hash_index_t *at = apr_hash_first(NULL, link->prepared); at;
         at = apr_hash_next(at)) {
        sqlite3_finalize(apr_hash_this_val(at));
    }
    sqlite3_close(link->handle);
    apr_pool_destroy(link->pool);
}

static acl_error_t *prepare(sqlite3_stmt **statement, acl_sqlite_link_t *link,
                            const char *text, apr_pool_t *pool)
{
    char *numbered;

    *statement = apr_hash_get(link->prepared, text, APR_HASH_KEY_STRING);
    if (*statement) {
        return NULL;
    }
    /* SQLite would number "$2" by where it first appears. */
    numbered = apr_pstrdup(pool, text);
    for (char *at = numbered; (at = strchr(at, '$'));) {
        *at = '?';
    }
    if (sqlite3_prepare_v3(link->handle, numbered, -1,
                           SQLITE_PREPARE_PERSISTENT, statement, NULL)
        != SQLITE_OK) {
        return failure(link, pool);
    }
    apr_hash_set(link->prepared, apr_pstrdup(link->pool, text),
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

acl_error_t *acl_sqlite_run(acl_result_t *result, acl_sqlite_link_t *link,
                            acl_sql_t sql, apr_pool_t *pool)
{
    sqlite3_stmt *statement;
    acl_error_t *error;
    int status;

    ACL_TRY(prepare(&statement, link, sql.text, pool));
    status = bind_arguments(statement, sql);
    if (status == SQLITE_OK) {
        while ((status = sqlite3_step(statement)) == SQLITE_ROW) {
            if (result && result->rows) {
                acl_array_add(result->rows, read_row(statement, pool));
            }
        }
    }
    error = status == SQLITE_DONE ? NULL : failure(link, pool);
    sqlite3_reset(statement);
    if (result) {
        result->changed = sqlite3_changes(link->handle);
    }
    return error;
}

acl_error_t *acl_sqlite_script(acl_sqlite_link_t *link, const char *script,
                               apr_pool_t *pool)
{
    return sqlite3_exec(link->handle, script, NULL, NULL, NULL) == SQLITE_OK
               ? NULL
               : failure(link, pool);
}

acl_error_t *acl_sqlite_make_part(acl_sqlite_link_t *link, acl_part_t part,
                                  apr_pool_t *pool)
{
    return acl_sqlite_script(
        link,
        apr_psprintf(
            pool,
            "BEGIN; PRAGMA application_id = %d;"
            " PRAGMA user_version = %d; %s COMMIT;",
            application_ids[part], ACL_STORE_FORMAT,
            acl_schema(part, &(acl_dialect_t){"WITHOUT ROWID", " TEXT"}, pool)),
        pool);
}

static acl_error_t *read_pragma(apr_int64_t *value, acl_sqlite_link_t *link,
                                const char *pragma, apr_pool_t *pool)
{
    acl_result_t result = {acl_array_make(pool), 0};

    ACL_TRY(acl_sqlite_run(&result, link, ACL_PLAIN_SQL(pragma), pool));
    *value = result.rows->nelts
                 ? ((const acl_value_t *)acl_array_at(result.rows, 0))->number
                 : 0;
    return NULL;
}

acl_error_t *acl_sqlite_check_part(acl_sqlite_link_t *link, acl_part_t part,
                                   apr_pool_t *pool)
{
    apr_int64_t application;
    apr_int64_t version;

    ACL_TRY(read_pragma(&application, link, "PRAGMA application_id", pool));
    ACL_TRY(read_pragma(&version, link, "PRAGMA user_version", pool));
    return acl_driver_check_format(
        application == application_ids[part] ? version : 0, link->path, pool);
}
