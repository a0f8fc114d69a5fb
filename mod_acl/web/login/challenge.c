/* The gate's answers to a request that it turns away. */
#include "web/login/handlers.h"

#include <apr_cstr.h>
#include <apr_strings.h>

#include "web/login/render.h"

static int header_has(const acl_web_request_t *request, const char *name,
                      const char *text)
{
    const char *value = apr_table_get(request->headers, name);

    return value && strstr(value, text);
}

static int is_navigation(const acl_web_request_t *request)
{
    const char *mode = apr_table_get(request->headers, "Sec-Fetch-Mode");

    return header_has(request, "Accept", "text/html")
           && (!mode || strcmp(mode, "navigate") == 0)
           && !apr_table_get(request->headers, "X-Requested-With")
           && (acl_web_is_read(request)
               || strcmp(request->method, "POST") == 0);
}

/* Without TLS, browsers send no Sec-Fetch headers. All of them claim to be like
 * Gecko, though, while sync clients and PowerShell stop at "Mozilla". */
const char *acl_web_authenticate(const acl_web_request_t *request)
{
    if (apr_table_get(request->headers, "Sec-Fetch-Mode")
        || apr_table_get(request->headers, "Sec-Fetch-Site")
        || apr_table_get(request->headers, "Sec-Fetch-Dest")
        || apr_table_get(request->headers, "X-Requested-With")
        || header_has(request, "User-Agent", "Gecko")) {
        return ACL_WEB_QUIET_CHALLENGE;
    }
    return "Basic realm=\"mod_acl\", charset=\"UTF-8\"";
}

/* Where to go after logging in. A form's target must not get a GET in place of
 * its POST, so that leads to a page that says what happened. */
static const char *return_url(const acl_html_page_t *page, const char *url)
{
    const acl_web_request_t *request = page->request;
    const char *referer = apr_table_get(request->headers, "Referer");
    const char *form =
        referer ? apr_cstr_skip_prefix(referer, request->origin) : NULL;

    if (!acl_web_is_read(request)) {
        url = form ? acl_html_page_url(page, ACL_UNSENT_URL, form) : NULL;
        return url ? url
                   : apr_pstrcat(page->pool, request->settings->prefix,
                                 ACL_UNSENT_URL, NULL);
    }
    /* To a browser, "//a" would be another host. */
    while (url[0] == '/' && url[1] == '/') {
        url++;
    }
    return url;
}

static void send_text(const acl_html_page_t *page, int status, const char *text)
{
    acl_web_send(page->response, status, ACL_WEB_TEXT,
                 apr_pstrcat(page->pool, text, "\n", NULL));
}

void acl_web_challenge(acl_web_response_t *response,
                       const acl_web_request_t *request, const char *url)
{
    const acl_error_t *refusal = request->identity->refusal;
    acl_html_page_t *page;
    const char *login;

    acl_web_start(response, request->pool);
    page = acl_html_page_make(response, request);
    if (refusal && refusal->code == ACL_ERR_THROTTLED) {
        acl_html_page_fail(page, refusal, request->identity->retry_after);
        send_text(page, page->status, refusal->message);
        return;
    }
    page->status = 401;
    if (is_navigation(request)) {
        login = acl_html_page_url(
            page, "/login",
            acl_html_page_set_next(page, return_url(page, url)));
        if (login) {
            acl_web_redirect(response, login);
            return;
        }
        /* The URL is too long to pass on, but it fits into the form. */
        acl_html_page_set(page, "elsewhere", "yes");
        response->failure = acl_html_page_show_login(page);
    }
    apr_table_setn(response->headers, "WWW-Authenticate",
                   acl_web_authenticate(request));
    if (!response->body) {
        send_text(page, page->status,
                  refusal ? refusal->message : "this needs a login");
    }
}

void acl_web_refuse(acl_web_response_t *response,
                    const acl_web_request_t *request, const char *url)
{
    acl_html_page_t *page;

    acl_web_start(response, request->pool);
    page = acl_html_page_make(response, request);
    page->status = 403;
    if (header_has(request, "Accept", "text/html")) {
        const char *next = acl_html_page_set_next(page, return_url(page, url));

        acl_html_page_set(page, "url", url);
        if (!request->foreign_login) {
            acl_html_page_set(page, "login_url",
                              acl_html_page_url(page, "/login", next));
        }
        response->failure = acl_html_page_show(page, "refusal", "No access",
                                               request->settings->refusal_page);
    }
    if (!response->body) {
        send_text(page, page->status, "you do not have access to this");
    }
}
