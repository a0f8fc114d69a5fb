/* The gate's answers to a request that it turns away. */
#include "web/login.h"

#include <apr_cstr.h>
#include <apr_strings.h>

#include "web/login_page.h"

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
static const char *return_url(const acl_screen_t *screen, const char *url)
{
    const acl_web_request_t *request = screen->request;
    const char *referer = apr_table_get(request->headers, "Referer");
    const char *form =
        referer ? apr_cstr_skip_prefix(referer, request->origin) : NULL;

    if (!acl_web_is_read(request)) {
        url = form ? acl_screen_url(screen, ACL_UNSENT_URL, form) : NULL;
        return url ? url
                   : apr_pstrcat(screen->pool, request->settings->prefix,
                                 ACL_UNSENT_URL, NULL);
    }
    /* To a browser, "//a" would be another host. */
    while (url[0] == '/' && url[1] == '/') {
        url++;
    }
    return url;
}

static void send_text(const acl_screen_t *screen, int status, const char *text)
{
    acl_web_send(screen->response, status, ACL_WEB_TEXT,
                 apr_pstrcat(screen->pool, text, "\n", NULL));
}

void acl_web_challenge(acl_web_response_t *response,
                       const acl_web_request_t *request, const char *url)
{
    const acl_error_t *refusal = request->identity->refusal;
    acl_screen_t *screen;
    const char *login;

    acl_web_start(response, request->pool);
    screen = acl_screen_make(response, request);
    if (refusal && refusal->code == ACL_ERR_THROTTLED) {
        acl_screen_fail(screen, refusal, request->identity->retry_after);
        send_text(screen, screen->status, refusal->message);
        return;
    }
    screen->status = 401;
    if (is_navigation(request)) {
        login = acl_screen_url(
            screen, "/login",
            acl_screen_set_next(screen, return_url(screen, url)));
        if (login) {
            acl_web_redirect(response, login);
            return;
        }
        /* The URL is too long to pass on, but it fits into the form. */
        acl_screen_set(screen, "elsewhere", "yes");
        response->failure = acl_screen_show_login(screen);
    }
    apr_table_setn(response->headers, "WWW-Authenticate",
                   acl_web_authenticate(request));
    if (!response->body) {
        send_text(screen, screen->status,
                  refusal ? refusal->message : "this needs a login");
    }
}

void acl_web_refuse(acl_web_response_t *response,
                    const acl_web_request_t *request, const char *url)
{
    acl_screen_t *screen;

    acl_web_start(response, request->pool);
    screen = acl_screen_make(response, request);
    screen->status = 403;
    if (header_has(request, "Accept", "text/html")) {
        const char *next = acl_screen_set_next(screen, return_url(screen, url));

        acl_screen_set(screen, "url", url);
        if (!request->foreign_login) {
            acl_screen_set(screen, "login_url",
                           acl_screen_url(screen, "/login", next));
        }
        response->failure = acl_screen_show(screen, "refusal", "No access",
                                            request->settings->refusal_page);
    }
    if (!response->body) {
        send_text(screen, screen->status, "you do not have access to this");
    }
}
