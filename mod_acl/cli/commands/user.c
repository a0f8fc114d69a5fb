/* aclctl user */
#include "cli/common.h"

#include "authn/password.h"
#include "cli/commands/passwd.h"
#include "manage/edit/subject.h"
#include "store/policy/scan.h"
#include "util/name.h"

static acl_error_t *join_groups(acl_cli_t *cli, acl_change_t *change,
                                apr_pool_t *pool)
{
    const apr_array_header_t *groups = acl_cli_option_list(cli, "group", pool);
    const char *user =
        acl_subject_make(ACL_USER_PREFIX, acl_cli_argument(cli, 0), pool);

    for (int i = 0; i < groups->nelts; i++) {
        const char *name = acl_array_at(groups, i);
        const acl_query_t query = {
            .kind = ACL_KIND_GROUP,
            .about = acl_subject_make(ACL_GROUP_PREFIX, name, pool)};
        const acl_statement_t *group;

        ACL_TRY(acl_scan_first(&group, change->view, &query, pool));
        ACL_TRY(group ? NULL : acl_group_add(change, name, pool));
        ACL_TRY(acl_member_add(change, name, user, pool));
    }
    return NULL;
}

static acl_error_t *add_user(acl_change_t **change, acl_cli_t *cli,
                             const char *hash, apr_pool_t *pool)
{
    const char *name = acl_cli_argument(cli, 0);

    ACL_TRY(acl_cli_change(change, cli));
    ACL_TRY(acl_user_add(*change, name, acl_cli_rest(cli, 1), pool));
    ACL_TRY(hash ? acl_password_put(*change, name, hash, pool) : NULL);
    return join_groups(cli, *change, pool);
}

static acl_error_t *run_add(acl_cli_t *cli, apr_pool_t *pool)
{
    acl_change_t *change;
    const char *hash;

    ACL_TRY(add_user(&change, cli, NULL, pool));
    if (acl_cli_option(cli, "password")) {
        /* Nobody should type in vain, nor hold the store's lock meanwhile. */
        acl_change_abandon(change);
        ACL_TRY(acl_cli_ask_password(&hash, acl_cli_argument(cli, 0), pool));
        ACL_TRY(add_user(&change, cli, hash, pool));
    }
    return acl_cli_commit(cli, change, NULL);
}

static acl_error_t *edit_user(acl_cli_t *cli, const char *option,
                              apr_pool_t *pool)
{
    apr_array_header_t *options = acl_cli_rest(cli, 1);
    acl_change_t *change;

    if (option) {
        acl_array_add(options, option);
    }
    ACL_TRY(acl_cli_change(&change, cli));
    ACL_TRY(acl_user_edit(change, acl_cli_argument(cli, 0), options, pool));
    return acl_cli_commit(cli, change, NULL);
}

static acl_error_t *run_edit(acl_cli_t *cli, apr_pool_t *pool)
{
    return edit_user(cli, NULL, pool);
}

static acl_error_t *run_disable(acl_cli_t *cli, apr_pool_t *pool)
{
    return edit_user(cli, "disabled=yes", pool);
}

static acl_error_t *run_enable(acl_cli_t *cli, apr_pool_t *pool)
{
    return edit_user(cli, "disabled=no", pool);
}

static acl_error_t *run_remove(acl_cli_t *cli, apr_pool_t *pool)
{
    acl_change_t *change;

    ACL_TRY(acl_cli_change(&change, cli));
    ACL_TRY(acl_user_remove(change, acl_cli_argument(cli, 0), pool));
    return acl_cli_commit(cli, change, NULL);
}

static acl_error_t *run_show(acl_cli_t *cli, apr_pool_t *pool)
{
    const acl_admin_ctx_t *admin;
    const acl_subject_info_t *user;

    ACL_TRY(acl_cli_admin_ctx(&admin, cli));
    ACL_TRY(acl_user_get(&user, admin, acl_cli_argument(cli, 0), pool));
    return acl_cli_print_fields(
        cli, acl_json_user(user, pool),
        "user name email groups net from until disabled has_account "
        "has_password has_factor sources");
}

static acl_error_t *read_users(acl_page_t *page, const acl_admin_ctx_t *admin,
                               const void *query, apr_pool_t *pool)
{
    (void)query;
    return acl_users_list(page, admin, pool);
}

static acl_error_t *run_list(acl_cli_t *cli, apr_pool_t *pool)
{
    const acl_cli_list_t list = {read_users, NULL, acl_json_user,
                                 "user name email groups net until disabled "
                                 "has_password has_factor sources",
                                 "No users."};

    (void)pool;
    return acl_cli_print_list(cli, &list);
}

#define USER_OPTIONS                                                           \
    "[name=TEXT] [email=ADDRESS] [net=NETWORK] [from=TIME] [until=TIME] "      \
    "[disabled=yes]"

const acl_cli_command_t acl_cli_user_commands[] = {
    {.name = "user add",
     .arguments = "NAME " USER_OPTIONS,
     .summary = "Make an account",
     .description = "Users who log in through another module, such as LDAP, "
                    "need none. An account that is disabled, out of "
                    "date or outside its net= counts as not logged in.",
     .examples = "user add alice --password --group staff\n"
                 "user add bob 'name=Bob Adeyemi' until=2030-06-30",
     .options = ACL_CLI_OPTIONS(
         {"password", NULL,
          "Ask for a password, or read it from standard input."},
         {"group", "NAME...",
          "Join this group, which is made if it is missing. May be repeated."}),
     .least = 1,
     .most = ACL_CLI_MANY,
     .delegates = 1,
     .run = run_add},
    {.name = "user edit",
     .arguments = "NAME " USER_OPTIONS,
     .summary = "Change an account",
     .description = "An empty value takes the option away. What a policy file "
                    "states must be changed there.",
     .examples = "user edit bob email=bob@example.org until=",
     .least = 2,
     .most = ACL_CLI_MANY,
     .delegates = 1,
     .run = run_edit},
    {.name = "user disable",
     .arguments = "NAME",
     .summary = "Shut a user out at once, keeping their grants",
     .description = "Their sessions and tokens end. This also works for a user "
                    "from another module, once the policy names them.",
     .examples = "user disable bob",
     .least = 1,
     .most = 1,
     .delegates = 1,
     .run = run_disable},
    {.name = "user enable",
     .arguments = "NAME",
     .summary = "Let a disabled user in again",
     .examples = "user enable bob",
     .least = 1,
     .most = 1,
     .delegates = 1,
     .run = run_enable},
    {.name = "user remove",
     .arguments = "NAME",
     .summary = "Remove an account and all that it was given",
     .description = "Its sessions, tokens, grants, memberships and colleague "
                    "lines end, so that a new account of that name "
                    "starts with nothing. The last owner of a resource can be "
                    "disabled, but not removed.",
     .examples = "user remove bob",
     .least = 1,
     .most = 1,
     .delegates = 1,
     .run = run_remove},
    {.name = "user show",
     .arguments = "NAME",
     .summary = "Show an account",
     .examples = "user show alice",
     .least = 1,
     .most = 1,
     .delegates = 1,
     .run = run_show},
    {.name = "user list",
     .summary = "List the accounts",
     .examples = "user list --search example.org",
     .options = ACL_CLI_OPTIONS(ACL_CLI_SEARCH_OPTION, ACL_CLI_LIMIT_OPTION),
     .delegates = 1,
     .run = run_list},
    {0}};
