#include "cli/logs/policy_copy.h"

#include <errno.h>
#include <unistd.h>

#include "change/apply.h"
#include "cli/commands/apply.h"
#include "store/backup/backup.h"

/* A view of a copy in memory, so that the real store is neither locked nor
 * changed. It is of FROM, unless that is NULL, with any DRAFT applied. */
static acl_error_t *view_of_copy(acl_view_t **view, acl_store_t *from,
                                 const acl_apply_t *draft, acl_cli_t *cli)
{
    acl_restore_t restore = {.actor = cli->actor.name};
    apr_pool_t *pool = cli->pool;
    acl_change_t *change;
    acl_store_t *copy;

    ACL_TRY(acl_store_open(&copy, ACL_STORE_IN_MEMORY, NULL, pool));
    ACL_TRY(from ? acl_store_restore(copy, from, &restore, pool) : NULL);
    if (draft) {
        ACL_TRY(acl_change_begin(&change, copy, &cli->actor, pool));
        ACL_TRY(acl_apply(change, draft, pool));
        ACL_TRY(acl_change_commit(change, pool));
    }
    ACL_TRY(acl_store_view(view, copy, pool));
    return acl_view_begin_snapshot(*view, pool);
}

acl_error_t *acl_policy_copy(acl_view_t **view, acl_cli_t *cli,
                             const char *file)
{
    acl_apply_t draft = {0};
    acl_store_t *store = NULL;
    acl_policy_t *policy;

    if (file) {
        ACL_TRY(acl_policy_read(&policy, file, acl_cli_option(cli, "encoding"),
                                cli->pool));
        draft.source = acl_cli_source(cli, "", file);
        draft.file = policy->file;
        draft.statements = policy->statements;
    }
    /* A site that is yet to adopt mod_acl has no store. */
    if (strcmp(cli->location, ACL_CLI_DEFAULT_STORE) != 0
        || access(cli->location, F_OK) == 0 || errno != ENOENT) {
        ACL_TRY(acl_cli_store(&store, cli));
    }
    return view_of_copy(view, store, file ? &draft : NULL, cli);
}
