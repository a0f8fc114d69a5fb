#include "store/state/directory_groups.h"

#include <apr_strings.h>

#include "store/sql_builder.h"
#include "store/state/revocation.h"
#include "util/name.h"

acl_error_t *acl_store_directory_groups(const char **names, acl_store_t *store,
                                        const char *user, const char *source,
                                        apr_pool_t *pool)
{
    acl_clauses_t sql = acl_clauses_make(
        "SELECT names FROM directory_groups WHERE names <> ''", pool);
    apr_array_header_t *lists = acl_array_make(pool);
    apr_array_header_t *rows;
    acl_error_t *error;
    acl_db_t *db;

    acl_clauses_if_text(&sql, " AND account = ?", acl_name_fold(user, pool));
    acl_clauses_if_text(&sql, " AND source = ?", source);
    ACL_TRY(acl_db_begin(&db, store, ACL_PART_STATE, ACL_DB_READ, pool));
    error = acl_db_rows(&rows, db, acl_clauses_sql(&sql), pool);
    acl_db_end(db);
    for (int i = 0; !error && i < rows->nelts; i++) {
        const acl_value_t *row = acl_array_at(rows, i);

        acl_array_add(lists, row[0].text);
    }
    *names = apr_array_pstrcat(pool, lists, ',');
    return error;
}

acl_error_t *acl_store_directory_groups_put(acl_store_t *store,
                                            const char *user,
                                            const char *source,
                                            const char *names, apr_pool_t *pool)
{
    acl_error_t *error;
    acl_db_t *db;

    ACL_TRY(acl_db_begin(&db, store, ACL_PART_STATE, ACL_DB_WRITE, pool));
    error = acl_db_run(
        NULL, db,
        ACL_SQL("INSERT INTO directory_groups VALUES ($1, $2, $3)"
                " ON CONFLICT (account, source) DO UPDATE SET names = $3",
                ACL_TEXT(acl_name_fold(user, pool)), ACL_TEXT(source),
                ACL_TEXT(names)),
        pool);
    if (!error) {
        error = acl_store_revoke(db, pool);
    }
    if (error) {
        acl_db_end(db);
        return error;
    }
    return acl_db_commit(db, pool);
}

acl_error_t *acl_store_directory_has_member(int *has, acl_store_t *store,
                                            const char *group, apr_pool_t *pool)
{
    const acl_value_t *row = NULL;
    acl_error_t *error;
    acl_db_t *db;

    ACL_TRY(acl_db_begin(&db, store, ACL_PART_STATE, ACL_DB_READ, pool));
    /* Unlike LIKE, replace() gives no character of the name a meaning. */
    error =
        acl_db_row(&row, db,
                   ACL_SQL("SELECT account FROM directory_groups"
                           " WHERE replace(lower(',' || names || ','), $1, '')"
                           " <> lower(',' || names || ',') LIMIT 1",
                           ACL_TEXT(apr_pstrcat(pool, ",", group, ",", NULL))),
                   pool);
    acl_db_end(db);
    *has = row != NULL;
    return error;
}
