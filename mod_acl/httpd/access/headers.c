#include "httpd/access/headers.h"

#include <apr_lib.h>
#include <apr_strings.h>

#include "authn/cookie.h"
#include "authn/ticket.h"
#include "engine/allowed_actions.h"
#include "httpd/access/identity.h"
#include "httpd/api_socket.h"

enum {
    USER,
    CLASS,
    NAME,
    EMAIL,
    GROUPS,
    NETWORKS,
    RESOURCE,
    ACTION,
    TICKET,
    RIGHTS,
    FACT_COUNT
};

/* What the application is told. The user has no variable here, because httpd
 * itself sets REMOTE_USER. */
static const struct {
    const char *variable;
    const char *header;
} facts[FACT_COUNT] = {
    [USER] = {NULL, "X-Acl-User"},
    [CLASS] = {"ACL_CLASS", "X-Acl-Class"},
    [NAME] = {"ACL_NAME", "X-Acl-Name"},
    [EMAIL] = {"ACL_EMAIL", "X-Acl-Email"},
    [GROUPS] = {"ACL_GROUPS", "X-Acl-Groups"},
    [NETWORKS] = {"ACL_NETWORKS", "X-Acl-Networks"},
    [RESOURCE] = {"ACL_RESOURCE", "X-Acl-Resource"},
    [ACTION] = {"ACL_ACTION", "X-Acl-Action"},
    [TICKET] = {"ACL_TICKET", "X-Acl-Ticket"},
    [RIGHTS] = {"ACL_RIGHTS", "X-Acl-Rights"},
};

/* Returns what follows PREFIX in NAME, or NULL if NAME does not start with it.
 * Letter case and punctuation are ignored, because backends read X_Acl_User and
 * x.acl.user as X-Acl-User. */
static const char *after_prefix(const char *name, const char *prefix)
{
    for (; *prefix; prefix++) {
        if (*prefix == '-') {
            continue;
        }
        while (*name && !apr_isalnum(*name)) {
            name++;
        }
        if (apr_tolower(*name++) != apr_tolower(*prefix)) {
            return NULL;
        }
    }
    return name;
}

/* Rules out most header names cheaply, before the slower comparison. */
static int may_start_with_x(const char *name)
{
    char first = (char)(*name | ('a' - 'A'));

    return first == 'x' || first < 'a' || first > 'z';
}

static int is_identity_header(const char *name)
{
    return may_start_with_x(name) && after_prefix(name, "X-Acl");
}

/* Whether an application may serve the URL in the header NAME instead of the
 * request's, as older versions of Symfony, Drupal and Zend Framework do. */
static int is_url_header(const char *name)
{
    const char *rest = NULL;

    if (may_start_with_x(name)) {
        rest = after_prefix(name, "X-Original-URL");
        rest = rest ? rest : after_prefix(name, "X-Rewrite-URL");
    }
    return rest && !*rest;
}

const apr_array_header_t *acl_headers_method_overrides(const request_rec *r,
                                                       apr_pool_t *pool)
{
    static const char *const names[] = {ACL_OVERRIDE_HEADERS};
    const apr_array_header_t *entries = apr_table_elts(r->headers_in);
    apr_array_header_t *overrides = NULL;

    for (int i = 0; i < entries->nelts; i++) {
        const apr_table_entry_t *entry =
            &APR_ARRAY_IDX(entries, i, apr_table_entry_t);

        for (int n = 0; may_start_with_x(entry->key) && n < ACL_COUNT(names);
             n++) {
            const char *rest = after_prefix(entry->key, names[n]);

            if (rest && !*rest) {
                overrides = overrides ? overrides : acl_array_make(pool);
                acl_array_add(overrides, entry->val);
            }
        }
    }
    return overrides;
}

void acl_headers_clean(request_rec *r)
{
    const apr_array_header_t *entries = apr_table_elts(r->headers_in);
    acl_exchange_t *exchange = acl_request_state_of(r)->exchange;

    if (exchange->cleaned) {
        return;
    }
    exchange->cleaned = 1;
    for (int i = 0; i < entries->nelts;) {
        const char *name = APR_ARRAY_IDX(entries, i, apr_table_entry_t).key;

        if (is_identity_header(name) || is_url_header(name)) {
            apr_table_unset(r->headers_in, name);
        }
        else {
            i++;
        }
    }
    if (exchange->cookie) {
        acl_cookies_t *jar = apr_palloc(r->pool, sizeof(*jar));

        acl_cookies_parse(jar, exchange->cookie,
                          acl_server_conf_of(r->server)->account.cookie,
                          r->pool);
        exchange->jar = jar;
        if (!jar->others) {
            apr_table_unset(r->headers_in, "Cookie");
        }
        else if (jar->others != exchange->cookie) {
            apr_table_setn(r->headers_in, "Cookie", jar->others);
        }
    }
}

/* Removes the identity headers' names from Connection, since mod_proxy drops
 * every header that is named there. */
static void clean_connection(request_rec *r)
{
    const char *names = apr_table_get(r->headers_in, "Connection");
    const char *name;

    apr_table_unset(r->headers_in, "Connection");
    while (names && (name = ap_get_list_item(r->pool, &names))) {
        if (!is_identity_header(name)) {
            apr_table_mergen(r->headers_in, "Connection", name);
        }
    }
}

static void export_headers(request_rec *r, const char *const values[])
{
    clean_connection(r);
    for (int i = 0; i < FACT_COUNT; i++) {
        if (!values[i]) {
            apr_table_unset(r->headers_in, facts[i].header);
        }
        else {
            /* The path is encoded, or a backend would trim a blank at its end.
             */
            apr_table_setn(r->headers_in, facts[i].header,
                           i == RESOURCE ? ap_escape_uri(r->pool, values[i])
                                         : values[i]);
        }
    }
}

static void export_variables(apr_table_t *variables, const char *const values[])
{
    int is_fresh = apr_is_empty_table(variables);

    for (int i = CLASS; i < FACT_COUNT; i++) {
        if (!is_fresh) {
            apr_table_unset(variables, facts[i].variable);
        }
        if (values[i]) {
            apr_table_addn(variables, facts[i].variable, values[i]);
        }
    }
}

/* Sets *RIGHTS to what CALLER may do on RESOURCE, which may be NULL. */
static acl_error_t *list_rights(const char **rights, acl_view_t *view,
                                const acl_caller_t *caller,
                                const char *resource, apr_pool_t *pool)
{
    acl_evaluator_t *evaluator;
    apr_array_header_t *actions;

    *rights = "";
    if (resource) {
        ACL_TRY(acl_evaluator_make(&evaluator, view, caller, pool));
        ACL_TRY(acl_allowed_actions(&actions, evaluator, resource, pool));
        *rights = apr_array_pstrcat(pool, actions, ',');
    }
    return NULL;
}

/* Adds to VALUES what `AclTicket On` gives an application. */
static acl_error_t *issue_ticket(const char *values[], request_rec *r,
                                 const acl_identity_t *identity)
{
    acl_authn_request_t *authn;
    acl_error_t *error;
    const char *address;

    ACL_TRY(acl_identity_authn_request(&authn, r));
    error = acl_ticket_issue(&values[TICKET], authn, identity, r->pool);
    if (!error) {
        error = list_rights(&values[RIGHTS], authn->view, &identity->caller,
                            values[RESOURCE], r->pool);
    }
    acl_store_release(authn->view);
    address = values[TICKET] ? acl_api_socket_address(r) : NULL;
    if (address) {
        apr_table_setn(r->subprocess_env, "ACL_API", address);
    }
    return error;
}

/* Removes the Authorization header, and each variable that it was copied to.
 * Debian's configuration of PHP-FPM makes such a copy, and so do the rewrite
 * rules of WordPress, Drupal and Laravel. */
static void hide_authorization(request_rec *r)
{
    const char *secret = acl_request_state_of(r)->exchange->authorization;
    const apr_array_header_t *entries = apr_table_elts(r->subprocess_env);

    apr_table_unset(r->headers_in, "Authorization");
    for (int i = entries->nelts - 1; i >= 0; i--) {
        const apr_table_entry_t *entry =
            &APR_ARRAY_IDX(entries, i, apr_table_entry_t);

        if (i < entries->nelts && entry->val
            && strcmp(entry->val, secret) == 0) {
            apr_table_unset(r->subprocess_env, entry->key);
        }
    }
}

acl_error_t *acl_headers_export(request_rec *r, const acl_authz_result_t *authz,
                                const acl_access_result_t *exported_result)
{
    const acl_dir_conf_t *section = acl_dir_conf_of(r);
    const char *prefix = acl_server_conf_of(r->server)->prefix;
    const acl_identity_t *identity = authz->identity;
    const acl_access_result_t *access = authz->access;
    const char *values[FACT_COUNT] = {
        [USER] = access->user,
        [CLASS] = access->caller_class,
        [NAME] = access->name,
        [EMAIL] = access->email,
        [GROUPS] = access->groups,
        [NETWORKS] = access->networks,
        [RESOURCE] = exported_result ? exported_result->resource : NULL,
        [ACTION] = exported_result ? exported_result->action : NULL,
    };

    if (section->ticket > 0) {
        ACL_TRY(issue_ticket(values, r, identity));
    }
    /* A foreign user whose account is disabled counts as a visitor. */
    if (!access->user && identity->proof == ACL_AUTHN_FOREIGN) {
        r->user = NULL;
    }
    else if (!r->user || !*r->user) {
        acl_identity_set_user(r, access->user);
    }
    if (identity->used_authorization && identity->proof != ACL_AUTHN_PASSWORD
        && identity->proof != ACL_AUTHN_NONE) {
        hide_authorization(r);
    }
    export_variables(r->subprocess_env, values);
    /* A bridge links to the login page, and otherwise assumes the default. */
    if (acl_request_state_of(r)->is_generated && strcmp(prefix, "/_acl") != 0) {
        apr_table_setn(r->subprocess_env, "ACL_PREFIX", prefix);
    }
    if (section->identity_headers > 0) {
        export_headers(r, values);
    }
    return NULL;
}
