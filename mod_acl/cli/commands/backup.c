/* aclctl backup, restore, verify and migrate */
#include "cli/cli.h"

#include "change/verify.h"
#include "cli/commands/init.h"
#include "credential/credential.h"
#include "store/backup/backup.h"

static void show(const char *what, apr_int64_t done)
{
    acl_cli_progress(what, done, 0);
}

static acl_error_t *run_backup(acl_cli_t *cli, apr_pool_t *pool)
{
    const char *file = acl_cli_argument(cli, 0);
    acl_progress_t progress = {show, 0};
    acl_store_t *store;

    ACL_TRY(acl_cli_store(&store, cli));
    ACL_TRY(acl_store_backup(store, file, &progress, pool));
    return acl_cli_report(
        cli,
        json_pack("{ss sI}", "backup", file, "rows", (json_int_t)progress.rows),
        "Backed up %s to %s.", acl_store_name(store), file);
}

static acl_error_t *run_verify(acl_cli_t *cli, apr_pool_t *pool)
{
    const char *file = acl_cli_argument(cli, 0);
    acl_progress_t progress = {show, 0};
    acl_store_t *store;

    ACL_TRY(file ? acl_store_open_backup(&store, file, pool)
                 : acl_cli_store(&store, cli));
    ACL_TRY(acl_verify(store, &progress, pool));
    return acl_cli_report(cli,
                          json_pack("{ss sI}", "store", acl_store_name(store),
                                    "statements", (json_int_t)progress.rows),
                          "%s is sound: %" APR_INT64_T_FMT " statements.",
                          acl_store_name(store), progress.rows);
}

static acl_error_t *run_restore(acl_cli_t *cli, apr_pool_t *pool)
{
    const char *file = acl_cli_argument(cli, 0);
    acl_restore_t restore = {cli->actor.name,
                             acl_cli_option(cli, "with-tokens") != NULL,
                             {show, 0},
                             0};
    apr_array_header_t *kept = acl_array_make(pool);
    acl_store_access_t access = acl_cli_access(cli, pool);
    acl_progress_t checked = {show, 0};
    acl_store_t *backup;
    acl_store_t *store;

    ACL_TRY(acl_store_open_backup(&backup, file, pool));
    ACL_TRY(acl_verify(backup, &checked, pool));
    ACL_TRY(acl_cli_make_folders(acl_array_make(pool), cli->location, pool));
    ACL_TRY(acl_store_salvage(kept, cli->location, &access, pool));
    for (int i = 0; i < kept->nelts; i++) {
        acl_cli_warn("a damaged file was set aside as %s",
                     (const char *)acl_array_at(kept, i));
    }
    ACL_TRY(acl_cli_store(&store, cli));
    /* What the present policy has ended must stay ended under the old one. A
     * policy that was lost can say nothing, and would end every token. */
    if (kept->nelts == 0) {
        ACL_TRY(acl_credentials_prune(store, NULL, pool));
    }
    ACL_TRY(acl_store_restore(store, backup, &restore, pool));
    ACL_TRY(acl_credentials_prune(store, NULL, pool));
    return acl_cli_report(
        cli,
        json_pack("{ss sI}", "store", acl_store_name(store),
                  "statements_written", (json_int_t)restore.differences),
        "Restored %s from %s: %" APR_INT64_T_FMT " statements written.",
        acl_store_name(store), file, restore.differences);
}

static acl_error_t *run_migrate(acl_cli_t *cli, apr_pool_t *pool)
{
    const char *location = acl_cli_argument(cli, 0);
    acl_store_access_t access = acl_cli_access(cli, pool);
    acl_progress_t checked = {show, 0};
    acl_progress_t copied = {show, 0};
    acl_store_t *from;
    acl_store_t *to;
    acl_error_t *error;

    ACL_TRY(acl_cli_store(&from, cli));
    ACL_TRY(acl_verify(from, &checked, pool));
    error = acl_cli_create_store(location, &access, pool);
    if (error && error->code != ACL_ERR_CONFLICT) {
        return error;
    }
    ACL_TRY(acl_store_open(&to, location, NULL, pool));
    ACL_TRY(acl_store_migrate(to, from, &copied, pool));
    ACL_TRY(acl_store_inspect(to, pool));
    return acl_cli_report(
        cli,
        json_pack("{ss sI}", "store", acl_store_name(to), "rows",
                  (json_int_t)copied.rows),
        "Copied %" APR_INT64_T_FMT
        " rows to %s and verified each. Now point AclStore at it.",
        copied.rows, acl_store_name(to));
}

#define GROUP_OPTION                                                           \
    {                                                                          \
        "group", "NAME", "As for init, if the store has to be made."           \
    }

const acl_cli_command_t acl_cli_backup_commands[] = {
    {.name = "backup",
     .arguments = "FILE",
     .summary = "Copy the store to one file, while it is in use",
     .description = "The file holds the policy, accounts, history, tokens and "
                    "links, but no session. "
                    "It holds password hashes and second factors, so only its "
                    "owner can read it. "
                    "An earlier backup of that name is replaced once the new "
                    "one is whole.",
     .examples = "backup /var/backups/site.db",
     .least = 1,
     .most = 1,
     .run = run_backup},
    {.name = "restore",
     .arguments = "FILE",
     .summary = "Make the policy equal to a backup's",
     .description =
         "Verifies the backup, and restores it in one transaction, which the "
         "next request obeys. "
         "Each difference goes into the history. A store that is missing or "
         "damaged is made anew, "
         "with the backup's history; damaged files are kept beside it.\n"
         "No session, token or link that was ended comes back.",
     .examples = "restore /var/backups/site.db\nrestore /var/backups/site.db "
                 "--with-tokens",
     .options = ACL_CLI_OPTIONS({"with-tokens", NULL,
                                 "Also bring back the backup's tokens and "
                                 "share links, even those revoked since."},
                                GROUP_OPTION),
     .least = 1,
     .most = 1,
     .run = run_restore},
    {.name = "verify",
     .arguments = "[BACKUP]",
     .summary = "Check the store, or a backup, for damage",
     .description =
         "Checks the database's own structure, and every statement. It also "
         "makes an SQLite "
         "store's -wal, -shm and -state files again if they are missing.",
     .examples = "verify\nverify /var/backups/site.db",
     .most = 1,
     .run = run_verify},
    {.name = "migrate",
     .arguments = "DESTINATION",
     .summary = "Copy the whole store to PostgreSQL, or back",
     .description = "Copies policy, history, sessions and tokens to a file or "
                    "a postgresql:// URI, which must be "
                    "new or empty, and reads each row back. The old store is "
                    "left as it is.",
     .examples = "migrate postgresql://acl@db1,db2/site\nmigrate "
                 "/var/lib/mod_acl/site.db --store postgresql://acl@db1/site",
     .options = ACL_CLI_OPTIONS(GROUP_OPTION),
     .least = 1,
     .most = 1,
     .run = run_migrate},
    {0}};
