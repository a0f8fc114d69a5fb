#include "authn/login.h"

#include <apr_strings.h>

#include "authn/attempt.h"
#include "authn/cache.h"
#include "authn/cookie.h"
#include "authn/lookup.h"
#include "authn/password.h"
#include "authn/throttle.h"
#include "credential/credential.h"
#include "credential/totp.h"
#include "util/name.h"

enum { PENDING_SECONDS = 300, AGENT_SIZE = 200 };

/* The session that AUTHN's cookie names, whatever became of its account. */
static acl_error_t *find_carried(const acl_cached_credential_t **session,
                                 const acl_authn_request_t *authn,
                                 apr_pool_t *pool)
{
    acl_cookie_t cookies[ACL_COOKIE_COUNT];

    acl_cookies_read(cookies, authn);
    return acl_lookup_stored(session, authn, ACL_CREDENTIAL_SESSION,
                             cookies[ACL_COOKIE_SESSION].text,
                             cookies[ACL_COOKIE_SESSION].size, pool);
}

/* Whether the credential ID was still there to be removed. */
static acl_error_t *use_up(int *removed, const acl_authn_request_t *authn,
                           const char *id, apr_pool_t *pool)
{
    acl_db_t *db;

    acl_store_release(authn->view);
    ACL_TRY(acl_state_write(&db, authn->accounts->store, pool));
    return acl_state_commit(
        db, acl_store_credential_remove(removed, db, id, pool), pool);
}

static const char *printable_agent(const char *agent, apr_pool_t *pool)
{
    char *copy = apr_pstrndup(pool, agent ? agent : "", AGENT_SIZE);

    for (char *letter = copy; *letter; letter++) {
        if ((unsigned char)*letter < ' ' || (unsigned char)*letter > '~') {
            *letter = '?';
        }
    }
    return copy;
}

/* A session or pending login that is tied to ACCOUNT's present secrets. */
static acl_credential_t *make_tied(const char **secret,
                                   acl_credential_kind_t kind,
                                   const acl_authn_request_t *authn,
                                   const acl_account_t *account,
                                   apr_pool_t *pool)
{
    acl_credential_t *made =
        acl_credential_make(secret, kind, authn->now, pool);

    made->user = account->user;
    made->stamp = acl_account_password_version(account);
    made->factor =
        acl_factor_id(account->factor ? account->factor->secret : NULL, pool);
    made->label = printable_agent(authn->agent, pool);
    made->address = acl_address_print(&authn->address, pool);
    return made;
}

static acl_error_t *add_session(acl_db_t *db, const acl_authn_request_t *authn,
                                const acl_credential_t *session,
                                const acl_cached_credential_t *replaced,
                                apr_pool_t *pool)
{
    int removed;

    if (replaced) {
        ACL_TRY(acl_store_credential_remove(&removed, db,
                                            replaced->credential.id, pool));
    }
    ACL_TRY(acl_store_credentials_sweep(db, authn->now, pool));
    ACL_TRY(acl_store_credential_add(db, session, pool));
    return acl_throttle_pass(db, authn, session->user, 1, pool);
}

/* ACCOUNT has given all that their account asks for. */
static acl_error_t *start_session(acl_login_t *login,
                                  const acl_authn_request_t *authn,
                                  const acl_account_t *account,
                                  apr_pool_t *pool)
{
    const char *secret;
    acl_credential_t *session =
        make_tied(&secret, ACL_CREDENTIAL_SESSION, authn, account, pool);
    acl_time_t until = account->statement->until;
    const acl_cached_credential_t *replaced;
    acl_db_t *db;

    session->used = authn->now;
    session->idle = authn->settings->session_idle;
    session->expires = authn->now + authn->settings->session_lifetime;
    if (until && until < session->expires) {
        session->expires = until;
    }
    ACL_TRY(find_carried(&replaced, authn, pool));
    ACL_TRY(acl_state_write(&db, authn->accounts->store, pool));
    ACL_TRY(acl_state_commit(
        db, add_session(db, authn, session, replaced, pool), pool));
    login->cookie = acl_cookie_header(authn, ACL_COOKIE_SESSION, secret, pool);
    acl_authn_log(authn, ACL_EVENT_LOGIN, account->user,
                  apr_pstrcat(pool, "session ", session->id,
                              account->factor ? " with a second factor" : "",
                              NULL));
    return NULL;
}

/* ACCOUNT has given their password. */
static acl_error_t *go_on(acl_login_t *login, const acl_authn_request_t *authn,
                          const acl_account_t *account, apr_pool_t *pool)
{
    acl_credential_t *pending;
    acl_db_t *db;

    if (!account->factor) {
        return start_session(login, authn, account, pool);
    }
    pending = make_tied(&login->pending, ACL_CREDENTIAL_PENDING, authn, account,
                        pool);
    pending->expires = authn->now + PENDING_SECONDS;
    ACL_TRY(acl_state_write(&db, authn->accounts->store, pool));
    return acl_state_commit(db, acl_store_credential_add(db, pending, pool),
                            pool);
}

static acl_error_t *try_password(acl_account_t *account, acl_login_t *login,
                                 const acl_authn_request_t *authn,
                                 const char *user, const char *password,
                                 apr_pool_t *pool)
{
    acl_attempt_t attempt = {.authn = authn, .user = user};
    acl_error_t *error = acl_attempt_password(&attempt, password, pool);

    *login = (acl_login_t){.retry_after = attempt.retry_after};
    *account = attempt.account;
    return error;
}

static acl_error_t *try_code(acl_login_t *login,
                             const acl_authn_request_t *authn, const char *user,
                             const char *factor, const char *code,
                             apr_pool_t *pool)
{
    acl_attempt_t attempt = {.authn = authn, .user = user};
    acl_error_t *error = acl_attempt_code(&attempt, factor, code, pool);

    login->retry_after = attempt.retry_after;
    return error;
}

acl_error_t *acl_login(acl_login_t *login, const acl_authn_request_t *authn,
                       const char *user, const char *password, apr_pool_t *pool)
{
    acl_account_t account;

    ACL_TRY(try_password(&account, login, authn, user, password, pool));
    return go_on(login, authn, &account, pool);
}

acl_error_t *acl_login_code(acl_login_t *login,
                            const acl_authn_request_t *authn,
                            const char *pending, const char *code,
                            apr_pool_t *pool)
{
    acl_account_t account = {0};
    acl_credential_lookup_t found;
    int is_ours = 0;

    *login = (acl_login_t){0};
    ACL_TRY(acl_lookup(&found, authn, ACL_CREDENTIAL_PENDING, pending,
                       strlen(pending), pool));
    if (found.known) {
        ACL_TRY(acl_account_of_subject(&account, authn->view,
                                       found.known->subject, pool));
    }
    /* The view may have moved on to a newer password. */
    if (account.factor
        && acl_account_accepts_credential(&account, &found.known->credential)) {
        ACL_TRY(try_code(login, authn, account.user, account.factor->secret,
                         code, pool));
        ACL_TRY(use_up(&is_ours, authn, found.known->credential.id, pool));
    }
    return is_ours ? start_session(login, authn, &account, pool)
                   : acl_error(pool, ACL_ERR_NOT_FOUND,
                               "that took too long; please start again");
}

acl_error_t *acl_logout(const acl_authn_request_t *authn, apr_pool_t *pool)
{
    const acl_cached_credential_t *session;
    int removed = 0;

    ACL_TRY(find_carried(&session, authn, pool));
    if (session) {
        ACL_TRY(use_up(&removed, authn, session->credential.id, pool));
    }
    if (removed) {
        acl_authn_log(
            authn, ACL_EVENT_LOGOUT, session->credential.user,
            apr_pstrcat(pool, "session ", session->credential.id, NULL));
    }
    return NULL;
}

/* A new password or second factor, set by the account's own holder. */
typedef struct renewal_t {
    const acl_credential_t *warrant; /* the session or invitation */
    acl_kind_t kind;
    const char *secret;
    const char *note;
} renewal_t;

/* Checking the warrant under the policy's lock makes it single-use. */
static acl_error_t *put_renewal(acl_account_t *account, acl_change_t *change,
                                const renewal_t *renewal, apr_pool_t *pool)
{
    const char *user = renewal->warrant->user;

    ACL_TRY(acl_account_read(account, change->view, user, pool));
    if (!acl_account_accepts_credential(account, renewal->warrant)) {
        return acl_error(pool, ACL_ERR_NOT_FOUND,
                         "the account has changed meanwhile");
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
    acl_caller_t caller = {.user = renewal->warrant->user,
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
    return acl_change_commit(change, pool);
}

acl_error_t *acl_login_invitee(const acl_credential_t **invitation,
                               const acl_authn_request_t *authn,
                               const char *secret, apr_pool_t *pool)
{
    acl_credential_lookup_t found;

    ACL_TRY(acl_lookup(&found, authn, ACL_CREDENTIAL_INVITATION, secret,
                       strlen(secret), pool));
    if (!found.known) {
        return acl_error(pool, ACL_ERR_NOT_FOUND,
                         "this link has expired or was used already");
    }
    *invitation = &found.known->credential;
    return NULL;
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
                              apr_pool_t *pool)
{
    renewal_t renewal = {.kind = ACL_KIND_PASSWORD,
                         .note = "set the password by a one-time link"};
    acl_account_t account;
    int admitted;

    *login = (acl_login_t){0};
    ACL_TRY(acl_login_invitee(&renewal.warrant, authn, secret, pool));
    acl_store_release(authn->view);
    ACL_TRY(acl_password_prepare(&renewal.secret, renewal.warrant->user,
                                 password, pool));
    ACL_TRY(renew(&account, authn, &renewal, pool));
    ACL_TRY(end_tokens_and_links(authn, account.user, pool));
    ACL_TRY(forget_failures(authn, account.user, pool));
    ACL_TRY(acl_account_is_usable(&admitted, &account, authn->view,
                                  &authn->address, authn->now, pool));
    if (!admitted) {
        return acl_error(pool, ACL_ERR_FORBIDDEN,
                         "the password is set, but the account cannot be used "
                         "at this time or from this address");
    }
    return go_on(login, authn, &account, pool);
}

/* Starts LOGIN, and gives RENEWAL the visit's session for its warrant. */
static acl_error_t *need_session(renewal_t *renewal, acl_login_t *login,
                                 const acl_authn_request_t *authn,
                                 apr_pool_t *pool)
{
    acl_cookie_t cookies[ACL_COOKIE_COUNT];
    acl_credential_lookup_t found;

    *login = (acl_login_t){0};
    acl_cookies_read(cookies, authn);
    ACL_TRY(acl_lookup(&found, authn, ACL_CREDENTIAL_SESSION,
                       cookies[ACL_COOKIE_SESSION].text,
                       cookies[ACL_COOKIE_SESSION].size, pool));
    if (!found.known) {
        return acl_error(pool, ACL_ERR_FORBIDDEN,
                         "this needs a session from the login page");
    }
    renewal->warrant = &found.known->credential;
    return NULL;
}

static acl_error_t *renew_own(acl_login_t *login,
                              const acl_authn_request_t *authn,
                              const renewal_t *renewal, apr_pool_t *pool)
{
    acl_account_t account;

    ACL_TRY(renew(&account, authn, renewal, pool));
    return start_session(login, authn, &account, pool);
}

acl_error_t *acl_own_password_change(acl_login_t *login,
                                     const acl_authn_request_t *authn,
                                     const char *old_password,
                                     const char *new_password, apr_pool_t *pool)
{
    renewal_t renewal = {.kind = ACL_KIND_PASSWORD,
                         .note = "change own password"};
    acl_account_t account;
    acl_error_t *error;

    ACL_TRY(need_session(&renewal, login, authn, pool));
    error = try_password(&account, login, authn, renewal.warrant->user,
                         old_password, pool);
    if (error && error->code == ACL_ERR_CREDENTIALS) {
        error->message = "the current password is wrong";
    }
    ACL_TRY(error);
    ACL_TRY(acl_password_prepare(&renewal.secret, account.user, new_password,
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

    ACL_TRY(need_session(&renewal, login, authn, pool));
    ACL_TRY(acl_factor_make(&renewal.secret, recovery_codes, secret, pool));
    ACL_TRY(try_code(login, authn, renewal.warrant->user, renewal.secret, code,
                     pool));
    return renew_own(login, authn, &renewal, pool);
}

acl_error_t *acl_own_factor_remove(acl_login_t *login,
                                   const acl_authn_request_t *authn,
                                   apr_pool_t *pool)
{
    renewal_t renewal = {.kind = ACL_KIND_FACTOR,
                         .note = "remove own second factor"};

    ACL_TRY(need_session(&renewal, login, authn, pool));
    if (!*renewal.warrant->factor) {
        return acl_error(pool, ACL_ERR_CONFLICT, "there is no second factor");
    }
    return renew_own(login, authn, &renewal, pool);
}
