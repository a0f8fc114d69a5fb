#include "httpd/access/enforce.h"

#include <apr_strings.h>
#include <http_core.h>
#include <http_request.h>

#include "httpd/access/authz.h"
#include "httpd/access/cache_control.h"
#include "httpd/access/deny.h"
#include "httpd/access/gate.h"
#include "httpd/access/identity.h"
#include "httpd/access/preflight.h"
#include "httpd/dav/dav.h"
#include "httpd/log.h"

/* Returns a copy of R's configuration. It has the same content at another
 * address. */
static ap_conf_vector_t *copy_config(const request_rec *r)
{
    return ap_merge_per_dir_configs(r->pool, r->per_dir_config,
                                    ap_create_per_dir_config(r->pool));
}

static int is_mandatory(const request_rec *r, const acl_dir_conf_t *section)
{
    return section->mandatory == ACL_MANDATORY_ON
           || (section->mandatory == ACL_MANDATORY_WITH_STORE
               && acl_server_conf_of(r->server)->location);
}

static int names_action(const acl_clause_t *clause)
{
    for (; clause; clause = clause->also) {
        for (const acl_requirement_t *line = clause->lines; line;
             line = line->next) {
            if (line->action) {
                return 1;
            }
        }
    }
    return 0;
}

static acl_clause_t *join_clauses(const acl_clause_t *first,
                                  acl_clause_t *second, apr_pool_t *pool)
{
    acl_clause_t *joined;
    acl_clause_t **end = &joined;

    for (; first; first = first->also) {
        *end = apr_pmemdup(pool, first, sizeof(*first));
        end = &(*end)->also;
    }
    *end = second;
    return joined;
}

/* Keeps the requirements of GATED, the <Location> that R first came to, after a
 * rewrite with [PT] has taken R out of it. */
static void keep_gated(request_rec *r, const acl_dir_conf_t *gated)
{
    acl_dir_conf_t *section =
        apr_pmemdup(r->pool, acl_dir_conf_of(r), sizeof(*section));

    if (is_mandatory(r, gated) || names_action(gated->clauses)
        || (gated->has_require > 0 && section->has_require <= 0)) {
        section->mandatory = ACL_MANDATORY_ON;
        section->observe =
            section->has_require > 0 ? section->observe : gated->observe;
        section->clauses =
            join_clauses(gated->clauses, section->clauses, r->pool);
        r->per_dir_config = copy_config(r);
        ap_set_module_config(r->per_dir_config, &acl_module, section);
    }
}

/* Gives the module's settings to R, a subrequest for a file that is included by
 * name. R has no URI, so no <Location> fits it. It gets the settings of the URL
 * that the file would have, or else those of its parent. They are made
 * mandatory, because httpd does not see their `Require acl` either. */
static void place_nameless(request_rec *r)
{
    ap_conf_vector_t *config = r->per_dir_config;
    char *no_uri = r->uri;
    const char *path = acl_url_of_file(r, r->pool);
    acl_dir_conf_t *section;

    if (path) {
        r->uri = apr_pstrdup(r->pool, path);
        ap_location_walk(r);
    }
    section = apr_pmemdup(r->pool, acl_dir_conf_of(path ? r : r->main),
                          sizeof(*section));
    r->uri = no_uri;
    r->per_dir_config = config;
    if (section->has_require > 0) {
        section->mandatory = ACL_MANDATORY_ON;
    }
    ap_set_module_config(config, &acl_module, section);
}

/* httpd skips all access checks for a subrequest or an internal redirect whose
 * configuration has the same address as its parent's, although its URL differs.
 * A copy of the configuration makes httpd run them. */
static int force_checks(request_rec *r)
{
    const acl_request_state_t *state = acl_request_state_find(r);

    if ((r->main || r->prev) && acl_server_conf_of(r->server)->location) {
        r->per_dir_config = copy_config(r);
        if (r->main && !*r->uri) {
            place_nameless(r);
        }
    }
    if (state && state->incoming_section && r->uri != r->parsed_uri.path) {
        keep_gated(r, state->incoming_section);
    }
    return OK;
}

/* Applies the `Require` lines of <Directory>, <Files> and .htaccess. A
 * <Location> with `Require acl` and no AuthMerging makes httpd forget them,
 * which would open files such as .htpasswd. */
static int check_replaced_requirements(request_rec *r,
                                       acl_request_state_t *state)
{
    module *authz_core = ap_find_linked_module("mod_authz_core.c");
    ap_conf_vector_t *config = r->per_dir_config;
    /* The files may require nothing, which mod_authz_core takes for an error
     * under an AuthType. A line that always grants changes nothing else. */
    ap_conf_vector_t *files = ap_merge_per_dir_configs(
        r->pool, state->files_config, acl_server_conf_of(r->server)->grant_all);
    char *user = r->user;
    int status;

    r->per_dir_config = copy_config(r);
    ap_set_module_config(r->per_dir_config, authz_core,
                         ap_get_module_config(files, authz_core));
    state->skip_acl = 1;
    status = acl_authz_repeat(r);
    state->skip_acl = 0;
    r->per_dir_config = config;
    r->user = user;
    return status;
}

static int is_for_method(const acl_requirement_t *line, const request_rec *r)
{
    return (line->methods & (AP_METHOD_BIT << r->method_number)) != 0;
}

/* Whether <Limit> exempts R's method from all `Require acl` lines of the
 * innermost section. Those lines have replaced the outer ones all the same. */
static int is_outside_limit(const request_rec *r, const acl_dir_conf_t *section)
{
    const acl_requirement_t *line = section->clauses->lines;

    while (line && !is_for_method(line, r)) {
        line = line->next;
    }
    return !line;
}

/* Checks R against the list of lines at LINE until one passes. Returns NULL if
 * none of them applies to R's method. */
static acl_authz_result_t *check_lines(request_rec *r,
                                       const acl_requirement_t *line)
{
    acl_authz_result_t *authz = NULL;

    for (; line && (!authz || (authz->status != OK && !authz->error));
         line = line->next) {
        if (is_for_method(line, r)) {
            authz = acl_gate_check(r, line->action);
        }
    }
    return authz;
}

/* Checks R as if the module's `Require` lines were the only ones. If none of
 * them applies to R's method, R is checked as under a plain `Require acl`. */
static acl_authz_result_t *check_requirements(request_rec *r)
{
    const acl_clause_t *clause = acl_dir_conf_of(r)->clauses;
    acl_authz_result_t *innermost = NULL;

    for (; clause; clause = clause->also) {
        acl_authz_result_t *authz = check_lines(r, clause->lines);

        if (authz && authz->status != OK) {
            return authz;
        }
        innermost = innermost ? innermost : authz;
    }
    return innermost ? innermost : acl_gate_check(r, NULL);
}

/* Applies the policy under AclMandatory. If httpd has skipped the policy, it
 * may have skipped another module's login too, so that is run here when needed.
 */
static int enforce(acl_authz_result_t **authz, request_rec *r)
{
    *authz = check_requirements(r);
    if (acl_deny_is_missing_file(r, *authz)) {
        return HTTP_NOT_FOUND;
    }
    if (!r->user && ap_auth_type(r)
        && (acl_authz_result_passes(*authz)
                ? acl_identity_wants_authn(r)
                : (*authz)->status == HTTP_UNAUTHORIZED)) {
        int status = ap_run_check_user_id(r);

        if (status != OK) {
            return status == DECLINED ? HTTP_INTERNAL_SERVER_ERROR : status;
        }
        *authz = check_requirements(r);
    }
    return acl_authz_result_passes(*authz) ? OK : acl_deny_answer(r, *authz);
}

/* Returns the latest result that allows the request, provided that it is about
 * the caller as finally identified. Otherwise it returns the latest result. */
static acl_authz_result_t *best_result(const acl_request_state_t *state)
{
    acl_authz_result_t *authz = state->authz_results;

    while (authz && authz->status != OK) {
        authz = authz->earlier;
    }
    return authz && authz->identity == state->authz_results->identity
               ? authz
               : state->authz_results;
}

static int is_personal(const acl_authz_result_t *authz)
{
    return authz->access->user || *authz->access->networks
           || authz->identity->link_id;
}

/* Whether any of the request's `Require acl` lines would keep a visitor out. */
static int is_restricted(const acl_request_state_t *state)
{
    const acl_authz_result_t *authz = state->authz_results;

    while (authz && (authz->is_public || authz->not_enforced)) {
        authz = authz->earlier;
    }
    return authz != NULL;
}

static int record(request_rec *r, acl_request_state_t *state,
                  acl_authz_result_t *authz)
{
    acl_exchange_t *exchange = state->exchange;

    state->admitted = authz;
    acl_identity_set_user(r, authz->access->user);
    exchange->restricted |= is_restricted(state);
    exchange->personal |= is_personal(authz);
    if (exchange->restricted && acl_request_is_handler_subreq(r)) {
        acl_caching_forbid(acl_request_top(r));
    }
    if (r->main) {
        return DECLINED;
    }
    if (authz->identity->proof == ACL_AUTHN_FOREIGN) {
        exchange->foreign = authz->identity;
    }
    exchange->admitted = authz;
    /* After a rewrite to a front controller, the application is still told the
     * resource that the client asked for, unless a route names another. */
    if (!exchange->exported_result || authz->access->is_routed
        || acl_request_is_error_document(r)) {
        exchange->exported_result = authz->status == OK ? authz->access : NULL;
    }
    if (authz->not_enforced && acl_dir_conf_of(r)->observe > 0) {
        if (!exchange->observed) {
            acl_log_authz_result(r, authz);
        }
        exchange->observed = 1;
    }
    else if (authz->not_enforced) {
        return acl_preflight_admit(r);
    }
    return DECLINED;
}

/* Applies AclMandatory and records what was let in. It runs as the first type
 * checker, which is straight after the access checks and before MultiViews or
 * mod_rewrite can move the request elsewhere. */
static int admit(request_rec *r)
{
    const acl_dir_conf_t *section = acl_dir_conf_of(r);
    acl_request_state_t *state = acl_request_state_find(r);
    acl_authz_result_t *authz = state ? best_result(state) : NULL;
    int status = OK;

    if (state && state->page) {
        return DECLINED;
    }
    if (section->replaces > 0 && state && state->files_config
        && (authz || is_outside_limit(r, section))) {
        status = check_replaced_requirements(r, state);
    }
    if (status == OK && is_mandatory(r, section) && !acl_dav_is_cleared(r)) {
        status = enforce(&authz, r);
        state = acl_request_state_of(r);
    }
    if (status != OK || !state) {
        return status == OK ? DECLINED : status;
    }
    state->admitted_uri = r->uri;
    state->admitted_method = r->method;
    state->was_directory = r->finfo.filetype == APR_DIR;
    return authz ? record(r, state, authz) : DECLINED;
}

/* mod_dir and mod_negotiation copy a probe's file and configuration into the
 * request. The request keeps its own method, which the probe may not have had,
 * and does not get the probe's user. */
int acl_enforce_confirm(request_rec *r)
{
    const acl_dir_conf_t *section = acl_dir_conf_of(r);
    acl_request_state_t *state = acl_request_state_of(r);
    char *user = r->user;
    int status;

    if ((state->admitted_uri == r->uri && state->admitted_method == r->method)
        || (section->has_require <= 0 && !is_mandatory(r, section))) {
        return DECLINED;
    }
    if (state->was_directory && !r->main && !r->prev) {
        state->exchange->exported_result = NULL;
    }
    state->incoming_section = NULL;
    state->files_config = NULL;
    state->authz_results = NULL;
    r->user = NULL;
    status = acl_authz_repeat(r);
    status = status == OK ? admit(r) : status;
    if (status == DECLINED && !r->user) {
        r->user = user;
    }
    return status;
}

void acl_enforce_register(void)
{
    ap_hook_post_perdir_config(force_checks, NULL, NULL, APR_HOOK_REALLY_LAST);
    ap_hook_type_checker(admit, NULL, NULL, APR_HOOK_REALLY_FIRST);
}
