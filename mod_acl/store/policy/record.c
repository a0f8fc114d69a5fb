#include "store/policy/record.h"

#include "util/set.h"
#include "util/pattern.h"
#include "store/sql_builder.h"
#include "store/policy/accounts.h"
#include "util/name.h"
#include "store/policy/network_load.h"

/* A path with more statements than this is crowded. */
enum { MOST_STATEMENTS = 256 };

#define SELECT_ABOUT                                                           \
    "SELECT " ACL_STATEMENT_COLUMNS " FROM statement WHERE about = $1"
#define IN_ORDER " ORDER BY kind, other, id"

acl_error_t *acl_statement_from_row(acl_statement_t **statement,
                                    const acl_value_t *row, const char *options,
                                    apr_pool_t *pool)
{
    acl_kind_t kind = (acl_kind_t)row[1].number;

    if (!row[0].text || !acl_kind_name(kind) || !row[2].text || !row[4].text
        || !row[5].text || !options) {
        return acl_error_damage(pool, NULL, "a statement cannot be read");
    }
    *statement =
        acl_statement_make(kind, row[0].text, row[2].text, row[4].text, pool);
    (*statement)->id = row[3].number;
    (*statement)->source = row[5].text;
    (*statement)->line = (int)row[6].number;
    return acl_statement_decode(*statement, options, pool);
}

acl_error_t *acl_db_statements(apr_array_header_t **statements, acl_db_t *db,
                               acl_sql_t sql, apr_pool_t *pool)
{
    ACL_TRY(acl_db_rows(statements, db, sql, pool));
    for (int i = 0; i < (*statements)->nelts; i++) {
        const acl_value_t *row = acl_array_at(*statements, i);

        ACL_TRY(acl_statement_from_row(
            &APR_ARRAY_IDX(*statements, i, acl_statement_t *), row, row[7].text,
            pool));
    }
    return NULL;
}

/* A curator of ten thousand genes holds the same global right ten thousand
 * times; one grant for each role and set of conditions says it all. */
static acl_error_t *add_global_grants(apr_array_header_t *statements,
                                      acl_db_t *db, const char *subject,
                                      apr_pool_t *pool)
{
    apr_array_header_t *grants;
    apr_hash_t *seen;

    ACL_TRY(acl_db_statements(
        &grants, db,
        ACL_SQL(
            "SELECT " ACL_STATEMENT_COLUMNS
            " FROM global_role CROSS JOIN statement"
            " WHERE other = $1 AND other <> '' AND kind = $2 AND role = name",
            ACL_TEXT(subject), ACL_NUMBER(ACL_KIND_GRANT)),
        pool));
    seen = grants->nelts ? apr_hash_make(pool) : NULL;
    for (int i = 0; i < grants->nelts; i++) {
        const acl_statement_t *grant = acl_array_at(grants, i);
        const char *key = apr_pstrcat(pool, grant->role, "\n",
                                      acl_statement_encode(grant, pool), NULL);

        if (acl_set_add(seen, key)) {
            acl_array_add(statements, grant);
        }
    }
    return NULL;
}

static acl_error_t *select_statements(apr_array_header_t **statements,
                                      int *partial, acl_db_t *db,
                                      const char *about, apr_pool_t *pool)
{
    if (*about != '/') {
        ACL_TRY(acl_db_statements(
            statements, db, ACL_SQL(SELECT_ABOUT IN_ORDER, ACL_TEXT(about)),
            pool));
        return add_global_grants(*statements, db, about, pool);
    }
    ACL_TRY(acl_db_statements(statements, db,
                              ACL_SQL(SELECT_ABOUT IN_ORDER " LIMIT $2",
                                      ACL_TEXT(about),
                                      ACL_NUMBER(MOST_STATEMENTS + 1)),
                              pool));
    *partial = (*statements)->nelts > MOST_STATEMENTS;
    if (!*partial) {
        return NULL;
    }
    return acl_db_statements(statements, db,
                             ACL_SQL(SELECT_ABOUT " AND kind < $2" IN_ORDER,
                                     ACL_TEXT(about),
                                     ACL_NUMBER(ACL_KIND_DENY)),
                             pool);
}

static void merge(acl_record_t *record, const acl_statement_t *statement,
                  apr_pool_t *pool)
{
    acl_statement_t *merged;

    if (!record->merged) {
        record->merged = statement;
        return;
    }
    merged = apr_pmemdup(pool, record->merged, sizeof(*merged));
    acl_statement_merge(merged, statement);
    record->merged = merged;
}

acl_error_t *acl_record_load(acl_record_t **record, acl_db_t *db,
                             const char *about, const char *subject,
                             apr_pool_t *pool)
{
    acl_record_t *made = apr_pcalloc(pool, sizeof(*made));
    apr_array_header_t *found;
    acl_statement_t *statements;

    if (subject) {
        ACL_TRY(acl_db_statements(
            &found, db,
            ACL_SQL(SELECT_ABOUT
                    " AND kind IN ($2, $3) AND other = $4" IN_ORDER,
                    ACL_TEXT(about), ACL_NUMBER(ACL_KIND_DENY),
                    ACL_NUMBER(ACL_KIND_GRANT), ACL_TEXT(subject)),
            pool));
    }
    else {
        ACL_TRY(select_statements(&found, &made->partial, db, about, pool));
    }
    statements =
        apr_palloc(pool, (apr_size_t)found->nelts * sizeof(*statements));
    for (int i = 0; i < found->nelts; i++) {
        statements[i] = *(const acl_statement_t *)acl_array_at(found, i);
        if (acl_kind_merges(statements[i].kind)) {
            merge(made, &statements[i], pool);
        }
    }
    if (acl_subject_name(about, ACL_USER_PREFIX)) {
        ACL_TRY(acl_store_account_id(&made->account_id, db, about, pool));
    }
    made->statements = statements;
    made->count = found->nelts;
    *record = made;
    return NULL;
}

/* Merging kinds sort first, so a lone one is the first statement. */
static int has_separate_merged(const acl_record_t *record)
{
    return record->merged && record->merged != record->statements;
}

apr_size_t acl_record_size(const acl_record_t *record)
{
    apr_size_t size = 0;

    for (int i = 0; i < record->count; i++) {
        size += sizeof(acl_statement_t)
                + acl_statement_string_size(&record->statements[i]);
    }
    if (has_separate_merged(record)) {
        size +=
            sizeof(acl_statement_t) + acl_statement_string_size(record->merged);
    }
    return size;
}

void acl_record_copy(acl_record_t *copy, const acl_record_t *record,
                     void *space)
{
    int total = record->count + has_separate_merged(record);
    acl_statement_t *statements = space;
    char *strings = (char *)(statements + total);

    for (int i = 0; i < total; i++) {
        statements[i] =
            i < record->count ? record->statements[i] : *record->merged;
        acl_statement_move_strings(&statements[i], &strings);
    }
    *copy = *record;
    copy->statements = statements;
    if (record->merged) {
        copy->merged = &statements[total > record->count ? record->count : 0];
    }
}

acl_error_t *acl_rules_load(const acl_rules_t **rules, acl_db_t *db,
                            apr_pool_t *pool)
{
    apr_array_header_t *statements;
    apr_array_header_t *patterns;

    ACL_TRY(acl_db_statements(&statements, db,
                              ACL_SQL(SELECT_ABOUT " AND kind > $2",
                                      ACL_TEXT(ACL_RULES),
                                      ACL_NUMBER(ACL_KIND_NETWORK)),
                              pool));
    ACL_TRY(acl_networks_load(statements, db));
    ACL_TRY(acl_db_statements(
        &patterns, db,
        ACL_SQL("SELECT " ACL_STATEMENT_COLUMNS
                " FROM statement WHERE about > $1 AND about < $2",
                ACL_TEXT(ACL_PATTERN_PREFIX),
                ACL_TEXT(acl_sql_prefix_end(ACL_PATTERN_PREFIX, pool))),
        pool));
    apr_array_cat(statements, patterns);
    return acl_rules_compile(rules, statements, pool);
}
