#include "httpd/pages.h"

#include <apr_strings.h>
#include <http_core.h>
#include <http_main.h>
#include <http_protocol.h>
#include <http_request.h>
#include <util_varbuf.h>

#include "httpd/access/identity.h"
#include "httpd/log.h"
#include "util/path.h"
#include "manage/read/site_folders.h"

#define HANDLER "acl-page"

const char *acl_pages_find(const acl_server_conf_t *host, const char *path)
{
    return path && path[0] && path[1] == host->prefix[1]
                   && acl_path_within(path, host->prefix)
               ? path + strlen(host->prefix)
               : NULL;
}

/* Whether the site sends R to the same path elsewhere: to HTTPS, or to its
 * proper host name. */
static int is_moved_whole(request_rec *r, const char *path, int status)
{
    const char *location = apr_table_get(r->headers_out, "Location");
    apr_uri_t uri;

    return ap_is_HTTP_REDIRECT(status) && location
           && apr_uri_parse(r->pool, location, &uri) == APR_SUCCESS && uri.path
           && strcmp(uri.path, path) == 0;
}

/* The other modules' hooks are run too, and may still forbid the URL or
 * redirect the whole host. The login page must not ask for a password on a host
 * that the site has closed or moved, such as the one for plain HTTP. */
int acl_pages_claim(request_rec *r)
{
    acl_request_state_t *state = acl_request_state_of(r);
    char *uri = r->uri;
    char *args = r->args;
    int old_status = r->status;
    int status;

    state->nested = 1;
    status = ap_run_translate_name(r);
    state->nested = 0;
    if (status == HTTP_FORBIDDEN || is_moved_whole(r, uri, status)) {
        return status;
    }
    apr_table_unset(r->headers_out, "Location");
    r->status = old_status;
    r->uri = uri;
    r->args = args;
    r->proxyreq = PROXYREQ_NONE;
    r->handler = HANDLER;
    r->filename = apr_pstrdup(r->pool, HANDLER);
    return OK;
}

/* Returns R's origin as a browser writes it, which is without a default port.
 */
static const char *origin_of(request_rec *r, apr_pool_t *pool)
{
    const char *host = apr_table_get(r->headers_in, "Host");
    const char *port = apr_psprintf(pool, ":%u", ap_default_port(r));
    apr_size_t size;

    if (!host) {
        return ap_construct_url(pool, "", r);
    }
    size = strlen(host);
    if (size > strlen(port) && strcmp(host + size - strlen(port), port) == 0) {
        size -= strlen(port);
    }
    return apr_psprintf(pool, "%s://%.*s", ap_http_scheme(r), (int)size, host);
}

/* A host that holds only the console has no files of the site. */
static void add_site(apr_array_header_t *sites, const server_rec *s)
{
    const core_server_config *core =
        ap_get_core_module_config(s->module_config);
    const acl_site_t site = {s->server_hostname, core->ap_document_root};

    if (site.document_root && !acl_server_conf_of(s)->site_origin) {
        acl_array_add(sites, apr_pmemdup(sites->pool, &site, sizeof(site)));
    }
}

static const apr_array_header_t *list_sites(const void *server,
                                            apr_pool_t *pool)
{
    const acl_server_conf_t *own = acl_server_conf_of(server);
    apr_array_header_t *sites = acl_array_make(pool);

    add_site(sites, server);
    /* Beside virtual hosts, the main server rarely answers any request. */
    for (const server_rec *s = ap_server_conf->next; s; s = s->next) {
        if (s != server && acl_server_conf_of(s)->site == own->site) {
            add_site(sites, s);
        }
    }
    return sites;
}

static void describe_plainly(acl_web_request_t *request, request_rec *r)
{
    const acl_server_conf_t *host = acl_server_conf_of(r->server);
    apr_pool_t *pool = acl_request_state_of(r)->exchange->first->pool;
    acl_web_settings_t *settings = apr_palloc(pool, sizeof(*settings));

    *settings = (acl_web_settings_t){
        .prefix = host->prefix,
        .host_name = r->server->server_hostname,
        .list_sites = list_sites,
        .server = r->server,
        .console = host->console,
        .console_origin = host->console_origin,
        .site_origin = host->site_origin,
        .login_page = host->login_page,
        .refusal_page = host->refusal_page,
        .origin = acl_login_conf_origin(r, pool),
        .mailer = host->login.mailer,
        .login = host->login.settings,
    };
    *request = (acl_web_request_t){
        .method = r->method,
        .path = "",
        .query = r->args,
        .headers = r->headers_in,
        .origin = origin_of(r, pool),
        .foreign_login = ap_auth_type(r) != NULL,
        .settings = settings,
        .pool = pool,
    };
}

acl_error_t *acl_pages_describe(acl_web_request_t *request, request_rec *r)
{
    acl_authn_request_t *authn;

    describe_plainly(request, r);
    ACL_TRY(acl_identity_authn_request(&authn, r));
    authn->agent = apr_table_get(r->headers_in, "User-Agent");
    authn->is_framed =
        request->settings->login.framed_by
        && acl_strings_equal(apr_table_get(r->headers_in, "Sec-Fetch-Dest"),
                             "iframe");
    request->authn = authn;
    return NULL;
}

static int read_body(acl_web_request_t *request, request_rec *r)
{
    apr_bucket_alloc_t *allocator = r->connection->bucket_alloc;
    apr_bucket_brigade *part = apr_brigade_create(r->pool, allocator);
    struct ap_varbuf body;
    int has_ended = 0;

    ap_varbuf_init(r->pool, &body, 0);
    body.strlen = 0;
    while (!has_ended) {
        char buffer[AP_IOBUFSIZE];
        apr_size_t size = sizeof(buffer);
        apr_status_t status =
            ap_get_brigade(r->input_filters, part, AP_MODE_READBYTES,
                           APR_BLOCK_READ, sizeof(buffer));

        if (status == APR_SUCCESS) {
            status = apr_brigade_flatten(part, buffer, &size);
        }
        if (status != APR_SUCCESS) {
            return ap_map_http_request_error(status, HTTP_BAD_REQUEST);
        }
        if (body.strlen + size > ACL_MAX_WEB_BODY) {
            return HTTP_REQUEST_ENTITY_TOO_LARGE;
        }
        ap_varbuf_strmemcat(&body, buffer, (int)size);
        has_ended = !APR_BRIGADE_EMPTY(part)
                    && APR_BUCKET_IS_EOS(APR_BRIGADE_LAST(part));
        apr_brigade_cleanup(part);
    }
    request->body = body.strlen ? body.buf : NULL;
    request->body_size = body.strlen;
    return OK;
}

/* Sends RESPONSE. It returns OK whatever the status is, so that no
 * ErrorDocument replaces the body. */
static int send_response(request_rec *r, const acl_web_response_t *response)
{
    if (response->failure) {
        acl_log_failure(r, response->failure);
    }
    r->status = response->status;
    r->status_line = NULL;
    r->err_headers_out =
        apr_table_overlay(r->pool, r->err_headers_out, response->headers);
    r->no_cache = 1;
    if (response->body) {
        ap_set_content_type(r, response->content_type);
        ap_set_content_length(r, (apr_off_t)response->body_size);
        ap_rwrite(response->body, (int)response->body_size, r);
    }
    return OK;
}

/* Fills in all of REQUEST but its body. Nobody is identified for styles and
 * scripts, which are the same for all: a browser may send them another module's
 * password, and that must not count as a failed login. */
static acl_error_t *describe_fully(acl_web_request_t *request, request_rec *r)
{
    static const acl_identity_t visitor;
    const char *page = acl_request_state_of(r)->page;

    if (acl_path_within(page, "/assets")) {
        describe_plainly(request, r);
        request->identity = &visitor;
    }
    else {
        ACL_TRY(acl_pages_describe(request, r));
        ACL_TRY(acl_identity_of(&request->identity, r));
        acl_store_release(request->authn->view);
        acl_identity_set_user(r, request->identity->caller.user);
    }
    request->path = page;
    return NULL;
}

static int serve(acl_web_response_t *response, request_rec *r)
{
    acl_web_request_t request;
    const acl_error_t *error = describe_fully(&request, r);
    int status = error ? acl_log_failure(r, error) : read_body(&request, r);

    if (status == OK) {
        acl_web_serve(response, &request);
        if (request.authn) {
            acl_store_release(request.authn->view);
        }
    }
    return status;
}

/* Whether RESPONSE redirects to the login page although logins here are handled
 * by another module. */
static int wants_foreign_login(request_rec *r,
                               const acl_web_response_t *response)
{
    const char *location = apr_table_get(response->headers, "Location");
    const char *page = acl_pages_find(acl_server_conf_of(r->server), location);

    return page && r->method_number == M_GET && !r->user && ap_auth_type(r)
           && strncmp(page, "/login?", strlen("/login?")) == 0;
}

int acl_pages_serve(request_rec *r)
{
    const acl_exchange_t *exchange = acl_request_state_of(r)->exchange;
    acl_web_response_t response;
    int status;

    if (r->main) {
        return HTTP_NOT_FOUND;
    }
    if (acl_request_is_error_document(r) && exchange->answer) {
        if (exchange->refusal
            && !exchange->refusal->error) { /* for the access log */
            acl_identity_set_user(r, exchange->refusal->access->user);
        }
        return send_response(r, exchange->answer);
    }
    status = serve(&response, r);
    if (status == OK && wants_foreign_login(r, &response)) {
        status = ap_run_check_user_id(r);
        status = status == OK ? serve(&response, r) : status;
    }
    if (status == DECLINED) {
        return HTTP_INTERNAL_SERVER_ERROR;
    }
    return status == OK ? send_response(r, &response) : status;
}
