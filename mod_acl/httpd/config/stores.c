#include "httpd/config/stores.h"

#include <unistd.h>

#include <ap_mpm.h>
#include <apr_hash.h>
#include <apr_strings.h>
#include <http_core.h>
#include <http_log.h>
#include <http_main.h>
#include <http_request.h>

#include "credential/password_hash.h"
#include "httpd/log.h"
#include "util/path.h"
#include "util/shared_cache.h"

APLOG_USE_MODULE(acl);

enum {
    SHARED_CACHE_BYTES = 64 << 20,
    RESULT_CACHE_BYTES = 2 << 20,
    SMALL_RESULT_CACHE_BYTES = 512 << 10
};

/* The parent's care for one store. */
typedef struct upkeep_t {
    const char *location;
    pid_t parent;
} upkeep_t;

/* Made by the parent for all its children, or NULL. */
static acl_shared_cache_t *shared_cache;

/* Set in a process whose stores are opened by its requests. */
static apr_pool_t *late_pool;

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
            && !acl_path_tidy(&root, core->ap_document_root, pool)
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

static int is_first_with_store(const server_rec *s, const server_rec *servers)
{
    const char *location = acl_server_conf_of(s)->location;

    for (; location && servers != s; servers = servers->next) {
        const char *earlier = acl_server_conf_of(servers)->location;

        if (earlier && strcmp(earlier, location) == 0) {
            return 0;
        }
    }
    return location != NULL;
}

/* A failure is not reported here: a child that meets it will say so. */
static apr_status_t look_after(void *data)
{
    const upkeep_t *upkeep = data;
    apr_pool_t *scratch;

    if (upkeep->parent == getpid()
        && apr_pool_create_unmanaged(&scratch) == APR_SUCCESS) {
        acl_store_look_after(upkeep->location, scratch);
        apr_pool_destroy(scratch);
    }
    return APR_SUCCESS;
}

static int uses_itk(void)
{
    return ap_find_linked_module("mpm_itk.c") != NULL;
}

static int post_config(apr_pool_t *pconf, apr_pool_t *plog, apr_pool_t *pool,
                       server_rec *servers)
{
    const acl_error_t *error =
        any_has_store(servers) ? acl_hashing_limit(pconf) : NULL;

    (void)plog;
    if (error) {
        return complain(error->message, pool);
    }
    if (ap_state_query(AP_SQ_MAIN_STATE) == AP_SQ_MS_CREATE_PRE_CONFIG) {
        return OK;
    }
    /* Under mpm-itk, children run as users who must not trust each other. */
    shared_cache = any_has_store(servers) && !uses_itk()
                       ? acl_shared_cache_make(SHARED_CACHE_BYTES, pconf)
                       : NULL;
    for (server_rec *s = servers; s; s = s->next) {
        if (is_first_with_store(s, servers)) {
            upkeep_t *upkeep = apr_palloc(pconf, sizeof(*upkeep));

            *upkeep = (upkeep_t){acl_server_conf_of(s)->location, getpid()};
            look_after(upkeep);
            apr_pool_cleanup_register(pconf, upkeep, look_after,
                                      apr_pool_cleanup_null);
        }
    }
    return OK;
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

/* The number of hosts before the first with the store at LOCATION. */
static int index_of_store(const char *location, const server_rec *s)
{
    int index = 0;

    for (; s; s = s->next, index++) {
        const char *own = acl_server_conf_of(s)->location;

        if (own && strcmp(own, location) == 0) {
            break;
        }
    }
    return index;
}

static int is_threaded(void)
{
    int answer = AP_MPMQ_NOT_SUPPORTED;

    ap_mpm_query(AP_MPMQ_IS_THREADED, &answer);
    return answer != AP_MPMQ_NOT_SUPPORTED;
}

static acl_open_store_t *open_site(const char *location,
                                   const server_rec *servers, apr_pool_t *pool)
{
    const acl_store_options_t options = {
        .serving = 1,
        .shared_cache = shared_cache,
        .shared_id = index_of_store(location, servers),
        .is_one_of_many = !is_threaded(),
        .max_staleness = apr_time_from_msec(least_staleness(location, servers)),
    };
    acl_open_store_t *site = apr_pcalloc(pool, sizeof(*site));

    site->fault = acl_store_open(&site->store, location, &options, pool);
    if (!site->fault) {
        site->accounts = acl_authn_cache_make(site->store, pool);
        site->result_cache = acl_result_cache_make(
            options.is_one_of_many ? SMALL_RESULT_CACHE_BYTES
                                   : RESULT_CACHE_BYTES,
            pool);
    }
    return site;
}

/* Opens the store of the host S for each of SERVERS that has the same one. */
static void open_store_of(const server_rec *s, server_rec *servers,
                          apr_pool_t *pool)
{
    const acl_server_conf_t *first = acl_server_conf_of(s);
    acl_open_store_t *site;

    if (!first->location || first->site) {
        return;
    }
    site = open_site(first->location, servers, pool);
    for (; servers; servers = servers->next) {
        acl_server_conf_t *host = acl_server_conf_of(servers);

        if (host->location && strcmp(host->location, first->location) == 0) {
            host->site = site;
        }
    }
}

/* mpm-itk forks the child for each connection. Neither a thread nor a database
 * connection survives a fork, so there the stores are opened afterwards. */
static void child_init(apr_pool_t *pool, server_rec *servers)
{
    if (uses_itk()) {
        late_pool = pool;
        return;
    }
    for (server_rec *s = servers; s; s = s->next) {
        open_store_of(s, servers, pool);
    }
}

/* This runs once mpm-itk has become the user of the request's host. */
static int open_store_late(request_rec *r)
{
    if (late_pool) {
        open_store_of(r->server, ap_server_conf, late_pool);
    }
    return DECLINED;
}

void acl_stores_register(void)
{
    ap_hook_check_config(check_config, NULL, NULL, APR_HOOK_MIDDLE);
    ap_hook_post_config(post_config, NULL, NULL, APR_HOOK_MIDDLE);
    ap_hook_post_perdir_config(open_store_late, NULL, NULL, APR_HOOK_LAST);
    ap_hook_child_init(child_init, NULL, NULL, APR_HOOK_MIDDLE);
    acl_login_conf_register();
}
