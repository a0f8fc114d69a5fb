#include "web/login/render.h"

#include <apr_cstr.h>
#include <apr_lib.h>
#include <apr_strings.h>

#include "credential/account.h"
#include "credential/credential.h"
#include "web/asset.h"
#include "web/login/handlers.h"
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
    acl_account_t account;

    if (user
        && !acl_account_read(&account, request->authn->view, user,
                             request->pool)
        && account.statement && account.statement->spelling) {
        return account.statement->spelling;
    }
    return user;
}

acl_html_page_t *acl_html_page_make(acl_web_response_t *response,
                                    const acl_web_request_t *request)
{
    acl_html_page_t *page = apr_palloc(request->pool, sizeof(*page));
    const char *host = strstr(request->origin, "://");

    *page =
        (acl_html_page_t){response, request, apr_table_make(request->pool, 16),
                          200, request->pool};
    acl_html_page_set(page, "prefix", request->settings->prefix);
    acl_html_page_set(page, "site", host ? host + strlen("://") : "");
    acl_html_page_set(
        page, "address",
        acl_address_print(&request->authn->address, request->pool));
    acl_html_page_set(page, "current", current_user(request));
    if (request->identity->proof == ACL_AUTHN_SESSION) {
        acl_html_page_set(page, "session", "yes");
    }
    return page;
}

void acl_html_page_set(acl_html_page_t *page, const char *name,
                       const char *value)
{
    apr_table_setn(page->values, name, value ? value : "");
}

const char *acl_html_page_set_next(acl_html_page_t *page, const char *url)
{
    const char *next = url && acl_url_is_local(url) ? url : "/";

    acl_html_page_set(page, "next", next);
    return next;
}

void acl_html_page_fail(acl_html_page_t *page, const acl_error_t *error,
                        int retry_after)
{
    apr_table_t *headers = page->response->headers;
    char *sentence = apr_pstrcat(
        page->pool, acl_web_disclose(page->response, error), ".", NULL);

    sentence[0] = (char)apr_toupper(sentence[0]);
    acl_html_page_set(page, "error", sentence);
    page->status = acl_web_status(error->code);
    if (error->code == ACL_ERR_THROTTLED && retry_after > 0) {
        apr_table_setn(headers, "Retry-After",
                       apr_itoa(page->pool, retry_after));
    }
    if (error->code == ACL_ERR_CREDENTIALS) {
        apr_table_setn(headers, "WWW-Authenticate", ACL_WEB_QUIET_CHALLENGE);
    }
}

/* The page NAME within the frame that all of them share. */
static const char *framed(const char *name, apr_pool_t *pool)
{
    const char *frame = acl_asset_find("login/pages/frame.html")->text;
    const char *mark = strstr(frame, PAGE_MARK);

    return apr_pstrcat(
        pool, apr_pstrmemdup(pool, frame, (apr_size_t)(mark - frame)),
        acl_asset_find(apr_pstrcat(pool, "login/pages/", name, ".html", NULL))
            ->text,
        mark + strlen(PAGE_MARK), NULL);
}

acl_error_t *acl_html_page_show(acl_html_page_t *page, const char *name,
                                const char *title, const char *template)
{
    const char *html;

    acl_html_page_set(page, "title", title);
    ACL_TRY(acl_template_fill(&html,
                              template ? template : framed(name, page->pool),
                              page->values, page->pool));
    apr_table_setn(page->response->headers, "Content-Security-Policy",
                   template ? OPERATOR_POLICY : OWN_POLICY);
    acl_web_send(page->response, page->status, ACL_WEB_HTML, html);
    return NULL;
}

acl_error_t *acl_html_page_show_login(acl_html_page_t *page)
{
    const acl_web_settings_t *settings = page->request->settings;
    const char *next = apr_table_get(page->values, "next");
    const char *own = apr_cstr_skip_prefix(next, settings->prefix);

    if (own && apr_cstr_skip_prefix(own, ACL_UNSENT_URL)) {
        acl_html_page_set(page, "notice",
                          "What you sent was not saved, because you were not "
                          "logged in. Log in, then send it again.");
    }
    return acl_html_page_show(page, "login", "Log in", settings->login_page);
}

const char *acl_html_page_url(const acl_html_page_t *page, const char *name,
                              const char *next)
{
    const char *url =
        apr_pstrcat(page->pool, page->request->settings->prefix, name,
                    "?next=", acl_web_escape(next, page->pool), NULL);

    return strlen(url) <= LONGEST_URL ? url : NULL;
}
