#include "authn/passkey.h"

#include <apr_strings.h>
#include <sodium.h>

#include "authn/cache.h"
#include "authn/own_account.h"
#include "authn/throttle.h"
#include "credential/credential.h"
#include "credential/secret.h"
#include "credential/transaction.h"
#include "store/policy/account_keys.h"
#include "store/state/logins.h"
#include "util/name.h"

#define CREATE "webauthn.create"
#define GET "webauthn.get"

enum { CHALLENGE_SECONDS = 300, HANDLE_BYTES = 32, MAX_PASSKEY_NAME = 100 };

/* Anyone may ask for a challenge, and each takes a row in the store. */
static const acl_rate_t challenges = {"challenge", 300, CHALLENGE_SECONDS};

/* WHY is for the log: see conceal(). */
static acl_error_t *refuse(const char *why, apr_pool_t *pool)
{
    return acl_error(pool, ACL_ERR_CREDENTIALS, "%s", why);
}

/* What a challenge may be used for: a ceremony of TYPE, by the holder of the
 * session or pending login HOLDER. That is NULL for a login without one. */
static const char *purpose_of(const char *type, const acl_credential_t *holder,
                              apr_pool_t *pool)
{
    return apr_pstrcat(pool, type, " ", holder ? holder->id : "", NULL);
}

/* Stores a new challenge, and gives it in base64url. A registration's is stored
 * with the USER_HANDLE that the new passkey is to have. */
static acl_error_t *give_challenge(const char **challenge,
                                   const acl_authn_request_t *authn,
                                   const char *purpose, const char *user_handle,
                                   apr_pool_t *pool)
{
    const char *secret;
    acl_credential_t *made = acl_credential_make(
        &secret, ACL_CREDENTIAL_CHALLENGE, authn->now, pool);
    int wait;

    ACL_TRY(acl_throttle_count(&wait, authn, &challenges, NULL, pool));
    if (wait) {
        return acl_error(pool, ACL_ERR_THROTTLED,
                         "too many requests; please try again later");
    }
    made->target = purpose;
    made->stamp = user_handle;
    made->expires = authn->now + CHALLENGE_SECONDS;
    *challenge =
        acl_secret_encode((const unsigned char *)secret, strlen(secret), pool);
    return acl_credential_keep(authn, made, pool);
}

static acl_error_t *use_challenge(const char **user_handle,
                                  const acl_authn_request_t *authn,
                                  const char *challenge, const char *purpose,
                                  apr_pool_t *pool)
{
    const acl_cached_credential_t *known;
    int was_unused = 0;

    ACL_TRY(acl_lookup_stored(&known, authn, ACL_CREDENTIAL_CHALLENGE,
                              challenge, strlen(challenge), pool));
    if (known && strcmp(known->credential.target, purpose) == 0) {
        *user_handle = known->credential.stamp;
        ACL_TRY(acl_credential_use_up(&was_unused, authn, known->credential.id,
                                      pool));
    }
    return was_unused
               ? NULL
               : refuse("the challenge is old, used or not for this", pool);
}

/* Logs why a response was refused, and gives the error that the person sees. */
static acl_error_t *conceal(acl_error_t *error,
                            const acl_authn_request_t *authn, const char *user,
                            apr_pool_t *pool)
{
    if (!error || error->code != ACL_ERR_CREDENTIALS) {
        return error;
    }
    acl_authn_log(authn, ACL_EVENT_LOGIN_FAILED, user,
                  acl_error_wrap(pool, error, "passkey")->message);
    return acl_error(pool, ACL_ERR_CREDENTIALS, "the passkey was not accepted");
}

/* Those passkeys (acl_passkey_t *) of ACCOUNT that work for PARTY. */
static acl_error_t *passkeys_of(apr_array_header_t **passkeys,
                                const acl_account_t *account,
                                const acl_relying_party_t *party,
                                apr_pool_t *pool)
{
    acl_factor_t factor;

    ACL_TRY(acl_factor_parse(
        &factor, account->factor ? account->factor->secret : NULL, pool));
    *passkeys = acl_array_make(pool);
    for (int i = 0; i < factor.passkeys->nelts; i++) {
        const acl_passkey_t *passkey = acl_array_at(factor.passkeys, i);

        if (strcmp(passkey->rp_id, party->id) == 0) {
            acl_array_add(*passkeys, passkey);
        }
    }
    return NULL;
}

static json_t *descriptors(const apr_array_header_t *passkeys)
{
    json_t *list = json_array();

    for (int i = 0; i < passkeys->nelts; i++) {
        const acl_passkey_t *passkey = acl_array_at(passkeys, i);

        json_array_append_new(list, json_pack("{ss ss}", "type", "public-key",
                                              "id", passkey->credential_id));
    }
    return list;
}

/* Adding */

static json_t *algorithms(void)
{
    static const int numbers[] = {ACL_WEBAUTHN_ALGORITHMS};
    json_t *list = json_array();

    for (int i = 0; i < ACL_COUNT(numbers); i++) {
        json_array_append_new(list, json_pack("{ss si}", "type", "public-key",
                                              "alg", numbers[i]));
    }
    return list;
}

/* An account's passkeys share one random handle, which tells nothing of it. */
static const char *handle_for(const apr_array_header_t *passkeys,
                              apr_pool_t *pool)
{
    unsigned char bytes[HANDLE_BYTES];

    if (passkeys->nelts > 0) {
        return ((const acl_passkey_t *)acl_array_at(passkeys, 0))->user_handle;
    }
    randombytes_buf(bytes, sizeof(bytes));
    return acl_secret_encode(bytes, sizeof(bytes), pool);
}

acl_error_t *acl_passkey_begin_adding(json_t **options,
                                      const acl_authn_request_t *authn,
                                      const acl_relying_party_t *party,
                                      apr_pool_t *pool)
{
    const acl_credential_t *session;
    apr_array_header_t *passkeys;
    acl_account_t account;
    const char *challenge;
    const char *handle;
    const char *name;

    ACL_TRY(acl_session_require(&session, authn, pool));
    ACL_TRY(acl_account_read(&account, authn->view, session->user, pool));
    ACL_TRY(acl_account_require(&account, pool));
    ACL_TRY(acl_own_account_check(&account, pool));
    ACL_TRY(passkeys_of(&passkeys, &account, party, pool));
    handle = handle_for(passkeys, pool);
    name = account.statement->name ? account.statement->name : account.user;
    ACL_TRY(give_challenge(&challenge, authn, purpose_of(CREATE, session, pool),
                           handle, pool));
    *options =
        json_pack("{ss s{ss ss} s{ss ss ss} so so s{ss ss} ss si}", "challenge",
                  challenge, "rp", "id", party->id, "name", party->id, "user",
                  "id", handle, "name", account.user, "displayName", name,
                  "pubKeyCredParams", algorithms(), "excludeCredentials",
                  descriptors(passkeys), "authenticatorSelection",
                  "residentKey", "preferred", "userVerification", "preferred",
                  "attestation", "none", "timeout", CHALLENGE_SECONDS * 1000);
    return NULL;
}

static acl_error_t *check_registration(acl_passkey_t *passkey,
                                       const acl_authn_request_t *authn,
                                       const acl_relying_party_t *party,
                                       const acl_credential_t *session,
                                       const char *text, apr_pool_t *pool)
{
    acl_webauthn_response_t response;

    ACL_TRY(acl_webauthn_read(&response, text, CREATE, party, pool));
    ACL_TRY(acl_webauthn_register(passkey, &response, party, pool));
    return use_challenge(&passkey->user_handle, authn, response.challenge,
                         purpose_of(CREATE, session, pool), pool);
}

acl_error_t *acl_passkey_add(acl_login_t *login,
                             const acl_authn_request_t *authn,
                             const acl_relying_party_t *party, const char *name,
                             const char *response, apr_pool_t *pool)
{
    const acl_credential_t *session;
    acl_passkey_t passkey;

    *login = (acl_login_t){0};
    if (!*name || strlen(name) > MAX_PASSKEY_NAME || acl_text_fault(name)) {
        return acl_error(pool, ACL_ERR_INVALID,
                         "give the passkey a short name of one line");
    }
    ACL_TRY(acl_session_require(&session, authn, pool));
    ACL_TRY(conceal(
        check_registration(&passkey, authn, party, session, response, pool),
        authn, session->user, pool));
    passkey.name = name;
    passkey.created = authn->now;
    return acl_own_passkey_add(login, authn, &passkey, pool);
}

/* Logging in */

acl_error_t *acl_passkey_begin_login(json_t **options,
                                     const acl_authn_request_t *authn,
                                     const acl_relying_party_t *party,
                                     const char *pending, apr_pool_t *pool)
{
    acl_second_step_t step = {0};
    apr_array_header_t *passkeys;
    const char *challenge;

    if (pending) {
        ACL_TRY(acl_second_step_find(&step, authn, pending, pool));
    }
    ACL_TRY(passkeys_of(&passkeys, &step.account, party, pool));
    ACL_TRY(give_challenge(&challenge, authn,
                           purpose_of(GET, step.first_step, pool), "", pool));
    *options =
        json_pack("{ss ss so ss si}", "challenge", challenge, "rpId", party->id,
                  "allowCredentials", descriptors(passkeys), "userVerification",
                  pending ? "discouraged" : "required", "timeout",
                  CHALLENGE_SECONDS * 1000);
    return NULL;
}

/* Finds the usable account that has the passkey ID. */
static acl_error_t *find_owner(acl_account_t *account,
                               const acl_authn_request_t *authn, const char *id,
                               apr_pool_t *pool)
{
    apr_array_header_t *subjects;
    int usable;

    ACL_TRY(acl_account_keys_find(&subjects, authn->view,
                                  apr_pstrcat(pool, ACL_KEY_PASSKEY, id, NULL),
                                  pool));
    if (subjects->nelts != 1) {
        return refuse("no account has it", pool);
    }
    ACL_TRY(acl_account_of_subject(account, authn->view,
                                   acl_array_at(subjects, 0), pool));
    ACL_TRY(acl_account_is_usable(&usable, account, authn->view,
                                  &authn->address, authn->now, pool));
    /* Removing the password is a way to close an account to logins. */
    return usable && account->password
               ? NULL
               : refuse("the account has no password, or is disabled, out "
                        "of date or outside its network",
                        pool);
}

static acl_error_t *advance_count(int *has_grown, acl_db_t *db, const char *id,
                                  apr_int64_t count, apr_pool_t *pool)
{
    apr_array_header_t *earlier;

    if (count > 0) {
        return acl_store_code_spend(has_grown, db, id, "signatures", count,
                                    pool);
    }
    ACL_TRY(acl_store_codes_spent(&earlier, db, id, pool));
    *has_grown = earlier->nelts == 0;
    return NULL;
}

/* If an authenticator counts its signatures, a count that has not grown means
 * that the passkey may have been copied. */
static acl_error_t *check_count(const acl_authn_request_t *authn,
                                const acl_passkey_t *passkey, apr_int64_t count,
                                apr_pool_t *pool)
{
    int has_grown = 0;
    acl_db_t *db;

    ACL_TRY(acl_state_write(&db, authn->accounts->store, pool));
    ACL_TRY(acl_state_commit(
        db, advance_count(&has_grown, db, passkey->id, count, pool), pool));
    return has_grown ? NULL
                     : refuse("its count of signatures has not grown, so "
                              "it may have been copied",
                              pool);
}

/* Without a first step, this also finds STEP's account. */
static acl_error_t *check_assertion(acl_second_step_t *step,
                                    const acl_authn_request_t *authn,
                                    const acl_relying_party_t *party,
                                    const char *text, apr_pool_t *pool)
{
    const int is_alone = !step->first_step;
    const acl_passkey_t *passkey = NULL;
    acl_webauthn_response_t response;
    apr_array_header_t *passkeys;
    const char *no_handle;
    apr_int64_t count;

    ACL_TRY(acl_webauthn_read(&response, text, GET, party, pool));
    if (is_alone) {
        ACL_TRY(find_owner(&step->account, authn,
                           acl_passkey_id(response.credential_id, pool), pool));
    }
    ACL_TRY(passkeys_of(&passkeys, &step->account, party, pool));
    for (int i = 0; i < passkeys->nelts; i++) {
        const acl_passkey_t *next = acl_array_at(passkeys, i);

        if (strcmp(next->credential_id, response.credential_id) == 0) {
            passkey = next;
        }
    }
    if (!passkey
        || ((is_alone || response.user_handle)
            && !acl_strings_equal(response.user_handle,
                                  passkey->user_handle))) {
        return refuse("it is not this account's", pool);
    }
    ACL_TRY(acl_webauthn_verify(&count, &response, passkey, is_alone, pool));
    ACL_TRY(use_challenge(&no_handle, authn, response.challenge,
                          purpose_of(GET, step->first_step, pool), pool));
    return check_count(authn, passkey, count, pool);
}

acl_error_t *acl_passkey_login(acl_login_t *login,
                               const acl_authn_request_t *authn,
                               const acl_relying_party_t *party,
                               const char *pending, const char *response,
                               apr_pool_t *pool)
{
    const acl_session_terms_t terms = {.remember = authn->wants_remember};
    acl_second_step_t step = {0};
    acl_error_t *error;

    *login = (acl_login_t){0};
    if (pending) {
        ACL_TRY(acl_second_step_find(&step, authn, pending, pool));
    }
    error = check_assertion(&step, authn, party, response, pool);
    ACL_TRY(conceal(error, authn, step.account.user, pool));
    return pending
               ? acl_second_step_finish(login, authn, &step, pool)
               : acl_session_start(login, authn, &step.account, &terms, pool);
}
