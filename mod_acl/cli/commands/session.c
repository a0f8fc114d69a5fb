/* aclctl session, aclctl throttle */
#include "cli/common_credentials.h"

#include "authn/throttle.h"

enum { DEFAULT_EVENTS = 50, MOST_EVENTS = 100000 };

static acl_error_t *run_list(acl_cli_t *cli, apr_pool_t *pool)
{
    acl_credential_query_t query = {.kind = ACL_CREDENTIAL_SESSION,
                                    .user = acl_cli_argument(cli, 0)};

    return acl_cli_list_credentials(
        cli, &query, "id user mfa address created used agent", pool);
}

static acl_error_t *run_end(acl_cli_t *cli, apr_pool_t *pool)
{
    return acl_cli_end_chosen(cli, ACL_CREDENTIAL_SESSION, pool);
}

static acl_error_t *run_log(acl_cli_t *cli, apr_pool_t *pool)
{
    acl_event_query_t query = {.user = acl_cli_argument(cli, 0)};
    const char *wanted = acl_cli_option(cli, "limit");
    apr_int64_t limit = DEFAULT_EVENTS;
    apr_array_header_t *events;
    acl_store_t *store;
    json_t *rows;

    if (wanted) {
        ACL_TRY(acl_cli_number(&limit, "--limit", wanted, pool));
    }
    query.limit = limit < MOST_EVENTS ? (int)limit : MOST_EVENTS;
    ACL_TRY(acl_cli_store(&store, cli));
    ACL_TRY(
        acl_credential_events_find(&events, store, &cli->actor, &query, pool));
    rows = json_array();
    for (int i = 0; i < events->nelts; i++) {
        const acl_credential_event_t *event = acl_array_at(events, i);

        json_array_append_new(
            rows,
            json_pack("{ss ss ss ss ss}", "at", acl_time_print(event->at, pool),
                      "actor", event->actor, "address", event->address, "user",
                      event->user, "what", event->what));
    }
    return acl_cli_print_table(cli, rows, "at actor address user what",
                               "Nothing has happened.");
}

static acl_error_t *run_lift(acl_cli_t *cli, apr_pool_t *pool)
{
    const char *user = acl_cli_argument(cli, 0);
    const char *from = acl_cli_option(cli, "address");
    acl_address_t address;
    acl_store_t *store;
    int lifted;

    if (!user == !from) {
        return acl_cli_usage(cli, "give a user or --address", pool);
    }
    if (from) {
        ACL_TRY(acl_address_parse(&address, from, pool));
    }
    ACL_TRY(acl_cli_need_admin_ctx(cli, user, pool));
    ACL_TRY(acl_cli_store(&store, cli));
    ACL_TRY(acl_throttle_lift(&lifted, store, &cli->actor, user,
                              from ? &address : NULL, pool));
    return acl_cli_report(cli, json_pack("{sb}", "lifted", lifted),
                          lifted ? "Forgot the failed logins of %s."
                                 : "No failed logins count against %s.",
                          user ? user : from);
}

const acl_cli_command_t acl_cli_session_commands[] = {
    {.name = "session list",
     .arguments = "[USER]",
     .summary = "Show who is logged in",
     .examples = "session list\nsession list alice",
     .most = 1,
     .delegates = 1,
     .run = run_list},
    {.name = "session end",
     .arguments = "[ID]",
     .summary = "Log out one session, one user or everyone",
     .description = "It holds from the next request, on every server.",
     .examples = "session end 5f2c9a0e41b7d366\nsession end --user alice",
     .options =
         ACL_CLI_OPTIONS({"user", "NAME", "All of this user's sessions."},
                         {"all", NULL, "Everyone's sessions."}),
     .most = 1,
     .delegates = 1,
     .run = run_end},
    {.name = "session log",
     .arguments = "[USER]",
     .summary = "Show who made or ended sessions, tokens and links",
     .description = "Newest first, for the last 400 days. Logins and logouts "
                    "are in the server's error log instead.",
     .examples = "session log alice",
     .options = ACL_CLI_OPTIONS({"limit", "N", "How many; the default is 50."}),
     .most = 1,
     .delegates = 1,
     .run = run_log},
    {.name = "throttle lift",
     .arguments = "[USER]",
     .summary = "Forget the failed logins of a user or an address",
     .examples = "throttle lift alice\nthrottle lift --address 192.0.2.7",
     .options = ACL_CLI_OPTIONS(
         {"address", "ADDRESS", "Those from this address, for any user."}),
     .most = 1,
     .delegates = 1,
     .run = run_lift},
    {0}};
