#include "store/policy/account_keys.h"

#include <apr_strings.h>

#include "store/policy/query.h"
#include "store/sql_builder.h"
#include "util/name.h"

static int has_keys(const acl_statement_t *statement)
{
    return statement
           && ((statement->kind == ACL_KIND_USER && statement->email)
               || (statement->kind == ACL_KIND_FACTOR && statement->secret));
}

static apr_array_header_t *keys_of(const acl_statement_t *statement,
                                   apr_pool_t *pool)
{
    apr_array_header_t *keys = acl_array_make(pool);
    const char *at = statement->secret;

    if (statement->kind == ACL_KIND_USER) {
        acl_array_add(keys,
                      acl_subject_make(ACL_KEY_EMAIL, statement->email, pool));
        return keys;
    }
    while ((at = strstr(at, ";" ACL_KEY_PASSKEY))) {
        apr_size_t size = strlen(ACL_KEY_PASSKEY);

        at++;
        size += strcspn(at + size, ":");
        acl_array_add(keys, apr_pstrmemdup(pool, at, size));
    }
    return keys;
}

/* Adds or removes the rows for the keys of STATEMENT, which may be NULL. */
static acl_error_t *write_keys(acl_db_t *db, int is_adding,
                               const acl_statement_t *statement,
                               apr_pool_t *pool)
{
    const apr_array_header_t *keys =
        has_keys(statement) ? keys_of(statement, pool) : NULL;

    for (int i = 0; keys && i < keys->nelts; i++) {
        const acl_row_t row =
            ACL_ROW("account_key", "ON CONFLICT DO NOTHING",
                    ACL_TEXT(acl_array_at(keys, i)), ACL_TEXT(statement->about),
                    ACL_NUMBER(statement->id));
        const acl_sql_t removal = {
            "DELETE FROM account_key"
            " WHERE name = $1 AND about = $2 AND statement = $3",
            row.values, row.count};

        ACL_TRY(is_adding ? acl_db_insert(db, row, pool)
                          : acl_db_run(NULL, db, removal, pool));
    }
    return NULL;
}

acl_error_t *acl_account_keys_update(acl_db_t *db,
                                     const acl_statement_t *before,
                                     const acl_statement_t *after,
                                     apr_pool_t *pool)
{
    ACL_TRY(write_keys(db, 0, before, pool));
    return write_keys(db, 1, after, pool);
}

acl_error_t *acl_account_keys_find(apr_array_header_t **subjects,
                                   acl_view_t *view, const char *key,
                                   apr_pool_t *pool)
{
    acl_db_t *db;

    ACL_TRY(acl_db_of_view(&db, view, pool));
    return acl_db_strings(subjects, db,
                          ACL_SQL("SELECT DISTINCT about FROM account_key"
                                  " WHERE name = $1 LIMIT 2",
                                  ACL_TEXT(key)),
                          pool);
}

static acl_error_t *add_keys(void *db, const acl_statement_t *statement,
                             apr_pool_t *scratch)
{
    return acl_account_keys_update(db, NULL, statement, scratch);
}

acl_error_t *acl_account_keys_backfill(acl_db_t *db, acl_view_t *policy,
                                       apr_pool_t *pool)
{
    const acl_query_t users = {.kind = ACL_KIND_USER,
                               .about_prefix = ACL_USER_PREFIX};

    return acl_store_each(policy, &users, add_keys, db, pool);
}
