#include "cli/common.h"

#include <stdio.h>

#include <apr_strings.h>

#include "policy/parse.h"
#include "policy/print.h"
#include "util/name.h"
#include "util/path.h"
#include "util/pattern.h"
#include "policy/lint/warnings.h"

acl_error_t *acl_cli_admin_ctx(const acl_admin_ctx_t **admin, acl_cli_t *cli)
{
    acl_view_t *view;

    ACL_TRY(acl_cli_view(&view, cli));
    return acl_admin_ctx_make(admin, view, cli->actor.caller, cli->pool);
}

/* Arguments */

apr_array_header_t *acl_cli_rest(const acl_cli_t *cli, int first)
{
    apr_array_header_t *words = acl_array_make(cli->pool);

    for (int i = first; i < cli->arguments->nelts; i++) {
        acl_array_add(words, acl_cli_argument(cli, i));
    }
    return words;
}

acl_error_t *acl_cli_path(const char **path, const acl_cli_t *cli, int index)
{
    const char *text = acl_cli_argument(cli, index);

    return acl_path_parse(path, text ? text : "/", cli->pool);
}

acl_error_t *acl_cli_path_or_pattern(const char **result, const acl_cli_t *cli,
                                     int index)
{
    const char *text = acl_cli_argument(cli, index);

    return acl_path_or_pattern_parse(result, text ? text : "/", cli->pool);
}

void acl_cli_warn_of_wildcards(const char *about, apr_pool_t *pool)
{
    if (acl_is_path_or_pattern(about) && acl_wildcard_fault(about)) {
        acl_cli_warn("%s %s", acl_path_word(about, pool),
                     acl_wildcard_fault(about));
    }
}

acl_error_t *acl_cli_subject(const char **subject, const char *text,
                             apr_pool_t *pool)
{
    int is_bare = !strchr(text, ':') && !acl_word_is(text, ACL_ANYONE)
                  && !acl_word_is(text, ACL_AUTHENTICATED);

    return acl_subject_parse(
        subject,
        is_bare ? apr_pstrcat(pool, ACL_USER_PREFIX, text, NULL) : text, pool);
}

acl_error_t *acl_cli_statements(apr_array_header_t **statements,
                                const acl_cli_t *cli, const char *keyword,
                                const char *link)
{
    apr_array_header_t *words = acl_array_make(cli->pool);

    if (!acl_word_is(acl_cli_argument(cli, 2), link)) {
        return acl_cli_usage(cli,
                             apr_psprintf(cli->pool,
                                          "expected \"%s\", not \"%s\"", link,
                                          acl_cli_argument(cli, 2)),
                             cli->pool);
    }
    acl_array_add(words, keyword);
    for (int i = 0; i < cli->arguments->nelts; i++) {
        acl_array_add(words, i == 2 ? "to" : acl_cli_argument(cli, i));
    }
    ACL_TRY(acl_policy_parse_words(statements, words, cli->pool));
    if (strcmp(link, "to") == 0) {
        acl_cli_warn_of_wildcards(
            ((const acl_statement_t *)acl_array_at(*statements, 0))->about,
            cli->pool);
    }
    return NULL;
}

/* Changes */

void acl_cli_print_entry(const acl_audit_entry_t *entry, const char *indent,
                         apr_pool_t *pool)
{
    if (entry->before) {
        acl_cli_print("%s- %s", indent,
                      acl_statement_print(entry->before, pool));
    }
    if (entry->after) {
        acl_cli_print("%s+ %s", indent,
                      acl_statement_print(entry->after, pool));
    }
}

static acl_error_t *commit(apr_array_header_t *entries, acl_cli_t *cli,
                           acl_change_t *change)
{
    const acl_audit_query_t query = {.change = change->id};
    apr_array_header_t *newest_first;
    acl_view_t *view;

    ACL_TRY(acl_change_commit(change, cli->pool));
    /* The change is made, so a failure to read it back must not say otherwise.
     */
    if (query.change && !acl_cli_view(&view, cli)
        && !acl_store_audit(&newest_first, view, &query, cli->pool)) {
        while (newest_first->nelts) {
            acl_array_add(entries, *(void **)apr_array_pop(newest_first));
        }
    }
    return NULL;
}

acl_error_t *acl_cli_commit(acl_cli_t *cli, acl_change_t *change, json_t *more)
{
    int wrote = change->added || change->altered || change->removed;
    apr_array_header_t *entries = acl_array_make(cli->pool);
    acl_error_t *error = wrote ? commit(entries, cli, change) : NULL;

    if (!error && cli->json) {
        json_t *result = json_pack(
            "{so so}", "change", wrote ? json_integer(change->id) : json_null(),
            "entries", acl_json_array(entries, acl_json_entry, cli->pool));

        json_object_update(result, more);
        error = acl_cli_print_json(result, cli->pool);
    }
    else if (!error && wrote) {
        acl_cli_print("Change %" APR_INT64_T_FMT ":", change->id);
        for (int i = 0; i < entries->nelts; i++) {
            acl_cli_print_entry(acl_array_at(entries, i), "  ", cli->pool);
        }
    }
    else if (!error) {
        acl_cli_print("That is so already: nothing changed.");
    }
    json_decref(more);
    return error;
}

/* Lists */

acl_error_t *acl_cli_stream_item(json_t *item, apr_int64_t index,
                                 apr_pool_t *pool)
{
    int failed;

    acl_cli_progress_end();
    failed =
        fputs(index ? ",\n  " : "[\n  ", stdout) == EOF
        || json_dumpf(item, stdout, JSON_ENCODE_ANY | JSON_ENSURE_ASCII) != 0;
    json_decref(item);
    return failed ? acl_error(pool, ACL_ERR_SYSTEM, "cannot write the JSON")
                  : NULL;
}

void acl_cli_stream_end(apr_int64_t count)
{
    (void)fputs(count ? "\n]\n" : "[]\n", stdout);
}

/* Only what a table shows, since it holds all of its rows at once. */
static json_t *narrowed(json_t *row, const apr_array_header_t *keys)
{
    json_t *narrow = json_object();

    for (int i = 0; i < keys->nelts; i++) {
        json_t *value = json_object_get(row, acl_array_at(keys, i));

        if (value && !json_is_null(value) && !json_is_false(value)) {
            json_object_set(narrow, acl_array_at(keys, i), value);
        }
    }
    json_decref(row);
    return narrow;
}

typedef struct reading_t {
    const acl_cli_list_t *list;
    const acl_admin_ctx_t *admin;
    acl_page_t page;
    apr_int64_t limit;
    apr_int64_t count;
    json_t *rows; /* or NULL to stream them */
    apr_array_header_t *keys;
} reading_t;

static acl_error_t *read_page(reading_t *reading, apr_pool_t *scratch)
{
    apr_int64_t left = reading->limit - reading->count;

    reading->page.limit = left < ACL_PAGE_MOST ? (int)left : ACL_PAGE_MOST;
    ACL_TRY(reading->list->read(&reading->page, reading->admin,
                                reading->list->query, scratch));
    for (int i = 0; i < reading->page.items->nelts; i++, reading->count++) {
        json_t *row =
            reading->list->form(acl_array_at(reading->page.items, i), scratch);

        if (!reading->rows) {
            ACL_TRY(acl_cli_stream_item(row, reading->count, scratch));
        }
        else if (!row
                 || json_array_append_new(reading->rows,
                                          narrowed(row, reading->keys))
                        != 0) {
            return acl_error(scratch, ACL_ERR_SYSTEM, "out of memory");
        }
    }
    return NULL;
}

static acl_error_t *read_all(reading_t *reading, acl_cli_t *cli)
{
    const char *limit = acl_cli_option(cli, "limit");
    apr_pool_t *scratch;

    reading->page.search = acl_cli_option(cli, "search");
    reading->limit = APR_INT64_MAX;
    ACL_TRY(limit ? acl_cli_number(&reading->limit, "--limit", limit, cli->pool)
                  : NULL);
    ACL_TRY(acl_cli_admin_ctx(&reading->admin, cli));
    apr_pool_create(&scratch, cli->pool);
    do {
        apr_pool_clear(scratch);
        ACL_TRY(read_page(reading, scratch));
        if (reading->page.partial && !reading->page.after) {
            acl_cli_warn("%s", reading->page.partial);
        }
        reading->page.after = apr_pstrdup(cli->pool, reading->page.next);
        if (reading->rows) {
            acl_cli_progress("Reading", reading->count, 0);
        }
    } while (reading->page.after && reading->count < reading->limit);
    return NULL;
}

acl_error_t *acl_cli_print_list(acl_cli_t *cli, const acl_cli_list_t *list)
{
    reading_t reading = {.list = list};
    acl_error_t *error;

    if (cli->json) {
        ACL_TRY(read_all(&reading, cli));
        acl_cli_stream_end(reading.count);
        return NULL;
    }
    ACL_TRY(acl_words_split(&reading.keys, list->keys, cli->pool));
    reading.rows = json_array();
    error = read_all(&reading, cli);
    if (error) {
        json_decref(reading.rows);
        return error;
    }
    return acl_cli_print_table(cli, reading.rows, list->keys, list->empty);
}
