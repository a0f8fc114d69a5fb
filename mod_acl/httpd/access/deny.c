#include "httpd/access/deny.h"

#include <apr_strings.h>
#include <http_core.h>
#include <http_protocol.h>

#include "httpd/log.h"
#include "httpd/pages.h"
#include "web/login/handlers.h"

int acl_deny_is_missing_file(const request_rec *r,
                             const acl_authz_result_t *authz)
{
    return !acl_authz_result_passes(authz) && !authz->error
           && r->finfo.filetype == APR_NOFILE && !r->proxyreq
           && acl_request_is_probe(r);
}

/* Whether what becomes of R can be the answer that the client gets. */
static int reaches_client(request_rec *r)
{
    return !acl_request_is_handler_subreq(r)
           && !acl_request_is_error_document(r);
}

void acl_deny_note(request_rec *r, acl_authz_result_t *authz)
{
    acl_exchange_t *exchange = acl_request_state_of(r)->exchange;

    if (reaches_client(r)) {
        exchange->refusal = authz;
        exchange->restricted |= !r->main;
    }
    else if (!authz->error && acl_request_is_handler_subreq(r)) {
        acl_log_defer_refusal(r, authz);
    }
    /* A probe's refusal is logged only at the end, if it has reached the
     * client. */
    if (authz->error ? !exchange->failure_logged
                     : reaches_client(r) && !r->main) {
        acl_log_authz_result(r, authz);
    }
    exchange->failure_logged |= authz->error != NULL;
    authz->logged |= authz->error != NULL;
}

static void move_header(apr_table_t *to, apr_table_t *from, const char *name)
{
    const char *value = apr_table_get(from, name);

    if (value) {
        apr_table_addn(to, name, value);
        apr_table_unset(from, name);
    }
}

static void undo_arrangement(request_rec *top)
{
    acl_request_state_t *state = acl_request_state_of(top);

    if (!state->arranged_status) {
        return;
    }
    apr_table_unset(top->err_headers_out, "WWW-Authenticate");
    apr_table_unset(top->err_headers_out, "Retry-After");
    if (state->exchange->answer) {
        core_request_config *core =
            ap_get_core_module_config(top->request_config);

        core->response_code_strings[ap_index_of_response(
            state->arranged_status)] = NULL;
        state->exchange->answer = NULL;
    }
    state->arranged_status = 0;
}

/* Whether the site's own ErrorDocument answers STATUS. AclRefusalPage takes
 * precedence over one for 403. */
static int has_error_document(const request_rec *r, int status)
{
    const core_dir_config *core = ap_get_core_module_config(r->per_dir_config);
    int index = ap_index_of_response(status);

    return core->response_code_exprs
           && apr_hash_get(core->response_code_exprs, &index, sizeof(index))
           && !(status == HTTP_FORBIDDEN
                && acl_server_conf_of(r->server)->refusal_page);
}

/* Sets up the response ANSWER and returns its status. httpd sends the body of
 * an error only by way of an ErrorDocument. So unless the site has its own, the
 * module's page is made the ErrorDocument, and that page sends ANSWER. */
static int arrange(request_rec *r, acl_web_response_t *answer)
{
    request_rec *top = acl_request_top(r);
    acl_request_state_t *state = acl_request_state_of(top);
    int status = answer->status;

    undo_arrangement(top);
    if (ap_is_HTTP_REDIRECT(status)) {
        /* If R is a probe, mod_dir passes these headers on to the client. */
        move_header(r->headers_out, answer->headers, "Location");
        move_header(r->err_headers_out, answer->headers, "Set-Cookie");
        move_header(r->err_headers_out, answer->headers, "Cache-Control");
        return status;
    }
    move_header(top->err_headers_out, answer->headers, "WWW-Authenticate");
    move_header(top->err_headers_out, answer->headers, "Retry-After");
    state->arranged_status = status;
    if (answer->body && !has_error_document(top, status)) {
        state->exchange->answer = answer;
        ap_custom_response(top, status,
                           apr_pstrcat(top->pool,
                                       acl_server_conf_of(r->server)->prefix,
                                       "/refused", NULL));
    }
    return status;
}

typedef void answer_fn(acl_web_response_t *response,
                       const acl_web_request_t *request, const char *url);

static int answer_with(request_rec *r, const acl_authz_result_t *authz,
                       answer_fn *make)
{
    const request_rec *first = acl_request_state_of(r)->exchange->first;
    acl_web_response_t *answer = apr_palloc(first->pool, sizeof(*answer));
    acl_web_request_t request;
    const acl_error_t *error = acl_pages_describe(&request, r);

    if (error) {
        return acl_log_failure(r, error);
    }
    request.method = first->method;
    request.identity = authz->identity;
    request.refused = authz->access;
    make(answer, &request, acl_url_as_sent(first));
    acl_store_release(request.authn->view);
    return arrange(r, answer);
}

int acl_deny_answer(request_rec *r, acl_authz_result_t *authz)
{
    if (acl_deny_is_missing_file(r, authz)) {
        return HTTP_NOT_FOUND;
    }
    acl_deny_note(r, authz);
    if (authz->status == HTTP_UNAUTHORIZED && ap_auth_type(r)) {
        ap_note_auth_failure(r);
        return HTTP_UNAUTHORIZED;
    }
    if (!reaches_client(r)) {
        return authz->status;
    }
    switch (authz->status) {
    case HTTP_UNAUTHORIZED:
        return answer_with(r, authz, acl_web_challenge);
    case HTTP_FORBIDDEN:
        return answer_with(r, authz, acl_web_refuse);
    default:
        return authz->status;
    }
}

void acl_deny_withdraw(request_rec *r)
{
    if (!r->main && !acl_request_is_error_document(r)) {
        acl_request_state_of(r)->exchange->refusal = NULL;
        undo_arrangement(r);
    }
}

int acl_deny_challenge(request_rec *r, acl_authz_result_t *authz)
{
    if (!acl_authz_result_passes(authz)) {
        return acl_deny_answer(r, authz);
    }
    return reaches_client(r) ? answer_with(r, authz, acl_web_challenge)
                             : HTTP_UNAUTHORIZED;
}
