#include "httpd/access/script_readings.h"

#include <apr_strings.h>
#include <http_log.h>
#include <http_request.h>
#include <util_script.h>

#include "httpd/access/deny.h"

APLOG_USE_MODULE(acl);

/* Each of these returns PATH as some script may rewrite it, or PATH itself. */
typedef const char *respell_fn(const char *path, apr_pool_t *pool);

/* A path is decoded twice if it is rewritten into a query, or if a script
 * decodes its PATH_INFO. As in PHP, a "%" without two hex digits stands for
 * itself. So does %00 here, since it would end the string. */
static const char *decoded(const char *path, apr_pool_t *pool)
{
    char *copy = apr_pstrdup(pool, path);
    char *end = copy;

    while (*path) {
        char escape[sizeof("%00")];

        apr_cpystrn(escape, path, sizeof(escape));
        if (*path == '%' && ap_unescape_url_keep2f(escape, 1) == OK) {
            *end++ = *escape;
            path += strlen("%00");
        }
        else {
            *end++ = *path++;
        }
    }
    *end = '\0';
    return copy;
}

static const char *with_forward_slashes(const char *path, apr_pool_t *pool)
{
    char *copy = apr_pstrdup(pool, path);

    for (char *at = copy; (at = strchr(at, '\\'));) {
        *at = '/';
    }
    return copy;
}

static const char *with_dots_resolved(const char *path, apr_pool_t *pool)
{
    char *copy = apr_pstrdup(pool, path);

    ap_normalize_path(copy, AP_NORMALIZE_MERGE_SLASHES);
    return copy;
}

/* A script that does not resolve /closed/../open goes by how it starts. */
static const char *before_dots(const char *path, apr_pool_t *pool)
{
    const char *dots = strstr(path, "/..");

    while (dots && dots[strlen("/..")] && dots[strlen("/..")] != '/') {
        dots = strstr(dots + 1, "/..");
    }
    return dots ? apr_pstrmemdup(pool, path, (apr_size_t)(dots - path) + 1)
                : path;
}

/* Whether any of the functions above could change PATH. */
static int has_other_spellings(const char *path)
{
    return strpbrk(path, "%;\\") || strstr(path, "/.");
}

/* The paths that are known to be readings of one request. */
typedef struct search_t {
    apr_array_header_t *readings; /* acl_reading_t *, without repeats */
    apr_pool_t *pool;
} search_t;

static void add(search_t *search, acl_reading_t reading)
{
    for (int i = 0; i < search->readings->nelts; i++) {
        const acl_reading_t *known = acl_array_at(search->readings, i);

        if (strcmp(known->path, reading.path) == 0
            && known->is_certain >= reading.is_certain) {
            return;
        }
    }
    acl_array_add(search->readings,
                  apr_pmemdup(search->pool, &reading, sizeof(reading)));
}

static void add_all(search_t *search, const apr_array_header_t *readings)
{
    for (int i = 0; readings && i < readings->nelts; i++) {
        add(search, *(const acl_reading_t *)acl_array_at(readings, i));
    }
}

/* Scripts combine their habits in any order, so each reading is respelled in
 * turn, until nothing new turns up or there are too many. */
static void add_consequences(search_t *search)
{
    static respell_fn *const respellings[] = {
        decoded, acl_url_without_parameters, with_forward_slashes,
        with_dots_resolved, before_dots};
    const apr_array_header_t *readings = search->readings;

    for (int i = 0; i < readings->nelts && readings->nelts <= ACL_MAX_READINGS;
         i++) {
        const acl_reading_t *known = acl_array_at(readings, i);
        acl_reading_t other = *known;

        for (int n = 0;
             n < ACL_COUNT(respellings) && has_other_spellings(known->path);
             n++) {
            other.path = respellings[n](known->path, search->pool);
            add(search, other);
        }
        add_all(search, acl_readings_by_name(known->path, search->pool));
    }
}

/* Adds the readings of R's PATH_INFO, whatever the script is called. A script
 * that an alias mounts under another name is left alone: the rest of the path
 * is then the script's own, like the files of a folder. */
static void add_path_info(search_t *search, const request_rec *r)
{
    const char *name = r->filename ? strrchr(r->filename, '/') : NULL;
    apr_size_t length = (apr_size_t)ap_find_path_info(r->uri, r->path_info);

    if (name && length >= strlen(name)
        && strncmp(r->uri + length - strlen(name), name, strlen(name)) == 0) {
        apr_array_header_t *readings = acl_array_make(search->pool);

        acl_readings_add_path_info(readings, r->uri, length);
        add_all(search, readings);
    }
}

/* Returns the path in R's REQUEST_URI, decoded but not normalized. */
static const char *path_as_sent(request_rec *r)
{
    const acl_exchange_t *exchange = acl_exchange_find(r);
    const char *raw =
        acl_url_as_sent(exchange->masked.request ? r : exchange->first);
    const char *path = apr_pstrmemdup(r->pool, raw, strcspn(raw, "?"));

    return strchr(path, '%') ? decoded(path, r->pool) : path;
}

apr_array_header_t *acl_script_readings(request_rec *r)
{
    const char *path = path_as_sent(r);
    int has_path_info =
        r->finfo.filetype == APR_REG && r->path_info && *r->path_info;
    search_t search = {.pool = r->pool};

    if (!has_path_info && path[1] != '/' && !has_other_spellings(path)
        && !acl_readings_by_name(path, r->pool)) {
        return NULL;
    }
    search.readings = acl_array_make(r->pool);
    add(&search, (acl_reading_t){.path = path});
    /* PHP's parse_url() takes the first segment of //a/b for a host name. */
    if (path[1] == '/' && strchr(path + strlen("//"), '/')) {
        add(&search, (acl_reading_t){.path = strchr(path + strlen("//"), '/')});
    }
    if (has_path_info) {
        add_path_info(&search, r);
    }
    add_consequences(&search);
    return search.readings;
}

/* Only httpd knows whether a path is gated, so a subrequest finds out. */
static int check_by_subrequest(request_rec *r, const char *path)
{
    request_rec *sub =
        ap_sub_req_lookup_uri(apr_pstrcat(r->pool, ap_escape_uri(r->pool, path),
                                          r->args ? "?" : NULL, r->args, NULL),
                              r, NULL);
    const acl_request_state_t *state = acl_request_state_find(sub);
    acl_authz_result_t *authz = state ? state->authz_results : NULL;
    int is_refused =
        authz && !state->admitted_uri && !acl_authz_result_passes(authz);

    ap_destroy_sub_req(sub);
    acl_deny_withdraw(r);
    return is_refused ? acl_deny_answer(r, authz) : DECLINED;
}

int acl_script_readings_check_ungated(request_rec *r)
{
    const apr_array_header_t *readings = acl_script_readings(r);
    int status = DECLINED;

    if (readings && readings->nelts > ACL_MAX_READINGS) {
        ap_log_rerror(APLOG_MARK, APLOG_WARNING, 0, r,
                      "acl-notice address=%s user=- (" ACL_TOO_MANY_READINGS
                      ")",
                      r->useragent_ip);
        return HTTP_FORBIDDEN;
    }
    for (int i = 0; readings && i < readings->nelts && status == DECLINED;
         i++) {
        const acl_reading_t *reading = acl_array_at(readings, i);

        status = check_by_subrequest(r, reading->path);
    }
    return status;
}
