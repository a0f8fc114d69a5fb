#include "httpd/config/config.h"

#include <apr_strings.h>

#define DEFAULT_URL_PREFIX "/_acl"

enum { DEFAULT_STALENESS_MILLIS = 1000 };

void *acl_server_conf_create(apr_pool_t *pool, server_rec *s)
{
    acl_server_conf_t *host = apr_palloc(pool, sizeof(*host));

    (void)s;
    *host = (acl_server_conf_t){
        .staleness_millis = ACL_INHERIT,
        .console = ACL_INHERIT,
        .account = {.session_idle = ACL_INHERIT,
                    .session_lifetime = ACL_INHERIT,
                    .recent_login = ACL_INHERIT,
                    .login_attempts = ACL_INHERIT,
                    .login_window = ACL_INHERIT,
                    .failure_millis = ACL_INHERIT},
    };
    acl_login_conf_init(&host->login);
    return host;
}

/* Merges the settings of OUTER and INNER into MERGED, which may be INNER
 * itself. */
static void merge_hosts(acl_server_conf_t *merged,
                        const acl_server_conf_t *outer,
                        const acl_server_conf_t *inner)
{
    const acl_server_conf_t *console =
        inner->console != ACL_INHERIT ? inner : outer;

    merged->console_origin = console->console_origin;
    merged->site_origin = console->site_origin;
    merged->needs_store = inner->needs_store;
    ACL_INHERIT_POINTER(grant_all);
    ACL_INHERIT_POINTER(location);
    ACL_INHERIT_NUMBER(staleness_millis);
    ACL_INHERIT_POINTER(prefix);
    ACL_INHERIT_NUMBER(console);
    ACL_INHERIT_POINTER(login_page);
    ACL_INHERIT_POINTER(refusal_page);
    ACL_INHERIT_NUMBER(account.session_idle);
    ACL_INHERIT_NUMBER(account.session_lifetime);
    ACL_INHERIT_NUMBER(account.recent_login);
    ACL_INHERIT_NUMBER(account.login_attempts);
    ACL_INHERIT_NUMBER(account.login_window);
    ACL_INHERIT_NUMBER(account.failure_millis);
    ACL_INHERIT_POINTER(account.cookie);
}

void *acl_server_conf_merge(apr_pool_t *pool, void *outer, void *inner)
{
    acl_server_conf_t *merged = apr_pcalloc(pool, sizeof(*merged));

    merge_hosts(merged, outer, inner);
    acl_login_conf_merge(&merged->login, &((acl_server_conf_t *)outer)->login,
                         &((acl_server_conf_t *)inner)->login);
    return merged;
}

void acl_server_conf_need_store(const cmd_parms *cmd)
{
    acl_server_conf_t *host = acl_server_conf_of(cmd->server);

    if (!host->needs_store) {
        host->needs_store = cmd->directive;
    }
}

void acl_server_conf_complete(acl_server_conf_t *host)
{
    const acl_server_conf_t defaults = {
        .staleness_millis = DEFAULT_STALENESS_MILLIS,
        .prefix = DEFAULT_URL_PREFIX,
        .account = acl_account_defaults,
    };

    merge_hosts(host, &defaults, host);
}

/* NOLINTNEXTLINE(readability-non-const-parameter): httpd's signature. */
void *acl_dir_conf_create(apr_pool_t *pool, char *path)
{
    acl_dir_conf_t *section = apr_palloc(pool, sizeof(*section));

    (void)path;
    *section = (acl_dir_conf_t){
        .mandatory = ACL_INHERIT,
        .observe = ACL_INHERIT,
        .preflight = ACL_INHERIT,
        .force_authn = ACL_INHERIT,
        .identity_headers = ACL_INHERIT,
        .ticket = ACL_INHERIT,
        .encoded_slashes = ACL_INHERIT,
        .webdav = ACL_INHERIT,
        .has_require = ACL_INHERIT,
        .replaces = ACL_INHERIT,
        .body_limit = ACL_INHERIT,
    };
    return section;
}

static void merge_sections(acl_dir_conf_t *merged, const acl_dir_conf_t *outer,
                           const acl_dir_conf_t *inner)
{
    ACL_INHERIT_NUMBER(mandatory);
    ACL_INHERIT_NUMBER(observe);
    ACL_INHERIT_NUMBER(preflight);
    ACL_INHERIT_NUMBER(force_authn);
    ACL_INHERIT_NUMBER(identity_headers);
    ACL_INHERIT_NUMBER(ticket);
    ACL_INHERIT_NUMBER(encoded_slashes);
    ACL_INHERIT_NUMBER(webdav);
    ACL_INHERIT_NUMBER(has_require);
    ACL_INHERIT_NUMBER(replaces);
    ACL_INHERIT_NUMBER(body_limit);
    ACL_INHERIT_POINTER(group_sources);
}

/* NOLINTNEXTLINE(misc-no-recursion): as deep as sections overlap. */
static acl_clause_t *merge_clauses(apr_pool_t *pool, acl_clause_t *outer,
                                   acl_clause_t *inner)
{
    acl_clause_t *merged;

    if (!inner || !outer || !inner->adds) {
        return inner ? inner : outer;
    }
    merged = apr_pmemdup(pool, inner, sizeof(*inner));
    merged->also = merge_clauses(pool, outer, inner->also);
    return merged;
}

void *acl_dir_conf_merge(apr_pool_t *pool, void *outer, void *inner)
{
    acl_dir_conf_t *merged = apr_palloc(pool, sizeof(*merged));

    merge_sections(merged, outer, inner);
    merged->clauses = merge_clauses(pool, ((acl_dir_conf_t *)outer)->clauses,
                                    ((acl_dir_conf_t *)inner)->clauses);
    return merged;
}
