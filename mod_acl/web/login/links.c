/* The pages that links lead to: share links, invitations and reset links. Also
 * the page that asks for a reset link. */
#include <apr_cstr.h>
#include <apr_strings.h>

#include "authn/own_account.h"
#include "authn/reset.h"
#include "authn/share_link.h"
#include "authn/throttle.h"
#include "manage/edit/credential.h"
#include "web/login/render.h"
#include "web/mail/letters.h"

static acl_error_t *show_dead_link(acl_html_page_t *page, acl_error_t *error)
{
    if (error->code != ACL_ERR_NOT_FOUND) {
        return error;
    }
    acl_html_page_fail(page, error, 0);
    return acl_html_page_show_message(page, N_("This link no longer works"),
                                      N_("Ask whoever sent it for a new one."));
}

/* Browsers keep cookies, and so does curl when it is told to. Their redirect
 * takes the secret out of the address. Media players and download tools may
 * keep none, and nor does whatever begins by asking for a range. */
static int keeps_cookies(const acl_html_page_t *page)
{
    const char *agent = page->authn->agent;

    return agent
           && (apr_cstr_skip_prefix(agent, "Mozilla/")
               || apr_cstr_skip_prefix(agent, "curl/"))
           && !apr_table_get(page->request->headers, "Range")
           && !*acl_html_page_param(page, "direct");
}

static acl_error_t *get_link(acl_web_response_t *response,
                             const acl_web_request_t *request)
{
    acl_html_page_t *page;
    const char *cookie;
    const char *target;
    acl_error_t *error;
    const char *key;

    ACL_TRY(acl_html_page_begin(&page, response, request));
    key = acl_html_page_param(page, "key");
    error = acl_share_link_open(&cookie, &target, page->authn, key, page->pool);
    if (error) {
        return show_dead_link(page, error);
    }
    acl_html_page_set_cookie(page, cookie);
    acl_web_redirect(response,
                     keeps_cookies(page)
                         ? target
                         : acl_share_link_direct(target, key, page->pool));
    return NULL;
}

/* A page that logs people in belongs on the login host, if there is one. */
static int moves_to_login_host(const acl_html_page_t *page)
{
    const acl_web_request_t *request = page->request;

    if (request->settings->login.host) {
        acl_web_redirect(page->response,
                         apr_pstrcat(page->pool, request->settings->login.host,
                                     acl_web_own_url(request), NULL));
    }
    return request->settings->login.host != NULL;
}

static acl_error_t *show_invitation(acl_html_page_t *page)
{
    const char *key = acl_html_page_param(page, "key");
    const acl_credential_t *invitation;
    acl_error_t *error = acl_login_invitee(
        &invitation, page->authn, key, acl_invitation_check_maker, page->pool);

    if (error) {
        return show_dead_link(page, error);
    }
    acl_html_page_set(page, "key", key);
    acl_html_page_set(page, "user", invitation->user);
    return acl_html_page_show(page, "invitation",
                              *invitation->stamp ? N_("Choose a new password")
                                                 : N_("Choose your password"),
                              NULL);
}

/* A GET does not use the link up, since mail filters open links too. */
static acl_error_t *get_invitation(acl_web_response_t *response,
                                   const acl_web_request_t *request)
{
    acl_html_page_t *page;

    ACL_TRY(acl_html_page_begin(&page, response, request));
    return moves_to_login_host(page) ? NULL : show_invitation(page);
}

static acl_error_t *accept_invitation(acl_login_t *login,
                                      const acl_html_page_t *page)
{
    const char *repeated = apr_table_get(page->params, "repeated");
    const char *password = acl_html_page_param(page, "password");
    const char *key = acl_html_page_param(page, "key");
    const acl_credential_t *invitation;
    acl_error_t *error;

    if (repeated && strcmp(repeated, password) != 0) {
        return acl_error(page->pool, ACL_ERR_INVALID,
                         "the two passwords differ");
    }
    ACL_TRY(acl_login_invitee(&invitation, page->authn, key,
                              acl_invitation_check_maker, page->pool));
    error = acl_login_accept(login, page->authn, key, password,
                             acl_invitation_check_maker, page->pool);
    if (login->user && *invitation->stamp) {
        acl_mail_change(page->request, login->user, ACL_CHANGED_PASSWORD);
    }
    return error;
}

static acl_error_t *post_invitation(acl_web_response_t *response,
                                    const acl_web_request_t *request)
{
    acl_login_t login = {0};
    acl_html_page_t *page;
    acl_error_t *error;

    ACL_TRY(acl_html_page_begin(&page, response, request));
    error = accept_invitation(&login, page);
    if (!error) {
        acl_html_page_set_flag(page, "elsewhere", 1);
        return acl_html_page_proceed(page, &login);
    }
    acl_html_page_fail(page, error, 0);
    if (error->code == ACL_ERR_FORBIDDEN) {
        return acl_html_page_show_message(page, N_("You cannot log in now"),
                                          NULL);
    }
    return show_invitation(page);
}

static acl_error_t *begin_reset(acl_html_page_t **page,
                                acl_web_response_t *response,
                                const acl_web_request_t *request)
{
    if (!request->settings->mailer) {
        return acl_error(request->pool, ACL_ERR_NOT_FOUND,
                         "there is no such page");
    }
    return acl_html_page_begin(page, response, request);
}

static acl_error_t *show_reset(acl_html_page_t *page)
{
    return acl_html_page_show(page, "reset", N_("Forgot your password?"), NULL);
}

static acl_error_t *get_reset(acl_web_response_t *response,
                              const acl_web_request_t *request)
{
    acl_html_page_t *page;

    ACL_TRY(begin_reset(&page, response, request));
    return show_reset(page);
}

/* Neither the answer nor its time depends on what was typed. */
static acl_error_t *post_reset(acl_web_response_t *response,
                               const acl_web_request_t *request)
{
    apr_time_t started = apr_time_now();
    acl_html_page_t *page;
    acl_error_t *error;
    acl_reset_t reset;

    ACL_TRY(begin_reset(&page, response, request));
    error =
        acl_reset_request(&reset, page->authn, acl_html_page_typed_name(page),
                          acl_invitation_check_email, page->pool);
    if (error) {
        acl_html_page_fail(page, error, reset.retry_after);
        return show_reset(page);
    }
    if (reset.secret) {
        acl_mail_reset(request, reset.user, reset.secret);
    }
    acl_store_release(page->authn->view);
    acl_throttle_even_out(page->authn, started);
    return acl_html_page_show_message(
        page, N_("Check your mail"),
        N_("If there is such an account and it has an e-mail address, a link "
           "is on its way there. It works for one hour."));
}

const acl_web_page_t acl_web_link_pages[] = {
    {"GET", "/link", get_link},
    {"GET", "/invitation", get_invitation},
    {"POST", "/invitation", post_invitation},
    {"GET", "/reset", get_reset},
    {"POST", "/reset", post_reset},
    {NULL, NULL, NULL},
};
