/* The API: the site as a whole, its real folders, and its patterns. */
#include "engine/host.h"
#include "manage/read/overview.h"
#include "manage/read/site_map.h"
#include "policy/print.h"
#include "web/api/call.h"

static json_t *part_json(const void *item, apr_pool_t *pool)
{
    static const char *const audiences[] = {[ACL_AUDIENCE_ANYONE] = "anyone",
                                            [ACL_AUDIENCE_LOGIN] = "login",
                                            [ACL_AUDIENCE_NETWORK] = "network",
                                            [ACL_AUDIENCE_PEOPLE] = "people",
                                            [ACL_AUDIENCE_NOBODY] = "nobody"};
    const acl_site_part_t *part = item;

    return json_pack("{so ss so}", "path", acl_json_path(part->path, pool),
                     "audience", audiences[part->audience], "networks",
                     acl_json_array(part->networks, acl_json_string, pool));
}

static json_t *host_json(const void *item, apr_pool_t *pool)
{
    const acl_host_t *host = item;

    return json_pack("{ss so}", "name", host->name, "root",
                     acl_json_path(host->root, pool));
}

static json_t *admin_json(const void *item, apr_pool_t *pool)
{
    const acl_overview_admin_t *admin = item;

    return json_pack(
        "{so so so sb}", "subject", acl_json_text(admin->subject, pool), "name",
        acl_json_text(admin->name, pool), "via",
        acl_json_text(admin->via, pool), "lacks_factor", admin->lacks_factor);
}

static json_t *ending_json(const void *item, apr_pool_t *pool)
{
    const acl_statement_t *statement = item;
    int is_grant = statement->kind == ACL_KIND_GRANT;

    return json_pack(
        "{so so so so}", "subject",
        acl_json_text(is_grant ? statement->other : statement->about, pool),
        "role", acl_json_text(is_grant ? statement->role : NULL, pool),
        "resource", acl_json_path(is_grant ? statement->about : NULL, pool),
        "end", acl_json_time(acl_grant_end(statement), pool));
}

static json_t *account_json(const void *item, apr_pool_t *pool)
{
    return acl_json_text(((const acl_statement_t *)item)->about, pool);
}

static json_t *sample_json(const acl_sample_t *sample, acl_json_fn *form,
                           apr_pool_t *pool)
{
    return json_pack("{so si}", "items",
                     acl_json_array(sample->items, form, pool), "total",
                     sample->total);
}

static const apr_array_header_t *sites_of(const acl_api_call_t *call)
{
    const acl_web_settings_t *settings = call->request->settings;

    return settings->list_sites
               ? settings->list_sites(settings->server, call->pool)
               : NULL;
}

static acl_error_t *get_overview(acl_api_call_t *call, apr_pool_t *pool)
{
    apr_array_header_t *parts;
    acl_overview_t overview;
    const acl_rules_t *rules;
    int complete;

    ACL_TRY(acl_site_map(&parts, &complete, call->admin, sites_of(call), pool));
    ACL_TRY(acl_overview_read(&overview, call->admin, pool));
    ACL_TRY(acl_view_rules(&rules, call->admin->view, pool));
    call->result = json_pack(
        "{so sb sb so so so so si}", "parts",
        acl_json_array(parts, part_json, pool), "complete", complete,
        "has_routes", rules->routes->nelts > 0, "hosts",
        acl_json_array(rules->hosts, host_json, pool), "admins",
        sample_json(&overview.admins, admin_json, pool), "ending",
        sample_json(&overview.ending, ending_json, pool), "without_factor",
        sample_json(&overview.without_factor, account_json, pool), "accounts",
        overview.accounts);
    return NULL;
}

static json_t *folder_json(const void *item, apr_pool_t *pool)
{
    const acl_folder_info_t *info = item;

    return json_pack("{so sb sb sb}", "path", acl_json_path(info->path, pool),
                     "registered", info->registered, "inherit", info->inherits,
                     "has_children", info->has_children);
}

static acl_error_t *list_folders(acl_api_call_t *call, apr_pool_t *pool)
{
    ACL_TRY(acl_site_folders_list(&call->page, call->admin, sites_of(call),
                                  acl_api_text(call, "parent"), pool));
    return acl_api_answer_page(call, folder_json);
}

static json_t *pattern_json(const void *item, apr_pool_t *pool)
{
    const acl_statement_t *statement = item;

    return json_pack("{so ss so}", "pattern",
                     acl_json_path(statement->about, pool), "kind",
                     acl_kind_name(statement->kind), "statement",
                     acl_json_text(acl_statement_print(statement, pool), pool));
}

static acl_error_t *list_patterns(acl_api_call_t *call, apr_pool_t *pool)
{
    ACL_TRY(acl_patterns_list(&call->page, call->admin, pool));
    return acl_api_answer_page(call, pattern_json);
}

const acl_api_operation_t acl_api_site_operations[] = {
    {"getOverview", ACL_API_NO_POLICY_TXN, get_overview},
    {"listFolders", ACL_API_NO_POLICY_TXN, list_folders},
    {"listPatterns", ACL_API_NO_POLICY_TXN, list_patterns},
    {0},
};
