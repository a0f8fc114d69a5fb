#include "store/policy/prefetch.h"

#include <apr_strings.h>

#include "store/policy/record.h"
#include "store/sql_builder.h"

enum {
    MOST_FOR_A_PATH = 16,
    MOST_ROWS = MOST_FOR_A_PATH * ACL_MOST_PREFETCHED
};

/* The list always has the same length, so that one statement is prepared. */
static acl_sql_t select_about(const apr_array_header_t *paths, apr_pool_t *pool)
{
    acl_clauses_t clauses = acl_clauses_make(
        "SELECT " ACL_STATEMENT_COLUMNS " FROM statement WHERE about IN", pool);

    for (int i = 0; i < ACL_MOST_PREFETCHED; i++) {
        acl_clauses_bind(
            &clauses, i == 0 ? " (?" : ",?",
            ACL_TEXT(i < paths->nelts ? acl_array_at(paths, i) : ""));
    }
    acl_clauses_bind(&clauses, ") ORDER BY about, kind, other, id LIMIT ?",
                     ACL_NUMBER(MOST_ROWS));
    return acl_clauses_sql(&clauses);
}

static acl_record_t *
record_of(const char *path, const apr_array_header_t *found, apr_pool_t *pool)
{
    acl_statement_t *statements =
        apr_palloc(pool, MOST_FOR_A_PATH * sizeof(*statements));
    acl_record_t record = {.statements = statements};

    for (int i = 0; i < found->nelts; i++) {
        const acl_statement_t *statement = acl_array_at(found, i);
        int merges = acl_kind_merges(statement->kind);

        if (strcmp(statement->about, path) != 0) {
            continue;
        }
        if (record.count == MOST_FOR_A_PATH || (merges && record.merged)) {
            return NULL;
        }
        record.merged = merges ? &statements[record.count] : record.merged;
        statements[record.count++] = *statement;
    }
    return apr_pmemdup(pool, &record, sizeof(record));
}

acl_error_t *acl_records_load(apr_array_header_t **records, acl_db_t *db,
                              const apr_array_header_t *paths, apr_pool_t *pool)
{
    apr_array_header_t *found;

    *records = acl_array_make(pool);
    ACL_TRY(acl_db_statements(&found, db, select_about(paths, pool), pool));
    for (int i = 0; i < paths->nelts && i < ACL_MOST_PREFETCHED
                    && found->nelts < MOST_ROWS;
         i++) {
        acl_array_add(*records, record_of(acl_array_at(paths, i), found, pool));
    }
    return NULL;
}
