/* aclctl group and colleague */
#include "cli/common.h"

#include "manage/edit/subject.h"

typedef acl_error_t *membership_fn(acl_change_t *change, const char *group,
                                   const char *member, apr_pool_t *pool);

static acl_error_t *change_members(acl_cli_t *cli, int is_new,
                                   membership_fn *operation, apr_pool_t *pool)
{
    const char *group = acl_cli_argument(cli, 0);
    acl_change_t *change;

    ACL_TRY(acl_cli_change(&change, cli));
    ACL_TRY(is_new ? acl_group_add(change, group, pool) : NULL);
    for (int i = 1; i < cli->arguments->nelts; i++) {
        const char *member;

        ACL_TRY(acl_cli_subject(&member, acl_cli_argument(cli, i), pool));
        ACL_TRY(operation(change, group, member, pool));
    }
    return acl_cli_commit(cli, change, NULL);
}

static acl_error_t *run_add(acl_cli_t *cli, apr_pool_t *pool)
{
    return change_members(cli, 1, acl_member_add, pool);
}

static acl_error_t *run_join(acl_cli_t *cli, apr_pool_t *pool)
{
    return change_members(cli, 0, acl_member_add, pool);
}

static acl_error_t *run_leave(acl_cli_t *cli, apr_pool_t *pool)
{
    return change_members(cli, 0, acl_member_remove, pool);
}

static acl_error_t *run_remove(acl_cli_t *cli, apr_pool_t *pool)
{
    acl_change_t *change;

    ACL_TRY(acl_cli_change(&change, cli));
    ACL_TRY(acl_group_remove(change, acl_cli_argument(cli, 0), pool));
    return acl_cli_commit(cli, change, NULL);
}

static acl_error_t *read_members(acl_page_t *page, const acl_admin_ctx_t *admin,
                                 const void *group, apr_pool_t *pool)
{
    return acl_members_list(page, admin, group, pool);
}

static acl_error_t *run_members(acl_cli_t *cli, apr_pool_t *pool)
{
    const acl_cli_list_t list = {read_members, acl_cli_argument(cli, 0),
                                 acl_json_member, "subject source line",
                                 "No members."};

    (void)pool;
    return acl_cli_print_list(cli, &list);
}

static acl_error_t *read_groups(acl_page_t *page, const acl_admin_ctx_t *admin,
                                const void *query, apr_pool_t *pool)
{
    (void)query;
    return acl_groups_list(page, admin, pool);
}

static acl_error_t *run_list(acl_cli_t *cli, apr_pool_t *pool)
{
    const acl_cli_list_t list = {read_groups, NULL, acl_json_group,
                                 "group groups sources", "No groups."};

    (void)pool;
    return acl_cli_print_list(cli, &list);
}

/* Colleagues */

static acl_error_t *run_colleague_add(acl_cli_t *cli, apr_pool_t *pool)
{
    apr_array_header_t *lines;
    acl_change_t *change;

    ACL_TRY(acl_cli_statements(&lines, cli, "colleague", "to"));
    ACL_TRY(acl_cli_change(&change, cli));
    for (int i = 0; i < lines->nelts; i++) {
        const acl_statement_t *line = acl_array_at(lines, i);

        ACL_TRY(acl_colleague_add(change, acl_cli_argument(cli, 0), line->role,
                                  line->about, pool));
    }
    return acl_cli_commit(cli, change, NULL);
}

static acl_error_t *remove_colleague(acl_change_t *change, const char *owner,
                                     const char *subject, apr_pool_t *pool)
{
    return acl_colleague_remove(change, owner, NULL, subject, pool);
}

static acl_error_t *run_colleague_remove(acl_cli_t *cli, apr_pool_t *pool)
{
    return change_members(cli, 0, remove_colleague, pool);
}

static acl_error_t *read_colleagues(acl_page_t *page,
                                    const acl_admin_ctx_t *admin,
                                    const void *owner, apr_pool_t *pool)
{
    return acl_colleagues_list(page, admin, owner, pool);
}

static acl_error_t *run_colleague_list(acl_cli_t *cli, apr_pool_t *pool)
{
    const acl_cli_list_t list = {read_colleagues, acl_cli_argument(cli, 0),
                                 acl_json_colleague, "subject role source line",
                                 "No colleagues."};

    (void)pool;
    return acl_cli_print_list(cli, &list);
}

#define ABOUT_MEMBERS "A member is a user's name, user:NAME or group:NAME."

const acl_cli_command_t acl_cli_group_commands[] = {
    {.name = "group add",
     .arguments = "GROUP [MEMBER...]",
     .summary = "Make a group",
     .description = ABOUT_MEMBERS,
     .examples = "group add staff alice bob group:interns",
     .least = 1,
     .most = ACL_CLI_MANY,
     .delegates = 1,
     .run = run_add},
    {.name = "group join",
     .arguments = "GROUP MEMBER...",
     .summary = "Put users or groups into a group",
     .description = ABOUT_MEMBERS,
     .examples = "group join staff carol",
     .least = 2,
     .most = ACL_CLI_MANY,
     .delegates = 1,
     .run = run_join},
    {.name = "group leave",
     .arguments = "GROUP MEMBER...",
     .summary = "Take users or groups out of a group",
     .description = ABOUT_MEMBERS,
     .examples = "group leave staff bob",
     .least = 2,
     .most = ACL_CLI_MANY,
     .delegates = 1,
     .run = run_leave},
    {.name = "group remove",
     .arguments = "GROUP",
     .summary = "Remove a group, and end its grants",
     .examples = "group remove interns",
     .least = 1,
     .most = 1,
     .delegates = 1,
     .run = run_remove},
    {.name = "group members",
     .arguments = "GROUP",
     .summary = "List a group's direct members",
     .examples = "group members staff",
     .options = ACL_CLI_OPTIONS(ACL_CLI_SEARCH_OPTION, ACL_CLI_LIMIT_OPTION),
     .least = 1,
     .most = 1,
     .delegates = 1,
     .run = run_members},
    {.name = "group list",
     .summary = "List the groups",
     .examples = "group list",
     .options = ACL_CLI_OPTIONS(ACL_CLI_SEARCH_OPTION, ACL_CLI_LIMIT_OPTION),
     .delegates = 1,
     .run = run_list},
    {.name = "colleague add",
     .arguments = "USER ROLE to SUBJECT...",
     .summary = "Share all that a user owns, now and later",
     .description = "The subjects get those rights of an owner that ROLE has "
                    "too, except share.",
     .examples = "colleague add alice editor to user:bob group:lab",
     .least = 4,
     .most = ACL_CLI_MANY,
     .delegates = 1,
     .run = run_colleague_add},
    {.name = "colleague remove",
     .arguments = "USER SUBJECT...",
     .summary = "Stop sharing with colleagues",
     .examples = "colleague remove alice user:bob",
     .least = 2,
     .most = ACL_CLI_MANY,
     .delegates = 1,
     .run = run_colleague_remove},
    {.name = "colleague list",
     .arguments = "USER",
     .summary = "List a user's colleagues",
     .examples = "colleague list alice",
     .least = 1,
     .most = 1,
     .delegates = 1,
     .run = run_colleague_list},
    {0}};
