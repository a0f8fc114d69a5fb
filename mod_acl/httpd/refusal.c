#include "httpd/refusal.h"

#include <apr_strings.h>
#include <http_core.h>
#include <http_protocol.h>

#include "httpd/log.h"
#include "httpd/pages.h"
#include "web/login.h"

int acl_refusal_is_moot(const request_rec *r, const acl_ruling_t *ruling)
{
    return !acl_ruling_passes(ruling) && !ruling->error
           && r->finfo.filetype == APR_NOFILE && !r->proxyreq
           && acl_request_is_probe(r);
}

/* Whether what becomes of R can be the answer that the client gets. */
static int is_heard(request_rec *r)
{
    return !acl_request_is_silent(r) && !acl_request_is_error_document(r);
}

void acl_refusal_note(request_rec *r, acl_ruling_t *ruling)
{
    acl_exchange_t *exchange = acl_state_of(r)->exchange;

    if (is_heard(r)) {
        exchange->refusal = ruling;
        exchange->restricted |= !r->main;
    }
    /* A probe's refusal is logged in the end, if it has come about. */
    if (ruling->error ? !exchange->failure_logged : is_heard(r) && !r->main) {
        acl_log_ruling(r, ruling);
    }
    exchange->failure_logged |= ruling->error != NULL;
    ruling->logged |= ruling->error != NULL;
}

/* The path and query as the client sent them. */
static const char *address_asked_for(const request_rec *first)
{
    const char *raw = first->unparsed_uri;
    const char *authority = *raw == '/' ? NULL : strstr(raw, "://");
    const char *path = authority ? strchr(authority + strlen("://"), '/') : raw;

    return path ? path : "/";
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
    acl_state_t *state = acl_state_of(top);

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

/* AclRefusalPage is the more particular of the two. */
static int has_error_document(const request_rec *r, int status)
{
    const core_dir_config *core = ap_get_core_module_config(r->per_dir_config);
    int index = ap_index_of_response(status);

    return core->response_code_exprs
           && apr_hash_get(core->response_code_exprs, &index, sizeof(index))
           && !(status == HTTP_FORBIDDEN
                && acl_host_of(r->server)->refusal_page);
}

/* httpd sends the body of an error by way of an ErrorDocument. Unless the site
 * has one, that is the module's page, which sends ANSWER. */
static int arrange(request_rec *r, acl_web_response_t *answer)
{
    request_rec *top = acl_request_top(r);
    acl_state_t *state = acl_state_of(top);
    int status = answer->status;

    undo_arrangement(top);
    if (ap_is_HTTP_REDIRECT(status)) {
        /* mod_dir hands these on from a probe. */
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
                                       acl_host_of(r->server)->prefix,
                                       "/refused", NULL));
    }
    return status;
}

typedef void answer_fn(acl_web_response_t *response,
                       const acl_web_request_t *request, const char *url);

static int answer_with(request_rec *r, const acl_ruling_t *ruling,
                       answer_fn *make)
{
    const request_rec *first = acl_state_of(r)->exchange->first;
    acl_web_response_t *answer = apr_palloc(first->pool, sizeof(*answer));
    acl_web_request_t request;
    const acl_error_t *error = acl_pages_describe(&request, r);

    if (error) {
        return acl_log_failure(r, error);
    }
    request.method = first->method;
    request.identity = ruling->identity;
    make(answer, &request, address_asked_for(first));
    acl_store_release(request.visit->view);
    return arrange(r, answer);
}

int acl_refusal_answer(request_rec *r, acl_ruling_t *ruling)
{
    if (acl_refusal_is_moot(r, ruling)) {
        return HTTP_NOT_FOUND;
    }
    acl_refusal_note(r, ruling);
    if (ruling->status == HTTP_UNAUTHORIZED && ap_auth_type(r)) {
        ap_note_auth_failure(r);
        return HTTP_UNAUTHORIZED;
    }
    if (!is_heard(r)) {
        return ruling->status;
    }
    switch (ruling->status) {
    case HTTP_UNAUTHORIZED:
        return answer_with(r, ruling, acl_web_challenge);
    case HTTP_FORBIDDEN:
        return answer_with(r, ruling, acl_web_refuse);
    default:
        return ruling->status;
    }
}

void acl_refusal_withdraw(request_rec *r)
{
    if (!r->main && !acl_request_is_error_document(r)) {
        acl_state_of(r)->exchange->refusal = NULL;
        undo_arrangement(r);
    }
}

int acl_refusal_challenge(request_rec *r, acl_ruling_t *ruling)
{
    if (!acl_ruling_passes(ruling)) {
        return acl_refusal_answer(r, ruling);
    }
    return is_heard(r) ? answer_with(r, ruling, acl_web_challenge)
                       : HTTP_UNAUTHORIZED;
}
