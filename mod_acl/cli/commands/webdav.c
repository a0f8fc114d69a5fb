/* aclctl webdav: finishing what a crash has left sealed */
#include "cli/cli.h"

#include "manage/dav/operation.h"
#include "manage/read/json.h"
#include "store/policy/audit.h"

static json_t *seal_json(const void *item, apr_pool_t *pool)
{
    const acl_audit_entry_t *entry = item;

    return json_pack("{sI so so so so}", "change", (json_int_t)entry->change,
                     "path", acl_json_path(entry->after->about, pool), "since",
                     acl_json_time(entry->at, pool), "actor",
                     acl_json_text(entry->actor, pool), "request",
                     acl_json_text(entry->note, pool));
}

static acl_error_t *run_list(acl_cli_t *cli, apr_pool_t *pool)
{
    apr_array_header_t *entries;
    acl_view_t *view;

    ACL_TRY(acl_cli_view(&view, cli));
    ACL_TRY(acl_tree_seals(&entries, view, pool));
    return acl_cli_print_table(cli, acl_json_array(entries, seal_json, pool),
                               "change path since actor request",
                               "Nothing is sealed.");
}

static acl_error_t *finish(acl_cli_t *cli,
                           acl_error_t *(*end)(acl_dav_txn_t *, apr_pool_t *),
                           apr_pool_t *pool)
{
    acl_dav_txn_t *txn;
    acl_store_t *store;
    apr_int64_t id;

    ACL_TRY(acl_cli_number(&id, "a change's number", acl_cli_argument(cli, 0),
                           pool));
    ACL_TRY(acl_cli_store(&store, cli));
    ACL_TRY(acl_dav_txn_recall(&txn, store, &cli->actor, id, pool));
    ACL_TRY(end(txn, pool));
    return acl_cli_report(cli, json_pack("{sI}", "unsealed", (json_int_t)id),
                          "Lifted the seals of change %" APR_INT64_T_FMT ".",
                          id);
}

static acl_error_t *run_confirm(acl_cli_t *cli, apr_pool_t *pool)
{
    return finish(cli, acl_dav_txn_confirm, pool);
}

static acl_error_t *run_revert(acl_cli_t *cli, apr_pool_t *pool)
{
    return finish(cli, acl_dav_txn_revert, pool);
}

const acl_cli_command_t acl_cli_webdav_commands[] = {
    {.name = "webdav list",
     .summary = "Show paths that a WebDAV request has left sealed",
     .description =
         "Paths are closed to everyone while their content is moved "
         "or deleted, and stay so if the server dies meanwhile. Look "
         "at the content, then confirm or revert the change.",
     .examples = "webdav list",
     .run = run_list},
    {.name = "webdav confirm",
     .arguments = "CHANGE",
     .summary = "Unseal: the content has moved or gone",
     .examples = "webdav confirm 17",
     .least = 1,
     .most = 1,
     .run = run_confirm},
    {.name = "webdav revert",
     .arguments = "CHANGE",
     .summary = "Unseal: the content is where it was",
     .description = "Puts the policy back as it was before the request.",
     .examples = "webdav revert 17",
     .least = 1,
     .most = 1,
     .run = run_revert},
    {0}};
