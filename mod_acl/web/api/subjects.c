/* The API: users, groups and colleagues. */
#include "authn/password.h"
#include "credential/totp.h"
#include "manage/edit/subject.h"
#include "web/api/call.h"

static acl_error_t *list_users(acl_api_call_t *call, apr_pool_t *pool)
{
    ACL_TRY(acl_users_list(&call->page, call->admin, pool));
    return acl_api_answer_page(call, acl_json_user);
}

static acl_error_t *get_user(acl_api_call_t *call, apr_pool_t *pool)
{
    const acl_subject_info_t *user;

    ACL_TRY(acl_user_get(&user, call->admin, acl_api_text(call, "user"), pool));
    call->result = acl_json_user(user, pool);
    return NULL;
}

static apr_array_header_t *user_options(const acl_api_call_t *call)
{
    static const char *const names[] = {"name", "email", "net",
                                        "from", "until", "disabled"};
    apr_array_header_t *words = acl_array_make(call->pool);

    for (int i = 0; i < ACL_COUNT(names); i++) {
        acl_api_add_option(words, call, names[i], names[i]);
    }
    return words;
}

static acl_error_t *create_user(acl_api_call_t *call, apr_pool_t *pool)
{
    ACL_TRY(acl_user_add(call->change, acl_api_text(call, "user"),
                         user_options(call), pool));
    return get_user(call, pool);
}

static acl_error_t *edit_user(acl_api_call_t *call, apr_pool_t *pool)
{
    return acl_user_edit(call->change, acl_api_text(call, "user"),
                         user_options(call), pool);
}

static acl_error_t *remove_user(acl_api_call_t *call, apr_pool_t *pool)
{
    return acl_user_remove(call->change, acl_api_text(call, "user"), pool);
}

static acl_error_t *reset_factor(acl_api_call_t *call, apr_pool_t *pool)
{
    const char *user = acl_api_text(call, "user");

    ACL_TRY(acl_user_require_manager(call->admin, user, pool));
    call->factor_reset = user;
    return acl_factor_put(call->change, user, NULL, pool);
}

static acl_error_t *list_groups(acl_api_call_t *call, apr_pool_t *pool)
{
    ACL_TRY(acl_groups_list(&call->page, call->admin, pool));
    return acl_api_answer_page(call, acl_json_group);
}

static acl_error_t *get_group(acl_api_call_t *call, apr_pool_t *pool)
{
    const acl_subject_info_t *group;

    ACL_TRY(
        acl_group_get(&group, call->admin, acl_api_text(call, "group"), pool));
    call->result = acl_json_group(group, pool);
    return NULL;
}

static acl_error_t *create_group(acl_api_call_t *call, apr_pool_t *pool)
{
    ACL_TRY(acl_group_add(call->change, acl_api_text(call, "group"), pool));
    return get_group(call, pool);
}

static acl_error_t *remove_group(acl_api_call_t *call, apr_pool_t *pool)
{
    return acl_group_remove(call->change, acl_api_text(call, "group"), pool);
}

static acl_error_t *list_members(acl_api_call_t *call, apr_pool_t *pool)
{
    ACL_TRY(acl_members_list(&call->page, call->admin,
                             acl_api_text(call, "group"), pool));
    return acl_api_answer_page(call, acl_json_member);
}

static acl_error_t *add_member(acl_api_call_t *call, apr_pool_t *pool)
{
    return acl_member_add(call->change, acl_api_text(call, "group"),
                          acl_api_text(call, "subject"), pool);
}

static acl_error_t *remove_member(acl_api_call_t *call, apr_pool_t *pool)
{
    return acl_member_remove(call->change, acl_api_text(call, "group"),
                             acl_api_text(call, "subject"), pool);
}

static const char *owner_of(const acl_api_call_t *call)
{
    const char *owner = acl_api_text(call, "owner");

    return owner ? owner : call->identity.caller.user;
}

static acl_error_t *list_colleagues(acl_api_call_t *call, apr_pool_t *pool)
{
    ACL_TRY(
        acl_colleagues_list(&call->page, call->admin, owner_of(call), pool));
    return acl_api_answer_page(call, acl_json_colleague);
}

static acl_error_t *add_colleague(acl_api_call_t *call, apr_pool_t *pool)
{
    return acl_colleague_add(call->change, owner_of(call),
                             acl_api_text(call, "role"),
                             acl_api_text(call, "subject"), pool);
}

static acl_error_t *remove_colleague(acl_api_call_t *call, apr_pool_t *pool)
{
    return acl_colleague_remove(call->change, owner_of(call), NULL,
                                acl_api_text(call, "subject"), pool);
}

const acl_api_operation_t acl_api_people_operations[] = {
    {"listUsers", ACL_API_NO_POLICY_TXN, list_users},
    {"getUser", ACL_API_NO_POLICY_TXN, get_user},
    {"createUser", ACL_API_POLICY_TXN, create_user},
    {"editUser", ACL_API_POLICY_TXN, edit_user},
    {"removeUser", ACL_API_POLICY_TXN, remove_user},
    {"resetFactor", ACL_API_POLICY_TXN, reset_factor},
    {"listGroups", ACL_API_NO_POLICY_TXN, list_groups},
    {"getGroup", ACL_API_NO_POLICY_TXN, get_group},
    {"createGroup", ACL_API_POLICY_TXN, create_group},
    {"removeGroup", ACL_API_POLICY_TXN, remove_group},
    {"listMembers", ACL_API_NO_POLICY_TXN, list_members},
    {"addMember", ACL_API_POLICY_TXN, add_member},
    {"removeMember", ACL_API_POLICY_TXN, remove_member},
    {"listColleagues", ACL_API_NO_POLICY_TXN, list_colleagues},
    {"addColleague", ACL_API_POLICY_TXN, add_colleague},
    {"removeColleague", ACL_API_POLICY_TXN, remove_colleague},
    {0},
};
