#include "authn/reset.h"

#include <apr_strings.h>

#include "authn/cache.h"
#include "authn/login.h"
#include "authn/throttle.h"
#include "credential/credential.h"
#include "util/name.h"

static const acl_rate_t per_address = {"reset", 20, 3600};
static const acl_rate_t per_account = {"reset", 3, 3600};

/* Sets *WHY_NOT if USER must not get a link, and otherwise their *EMAIL. */
static acl_error_t *check_account(const char **why_not, const char **email,
                                  const acl_authn_request_t *authn,
                                  const char *user, apr_pool_t *pool)
{
    acl_account_t account = {0};
    int usable = 0;
    int wait;

    if (!acl_name_check("user", user, pool)) {
        ACL_TRY(acl_account_read(&account, authn->view, user, pool));
        ACL_TRY(acl_account_is_usable(&usable, &account, authn->view,
                                      &authn->address, authn->now, pool));
    }
    if (!account.statement || !account.password) {
        *why_not = "no account with a password has that name or address";
    }
    else if (account.password->looked_up) {
        *why_not = "the password is kept by an application";
    }
    else if (!usable) {
        *why_not =
            "the account is disabled, out of date or outside its network";
    }
    else if (!account.statement->email) {
        *why_not = "the account has no e-mail address";
    }
    else if (account.statement->shared == ACL_YES) {
        *why_not = "the account is shared";
    }
    else {
        ACL_TRY(acl_throttle_count(&wait, authn, &per_account, user, pool));
        *why_not = wait ? "the account has had too many of them" : NULL;
        *email = apr_pstrdup(pool, account.statement->email);
    }
    return NULL;
}

static acl_error_t *make_link(acl_issued_t *issued,
                              const acl_authn_request_t *authn,
                              const acl_credential_params_t *params,
                              acl_email_check_fn *check, apr_pool_t *pool)
{
    const acl_actor_t actor = {.name = "(password reset)"};
    acl_error_t *error;

    acl_store_release(authn->view);
    error = check(authn->view, params->user, params->email, pool);
    acl_store_release(authn->view);
    ACL_TRY(error);
    return acl_invitation_create(issued, authn->accounts->store, &actor, params,
                                 pool);
}

acl_error_t *acl_reset_request(acl_reset_t *reset,
                               const acl_authn_request_t *authn,
                               const char *typed, acl_email_check_fn *check,
                               apr_pool_t *pool)
{
    acl_credential_params_t params = {0};
    const acl_error_t *error;
    const char *why_not;
    acl_issued_t issued;

    *reset = (acl_reset_t){0};
    ACL_TRY(acl_throttle_count(&reset->retry_after, authn, &per_address, NULL,
                               pool));
    if (reset->retry_after) {
        acl_authn_log(authn, ACL_EVENT_THROTTLED, NULL,
                      "too many requests for a reset link");
        return acl_error(pool, ACL_ERR_THROTTLED,
                         "too many requests; please try again later");
    }
    ACL_TRY(acl_login_name(&params.user, authn, typed, pool));
    ACL_TRY(check_account(&why_not, &params.email, authn, params.user, pool));
    if (!why_not) {
        /* A failure is only logged. It would show that the account exists. */
        error = make_link(&issued, authn, &params, check, pool);
        why_not = error ? error->message : NULL;
        reset->user = params.user;
        reset->secret = error ? NULL : issued.secret;
    }
    acl_authn_log(authn, ACL_EVENT_NOTICE, params.user,
                  why_not ? apr_pstrcat(pool, "no reset link: ", why_not, NULL)
                          : "a reset link was asked for");
    return NULL;
}
