#include "httpd/config/login.h"

#include <unistd.h>

#include <ap_listen.h>
#include <apr_strings.h>
#include <http_core.h>
#include <http_log.h>
#include <http_protocol.h>

#include "httpd/log.h"
#include "util/name.h"
#include "web/i18n/languages.h"
#include "web/mail/mailer.h"

APLOG_USE_MODULE(acl);

enum { HTTPS_PORT = 443, DEFAULT_MAIL_TIMEOUT = 30 };

void acl_login_conf_init(acl_login_conf_t *conf)
{
    *conf = (acl_login_conf_t){.remember = ACL_INHERIT,
                               .trust_browser = ACL_INHERIT,
                               .defer_factor = ACL_INHERIT,
                               .mail_timeout = ACL_INHERIT};
}

void acl_login_conf_merge(acl_login_conf_t *merged,
                          const acl_login_conf_t *outer,
                          const acl_login_conf_t *inner)
{
    ACL_INHERIT_NUMBER(remember);
    ACL_INHERIT_NUMBER(trust_browser);
    ACL_INHERIT_NUMBER(defer_factor);
    ACL_INHERIT_POINTER(host);
    ACL_INHERIT_POINTER(receivers);
    ACL_INHERIT_POINTER(framed_by);
    ACL_INHERIT_POINTER(request_paths);
    ACL_INHERIT_POINTER(passkeys);
    ACL_INHERIT_POINTER(mail_program);
    ACL_INHERIT_NUMBER(mail_timeout);
    ACL_INHERIT_POINTER(mail_from);
    ACL_INHERIT_POINTER(language_tags);
    ACL_INHERIT_POINTER(catalogues);
}

/* Origins */

static const char *make_origin(const char *scheme, const char *name,
                               unsigned port, apr_pool_t *pool)
{
    return acl_name_fold(
        port == apr_uri_port_of_scheme(scheme)
            ? apr_psprintf(pool, "%s://%s", scheme, name)
            : apr_psprintf(pool, "%s://%s:%u", scheme, name, port),
        pool);
}

/* A ServerName with a scheme describes a proxy in front, whose port is not the
 * one that this request came in by. */
const char *acl_login_conf_origin(const request_rec *r, apr_pool_t *pool)
{
    const server_rec *s = r->server;
    unsigned port = s->port            ? s->port
                    : s->server_scheme ? ap_default_port(r)
                                       : r->connection->local_addr->port;

    return make_origin(ap_http_scheme(r), s->server_hostname, port, pool);
}

/* Adds NAME's origin for each port by which a browser may reach S. */
static void add_origins(apr_array_header_t *origins, const server_rec *s,
                        const char *name)
{
    apr_pool_t *pool = origins->pool;

    acl_array_add(origins, make_origin("https", name,
                                       s->port ? s->port : HTTPS_PORT, pool));
    if (s->port || s->server_scheme) {
        return;
    }
    for (const ap_listen_rec *at = ap_listeners; at; at = at->next) {
        for (const server_addr_rec *address = s->addrs; address;
             address = address->next) {
            if (!address->host_port
                || address->host_port == at->bind_addr->port) {
                acl_array_add(origins, make_origin("https", name,
                                                   at->bind_addr->port, pool));
            }
        }
    }
}

/* The HTTPS origins that the configuration names for S. An alias with a
 * wildcard names none. */
static apr_array_header_t *origins_of(const server_rec *s, apr_pool_t *pool)
{
    apr_array_header_t *origins = acl_array_make(pool);

    if (s->server_hostname) {
        add_origins(origins, s, s->server_hostname);
    }
    for (int i = 0; s->names && i < s->names->nelts; i++) {
        add_origins(origins, s, acl_array_at(s->names, i));
    }
    return origins;
}

/* Completing one host */

static const char *unless_off(const char *text)
{
    return text && *text ? text : NULL;
}

static const apr_array_header_t *unless_empty(const apr_array_header_t *list)
{
    return list && list->nelts ? list : NULL;
}

static void warn(const server_rec *s, const char *message, apr_pool_t *pool)
{
    ap_log_perror(APLOG_MARK, APLOG_STARTUP | APLOG_WARNING, 0, pool,
                  ACL_TAG_CONFIG " %s: %s", s->server_hostname, message);
}

/* Lets S pass its logins to every host whose AclLoginHost names it. */
static acl_error_t *find_receivers(const server_rec *s,
                                   const server_rec *servers, apr_pool_t *pool)
{
    acl_server_conf_t *host = acl_server_conf_of(s);
    const apr_array_header_t *own = origins_of(s, pool);
    apr_array_header_t *receivers = acl_array_make(pool);

    if (host->login.receivers) {
        apr_array_cat(receivers, host->login.receivers);
    }
    host->login.settings.receivers = receivers;
    if (!acl_array_has(own, host->login.host)) {
        host->login.settings.host = unless_off(host->login.host);
    }
    for (const server_rec *at = servers; at && !host->login.settings.host;
         at = at->next) {
        const acl_server_conf_t *other = acl_server_conf_of(at);

        if (at == s || !other->location
            || !acl_array_has(own, other->login.host)) {
            continue;
        }
        if (strcmp(other->location, host->location) != 0
            || strcmp(other->prefix, host->prefix) != 0) {
            return acl_error(pool, ACL_ERR_INVALID,
                             "it is the AclLoginHost of %s, so both need the "
                             "same AclStore and AclPrefix",
                             at->server_hostname);
        }
        apr_array_cat(receivers, origins_of(at, pool));
    }
    return NULL;
}

/* Where a host with an AclLoginHost says nothing, it accepts what that host has
 * allowed. It does not offer the same to a script that logs in here directly.
 */
static void complete_sessions(acl_server_conf_t *host)
{
    const acl_login_conf_t *conf = &host->login;
    acl_account_settings_t *account = &host->account;
    int follows = conf->settings.host != NULL;

    account->remember = conf->remember > 0 ? conf->remember : 0;
    account->trust_browser = conf->trust_browser > 0 ? conf->trust_browser : 0;
    account->defer_factor = conf->defer_factor > 0;
    account->accepted_remember =
        follows && conf->remember == ACL_INHERIT ? INT_MAX : account->remember;
    account->accepts_trusted =
        account->trust_browser
        || (follows && conf->trust_browser == ACL_INHERIT);
    account->accepts_deferred =
        account->defer_factor || (follows && conf->defer_factor == ACL_INHERIT);
}

static const char *passkey_domain(const server_rec *s, apr_pool_t *pool)
{
    const acl_login_conf_t *conf = &acl_server_conf_of(s)->login;
    const char *domain = unless_off(conf->passkeys);
    const char *name;
    acl_address_t address;

    if (!domain || conf->settings.host) {
        return NULL;
    }
    name = acl_name_fold(s->server_hostname, pool);
    if (!acl_address_parse(&address, name, pool)) {
        warn(s,
             "AclPasskeys has no effect: browsers refuse passkeys for an "
             "address, so ServerName must be a name",
             pool);
        return NULL;
    }
    for (const char *rest = name; rest; rest = strchr(rest + 1, '.')) {
        if (strcmp(domain, "on") == 0
            || strcmp(rest + (*rest == '.'), domain) == 0) {
            return rest + (*rest == '.');
        }
    }
    warn(s, "AclPasskeys has no effect: ServerName is not within its domain",
         pool);
    return NULL;
}

static acl_error_t *choose_languages(acl_login_conf_t *conf,
                                     const apr_array_header_t *built_in,
                                     apr_pool_t *pool)
{
    const apr_array_header_t *known =
        conf->catalogues ? conf->catalogues : built_in;
    apr_array_header_t *chosen = acl_array_make(pool);

    for (int i = 0; conf->language_tags && i < conf->language_tags->nelts;
         i++) {
        const char *tag = acl_array_at(conf->language_tags, i);

        if (!acl_languages_find(known, tag)) {
            return acl_error(pool, ACL_ERR_INVALID,
                             "AclLanguages names \"%s\", which is not built in "
                             "and has no AclCatalogue",
                             tag);
        }
        acl_array_add(chosen, acl_languages_find(known, tag));
    }
    conf->settings.languages = chosen->nelts ? chosen : known;
    return NULL;
}

/* A missing mailer fails `apachectl -t`, but not a start, which would take the
 * sites down for the sake of their mail. */
static acl_error_t *check_mailer(const server_rec *s, apr_pool_t *pool)
{
    acl_login_conf_t *conf = &acl_server_conf_of(s)->login;
    acl_error_t *error;
    int cause;

    if (!unless_off(conf->mail_program)) {
        return NULL;
    }
    if (!conf->mail_from) {
        conf->mail_from =
            apr_pstrcat(pool, "no-reply@", s->server_hostname, NULL);
    }
    if (access(conf->mail_program, X_OK) == 0) {
        return NULL;
    }
    cause = errno;
    error = acl_error(pool, ACL_ERR_INVALID, "AclMailer: cannot run %s: %pm",
                      conf->mail_program, &cause);
    if (ap_state_query(AP_SQ_RUN_MODE) == AP_SQ_RM_CONFIG_TEST) {
        return error;
    }
    warn(s, error->message, pool);
    return NULL;
}

static acl_error_t *complete(const server_rec *s, const server_rec *servers,
                             const apr_array_header_t *built_in,
                             apr_pool_t *pool)
{
    acl_server_conf_t *host = acl_server_conf_of(s);
    acl_login_conf_t *conf = &host->login;
    acl_login_settings_t *settings = &conf->settings;

    ACL_TRY(find_receivers(s, servers, pool));
    complete_sessions(host);
    settings->passkey_domain = passkey_domain(s, pool);
    settings->request_paths = unless_empty(conf->request_paths);
    if (unless_empty(conf->framed_by)) {
        settings->framed_by = apr_array_pstrcat(pool, conf->framed_by, ' ');
    }
    /* On other sites only the operator hands out second factors, and a stolen
     * password must not be enough to get one. */
    settings->may_set_up_factor = host->console || host->console_origin
                                  || conf->defer_factor != ACL_INHERIT;
    ACL_TRY(choose_languages(conf, built_in, pool));
    return check_mailer(s, pool);
}

/* This runs after the check in stores.c, which has filled in the defaults. */
static int check_config(apr_pool_t *pconf, apr_pool_t *plog, apr_pool_t *pool,
                        server_rec *servers)
{
    const acl_server_conf_t *shared = acl_server_conf_of(servers);
    apr_array_header_t *built_in = NULL;
    const acl_error_t *error = NULL;

    (void)plog;
    /* A virtual host without directives of ours shares the main server's
     * record, but has other names. */
    for (server_rec *s = servers->next; s; s = s->next) {
        if (acl_server_conf_of(s) == shared) {
            ap_set_module_config(s->module_config, &acl_module,
                                 apr_pmemdup(pconf, shared, sizeof(*shared)));
        }
    }
    for (const server_rec *s = servers; s && !error; s = s->next) {
        if (acl_server_conf_of(s)->location) {
            error = built_in ? NULL : acl_languages_built_in(&built_in, pconf);
            error = error
                        ? error
                        : acl_error_wrap(pool,
                                         complete(s, servers, built_in, pconf),
                                         s->server_hostname);
        }
    }
    if (error) {
        ap_log_perror(APLOG_MARK, APLOG_STARTUP | APLOG_CRIT, 0, pool,
                      ACL_TAG_CONFIG " %s", error->message);
    }
    return error ? HTTP_INTERNAL_SERVER_ERROR : OK;
}

static void child_init(apr_pool_t *pool, server_rec *servers)
{
    for (server_rec *s = servers; s; s = s->next) {
        acl_login_conf_t *conf = &acl_server_conf_of(s)->login;
        const acl_mailer_options_t options = {
            .program = unless_off(conf->mail_program),
            .from = conf->mail_from,
            .timeout = apr_time_from_sec(conf->mail_timeout == ACL_INHERIT
                                             ? DEFAULT_MAIL_TIMEOUT
                                             : conf->mail_timeout),
            .log = acl_log_mail_failure,
            .log_baton = s,
        };

        if (options.program && acl_server_conf_of(s)->location) {
            conf->mailer = acl_mailer_make(&options, pool);
        }
    }
}

void acl_login_conf_register(void)
{
    ap_hook_check_config(check_config, NULL, NULL, APR_HOOK_LAST);
    ap_hook_child_init(child_init, NULL, NULL, APR_HOOK_MIDDLE);
}
