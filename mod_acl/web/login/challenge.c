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

/* Without TLS, browsers send no Sec-Fetch headers. But every browser has
 * "Gecko" in its User-Agent, which sync clients and PowerShell do not. */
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

static acl_error_t *lead_to_login(acl_html_page_t *page)
{
    const char *login = acl_html_page_url(page, ACL_LOGIN_URL, page->next);

    if (page->request->settings->login.host) {
        return acl_html_page_leave_for_login_host(page, "");
    }
    if (login) {
        acl_web_redirect(page->response, login);
        return NULL;
    }
    /* The URL is too long to pass on, but it fits into the form. */
    acl_html_page_set_flag(page, "elsewhere", 1);
    return acl_html_page_show_login(page);
}

void acl_web_challenge(acl_web_response_t *response,
                       const acl_web_request_t *request, const char *url)
{
    const acl_error_t *refusal = request->identity->refusal;
    acl_html_page_t *page;

    acl_web_start(response, request->pool);
    page = acl_html_page_make(response, request);
    if (refusal && refusal->code == ACL_ERR_THROTTLED) {
        acl_html_page_fail(page, refusal, request->identity->retry_after);
        acl_web_send_message(response, request, page->status, refusal->message);
        return;
    }
    page->status = 401;
    if (is_navigation(request)) {
        acl_html_page_set_next(page, return_url(page, url));
        response->failure = lead_to_login(page);
        if (response->status == 303) {
            return;
        }
    }
    apr_table_setn(response->headers, "WWW-Authenticate",
                   acl_web_authenticate(request));
    if (!response->body) {
        acl_web_send_message(response, request, page->status,
                             refusal ? refusal->message
                                     : N_("this needs a login"));
    }
}

static int needs_factor(const acl_web_request_t *request)
{
    const acl_access_result_t *access = request->refused;

    return access && access->needs_factor && !access->is_final;
}

static acl_error_t *show_refusal(acl_html_page_t *page, const char *url)
{
    const acl_web_request_t *request = page->request;
    const acl_login_settings_t *login = &request->settings->login;

    acl_html_page_set(page, "url", url);
    if (!request->foreign_login) {
        acl_html_page_set(page, "login_url",
                          acl_html_page_url(page, ACL_LOGIN_URL, page->next));
    }
    if (!needs_factor(request)) {
        acl_html_page_set(page, "request_url", acl_html_page_request_url(page));
        return acl_html_page_show(page, "refusal", N_("No access"),
                                  request->settings->refusal_page);
    }
    acl_html_page_set_flag(page, "needs_factor", 1);
    if (request->identity->proof == ACL_AUTHN_SESSION
        && (login->may_set_up_factor || login->host)) {
        acl_html_page_set(page, "factor_url",
                          acl_html_page_url(page, ACL_FACTOR_URL, page->next));
    }
    return acl_html_page_show(page, "refusal", N_("This needs a second factor"),
                              request->settings->refusal_page);
}

void acl_web_refuse(acl_web_response_t *response,
                    const acl_web_request_t *request, const char *url)
{
    acl_html_page_t *page;

    acl_web_start(response, request->pool);
    page = acl_html_page_make(response, request);
    page->status = 403;
    acl_html_page_set_next(page, return_url(page, url));
    if (needs_factor(request) && request->identity->factor_deferred
        && is_navigation(request)) {
        acl_html_page_lead_to(page, ACL_FACTOR_URL, page->next);
        return;
    }
    if (header_has(request, "Accept", "text/html")) {
        response->failure = show_refusal(page, url);
    }
    if (!response->body) {
        acl_web_send_message(response, request, page->status,
                             needs_factor(request)
                                 ? N_("this needs a login with a second factor")
                                 : N_("you do not have access to this"));
    }
}
