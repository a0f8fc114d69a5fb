#include "httpd/config/stores.h"

#include <apr_hash.h>
#include <apr_strings.h>
#include <http_core.h>
#include <http_log.h>
#include <http_main.h>

#include "credential/password_hash.h"
#include "httpd/log.h"
#include "util/path.h"

APLOG_USE_MODULE(acl);

enum { RESULT_CACHE_BYTES = 2 * 1024 * 1024 };

static int complain(const char *message, apr_pool_t *pool)
{
    ap_log_perror(APLOG_MARK, APLOG_STARTUP | APLOG_CRIT, 0, pool,
                  ACL_TAG_CONFIG " %s", ap_escape_logitem(pool, message));
    return HTTP_INTERNAL_SERVER_ERROR;
}

static int any_has_store(const server_rec *s)
{
    while (s && !acl_server_conf_of(s)->location) {
        s = s->next;
    }
    return s != NULL;
}

/* The main server's sections may be meant for its virtual hosts. */
static int check_has_store(const server_rec *s, apr_pool_t *pool)
{
    const acl_server_conf_t *host = acl_server_conf_of(s);
    const ap_directive_t *line = host->needs_store;

    if (!line || host->location || (!s->is_virtual && any_has_store(s))
        || (s->is_virtual && host == acl_server_conf_of(ap_server_conf))) {
        return OK;
    }
    return complain(apr_psprintf(pool, "%s:%d: %s %s needs an AclStore",
                                 line->filename, line->line_num,
                                 line->directive, line->args),
                    pool);
}

static void warn(const char *message, apr_pool_t *pool)
{
    ap_log_perror(APLOG_MARK, APLOG_STARTUP | APLOG_WARNING, 0, pool,
                  ACL_TAG_CONFIG " %s", message);
}

/* A file that can be downloaded gives away every password hash. */
static int check_is_unserved(const char *location, const server_rec *s,
                             apr_pool_t *pool)
{
    for (; s; s = s->next) {
        const core_server_config *core =
            ap_get_core_module_config(s->module_config);
        const char *root;

        if (core->ap_document_root
            && !acl_path_canonical(&root, core->ap_document_root, pool)
            && acl_path_within(location, root)) {
            return complain(apr_psprintf(pool,
                                         "the store %s lies in the document "
                                         "root %s: move it to /var/lib/mod_acl",
                                         location, root),
                            pool);
        }
    }
    return OK;
}

/* An unreadable store fails `apachectl -t`, but not a start or a restart: that
 * would take the other hosts down too, and the store may come back. */
static int check_is_readable(const char *location, apr_pool_t *pool)
{
    const acl_error_t *error = acl_store_check(location, pool);

    if (!error) {
        return OK;
    }
    if (ap_state_query(AP_SQ_RUN_MODE) == AP_SQ_RM_CONFIG_TEST
        && error->code != ACL_ERR_UNAVAILABLE) {
        return complain(error->message, pool);
    }
    warn(error->message, pool);
    return OK;
}

static int check_config(apr_pool_t *pconf, apr_pool_t *plog, apr_pool_t *pool,
                        server_rec *main_server)
{
    apr_hash_t *checked = apr_hash_make(pool);
    int status = OK;

    (void)pconf;
    (void)plog;
    for (server_rec *s = main_server; s && status == OK; s = s->next) {
        acl_server_conf_t *host = acl_server_conf_of(s);
        const char *location = host->location;

        acl_server_conf_complete(host);
        status = check_has_store(s, pool);
        if (status == OK && location
            && !apr_hash_get(checked, location, APR_HASH_KEY_STRING)) {
            apr_hash_set(checked, location, APR_HASH_KEY_STRING, location);
            status = check_is_unserved(location, main_server, pool);
            status = status == OK ? check_is_readable(location, pool) : status;
        }
    }
    return status;
}

static int post_config(apr_pool_t *pconf, apr_pool_t *plog, apr_pool_t *pool,
                       server_rec *s)
{
    const acl_error_t *error =
        any_has_store(s) ? acl_hashing_limit(pconf) : NULL;

    (void)plog;
    return error ? complain(error->message, pool) : OK;
}

/* Hosts that share a store share the strictest of their bounds. */
static int least_staleness(const char *location, const server_rec *s)
{
    int least = INT_MAX;

    for (; s; s = s->next) {
        const acl_server_conf_t *host = acl_server_conf_of(s);

        if (host->location && strcmp(host->location, location) == 0
            && host->staleness_millis < least) {
            least = host->staleness_millis;
        }
    }
    return least;
}

static acl_open_store_t *open_site(const char *location,
                                   const server_rec *servers, apr_pool_t *pool)
{
    const acl_store_options_t options = {
        .serving = 1,
        .max_staleness = apr_time_from_msec(least_staleness(location, servers)),
    };
    acl_open_store_t *site = apr_pcalloc(pool, sizeof(*site));

    site->fault = acl_store_open(&site->store, location, &options, pool);
    if (!site->fault) {
        site->accounts = acl_authn_cache_make(site->store, pool);
        site->result_cache = acl_result_cache_make(RESULT_CACHE_BYTES, pool);
    }
    return site;
}

static void child_init(apr_pool_t *pool, server_rec *main_server)
{
    apr_hash_t *sites = apr_hash_make(pool);

    for (server_rec *s = main_server; s; s = s->next) {
        acl_server_conf_t *host = acl_server_conf_of(s);

        if (!host->location) {
            continue;
        }
        host->site = apr_hash_get(sites, host->location, APR_HASH_KEY_STRING);
        if (!host->site) {
            host->site = open_site(host->location, main_server, pool);
            apr_hash_set(sites, host->location, APR_HASH_KEY_STRING,
                         host->site);
        }
    }
}

void acl_stores_register(void)
{
    ap_hook_check_config(check_config, NULL, NULL, APR_HOOK_MIDDLE);
    ap_hook_post_config(post_config, NULL, NULL, APR_HOOK_MIDDLE);
    ap_hook_child_init(child_init, NULL, NULL, APR_HOOK_MIDDLE);
}
