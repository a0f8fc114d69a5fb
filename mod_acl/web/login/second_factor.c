/* The pages that ask for the second factor, and that set one up for someone who
 * has met a grant with mfa=yes. */
#include <apr_strings.h>

#include "authn/own_account.h"
#include "credential/totp.h"
#include "web/login/render.h"
#include "web/mail/letters.h"

/* Tells the template which kinds of second factor the login PENDING can show.
 */
static acl_error_t *offer_choices(acl_html_page_t *page, const char *pending)
{
    int is_session = strcmp(pending, ACL_PENDING_SESSION) == 0;
    acl_relying_party_t party;
    acl_second_step_t step;
    acl_factor_t factor;

    ACL_TRY(acl_second_step_find(&step, page->authn, is_session ? "" : pending,
                                 page->pool));
    ACL_TRY(acl_factor_parse(&factor, step.account.factor->secret, page->pool));
    acl_html_page_set_flag(page, "step_up", is_session);
    acl_html_page_set_flag(page, "authenticator", factor.authenticator != NULL);
    acl_html_page_set_flag(page, "passkeys",
                           factor.passkeys->nelts > 0
                               && acl_web_relying_party(&party, page->request));
    return NULL;
}

acl_error_t *acl_html_page_show_second_step(acl_html_page_t *page,
                                            const char *pending)
{
    ACL_TRY(offer_choices(page, pending));
    acl_html_page_set(page, "pending", pending);
    acl_html_page_set(page, "check", acl_html_page_param(page, "check"));
    acl_html_page_set(page, "login_url",
                      acl_html_page_url(page, ACL_LOGIN_URL, page->next));
    acl_html_page_set_flag(page, "trust", page->authn->settings->trust_browser);
    acl_html_page_set_flag(page, "trusted", page->authn->wants_trust);
    return acl_html_page_show(page, "code",
                              *apr_table_get(page->values, "authenticator")
                                  ? N_("Enter your code")
                                  : N_("Use your passkey"),
                              NULL);
}

/* SECRET is the one that the form had before, or NULL for a new one. */
static acl_error_t *show_setup(acl_html_page_t *page, const char *secret)
{
    const acl_web_request_t *request = page->request;
    acl_relying_party_t party;
    acl_factor_offer_t offer;

    ACL_TRY(acl_factor_offer(&offer, acl_web_host_of(request->origin),
                             request->identity->caller.user, secret,
                             page->pool));
    acl_html_page_set(page, "secret", offer.secret);
    acl_html_page_set(page, "uri", offer.uri);
    acl_html_page_set(page, "picture",
                      acl_web_escape(offer.qr_svg, page->pool));
    acl_html_page_set_flag(page, "passkey_instead",
                           request->settings->console
                               && acl_web_relying_party(&party, request));
    return acl_html_page_show(page, "setup", N_("Set up an authenticator"),
                              NULL);
}

/* Answers, and sets *IS_ANSWERED, unless the request comes from someone who may
 * now set up their first second factor. */
static acl_error_t *divert(int *is_answered, acl_html_page_t *page)
{
    const acl_web_request_t *request = page->request;
    const acl_identity_t *identity = request->identity;
    const char *here = acl_html_page_url(page, ACL_FACTOR_URL, page->next);
    acl_account_t account;

    *is_answered = 1;
    if (request->settings->login.host) {
        return acl_html_page_leave_for_login_host(page, "factor");
    }
    if (identity->proof != ACL_AUTHN_SESSION) {
        acl_html_page_lead_to(page, ACL_LOGIN_URL, page->next);
        return NULL;
    }
    if (identity->caller.mfa) {
        acl_web_redirect(page->response, page->next);
        return NULL;
    }
    if (identity->factor_deferred) {
        return acl_html_page_show_second_step(page, ACL_PENDING_SESSION);
    }
    ACL_TRY(acl_account_read(&account, page->authn->view, identity->caller.user,
                             page->pool));
    if (!request->settings->login.may_set_up_factor
        || acl_own_account_check(&account, page->pool)) {
        page->status = 403;
        return acl_html_page_show_message(
            page, N_("This needs a second factor"),
            N_("Your account has none, and cannot set one up here. Ask whoever "
               "looks after this site."));
    }
    if (!acl_identity_is_recent(identity, page->authn)) {
        acl_html_page_lead_to(page, ACL_LOGIN_URL "?again=1",
                              here ? here : "/");
        return NULL;
    }
    *is_answered = 0;
    return NULL;
}

static acl_error_t *get_factor(acl_web_response_t *response,
                               const acl_web_request_t *request)
{
    acl_html_page_t *page;
    int is_answered;

    ACL_TRY(acl_html_page_begin(&page, response, request));
    acl_html_page_set_flag(page, "elsewhere", 1);
    ACL_TRY(divert(&is_answered, page));
    return is_answered ? NULL : show_setup(page, NULL);
}

static acl_error_t *post_factor(acl_web_response_t *response,
                                const acl_web_request_t *request)
{
    apr_array_header_t *codes;
    acl_html_page_t *page;
    const char *secret;
    acl_error_t *error;
    acl_login_t login;
    int is_answered;

    ACL_TRY(acl_html_page_begin(&page, response, request));
    acl_html_page_set_flag(page, "elsewhere", 1);
    ACL_TRY(divert(&is_answered, page));
    if (is_answered) {
        return NULL;
    }
    secret = acl_html_page_param(page, "secret");
    error = acl_own_factor_enrol(&login, &codes, page->authn, secret,
                                 acl_html_page_param(page, "code"), page->pool);
    if (error) {
        acl_html_page_fail(page, error, login.retry_after);
        return show_setup(page, secret);
    }
    acl_mail_change(request, login.user, ACL_CHANGED_FACTOR);
    acl_html_page_set_cookie(page, login.cookie);
    acl_html_page_set(page, "codes",
                      apr_array_pstrcat(page->pool, codes, '\n'));
    return acl_html_page_show(page, "recovery", N_("Keep these recovery codes"),
                              NULL);
}

const acl_web_page_t acl_web_factor_pages[] = {
    {"GET", ACL_FACTOR_URL, get_factor},
    {"POST", ACL_FACTOR_URL, post_factor},
    {NULL, NULL, NULL},
};
