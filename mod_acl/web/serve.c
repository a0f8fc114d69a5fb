/* Finds the page that answers each of the module's URLs, and serves the files
 * of the console. */
#include <apr_strings.h>

#include "util/path.h"
#include "web/api/dispatch.h"
#include "web/asset.h"

#define ASSETS "/assets"

static acl_error_t *serve_asset(acl_web_response_t *response,
                                const acl_web_request_t *request)
{
    const char *extension = strrchr(request->path, '.');

    /* Pages have URLs, and checks, of their own. */
    if (extension && strcmp(extension, ".html") == 0) {
        return acl_error(request->pool, ACL_ERR_NOT_FOUND,
                         "there is no such page");
    }
    return acl_asset_send(response, request, request->path + 1);
}

static acl_error_t *serve_share_script(acl_web_response_t *response,
                                       const acl_web_request_t *request)
{
    return acl_asset_send(response, request, "assets/share.js");
}

/* The translations for assets/lib/i18n.js. */
static acl_error_t *serve_messages(acl_web_response_t *response,
                                   const acl_web_request_t *request)
{
    const acl_catalogue_t *catalogue = acl_web_catalogue(request);
    json_t *messages = json_object();
    json_t *answer =
        json_pack("{ss so}", "language", acl_catalogue_language(catalogue),
                  "messages", messages);
    acl_error_t *error;

    for (apr_hash_index_t *at =
             catalogue ? apr_hash_first(request->pool, catalogue->messages)
                       : NULL;
         at && answer; at = apr_hash_next(at)) {
        json_object_set_new(messages, apr_hash_this_key(at),
                            json_string(apr_hash_this_val(at)));
    }
    error = acl_web_send_json(response, answer, request->pool);
    json_decref(answer);
    acl_web_set_language(response, catalogue);
    return error;
}

static acl_error_t *serve_console(acl_web_response_t *response,
                                  const acl_web_request_t *request,
                                  const char *page)
{
    const acl_web_settings_t *settings = request->settings;
    apr_pool_t *pool = request->pool;

    if (settings->console_origin) {
        acl_web_redirect(response, apr_pstrcat(pool, settings->console_origin,
                                               acl_web_own_url(request), NULL));
        return NULL;
    }
    if (!settings->console) {
        return acl_error(pool, ACL_ERR_NOT_FOUND,
                         "the console is off; AclConsole On turns it on");
    }
    if (!request->identity->caller.user) {
        acl_web_redirect(
            response,
            apr_pstrcat(pool, settings->prefix, "/login?next=",
                        acl_web_escape(acl_web_own_url(request), pool), NULL));
        return NULL;
    }
    ACL_TRY(acl_asset_send(response, request, page));
    apr_table_setn(response->headers, "Cache-Control", "private, no-cache");
    return NULL;
}

static acl_error_t *serve_admin(acl_web_response_t *response,
                                const acl_web_request_t *request)
{
    return serve_console(response, request, "assets/admin.html");
}

static acl_error_t *serve_account(acl_web_response_t *response,
                                  const acl_web_request_t *request)
{
    return serve_console(response, request, "assets/account.html");
}

/* The site's own pages show this one in a frame. */
static acl_error_t *serve_share(acl_web_response_t *response,
                                const acl_web_request_t *request)
{
    acl_web_allow_frames(response, request, ACL_WEB_POLICY);
    return serve_console(response, request, "assets/share.html");
}

static acl_error_t *lead_to_admin(acl_web_response_t *response,
                                  const acl_web_request_t *request)
{
    acl_web_redirect(
        response,
        apr_pstrcat(request->pool, request->settings->prefix, "/admin/", NULL));
    return NULL;
}

static const acl_web_page_t console_pages[] = {
    {"GET", ASSETS, serve_asset},
    {"GET", "/messages", serve_messages},
    {"GET", "/share.js", serve_share_script},
    {"GET", "/share", serve_share},
    {"GET", "/account", serve_account},
    {"GET", "/admin/", serve_admin},
    {"GET", "/admin", lead_to_admin},
    {NULL, NULL, NULL},
};

static const acl_web_page_t *const page_lists[] = {
    acl_web_login_pages, acl_web_factor_pages,  acl_web_link_pages,
    acl_web_host_pages,  acl_web_request_pages, console_pages};

/* The one of PAGES for REQUEST, or NULL. Adds the methods that its path has
 * there to ALLOWED. */
static const acl_web_page_t *find_page(const acl_web_page_t *pages,
                                       const acl_web_request_t *request,
                                       apr_array_header_t *allowed)
{
    const char *method = acl_web_is_read(request) ? "GET" : request->method;
    const char *path =
        acl_path_within(request->path, ASSETS) ? ASSETS : request->path;

    for (; pages->method; pages++) {
        if (strcmp(pages->path, path) != 0) {
            continue;
        }
        if (strcmp(pages->method, method) == 0) {
            return pages;
        }
        acl_array_add(allowed, pages->method);
    }
    return NULL;
}

static acl_error_t *serve_page(acl_web_response_t *response,
                               const acl_web_request_t *request)
{
    apr_pool_t *pool = request->pool;
    apr_array_header_t *allowed = acl_array_make(pool);
    const acl_web_page_t *page = NULL;

    for (int i = 0; !page && i < ACL_COUNT(page_lists); i++) {
        page = find_page(page_lists[i], request, allowed);
    }
    if (!page && allowed->nelts == 0) {
        return acl_error(pool, ACL_ERR_NOT_FOUND, "there is no such page");
    }
    if (!page) {
        apr_table_setn(response->headers, "Allow",
                       apr_array_pstrcat(pool, allowed, ','));
        acl_web_send(response, 405, ACL_WEB_TEXT,
                     "this page does not take that method\n");
        return NULL;
    }
    if (!acl_web_is_read(request) && acl_web_is_cross_site(request)) {
        return acl_error(pool, ACL_ERR_FORBIDDEN,
                         "a page of another site made this request");
    }
    return page->serve(response, request);
}

void acl_web_serve(acl_web_response_t *response,
                   const acl_web_request_t *request)
{
    const acl_error_t *error;

    acl_web_start(response, request->pool);
    if (acl_path_within(request->path, ACL_API_ROOT)) {
        acl_api_serve(response, request);
        return;
    }
    error = serve_page(response, request);
    if (error) {
        acl_web_start(response, request->pool);
        acl_web_send_message(response, request, acl_web_status(error->code),
                             acl_web_disclose(response, error));
    }
}
