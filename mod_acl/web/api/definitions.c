/* The API: roles, networks and types. */
#include <apr_strings.h>

#include "manage/edit/definition.h"
#include "web/api/call.h"

static acl_error_t *list_kind(acl_api_call_t *call, acl_kind_t kind,
                              apr_pool_t *pool)
{
    const acl_rules_t *rules;

    ACL_TRY(acl_definitions_get(&rules, call->admin, kind, pool));
    call->result = json_pack("{so sn}", "items",
                             acl_json_definitions(rules, kind, pool), "next");
    return NULL;
}

static acl_error_t *list_roles(acl_api_call_t *call, apr_pool_t *pool)
{
    return list_kind(call, ACL_KIND_ROLE, pool);
}

static acl_error_t *put_role(acl_api_call_t *call, apr_pool_t *pool)
{
    return acl_role_put(call->change, acl_api_text(call, "name"),
                        acl_api_texts(call, "rights"), pool);
}

static acl_error_t *remove_role(acl_api_call_t *call, apr_pool_t *pool)
{
    return acl_role_remove(call->change, acl_api_text(call, "name"), pool);
}

static acl_error_t *list_networks(acl_api_call_t *call, apr_pool_t *pool)
{
    return list_kind(call, ACL_KIND_NETWORK, pool);
}

static acl_error_t *put_network(acl_api_call_t *call, apr_pool_t *pool)
{
    return acl_network_put(call->change, acl_api_text(call, "name"),
                           acl_api_texts(call, "ranges"), pool);
}

static acl_error_t *remove_network(acl_api_call_t *call, apr_pool_t *pool)
{
    return acl_network_remove(call->change, acl_api_text(call, "name"), pool);
}

static acl_error_t *list_types(acl_api_call_t *call, apr_pool_t *pool)
{
    return list_kind(call, ACL_KIND_TYPE, pool);
}

static acl_error_t *put_type(acl_api_call_t *call, apr_pool_t *pool)
{
    const json_t *defaults = json_object_get(call->input, "defaults");
    apr_array_header_t *words = acl_array_make(pool);

    acl_api_add_option(words, call, "secured", "secured");
    acl_api_add_option(words, call, "part_of", "part-of");
    acl_api_add_option(words, call, "creator", "creator");
    if (defaults && json_array_size(defaults) == 0) {
        acl_array_add(words, "default=");
    }
    for (size_t i = 0; i < json_array_size(defaults); i++) {
        const json_t *grant = json_array_get(defaults, i);

        acl_array_add(
            words,
            apr_psprintf(pool, "default=%s:%s",
                         json_string_value(json_object_get(grant, "role")),
                         json_string_value(json_object_get(grant, "subject"))));
    }
    return acl_type_put(call->change, acl_api_text(call, "name"), words, pool);
}

static acl_error_t *remove_type(acl_api_call_t *call, apr_pool_t *pool)
{
    return acl_type_remove(call->change, acl_api_text(call, "name"), pool);
}

const acl_api_operation_t acl_api_definition_operations[] = {
    {"listRoles", ACL_API_NO_POLICY_TXN, list_roles},
    {"putRole", ACL_API_POLICY_TXN, put_role},
    {"removeRole", ACL_API_POLICY_TXN, remove_role},
    {"listNetworks", ACL_API_NO_POLICY_TXN, list_networks},
    {"putNetwork", ACL_API_POLICY_TXN, put_network},
    {"removeNetwork", ACL_API_POLICY_TXN, remove_network},
    {"listTypes", ACL_API_NO_POLICY_TXN, list_types},
    {"putType", ACL_API_POLICY_TXN, put_type},
    {"removeType", ACL_API_POLICY_TXN, remove_type},
    {0},
};
