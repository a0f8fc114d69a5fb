#include "authn/own_account.h"

#include "authn/attempt.h"
#include "authn/cache.h"
#include "authn/password.h"
#include "authn/throttle.h"
#include "credential/credential.h"
#include "credential/totp.h"
#include "store/policy/account_keys.h"
#include "util/name.h"

enum { MOST_PASSKEYS = 20 };

/* A new password or second factor, set by the account's own holder. */
typedef struct renewal_t {
    const acl_credential_t *proof;  /* the session or invitation */
    acl_invitation_check_fn *check; /* NULL for a session */
    acl_kind_t kind;
    const char *secret;
    const char *note;
    const acl_passkey_t *new_passkey; /* the one that SECRET adds, or NULL */
} renewal_t;

/* Otherwise someone could register a copy of another's passkey, and so keep
 * them from logging in with it. */
static acl_error_t *check_is_new(const acl_passkey_t *passkey, acl_view_t *view,
                                 apr_pool_t *pool)
{
    apr_array_header_t *owners;

    ACL_TRY(acl_account_keys_find(
        &owners, view, acl_subject_make(ACL_KEY_PASSKEY, passkey->id, pool),
        pool));
    return owners->nelts == 0 ? NULL
                              : acl_error(pool, ACL_ERR_CONFLICT,
                                          "this passkey is registered already");
}

/* The proof is checked under the policy's lock. The change ends it, so it
 * cannot be used twice. */
static acl_error_t *put_renewal(acl_account_t *account, acl_change_t *change,
                                const renewal_t *renewal, apr_pool_t *pool)
{
    const char *user = renewal->proof->user;

    ACL_TRY(acl_account_read(account, change->view, user, pool));
    if (!acl_account_accepts_credential(account, renewal->proof)) {
        return acl_error(pool, ACL_ERR_NOT_FOUND,
                         "the account has changed meanwhile");
    }
    if (renewal->check) {
        ACL_TRY(renewal->check(change->view, renewal->proof, pool));
    }
    if (renewal->new_passkey) {
        ACL_TRY(check_is_new(renewal->new_passkey, change->view, pool));
    }
    ACL_TRY(acl_account_put_secret(change, user, renewal->kind, renewal->secret,
                                   pool));
    return acl_account_read(account, change->view, user, pool);
}

/* *ACCOUNT is the account as the change leaves it. */
static acl_error_t *renew(acl_account_t *account,
                          const acl_authn_request_t *authn,
                          const renewal_t *renewal, apr_pool_t *pool)
{
    acl_caller_t caller = {.user = renewal->proof->user,
                           .address = authn->address,
                           .now = authn->now};
    acl_actor_t actor = {.caller = &caller, .note = renewal->note};
    acl_change_t *change;
    acl_error_t *error;

    acl_store_release(authn->view);
    ACL_TRY(acl_change_begin(&change, authn->accounts->store, &actor, pool));
    error = put_renewal(account, change, renewal, pool);
    if (error) {
        acl_change_abandon(change);
        return error;
    }
    ACL_TRY(acl_change_commit(change, pool));
    /* The rest of this request must see the account as it is now. */
    error = acl_view_begin_snapshot(authn->view, pool);
    acl_store_release(authn->view);
    return error;
}

acl_error_t *acl_login_invitee(const acl_credential_t **invitation,
                               const acl_authn_request_t *authn,
                               const char *secret,
                               acl_invitation_check_fn *check, apr_pool_t *pool)
{
    acl_error_t *error;
    acl_credential_lookup_t found;

    ACL_TRY(acl_lookup(&found, authn, ACL_CREDENTIAL_INVITATION, secret,
                       strlen(secret), pool));
    if (!found.known) {
        return acl_error(pool, ACL_ERR_NOT_FOUND,
                         "this link has expired or was used already");
    }
    *invitation = &found.known->credential;
    acl_store_release(authn->view);
    error = check(authn->view, *invitation, pool);
    acl_store_release(authn->view);
    return error;
}

static acl_error_t *forget_failures(const acl_authn_request_t *authn,
                                    const char *user, apr_pool_t *pool)
{
    acl_db_t *db;
    int lifted;

    ACL_TRY(acl_state_write(&db, authn->accounts->store, pool));
    return acl_state_commit(db, acl_throttle_forget(&lifted, db, user, pool),
                            pool);
}

/* A reset may follow a theft, and the thief may have made tokens and links. */
static acl_error_t *end_tokens_and_links(const acl_authn_request_t *authn,
                                         const char *user, apr_pool_t *pool)
{
    static const acl_credential_kind_t kinds[] = {ACL_CREDENTIAL_TOKEN,
                                                  ACL_CREDENTIAL_LINK};
    const acl_actor_t actor = {.name = "(password reset)"};

    for (int i = 0; i < ACL_COUNT(kinds); i++) {
        const acl_credential_query_t query = {.kind = kinds[i], .user = user};

        ACL_TRY(acl_credentials_end(NULL, authn->accounts->store, &actor,
                                    &query, pool));
    }
    return NULL;
}

acl_error_t *acl_login_accept(acl_login_t *login,
                              const acl_authn_request_t *authn,
                              const char *secret, const char *password,
                              acl_invitation_check_fn *check, apr_pool_t *pool)
{
    renewal_t renewal = {.check = check,
                         .kind = ACL_KIND_PASSWORD,
                         .note = "set the password by a one-time link"};
    acl_account_t account;
    int admitted;

    *login = (acl_login_t){0};
    ACL_TRY(acl_login_invitee(&renewal.proof, authn, secret, check, pool));
    ACL_TRY(acl_password_prepare(&renewal.secret, renewal.proof->user, password,
                                 pool));
    ACL_TRY(renew(&account, authn, &renewal, pool));
    login->user = account.user;
    ACL_TRY(end_tokens_and_links(authn, account.user, pool));
    ACL_TRY(forget_failures(authn, account.user, pool));
    ACL_TRY(acl_account_is_usable(&admitted, &account, authn->view,
                                  &authn->address, authn->now, pool));
    if (!admitted) {
        return acl_error(pool, ACL_ERR_FORBIDDEN,
                         "the password is set, but the account cannot be used "
                         "at this time or from this address");
    }
    return acl_login_in_full(login, authn, &account, pool);
}

acl_error_t *acl_own_account_check(const acl_account_t *account,
                                   apr_pool_t *pool)
{
    if (account->statement && account->statement->shared == ACL_YES) {
        return acl_error(pool, ACL_ERR_FORBIDDEN,
                         "this is a shared account, so only its manager can "
                         "change how it logs in");
    }
    return NULL;
}

/* Clears LOGIN, and makes the request's session the proof for RENEWAL. *FACTOR
 * is the account's second factor so far. */
static acl_error_t *begin_own(renewal_t *renewal, acl_factor_t *factor,
                              acl_login_t *login,
                              const acl_authn_request_t *authn,
                              apr_pool_t *pool)
{
    acl_account_t account;

    *login = (acl_login_t){0};
    ACL_TRY(acl_session_require(&renewal->proof, authn, pool));
    if (renewal->proof->factor_use == ACL_FACTOR_DEFERRED) {
        return acl_error(pool, ACL_ERR_FORBIDDEN,
                         "this needs your second factor");
    }
    ACL_TRY(
        acl_account_read(&account, authn->view, renewal->proof->user, pool));
    ACL_TRY(acl_own_account_check(&account, pool));
    return acl_factor_parse(
        factor, account.factor ? account.factor->secret : NULL, pool);
}

static acl_error_t *renew_own(acl_login_t *login,
                              const acl_authn_request_t *authn,
                              const renewal_t *renewal, apr_pool_t *pool)
{
    const acl_session_terms_t terms = {.factor_use = renewal->proof->factor_use,
                                       .remember = !renewal->proof->idle};
    acl_account_t account;

    ACL_TRY(renew(&account, authn, renewal, pool));
    return acl_session_start(login, authn, &account, &terms, pool);
}

acl_error_t *acl_own_password_change(acl_login_t *login,
                                     const acl_authn_request_t *authn,
                                     const char *old_password,
                                     const char *new_password, apr_pool_t *pool)
{
    renewal_t renewal = {.kind = ACL_KIND_PASSWORD,
                         .note = "change own password"};
    acl_attempt_t attempt = {.authn = authn};
    acl_factor_t factor;
    acl_error_t *error;

    ACL_TRY(begin_own(&renewal, &factor, login, authn, pool));
    attempt.user = renewal.proof->user;
    error = acl_attempt_password(&attempt, old_password, pool);
    login->retry_after = attempt.retry_after;
    if (error && error->code == ACL_ERR_CREDENTIALS) {
        return acl_error(pool, error->code, "the current password is wrong");
    }
    ACL_TRY(error);
    ACL_TRY(acl_password_prepare(&renewal.secret, attempt.user, new_password,
                                 pool));
    return renew_own(login, authn, &renewal, pool);
}

acl_error_t *acl_own_factor_enrol(acl_login_t *login,
                                  apr_array_header_t **recovery_codes,
                                  const acl_authn_request_t *authn,
                                  const char *secret, const char *code,
                                  apr_pool_t *pool)
{
    renewal_t renewal = {.kind = ACL_KIND_FACTOR,
                         .note = "set up own second factor"};
    acl_attempt_t attempt = {.authn = authn};
    acl_factor_t factor;
    acl_error_t *error;

    ACL_TRY(begin_own(&renewal, &factor, login, authn, pool));
    ACL_TRY(
        acl_factor_make(&factor.authenticator, recovery_codes, secret, pool));
    renewal.secret = acl_factor_print(&factor, pool);
    attempt.user = renewal.proof->user;
    error = acl_attempt_code(&attempt, renewal.secret, code, pool);
    login->retry_after = attempt.retry_after;
    ACL_TRY(error);
    return renew_own(login, authn, &renewal, pool);
}

acl_error_t *acl_own_factor_remove(acl_login_t *login,
                                   const acl_authn_request_t *authn,
                                   apr_pool_t *pool)
{
    renewal_t renewal = {.kind = ACL_KIND_FACTOR,
                         .note = "remove own second factor"};
    acl_factor_t factor;

    ACL_TRY(begin_own(&renewal, &factor, login, authn, pool));
    if (!factor.authenticator) {
        return acl_error(pool, ACL_ERR_CONFLICT, "there is no second factor");
    }
    factor.authenticator = NULL;
    renewal.secret = acl_factor_print(&factor, pool);
    return renew_own(login, authn, &renewal, pool);
}

acl_error_t *acl_own_passkey_add(acl_login_t *login,
                                 const acl_authn_request_t *authn,
                                 const acl_passkey_t *passkey, apr_pool_t *pool)
{
    renewal_t renewal = {.kind = ACL_KIND_FACTOR,
                         .note = "add own passkey",
                         .new_passkey = passkey};
    acl_factor_t factor;

    ACL_TRY(begin_own(&renewal, &factor, login, authn, pool));
    if (factor.passkeys->nelts >= MOST_PASSKEYS) {
        return acl_error(pool, ACL_ERR_LIMIT,
                         "there are %d passkeys already; remove one first",
                         MOST_PASSKEYS);
    }
    acl_array_add(factor.passkeys, passkey);
    renewal.secret = acl_factor_print(&factor, pool);
    return renew_own(login, authn, &renewal, pool);
}

acl_error_t *acl_own_passkey_remove(acl_login_t *login,
                                    const acl_authn_request_t *authn,
                                    const char *id, apr_pool_t *pool)
{
    renewal_t renewal = {.kind = ACL_KIND_FACTOR, .note = "remove own passkey"};
    apr_array_header_t *kept = acl_array_make(pool);
    acl_factor_t factor;

    ACL_TRY(begin_own(&renewal, &factor, login, authn, pool));
    for (int i = 0; i < factor.passkeys->nelts; i++) {
        const acl_passkey_t *passkey = acl_array_at(factor.passkeys, i);

        if (strcmp(passkey->id, id) != 0) {
            acl_array_add(kept, passkey);
        }
    }
    if (kept->nelts == factor.passkeys->nelts) {
        return acl_error(pool, ACL_ERR_NOT_FOUND, "there is no such passkey");
    }
    factor.passkeys = kept;
    renewal.secret = acl_factor_print(&factor, pool);
    return renew_own(login, authn, &renewal, pool);
}
