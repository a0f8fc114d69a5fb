#include "httpd/gate.h"

#include <apr_strings.h>
#include <http_core.h>

#include "core/path.h"
#include "httpd/body.h"
#include "httpd/dav.h"
#include "httpd/headers.h"
#include "httpd/identity.h"
#include "httpd/preflight.h"
#include "httpd/site.h"

/* One ruling in the making. */
typedef struct hearing_t {
    request_rec *r;
    acl_ruling_t *ruling;
    acl_view_t *view;
    apr_pool_t *pool;
    acl_request_t request; /* all but its URL */
    const char *last_path; /* of the URL that was heard last */
    apr_size_t last_named; /* how much of that a route spelled out */
} hearing_t;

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

/* HTTP_UNAUTHORIZED only if a login could help. */
static int refusal_status(request_rec *r, const acl_ruling_t *ruling)
{
    const acl_identity_t *identity = ruling->identity;

    if (ruling->summary->is_final || identity->proof == ACL_PROOF_FOREIGN) {
        return HTTP_FORBIDDEN;
    }
    if (!ruling->summary->user
        || (identity->proof == ACL_PROOF_SESSION && ap_auth_type(r))) {
        return HTTP_UNAUTHORIZED;
    }
    return HTTP_FORBIDDEN;
}

/* Refuses for a cause that lies outside the policy. */
static void turn_down(acl_ruling_t *ruling, int status, const char *reason,
                      const char *detail, apr_pool_t *pool)
{
    acl_summary_t *summary =
        apr_pmemdup(pool, ruling->summary, sizeof(*summary));

    summary->allowed = 0;
    summary->is_final = status != HTTP_UNAUTHORIZED;
    summary->reason = reason;
    summary->detail = detail;
    ruling->summary = summary;
    ruling->status = status;
    ruling->is_public = 0;
}

static acl_error_t *ask(const acl_summary_t **summary, const hearing_t *hearing)
{
    return acl_memo_judge(summary, acl_host_of(hearing->r->server)->site->memo,
                          hearing->view, &hearing->ruling->identity->caller,
                          &hearing->request, hearing->pool);
}

/* Leaves *SUMMARY as it is, and turns the ruling down, if there is no reading
 * the body. */
static acl_error_t *ask_with_body(const acl_summary_t **summary,
                                  hearing_t *hearing)
{
    const acl_rules_t *rules;
    const acl_body_t *body;

    ACL_TRY(acl_view_rules(&rules, hearing->view, hearing->pool));
    acl_store_release(hearing->view);
    ACL_TRY(acl_body_read(&body, hearing->r, rules));
    if (body->status != OK) {
        hearing->ruling->summary = *summary;
        turn_down(hearing->ruling, body->status, "body", body->fault,
                  hearing->pool);
        return NULL;
    }
    hearing->request.form = body->form;
    return ask(summary, hearing);
}

/* Judges URL. The ruling's summary becomes the one that says most: a refusal,
 * else that of a route, else the first. */
static acl_error_t *hear_url(hearing_t *hearing, const acl_url_t *url)
{
    acl_ruling_t *ruling = hearing->ruling;
    const acl_summary_t *summary;

    /* A route that names the script has said what its PATH_INFO means. */
    if (url->script_of && hearing->last_path
        && strlen(url->path) <= hearing->last_named
        && strcmp(url->script_of, hearing->last_path) == 0) {
        return NULL;
    }
    hearing->request.path = url->path;
    hearing->request.query = url->query;
    ACL_TRY(ask(&summary, hearing));
    if (summary->needs_body) {
        ACL_TRY(ask_with_body(&summary, hearing));
        if (ruling->status != OK) {
            return NULL;
        }
    }
    hearing->last_path = url->path;
    hearing->last_named = summary->route_prefix_length;
    if (!ruling->summary || !summary->allowed
        || (summary->is_routed && !ruling->summary->is_routed)) {
        ruling->summary = summary;
    }
    ruling->is_public &= summary->is_public;
    ruling->status = summary->allowed ? OK : refusal_status(hearing->r, ruling);
    return NULL;
}

/* The log and the refusal page still want to know who the caller is. */
static acl_error_t *hear_malformed(hearing_t *hearing, const acl_error_t *fault)
{
    hearing->request.path = "";
    ACL_TRY(ask(&hearing->ruling->summary, hearing));
    turn_down(hearing->ruling, HTTP_FORBIDDEN, ACL_REASON_MALFORMED,
              fault->message, hearing->pool);
    return NULL;
}

static acl_error_t *hear(hearing_t *hearing)
{
    request_rec *r = hearing->r;
    const acl_state_t *state = acl_state_of(r);
    acl_ruling_t *ruling = hearing->ruling;
    acl_urls_t urls;
    const acl_error_t *fault = acl_urls_gather(
        &urls, r, state->incoming_section ? &state->incoming : NULL,
        hearing->pool);

    ruling->path = urls.count ? urls.items[0].path : r->uri;
    if (r->main) {
        ruling->path = apr_pstrdup(hearing->pool, ruling->path);
    }
    if (fault) {
        return hear_malformed(hearing, fault);
    }
    ruling->is_public = 1;
    for (int i = 0; i < urls.count && ruling->status == OK; i++) {
        ACL_TRY(hear_url(hearing, &urls.items[i]));
    }
    return NULL;
}

/* For PUT. What a backend has is known from the policy at best. */
static acl_switch_t file_exists(const request_rec *r)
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
    };

    if (!actor->main && !acl_request_is_error_document(actor)) {
        request.content_type = apr_table_get(actor->headers_in, "Content-Type");
        if (request.content_type && !acl_body_is_announced(actor)) {
            request.content_type = NULL;
        }
        request.overrides = acl_headers_method_overrides(actor, pool);
    }
    return request;
}

static void make_ruling(acl_ruling_t *ruling, request_rec *r, apr_pool_t *pool)
{
    hearing_t hearing = {
        .r = r,
        .ruling = ruling,
        .view = acl_state_of(r)->exchange->visit.view,
        .pool = pool,
        .request = describe(r, ruling->action, pool),
    };

    ruling->method = hearing.request.method;
    if (!ruling->error) {
        ruling->error = hear(&hearing);
    }
    if (ruling->error) {
        ruling->status = acl_failure_status(ruling->error);
    }
    if (hearing.view) {
        acl_store_release(hearing.view);
    }
    ruling->excused = ruling->status != OK && !ruling->error
                      && (acl_section_of(r)->observe > 0
                          || acl_preflight_is_welcome(acting_for(r)));
}

acl_ruling_t *acl_gate_rule(request_rec *r, const char *action)
{
    acl_state_t *state = acl_state_of(r);
    const acl_identity_t *identity = NULL;
    const acl_error_t *error = acl_identity_of(&identity, r);
    acl_ruling_t *ruling = state->rulings;
    apr_pool_t *pool;

    for (; ruling && !error; ruling = ruling->earlier) {
        if (ruling->identity == identity && ruling->action == action) {
            return ruling;
        }
    }
    /* A probe's refusal may be wanted after the probe has gone. */
    pool = acl_request_is_silent(r) ? r->pool : state->exchange->first->pool;
    ruling = apr_palloc(pool, sizeof(*ruling));
    *ruling = (acl_ruling_t){.status = OK,
                             .action = action,
                             .identity = identity,
                             .error = error,
                             .earlier = state->rulings};
    make_ruling(ruling, r, pool);
    state->rulings = ruling;
    return ruling;
}

/* Those of the `Require acl` lines that have let IDENTITY in. */
static const apr_array_header_t *
required_actions(request_rec *r, const acl_identity_t *identity)
{
    const acl_ruling_t *ruling = acl_state_of(r)->rulings;
    apr_array_header_t *actions = acl_array_make(r->pool);

    for (; ruling; ruling = ruling->earlier) {
        if (ruling->action && ruling->status == OK
            && ruling->identity == identity) {
            acl_array_add(actions, ruling->action);
        }
    }
    return actions;
}

static acl_error_t *begin_webdav(request_rec *r, const acl_ruling_t *ruling)
{
    const acl_section_t *section = acl_section_of(r);
    acl_dav_gate_t gate = {
        .store = acl_host_of(r->server)->site->store,
        .caller = &ruling->identity->caller,
        .actions = required_actions(r, ruling->identity),
        .declared = section->webdav > 0,
        .observing = section->observe > 0,
    };

    ACL_TRY(acl_path_canonical(&gate.path, ruling->path, r->pool));
    return acl_dav_begin(r, &gate);
}

/* 0 if ERROR is a failure of the server, and no refusal. */
static int webdav_status(request_rec *r, const acl_ruling_t *allowed,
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

acl_ruling_t *acl_gate_review(request_rec *r, const acl_ruling_t *allowed)
{
    const acl_state_t *state = acl_state_of(r);
    const char *reason = ACL_REASON_MALFORMED;
    const acl_error_t *error =
        state->is_generated ? acl_urls_check_raw(state->exchange->first) : NULL;
    int status = HTTP_FORBIDDEN;
    acl_ruling_t *ruling;

    if (!error && r->method_number != M_GET) {
        reason = "webdav";
        error = begin_webdav(r, allowed);
        status = error ? webdav_status(r, allowed, error) : OK;
    }
    if (!error) {
        return NULL;
    }
    ruling = apr_pmemdup(r->pool, allowed, sizeof(*ruling));
    ruling->error = status ? NULL : error;
    turn_down(ruling, status ? status : acl_failure_status(error), reason,
              error->message, r->pool);
    ruling->excused = status && acl_section_of(r)->observe > 0;
    return ruling;
}
