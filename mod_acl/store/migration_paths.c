#include "store/migration_paths.h"

#include <apr_strings.h>

#include "store/policy/writer.h"
#include "store/sql_builder.h"
#include "util/name.h"
#include "util/path.h"
#include "util/set.h"
#include "util/unicode.h"

enum { PAGE_SIZE = 5000 };

/* Respelling */

/* The distinct paths in COLUMN of TABLE that are not in NFC. */
static acl_error_t *find_other_spellings(apr_array_header_t **found,
                                         acl_db_t *db, const char *table,
                                         const char *column, apr_pool_t *pool)
{
    /* Paths sort between "/" and "0". The last test is a partial index's. */
    const char *sql =
        apr_psprintf(pool,
                     "SELECT DISTINCT %s FROM %s WHERE %s > $1 AND %s < '0'"
                     " AND %s <> '' ORDER BY 1 LIMIT %d",
                     column, table, column, column, column, PAGE_SIZE);
    apr_pool_t *scratch;

    *found = acl_array_make(pool);
    apr_pool_create(&scratch, pool);
    for (const char *after = "/"; after; apr_pool_clear(scratch)) {
        apr_array_header_t *paths;

        ACL_TRY(
            acl_db_strings(&paths, db, ACL_SQL(sql, ACL_TEXT(after)), scratch));
        for (int i = 0; i < paths->nelts; i++) {
            const char *path = acl_array_at(paths, i);

            if (acl_nfc(path, scratch) != path) {
                acl_array_add(*found, apr_pstrdup(pool, path));
            }
        }
        after = paths->nelts == PAGE_SIZE
                    ? apr_pstrdup(pool, acl_array_at(paths, PAGE_SIZE - 1))
                    : NULL;
    }
    return NULL;
}

/* Rows keep their ids, so that an old change can still be undone. */
static acl_error_t *respell(acl_db_t *db, const char *table, const char *column,
                            apr_pool_t *pool)
{
    const char *sql =
        apr_psprintf(pool, "UPDATE %s SET %s = $1 WHERE %s = $2 AND %s <> ''",
                     table, column, column, column);
    apr_array_header_t *paths;

    ACL_TRY(find_other_spellings(&paths, db, table, column, pool));
    for (int i = 0; i < paths->nelts; i++) {
        const char *path = acl_array_at(paths, i);

        ACL_TRY(acl_db_run(
            NULL, db,
            ACL_SQL(sql, ACL_TEXT(acl_nfc(path, pool)), ACL_TEXT(path)), pool));
    }
    return NULL;
}

/* Also adds to MERGED the paths that were registered in several spellings. */
static acl_error_t *respell_registered(apr_hash_t *merged, acl_db_t *db,
                                       apr_pool_t *pool)
{
    apr_array_header_t *paths;

    ACL_TRY(find_other_spellings(&paths, db, "registered", "path", pool));
    for (int i = 0; i < paths->nelts; i++) {
        const char *path = acl_array_at(paths, i);
        const char *normal = acl_nfc(path, pool);
        apr_int64_t renamed;

        ACL_TRY(acl_db_run(
            &renamed, db,
            ACL_SQL("UPDATE registered SET path = $1 WHERE path = $2 AND NOT"
                    " EXISTS (SELECT 1 FROM registered WHERE path = $1)",
                    ACL_TEXT(normal), ACL_TEXT(path)),
            pool));
        if (!renamed) {
            acl_set_add(merged, normal);
            ACL_TRY(acl_db_run(NULL, db,
                               ACL_SQL("DELETE FROM registered WHERE path = $1",
                                       ACL_TEXT(path)),
                               pool));
        }
    }
    return NULL;
}

/* Merging */

/* The history calls the operator "operator (LOGIN)", without an address. */
static acl_error_t *find_if_delegated(int *is_delegated, acl_db_t *db,
                                      const acl_statement_t *statement,
                                      apr_pool_t *pool)
{
    const acl_value_t *row;

    ACL_TRY(acl_db_row(
        &row, db,
        ACL_SQL("SELECT actor, address FROM audit CROSS JOIN changeset"
                " WHERE changeset.id = audit.changeset AND about = $1"
                " AND statement = $2 ORDER BY entry LIMIT 1",
                ACL_TEXT(statement->about), ACL_NUMBER(statement->id)),
        pool));
    *is_delegated = row && row[0].text && row[1].text
                    && !(acl_subject_name(row[0].text, "operator (")
                         && strcmp(row[1].text, "-") == 0);
    return NULL;
}

static acl_error_t *withdraw_if_unsafe(acl_writer_t *writer, acl_db_t *db,
                                       const acl_statement_t *statement,
                                       apr_pool_t *pool)
{
    int is_delegated;
    int is_circular = statement->kind == ACL_KIND_LINK
                      && acl_path_within(statement->other, statement->about);

    ACL_TRY(find_if_delegated(&is_delegated, db, statement, pool));
    return is_circular
                   || (is_delegated
                       && !acl_grant_has_ended(statement, acl_time_now()))
               ? acl_writer_put(writer, statement, NULL, pool)
               : NULL;
}

/* Sets *VALUE to the first that was seen, and says whether it was another. */
static int yield_to_first(const char **value, const char **first)
{
    int differs = *value && *first && strcmp(*value, *first) != 0;

    *first = *first ? *first : *value;
    *value = *value ? *first : NULL;
    return differs;
}

/* Makes the RESOURCE statements about PATH agree, and leaves one a source. */
static acl_error_t *reconcile(acl_writer_t *writer, const char *path,
                              const apr_array_header_t *resources,
                              apr_pool_t *pool)
{
    apr_hash_t *by_source = apr_hash_make(pool);
    apr_array_header_t *afters = acl_array_make(pool);
    acl_statement_t agreed = {0};
    int is_disputed = 0;

    for (int i = 0; i < resources->nelts; i++) {
        const acl_statement_t *resource = acl_array_at(resources, i);

        agreed.inherit = resource->inherit == ACL_NO ? ACL_NO : agreed.inherit;
    }
    for (int i = 0; i < resources->nelts; i++) {
        acl_statement_t *after =
            acl_statement_copy(acl_array_at(resources, i), pool);
        acl_statement_t *kept =
            apr_hash_get(by_source, after->source, APR_HASH_KEY_STRING);

        is_disputed |= yield_to_first(&after->type, &agreed.type);
        is_disputed |= yield_to_first(&after->status, &agreed.status);
        if (after->inherit == ACL_YES && agreed.inherit == ACL_NO) {
            after->inherit = ACL_NO;
        }
        if (kept) {
            acl_statement_merge(kept, after);
        }
        else {
            apr_hash_set(by_source, after->source, APR_HASH_KEY_STRING, after);
        }
        acl_array_add(afters, kept ? NULL : after);
    }
    for (int i = 0; i < resources->nelts; i++) {
        ACL_TRY(acl_writer_put(writer, acl_array_at(resources, i),
                               APR_ARRAY_IDX(afters, i, acl_statement_t *),
                               pool));
    }
    return is_disputed ? acl_writer_put(
               writer, NULL,
               acl_statement_make(ACL_KIND_DENY, path, ACL_ANYONE, "*", pool),
               pool)
                       : NULL;
}

static acl_error_t *merge(acl_writer_t *writer, acl_db_t *db, const char *path,
                          apr_pool_t *pool)
{
    const acl_query_t query = {.about = path};
    apr_array_header_t *resources = acl_array_make(pool);
    apr_array_header_t *statements;

    ACL_TRY(acl_store_find(&statements, acl_writer_view(writer), &query, pool));
    for (int i = 0; i < statements->nelts; i++) {
        const acl_statement_t *statement = acl_array_at(statements, i);

        if (statement->kind == ACL_KIND_RESOURCE) {
            acl_array_add(resources, statement);
        }
        else if (statement->kind != ACL_KIND_DENY) {
            ACL_TRY(withdraw_if_unsafe(writer, db, statement, pool));
        }
    }
    return resources->nelts > 1 ? reconcile(writer, path, resources, pool)
                                : NULL;
}

acl_error_t *acl_migrate_policy_paths(acl_db_t *db, acl_view_t *policy,
                                      apr_pool_t *pool)
{
    static const acl_changeset_t changeset = {
        "upgrade", "-", "two Unicode spellings of a path became one resource"};
    apr_hash_t *merged = apr_hash_make(pool);
    acl_writer_t *writer;

    ACL_TRY(respell(db, "statement", "about", pool));
    ACL_TRY(respell(db, "statement", "other", pool));
    ACL_TRY(respell(db, "audit", "about", pool));
    ACL_TRY(respell(db, "audit", "other", pool));
    ACL_TRY(respell_registered(merged, db, pool));
    ACL_TRY(acl_writer_join(&writer, policy, &changeset, pool));
    for (apr_hash_index_t *at = apr_hash_first(pool, merged); at;
         at = apr_hash_next(at)) {
        ACL_TRY(merge(writer, db, apr_hash_this_key(at), pool));
    }
    return acl_writer_finish(writer, acl_time_now(), pool);
}

acl_error_t *acl_migrate_credential_paths(acl_db_t *db, acl_view_t *policy,
                                          apr_pool_t *pool)
{
    (void)policy;
    return respell(db, "credential", "path", pool);
}
