/* The course of a call: find the operation, admit the caller, check the input,
 * run, answer. */
#include <apr_cstr.h>
#include <apr_lib.h>
#include <apr_strings.h>

#include "authn/ticket.h"
#include "credential/account.h"
#include "util/name.h"
#include "web/api/call.h"
#include "web/api/spec.h"
#include "web/mail/letters.h"

static const acl_api_operation_t *const operation_lists[] = {
    acl_api_access_request_operations, acl_api_account_operations,
    acl_api_audit_operations,          acl_api_credential_operations,
    acl_api_definition_operations,     acl_api_grant_operations,
    acl_api_people_operations,         acl_api_check_operations,
    acl_api_resource_operations,       acl_api_site_operations,
};

static acl_error_t *out_of_memory(apr_pool_t *pool)
{
    return acl_error(pool, ACL_ERR_SYSTEM, "out of memory in the API");
}

/* Finding the operation */

static acl_error_t *refuse_method(acl_api_call_t *call, json_t *methods)
{
    apr_array_header_t *allowed = acl_array_make(call->pool);
    const json_t *described;
    const char *method;
    char *list;

    json_object_foreach(methods, method, described)
    {
        acl_array_add(allowed, method);
    }
    list = apr_array_pstrcat(call->pool, allowed, ',');
    for (char *letter = list; *letter; letter++) {
        *letter = (char)apr_toupper(*letter);
    }
    apr_table_setn(call->response->headers, "Allow", list);
    return acl_api_refuse(call, 405, "method_not_allowed",
                          apr_pstrcat(call->pool, "this takes ", list, NULL));
}

static acl_error_t *find_described(json_t **described, acl_api_call_t *call)
{
    const acl_web_request_t *request = call->request;
    const char *method = acl_web_is_read(request) ? "GET" : request->method;
    json_t *paths = acl_api_spec_paths();
    json_t *methods =
        json_object_get(paths, request->path + strlen(ACL_API_ROOT));

    if (!paths) {
        return out_of_memory(call->pool);
    }
    if (!methods) {
        return acl_error(call->pool, ACL_ERR_NOT_FOUND,
                         "the API has no such route; " ACL_API_SPEC
                         " lists them");
    }
    *described = json_object_get(methods, acl_name_fold(method, call->pool));
    return *described && !strpbrk(method, "abcdefghijklmnopqrstuvwxyz")
               ? NULL
               : refuse_method(call, methods);
}

static const acl_api_operation_t *find_operation(const json_t *described)
{
    const char *id =
        json_string_value(json_object_get(described, "operationId"));

    for (int i = 0; i < ACL_COUNT(operation_lists); i++) {
        for (const acl_api_operation_t *at = operation_lists[i]; at->id; at++) {
            if (strcmp(at->id, id) == 0) {
                return at;
            }
        }
    }
    return NULL;
}

/* Admitting the caller */

static acl_error_t *admit_application(acl_api_call_t *call, const char *access)
{
    const acl_web_request_t *request = call->request;
    const char *ticket = apr_table_get(request->headers, ACL_API_TICKET);

    if (strcmp(access, "anyone") != 0 && strcmp(access, "application") != 0) {
        return acl_error(call->pool, ACL_ERR_FORBIDDEN,
                         "an application's token is not for this");
    }
    if (!ticket) {
        return acl_error(call->pool, ACL_ERR_CREDENTIALS,
                         "an application must send its visitor's ACL_TICKET in "
                         "the header " ACL_API_TICKET);
    }
    return acl_ticket_redeem(&call->identity, request->authn, ticket,
                             call->pool);
}

/* Another module knows nothing of an account that is disabled or out of date.
 */
static acl_error_t *admit_foreign(acl_api_call_t *call)
{
    const acl_authn_request_t *authn = call->request->authn;
    acl_account_t account;
    int admitted;

    ACL_TRY(acl_account_read(&account, authn->view, call->identity.caller.user,
                             call->pool));
    ACL_TRY(acl_account_is_usable(&admitted, &account, authn->view,
                                  &authn->address, authn->now, call->pool));
    return admitted ? NULL
                    : acl_error(call->pool, ACL_ERR_FORBIDDEN,
                                "this account cannot be used at this time or "
                                "from this address");
}

/* ACCESS is an operation's x-access. An unknown one is the strictest. */
static acl_error_t *admit(acl_api_call_t *call, const char *access)
{
    const acl_identity_t *identity = &call->identity;
    const char *authorization = call->request->authn->authorization;

    if (identity->refusal) {
        return acl_error_wrap(call->pool, identity->refusal, NULL);
    }
    /* On the site's own URLs, the header may be meant for the application. In
     * the API it cannot be, so a damaged token is refused rather than treated
     * as a visitor. */
    if (identity->proof == ACL_AUTHN_NONE && authorization
        && apr_cstr_casecmpn(authorization, "Bearer", strlen("Bearer")) == 0) {
        return acl_error(call->pool, ACL_ERR_CREDENTIALS,
                         "the token is not one of this site's");
    }
    if (identity->proof == ACL_AUTHN_APPLICATION) {
        return admit_application(call, access);
    }
    if (apr_table_get(call->request->headers, ACL_API_TICKET)
        || strcmp(access, "application") == 0) {
        return acl_error(call->pool, ACL_ERR_FORBIDDEN,
                         "this needs an application's token");
    }
    if (strcmp(access, "anyone") == 0) {
        return NULL;
    }
    if (!identity->caller.user) {
        return acl_error(call->pool, ACL_ERR_CREDENTIALS, "log in to do this");
    }
    if (identity->proof == ACL_AUTHN_FOREIGN) {
        ACL_TRY(admit_foreign(call));
    }
    if (strcmp(access, "login") == 0) {
        return NULL;
    }
    if (strcmp(access, "person") == 0) {
        return identity->proof == ACL_AUTHN_TOKEN ? acl_error(
                   call->pool, ACL_ERR_FORBIDDEN, "a token is not for this")
                                                  : NULL;
    }
    return acl_api_require_recent(call);
}

static acl_error_t *html(acl_api_call_t *call, const json_t *described)
{
    const acl_web_request_t *request = call->request;

    if (!request->settings->console
        && !json_is_true(json_object_get(described, "x-without-console"))) {
        return acl_api_refuse(call, 404, "console_off",
                              "this is served only with AclConsole On");
    }
    if (!acl_web_is_read(request) && acl_web_is_cross_site(request)) {
        return acl_api_refuse(call, 403, "cross_site",
                              "a page of another site made this request");
    }
    ACL_TRY(
        admit(call, json_string_value(json_object_get(described, "x-access"))));
    if (request->body_size > ACL_MAX_WEB_BODY) {
        return acl_api_refuse(call, 413, "too_large", "the body is over 1 MiB");
    }
    if (request->body_size > 0 && !acl_web_has_type(request, ACL_WEB_JSON)) {
        return acl_api_refuse(call, 415, "unsupported_type",
                              "the body must be of type " ACL_WEB_JSON);
    }
    return NULL;
}

/* Running */

static acl_error_t *run_change(acl_api_call_t *call,
                               const acl_api_operation_t *operation)
{
    acl_error_t *error;

    ACL_TRY(acl_change_begin(&call->change, acl_api_leave_view(call),
                             &call->actor, call->pool));
    call->admin = acl_admin_ctx_of(call->change);
    error = operation->run(call, call->pool);
    if (error) {
        acl_change_abandon(call->change);
        return error;
    }
    ACL_TRY(acl_change_commit(call->change, call->pool));
    if (call->change->id && call->factor_reset) {
        acl_mail_change(call->request, call->factor_reset, ACL_CHANGED_FACTOR);
    }
    if (call->change->id) {
        apr_table_setn(
            call->response->headers, "Acl-Change",
            apr_psprintf(call->pool, "%" APR_INT64_T_FMT, call->change->id));
    }
    return NULL;
}

static acl_error_t *run(acl_api_call_t *call, const json_t *described)
{
    const acl_api_operation_t *operation = find_operation(described);

    if (!operation) {
        return acl_error(call->pool, ACL_ERR_SYSTEM,
                         "the API describes an operation that it lacks");
    }
    call->actor =
        (acl_actor_t){.caller = &call->identity.caller,
                      .note = apr_pstrcat(call->pool, call->request->method,
                                          " ", call->request->path, NULL)};
    call->page = (acl_page_t){.after = acl_api_text(call, "after"),
                              .search = acl_api_text(call, "q"),
                              .limit = (int)acl_api_number(call, "limit")};
    if (call->page.limit == 0) {
        call->page.limit = ACL_PAGE_DEFAULT;
    }
    if (operation->mode == ACL_API_POLICY_TXN) {
        return run_change(call, operation);
    }
    ACL_TRY(acl_admin_ctx_make(&call->admin, call->request->authn->view,
                               call->actor.caller, call->pool));
    return operation->run(call, call->pool);
}

/* Answering */

static const char *code_name(acl_code_t code)
{
    static const char *const names[ACL_ERR_SYSTEM + 1] = {
        [ACL_ERR_INVALID] = "invalid",
        [ACL_ERR_LIMIT] = "too_large",
        [ACL_ERR_NOT_FOUND] = "not_found",
        [ACL_ERR_FORBIDDEN] = "forbidden",
        [ACL_ERR_CONFLICT] = "conflict",
        [ACL_ERR_CREDENTIALS] = "login_required",
        [ACL_ERR_THROTTLED] = "throttled",
        [ACL_ERR_READ_ONLY] = "read_only",
        [ACL_ERR_UNAVAILABLE] = "unavailable"};

    return names[code] ? names[code] : "internal";
}

/* Scripts name no language, and get English whatever the site's own is. */
static const char *message_of(const acl_api_call_t *call,
                              const acl_error_t *error)
{
    const char *message = acl_web_disclose(call->response, error);

    return apr_table_get(call->request->headers, "Accept-Language")
               ? acl_translate_message(acl_web_catalogue(call->request),
                                       message, call->pool)
               : message;
}

static void send_error(acl_api_call_t *call, const acl_error_t *error)
{
    acl_web_response_t *response = call->response;
    json_t *answer = json_pack(
        "{s{ss so}}", "error", "code",
        call->refusal ? call->refusal : code_name(error->code), "message",
        acl_json_text(message_of(call, error), call->pool));

    response->status =
        call->refusal ? call->refusal_status : acl_web_status(error->code);
    /* A browser shows no password dialog for this challenge. */
    if (response->status == 401) {
        apr_table_setn(response->headers, "WWW-Authenticate", "Bearer");
    }
    if (response->status == 429) {
        apr_table_setn(response->headers, "Retry-After",
                       apr_itoa(call->pool, call->identity.retry_after));
    }
    (void)acl_web_send_json(response, answer, call->pool);
    json_decref(answer);
}

static acl_error_t *serve(acl_api_call_t *call)
{
    json_t *described = NULL;
    const json_t *responses;

    ACL_TRY(find_described(&described, call));
    ACL_TRY(html(call, described));
    ACL_TRY(acl_api_spec_read(call->input, described, call->request));
    ACL_TRY(run(call, described));
    responses = json_object_get(described, "responses");
    if (json_object_get(responses, "204")) {
        call->response->status = 204;
        return NULL;
    }
    if (json_object_get(responses, "201")) {
        call->response->status = 201;
    }
    /* A file is sent by its operation. */
    return call->response->body || call->response->status == 304
               ? NULL
               : acl_web_send_json(call->response, call->result, call->pool);
}

void acl_api_serve(acl_web_response_t *response,
                   const acl_web_request_t *request)
{
    acl_api_call_t call = {.request = request,
                           .response = response,
                           .identity = *request->identity,
                           .input = json_object(),
                           .pool = request->pool};
    const acl_error_t *error = serve(&call);

    acl_store_release(request->authn->view);
    if (error) {
        send_error(&call, error);
    }
    json_decref(call.result);
    json_decref(call.input);
}
