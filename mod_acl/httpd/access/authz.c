#include "httpd/access/authz.h"

#include <http_core.h>
#include <http_log.h>
#include <http_request.h>
#include <mod_auth.h>

#include "httpd/access/deny.h"
#include "httpd/access/gate.h"
#include "httpd/access/identity.h"
#include "httpd/config/require.h"
#include "httpd/dav/dav.h"

/* mod_authz_core logs each refusal as an error, which fail2ban counts against
 * the client. But most refused subrequests are no fault of the client's: they
 * are hidden entries of a listing, or httpd's own lookup of a script's
 * PATH_INFO. The module logs those that do become the client's answer. */
static void silence_authz_core(request_rec *r)
{
    struct ap_logconf *log =
        ap_new_log_config(r->pool, r->log ? r->log : &r->server->log);

    ap_set_module_loglevel(
        r->pool, log, ap_find_linked_module("mod_authz_core.c")->module_index,
        APLOG_CRIT);
    r->log = log;
}

static authz_status check_authorization(request_rec *r, const char *line,
                                        const void *parsed)
{
    const acl_requirement_t *requirement = parsed;
    const acl_request_state_t *state = acl_request_state_of(r);
    const acl_authz_result_t *authz;

    (void)line;
    if (state->page || state->skip_acl || acl_dav_is_cleared(r)) {
        return AUTHZ_GRANTED;
    }
    authz = acl_gate_check(r, requirement->action);
    if (authz->error) {
        return AUTHZ_GENERAL_ERROR;
    }
    /* Under another module's AuthType, a name in r->user would satisfy its
     * `Require valid-user` without a password. */
    if (!ap_auth_type(r)) {
        acl_identity_set_user(r, authz->access->user);
    }
    if (acl_authz_result_passes(authz)) {
        return AUTHZ_GRANTED;
    }
    if (r->main) {
        silence_authz_core(r);
    }
    return authz->status == HTTP_UNAUTHORIZED ? AUTHZ_DENIED_NO_USER
                                              : AUTHZ_DENIED;
}

/* A provider can neither choose the status of a refusal nor learn what the
 * other `Require` lines make of its answer. So this hook runs the whole PHASE
 * again from inside it, and then answers any refusal that the policy took part
 * in. */
static int supervise(request_rec *r, int (*phase)(request_rec *))
{
    acl_request_state_t *state;
    acl_authz_result_t *authz;
    int status;

    if (acl_dir_conf_of(r)->has_require <= 0
        || acl_request_state_of(r)->nested) {
        return DECLINED;
    }
    state = acl_request_state_of(r);
    state->nested = 1;
    status = phase(r);
    state->nested = 0;

    authz = state->authz_results;
    if (status == OK || !authz || acl_authz_result_passes(authz)
        || state->skip_acl) {
        return status;
    }
    if (status == DECLINED) {
        return acl_deny_is_missing_file(r, authz) ? HTTP_NOT_FOUND : DECLINED;
    }
    /* This 401 is how httpd offers another module's user a second login. */
    if (status == HTTP_UNAUTHORIZED) {
        acl_deny_note(r, authz);
        return status;
    }
    /* If the policy only wanted a login, it is another module that refuses, and
     * a login would not change that. */
    return authz->status == HTTP_UNAUTHORIZED ? status
                                              : acl_deny_answer(r, authz);
}

static int check_access(request_rec *r)
{
    return supervise(r, ap_run_access_checker_ex);
}

static int check_authz(request_rec *r)
{
    return supervise(r, ap_run_auth_checker);
}

/* Runs the authentication hooks on R. Meanwhile it hides the users that this
 * module has set on EARLIER and on the requests before it. */
/* NOLINTNEXTLINE(misc-no-recursion): as deep as LimitInternalRecursion. */
static int authenticate_unseen(request_rec *r, request_rec *earlier)
{
    const acl_request_state_t *state;
    char *user;
    int status;

    if (!earlier) {
        return ap_run_check_user_id(r);
    }
    state = acl_request_state_find(earlier);
    user = earlier->user;
    if (state && user == state->own_user) {
        earlier->user = NULL;
    }
    status = authenticate_unseen(r, acl_request_before(earlier));
    earlier->user = user;
    return status;
}

/* For a subrequest or an internal redirect, mod_auth_openidc and similar
 * modules take over the previous request's user as if they had verified it.
 * They must not get one of this module's users that way. */
static int supervise_authn(request_rec *r)
{
    request_rec *earlier = acl_request_before(r);
    acl_request_state_t *state;
    int status;

    if (!earlier || !acl_server_conf_of(r->server)->location || !ap_auth_type(r)
        || acl_request_state_of(r)->nested) {
        return DECLINED;
    }
    state = acl_request_state_of(r);
    state->nested = 1;
    status = authenticate_unseen(r, earlier);
    state->nested = 0;
    /* mod_autoindex would list an entry that redirects, even to a login page.
     */
    if (ap_is_HTTP_REDIRECT(status) && state->authz_results
        && acl_request_is_handler_subreq(r)) {
        return HTTP_UNAUTHORIZED;
    }
    return status == DECLINED ? HTTP_INTERNAL_SERVER_ERROR : status;
}

/* Asks for a login when some `Require` line wants a user and no AuthType is
 * there to provide one. */
static int check_authn(request_rec *r)
{
    const acl_request_state_t *state = acl_request_state_find(r);

    if (!state || !(state->authz_results || state->page) || ap_auth_type(r)) {
        return DECLINED;
    }
    /* `Require valid-user` must not close the login page. */
    if (state->page && !r->user) {
        r->user = (char *)"";
    }
    return r->user ? OK : acl_deny_challenge(r, state->authz_results);
}

static int force_authn(request_rec *r)
{
    const acl_request_state_t *state = acl_request_state_find(r);

    return state && (state->authz_results || state->page)
                   && acl_identity_wants_authn(r)
               ? OK
               : DECLINED;
}

int acl_authz_repeat(request_rec *r)
{
    int status = ap_run_access_checker(r);

    /* Under `Satisfy any`, passing this phase is enough. Otherwise failing it
     * is final. */
    if ((ap_satisfies(r) == SATISFY_ANY) == (status == OK)) {
        return status;
    }
    status = ap_run_access_checker_ex(r);
    if (status == DECLINED || (status == OK && ap_run_force_authn(r) == OK)) {
        status = ap_run_check_user_id(r);
        if (status == OK) {
            status = r->user ? ap_run_auth_checker(r) : DECLINED;
        }
    }
    return status == DECLINED ? HTTP_INTERNAL_SERVER_ERROR : status;
}

void acl_authz_register(apr_pool_t *pool)
{
    static const authz_provider provider = {check_authorization,
                                            acl_require_parse};

    ap_register_auth_provider(pool, AUTHZ_PROVIDER_GROUP, "acl",
                              AUTHZ_PROVIDER_VERSION, &provider,
                              AP_AUTH_INTERNAL_PER_URI);
    ap_hook_check_access_ex(check_access, NULL, NULL, APR_HOOK_LAST - 1,
                            AP_AUTH_INTERNAL_PER_URI);
    ap_hook_check_authn(supervise_authn, NULL, NULL, APR_HOOK_REALLY_FIRST,
                        AP_AUTH_INTERNAL_PER_URI);
    ap_hook_check_authn(check_authn, NULL, NULL, APR_HOOK_LAST - 1,
                        AP_AUTH_INTERNAL_PER_URI);
    ap_hook_check_authz(check_authz, NULL, NULL, APR_HOOK_LAST - 1,
                        AP_AUTH_INTERNAL_PER_URI);
    ap_hook_force_authn(force_authn, NULL, NULL, APR_HOOK_MIDDLE);
}
