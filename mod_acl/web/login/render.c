#include "web/login/render.h"

#include <apr_cstr.h>
#include <apr_lib.h>
#include <apr_strings.h>

#include "credential/credential.h"
#include "web/asset.h"
#include "web/login/handlers.h"
#include "web/template.h"

#define PAGE_MARK "<!-- page -->"

/* There is no form-action, because browsers also apply it to wherever the site
 * redirects after a login. */
#define COMMON_POLICY "img-src 'self' data:; base-uri 'none'; "
#define OWN_POLICY "default-src 'none'; style-src 'self'; " COMMON_POLICY
#define PASSKEY_POLICY OWN_POLICY "script-src 'self'; connect-src 'self'; "
#define OPERATOR_POLICY                                                        \
    "default-src 'self'; style-src 'self' 'unsafe-inline'; " COMMON_POLICY

/* This is a little below httpd's default LimitRequestLine. */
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
    apr_pool_t *pool = request->pool;
    acl_html_page_t *page = apr_palloc(pool, sizeof(*page));

    *page = (acl_html_page_t){
        .response = response,
        .request = request,
        .authn = apr_pmemdup(pool, request->authn, sizeof(*request->authn)),
        .params = apr_table_make(pool, 1),
        .next = "/",
        .values = apr_table_make(pool, 16),
        .status = 200,
        .pool = pool,
    };
    acl_html_page_set(page, "prefix", request->settings->prefix);
    acl_html_page_set(page, "site", acl_web_host_of(request->origin));
    acl_html_page_set(page, "address",
                      acl_address_print(&request->authn->address, pool));
    acl_html_page_set(page, "current", current_user(request));
    acl_html_page_set_flag(page, "session",
                           request->identity->proof == ACL_AUTHN_SESSION);
    acl_html_page_set_flag(page, "framed", request->authn->is_framed);
    return page;
}

acl_error_t *acl_html_page_begin(acl_html_page_t **page,
                                 acl_web_response_t *response,
                                 const acl_web_request_t *request)
{
    acl_html_page_t *made = *page = acl_html_page_make(response, request);

    ACL_TRY(acl_web_is_read(request) ? acl_web_query(&made->params, request)
                                     : acl_web_form(&made->params, request));
    acl_html_page_set_next(made, acl_html_page_param(made, "next"));
    made->authn->wants_remember =
        strcmp(acl_html_page_param(made, "remember"), "1") == 0;
    made->authn->wants_trust =
        strcmp(acl_html_page_param(made, "trust"), "1") == 0;
    return NULL;
}

const char *acl_html_page_param(const acl_html_page_t *page, const char *name)
{
    const char *value = apr_table_get(page->params, name);

    return value ? value : "";
}

/* Phones add a blank after a word that they complete, and no name has one. */
const char *acl_html_page_typed_name(const acl_html_page_t *page)
{
    const char *name = acl_html_page_param(page, "user");
    apr_size_t size;

    name += strspn(name, " ");
    size = strlen(name);
    while (size > 0 && name[size - 1] == ' ') {
        size--;
    }
    return apr_pstrmemdup(page->pool, name, size);
}

void acl_html_page_set(acl_html_page_t *page, const char *name,
                       const char *value)
{
    apr_table_setn(page->values, name, value ? value : "");
}

void acl_html_page_set_flag(acl_html_page_t *page, const char *name, int is_set)
{
    acl_html_page_set(page, name, is_set ? "yes" : NULL);
}

void acl_html_page_set_next(acl_html_page_t *page, const char *url)
{
    page->next = url && acl_url_is_local(url) ? url : "/";
    acl_html_page_set(page, "next", page->next);
}

void acl_html_page_set_cookie(const acl_html_page_t *page, const char *header)
{
    if (header) {
        apr_table_addn(page->response->headers, "Set-Cookie", header);
    }
}

void acl_html_page_fail(acl_html_page_t *page, const acl_error_t *error,
                        int retry_after)
{
    apr_table_t *headers = page->response->headers;

    acl_html_page_set(page, "error", acl_web_disclose(page->response, error));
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

static void translate_values(acl_html_page_t *page,
                             const acl_catalogue_t *catalogue)
{
    static const char *const names[] = {"title", "notice", "advice"};
    const char *error = apr_table_get(page->values, "error");

    for (int i = 0; i < ACL_COUNT(names); i++) {
        acl_html_page_set(
            page, names[i],
            acl_translate(catalogue, apr_table_get(page->values, names[i])));
    }
    if (error) {
        char *sentence = apr_pstrcat(
            page->pool, acl_translate_message(catalogue, error, page->pool),
            ".", NULL);

        sentence[0] = (char)apr_toupper(sentence[0]);
        acl_html_page_set(page, "error", sentence);
    }
    acl_html_page_set(page, "lang", acl_catalogue_language(catalogue));
}

acl_error_t *acl_html_page_show(acl_html_page_t *page, const char *name,
                                const char *title, const char *template)
{
    const acl_catalogue_t *catalogue = template && !strstr(template, "{{lang}}")
                                           ? NULL
                                           : acl_web_catalogue(page->request);
    const char *passkeys = apr_table_get(page->values, "passkeys");
    const char *html;

    acl_html_page_set(page, "title", title);
    translate_values(page, catalogue);
    ACL_TRY(acl_template_fill(&html,
                              template ? template : framed(name, page->pool),
                              page->values, catalogue, page->pool));
    acl_web_allow_frames(page->response, page->request,
                         template                ? OPERATOR_POLICY
                         : passkeys && *passkeys ? PASSKEY_POLICY
                                                 : OWN_POLICY);
    acl_web_set_language(page->response, catalogue);
    acl_web_send(page->response, page->status, ACL_WEB_HTML, html);
    return NULL;
}

acl_error_t *acl_html_page_show_message(acl_html_page_t *page,
                                        const char *title, const char *advice)
{
    acl_html_page_set(page, "advice", advice);
    return acl_html_page_show(page, "message", title, NULL);
}

const char *acl_html_page_url(const acl_html_page_t *page, const char *name,
                              const char *next)
{
    const char *url =
        apr_pstrcat(page->pool, page->request->settings->prefix, name,
                    strchr(name, '?') ? "&" : "?",
                    "next=", acl_web_escape(next, page->pool), NULL);

    return strlen(url) <= LONGEST_URL ? url : NULL;
}

void acl_html_page_lead_to(const acl_html_page_t *page, const char *name,
                           const char *next)
{
    const char *url = acl_html_page_url(page, name, next);

    acl_web_redirect(page->response,
                     url ? url : acl_html_page_url(page, name, "/"));
}
