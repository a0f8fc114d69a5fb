#include "httpd/dav/target.h"

#include <apr_strings.h>

#include <http_core.h>
#include <http_request.h>

#include "httpd/request_state.h"
#include "util/path.h"

static int is_handled_by(const request_rec *r, const char *handler)
{
    return r->handler && strcmp(r->handler, handler) == 0;
}

int acl_dav_by_mod_dav(const request_rec *r)
{
    return is_handled_by(r, "dav-handler");
}

int acl_dav_is_enforced(const request_rec *r)
{
    const acl_request_state_t *state = acl_request_state_find(r);

    return state && state->admitted && acl_dir_conf_of(r)->observe <= 0;
}

static acl_error_t *decode_as_spelled(const char **path, const char *text,
                                      apr_pool_t *pool)
{
    char *decoded = apr_pstrdup(pool, text);

    if (ap_unescape_url(decoded) != OK) {
        return acl_error(pool, ACL_ERR_INVALID,
                         "a path has a bad escape or an encoded slash");
    }
    return acl_path_tidy(path, decoded, pool);
}

acl_error_t *acl_dav_decode(const char **path, const char *text,
                            apr_pool_t *pool)
{
    ACL_TRY(decode_as_spelled(path, text, pool));
    return acl_path_canonical(path, *path, pool);
}

/* What lies below the document root in FILE, or NULL. */
static const char *below_root(request_rec *r, const char *file)
{
    const char *root = ap_document_root(r);
    apr_size_t length = strlen(root);

    while (length > 0 && root[length - 1] == '/') {
        length--;
    }
    return strncmp(file, root, length) == 0 && file[length] == '/'
               ? file + length
               : NULL;
}

acl_error_t *acl_dav_target(acl_dav_target_t *place, request_rec *r,
                            const char *asked, apr_pool_t *pool)
{
    acl_tree_t served = {asked, NULL};
    const char *implied = NULL;

    if (acl_dav_by_mod_dav(r)) {
        ACL_TRY(
            acl_path_canonical(&served.path, apr_pstrdup(pool, r->uri), pool));
        /* Other providers than mod_dav_fs put their own prefix here. */
        if (r->filename && r->filename[0] == '/') {
            served.file = apr_pstrcat(pool, r->filename, r->path_info, NULL);
            implied = below_root(r, served.file);
        }
    }
    for (int name = 0; name < ACL_DAV_NAMES; name++) {
        place->as[name] = served;
    }
    place->as[ACL_DAV_ASKED].path = asked;
    return implied ? acl_path_canonical(&place->as[ACL_DAV_IMPLIED].path,
                                        implied, pool)
                   : NULL;
}

/* The encoded path that R's backend will be asked for, or NULL if R does not go
 * to one that is told a URL. */
static const char *backend_path(const request_rec *r, apr_pool_t *pool)
{
    const char *host = r->filename ? strstr(r->filename, "://") : NULL;
    const char *path = host ? strchr(host + 3, '/') : NULL;

    if (!is_handled_by(r, "proxy-server") || !host
        || (host - r->filename >= 4 && strncmp(host - 4, "fcgi", 4) == 0)) {
        return NULL;
    }
    return path ? apr_pstrmemdup(pool, path, strcspn(path, "?")) : "/";
}

acl_error_t *acl_dav_check_backend(const request_rec *r,
                                   const acl_dav_target_t *place,
                                   apr_pool_t *pool)
{
    const char *own = place->as[ACL_DAV_SERVED].path;
    const char *path = backend_path(r, pool);

    if (!path) {
        return NULL;
    }
    ACL_TRY(acl_dav_decode(&path, path, pool));
    if (strcmp(path, own) != 0) {
        return acl_error(pool, ACL_ERR_CONFLICT,
                         "the backend knows %s as %s; WebDAV needs the same "
                         "path on both sides of ProxyPass",
                         acl_path_print(own, pool), acl_path_print(path, pool));
    }
    return NULL;
}

static acl_error_t *take_lookup(acl_dav_target_t *place, const request_rec *r,
                                request_rec *lookup, const char *asked)
{
    int status = lookup->status;

    if (status != HTTP_OK) {
        int refused = status == HTTP_UNAUTHORIZED || status == HTTP_FORBIDDEN;

        return acl_error(r->pool,
                         refused                           ? ACL_ERR_FORBIDDEN
                         : ap_is_HTTP_SERVER_ERROR(status) ? ACL_ERR_SYSTEM
                                                           : ACL_ERR_INVALID,
                         "the destination %s answers %d",
                         acl_path_print(asked, r->pool), status);
    }
    if (acl_dav_by_mod_dav(lookup) != acl_dav_by_mod_dav(r)
        || !backend_path(lookup, r->pool) != !backend_path(r, r->pool)) {
        return acl_error(r->pool, ACL_ERR_FORBIDDEN,
                         "the destination %s is outside the WebDAV share",
                         acl_path_print(asked, r->pool));
    }
    if (r->method_number == M_MOVE && !acl_dav_is_enforced(lookup)) {
        return acl_error(r->pool, ACL_ERR_FORBIDDEN,
                         "the policy does not protect the destination %s",
                         acl_path_print(asked, r->pool));
    }
    ACL_TRY(acl_dav_target(place, lookup, asked, r->pool));
    return acl_dav_check_backend(lookup, place, r->pool);
}

acl_error_t *acl_dav_destination(acl_dav_target_t *place, request_rec *r)
{
    const char *header = apr_table_get(r->headers_in, "Destination");
    const char *spelled;
    const char *asked;
    request_rec *lookup;
    acl_error_t *error;
    apr_uri_t url;
    int is_folder;

    if (!header || apr_uri_parse(r->pool, header, &url) != APR_SUCCESS
        || !url.path || url.query || url.fragment) {
        return acl_error(r->pool, ACL_ERR_INVALID,
                         "%s needs a Destination URL without query or fragment",
                         r->method);
    }
    ACL_TRY(decode_as_spelled(&spelled, url.path, r->pool));
    ACL_TRY(acl_path_canonical(&asked, spelled, r->pool));
    is_folder = asked[1] && url.path[strlen(url.path) - 1] == '/';
    url.path = apr_pstrcat(r->pool, ap_escape_uri(r->pool, spelled),
                           is_folder ? "/" : "", NULL);
    apr_table_setn(r->headers_in, "Destination",
                   apr_uri_unparse(r->pool, &url, APR_URI_UNP_OMITUSERINFO));

    lookup = ap_sub_req_method_uri(r->method, url.path, r, NULL);
    error = take_lookup(place, r, lookup, asked);
    ap_destroy_sub_req(lookup);
    return error;
}
