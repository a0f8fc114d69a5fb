#include "httpd/access/urls.h"

#include <apr_strings.h>
#include <http_core.h>
#include <util_script.h>

#include "httpd/request_state.h"
#include "util/path.h"

static acl_error_t *ambiguous(const char *why, apr_pool_t *pool)
{
    return acl_error(pool, ACL_ERR_INVALID, "the URL %s", why);
}

static int is_same(const char *left, const char *right)
{
    return left == right || (left && right && strcmp(left, right) == 0);
}

static void add(acl_urls_t *urls, acl_url_t url)
{
    for (int i = 0; i < urls->count; i++) {
        if (is_same(urls->items[i].path, url.path)
            && is_same(urls->items[i].query, url.query)) {
            return;
        }
    }
    urls->items[urls->count++] = url;
}

acl_url_t acl_url_incoming(request_rec *r)
{
    acl_url_t url = {.path = r->uri, .query = r->args};

    /* ProxyPass with mapping= claims a URL early, and it stays encoded. */
    if (r->proxyreq == PROXYREQ_REVERSE) {
        char *path = apr_pstrdup(r->pool, r->uri);

        url.path = ap_unescape_url_keep2f(path, 0) == OK ? path : NULL;
    }
    return url;
}

/* Returns the part of FILE below the folder ROOT, with its leading slash, or
 * NULL if FILE lies elsewhere. */
static const char *below(const char *root, const char *file)
{
    apr_size_t size = root ? strlen(root) : 0;

    while (size && root[size - 1] == '/') {
        size--;
    }
    if (!root || !file || strncmp(file, root, size) != 0) {
        return NULL;
    }
    if (!file[size]) {
        return "/";
    }
    return file[size] == '/' ? file + size : NULL;
}

const char *acl_url_of_file(request_rec *r, apr_pool_t *pool)
{
    for (request_rec *page = r->main; page; page = page->main) {
        const char *rest = below(ap_context_document_root(page), r->filename);

        if (rest) {
            return apr_pstrcat(pool, ap_context_prefix(page), rest, NULL);
        }
    }
    return below(ap_document_root(r), r->filename);
}

static int has_path_info(const request_rec *r)
{
    return r->path_info && *r->path_info;
}

/* Adds PATH and, if R has a PATH_INFO, the path of R's script alone. */
static void add_with_script(acl_urls_t *urls, const request_rec *r,
                            const char *path, apr_pool_t *pool)
{
    add(urls, (acl_url_t){.path = path, .query = r->args});
    if (has_path_info(r) && r->finfo.filetype == APR_REG) {
        apr_size_t size = (apr_size_t)ap_find_path_info(path, r->path_info);

        if (size) {
            add(urls, (acl_url_t){.path = apr_pstrmemdup(pool, path, size),
                                  .query = r->args,
                                  .script_of = path});
        }
    }
}

/* Behind ProxyPassMatch it is PHP-FPM that splits PATH into a script and its
 * PATH_INFO. This adds the script that it will find. */
static void add_remote_script(acl_urls_t *urls, const request_rec *r,
                              const char *path, apr_pool_t *pool)
{
    const char *end = strstr(path, ".php/");

    if (end && r->filename && strstr(r->filename, "fcgi://")) {
        apr_size_t size = (apr_size_t)(end - path) + strlen(".php");

        add(urls, (acl_url_t){.path = apr_pstrmemdup(pool, path, size),
                              .query = r->args,
                              .script_of = path});
    }
}

const char *acl_url_without_parameters(const char *path, apr_pool_t *pool)
{
    char *copy = apr_pstrdup(pool, path);
    char *end = copy;

    while (*path) {
        if (*path == ';') {
            path += strcspn(path, "/");
        }
        else {
            *end++ = *path++;
        }
    }
    *end = '\0';
    return copy;
}

static const char *with_slashes_decoded(const char *path, apr_pool_t *pool)
{
    char *copy = apr_pstrdup(pool, path);
    char *end = copy;

    while (*path) {
        if (ap_cstr_casecmpn(path, "%2F", strlen("%2F")) == 0) {
            *end++ = '/';
            path += strlen("%2F");
        }
        else {
            *end++ = *path++;
        }
    }
    *end = '\0';
    return copy;
}

/* Adds the paths that a backend may take URL for. A "..;" becomes a ".."
 * segment here, which the engine refuses. */
static acl_error_t *add_readings(acl_urls_t *urls, acl_url_t url,
                                 const request_rec *r, apr_pool_t *pool)
{
    const char *readings[] = {url.path, with_slashes_decoded(url.path, pool)};

    if (strchr(url.path, '\\')) {
        return ambiguous("holds a backslash", pool);
    }
    if (!is_same(readings[0], readings[1])
        && acl_dir_conf_of(r)->encoded_slashes <= 0) {
        return ambiguous("holds an encoded slash", pool);
    }
    for (int i = 0; i < ACL_COUNT(readings); i++) {
        url.path = readings[i];
        add(urls, url);
        url.path = acl_url_without_parameters(readings[i], pool);
        add(urls, url);
    }
    return NULL;
}

const char *acl_url_as_sent(const request_rec *r)
{
    const char *raw = r->unparsed_uri;
    const char *scheme_end = *raw == '/' ? NULL : strstr(raw, "://");
    const char *path =
        scheme_end ? strchr(scheme_end + strlen("://"), '/') : raw;

    return path && *path ? path : "/";
}

acl_error_t *acl_urls_check_raw(const request_rec *r)
{
    const char *raw = r->unparsed_uri;
    char *path = apr_psprintf(r->pool, "/%.*s", (int)strcspn(raw, "?"), raw);
    const char *canonical;

    if (ap_unescape_url_keep2f(path, 1) != OK) {
        return ambiguous("cannot be decoded", r->pool);
    }
    return acl_path_canonical(&canonical, path, r->pool);
}

/* A front controller that is reached by ErrorDocument gets no query of its own,
 * and takes the client's from REQUEST_URI instead, unless that is masked. */
static void add_failed_query(acl_urls_t *urls, request_rec *r, const char *path)
{
    const acl_exchange_t *exchange = acl_request_state_of(r)->exchange;
    const char *query = exchange->first->parsed_uri.query;

    if (query && acl_request_is_error_document(r)
        && !exchange->masked.request) {
        add(urls, (acl_url_t){.path = path, .query = query});
    }
}

static acl_error_t *add_known_urls(acl_urls_t *urls, request_rec *r,
                                   const acl_url_t *incoming, apr_pool_t *pool)
{
    const char *file = below(ap_document_root(r), r->filename);
    const char *path = *r->uri ? r->uri : acl_url_of_file(r, pool);

    if (file && has_path_info(r)) {
        file = apr_pstrcat(pool, file, r->path_info, NULL);
    }
    if (incoming) {
        if (!incoming->path) {
            return ambiguous("cannot be decoded", pool);
        }
        add(urls, *incoming);
        /* A rewrite without [PT] leaves the old path in r->uri beside the new
         * query, and that pair is no URL of the request. A proxied request's
         * r->uri may be only an encoded form of INCOMING. */
        if (r->uri == r->parsed_uri.path
            && (r->proxyreq || (file && r->args != incoming->query))) {
            path = NULL;
        }
    }
    if (path) {
        add_with_script(urls, r, path, pool);
    }
    if (file && !is_same(file, path)) {
        add_with_script(urls, r, file, pool);
    }
    if (r->proxyreq && urls->count) {
        add_remote_script(urls, r, urls->items[urls->count - 1].path, pool);
    }
    if (path) {
        add_failed_query(urls, r, path);
    }
    return urls->count ? NULL : ambiguous("of a file is unknown", pool);
}

/* Marks the URLs that httpd itself led to. Those of a running handler's
 * subrequests do not count, as the client may have chosen them: the Destination
 * of a COPY, for example. */
static void mark_rewritten(acl_urls_t *urls, request_rec *r)
{
    const request_rec *first = acl_exchange_find(r)->first;
    const char *own = acl_request_state_find(first)->incoming.path;

    for (int i = 0; i < urls->count; i++) {
        acl_url_t *url = &urls->items[i];

        url->is_rewritten = own && !is_same(own, url->path)
                            && !is_same(own, url->script_of)
                            && !acl_request_is_handler_subreq(r);
    }
}

acl_error_t *acl_urls_gather(acl_urls_t *urls, request_rec *r,
                             const acl_url_t *incoming, apr_pool_t *pool)
{
    urls->count = 0;
    ACL_TRY(add_known_urls(urls, r, incoming, pool));
    mark_rewritten(urls, r);
    for (int i = 0, known = urls->count; i < known; i++) {
        if (strpbrk(urls->items[i].path, "%;\\")) {
            ACL_TRY(add_readings(urls, urls->items[i], r, pool));
        }
    }
    return NULL;
}
