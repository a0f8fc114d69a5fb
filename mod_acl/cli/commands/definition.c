/* aclctl role, network and type */
#include "cli/common.h"

#include "manage/edit/definition.h"
#include "util/name.h"

typedef acl_error_t *put_fn(acl_change_t *change, const char *name,
                            const apr_array_header_t *words, apr_pool_t *pool);
typedef acl_error_t *remove_fn(acl_change_t *change, const char *name,
                               apr_pool_t *pool);

/* Each of the three has the same commands, which find it by their name. */
typedef struct noun_t {
    acl_kind_t kind;
    put_fn *put;
    remove_fn *remove;
    const char *keys;
    const char *empty;
} noun_t;

static const noun_t *noun_of(const acl_cli_t *cli)
{
    static const noun_t nouns[] = {
        {ACL_KIND_ROLE, acl_role_put, acl_role_remove,
         "name rights built_in source line", "No roles."},
        {ACL_KIND_NETWORK, acl_network_put, acl_network_remove,
         "name ranges sources", "No networks."},
        {ACL_KIND_TYPE, acl_type_put, acl_type_remove,
         "name secured part_of creator defaults sources",
         "No type has switches."}};
    const noun_t *noun = nouns;

    while (
        noun < nouns + ACL_COUNT(nouns) - 1
        && !acl_subject_name(cli->command->name, acl_kind_name(noun->kind))) {
        noun++;
    }
    return noun;
}

/* Strict ones make the change fail. */
static acl_error_t *warn_of_role(acl_change_t *change, const char *name,
                                 apr_pool_t *pool)
{
    const acl_rules_t *rules;
    const acl_role_t *role;

    ACL_TRY(acl_view_rules(&rules, change->view, pool));
    role = acl_rules_role(rules, acl_name_fold(name, pool));
    for (int i = 0; role && i < rules->role_checks->nelts; i++) {
        const acl_role_check_t *check = acl_array_at(rules->role_checks, i);
        const char *fault = acl_role_check_fault(check, role, pool);

        if (fault && !check->strict) {
            acl_cli_warn("%s", fault);
        }
    }
    return NULL;
}

static acl_error_t *run_set(acl_cli_t *cli, apr_pool_t *pool)
{
    const char *name = acl_cli_argument(cli, 0);
    acl_change_t *change;

    ACL_TRY(acl_cli_change(&change, cli));
    ACL_TRY(noun_of(cli)->put(change, name, acl_cli_rest(cli, 1), pool));
    ACL_TRY(noun_of(cli)->kind == ACL_KIND_ROLE
                ? warn_of_role(change, name, pool)
                : NULL);
    return acl_cli_commit(cli, change, NULL);
}

static acl_error_t *run_remove(acl_cli_t *cli, apr_pool_t *pool)
{
    acl_change_t *change;

    ACL_TRY(acl_cli_change(&change, cli));
    ACL_TRY(noun_of(cli)->remove(change, acl_cli_argument(cli, 0), pool));
    return acl_cli_commit(cli, change, NULL);
}

/* A table leaves out a column of nothing but false, which matters here. */
static json_t *with_switches_spelt(json_t *types)
{
    static const char *const keys[] = {"secured", "part_of"};

    for (size_t i = 0; i < json_array_size(types); i++) {
        for (int j = 0; j < ACL_COUNT(keys); j++) {
            if (json_is_false(
                    json_object_get(json_array_get(types, i), keys[j]))) {
                json_object_set_new(json_array_get(types, i), keys[j],
                                    json_string("no"));
            }
        }
    }
    return types;
}

static acl_error_t *run_list(acl_cli_t *cli, apr_pool_t *pool)
{
    const noun_t *noun = noun_of(cli);
    const acl_admin_ctx_t *admin;
    const acl_rules_t *rules;
    json_t *rows;

    ACL_TRY(acl_cli_admin_ctx(&admin, cli));
    ACL_TRY(acl_definitions_get(&rules, admin, noun->kind, pool));
    rows = acl_json_definitions(rules, noun->kind, pool);
    return acl_cli_print_table(cli,
                               cli->json ? rows : with_switches_spelt(rows),
                               noun->keys, noun->empty);
}

const acl_cli_command_t acl_cli_definition_commands[] = {
    {.name = "role set",
     .arguments = "NAME RIGHT[@self|@below|@global]...",
     .summary = "Make a role, or give it other rights",
     .description = "Every grant of the role follows at once. Any built-in "
                    "role but admin can be redefined.",
     .examples = "role set curator view edit publish\n"
                 "role set doorman manage_users read_logs@below",
     .least = 2,
     .most = ACL_CLI_MANY,
     .delegates = 1,
     .run = run_set},
    {.name = "role remove",
     .arguments = "NAME",
     .summary = "Remove a role that nothing uses",
     .description = "A built-in role gets its own rights back.",
     .examples = "role remove curator",
     .least = 1,
     .most = 1,
     .delegates = 1,
     .run = run_remove},
    {.name = "role list",
     .summary = "List the roles and their rights",
     .examples = "role list",
     .delegates = 1,
     .run = run_list},
    {.name = "network set",
     .arguments = "NAME RANGE...",
     .summary = "Make a network, or give it other ranges",
     .description = "A range is an address, CIDR, FIRST-LAST, or an IPv4 "
                    "pattern such as 10.1.0-5.*. Give all of them, "
                    "with any that a policy file states.",
     .examples = "network set campus 10.0.0.0/8 2001:db8::/32",
     .least = 2,
     .most = ACL_CLI_MANY,
     .delegates = 1,
     .run = run_set},
    {.name = "network remove",
     .arguments = "NAME",
     .summary = "Remove a network that nothing uses",
     .examples = "network remove campus",
     .least = 1,
     .most = 1,
     .delegates = 1,
     .run = run_remove},
    {.name = "network list",
     .summary = "List the networks and their ranges",
     .examples = "network list",
     .delegates = 1,
     .run = run_list},
    {.name = "type set",
     .arguments = "NAME [secured=yes|no] [part-of=yes|no] [creator=ROLE] "
                  "[default=ROLE:SUBJECT]...",
     .summary = "Set the switches of a type of resource",
     .description = "Options that are not named stay as they are, and an empty "
                    "creator= or default= takes it away.",
     .examples = "type set sample creator=owner default=viewer:group:lab\n"
                 "type set sample secured=no",
     .least = 1,
     .most = ACL_CLI_MANY,
     .delegates = 1,
     .run = run_set},
    {.name = "type remove",
     .arguments = "NAME",
     .summary = "Drop the switches that were set by hand",
     .examples = "type remove sample",
     .least = 1,
     .most = 1,
     .delegates = 1,
     .run = run_remove},
    {.name = "type list",
     .summary = "List the types and their switches",
     .examples = "type list",
     .delegates = 1,
     .run = run_list},
    {0}};
