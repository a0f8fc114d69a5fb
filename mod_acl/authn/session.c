#include "authn/session.h"

#include <apr_strings.h>

#include "authn/cache.h"
#include "authn/throttle.h"
#include "credential/credential.h"
#include "credential/totp.h"
#include "credential/transaction.h"

enum { AGENT_SIZE = 200 };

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

acl_credential_t *acl_session_draft(const char **secret,
                                    acl_credential_kind_t kind,
                                    const acl_authn_request_t *authn,
                                    const acl_account_t *account,
                                    apr_pool_t *pool)
{
    acl_credential_t *made =
        acl_credential_make(secret, kind, authn->now, pool);

    made->user = account->user;
    made->account_id = account->id;
    made->stamp = acl_account_password_version(account);
    made->factor =
        acl_factor_id(account->factor ? account->factor->secret : NULL, pool);
    made->label = printable_agent(authn->agent, pool);
    made->address = acl_address_print(&authn->address, pool);
    return made;
}

static acl_error_t *sweep_and_add(acl_db_t *db,
                                  const acl_credential_t *credential,
                                  acl_time_t now, apr_pool_t *pool)
{
    ACL_TRY(acl_store_credentials_sweep(db, now, pool));
    return acl_store_credential_add(db, credential, pool);
}

acl_error_t *acl_credential_keep(const acl_authn_request_t *authn,
                                 const acl_credential_t *credential,
                                 apr_pool_t *pool)
{
    acl_db_t *db;

    acl_store_release(authn->view);
    ACL_TRY(acl_state_write(&db, authn->accounts->store, pool));
    return acl_state_commit(db, sweep_and_add(db, credential, authn->now, pool),
                            pool);
}

acl_error_t *acl_credential_use_up(int *was_unused,
                                   const acl_authn_request_t *authn,
                                   const char *id, apr_pool_t *pool)
{
    acl_db_t *db;

    acl_store_release(authn->view);
    ACL_TRY(acl_state_write(&db, authn->accounts->store, pool));
    return acl_state_commit(
        db, acl_store_credential_remove(was_unused, db, id, pool), pool);
}

acl_error_t *acl_session_find(acl_credential_lookup_t *found,
                              const acl_authn_request_t *authn,
                              apr_pool_t *pool)
{
    const apr_array_header_t *secrets =
        acl_cookie_values(authn, ACL_COOKIE_SESSION, pool);

    *found = (acl_credential_lookup_t){0};
    for (int i = 0; i < secrets->nelts; i++) {
        const char *secret = acl_array_at(secrets, i);
        acl_credential_lookup_t next;

        ACL_TRY(acl_lookup(&next, authn, ACL_CREDENTIAL_SESSION, secret,
                           strlen(secret), pool));
        if (!next.known) {
            continue;
        }
        if (found->known
            && strcmp(found->known->subject, next.known->subject) != 0) {
            *found = (acl_credential_lookup_t){0};
            break;
        }
        *found = next;
    }
    return NULL;
}

acl_error_t *acl_session_require(const acl_credential_t **session,
                                 const acl_authn_request_t *authn,
                                 apr_pool_t *pool)
{
    acl_credential_lookup_t found;

    ACL_TRY(acl_session_find(&found, authn, pool));
    if (!found.known) {
        return acl_error(pool, ACL_ERR_FORBIDDEN,
                         "this needs a session from the login page");
    }
    /* A new password or passkey would open what the other passwords open. */
    if (*found.known->credential.withheld_groups) {
        return acl_error(pool, ACL_ERR_FORBIDDEN,
                         "this account has several passwords, so only an "
                         "administrator can change it");
    }
    *session = &found.known->credential;
    return NULL;
}

/* The sessions (acl_credential_t *) that AUTHN's cookies name, whatever has
 * become of their accounts. */
static acl_error_t *find_carried(apr_array_header_t **sessions,
                                 const acl_authn_request_t *authn,
                                 apr_pool_t *pool)
{
    const apr_array_header_t *secrets =
        acl_cookie_values(authn, ACL_COOKIE_SESSION, pool);

    *sessions = acl_array_make(pool);
    for (int i = 0; i < secrets->nelts; i++) {
        const char *secret = acl_array_at(secrets, i);
        const acl_cached_credential_t *session;

        ACL_TRY(acl_lookup_stored(&session, authn, ACL_CREDENTIAL_SESSION,
                                  secret, strlen(secret), pool));
        if (session) {
            acl_array_add(*sessions, &session->credential);
        }
    }
    return NULL;
}

static int was_remembered(const apr_array_header_t *sessions, const char *user)
{
    for (int i = 0; i < sessions->nelts; i++) {
        const acl_credential_t *session = acl_array_at(sessions, i);

        if (!session->idle && strcmp(session->user, user) == 0) {
            return 1;
        }
    }
    return 0;
}

/* A remembered session is one without an idle limit. */
static void set_limits(acl_credential_t *session, int remember,
                       const acl_account_settings_t *settings)
{
    session->used = session->created;
    if (remember && settings->remember) {
        session->expires = session->created + settings->remember;
    }
    else {
        session->idle = settings->session_idle;
        session->expires = session->created + settings->session_lifetime;
    }
}

static acl_error_t *add_session(acl_db_t *db, const acl_authn_request_t *authn,
                                const acl_credential_t *session,
                                const apr_array_header_t *replaced,
                                apr_pool_t *pool)
{
    for (int i = 0; i < replaced->nelts; i++) {
        const acl_credential_t *old = acl_array_at(replaced, i);
        int removed;

        ACL_TRY(acl_store_credential_remove(&removed, db, old->id, pool));
    }
    ACL_TRY(sweep_and_add(db, session, authn->now, pool));
    /* Otherwise whoever has the password could forgive their own wrong codes by
     * logging in again, and so go on guessing. */
    if (session->factor_use == ACL_FACTOR_DEFERRED) {
        return NULL;
    }
    /* For the same reason, a login in a trusted browser forgives no wrong
     * codes, and one of an account's passwords forgives no guesses at the
     * others. */
    return acl_throttle_pass(db, authn, session->user,
                             session->factor_use == ACL_FACTOR_SHOWN
                                 && !session->withheld_groups,
                             pool);
}

static const char *describe(const acl_credential_t *session, apr_pool_t *pool)
{
    static const char *const factor_uses[] = {
        [ACL_FACTOR_SHOWN] = " with a second factor",
        [ACL_FACTOR_DEFERRED] = " without its second factor so far",
        [ACL_FACTOR_TRUSTED] = " in a trusted browser"};

    return apr_pstrcat(pool, "session ", session->id,
                       *session->factor ? factor_uses[session->factor_use] : "",
                       session->idle ? "" : ", remembered", NULL);
}

acl_error_t *acl_session_start(acl_login_t *login,
                               const acl_authn_request_t *authn,
                               const acl_account_t *account,
                               const acl_session_terms_t *terms,
                               apr_pool_t *pool)
{
    const char *secret;
    acl_credential_t *session = acl_session_draft(
        &secret, ACL_CREDENTIAL_SESSION, authn, account, pool);
    acl_time_t until = account->statement->until;
    apr_array_header_t *replaced;
    acl_db_t *db;

    ACL_TRY(find_carried(&replaced, authn, pool));
    session->factor_use = terms->factor_use;
    if (terms->withheld_groups) {
        session->withheld_groups = terms->withheld_groups;
    }
    set_limits(session,
               terms->remember || was_remembered(replaced, account->user),
               authn->settings);
    if (terms->continues) {
        session->created = terms->continues->created;
        session->expires = terms->continues->expires;
    }
    if (until && until < session->expires) {
        session->expires = until;
    }
    acl_store_release(authn->view);
    ACL_TRY(acl_state_write(&db, authn->accounts->store, pool));
    ACL_TRY(acl_state_commit(
        db, add_session(db, authn, session, replaced, pool), pool));
    login->user = account->user;
    login->cookie = acl_session_cookie(authn, session, secret, pool);
    acl_authn_log(authn, ACL_EVENT_LOGIN, account->user,
                  describe(session, pool));
    return NULL;
}

const char *acl_session_cookie(const acl_authn_request_t *authn,
                               const acl_credential_t *session,
                               const char *secret, apr_pool_t *pool)
{
    const char *cookie =
        acl_cookie_header(authn, ACL_COOKIE_SESSION, secret, pool);

    return session->idle ? cookie
                         : acl_cookie_lasting(
                             cookie, session->expires - authn->now, pool);
}

acl_error_t *acl_logout(const acl_authn_request_t *authn, apr_pool_t *pool)
{
    apr_array_header_t *sessions;

    ACL_TRY(find_carried(&sessions, authn, pool));
    for (int i = 0; i < sessions->nelts; i++) {
        const acl_credential_t *session = acl_array_at(sessions, i);
        int removed;

        ACL_TRY(acl_credential_use_up(&removed, authn, session->id, pool));
        if (removed) {
            acl_authn_log(authn, ACL_EVENT_LOGOUT, session->user,
                          apr_pstrcat(pool, "session ", session->id, NULL));
        }
    }
    return NULL;
}
