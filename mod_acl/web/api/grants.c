/* The API: grants and denies. */
#include "engine/allow_rule.h"
#include "manage/edit/grant.h"
#include "util/name.h"
#include "web/api/call.h"

static acl_error_t *list_grants(acl_api_call_t *call, apr_pool_t *pool)
{
    const char *states = acl_api_text(call, "state");
    acl_access_query_t query = {.resource = acl_api_text(call, "resource"),
                                .within = acl_api_text(call, "within"),
                                .subject = acl_api_text(call, "subject"),
                                .role = acl_api_text(call, "role"),
                                .source = acl_api_text(call, "source")};

    if (query.resource && query.within) {
        return acl_error(pool, ACL_ERR_INVALID,
                         "give resource or within, not both");
    }
    if (states) {
        ACL_TRY(acl_access_states_parse(&query.states, states, pool));
    }
    ACL_TRY(acl_accesses_list(&call->page, call->admin, &query, pool));
    return acl_api_answer_page(call, acl_json_grant);
}

static acl_error_t *get_grant(acl_api_call_t *call, apr_pool_t *pool)
{
    const acl_grant_info_t *access;

    ACL_TRY(
        acl_access_get(&access, call->admin, acl_api_number(call, "id"), pool));
    call->result = acl_json_grant(access, pool);
    return NULL;
}

/* Finishes a call that has made or changed GRANT. A role with a global right is
 * as powerful as a change to accounts, so it needs a recent login: otherwise a
 * script on any page of the site could grant one. */
acl_error_t *acl_api_answer_grant(acl_api_call_t *call,
                                  const acl_statement_t *grant,
                                  apr_pool_t *pool)
{
    const acl_role_t *role =
        acl_rules_role(call->admin->evaluator->rules, grant->role);
    const acl_grant_info_t *access;

    if (!role || acl_role_is_global(role)
        || acl_role_has(role, ACL_MANAGE_USERS)
        || acl_role_has(role, ACL_MANAGE_ROLES)) {
        ACL_TRY(acl_api_require_recent(call));
    }
    ACL_TRY(acl_access_describe(&access, call->admin, grant, pool));
    call->result = acl_json_grant(access, pool);
    return NULL;
}

static acl_time_t bound(const acl_api_call_t *call, const char *name)
{
    acl_time_t time = acl_api_time(call, name);

    return time == ACL_TIME_NEVER ? 0 : time;
}

static acl_error_t *create_grant(acl_api_call_t *call, apr_pool_t *pool)
{
    const char *role = acl_api_text(call, "role");
    const char *net = acl_api_text(call, "net");
    acl_statement_t *wanted = acl_statement_make(
        ACL_KIND_GRANT, acl_api_text(call, "resource"),
        acl_api_text(call, "subject"), acl_name_fold(role, pool), pool);
    const acl_statement_t *made;

    ACL_TRY(acl_name_check("role", role, pool));
    if (net && *net) {
        ACL_TRY(acl_name_check("network", net, pool));
        wanted->net = acl_name_fold(net, pool);
    }
    wanted->mfa = acl_api_switch(call, "mfa") == ACL_YES ? ACL_YES : ACL_UNSET;
    wanted->from = bound(call, "start");
    wanted->until = bound(call, "end");
    ACL_TRY(acl_grant_create(&made, call->change, wanted, pool));
    return acl_api_answer_grant(call, made, pool);
}

static acl_error_t *edit_grant(acl_api_call_t *call, apr_pool_t *pool)
{
    const acl_grant_edit_t edit = {.role = acl_api_text(call, "role"),
                                   .start = acl_api_time(call, "start"),
                                   .end = acl_api_time(call, "end")};
    const acl_statement_t *result;

    ACL_TRY(acl_grant_edit(&result, call->change, acl_api_number(call, "id"),
                           &edit, pool));
    return acl_api_answer_grant(call, result, pool);
}

static acl_error_t *revoke_grant(acl_api_call_t *call, apr_pool_t *pool)
{
    return acl_grant_revoke(NULL, call->change, acl_api_number(call, "id"),
                            pool);
}

static acl_error_t *find_subjects(acl_api_call_t *call, apr_pool_t *pool)
{
    ACL_TRY(acl_subjects_suggest(&call->page, call->admin, pool));
    return acl_api_answer_page(call, acl_json_suggestion);
}

static acl_error_t *list_denies(acl_api_call_t *call, apr_pool_t *pool)
{
    const char *within = acl_api_text(call, "within");

    ACL_TRY(
        acl_denies_list(&call->page, call->admin, within ? within : "/", pool));
    return acl_api_answer_page(call, acl_json_deny);
}

static acl_error_t *read_deny(const acl_statement_t **deny,
                              const acl_api_call_t *call, apr_pool_t *pool)
{
    const char *action = acl_api_text(call, "action");
    apr_array_header_t *actions;

    *deny = acl_statement_make(ACL_KIND_DENY, acl_api_text(call, "resource"),
                               acl_api_text(call, "subject"), action, pool);
    if (strcmp(action, "*") != 0) {
        ACL_TRY(acl_actions_parse(&actions, action, pool));
        if (actions->nelts != 1) {
            return acl_error(pool, ACL_ERR_INVALID, "name one action, or *");
        }
    }
    return NULL;
}

static acl_error_t *add_deny(acl_api_call_t *call, apr_pool_t *pool)
{
    const acl_statement_t *deny;

    ACL_TRY(read_deny(&deny, call, pool));
    return acl_deny_add(call->change, deny, pool);
}

static acl_error_t *remove_deny(acl_api_call_t *call, apr_pool_t *pool)
{
    const acl_statement_t *deny;

    ACL_TRY(read_deny(&deny, call, pool));
    return acl_deny_remove(call->change, deny, pool);
}

const acl_api_operation_t acl_api_grant_operations[] = {
    {"listGrants", ACL_API_NO_POLICY_TXN, list_grants},
    {"getGrant", ACL_API_NO_POLICY_TXN, get_grant},
    {"createGrant", ACL_API_POLICY_TXN, create_grant},
    {"editGrant", ACL_API_POLICY_TXN, edit_grant},
    {"revokeGrant", ACL_API_POLICY_TXN, revoke_grant},
    {"findSubjects", ACL_API_NO_POLICY_TXN, find_subjects},
    {"listDenies", ACL_API_NO_POLICY_TXN, list_denies},
    {"addDeny", ACL_API_POLICY_TXN, add_deny},
    {"removeDeny", ACL_API_POLICY_TXN, remove_deny},
    {0},
};
