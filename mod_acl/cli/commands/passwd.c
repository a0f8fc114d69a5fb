/* aclctl passwd, aclctl invite, aclctl factor */
#include "cli/commands/passwd.h"

#include "authn/password.h"
#include "cli/common_credentials.h"
#include "credential/account.h"
#include "credential/totp.h"
#include "manage/edit/subject.h"
#include "util/name.h"

/* Begins a change to USER's credentials, if the actor may make it. */
static acl_error_t *begin_for(acl_change_t **change, acl_account_t *account,
                              acl_cli_t *cli, const char *user,
                              apr_pool_t *pool)
{
    ACL_TRY(acl_cli_change(change, cli));
    ACL_TRY(acl_account_read(account, (*change)->view, user, pool));
    return cli->actor.caller
               ? acl_user_require_manager(acl_admin_ctx_of(*change), user, pool)
               : NULL;
}

static acl_error_t *adopt_upgrades(acl_cli_t *cli, apr_pool_t *pool)
{
    acl_store_t *store;
    int count;

    ACL_TRY(acl_cli_need_admin_ctx(cli, NULL, pool));
    ACL_TRY(acl_cli_store(&store, cli));
    ACL_TRY(acl_password_adopt_upgrades(&count, store, &cli->actor, pool));
    return acl_cli_report(cli, json_pack("{si}", "upgraded", count),
                          "Replaced %d weak hash%s.", count,
                          count == 1 ? "" : "es");
}

static acl_error_t *remove_password(acl_cli_t *cli, const char *user,
                                    apr_pool_t *pool)
{
    acl_change_t *change;
    acl_account_t account;

    ACL_TRY(begin_for(&change, &account, cli, user, pool));
    ACL_TRY(acl_password_put(change, user, NULL, pool));
    ACL_TRY(acl_change_commit(change, pool));
    return acl_cli_report(cli, json_pack("{ss}", "user", user),
                          "%s has no password now.", user);
}

/* GENERATED is the password, or NULL to ask for one. */
static acl_error_t *set_password(acl_cli_t *cli, const char *user,
                                 const char *generated, apr_pool_t *pool)
{
    acl_change_t *change;
    acl_account_t account;
    acl_store_t *store;
    const char *hash;
    json_t *result;

    /* A wrong store or actor should show before anyone has typed. */
    ACL_TRY(acl_cli_store(&store, cli));
    ACL_TRY(acl_account_read_now(&account, store, user, pool));
    ACL_TRY(acl_cli_need_admin_ctx(cli, user, pool));
    ACL_TRY(generated ? acl_password_prepare(&hash, user, generated, pool)
                      : acl_cli_ask_password(&hash, user, pool));
    ACL_TRY(begin_for(&change, &account, cli, user, pool));
    if (!account.statement) {
        ACL_TRY(acl_user_add(change, user, NULL, pool));
    }
    ACL_TRY(acl_password_put(change, user, hash, pool));
    ACL_TRY(acl_change_commit(change, pool));
    result = json_pack("{ss sb ss*}", "user", user, "created",
                       !account.statement, "password", generated);
    if (generated) {
        return acl_cli_report(cli, result, "%s", generated);
    }
    return acl_cli_report(
        cli, result,
        account.statement ? "Set the password of %s, and ended any sessions."
                          : "Made the account %s, and set its password.",
        user);
}

static acl_error_t *run_passwd(acl_cli_t *cli, apr_pool_t *pool)
{
    const char *user = acl_cli_argument(cli, 0);
    int upgrade = acl_cli_option(cli, "upgrade") != NULL;
    int generate = acl_cli_option(cli, "generate") != NULL;
    int remove = acl_cli_option(cli, "remove") != NULL;

    if (upgrade + generate + remove > 1) {
        return acl_cli_usage(cli, "give at most one of its options", pool);
    }
    if (upgrade == (user != NULL)) {
        return acl_cli_usage(cli, "give a user or --upgrade", pool);
    }
    if (upgrade) {
        return adopt_upgrades(cli, pool);
    }
    ACL_TRY(acl_name_check("user", user, pool));
    if (remove) {
        return remove_password(cli, user, pool);
    }
    return set_password(cli, user,
                        generate ? acl_password_generate(pool) : NULL, pool);
}

static acl_error_t *run_invite(acl_cli_t *cli, apr_pool_t *pool)
{
    acl_credential_params_t params = {.user = acl_cli_argument(cli, 0)};
    acl_issued_t issued;
    acl_store_t *store;

    ACL_TRY(acl_cli_read_credential_params(&params, cli, pool));
    ACL_TRY(acl_cli_store(&store, cli));
    ACL_TRY(acl_credential_issue(&issued, store, &cli->actor,
                                 ACL_CREDENTIAL_INVITATION, &params, pool));
    return acl_cli_print_issued(cli, &issued, ACL_INVITATION_URL, pool);
}

static acl_error_t *run_factor_reset(acl_cli_t *cli, apr_pool_t *pool)
{
    const char *user = acl_cli_argument(cli, 0);
    acl_change_t *change;
    acl_account_t account;

    ACL_TRY(acl_name_check("user", user, pool));
    ACL_TRY(begin_for(&change, &account, cli, user, pool));
    ACL_TRY(acl_factor_put(change, user, NULL, pool));
    ACL_TRY(acl_change_commit(change, pool));
    return acl_cli_report(
        cli,
        json_pack("{ss sb}", "user", user, "removed", account.factor != NULL),
        account.factor
            ? "Removed the second factor of %s, and ended any sessions."
            : "%s has no second factor.",
        user);
}

const acl_cli_command_t acl_cli_passwd_commands[] = {
    {.name = "passwd",
     .arguments = "[USER]",
     .summary = "Set a user's password",
     .description =
         "Asks twice on a terminal, and otherwise reads one line of standard "
         "input. It needs 8 characters, and must not be a common one. A user "
         "who has no account gets one. The user's sessions end.",
     .examples = "passwd alice\npasswd bob --generate\npasswd --upgrade",
     .options = ACL_CLI_OPTIONS(
         {"generate", NULL, "Make up a password, and print it."},
         {"remove", NULL, "Leave the account without a password."},
         {"upgrade", NULL,
          "Replace imported hashes by the stronger ones that a server made at "
          "logins, but could not write to a read-only policy."}),
     .most = 1,
     .delegates = 1,
     .run = run_passwd},
    {.name = "invite",
     .arguments = "USER",
     .summary = "Make a one-time link for choosing a password",
     .description = "It serves a new account and a forgotten password alike, "
                    "and replaces any earlier link. The server must be able to "
                    "write the policy.",
     .examples = "invite alice --url https://example.org/_acl",
     .options = ACL_CLI_OPTIONS(
         {"until", "TIME",
          "When it ends. The default is in 3 days, or in an hour for an "
          "account that has a password."},
         ACL_CLI_URL_OPTION),
     .least = 1,
     .most = 1,
     .delegates = 1,
     .run = run_invite},
    {.name = "factor reset",
     .arguments = "USER",
     .summary = "Remove a second factor that was lost",
     .examples = "factor reset alice",
     .least = 1,
     .most = 1,
     .delegates = 1,
     .run = run_factor_reset},
    {0}};
