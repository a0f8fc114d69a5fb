/* Also implements the searches for paths of store/policy/query.h. */
#include "store/policy/derived_tables.h"

#include "store/policy/query.h"
#include "store/sql_builder.h"
#include "util/path.h"

static int depth_of(const char *path)
{
    int depth = 0;

    for (; *path; path++) {
        depth += *path == '/' && path[1];
    }
    return depth;
}

acl_error_t *acl_registry_add(acl_db_t *db, const char *path, const char *known,
                              apr_pool_t *pool)
{
    for (; path && !(known && acl_path_within(known, path));
         path = acl_path_parent(path, pool)) {
        ACL_TRY(
            acl_db_insert(db,
                          ACL_ROW("registered", "ON CONFLICT DO NOTHING",
                                  ACL_TEXT(path), ACL_NUMBER(depth_of(path))),
                          pool));
    }
    return NULL;
}

acl_error_t *acl_registry_prune(acl_db_t *db, const char *path,
                                apr_pool_t *pool)
{
    apr_int64_t removed = 1;

    for (; path && removed; path = acl_path_parent(path, pool)) {
        const char *below = acl_sql_below(path, pool);

        ACL_TRY(acl_db_run(
            &removed, db,
            ACL_SQL("DELETE FROM registered WHERE path = $1"
                    " AND NOT EXISTS (SELECT 1 FROM statement WHERE about = $1)"
                    " AND NOT EXISTS (SELECT 1 FROM statement"
                    "  WHERE other = $1 AND other <> '')"
                    " AND NOT EXISTS (SELECT 1 FROM registered"
                    "  WHERE path > $2 AND path < $3)",
                    ACL_TEXT(path), ACL_TEXT(below),
                    ACL_TEXT(acl_sql_prefix_end(below, pool))),
            pool));
    }
    return NULL;
}

acl_error_t *acl_registry_children(apr_array_header_t **paths, acl_db_t *db,
                                   const char *path, const char *after,
                                   int limit, apr_pool_t *pool)
{
    const char *below = acl_sql_below(path, pool);

    return acl_db_strings(
        paths, db,
        ACL_SQL("SELECT path FROM registered"
                " WHERE depth = $1 AND path > $2 AND path < $3"
                " ORDER BY path LIMIT $4",
                ACL_NUMBER(depth_of(path) + 1),
                ACL_TEXT(after && strcmp(after, below) > 0 ? after : below),
                ACL_TEXT(acl_sql_prefix_end(below, pool)), ACL_NUMBER(limit)),
        pool);
}

acl_error_t *acl_registry_set_roles(acl_db_t *db, const acl_rules_t *rules,
                                    apr_pool_t *pool)
{
    ACL_TRY(
        acl_db_run(NULL, db, ACL_PLAIN_SQL("DELETE FROM global_role"), pool));
    for (int i = 0; i < rules->roles->nelts; i++) {
        const acl_role_t *role = acl_array_at(rules->roles, i);

        if (acl_role_is_global(role)) {
            ACL_TRY(acl_db_run(NULL, db,
                               ACL_SQL("INSERT INTO global_role VALUES ($1)",
                                       ACL_TEXT(role->name)),
                               pool));
        }
    }
    return NULL;
}

acl_error_t *acl_store_is_registered(int *registered, acl_view_t *view,
                                     const char *path, apr_pool_t *pool)
{
    const acl_value_t *row;
    acl_db_t *db;

    ACL_TRY(acl_db_of_view(&db, view, pool));
    ACL_TRY(acl_db_row(
        &row, db,
        ACL_SQL("SELECT depth FROM registered WHERE path = $1", ACL_TEXT(path)),
        pool));
    *registered = row != NULL;
    return NULL;
}

/* TOP and what lies below it are two ranges, with "/a-b" between "/a" and
 * "/a/b". SCOPE is the clause for one of them. */
static acl_error_t *add_paths(apr_array_header_t *paths, acl_db_t *db,
                              acl_clauses_t *scope, const char *search,
                              int limit)
{
    apr_array_header_t *found;

    acl_clauses_if_text(scope, " AND lower(path) LIKE ? ESCAPE '!'",
                        acl_sql_containing(search, scope->pool));
    acl_clauses_add(scope, " ORDER BY path");
    acl_clauses_if_number(scope, " LIMIT ?", limit);
    ACL_TRY(acl_db_strings(&found, db, acl_clauses_sql(scope), scope->pool));
    apr_array_cat(paths, found);
    return NULL;
}

acl_error_t *acl_store_paths(apr_array_header_t **paths, acl_view_t *view,
                             const char *top, const char *after,
                             const char *search, int limit, apr_pool_t *pool)
{
    static const char head[] = "SELECT path FROM registered WHERE";
    const char *below = acl_sql_below(top, pool);
    acl_clauses_t clauses = acl_clauses_make(head, pool);
    acl_db_t *db;

    *paths = acl_array_make(pool);
    ACL_TRY(acl_db_of_view(&db, view, pool));
    if (!after || strcmp(after, top) < 0) {
        acl_clauses_bind(&clauses, " path = ?", ACL_TEXT(top));
        ACL_TRY(add_paths(*paths, db, &clauses, search, 0));
    }
    if (limit && (*paths)->nelts == limit) {
        return NULL;
    }
    clauses = acl_clauses_make(head, pool);
    acl_clauses_bind(
        &clauses, " path > ?",
        ACL_TEXT(after && strcmp(after, below) > 0 ? after : below));
    acl_clauses_bind(&clauses, " AND path < ?",
                     ACL_TEXT(acl_sql_prefix_end(below, pool)));
    return add_paths(*paths, db, &clauses, search,
                     limit ? limit - (*paths)->nelts : 0);
}
