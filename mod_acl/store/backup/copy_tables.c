#include "store/backup/copy_tables.h"

#include <apr_strings.h>

#include "store/sql_builder.h"
#include "store/state/credentials.h"
#include "store/state/revocation.h"

enum { PAGE_SIZE = 1000 };

typedef struct table_t {
    acl_part_t part;
    int columns;
    const char *name;
    const char *key; /* its first columns */
    acl_copy_t copied_up_to;
} table_t;

/* Every table of store/schema.c but `revocation`, whose mark is renewed. */
static const table_t tables[] = {
    {ACL_PART_POLICY, 8, "statement", "about, kind, other, id",
     ACL_COPY_NO_SESSIONS},
    {ACL_PART_POLICY, 2, "registered", "path", ACL_COPY_NO_SESSIONS},
    {ACL_PART_POLICY, 1, "global_role", "name", ACL_COPY_NO_SESSIONS},
    {ACL_PART_POLICY, 3, "account_key", "name, about, statement",
     ACL_COPY_NO_SESSIONS},
    {ACL_PART_POLICY, 3, "source", "name", ACL_COPY_NO_SESSIONS},
    {ACL_PART_POLICY, 5, "revision", "generation", ACL_COPY_NO_SESSIONS},
    {ACL_PART_POLICY, 5, "changeset", "id", ACL_COPY_NO_SESSIONS},
    {ACL_PART_POLICY, 11, "audit", "entry", ACL_COPY_NO_SESSIONS},
    {ACL_PART_POLICY, 2, "account", "subject", ACL_COPY_NO_SESSIONS},
    {ACL_PART_STATE, 20, "credential", "id", ACL_COPY_ADD_TOKENS},
    {ACL_PART_STATE, 3, "directory_groups", "account, source",
     ACL_COPY_ADD_TOKENS},
    {ACL_PART_STATE, 7, "credential_event", "id", ACL_COPY_ADD_HISTORY},
    {ACL_PART_STATE, 3, "spent_code", "factor, code", ACL_COPY_ADD_HISTORY},
    {ACL_PART_STATE, 3, "parked_hash", "account", ACL_COPY_ADD_HISTORY},
    {ACL_PART_STATE, 5, "throttle", "account, address", ACL_COPY_ALL},
    {ACL_PART_STATE, 2, "sealing_key", "purpose", ACL_COPY_ALL},
};

typedef struct copier_t {
    acl_db_t *to;
    acl_db_t *from;
    acl_copy_t what;
    const table_t *table;
    acl_progress_t *progress;
} copier_t;

int acl_copy_column_count(const char *table)
{
    for (int i = 0; i < ACL_COUNT(tables); i++) {
        if (strcmp(tables[i].name, table) == 0) {
            return tables[i].columns;
        }
    }
    return 0;
}

static int replaces(const copier_t *copier)
{
    return copier->what <= ACL_COPY_NO_SESSIONS;
}

static void bind_row(acl_clauses_t *clauses, const acl_value_t *row, int count)
{
    for (int i = 0; i < count; i++) {
        acl_clauses_bind(clauses, i == 0 ? "(?" : ", ?", row[i]);
    }
    acl_clauses_add(clauses, ")");
}

/* Selects the page after the row LAST, which is NULL for the first. */
static acl_sql_t page_after(const copier_t *copier, const acl_value_t *last,
                            apr_pool_t *pool)
{
    const table_t *table = copier->table;
    acl_clauses_t clauses = acl_clauses_make(
        apr_pstrcat(pool, "SELECT * FROM ", table->name, " WHERE TRUE", NULL),
        pool);
    int key_columns = 1;

    for (const char *at = table->key; *at; at++) {
        key_columns += *at == ',';
    }
    if (last) {
        acl_clauses_add(&clauses,
                        apr_pstrcat(pool, " AND (", table->key, ") > ", NULL));
        bind_row(&clauses, last, key_columns);
    }
    if (copier->what != ACL_COPY_ALL
        && strcmp(table->name, "credential") == 0) {
        acl_clauses_bind(&clauses, " AND kind + 0 IN (?",
                         ACL_NUMBER(ACL_CREDENTIAL_TOKEN));
        acl_clauses_bind(&clauses, ", ?",
                         ACL_NUMBER(ACL_CREDENTIAL_APPLICATION));
        acl_clauses_bind(&clauses, ", ?)", ACL_NUMBER(ACL_CREDENTIAL_LINK));
    }
    acl_clauses_add(&clauses, apr_psprintf(pool, " ORDER BY %s LIMIT %d",
                                           table->key, PAGE_SIZE));
    return acl_clauses_sql(&clauses);
}

static acl_error_t *insert_page(const copier_t *copier,
                                const apr_array_header_t *rows,
                                apr_pool_t *pool)
{
    acl_row_t row = {copier->table->name,
                     replaces(copier) ? NULL : "ON CONFLICT DO NOTHING", NULL,
                     copier->table->columns};

    for (int i = 0; i < rows->nelts; i++) {
        row.values = acl_array_at(rows, i);
        ACL_TRY(acl_db_insert(copier->to, row, pool));
    }
    return NULL;
}

static int are_equal(const acl_value_t *left, const acl_value_t *right,
                     int columns)
{
    for (int i = 0; i < columns; i++) {
        if (left[i].type != right[i].type || left[i].number != right[i].number
            || (left[i].text && strcmp(left[i].text, right[i].text) != 0)) {
            return 0;
        }
    }
    return 1;
}

static acl_error_t *read_back(const copier_t *copier, acl_sql_t page,
                              const apr_array_header_t *rows, apr_pool_t *pool)
{
    apr_array_header_t *copies;
    int equal;

    ACL_TRY(acl_db_rows(&copies, copier->to, page, pool));
    equal = copies->nelts == rows->nelts;
    for (int i = 0; equal && i < rows->nelts; i++) {
        equal = are_equal(acl_array_at(rows, i), acl_array_at(copies, i),
                          copier->table->columns);
    }
    return equal
               ? NULL
               : acl_error(pool, ACL_ERR_STORE,
                           "the copy of the table %s differs from the original",
                           copier->table->name);
}

/* Rows are read by position, and the source may have been tampered with. Both
 * databases refuse a union of different widths. */
static acl_error_t *check_width(const copier_t *copier, apr_pool_t *pool)
{
    const char *name = copier->table->name;
    const char *sql = apr_pstrcat(pool, "SELECT * FROM ", name,
                                  " WHERE FALSE UNION ALL SELECT NULL", NULL);

    for (int i = 1; i < copier->table->columns; i++) {
        sql = apr_pstrcat(pool, sql, ", NULL", NULL);
    }
    return acl_error_wrap(
        pool, acl_db_run(NULL, copier->from, ACL_PLAIN_SQL(sql), pool),
        apr_pstrcat(pool, "cannot copy the table ", name, NULL));
}

static acl_error_t *copy_table(const copier_t *copier, apr_pool_t *pool)
{
    acl_progress_t *progress = copier->progress;
    const acl_value_t *last = NULL;
    apr_pool_t *pages[2]; /* LAST lies in the one that is not being filled */

    ACL_TRY(check_width(copier, pool));
    apr_pool_create(&pages[0], pool);
    apr_pool_create(&pages[1], pool);
    for (int turn = 0; turn == 0 || last; turn++) {
        apr_pool_t *page_pool = pages[turn % 2];
        apr_array_header_t *rows;
        acl_sql_t page;

        apr_pool_clear(page_pool);
        page = page_after(copier, last, page_pool);
        ACL_TRY(acl_db_rows(&rows, copier->from, page, page_pool));
        ACL_TRY(insert_page(copier, rows, page_pool));
        if (replaces(copier)) {
            ACL_TRY(read_back(copier, page, rows, page_pool));
        }
        last =
            rows->nelts == PAGE_SIZE ? acl_array_at(rows, PAGE_SIZE - 1) : NULL;
        progress->rows += rows->nelts;
        if (progress->report) {
            progress->report("Copying", progress->rows);
        }
    }
    return NULL;
}

acl_error_t *acl_copy_part(acl_db_t *to, acl_db_t *from, acl_part_t part,
                           acl_copy_t what, acl_progress_t *progress,
                           apr_pool_t *pool)
{
    for (int i = 0; i < ACL_COUNT(tables); i++) {
        const copier_t copier = {to, from, what, &tables[i], progress};

        if (tables[i].part != part || what > tables[i].copied_up_to) {
            continue;
        }
        if (replaces(&copier)) {
            ACL_TRY(acl_db_run(NULL, to,
                               ACL_PLAIN_SQL(apr_pstrcat(pool, "DELETE FROM ",
                                                         tables[i].name, NULL)),
                               pool));
        }
        ACL_TRY(copy_table(&copier, pool));
    }
    return part == ACL_PART_STATE ? acl_store_revoke(to, pool) : NULL;
}
