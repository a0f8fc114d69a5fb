/* aclctl log, undo and source list */
#include "cli/common.h"

#include <apr_strings.h>

#include "store/policy/query.h"
#include "util/name.h"
#include "util/path.h"
#include "util/pattern.h"

static acl_error_t *read_query(acl_audit_query_t *query, const acl_cli_t *cli,
                               apr_pool_t *pool)
{
    const char *change = acl_cli_option(cli, "change");
    const char *named = acl_cli_argument(cli, 0);
    int below = acl_cli_option(cli, "below") != NULL;

    *query = (acl_audit_query_t){.actor = acl_cli_option(cli, "by")};
    ACL_TRY(change ? acl_cli_number(&query->change, "--change", change, pool)
                   : NULL);
    if (named && acl_is_pattern(named) && !below) {
        return acl_cli_path_or_pattern(&query->names, cli, 0);
    }
    if (named && *named == '/') {
        return acl_cli_path(below ? &query->within : &query->names, cli, 0);
    }
    if (below) {
        return acl_cli_usage(cli, "--below needs a path", pool);
    }
    return named ? acl_cli_subject(&query->names, named, pool) : NULL;
}

static acl_error_t *read_entries(acl_page_t *page, const acl_admin_ctx_t *admin,
                                 const void *query, apr_pool_t *pool)
{
    return acl_history_list(page, admin, query, pool);
}

static void print_entries(const apr_array_header_t *entries,
                          apr_int64_t *last_change, apr_pool_t *pool)
{
    for (int i = 0; i < entries->nelts; i++) {
        const acl_audit_entry_t *entry = acl_array_at(entries, i);
        int has_address = strcmp(entry->address, "-") != 0;

        if (entry->change != *last_change) {
            acl_cli_print("Change %" APR_INT64_T_FMT " at %s by %s%s%s: %s",
                          entry->change, acl_time_print(entry->at, pool),
                          entry->actor, has_address ? " from " : "",
                          has_address ? entry->address : "", entry->note);
            *last_change = entry->change;
        }
        acl_cli_print_entry(entry, "  ", pool);
    }
}

static acl_error_t *run_log(acl_cli_t *cli, apr_pool_t *pool)
{
    acl_audit_query_t query;
    const acl_cli_list_t list = {read_entries, &query, acl_json_entry, NULL,
                                 NULL};
    const char *limit = acl_cli_option(cli, "limit");
    const acl_admin_ctx_t *admin;
    apr_int64_t left = APR_INT64_MAX;
    apr_int64_t last_change = 0;
    acl_page_t page = {0};
    apr_pool_t *scratch;

    ACL_TRY(read_query(&query, cli, pool));
    if (cli->json) {
        return acl_cli_print_list(cli, &list);
    }
    ACL_TRY(limit ? acl_cli_number(&left, "--limit", limit, pool) : NULL);
    ACL_TRY(acl_cli_admin_ctx(&admin, cli));
    apr_pool_create(&scratch, pool);
    do {
        apr_pool_clear(scratch);
        page.limit = left < ACL_PAGE_MOST ? (int)left : ACL_PAGE_MOST;
        ACL_TRY(acl_history_list(&page, admin, &query, scratch));
        print_entries(page.items, &last_change, scratch);
        page.after = apr_pstrdup(pool, page.next);
        left -= page.items->nelts;
    } while (page.after && left > 0);
    if (!last_change) {
        acl_cli_print("No changes.");
    }
    return NULL;
}

static acl_error_t *run_undo(acl_cli_t *cli, apr_pool_t *pool)
{
    acl_change_t *change;
    apr_int64_t id;

    ACL_TRY(acl_cli_number(&id, "a change's number", acl_cli_argument(cli, 0),
                           pool));
    if (!acl_cli_option(cli, "note")) {
        cli->actor.note = apr_psprintf(pool, "undo %" APR_INT64_T_FMT, id);
    }
    ACL_TRY(acl_cli_change(&change, cli));
    ACL_TRY(acl_history_undo(change, id, pool));
    return acl_cli_commit(cli, change, NULL);
}

static json_t *source_json(const void *item, apr_pool_t *pool)
{
    const acl_source_t *source = item;

    return json_pack("{so so so}", "source", acl_json_text(source->name, pool),
                     "file", acl_json_text(source->file, pool), "applied",
                     acl_json_time(source->applied, pool));
}

static acl_error_t *run_sources(acl_cli_t *cli, apr_pool_t *pool)
{
    apr_array_header_t *sources;
    acl_view_t *view;

    ACL_TRY(acl_cli_view(&view, cli));
    ACL_TRY(acl_store_sources(&sources, view, pool));
    return acl_cli_print_table(cli, acl_json_array(sources, source_json, pool),
                               "source file applied",
                               "No policy file has been applied.");
}

const acl_cli_command_t acl_cli_log_commands[] = {
    {.name = "log",
     .arguments = "[PATH|USER|SUBJECT]",
     .summary = "Show who changed what, newest first",
     .description = "Shows each change that names the resource, user or group, "
                    "or else all of them, as the policy lines "
                    "before (-) and after (+).",
     .examples = "log /docs --below\n"
                 "log alice\n"
                 "log --by bob --limit 20",
     .options = ACL_CLI_OPTIONS(
         {"below", NULL, "Also what lies below PATH."},
         {"by", "USER", "Only the changes that USER made."},
         {"change", "N", "Only that change."}, ACL_CLI_LIMIT_OPTION),
     .most = 1,
     .delegates = 1,
     .run = run_log},
    {.name = "undo",
     .arguments = "CHANGE",
     .summary = "Do the opposite of a change",
     .description = "CHANGE is its number in the log. This meets the same "
                    "checks as doing it by hand, and is refused if what the "
                    "change touched has changed since. The past stays: a grant "
                    "that it made is closed, and one that it closed "
                    "is granted anew.\n"
                    "To undo an apply or an import, apply the earlier file. "
                    "Passwords cannot be brought back.",
     .examples = "undo 17",
     .least = 1,
     .most = 1,
     .delegates = 1,
     .run = run_undo},
    {.name = "source list",
     .summary = "List the policy files and imports that were applied",
     .description = "To take away all that a source states, apply an empty "
                    "file under its name.",
     .examples = "source list",
     .run = run_sources},
    {0}};
