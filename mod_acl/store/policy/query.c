#include "store/policy/query.h"

#include <apr_strings.h>

#include "store/policy/record.h"
#include "store/sql_builder.h"
#include "util/name.h"

enum { PAGE_SIZE = 500 };

/* A column of the order in which results come. */
typedef struct key_column_t {
    const char *name;
    int fixed; /* by the query */
    acl_value_t after;
} key_column_t;

/* What `about` starts with for every statement of KIND, so that a search by
 * kind need not read all the others. */
static const char *prefix_of_kind(acl_kind_t kind)
{
    if (!kind || kind == ACL_KIND_MEMBER || kind == ACL_KIND_COLLEAGUE) {
        return NULL;
    }
    if (acl_kind_is_rule(kind)) {
        return ACL_RULES;
    }
    if (kind >= ACL_KIND_RESOURCE) {
        return "/";
    }
    return kind == ACL_KIND_GROUP ? ACL_GROUP_PREFIX : ACL_USER_PREFIX;
}

static int reads_by_other(const acl_query_t *query)
{
    return query->other ? *query->other != '\0'
                        : query->other_prefix && *query->other_prefix == '/'
                              && !query->about_prefix;
}

static void add_about(acl_clauses_t *clauses, const acl_query_t *query)
{
    const char *prefix = query->about_prefix;
    const char *start = prefix;

    if (!prefix && !query->about && !reads_by_other(query) && !query->id) {
        prefix = prefix_of_kind(query->kind);
        start = prefix || !query->kind ? prefix : ACL_GROUP_PREFIX;
    }
    acl_clauses_if_text(clauses, " AND about = ?", query->about);
    /* Given two lower bounds, a planner may start each page at the first. */
    if (start
        && (!query->after || reads_by_other(query)
            || strcmp(query->after->about, start) < 0)) {
        acl_clauses_bind(clauses, " AND about >= ?", ACL_TEXT(start));
    }
    if (prefix) {
        acl_clauses_if_text(clauses, " AND about < ?",
                            acl_sql_prefix_end(prefix, clauses->pool));
    }
}

static void add_filters(acl_clauses_t *clauses, const acl_query_t *query)
{
    acl_clauses_if_number(clauses, " AND id = ?", query->id);
    acl_clauses_if_number(clauses, " AND kind = ?", query->kind);
    add_about(clauses, query);
    acl_clauses_if_text(clauses, " AND other = ?", query->other);
    if (reads_by_other(query) && !query->about) {
        acl_clauses_add(clauses,
                        " AND other <> ''"); /* the index's condition */
    }
    if (query->other_prefix) {
        acl_clauses_if_text(clauses, " AND other >= ?", query->other_prefix);
        acl_clauses_if_text(
            clauses, " AND other < ?",
            acl_sql_prefix_end(query->other_prefix, clauses->pool));
    }
    acl_clauses_if_text(clauses, " AND role = ?", query->role);
    acl_clauses_if_text(clauses, " AND source = ?", query->source);
    if (query->search) {
        acl_clauses_bind(
            clauses,
            " AND (lower(about) LIKE ? ESCAPE '!'"
            " OR lower(other) LIKE ? ESCAPE '!'"
            " OR lower(options) LIKE ? ESCAPE '!'",
            ACL_TEXT(acl_sql_containing(query->search, clauses->pool)));
        /* A search must not be a way to spell out a secret. */
        acl_clauses_bind(clauses, " AND kind NOT IN (?,",
                         ACL_NUMBER(ACL_KIND_PASSWORD));
        acl_clauses_bind(clauses, " ?))", ACL_NUMBER(ACL_KIND_FACTOR));
    }
}

static void add_order(acl_clauses_t *clauses, const acl_query_t *query)
{
    static const acl_statement_t start = {0};
    const acl_statement_t *after = query->after ? query->after : &start;
    const key_column_t about = {"about", !!query->about,
                                ACL_TEXT(after->about)};
    const key_column_t kind = {"kind", !!query->kind, ACL_NUMBER(after->kind)};
    const key_column_t other = {"other", !!query->other,
                                ACL_TEXT(after->other)};
    const key_column_t role = {"role", !!query->role, ACL_TEXT(after->role)};
    const key_column_t id = {"id", 0, ACL_NUMBER(after->id)};
    const key_column_t by_about[] = {about, kind, other, id};
    const key_column_t by_other[] = {other, kind, role, about, id};
    const key_column_t *columns = reads_by_other(query) ? by_other : by_about;
    int count = columns == by_other ? ACL_COUNT(by_other) : ACL_COUNT(by_about);
    const char *names = "";
    int first = 0;

    while (columns[first].fixed) {
        first++;
    }
    for (int i = first; i < count; i++) {
        names = apr_pstrcat(clauses->pool, names, i > first ? ", " : "",
                            columns[i].name, NULL);
    }
    if (query->after) {
        acl_clauses_add(clauses, apr_pstrcat(clauses->pool, " AND (", names,
                                             ") > (", NULL));
        for (int i = first; i < count; i++) {
            acl_clauses_bind(clauses, i < count - 1 ? "?, " : "?)",
                             columns[i].after);
        }
    }
    acl_clauses_add(clauses, " ORDER BY ");
    acl_clauses_add(clauses, names);
}

acl_error_t *acl_store_find(apr_array_header_t **statements, acl_view_t *view,
                            const acl_query_t *query, apr_pool_t *pool)
{
    acl_clauses_t clauses = acl_clauses_make(
        "SELECT " ACL_STATEMENT_COLUMNS " FROM statement WHERE TRUE", pool);
    acl_db_t *db;

    add_filters(&clauses, query);
    add_order(&clauses, query);
    acl_clauses_if_number(&clauses, " LIMIT ?", query->limit);
    ACL_TRY(acl_db_of_view(&db, view, pool));
    return acl_db_statements(statements, db, acl_clauses_sql(&clauses), pool);
}

acl_cursor_t *acl_cursor_make(acl_view_t *view, const acl_query_t *query,
                              apr_pool_t *pool)
{
    acl_cursor_t *cursor = apr_pcalloc(pool, sizeof(*cursor));

    cursor->view = view;
    cursor->query = *query;
    cursor->query.limit = PAGE_SIZE;
    apr_pool_create(&cursor->pools[0], pool);
    apr_pool_create(&cursor->pools[1], pool);
    return cursor;
}

acl_error_t *acl_cursor_next(const acl_statement_t **statement,
                             acl_cursor_t *cursor, apr_pool_t *pool)
{
    if (!cursor->page || cursor->index == PAGE_SIZE) {
        /* The page before holds the statement to go on from. */
        apr_pool_t *page_pool = cursor->pools[cursor->pages++ % 2];

        apr_pool_clear(page_pool);
        cursor->index = 0;
        ACL_TRY(acl_error_wrap(pool,
                               acl_store_find(&cursor->page, cursor->view,
                                              &cursor->query, page_pool),
                               NULL));
    }
    *statement = NULL;
    if (cursor->index < cursor->page->nelts) {
        cursor->query.after = *statement =
            acl_array_at(cursor->page, cursor->index++);
    }
    return NULL;
}

static acl_error_t *visit_all(acl_cursor_t *cursor, int limit,
                              acl_statement_fn *visit, void *baton,
                              apr_pool_t *scratch)
{
    const acl_statement_t *statement;

    for (int count = 0; !limit || count < limit; count++) {
        apr_pool_clear(scratch);
        ACL_TRY(acl_cursor_next(&statement, cursor, scratch));
        if (!statement) {
            break;
        }
        ACL_TRY(visit(baton, statement, scratch));
    }
    return NULL;
}

acl_error_t *acl_store_each(acl_view_t *view, const acl_query_t *query,
                            acl_statement_fn *visit, void *baton,
                            apr_pool_t *pool)
{
    apr_pool_t *pages;
    apr_pool_t *scratch;
    acl_error_t *error;

    apr_pool_create(&pages, pool);
    apr_pool_create(&scratch, pages);
    error = visit_all(acl_cursor_make(view, query, pages), query->limit, visit,
                      baton, scratch);
    error = acl_error_wrap(pool, error, NULL);
    apr_pool_destroy(pages);
    return error;
}

acl_error_t *acl_store_subjects(apr_array_header_t **subjects, acl_view_t *view,
                                const char *prefix, apr_pool_t *pool)
{
    acl_db_t *db;

    ACL_TRY(acl_db_of_view(&db, view, pool));
    return acl_db_strings(
        subjects, db,
        ACL_SQL("SELECT about FROM statement WHERE about > $1 AND about < $2"
                " UNION SELECT other FROM statement"
                " WHERE other > $1 AND other < $2 AND other <> ''",
                ACL_TEXT(prefix), ACL_TEXT(acl_sql_prefix_end(prefix, pool))),
        pool);
}

acl_error_t *acl_store_sources(apr_array_header_t **sources, acl_view_t *view,
                               apr_pool_t *pool)
{
    acl_db_t *db;

    ACL_TRY(acl_db_of_view(&db, view, pool));
    ACL_TRY(acl_db_rows(
        sources, db,
        ACL_PLAIN_SQL("SELECT name, file, applied FROM source ORDER BY name"),
        pool));
    for (int i = 0; i < (*sources)->nelts; i++) {
        const acl_value_t *row = acl_array_at(*sources, i);
        const acl_source_t source = {row[0].text, row[1].text, row[2].number};

        APR_ARRAY_IDX(*sources, i, void *) =
            apr_pmemdup(pool, &source, sizeof(source));
    }
    return NULL;
}
