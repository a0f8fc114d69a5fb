/* mod_acl: per-resource permissions for any site behind httpd.
 *
 * A request meets the module in this order:
 *
 *   translate_name      Records the URL as it came, removes what no application
 *                       may see, and claims the module's own pages.
 *   map_to_storage      Keeps those pages out of the file system.
 *   post_perdir_config  Makes httpd check every subrequest and every internal
 *                       redirect (access/enforce.c).
 *   access checks       `Require acl` (access/authz.c) asks the gate
 *                       (access/gate.c).
 *   type_checker        Applies AclMandatory, and records what was let in
 *                       (access/enforce.c).
 *   handler             Serves one of the module's pages, or else makes the
 *                       last checks, adds filters and exports the identity.
 *   log_transaction     Sets the note for the access log (log.c).
 */
#include <httpd.h>
#include <http_protocol.h>
#include <http_request.h>

#include "httpd/access/authz.h"
#include "httpd/access/body.h"
#include "httpd/access/cache_control.h"
#include "httpd/access/deny.h"
#include "httpd/access/enforce.h"
#include "httpd/access/error_document.h"
#include "httpd/access/gate.h"
#include "httpd/access/headers.h"
#include "httpd/access/preflight.h"
#include "httpd/access/script_readings.h"
#include "httpd/api_socket.h"
#include "httpd/config/directives.h"
#include "httpd/config/stores.h"
#include "httpd/dav/dav.h"
#include "httpd/log.h"
#include "httpd/pages.h"

static int translate_name(request_rec *r)
{
    const acl_server_conf_t *host = acl_server_conf_of(r->server);
    acl_request_state_t *state;

    if (!host->location) {
        return DECLINED;
    }
    state = acl_request_state_of(r);
    if (state->nested) {
        return DECLINED;
    }
    state->incoming = acl_url_incoming(r);
    state->incoming_section = acl_dir_conf_of(r);
    state->page = acl_pages_find(host, state->incoming.path);
    if (state->page) {
        return acl_pages_claim(r);
    }
    if (!r->main) {
        acl_headers_clean(r);
        acl_error_document_mask(r);
    }
    return DECLINED;
}

static int map_to_storage(request_rec *r)
{
    acl_request_state_t *state = acl_request_state_find(r);
    int status;

    if (state && state->page) {
        return OK;
    }
    if (!acl_server_conf_of(r->server)->grant_all || (state && state->nested)) {
        return DECLINED;
    }
    state = acl_request_state_of(r);
    state->nested = 1;
    status = ap_run_map_to_storage(r);
    state->nested = 0;
    state->files_config = r->per_dir_config;
    return status;
}

static int is_generated(const request_rec *r)
{
    static const char script[] = "application/x-httpd-";

    return r->handler || r->finfo.filetype != APR_REG
           || (r->content_type
               && strncmp(r->content_type, script, strlen(script)) == 0)
           || r->output_filters->frec->ftype == AP_FTYPE_RESOURCE;
}

/* This must be found out before the handler hook, by which time httpd has put a
 * name in r->handler for plain files too. */
static void note_generated(request_rec *r)
{
    acl_request_state_t *state = acl_request_state_find(r);

    if (state) {
        state->is_generated = is_generated(r);
        state->runs_script = r->finfo.filetype == APR_REG
                                 ? state->is_generated
                                 : r->handler && r->finfo.filetype != APR_DIR;
    }
}

/* The filters are added here and not in the insert_filter hook, because they
 * depend on the checks that the handler hook makes. */
static void add_filters(request_rec *r, const acl_request_state_t *state)
{
    acl_caching_insert(r, state);
    if (r->main) {
        return;
    }
    acl_error_document_insert(r);
    if (state->exchange->preflight) {
        acl_preflight_insert(r);
    }
    if (state->exchange->body && !acl_request_is_error_document(r)) {
        acl_body_insert(r, state->exchange->body);
    }
}

/* httpd drops the filters of a request that ends in an error. */
static void insert_error_filter(request_rec *r)
{
    const acl_exchange_t *exchange = r->main ? NULL : acl_exchange_find(r);

    if (!exchange) {
        return;
    }
    if (exchange->restricted || exchange->personal || exchange->refusal) {
        acl_caching_forbid(r);
    }
    if (exchange->preflight) {
        acl_preflight_insert(r);
    }
}

/* Whether R has been allowed, and what becomes of it is the client's answer. */
static int is_reviewable(request_rec *r, const acl_request_state_t *state)
{
    return !r->main && state->admitted && state->admitted->status == OK
           && !acl_request_is_error_document(r);
}

/* Answers R with the refusal of a late check. AUTHZ is NULL if that passed. */
static int overturn(request_rec *r, acl_authz_result_t *authz)
{
    acl_exchange_t *exchange = acl_exchange_find(r);

    if (authz && authz->not_enforced && acl_dir_conf_of(r)->observe > 0) {
        if (!exchange->observed) {
            acl_log_authz_result(r, authz);
        }
        exchange->observed = 1;
        return DECLINED;
    }
    return authz ? acl_deny_answer(r, authz) : DECLINED;
}

static int check_script(request_rec *r, const acl_request_state_t *state)
{
    if (r->main || !state->runs_script) {
        return DECLINED;
    }
    if (!state->admitted) {
        return acl_script_readings_check_ungated(r);
    }
    return state->admitted->status == OK
               ? overturn(r, acl_gate_check_readings(r, state->admitted))
               : DECLINED;
}

static int export_identity(request_rec *r, const acl_request_state_t *state)
{
    const acl_authz_result_t *authz =
        r->main ? state->admitted : state->exchange->admitted;
    const acl_access_result_t *exported_result =
        state->exchange->exported_result;
    const acl_error_t *error;

    if (!authz) {
        return DECLINED;
    }
    if (r->main) {
        exported_result = authz->status == OK ? authz->access : NULL;
    }
    error = acl_headers_export(r, authz, exported_result);
    return error ? acl_log_failure(r, error) : DECLINED;
}

static int handler(request_rec *r)
{
    acl_request_state_t *state = acl_request_state_find(r);
    int status;

    if (!state) {
        return DECLINED;
    }
    if (state->page) {
        return acl_pages_serve(r);
    }
    status = acl_enforce_confirm(r);
    if (status != DECLINED) {
        return status;
    }
    acl_deny_withdraw(r);
    status = check_script(r, state);
    if (status != DECLINED) {
        return status;
    }
    add_filters(r, state);
    state->in_handler = 1;
    if (is_reviewable(r, state)) {
        status = overturn(r, acl_gate_check_late(r, state->admitted));
    }
    return status == DECLINED ? export_identity(r, state) : status;
}

static void register_hooks(apr_pool_t *pool)
{
    /* mod_cache also asks to be the very first handler. */
    static const char *const caches[] = {"mod_cache.c", NULL};

    ap_hook_translate_name(translate_name, NULL, NULL, APR_HOOK_REALLY_FIRST);
    ap_hook_map_to_storage(map_to_storage, NULL, NULL, APR_HOOK_REALLY_FIRST);
    ap_hook_insert_filter(note_generated, NULL, NULL, APR_HOOK_REALLY_LAST);
    ap_hook_insert_error_filter(insert_error_filter, NULL, NULL,
                                APR_HOOK_REALLY_LAST);
    ap_hook_handler(handler, NULL, caches, APR_HOOK_REALLY_FIRST);
    acl_stores_register();
    acl_api_socket_register();
    acl_authz_register(pool);
    acl_enforce_register();
    acl_body_register();
    acl_error_document_register();
    acl_caching_register();
    acl_preflight_register();
    acl_dav_register();
    acl_log_register();
}

AP_DECLARE_MODULE(acl) = {
    STANDARD20_MODULE_STUFF,
    .create_dir_config = acl_dir_conf_create,
    .merge_dir_config = acl_dir_conf_merge,
    .create_server_config = acl_server_conf_create,
    .merge_server_config = acl_server_conf_merge,
    .cmds = acl_directives,
    .register_hooks = register_hooks,
};
