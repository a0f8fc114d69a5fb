/* The API: resources. */
#include "manage/dav/operation.h"
#include "manage/edit/resource.h"
#include "web/api/call.h"

static acl_error_t *list_resources(acl_api_call_t *call, apr_pool_t *pool)
{
    const char *parent = acl_api_text(call, "parent");
    const char *within = acl_api_text(call, "within");

    if (parent && (within || call->page.search)) {
        return acl_error(pool, ACL_ERR_INVALID,
                         "parent goes with neither within nor q");
    }
    ACL_TRY(parent
                ? acl_resources_children(&call->page, call->admin, parent, pool)
                : acl_resources_list(&call->page, call->admin,
                                     within ? within : "/", pool));
    return acl_api_answer_page(call, acl_json_resource);
}

static acl_error_t *get_resource(acl_api_call_t *call, apr_pool_t *pool)
{
    const acl_resource_info_t *info;

    ACL_TRY(
        acl_resource_get(&info, call->admin, acl_api_text(call, "path"), pool));
    call->result = acl_json_resource(info, pool);
    return NULL;
}

static acl_resource_edit_t read_edit(const acl_api_call_t *call)
{
    return (acl_resource_edit_t){.type = acl_api_text(call, "type"),
                                 .status = acl_api_text(call, "status"),
                                 .inherit = acl_api_switch(call, "inherit"),
                                 .links = acl_api_texts(call, "links")};
}

static acl_error_t *create_resource(acl_api_call_t *call, apr_pool_t *pool)
{
    const acl_resource_edit_t edit = read_edit(call);
    const char *path = acl_api_text(call, "path");

    ACL_TRY(acl_resource_create(call->change, path, &edit,
                                acl_api_text(call, "owner"), pool));
    call->result = json_pack("{so}", "path", acl_json_path(path, pool));
    return NULL;
}

/* The application has already deleted the content, so the transaction is
 * confirmed at once. */
static acl_error_t *unregister_resource(acl_api_call_t *call, apr_pool_t *pool)
{
    const acl_dav_op_t op = {.verb = ACL_TREE_DELETE,
                             .source.path = acl_api_text(call, "path"),
                             .is_object = 1};
    acl_dav_txn_t *txn;
    acl_error_t *error = acl_dav_txn_begin(&txn, acl_api_leave_view(call),
                                           &call->actor, &op, pool);

    /* The refusal names a path in the tree, which the visitor may not know. */
    if (error && error->code == ACL_ERR_FORBIDDEN) {
        error->message =
            "delete is not allowed on that path and on all below it";
    }
    return error ? error : acl_dav_txn_confirm(txn, pool);
}

static acl_error_t *edit_resource(acl_api_call_t *call, apr_pool_t *pool)
{
    const acl_resource_edit_t edit = read_edit(call);

    return acl_resource_edit(call->change, acl_api_text(call, "path"), &edit,
                             pool);
}

static acl_error_t *remove_resource(acl_api_call_t *call, apr_pool_t *pool)
{
    return acl_resource_remove(call->change, acl_api_text(call, "path"), pool);
}

const acl_api_operation_t acl_api_resource_operations[] = {
    {"listResources", ACL_API_NO_POLICY_TXN, list_resources},
    {"getResource", ACL_API_NO_POLICY_TXN, get_resource},
    {"createResource", ACL_API_POLICY_TXN, create_resource},
    {"unregisterResource", ACL_API_NO_POLICY_TXN, unregister_resource},
    {"editResource", ACL_API_POLICY_TXN, edit_resource},
    {"removeResource", ACL_API_POLICY_TXN, remove_resource},
    {0},
};
