#include "authn/attempt.h"

#include <apr_strings.h>

#include "authn/cache.h"
#include "authn/password.h"
#include "authn/throttle.h"
#include "credential/password_hash.h"
#include "credential/totp.h"
#include "util/name.h"

enum { BUSY_SECONDS = 5 };

/* What became of a password. */
typedef struct outcome_t {
    const char *fault;    /* for the log; NULL if it was right */
    const char *stronger; /* a hash to replace a weak one, or NULL */
    apr_time_t started;
} outcome_t;

static acl_error_t *check_throttle(acl_attempt_t *attempt, acl_db_t *db,
                                   apr_pool_t *pool)
{
    int minutes;

    ACL_TRY(acl_throttle_wait(&attempt->retry_after, db, attempt->authn,
                              attempt->user, pool));
    if (attempt->retry_after == 0) {
        return NULL;
    }
    acl_authn_log(attempt->authn, ACL_EVENT_THROTTLED, attempt->user,
                  "too many failed logins");
    minutes = (attempt->retry_after + 59) / 60;
    if (minutes == 1) {
        return acl_error(pool, ACL_ERR_THROTTLED,
                         "too many failed logins; try again in 1 minute");
    }
    return acl_error(pool, ACL_ERR_THROTTLED,
                     "too many failed logins; try again in %d minutes",
                     minutes);
}

static acl_error_t *read_throttle(acl_attempt_t *attempt, apr_pool_t *pool)
{
    acl_db_t *db;

    ACL_TRY(acl_state_read(&db, attempt->authn->accounts->store, pool));
    return acl_state_end(db, check_throttle(attempt, db, pool));
}

/* Reads the account, and says why no password can open it, if so. */
static acl_error_t *read_account(const char **fault, acl_attempt_t *attempt,
                                 apr_pool_t *pool)
{
    acl_account_t *account = &attempt->account;
    int admitted = 0;

    *account = (acl_account_t){0};
    if (!acl_name_check("user", attempt->user, pool)) {
        ACL_TRY(acl_account_read(account, attempt->authn->view, attempt->user,
                                 pool));
        ACL_TRY(acl_account_is_usable(&admitted, account, attempt->authn->view,
                                      &attempt->authn->address,
                                      attempt->authn->now, pool));
    }
    if (!account->statement) {
        *fault = "no such account";
    }
    else if (!account->password) {
        *fault = "the account has no password";
    }
    else if (!admitted) {
        *fault = "the account is disabled, locked, out of date or outside its "
                 "network";
    }
    else if (account->factor && attempt->must_suffice) {
        *fault = "the account has a second factor, so Basic needs a token";
    }
    return NULL;
}

/* Only a few requests may hash at once, and each records its failure before it
 * lets the next one in. So guesses that are sent together can exceed the
 * throttle by no more than those few. */
static acl_error_t *verify_in_turn(outcome_t *outcome, acl_attempt_t *attempt,
                                   const char *password, apr_pool_t *pool)
{
    const char *hash =
        outcome->fault ? NULL : attempt->account.password->secret;
    acl_db_t *db;

    ACL_TRY(read_throttle(attempt, pool));
    outcome->started = apr_time_now();
    if (acl_hash_verify(&attempt->withheld_groups, hash, password, pool)) {
        /* A looked-up hash is the application's, and stays as it is. */
        return !attempt->account.password->looked_up
                       && !attempt->withheld_groups
                       && acl_hash_is_upgradable(hash, password, pool)
                   ? acl_hash_make(&outcome->stronger, password, pool)
                   : NULL;
    }
    if (!outcome->fault) {
        outcome->fault = "wrong password";
    }
    acl_authn_log(attempt->authn, ACL_EVENT_LOGIN_FAILED, attempt->user,
                  outcome->fault);
    ACL_TRY(acl_state_write(&db, attempt->authn->accounts->store, pool));
    return acl_state_commit(
        db, acl_throttle_fail(db, attempt->authn, attempt->user, pool), pool);
}

/* The login stands even if this fails. */
static void upgrade(const acl_attempt_t *attempt, const char *stronger,
                    apr_pool_t *pool)
{
    const acl_authn_request_t *authn = attempt->authn;
    int parked;
    acl_error_t *error = acl_password_upgrade(
        &parked, authn->accounts->store, attempt->account.user,
        acl_account_password_version(&attempt->account), stronger, pool);

    if (error) {
        acl_authn_log(
            authn, ACL_EVENT_NOTICE, attempt->user,
            acl_error_wrap(pool, error, "cannot upgrade a weak hash")->message);
    }
    else if (parked) {
        acl_authn_log(authn, ACL_EVENT_NOTICE, attempt->user,
                      "the server may not write the policy: run `aclctl passwd "
                      "--upgrade` to replace this account's weak hash");
    }
}

acl_error_t *acl_attempt_password(acl_attempt_t *attempt, const char *password,
                                  apr_pool_t *pool)
{
    outcome_t outcome = {0};
    acl_error_t *error = read_account(&outcome.fault, attempt, pool);
    int turn;

    acl_store_release(attempt->authn->view);
    ACL_TRY(error);
    /* Those who are throttled do not join the queue. */
    ACL_TRY(read_throttle(attempt, pool));
    attempt->retry_after = BUSY_SECONDS;
    ACL_TRY(acl_hashing_enter(&turn, pool));
    error = verify_in_turn(&outcome, attempt, password, pool);
    acl_hashing_leave(turn);
    ACL_TRY(error);
    if (outcome.fault) {
        /* Imported hashes differ in cost, which would show that an account
         * exists. */
        acl_throttle_even_out(attempt->authn, outcome.started);
        return acl_error(pool, ACL_ERR_CREDENTIALS,
                         "wrong user name or password");
    }
    if (outcome.stronger) {
        upgrade(attempt, outcome.stronger, pool);
    }
    return NULL;
}

static acl_error_t *spend(int *accepted, acl_attempt_t *attempt, acl_db_t *db,
                          const char *factor, const char *code,
                          apr_pool_t *pool)
{
    const acl_authn_request_t *authn = attempt->authn;

    ACL_TRY(check_throttle(attempt, db, pool));
    ACL_TRY(acl_factor_spend(accepted, db, factor, code, authn->now, pool));
    return *accepted ? NULL : acl_throttle_fail(db, authn, attempt->user, pool);
}

acl_error_t *acl_attempt_code(acl_attempt_t *attempt, const char *factor,
                              const char *code, apr_pool_t *pool)
{
    int accepted = 0;
    acl_db_t *db;

    acl_store_release(attempt->authn->view);
    ACL_TRY(acl_state_write(&db, attempt->authn->accounts->store, pool));
    ACL_TRY(acl_state_commit(
        db, spend(&accepted, attempt, db, factor, code, pool), pool));
    if (accepted) {
        return NULL;
    }
    acl_authn_log(attempt->authn, ACL_EVENT_LOGIN_FAILED, attempt->user,
                  "wrong or used code");
    return acl_error(pool, ACL_ERR_CREDENTIALS,
                     "the code is wrong, or was used before");
}
