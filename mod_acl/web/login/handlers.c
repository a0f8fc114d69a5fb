/* The pages for logging in and out, and for opening links. */
#include <apr_strings.h>

#include "authn/own_account.h"
#include "authn/share_link.h"
#include "web/login/render.h"
#include "manage/edit/credential.h"

#define CHECK_URL "/login/check"

/* A request for one of these pages. */
typedef struct call_t {
    acl_html_page_t *page;
    const acl_authn_request_t *authn;
    apr_table_t *params; /* of the form, or for a GET of the query */
    const char *next;
    apr_pool_t *pool;
} call_t;

static const char *param(const call_t *call, const char *name)
{
    const char *value = apr_table_get(call->params, name);

    return value ? value : "";
}

static acl_error_t *begin(call_t *call, acl_web_response_t *response,
                          const acl_web_request_t *request)
{
    acl_authn_request_t *authn =
        apr_pmemdup(request->pool, request->authn, sizeof(*authn));

    authn->agent = apr_table_get(request->headers, "User-Agent");
    call->page = acl_html_page_make(response, request);
    call->authn = authn;
    call->pool = request->pool;
    ACL_TRY(acl_web_is_read(request) ? acl_web_query(&call->params, request)
                                     : acl_web_form(&call->params, request));
    call->next = acl_html_page_set_next(call->page, param(call, "next"));
    return NULL;
}

static void set_cookie(const call_t *call, const char *header)
{
    apr_table_addn(call->page->response->headers, "Set-Cookie", header);
}

static acl_error_t *show_message(const call_t *call, const char *title,
                                 const char *advice)
{
    acl_html_page_set(call->page, "advice", advice);
    return acl_html_page_show(call->page, "message", title, NULL);
}

static acl_error_t *show_code(const call_t *call, const char *pending)
{
    acl_html_page_set(call->page, "pending", pending);
    acl_html_page_set(call->page, "check", param(call, "check"));
    acl_html_page_set(call->page, "login_url",
                      acl_html_page_url(call->page, "/login", call->next));
    return acl_html_page_show(call->page, "code", "Enter your code", NULL);
}

/* A form asks with `check` to be told if the browser drops the cookie. Scripts
 * go straight on. */
static acl_error_t *proceed(const call_t *call, const acl_login_t *login)
{
    const char *check =
        *param(call, "check")
            ? acl_html_page_url(call->page, CHECK_URL, call->next)
            : NULL;

    if (login->pending) {
        return show_code(call, login->pending);
    }
    set_cookie(call, login->cookie);
    acl_web_redirect(call->page->response, check ? check : call->next);
    return NULL;
}

/* It never redirects by itself, so no mistake elsewhere can make a loop. */
static acl_error_t *get_login(acl_web_response_t *response,
                              const acl_web_request_t *request)
{
    const char *notice = NULL;
    call_t call;

    ACL_TRY(begin(&call, response, request));
    if (*param(&call, "again") && request->identity->caller.user) {
        notice = "Please log in again, to confirm that it is you.";
        acl_html_page_set(call.page, "user",
                          apr_table_get(call.page->values, "current"));
        acl_html_page_set(call.page, "current", NULL);
    }
    else if (request->identity->session_ended) {
        notice = "Your session has ended.";
    }
    else if (*param(&call, "out") && !request->identity->caller.user) {
        notice = "You have logged out.";
    }
    acl_html_page_set(call.page, "notice", notice);
    return acl_html_page_show_login(call.page);
}

/* Phones add a blank after a word that they complete, and no name has one. */
static const char *typed_name(const call_t *call)
{
    const char *name = param(call, "user");
    apr_size_t size;

    name += strspn(name, " ");
    size = strlen(name);
    while (size > 0 && name[size - 1] == ' ') {
        size--;
    }
    return apr_pstrmemdup(call->pool, name, size);
}

static acl_error_t *post_login(acl_web_response_t *response,
                               const acl_web_request_t *request)
{
    const char *pending;
    acl_error_t *error;
    acl_login_t login = {0};
    call_t call;

    ACL_TRY(begin(&call, response, request));
    pending = param(&call, "pending");
    error = *pending ? acl_login_code(&login, call.authn, pending,
                                      param(&call, "code"), call.pool)
                     : acl_login(&login, call.authn, typed_name(&call),
                                 param(&call, "password"), call.pool);
    if (!error) {
        return proceed(&call, &login);
    }
    if (error->code == ACL_ERR_NOT_FOUND) {
        error->code = ACL_ERR_CREDENTIALS;
        pending = "";
    }
    acl_html_page_fail(call.page, error, login.retry_after);
    acl_html_page_set(call.page, "user", typed_name(&call));
    return *pending ? show_code(&call, pending)
                    : acl_html_page_show_login(call.page);
}

static acl_error_t *get_check(acl_web_response_t *response,
                              const acl_web_request_t *request)
{
    call_t call;

    ACL_TRY(begin(&call, response, request));
    if (request->identity->caller.user) {
        acl_web_redirect(response, call.next);
        return NULL;
    }
    call.page->status = 403;
    acl_html_page_set(call.page, "login_url",
                      acl_html_page_url(call.page, "/login", call.next));
    return show_message(&call, "Cookies are blocked",
                        "Your browser did not send back the cookie that keeps "
                        "you logged in. Allow cookies for this site, or clear "
                        "those that it has, and log in again.");
}

static acl_error_t *get_unsent(acl_web_response_t *response,
                               const acl_web_request_t *request)
{
    call_t call;

    ACL_TRY(begin(&call, response, request));
    return acl_html_page_show(call.page, "unsent", "Please send it again",
                              NULL);
}

static acl_error_t *get_logout(acl_web_response_t *response,
                               const acl_web_request_t *request)
{
    call_t call;

    ACL_TRY(begin(&call, response, request));
    acl_html_page_set(call.page, "after", param(&call, "next"));
    return acl_html_page_show(call.page, "logout", "Log out", NULL);
}

static acl_error_t *post_logout(acl_web_response_t *response,
                                const acl_web_request_t *request)
{
    acl_cookie_t cookies[ACL_COOKIE_COUNT];
    call_t call;

    ACL_TRY(begin(&call, response, request));
    ACL_TRY(acl_logout(call.authn, call.pool));
    acl_cookies_read(cookies, call.authn);
    for (int kind = 0; kind <= ACL_COOKIE_LINKS; kind++) {
        if (cookies[kind].text) {
            set_cookie(&call,
                       acl_cookie_header(call.authn, kind, NULL, call.pool));
        }
    }
    acl_web_redirect(response,
                     *param(&call, "next")
                         ? call.next
                         : apr_pstrcat(call.pool, request->settings->prefix,
                                       "/login?out=1", NULL));
    return NULL;
}

static acl_error_t *show_dead_link(const call_t *call, acl_error_t *error)
{
    if (error->code != ACL_ERR_NOT_FOUND) {
        return error;
    }
    acl_html_page_fail(call->page, error, 0);
    return show_message(call, "This link no longer works",
                        "Ask whoever sent it for a new one.");
}

static acl_error_t *get_link(acl_web_response_t *response,
                             const acl_web_request_t *request)
{
    const char *cookie;
    const char *target;
    acl_error_t *error;
    call_t call;

    ACL_TRY(begin(&call, response, request));
    error = acl_share_link_open(&cookie, &target, call.authn,
                                param(&call, "key"), call.pool);
    if (error) {
        return show_dead_link(&call, error);
    }
    set_cookie(&call, cookie);
    acl_web_redirect(response, target);
    return NULL;
}

static acl_error_t *show_invitation(const call_t *call)
{
    const acl_credential_t *invitation;
    acl_error_t *error =
        acl_login_invitee(&invitation, call->authn, param(call, "key"),
                          acl_invitation_check_maker, call->pool);

    if (error) {
        return show_dead_link(call, error);
    }
    acl_html_page_set(call->page, "key", param(call, "key"));
    acl_html_page_set(call->page, "user", invitation->user);
    return acl_html_page_show(call->page, "invitation",
                              *invitation->stamp ? "Choose a new password"
                                                 : "Choose your password",
                              NULL);
}

/* Looking uses nothing up, since mail filters open links too. */
static acl_error_t *get_invitation(acl_web_response_t *response,
                                   const acl_web_request_t *request)
{
    call_t call;

    ACL_TRY(begin(&call, response, request));
    return show_invitation(&call);
}

static acl_error_t *post_invitation(acl_web_response_t *response,
                                    const acl_web_request_t *request)
{
    const char *repeated;
    acl_error_t *error;
    acl_login_t login = {0};
    call_t call;

    ACL_TRY(begin(&call, response, request));
    repeated = apr_table_get(call.params, "repeated");
    error =
        repeated && strcmp(repeated, param(&call, "password")) != 0
            ? acl_error(call.pool, ACL_ERR_INVALID, "the two passwords differ")
            : acl_login_accept(&login, call.authn, param(&call, "key"),
                               param(&call, "password"),
                               acl_invitation_check_maker, call.pool);
    if (!error) {
        acl_html_page_set(call.page, "elsewhere", "yes");
        return proceed(&call, &login);
    }
    acl_html_page_fail(call.page, error, 0);
    if (error->code == ACL_ERR_FORBIDDEN) {
        return show_message(&call, "You cannot log in now", NULL);
    }
    return show_invitation(&call);
}

const acl_web_page_t acl_web_login_pages[] = {
    {"GET", "/login", get_login},
    {"POST", "/login", post_login},
    {"GET", CHECK_URL, get_check},
    {"GET", ACL_UNSENT_URL, get_unsent},
    {"GET", "/logout", get_logout},
    {"POST", "/logout", post_logout},
    {"GET", "/link", get_link},
    {"GET", "/invitation", get_invitation},
    {"POST", "/invitation", post_invitation},
    {NULL, NULL, NULL},
};
