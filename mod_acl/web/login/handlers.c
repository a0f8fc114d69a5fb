/* The pages for logging in and out. */
#include <apr_cstr.h>
#include <apr_strings.h>

#include "authn/passkey.h"
#include "web/login/render.h"

#define CHECK_URL "/login/check"

acl_error_t *acl_html_page_show_login(acl_html_page_t *page)
{
    const acl_web_settings_t *settings = page->request->settings;
    const char *own = apr_cstr_skip_prefix(page->next, settings->prefix);
    const char *receiver = acl_html_page_receiver(page);
    acl_relying_party_t party;

    if (own && apr_cstr_skip_prefix(own, ACL_UNSENT_URL)) {
        acl_html_page_set(
            page, "notice",
            N_("What you sent was not saved, because you were not "
               "logged in. Log in, then send it again."));
    }
    if (receiver) {
        acl_html_page_set(page, "site", acl_web_host_of(receiver));
    }
    if (settings->mailer) {
        acl_html_page_set(
            page, "reset_url",
            apr_pstrcat(page->pool, settings->prefix, "/reset", NULL));
    }
    acl_html_page_set_flag(page, "remember", page->authn->settings->remember);
    acl_html_page_set_flag(page, "remembered", page->authn->wants_remember);
    acl_html_page_set_flag(page, "passkeys",
                           acl_web_relying_party(&party, page->request));
    return acl_html_page_show(page, "login", N_("Log in"),
                              settings->login_page);
}

/* A form that sends `check` leads through a page that notices if the browser
 * has dropped the cookie. Scripts go straight on. */
acl_error_t *acl_html_page_proceed(acl_html_page_t *page,
                                   const acl_login_t *login)
{
    const char *check = *acl_html_page_param(page, "check")
                            ? acl_html_page_url(page, CHECK_URL, page->next)
                            : NULL;

    if (login->pending) {
        return acl_html_page_show_second_step(page, login->pending);
    }
    acl_html_page_set_cookie(page, login->cookie);
    acl_html_page_set_cookie(page, login->trust_cookie);
    acl_web_redirect(page->response, check ? check : page->next);
    return NULL;
}

/* It never redirects to `next` by itself, so no mistake elsewhere can make a
 * loop. */
static acl_error_t *get_login(acl_web_response_t *response,
                              const acl_web_request_t *request)
{
    const char *user = request->identity->caller.user;
    acl_html_page_t *page;
    int is_again;
    int is_out;

    ACL_TRY(acl_html_page_begin(&page, response, request));
    is_again = *acl_html_page_param(page, "again") && user;
    is_out = *acl_html_page_param(page, "out") && !user;
    if (request->settings->login.host) {
        return acl_html_page_leave_for_login_host(page, is_again ? "again"
                                                        : is_out ? "out"
                                                        : user   ? "other"
                                                                 : "");
    }
    if (is_again) {
        acl_html_page_set(
            page, "notice",
            N_("Please log in again, to confirm that it is you."));
        acl_html_page_set(page, "user", apr_table_get(page->values, "current"));
        acl_html_page_set(page, "current", NULL);
    }
    else if (is_out) {
        acl_html_page_set(page, "notice", N_("You have logged out."));
    }
    else if (request->identity->session_ended) {
        acl_html_page_set(page, "notice", N_("Your session has ended."));
    }
    return acl_html_page_show_login(page);
}

/* The form's `pending` as authn/passkey.h wants it: NULL in the first step. */
static const char *pending_of(const acl_html_page_t *page)
{
    const char *pending = acl_html_page_param(page, "pending");

    if (!*pending) {
        return NULL;
    }
    return strcmp(pending, ACL_PENDING_SESSION) == 0 ? "" : pending;
}

static acl_error_t *take_step(acl_login_t *login, const acl_html_page_t *page)
{
    const char *passkey = acl_html_page_param(page, "passkey");
    const char *pending = pending_of(page);
    acl_relying_party_t party;

    if (*passkey) {
        ACL_TRY(acl_web_require_passkeys(&party, page->request));
        return acl_passkey_login(login, page->authn, &party, pending, passkey,
                                 page->pool);
    }
    if (pending) {
        return acl_login_code(login, page->authn, pending,
                              acl_html_page_param(page, "code"), page->pool);
    }
    return acl_login(login, page->authn, acl_html_page_typed_name(page),
                     acl_html_page_param(page, "password"), page->pool);
}

static acl_error_t *post_login(acl_web_response_t *response,
                               const acl_web_request_t *request)
{
    acl_login_t login = {0};
    acl_html_page_t *page;
    const char *pending;
    acl_error_t *error;

    ACL_TRY(acl_html_page_begin(&page, response, request));
    pending = acl_html_page_param(page, "pending");
    error = take_step(&login, page);
    if (!error) {
        return acl_html_page_proceed(page, &login);
    }
    if (error->code == ACL_ERR_NOT_FOUND) {
        error->code = ACL_ERR_CREDENTIALS;
        pending = "";
    }
    acl_html_page_fail(page, error, login.retry_after);
    acl_html_page_set(page, "user", acl_html_page_typed_name(page));
    return *pending ? acl_html_page_show_second_step(page, pending)
                    : acl_html_page_show_login(page);
}

/* Gives assets/passkey-login.js the options for navigator.credentials.get(). */
static acl_error_t *post_challenge(acl_web_response_t *response,
                                   const acl_web_request_t *request)
{
    acl_relying_party_t party;
    acl_html_page_t *page;
    json_t *options;
    acl_error_t *error;

    ACL_TRY(acl_html_page_begin(&page, response, request));
    ACL_TRY(acl_web_require_passkeys(&party, request));
    ACL_TRY(acl_passkey_begin_login(&options, page->authn, &party,
                                    pending_of(page), page->pool));
    error = acl_web_send_json(response, options, page->pool);
    json_decref(options);
    return error;
}

static acl_error_t *get_check(acl_web_response_t *response,
                              const acl_web_request_t *request)
{
    acl_html_page_t *page;

    ACL_TRY(acl_html_page_begin(&page, response, request));
    if (request->identity->caller.user) {
        acl_web_redirect(response, page->next);
        return NULL;
    }
    page->status = 403;
    acl_html_page_set(page, "login_url",
                      acl_html_page_url(page, ACL_LOGIN_URL, page->next));
    return acl_html_page_show_message(
        page, N_("Cookies are blocked"),
        N_("Your browser did not send back the cookie that keeps you logged "
           "in. Allow cookies for this site, or clear those that it has, and "
           "log in again."));
}

static acl_error_t *get_unsent(acl_web_response_t *response,
                               const acl_web_request_t *request)
{
    acl_html_page_t *page;

    ACL_TRY(acl_html_page_begin(&page, response, request));
    return acl_html_page_show(page, "unsent", N_("Please send it again"), NULL);
}

static acl_error_t *get_logout(acl_web_response_t *response,
                               const acl_web_request_t *request)
{
    acl_html_page_t *page;

    ACL_TRY(acl_html_page_begin(&page, response, request));
    acl_html_page_set(page, "after", acl_html_page_param(page, "next"));
    return acl_html_page_show(page, "logout", N_("Log out"), NULL);
}

/* A trusted browser stays trusted, since that is what it was asked to be. */
static acl_error_t *post_logout(acl_web_response_t *response,
                                const acl_web_request_t *request)
{
    static const acl_cookie_kind_t kinds[] = {ACL_COOKIE_SESSION,
                                              ACL_COOKIE_LINKS};
    acl_cookie_t cookies[ACL_COOKIE_COUNT];
    acl_html_page_t *page;

    ACL_TRY(acl_html_page_begin(&page, response, request));
    ACL_TRY(acl_logout(page->authn, page->pool));
    acl_cookies_read(cookies, page->authn);
    for (int i = 0; i < ACL_COUNT(kinds); i++) {
        if (cookies[kinds[i]].text) {
            acl_html_page_set_cookie(
                page,
                acl_cookie_header(page->authn, kinds[i], NULL, page->pool));
        }
    }
    acl_web_redirect(response,
                     *acl_html_page_param(page, "next")
                         ? page->next
                         : apr_pstrcat(page->pool, request->settings->prefix,
                                       ACL_LOGIN_URL "?out=1", NULL));
    return NULL;
}

const acl_web_page_t acl_web_login_pages[] = {
    {"GET", ACL_LOGIN_URL, get_login},
    {"POST", ACL_LOGIN_URL, post_login},
    {"POST", "/login/challenge", post_challenge},
    {"GET", CHECK_URL, get_check},
    {"GET", ACL_UNSENT_URL, get_unsent},
    {"GET", "/logout", get_logout},
    {"POST", "/logout", post_logout},
    {NULL, NULL, NULL},
};
