#include "httpd/access/script_readings.h"

#include <apr_strings.h>
#include <http_request.h>
#include <util_script.h>

#include "httpd/access/deny.h"

static apr_array_header_t *made(apr_array_header_t **readings, apr_pool_t *pool)
{
    if (!*readings) {
        *readings = acl_array_make(pool);
    }
    return *readings;
}

static void add(apr_array_header_t **readings, const char *path,
                apr_pool_t *pool)
{
    acl_reading_t *reading = apr_pcalloc(pool, sizeof(*reading));

    reading->path = path;
    acl_array_add(made(readings, pool), reading);
}

static void add_by_name(apr_array_header_t **readings, const char *path,
                        apr_pool_t *pool)
{
    const apr_array_header_t *found = acl_readings_by_name(path, pool);

    if (found) {
        apr_array_cat(made(readings, pool), found);
    }
}

/* Returns PATH percent-decoded once more. As in PHP, a "%" without two hex
 * digits stands for itself. So does %00, which would end the string. */
static char *decoded_again(const char *path, apr_pool_t *pool)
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

/* Adds what scripts make of the PATH that the client FIRST asked for. */
static void add_spellings(apr_array_header_t **readings, const char *path,
                          const request_rec *first)
{
    apr_pool_t *pool = first->pool;
    const char *spellings[2] = {path};

    /* PHP's parse_url() takes the first segment of //a/b for a host name. */
    if (acl_url_as_sent(first)[1] == '/') {
        spellings[1] = strchr(path + strspn(path, "/"), '/');
    }
    for (int i = 0; i < ACL_COUNT(spellings) && spellings[i]; i++) {
        /* A path is decoded twice if it is rewritten into a query, or if a
         * script decodes its PATH_INFO. */
        const char *twice = strchr(spellings[i], '%')
                                ? decoded_again(spellings[i], pool)
                                : spellings[i];

        if (spellings[i] != path) {
            add(readings, spellings[i], pool);
        }
        if (strcmp(twice, spellings[i]) != 0) {
            add(readings, twice, pool);
            add_by_name(readings, twice, pool);
        }
    }
}

/* Adds the readings of R's PATH_INFO, unless the script's name gives them away.
 * A script that an alias mounts under another name is left alone: the rest of
 * the path is then the script's own, like the files of a folder. */
static void add_path_info(apr_array_header_t **readings, const request_rec *r)
{
    const char *name = r->filename ? strrchr(r->filename, '/') : NULL;
    const char *path = r->uri;
    apr_size_t length;

    if (!name || !r->path_info || !*r->path_info || r->finfo.filetype != APR_REG
        || acl_readings_by_name(apr_pstrcat(r->pool, name, "/path-info", NULL),
                                r->pool)) {
        return;
    }
    length = (apr_size_t)ap_find_path_info(path, r->path_info);
    if (length >= strlen(name)
        && strncmp(path + length - strlen(name), name, strlen(name)) == 0) {
        acl_readings_add_path_info(made(readings, r->pool), path, length);
    }
}

/* Returns the path that the client asked for, if the script of R is told it. */
static const char *path_asked_for(request_rec *r)
{
    const acl_exchange_t *exchange = acl_request_state_of(r)->exchange;

    return acl_request_is_error_document(r)
               ? NULL
               : acl_request_state_of(exchange->first)->incoming.path;
}

/* BY_NAME says whether to add what the script's name gives away as well. */
static apr_array_header_t *readings_of(request_rec *r, int by_name)
{
    const char *asked = path_asked_for(r);
    apr_array_header_t *readings = NULL;

    if (asked) {
        add_spellings(&readings, asked, acl_exchange_find(r)->first);
    }
    if (asked && by_name) {
        add_by_name(&readings, asked, r->pool);
    }
    add_path_info(&readings, r);
    return readings;
}

apr_array_header_t *acl_script_readings(request_rec *r)
{
    /* The engine has gone by names already, unless the URL led to a file. */
    return readings_of(r, r->finfo.filetype == APR_REG
                              && !(r->path_info && *r->path_info));
}

/* Adds what the client's path says before its first dot segment. httpd has
 * resolved /closed/../open, but a script may go by how it starts. */
static void add_unresolved(apr_array_header_t **readings,
                           const request_rec *first)
{
    const char *raw = acl_url_as_sent(first);
    char *path;
    char *dots;

    if (!strstr(raw, "/.") && !strchr(raw, '%')) {
        return;
    }
    path = decoded_again(
        apr_psprintf(first->pool, "%.*s/", (int)strcspn(raw, "?"), raw),
        first->pool);
    dots = strstr(path, "/../");
    if (dots) {
        dots[1] = '\0';
        add(readings, path, first->pool);
    }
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
    apr_array_header_t *readings = readings_of(r, 1);
    int status = DECLINED;

    if (path_asked_for(r)) {
        add_unresolved(&readings, acl_exchange_find(r)->first);
    }
    if (readings && readings->nelts > ACL_MAX_READINGS) {
        return HTTP_FORBIDDEN;
    }
    for (int i = 0; readings && i < readings->nelts && status == DECLINED;
         i++) {
        const acl_reading_t *reading = acl_array_at(readings, i);

        status = check_by_subrequest(r, reading->path);
    }
    return status;
}
