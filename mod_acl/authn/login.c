#include "authn/login.h"

#include "authn/attempt.h"
#include "store/policy/account_keys.h"
#include "util/name.h"

/* In `actions` of a pending login whose person asked to stay logged in. */
#define REMEMBER "remember"

enum { PENDING_SECONDS = 300 };

acl_error_t *acl_login_name(const char **user, const acl_authn_request_t *authn,
                            const char *typed, apr_pool_t *pool)
{
    apr_array_header_t *owners;
    acl_account_t account;

    *user = typed;
    if (!strchr(typed, '@') || acl_name_check("user", typed, pool)) {
        return NULL;
    }
    ACL_TRY(acl_account_read(&account, authn->view, typed, pool));
    if (account.statement) {
        return NULL;
    }
    ACL_TRY(acl_account_keys_find(&owners, authn->view,
                                  acl_subject_make(ACL_KEY_EMAIL, typed, pool),
                                  pool));
    if (owners->nelts == 1) {
        *user = acl_subject_name(acl_array_at(owners, 0), ACL_USER_PREFIX);
    }
    return NULL;
}

acl_error_t *acl_login_in_full(acl_login_t *login,
                               const acl_authn_request_t *authn,
                               const acl_account_t *account, apr_pool_t *pool)
{
    const acl_session_terms_t terms = {.remember = authn->wants_remember};
    acl_credential_t *pending;

    if (!account->factor) {
        return acl_session_start(login, authn, account, &terms, pool);
    }
    pending = acl_session_draft(&login->pending, ACL_CREDENTIAL_PENDING, authn,
                                account, pool);
    pending->expires = authn->now + PENDING_SECONDS;
    pending->actions = terms.remember ? REMEMBER : "";
    login->user = account->user;
    return acl_credential_keep(authn, pending, pool);
}

static int belongs_to(const acl_credential_lookup_t *found,
                      const acl_account_t *account)
{
    return found->known
           && strcmp(found->known->credential.user, account->user) == 0;
}

/* Whether this login may do without ACCOUNT's second factor, and on what
 * grounds. Someone who is logged in already logs in again to confirm who they
 * are, and must show it. */
static acl_error_t *choose_factor_use(acl_factor_use_t *use,
                                      const acl_authn_request_t *authn,
                                      const acl_account_t *account,
                                      apr_pool_t *pool)
{
    acl_cookie_t cookies[ACL_COOKIE_COUNT];
    acl_credential_lookup_t found;

    *use = ACL_FACTOR_SHOWN;
    ACL_TRY(acl_session_find(&found, authn, pool));
    if (!account->factor || belongs_to(&found, account)) {
        return NULL;
    }
    acl_cookies_read(cookies, authn);
    ACL_TRY(acl_lookup(&found, authn, ACL_CREDENTIAL_TRUSTED_BROWSER,
                       cookies[ACL_COOKIE_TRUST].text,
                       cookies[ACL_COOKIE_TRUST].size, pool));
    if (belongs_to(&found, account)) {
        *use = ACL_FACTOR_TRUSTED;
    }
    else if (authn->settings->defer_factor) {
        *use = ACL_FACTOR_DEFERRED;
    }
    return NULL;
}

acl_error_t *acl_login(acl_login_t *login, const acl_authn_request_t *authn,
                       const char *user, const char *password, apr_pool_t *pool)
{
    acl_session_terms_t terms = {.remember = authn->wants_remember};
    acl_attempt_t attempt = {.authn = authn};
    acl_error_t *error;

    *login = (acl_login_t){0};
    ACL_TRY(acl_login_name(&attempt.user, authn, user, pool));
    error = acl_attempt_password(&attempt, password, pool);
    login->retry_after = attempt.retry_after;
    ACL_TRY(error);
    if (attempt.withheld_groups) {
        /* A second factor is one person's, and the passwords may be several
         * people's. */
        terms.withheld_groups = attempt.withheld_groups;
        return attempt.account.factor
                   ? acl_error(pool, ACL_ERR_CREDENTIALS,
                               "wrong user name or password")
                   : acl_session_start(login, authn, &attempt.account, &terms,
                                       pool);
    }
    ACL_TRY(
        choose_factor_use(&terms.factor_use, authn, &attempt.account, pool));
    return terms.factor_use == ACL_FACTOR_SHOWN
               ? acl_login_in_full(login, authn, &attempt.account, pool)
               : acl_session_start(login, authn, &attempt.account, &terms,
                                   pool);
}

static acl_error_t *too_late(apr_pool_t *pool)
{
    return acl_error(pool, ACL_ERR_NOT_FOUND,
                     "that took too long; please start again");
}

acl_error_t *acl_second_step_find(acl_second_step_t *step,
                                  const acl_authn_request_t *authn,
                                  const char *pending, apr_pool_t *pool)
{
    acl_credential_lookup_t found;

    ACL_TRY(*pending ? acl_lookup(&found, authn, ACL_CREDENTIAL_PENDING,
                                  pending, strlen(pending), pool)
                     : acl_session_find(&found, authn, pool));
    if (!found.known || (!*pending && found.mfa)) {
        return too_late(pool);
    }
    step->first_step = &found.known->credential;
    ACL_TRY(acl_account_of_subject(&step->account, authn->view,
                                   found.known->subject, pool));
    /* The view may have moved on to a newer password since the lookup. */
    return step->account.factor
                   && acl_account_accepts_credential(&step->account,
                                                     step->first_step)
               ? NULL
               : too_late(pool);
}

static acl_error_t *trust_browser(acl_login_t *login,
                                  const acl_authn_request_t *authn,
                                  const acl_account_t *account,
                                  apr_pool_t *pool)
{
    const char *secret;
    acl_credential_t *trust = acl_session_draft(
        &secret, ACL_CREDENTIAL_TRUSTED_BROWSER, authn, account, pool);

    trust->expires = authn->now + authn->settings->trust_browser;
    login->trust_cookie = acl_cookie_lasting(
        acl_cookie_header(authn, ACL_COOKIE_TRUST, secret, pool),
        authn->settings->trust_browser, pool);
    return acl_credential_keep(authn, trust, pool);
}

acl_error_t *acl_second_step_finish(acl_login_t *login,
                                    const acl_authn_request_t *authn,
                                    const acl_second_step_t *step,
                                    apr_pool_t *pool)
{
    const acl_credential_t *first = step->first_step;
    acl_session_terms_t terms = {0};
    int was_unused;

    ACL_TRY(acl_credential_use_up(&was_unused, authn, first->id, pool));
    if (!was_unused) {
        return too_late(pool);
    }
    if (first->kind == ACL_CREDENTIAL_SESSION) {
        terms.continues = first;
        terms.remember = !first->idle;
    }
    else {
        terms.remember = strcmp(first->actions, REMEMBER) == 0;
    }
    if (authn->wants_trust && authn->settings->trust_browser) {
        ACL_TRY(trust_browser(login, authn, &step->account, pool));
    }
    return acl_session_start(login, authn, &step->account, &terms, pool);
}

acl_error_t *acl_login_code(acl_login_t *login,
                            const acl_authn_request_t *authn,
                            const char *pending, const char *code,
                            apr_pool_t *pool)
{
    acl_attempt_t attempt = {.authn = authn};
    acl_second_step_t step;
    acl_error_t *error;

    *login = (acl_login_t){0};
    ACL_TRY(acl_second_step_find(&step, authn, pending, pool));
    attempt.user = step.account.user;
    error = acl_attempt_code(&attempt, step.account.factor->secret, code, pool);
    login->retry_after = attempt.retry_after;
    ACL_TRY(error);
    return acl_second_step_finish(login, authn, &step, pool);
}
