/* The API: deciding requests for access. */
#include <apr_strings.h>

#include "manage/edit/access_request.h"
#include "web/api/call.h"
#include "web/mail/letters.h"

static json_t *request_form(const void *item, apr_pool_t *pool)
{
    const acl_open_request_t *open = item;
    const acl_credential_t *request = open->request;

    return json_pack("{ss so so so so so so so}", "id", request->id, "user",
                     acl_json_text(request->user, pool), "name",
                     acl_json_text(open->name, pool), "resource",
                     acl_json_path(request->path, pool), "action",
                     acl_json_text(request->actions, pool), "reason",
                     acl_json_text(request->label, pool), "created",
                     acl_json_time(request->created, pool), "roles",
                     acl_json_array(open->roles, acl_json_string, pool));
}

static acl_error_t *list_requests(acl_api_call_t *call, apr_pool_t *pool)
{
    apr_array_header_t *requests;

    ACL_TRY(acl_access_requests_find(&requests, acl_api_leave_view(call),
                                     &call->actor, NULL, pool));
    call->result = json_pack("{so}", "items",
                             acl_json_array(requests, request_form, pool));
    return NULL;
}

static acl_error_t *find_one(const acl_credential_t **request,
                             acl_api_call_t *call, apr_pool_t *pool)
{
    apr_array_header_t *found;

    ACL_TRY(acl_access_requests_find(&found, acl_api_leave_view(call),
                                     &call->actor, acl_api_text(call, "id"),
                                     pool));
    *request = ((const acl_open_request_t *)acl_array_at(found, 0))->request;
    return NULL;
}

/* GRANT is NULL if REQUEST is declined. */
static acl_error_t *close_request(acl_api_call_t *call,
                                  const acl_credential_t *request,
                                  const acl_statement_t *grant,
                                  apr_pool_t *pool)
{
    int was_open;

    ACL_TRY(acl_access_request_close(&was_open, acl_api_leave_view(call),
                                     &call->actor, request, grant != NULL,
                                     pool));
    if (was_open || grant) {
        acl_mail_access_answer(call->request, request, grant);
    }
    return NULL;
}

static acl_error_t *give_access(const acl_statement_t **grant,
                                acl_api_call_t *call,
                                const acl_credential_t *request,
                                apr_pool_t *pool)
{
    const char *path = acl_api_text(call, "resource");
    acl_time_t end = acl_api_time(call, "end");

    call->admin = acl_admin_ctx_of(call->change);
    ACL_TRY(acl_access_request_grant(
        grant, call->change, request, path ? path : request->path,
        acl_api_text(call, "role"), end == ACL_TIME_NEVER ? 0 : end, pool));
    return acl_api_answer_grant(call, *grant, pool);
}

/* The request is read before the change and closed after it, because it is kept
 * in the store's other part. */
static acl_error_t *approve_request(acl_api_call_t *call, apr_pool_t *pool)
{
    const acl_credential_t *request;
    const acl_statement_t *grant;
    acl_error_t *error;

    ACL_TRY(find_one(&request, call, pool));
    call->actor.note =
        apr_psprintf(pool, "approve the access request of %s: %s",
                     request->user, request->label);
    ACL_TRY(acl_change_begin(&call->change, acl_api_leave_view(call),
                             &call->actor, pool));
    error = give_access(&grant, call, request, pool);
    if (error) {
        acl_change_abandon(call->change);
        return error;
    }
    grant = acl_statement_copy(grant, pool);
    ACL_TRY(acl_change_commit(call->change, pool));
    return close_request(call, request, grant, pool);
}

static acl_error_t *decline_request(acl_api_call_t *call, apr_pool_t *pool)
{
    const acl_credential_t *request;

    ACL_TRY(find_one(&request, call, pool));
    return close_request(call, request, NULL, pool);
}

const acl_api_operation_t acl_api_access_request_operations[] = {
    {"listAccessRequests", ACL_API_NO_POLICY_TXN, list_requests},
    {"approveAccessRequest", ACL_API_NO_POLICY_TXN, approve_request},
    {"declineAccessRequest", ACL_API_NO_POLICY_TXN, decline_request},
    {0},
};
