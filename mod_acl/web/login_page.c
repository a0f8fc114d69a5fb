#include "web/login_page.h"

#include <apr_cstr.h>
#include <apr_lib.h>
#include <apr_strings.h>

#include "account/credential.h"
#include "account/holder.h"
#include "web/asset.h"
#include "web/login.h"
#include "web/template.h"

#define PAGE_MARK "<!-- page -->"

/* No form-action, which browsers also apply to wherever the site redirects
 * after a login. The sharing dialog's frame may have to show the login. */
#define COMMON_POLICY                                                          \
    "img-src 'self' data:; base-uri 'none'; frame-ancestors 'self'"
#define OWN_POLICY "default-src 'none'; style-src 'self'; " COMMON_POLICY
#define OPERATOR_POLICY                                                        \
    "default-src 'self'; style-src 'self' 'unsafe-inline'; " COMMON_POLICY

/* Below httpd's default LimitRequestLine. */
enum { LONGEST_URL = 8000 };

/* The user's name as their account spells it, or NULL for a visitor. */
static const char *current_user(const acl_web_request_t *request)
{
    const char *user = request->identity->caller.user;
    acl_holder_t holder;

    if (user
        && !acl_holder_read(&holder, request->visit->view, user, request->pool)
        && holder.account && holder.account->spelling) {
        return holder.account->spelling;
    }
    return user;
}

acl_screen_t *acl_screen_make(acl_web_response_t *response,
                              const acl_web_request_t *request)
{
    acl_screen_t *screen = apr_palloc(request->pool, sizeof(*screen));
    const char *host = strstr(request->origin, "://");

    *screen =
        (acl_screen_t){response, request, apr_table_make(request->pool, 16),
                       200, request->pool};
    acl_screen_set(screen, "prefix", request->settings->prefix);
    acl_screen_set(screen, "site", host ? host + strlen("://") : "");
    acl_screen_set(screen, "address",
                   acl_address_print(&request->visit->address, request->pool));
    acl_screen_set(screen, "current", current_user(request));
    if (request->identity->proof == ACL_PROOF_SESSION) {
        acl_screen_set(screen, "session", "yes");
    }
    return screen;
}

void acl_screen_set(acl_screen_t *screen, const char *name, const char *value)
{
    apr_table_setn(screen->values, name, value ? value : "");
}

const char *acl_screen_set_next(acl_screen_t *screen, const char *url)
{
    const char *next = url && acl_url_is_local(url) ? url : "/";

    acl_screen_set(screen, "next", next);
    return next;
}

void acl_screen_fail(acl_screen_t *screen, const acl_error_t *error,
                     int retry_after)
{
    apr_table_t *headers = screen->response->headers;
    char *sentence = apr_pstrcat(
        screen->pool, acl_web_disclose(screen->response, error), ".", NULL);

    sentence[0] = (char)apr_toupper(sentence[0]);
    acl_screen_set(screen, "error", sentence);
    screen->status = acl_web_status(error->code);
    if (error->code == ACL_ERR_THROTTLED && retry_after > 0) {
        apr_table_setn(headers, "Retry-After",
                       apr_itoa(screen->pool, retry_after));
    }
    if (error->code == ACL_ERR_CREDENTIALS) {
        apr_table_setn(headers, "WWW-Authenticate", ACL_WEB_QUIET_CHALLENGE);
    }
}

/* The page NAME within the frame that all of them share. */
static const char *framed(const char *name, apr_pool_t *pool)
{
    const char *frame = acl_asset_find("pages/frame.html")->text;
    const char *mark = strstr(frame, PAGE_MARK);

    return apr_pstrcat(
        pool, apr_pstrmemdup(pool, frame, (apr_size_t)(mark - frame)),
        acl_asset_find(apr_pstrcat(pool, "pages/", name, ".html", NULL))->text,
        mark + strlen(PAGE_MARK), NULL);
}

acl_error_t *acl_screen_show(acl_screen_t *screen, const char *name,
                             const char *title, const char *template)
{
    const char *html;

    acl_screen_set(screen, "title", title);
    ACL_TRY(acl_template_fill(&html,
                              template ? template : framed(name, screen->pool),
                              screen->values, screen->pool));
    apr_table_setn(screen->response->headers, "Content-Security-Policy",
                   template ? OPERATOR_POLICY : OWN_POLICY);
    acl_web_send(screen->response, screen->status, ACL_WEB_HTML, html);
    return NULL;
}

acl_error_t *acl_screen_show_login(acl_screen_t *screen)
{
    const acl_web_settings_t *settings = screen->request->settings;
    const char *next = apr_table_get(screen->values, "next");
    const char *own = apr_cstr_skip_prefix(next, settings->prefix);

    if (own && apr_cstr_skip_prefix(own, ACL_UNSENT_URL)) {
        acl_screen_set(screen, "notice",
                       "What you sent was not saved, because you were not "
                       "logged in. Log in, then send it again.");
    }
    return acl_screen_show(screen, "login", "Log in", settings->login_page);
}

const char *acl_screen_url(const acl_screen_t *screen, const char *page,
                           const char *next)
{
    const char *url =
        apr_pstrcat(screen->pool, screen->request->settings->prefix, page,
                    "?next=", acl_web_escape(next, screen->pool), NULL);

    return strlen(url) <= LONGEST_URL ? url : NULL;
}
