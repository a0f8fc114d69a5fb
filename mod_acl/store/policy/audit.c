#include "store/policy/audit.h"

#include <stdlib.h>

#include "store/policy/record.h"
#include "store/policy/revision.h"
#include "store/sql_builder.h"
#include "util/name.h"

enum {
    OLD_OPTIONS = 7,
    NEW_OPTIONS,
    ENTRY,
    CHANGESET,
    MADE,
    ACTOR,
    ADDRESS,
    NOTE
};

/* SQLite takes a CROSS JOIN as the order in which to read. */
static const char head[] =
    "SELECT about, kind, other, statement, role, source, line, old_options,"
    " new_options, entry, changeset, made, actor, address, note"
    " FROM audit CROSS JOIN changeset WHERE changeset.id = audit.changeset";

static acl_error_t *read_side(const acl_statement_t **side,
                              const acl_value_t *row, int column,
                              apr_pool_t *pool)
{
    acl_statement_t *statement = NULL;

    if (row[column].text) {
        ACL_TRY(
            acl_statement_from_row(&statement, row, row[column].text, pool));
    }
    *side = statement;
    return NULL;
}

/* Adds the entries that match QUERY and the clause NAMING, if any. */
static acl_error_t *add_entries(apr_array_header_t *entries, acl_db_t *db,
                                const acl_audit_query_t *query,
                                const char *naming, apr_pool_t *pool)
{
    acl_clauses_t clauses = acl_clauses_make(head, pool);
    apr_array_header_t *rows;

    acl_clauses_if_text(&clauses, naming, query->names);
    acl_clauses_if_number(&clauses, " AND audit.changeset = ?", query->change);
    acl_clauses_if_number(&clauses, " AND entry < ?", query->before_id);
    acl_clauses_if_number(
        &clauses,
        " AND entry < (SELECT min(entry) FROM audit WHERE changeset = ?)",
        query->before_change);
    acl_clauses_if_text(&clauses, " AND lower(actor) = ?",
                        query->actor ? acl_name_fold(query->actor, pool)
                                     : NULL);
    if (query->within && !query->within[1]) {
        /* Every path: reading newest first beats sorting them all. */
        acl_clauses_bind(&clauses, " AND kind >= ?",
                         ACL_NUMBER(ACL_KIND_RESOURCE));
    }
    else if (query->within) {
        const char *below = acl_sql_below(query->within, pool);

        acl_clauses_bind(&clauses, " AND (about = ?", ACL_TEXT(query->within));
        acl_clauses_bind(&clauses, " OR about > ?", ACL_TEXT(below));
        acl_clauses_bind(&clauses, " AND about < ?)",
                         ACL_TEXT(acl_sql_prefix_end(below, pool)));
    }
    acl_clauses_add(&clauses, " ORDER BY entry DESC");
    acl_clauses_if_number(&clauses, " LIMIT ?", query->limit);
    ACL_TRY(acl_db_rows(&rows, db, acl_clauses_sql(&clauses), pool));
    for (int i = 0; i < rows->nelts; i++) {
        const acl_value_t *row = acl_array_at(rows, i);
        acl_audit_entry_t *entry = apr_palloc(pool, sizeof(*entry));

        *entry = (acl_audit_entry_t){.id = row[ENTRY].number,
                                     .change = row[CHANGESET].number,
                                     .at = row[MADE].number,
                                     .actor = row[ACTOR].text,
                                     .address = row[ADDRESS].text,
                                     .note = row[NOTE].text};
        ACL_TRY(read_side(&entry->before, row, OLD_OPTIONS, pool));
        ACL_TRY(read_side(&entry->after, row, NEW_OPTIONS, pool));
        acl_array_add(entries, entry);
    }
    return NULL;
}

static int newest_first(const void *left_item, const void *right_item)
{
    apr_int64_t left = (*(const acl_audit_entry_t *const *)left_item)->id;
    apr_int64_t right = (*(const acl_audit_entry_t *const *)right_item)->id;

    return (left < right) - (left > right);
}

acl_error_t *acl_store_audit(apr_array_header_t **entries, acl_view_t *view,
                             const acl_audit_query_t *query, apr_pool_t *pool)
{
    acl_db_t *db;

    *entries = acl_array_make(pool);
    ACL_TRY(acl_db_of_view(&db, view, pool));
    ACL_TRY(add_entries(*entries, db, query, " AND about = ?", pool));
    if (query->names) {
        /* Two queries, since each can then stop early along its own index. */
        ACL_TRY(add_entries(*entries, db, query,
                            " AND other = ? AND other <> '' AND other <> about",
                            pool));
        qsort((*entries)->elts, (apr_size_t)(*entries)->nelts, sizeof(void *),
              newest_first);
    }
    if (query->limit && (*entries)->nelts > query->limit) {
        (*entries)->nelts = query->limit;
    }
    return NULL;
}

acl_error_t *acl_store_audit_mark(acl_audit_mark_t *mark, acl_view_t *view,
                                  apr_pool_t *pool)
{
    acl_revision_t revision;
    acl_counters_t counters;
    acl_db_t *db;

    ACL_TRY(acl_db_of_view(&db, view, pool));
    ACL_TRY(acl_revision_latest(&revision, &counters, db, pool));
    *mark =
        (acl_audit_mark_t){revision.generation, revision.nonce, counters.entry};
    return NULL;
}

acl_error_t *acl_store_changed_since(apr_array_header_t **abouts,
                                     acl_view_t *view,
                                     const acl_audit_mark_t *mark,
                                     const char *source, apr_pool_t *pool)
{
    const acl_value_t *row;
    acl_db_t *db;

    *abouts = NULL;
    ACL_TRY(acl_db_of_view(&db, view, pool));
    ACL_TRY(acl_db_row(
        &row, db,
        ACL_SQL(
            "SELECT nonce FROM revision WHERE generation = $1 AND nonce = $2",
            ACL_NUMBER(mark->generation), ACL_NUMBER(mark->nonce)),
        pool));
    return row ? acl_db_strings(
               abouts, db,
               ACL_SQL(
                   "SELECT about FROM audit WHERE entry > $1 AND source = $2",
                   ACL_NUMBER(mark->last_entry), ACL_TEXT(source)),
               pool)
               : NULL;
}
