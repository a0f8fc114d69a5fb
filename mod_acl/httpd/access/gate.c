#include "httpd/access/gate.h"

#include <apr_strings.h>
#include <http_core.h>

#include "httpd/access/body.h"
#include "httpd/access/headers.h"
#include "httpd/access/identity.h"
#include "httpd/access/preflight.h"
#include "httpd/access/script_readings.h"
#include "httpd/config/stores.h"
#include "httpd/dav/dav.h"
#include "util/path.h"

/* The state of one check, while it goes through a request's URLs. */
typedef struct authz_ctx_t {
    request_rec *r;
    acl_authz_result_t *authz; /* the result so far */
    acl_view_t *view;
    apr_pool_t *pool;
    acl_caller_t caller;
    acl_request_t request; /* its path and query change with each URL */
    const char *last_path; /* of the URL that was checked last */
    apr_size_t last_named; /* how much of that path a route spelled out */
    /* Set while the other readings of an allowed request are checked. */
    const acl_reading_t *reading;
    const acl_access_result_t *allowed;
} authz_ctx_t;

/* Whether R is mod_dav's lookup of the Destination of a COPY or MOVE. */
static int is_destination(const request_rec *r)
{
    return r->main
           && (r->method_number == M_COPY || r->method_number == M_MOVE);
}

/* The request whose method R will be served with. httpd probes with GET, but
 * then hands the file that it found the parent's method and body. */
static request_rec *acting_for(request_rec *r)
{
    request_rec *parent = r;

    while (acl_request_is_probe(parent)) {
        parent = parent->main;
    }
    return parent->method_number == M_POST || parent->method_number == M_OPTIONS
               ? parent
               : r;
}

/* Returns the status of the refusal AUTHZ: 401 if a login could help, else 403.
 */
static int refusal_status(request_rec *r, const acl_authz_result_t *authz)
{
    const acl_identity_t *identity = authz->identity;

    if (authz->access->is_final || identity->proof == ACL_AUTHN_FOREIGN) {
        return HTTP_FORBIDDEN;
    }
    if (!authz->access->user
        || (identity->proof == ACL_AUTHN_SESSION && ap_auth_type(r))) {
        return HTTP_UNAUTHORIZED;
    }
    return HTTP_FORBIDDEN;
}

/* Turns AUTHZ into a refusal for a cause that lies outside the policy. */
static void deny_with(acl_authz_result_t *authz, int status, const char *reason,
                      const char *detail, apr_pool_t *pool)
{
    acl_access_result_t *access =
        apr_pmemdup(pool, authz->access, sizeof(*access));

    access->allowed = 0;
    access->is_final = status != HTTP_UNAUTHORIZED;
    access->reason = reason;
    access->detail = detail;
    authz->access = access;
    authz->status = status;
    authz->is_public = 0;
}

static acl_error_t *ask(const acl_access_result_t **access,
                        const authz_ctx_t *ctx)
{
    if (ctx->reading) {
        acl_access_result_t *fresh = apr_palloc(ctx->pool, sizeof(*fresh));

        *access = fresh;
        return acl_access_check_reading(fresh, ctx->view, &ctx->caller,
                                        &ctx->request, ctx->reading,
                                        ctx->allowed, ctx->pool);
    }
    return acl_access_check_cached(
        access, acl_server_conf_of(ctx->r->server)->site->result_cache,
        ctx->view, &ctx->caller, &ctx->request, ctx->pool);
}

/* A request whose body the application may discard has two readings, and
 * ACCESS has allowed the one with the body. This checks the other. */
static acl_error_t *ask_without_body(const acl_access_result_t *access,
                                     const authz_ctx_t *ctx)
{
    authz_ctx_t bodiless = *ctx;
    const acl_access_result_t *other;

    bodiless.request.content_type = NULL;
    ACL_TRY(ask(&other, &bodiless));
    if (!other->allowed) {
        ctx->authz->access = access;
        deny_with(ctx->authz, HTTP_REQUEST_ENTITY_TOO_LARGE, "body",
                  "PHP by default drops a body of more than 8M, and the "
                  "request is refused without it; if post_max_size is higher, "
                  "set AclBodyLimit to the same size",
                  ctx->pool);
    }
    return NULL;
}

/* Reads the body and asks again. If the body is unreadable or too large, it
 * refuses in CTX's result instead. */
static acl_error_t *ask_with_body(const acl_access_result_t **access,
                                  authz_ctx_t *ctx)
{
    const acl_rules_t *rules;
    const acl_body_t *body;

    ACL_TRY(acl_view_rules(&rules, ctx->view, ctx->pool));
    acl_store_release(ctx->view);
    ACL_TRY(acl_body_read(&body, ctx->r, rules));
    if (body->status != OK) {
        ctx->authz->access = *access;
        deny_with(ctx->authz, body->status, "body", body->fault, ctx->pool);
        return NULL;
    }
    ctx->request.form = body->form;
    ACL_TRY(ask(access, ctx));
    ctx->request.form = NULL;
    return (*access)->allowed && body->may_be_dropped
               ? ask_without_body(*access, ctx)
               : NULL;
}

/* Checks URL. Of all the URLs' results, the one that says most is kept: a
 * refusal, or else one that came by a route, or else the first. */
static acl_error_t *check_url(authz_ctx_t *ctx, const acl_url_t *url)
{
    acl_authz_result_t *authz = ctx->authz;
    const acl_access_result_t *access;

    /* A route that names the script has said what its PATH_INFO means. */
    if (url->script_of && ctx->last_path && strlen(url->path) <= ctx->last_named
        && strcmp(url->script_of, ctx->last_path) == 0) {
        return NULL;
    }
    ctx->request.path = url->path;
    ctx->request.query = url->query;
    ctx->request.rewritten = url->is_rewritten;
    ACL_TRY(ask(&access, ctx));
    if (access->needs_body) {
        ACL_TRY(ask_with_body(&access, ctx));
        if (authz->status != OK) {
            return NULL;
        }
    }
    ctx->last_path = url->path;
    ctx->last_named = access->route_prefix_length;
    if (!authz->access || !access->allowed
        || (access->is_routed && !authz->access->is_routed)) {
        authz->access = access;
    }
    authz->is_public &= access->is_public;
    authz->status = access->allowed ? OK : refusal_status(ctx->r, authz);
    return NULL;
}

/* Refuses a malformed URL. The engine is asked all the same, because the log
 * and the refusal page need its description of the caller. */
static acl_error_t *check_malformed(authz_ctx_t *ctx, const acl_error_t *fault)
{
    ctx->request.path = "";
    ACL_TRY(ask(&ctx->authz->access, ctx));
    deny_with(ctx->authz, HTTP_FORBIDDEN, ACL_REASON_MALFORMED, fault->message,
              ctx->pool);
    return NULL;
}

static acl_error_t *check_urls(authz_ctx_t *ctx)
{
    request_rec *r = ctx->r;
    const acl_request_state_t *state = acl_request_state_of(r);
    acl_authz_result_t *authz = ctx->authz;
    acl_urls_t urls;
    const acl_error_t *fault = acl_urls_gather(
        &urls, r, state->incoming_section ? &state->incoming : NULL, ctx->pool);

    authz->path = urls.count ? urls.items[0].path : r->uri;
    if (r->main) {
        authz->path = apr_pstrdup(ctx->pool, authz->path);
    }
    if (fault) {
        return check_malformed(ctx, fault);
    }
    authz->is_public = 1;
    for (int i = 0; i < urls.count && authz->status == OK; i++) {
        ACL_TRY(check_url(ctx, &urls.items[i]));
    }
    return NULL;
}

static acl_error_t *check_readings(authz_ctx_t *ctx,
                                   const apr_array_header_t *readings)
{
    const acl_url_t url = {.path = "/", .query = ctx->r->args};

    if (readings->nelts > ACL_MAX_READINGS) {
        deny_with(ctx->authz, HTTP_FORBIDDEN, ACL_REASON_MALFORMED,
                  ACL_TOO_MANY_READINGS, ctx->pool);
    }
    for (int i = 0; i < readings->nelts && ctx->authz->status == OK; i++) {
        ctx->reading = acl_array_at(readings, i);
        ACL_TRY(check_url(ctx, &url));
    }
    return NULL;
}

/* Whether R's URL names a file that exists. The gate cannot see the files of a
 * proxied backend. */
static acl_tristate_t file_exists(const request_rec *r)
{
    if (r->proxyreq && !r->main) {
        return ACL_UNSET;
    }
    return r->finfo.filetype == APR_NOFILE || (r->path_info && *r->path_info)
               ? ACL_NO
               : ACL_YES;
}

static acl_request_t describe(request_rec *r, const char *action,
                              apr_pool_t *pool)
{
    request_rec *actor = acting_for(r);
    acl_request_t request = {
        .method = is_destination(r) ? "PUT" : actor->method,
        .action = action,
        .exists = file_exists(r),
        .cookies = apr_table_get(actor->headers_in, "Cookie"),
    };

    if (!actor->main && !acl_request_is_error_document(actor)) {
        const char *type = apr_table_get(actor->headers_in, "Content-Type");

        if (acl_body_is_announced(actor)) {
            request.content_type = type ? type : "";
        }
        request.overrides = acl_headers_method_overrides(actor, pool);
    }
    return request;
}

/* The host is the one that httpd chose, by its configured name. */
static acl_caller_t caller_on_host(const request_rec *r,
                                   const acl_identity_t *identity)
{
    acl_caller_t caller = identity->caller;

    caller.host = r->server->server_hostname;
    return caller;
}

/* Fills in AUTHZ from the URLs of R or, if there are READINGS, from those. */
static void make_result(acl_authz_result_t *authz, request_rec *r,
                        const apr_array_header_t *readings, apr_pool_t *pool)
{
    const acl_exchange_t *exchange = acl_request_state_of(r)->exchange;
    authz_ctx_t ctx = {
        .r = r,
        .authz = authz,
        .view = exchange->authn.view,
        .allowed = exchange->exported_result ? exchange->exported_result
                                             : authz->access,
        .pool = pool,
        .request = describe(r, authz->action, pool),
    };

    authz->method = ctx.request.method;
    if (!authz->error) {
        ctx.caller = caller_on_host(r, authz->identity);
        authz->error =
            readings ? check_readings(&ctx, readings) : check_urls(&ctx);
    }
    if (authz->error) {
        authz->status = acl_failure_status(authz->error);
    }
    if (ctx.view) {
        acl_store_release(ctx.view);
    }
    authz->not_enforced = authz->status != OK && !authz->error
                          && (acl_dir_conf_of(r)->observe > 0
                              || acl_preflight_is_welcome(acting_for(r)));
}

acl_authz_result_t *acl_gate_check(request_rec *r, const char *action)
{
    acl_request_state_t *state = acl_request_state_of(r);
    const acl_identity_t *identity = NULL;
    const acl_error_t *error = acl_identity_of(&identity, r);
    acl_authz_result_t *authz = state->authz_results;
    apr_pool_t *pool;

    for (; authz && !error; authz = authz->earlier) {
        if (authz->identity == identity && authz->action == action) {
            return authz;
        }
    }
    /* A probe's refusal may be wanted after the probe has gone. */
    pool = acl_request_is_handler_subreq(r) ? r->pool
                                            : state->exchange->first->pool;
    authz = apr_palloc(pool, sizeof(*authz));
    *authz = (acl_authz_result_t){.status = OK,
                                  .action = action,
                                  .identity = identity,
                                  .error = error,
                                  .earlier = state->authz_results};
    make_result(authz, r, NULL, pool);
    state->authz_results = authz;
    return authz;
}

acl_authz_result_t *acl_gate_check_readings(request_rec *r,
                                            const acl_authz_result_t *allowed)
{
    const apr_array_header_t *readings = acl_script_readings(r);
    acl_authz_result_t *authz;

    if (!readings) {
        return NULL;
    }
    authz = apr_pmemdup(r->pool, allowed, sizeof(*authz));
    make_result(authz, r, readings, r->pool);
    acl_request_state_of(r)->exchange->restricted |= !authz->is_public;
    return authz->status == OK ? NULL : authz;
}

/* Returns the actions of the `Require acl` lines that have let IDENTITY in. */
static const apr_array_header_t *
required_actions(request_rec *r, const acl_identity_t *identity)
{
    const acl_authz_result_t *authz = acl_request_state_of(r)->authz_results;
    apr_array_header_t *actions = acl_array_make(r->pool);

    for (; authz; authz = authz->earlier) {
        if (authz->action && authz->status == OK
            && authz->identity == identity) {
            acl_array_add(actions, authz->action);
        }
    }
    return actions;
}

static acl_error_t *begin_webdav(request_rec *r,
                                 const acl_authz_result_t *authz)
{
    const acl_dir_conf_t *section = acl_dir_conf_of(r);
    const acl_caller_t caller = caller_on_host(r, authz->identity);
    acl_dav_gate_t gate = {
        .store = acl_server_conf_of(r->server)->site->store,
        .caller = apr_pmemdup(r->pool, &caller, sizeof(caller)),
        .actions = required_actions(r, authz->identity),
        .declared = section->webdav > 0,
        .observing = section->observe > 0,
    };

    ACL_TRY(acl_path_canonical(&gate.path, authz->path, r->pool));
    return acl_dav_begin(r, &gate);
}

/* Returns the status for WebDAV's refusal ERROR, or 0 if the server failed. */
static int webdav_status(request_rec *r, const acl_authz_result_t *allowed,
                         const acl_error_t *error)
{
    switch (error->code) {
    case ACL_ERR_FORBIDDEN:
        return refusal_status(r, allowed);
    case ACL_ERR_READ_ONLY:
    case ACL_ERR_LIMIT:
        return HTTP_FORBIDDEN;
    case ACL_ERR_CONFLICT:
        return HTTP_CONFLICT;
    case ACL_ERR_INVALID:
        return HTTP_BAD_REQUEST;
    case ACL_ERR_NOT_FOUND:
        return HTTP_NOT_FOUND;
    default:
        return 0;
    }
}

acl_authz_result_t *acl_gate_check_late(request_rec *r,
                                        const acl_authz_result_t *allowed)
{
    const acl_request_state_t *state = acl_request_state_of(r);
    const char *reason = ACL_REASON_MALFORMED;
    const acl_error_t *error =
        state->is_generated ? acl_urls_check_raw(state->exchange->first) : NULL;
    int status = HTTP_FORBIDDEN;
    acl_authz_result_t *authz;

    if (!error && r->method_number != M_GET) {
        reason = "webdav";
        error = begin_webdav(r, allowed);
        status = error ? webdav_status(r, allowed, error) : OK;
    }
    if (!error) {
        return NULL;
    }
    authz = apr_pmemdup(r->pool, allowed, sizeof(*authz));
    authz->error = status ? NULL : error;
    deny_with(authz, status ? status : acl_failure_status(error), reason,
              error->message, r->pool);
    authz->not_enforced = status && acl_dir_conf_of(r)->observe > 0;
    return authz;
}
