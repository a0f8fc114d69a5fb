/* aclctl resource */
#include "cli/common.h"

#include <apr_strings.h>

#include "manage/edit/resource.h"
#include "store/policy/query.h"
#include "util/name.h"
#include "util/path.h"
#include "util/pattern.h"

static acl_error_t *add_link(apr_array_header_t *links, const char *text,
                             apr_pool_t *pool)
{
    return *text ? acl_path_parse(apr_array_push(links), text, pool) : NULL;
}

/* Reads the options of a resource line, where an empty one takes away. */
static acl_error_t *read_edit(acl_resource_edit_t *edit, const acl_cli_t *cli,
                              apr_pool_t *pool)
{
    acl_statement_t *given =
        acl_statement_make(ACL_KIND_RESOURCE, "/", NULL, NULL, pool);
    apr_array_header_t *links = acl_array_make(pool);

    *edit = (acl_resource_edit_t){0};
    for (int i = 1; i < cli->arguments->nelts; i++) {
        const char *word = acl_cli_argument(cli, i);
        const char *target = acl_word_option(word, "part-of");

        if (target) {
            edit->links = links;
            ACL_TRY(add_link(links, target, pool));
        }
        else if (acl_word_is(word, "type=") || acl_word_is(word, "status=")) {
            *(acl_word_is(word, "type=") ? &edit->type : &edit->status) = "";
        }
        else {
            ACL_TRY(acl_statement_set_option(given, word, pool));
        }
    }
    edit->type = given->type ? given->type : edit->type;
    edit->status = given->status ? given->status : edit->status;
    edit->inherit = given->inherit;
    return NULL;
}

static acl_error_t *begin(acl_change_t **change, const char **path,
                          acl_resource_edit_t *edit, acl_cli_t *cli)
{
    ACL_TRY(acl_cli_path_or_pattern(path, cli, 0));
    ACL_TRY(edit ? read_edit(edit, cli, cli->pool) : NULL);
    return acl_cli_change(change, cli);
}

static acl_error_t *run_set(acl_cli_t *cli, apr_pool_t *pool)
{
    acl_resource_edit_t edit;
    acl_change_t *change;
    const char *path;

    ACL_TRY(begin(&change, &path, &edit, cli));
    acl_cli_warn_of_wildcards(path, pool);
    ACL_TRY(acl_resource_edit(change, path, &edit, pool));
    return acl_cli_commit(cli, change, NULL);
}

static acl_error_t *run_create(acl_cli_t *cli, apr_pool_t *pool)
{
    const char *owner = acl_cli_option(cli, "owner");
    acl_resource_edit_t edit;
    acl_change_t *change;
    const char *path;

    ACL_TRY(owner ? acl_cli_subject(&owner, owner, pool) : NULL);
    ACL_TRY(begin(&change, &path, &edit, cli));
    if (acl_is_pattern(path)) {
        return acl_cli_usage(cli, "for a pattern, use \"resource set\"", pool);
    }
    ACL_TRY(acl_resource_create(change, path, &edit, owner, pool));
    return acl_cli_commit(cli, change, NULL);
}

/* Adds the arguments to the resource's links, or takes them away. */
static acl_error_t *relink(acl_cli_t *cli, int adds, apr_pool_t *pool)
{
    apr_array_header_t *named = acl_array_make(pool);
    apr_array_header_t *links = acl_array_make(pool);
    const acl_resource_edit_t edit = {.links = links};
    acl_query_t query = {.kind = ACL_KIND_LINK};
    apr_array_header_t *present;
    acl_change_t *change;

    for (int i = 1; i < cli->arguments->nelts; i++) {
        ACL_TRY(acl_cli_path(apr_array_push(named), cli, i));
    }
    ACL_TRY(begin(&change, &query.about, NULL, cli));
    ACL_TRY(acl_store_find(&present, change->view, &query, pool));
    for (int i = 0; i < present->nelts; i++) {
        const acl_statement_t *link = acl_array_at(present, i);

        if (!acl_array_has(named, link->other)) {
            acl_array_add(links, link->other);
        }
    }
    if (adds) {
        apr_array_cat(links, named);
    }
    ACL_TRY(acl_resource_edit(change, query.about, &edit, pool));
    if (!adds && present->nelts - links->nelts < named->nelts) {
        return acl_error(pool, ACL_ERR_NOT_FOUND, "%s has no such link",
                         acl_path_print(query.about, pool));
    }
    return acl_cli_commit(cli, change, NULL);
}

static acl_error_t *run_link(acl_cli_t *cli, apr_pool_t *pool)
{
    return relink(cli, 1, pool);
}

static acl_error_t *run_unlink(acl_cli_t *cli, apr_pool_t *pool)
{
    return relink(cli, 0, pool);
}

static acl_error_t *run_remove(acl_cli_t *cli, apr_pool_t *pool)
{
    acl_change_t *change;
    const char *path;

    ACL_TRY(begin(&change, &path, NULL, cli));
    ACL_TRY(acl_resource_remove(change, path, pool));
    return acl_cli_commit(cli, change, NULL);
}

static acl_error_t *run_show(acl_cli_t *cli, apr_pool_t *pool)
{
    const acl_admin_ctx_t *admin;
    const acl_resource_info_t *info;
    const char *path;

    ACL_TRY(acl_cli_path_or_pattern(&path, cli, 0));
    ACL_TRY(acl_cli_admin_ctx(&admin, cli));
    ACL_TRY(acl_resource_get(&info, admin, path, pool));
    return acl_cli_print_fields(
        cli, acl_json_resource(info, pool),
        "path registered type own_type status own_status inherit links "
        "judged_as sources roles");
}

static acl_error_t *read_below(acl_page_t *page, const acl_admin_ctx_t *admin,
                               const void *top, apr_pool_t *pool)
{
    return acl_resources_list(page, admin, top, pool);
}

static acl_error_t *read_children(acl_page_t *page,
                                  const acl_admin_ctx_t *admin, const void *top,
                                  apr_pool_t *pool)
{
    return acl_resources_children(page, admin, top, pool);
}

/* A table leaves false out, and here it is false that matters. */
static json_t *table_row(const void *item, apr_pool_t *pool)
{
    const acl_resource_info_t *info = item;
    json_t *row = acl_json_resource(info, pool);

    json_object_set_new(row, "inherit",
                        info->inherits ? json_null() : json_string("no"));
    return row;
}

static acl_error_t *run_list(acl_cli_t *cli, apr_pool_t *pool)
{
    int children = acl_cli_option(cli, "children") != NULL;
    acl_cli_list_t list = {children ? read_children : read_below, NULL,
                           cli->json ? acl_json_resource : table_row,
                           "path type status inherit links sources",
                           "No resources."};
    const char *top;

    if (children && acl_cli_option(cli, "search")) {
        return acl_cli_usage(cli, "--children and --search do not go together",
                             pool);
    }
    ACL_TRY(acl_cli_path(&top, cli, 0));
    list.query = top;
    return acl_cli_print_list(cli, &list);
}

#define RESOURCE_OPTIONS                                                       \
    "[type=TYPE] [status=STATUS] [inherit=yes|no] [part-of=PATH]..."

const acl_cli_command_t acl_cli_resource_commands[] = {
    {.name = "resource set",
     .arguments = "PATH " RESOURCE_OPTIONS,
     .summary = "Register a resource, or change it",
     .description = "An empty value takes the option away. The part-of= that "
                    "are given replace all of its links. What a policy "
                    "file states must be changed there.",
     .examples = "resource set /private inherit=no\n"
                 "resource set 'glob:/home/*/private' inherit=no\n"
                 "resource set /samples/7 status=public",
     .least = 1,
     .most = ACL_CLI_MANY,
     .delegates = 1,
     .run = run_set},
    {.name = "resource create",
     .arguments = "PATH " RESOURCE_OPTIONS,
     .summary = "Register a new resource as an application would",
     .description = "Makes the default grants of its type, and gives the "
                    "type's creator role to the user of --as, who needs "
                    "only the right create. A path that is in use is refused.",
     .examples = "--as alice resource create /samples/8 part-of=/studies/2",
     .options = ACL_CLI_OPTIONS(
         {"owner", "SUBJECT", "Who takes the creator's place."}),
     .least = 1,
     .most = ACL_CLI_MANY,
     .delegates = 1,
     .run = run_create},
    {.name = "resource link",
     .arguments = "PATH PARENT...",
     .summary = "Make a resource part of others",
     .description = "Grants on each PARENT then reach it.",
     .examples = "resource link /samples/7 /studies/2",
     .least = 2,
     .most = ACL_CLI_MANY,
     .delegates = 1,
     .run = run_link},
    {.name = "resource unlink",
     .arguments = "PATH PARENT...",
     .summary = "Take links away",
     .examples = "resource unlink /samples/7 /studies/2",
     .least = 2,
     .most = ACL_CLI_MANY,
     .delegates = 1,
     .run = run_unlink},
    {.name = "resource remove",
     .arguments = "PATH",
     .summary = "Drop a resource's options, links and grants",
     .description = "Content that is still there is then judged by what lies "
                    "above it, which may open it. Denies, and resources "
                    "below it, stay.",
     .examples = "resource remove /samples/7",
     .least = 1,
     .most = 1,
     .delegates = 1,
     .run = run_remove},
    {.name = "resource show",
     .arguments = "PATH",
     .summary = "Show a resource, and the roles to be granted there",
     .examples = "resource show /samples/7",
     .least = 1,
     .most = 1,
     .delegates = 1,
     .run = run_show},
    {.name = "resource list",
     .arguments = "[PATH]",
     .summary = "List the registered resources at and below a path",
     .examples = "resource list /samples --search 2030",
     .options =
         ACL_CLI_OPTIONS({"children", NULL, "Only those directly below PATH."},
                         ACL_CLI_SEARCH_OPTION, ACL_CLI_LIMIT_OPTION),
     .most = 1,
     .delegates = 1,
     .run = run_list},
    {0}};
