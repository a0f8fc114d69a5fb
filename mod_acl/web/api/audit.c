/* The API: the history, as JSON and for spreadsheets. */
#include <csv.h>

#include <apr_strings.h>

#include "web/api/call.h"

#define BYTE_ORDER_MARK                                                        \
    "\xEF\xBB\xBF" /* or Excel assumes a legacy encoding                       \
                    */

enum { ENTRIES_IN_A_FILE = 50000 };

static const char *const columns[] = {
    "id",   "change", "at",    "actor",  "address", "note",   "action",
    "kind", "about",  "other", "before", "after",   "source", "line"};

static acl_error_t *read_query(acl_audit_query_t *query,
                               const acl_api_call_t *call, apr_pool_t *pool)
{
    const char *resource = acl_api_text(call, "resource");
    const char *subject = acl_api_text(call, "subject");

    *query = (acl_audit_query_t){.change = acl_api_number(call, "change"),
                                 .before_change =
                                     acl_api_number(call, "before_change"),
                                 .names = resource ? resource : subject,
                                 .within = acl_api_text(call, "within"),
                                 .actor = acl_api_text(call, "actor")};
    return resource && subject ? acl_error(pool, ACL_ERR_INVALID,
                                           "give resource or subject, not both")
                               : NULL;
}

static acl_error_t *list_audit(acl_api_call_t *call, apr_pool_t *pool)
{
    acl_audit_query_t query;

    ACL_TRY(read_query(&query, call, pool));
    ACL_TRY(acl_history_list(&call->page, call->admin, &query, pool));
    return acl_api_answer_page(call, acl_json_entry);
}

/* Whether a spreadsheet might take TEXT for a formula. Some spreadsheets also
 * accept the full-width forms of the signs. */
static int could_be_formula(const char *text)
{
    static const char *const signs[] = {"=",      "+",      "-",     "@",
                                        "\t",     "\r",     "\n",    "\uFF1D",
                                        "\uFF0B", "\uFF0D", "\uFF20"};

    text += strspn(text, " ");
    for (int i = 0; i < ACL_COUNT(signs); i++) {
        if (strncmp(text, signs[i], strlen(signs[i])) == 0) {
            return 1;
        }
    }
    return 0;
}

/* A spreadsheet that splits at semicolons ignores the quotes of all cells but
 * the first, so text after one is made harmless as well. */
static const char *as_text(const char *text, apr_pool_t *pool)
{
    char *safe = apr_palloc(pool, strlen(text) * 2 + 1);
    char *end = safe;

    for (const char *at = text; *at; at++) {
        if ((at == text || at[-1] == ';')
            && could_be_formula(at + strspn(at, "\""))) {
            *end++ = '\'';
        }
        *end++ = *at;
    }
    *end = '\0';
    return safe;
}

static const char *make_row(const char *const *texts, apr_pool_t *pool)
{
    apr_array_header_t *cells = acl_array_make(pool);

    for (int i = 0; i < ACL_COUNT(columns); i++) {
        const char *text = as_text(texts[i] ? texts[i] : "", pool);
        apr_size_t size = csv_write(NULL, 0, text, strlen(text));
        char *cell = apr_pcalloc(pool, size + 1);

        csv_write(cell, size, text, strlen(text));
        acl_array_add(cells, cell);
    }
    return apr_pstrcat(pool, apr_array_pstrcat(pool, cells, ','), "\r\n", NULL);
}

/* NULL if memory ran out. */
static const char *entry_row(const acl_audit_entry_t *entry, apr_pool_t *pool)
{
    json_t *object = acl_json_entry(entry, pool);
    const char *texts[ACL_COUNT(columns)];
    const char *row;

    for (int i = 0; i < ACL_COUNT(columns); i++) {
        const json_t *value = json_object_get(object, columns[i]);

        texts[i] = json_is_integer(value)
                       ? apr_psprintf(pool, "%" APR_INT64_T_FMT,
                                      (apr_int64_t)json_integer_value(value))
                       : json_string_value(value);
    }
    row = object ? make_row(texts, pool) : NULL;
    json_decref(object);
    return row;
}

/* Adds one page to ROWS, and moves the call's page on: `limit` is what is
 * left to add, and `after` is NULL at the end. */
static acl_error_t *add_page(apr_array_header_t *rows, acl_api_call_t *call,
                             const acl_audit_query_t *query,
                             apr_pool_t *scratch)
{
    acl_page_t page = {.after = call->page.after,
                       .limit = call->page.limit < ACL_PAGE_MOST
                                    ? call->page.limit
                                    : ACL_PAGE_MOST};

    ACL_TRY(acl_history_list(&page, call->admin, query, scratch));
    for (int i = 0; i < page.items->nelts; i++) {
        const char *row = entry_row(acl_array_at(page.items, i), scratch);

        if (!row) {
            return acl_error(scratch, ACL_ERR_SYSTEM, "out of memory");
        }
        acl_array_add(rows, apr_pstrdup(call->pool, row));
    }
    call->page.limit -= page.items->nelts;
    call->page.after = apr_pstrdup(call->pool, page.next);
    return NULL;
}

static int add_parameter(void *baton, const char *name, const char *value)
{
    apr_array_header_t *parameters = baton;

    acl_array_add(parameters,
                  apr_pstrcat(parameters->pool, name, "=",
                              acl_web_escape(value, parameters->pool), NULL));
    return 1;
}

/* Says where the file goes on, to programs and to whoever reads it. */
static acl_error_t *add_sequel(apr_array_header_t *rows, acl_api_call_t *call,
                               apr_pool_t *pool)
{
    const acl_web_request_t *request = call->request;
    apr_array_header_t *parameters = acl_array_make(pool);
    const char *texts[ACL_COUNT(columns)] = {"more at"};
    apr_table_t *query;

    ACL_TRY(acl_web_query(&query, request));
    apr_table_set(query, "after", call->page.after);
    apr_table_do(add_parameter, parameters, query, NULL);
    texts[1] = apr_pstrcat(pool, request->settings->prefix, request->path, "?",
                           apr_array_pstrcat(pool, parameters, '&'), NULL);
    acl_array_add(rows, make_row(texts, pool));
    apr_table_setn(call->response->headers, "Link",
                   apr_psprintf(pool, "<%s>; rel=\"next\"", texts[1]));
    return NULL;
}

static acl_error_t *export_audit(acl_api_call_t *call, apr_pool_t *pool)
{
    apr_array_header_t *rows = acl_array_make(pool);
    acl_audit_query_t query;
    apr_pool_t *scratch;

    ACL_TRY(read_query(&query, call, pool));
    if (!acl_api_number(call, "limit")) {
        call->page.limit = ENTRIES_IN_A_FILE;
    }
    acl_array_add(rows, BYTE_ORDER_MARK);
    acl_array_add(rows, make_row(columns, pool));
    apr_pool_create(&scratch, pool);
    do {
        apr_pool_clear(scratch);
        ACL_TRY(add_page(rows, call, &query, scratch));
    } while (call->page.after && call->page.limit > 0);
    if (call->page.after) {
        ACL_TRY(add_sequel(rows, call, pool));
    }
    apr_table_setn(call->response->headers, "Content-Disposition",
                   "attachment; filename=\"audit.csv\"");
    acl_web_send(call->response, 200, "text/csv; charset=utf-8",
                 apr_array_pstrcat(pool, rows, 0));
    return NULL;
}

static acl_error_t *undo_change(acl_api_call_t *call, apr_pool_t *pool)
{
    return acl_history_undo(call->change, acl_api_number(call, "change"), pool);
}

const acl_api_operation_t acl_api_audit_operations[] = {
    {"listAudit", ACL_API_NO_POLICY_TXN, list_audit},
    {"exportAudit", ACL_API_NO_POLICY_TXN, export_audit},
    {"undoChange", ACL_API_POLICY_TXN, undo_change},
    {0},
};
