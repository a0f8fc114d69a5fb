/* aclctl token, aclctl share-link */
#include "cli/common_credentials.h"

#include "util/path.h"

static acl_error_t *run_create(acl_cli_t *cli, apr_pool_t *pool)
{
    acl_credential_params_t params = {.label = acl_cli_argument(cli, 0),
                                      .user = acl_cli_option(cli, "user"),
                                      .mfa =
                                          acl_cli_option(cli, "mfa") != NULL};
    int is_application = acl_cli_option(cli, "application") != NULL;
    acl_issued_t issued;
    acl_store_t *store;

    ACL_TRY(acl_cli_read_credential_params(&params, cli, pool));
    if (is_application ? params.user || params.actions || params.mfa
                       : !params.user) {
        return acl_cli_usage(cli,
                             "give --user, or else --application without "
                             "--actions and --mfa",
                             pool);
    }
    ACL_TRY(acl_cli_store(&store, cli));
    ACL_TRY(acl_credential_issue(&issued, store, &cli->actor,
                                 is_application ? ACL_CREDENTIAL_APPLICATION
                                                : ACL_CREDENTIAL_TOKEN,
                                 &params, pool));
    if (params.mfa && !*issued.credential->factor) {
        acl_cli_warn("%s has no second factor, so --mfa has no effect",
                     params.user);
    }
    return acl_cli_print_issued(cli, &issued, NULL, pool);
}

static acl_error_t *run_list(acl_cli_t *cli, apr_pool_t *pool)
{
    acl_credential_query_t query = {.kind = ACL_CREDENTIAL_TOKEN,
                                    .user = acl_cli_argument(cli, 0)};

    return acl_cli_list_credentials(
        cli, &query, "id kind user name path actions mfa used until", pool);
}

static acl_error_t *run_revoke(acl_cli_t *cli, apr_pool_t *pool)
{
    return acl_cli_end_chosen(cli, ACL_CREDENTIAL_TOKEN, pool);
}

static acl_error_t *run_link_create(acl_cli_t *cli, apr_pool_t *pool)
{
    acl_credential_params_t params = {.label = acl_cli_option(cli, "name"),
                                      .target = acl_cli_option(cli, "target")};
    acl_issued_t issued;
    acl_store_t *store;

    if (!cli->actor.caller) {
        return acl_cli_usage(cli, "say with --as whose access the link shares",
                             pool);
    }
    ACL_TRY(acl_cli_read_credential_params(&params, cli, pool));
    ACL_TRY(acl_path_parse_as_spelled(&params.path, acl_cli_argument(cli, 0),
                                      pool));
    ACL_TRY(acl_cli_store(&store, cli));
    ACL_TRY(acl_credential_issue(&issued, store, &cli->actor,
                                 ACL_CREDENTIAL_LINK, &params, pool));
    return acl_cli_print_issued(cli, &issued, ACL_LINK_URL, pool);
}

static acl_error_t *run_link_list(acl_cli_t *cli, apr_pool_t *pool)
{
    acl_credential_query_t query = {.kind = ACL_CREDENTIAL_LINK};

    if (acl_cli_argument(cli, 0)) {
        ACL_TRY(acl_path_parse(&query.within, acl_cli_argument(cli, 0), pool));
    }
    return acl_cli_list_credentials(cli, &query, "id path user name until",
                                    pool);
}

static acl_error_t *run_link_revoke(acl_cli_t *cli, apr_pool_t *pool)
{
    return acl_cli_end_chosen(cli, ACL_CREDENTIAL_LINK, pool);
}

const acl_cli_command_t acl_cli_token_commands[] = {
    {.name = "token create",
     .arguments = "NAME",
     .summary = "Make a token for a script or an application",
     .description =
         "A user's token gives that user's access, or a part of it. Send it as "
         "\"Authorization: Bearer TOKEN\", or as the password of Basic.\n"
         "An application's token is for the PHP helper. It gives no access of "
         "its own, but lets the application act for its current visitor.",
     .examples =
         "token create backup --user alice --path /data --actions view\n"
         "token create shop --application --path /orders",
     .options = ACL_CLI_OPTIONS(
         {"user", "NAME", "Whose access it gives."},
         {"application", NULL, "Make it for an application."},
         {"path", "PATH", "Confine it to this resource and those below."},
         {"actions", "LIST", "Confine it to these actions, joined by commas."},
         {"mfa", NULL, "Let it count as the user's second factor."},
         {"until", "TIME",
          "When it ends. The default is in 90 days, or in 5 years for an "
          "application."}),
     .least = 1,
     .most = 1,
     .delegates = 1,
     .run = run_create},
    {.name = "token list",
     .arguments = "[USER]",
     .summary = "Show tokens, and when they were last used",
     .examples = "token list\ntoken list alice",
     .most = 1,
     .delegates = 1,
     .run = run_list},
    {.name = "token revoke",
     .arguments = "[ID]",
     .summary = "End a token",
     .examples = "token revoke 5f2c9a0e41b7d366\ntoken revoke --user alice",
     .options = ACL_CLI_OPTIONS({"user", "NAME", "All of this user's tokens."},
                                {"all", NULL, "All users' tokens."}),
     .most = 1,
     .delegates = 1,
     .run = run_revoke},
    {.name = "share-link create",
     .arguments = "PATH",
     .summary = "Make a link that lets its holder view a subtree",
     .description = "The user of --as is its maker. It works wherever, and for "
                    "as long as, the maker may both view and share.",
     .examples = "share-link create /reports/2027 --as alice "
                 "--url https://example.org/_acl",
     .options = ACL_CLI_OPTIONS(
         {"name", "TEXT", "What to call it in lists."},
         {"target", "URL", "The page that it opens; the default is PATH."},
         {"until", "TIME", "When it ends. The default is in 30 days."},
         ACL_CLI_URL_OPTION),
     .least = 1,
     .most = 1,
     .delegates = 1,
     .run = run_link_create},
    {.name = "share-link list",
     .arguments = "[PATH]",
     .summary = "Show the share links at or below a path",
     .examples = "share-link list /reports",
     .most = 1,
     .delegates = 1,
     .run = run_link_list},
    {.name = "share-link revoke",
     .arguments = "[ID]",
     .summary = "End a share link",
     .examples = "share-link revoke 5f2c9a0e41b7d366",
     .options = ACL_CLI_OPTIONS({"user", "NAME", "All that this user made."},
                                {"all", NULL, "Every share link."}),
     .most = 1,
     .delegates = 1,
     .run = run_link_revoke},
    {0}};
