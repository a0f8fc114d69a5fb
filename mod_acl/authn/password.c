#include "authn/password.h"

#include <apr_strings.h>
#include <zxcvbn.h>

#include "credential/account.h"
#include "credential/password_hash.h"
#include "credential/secret.h"
#include "credential/totp.h"
#include "credential/transaction.h"
#include "store/state/logins.h"
#include "util/name.h"

/* zxcvbn rates each of the common passwords that it knows below this. */
#define FEWEST_BITS 16.0

static acl_error_t *check_choice(const char *user, const char *password,
                                 apr_pool_t *pool)
{
    const char *context[] = {user, "mod_acl", NULL};
    int characters = 0;

    if (strlen(password) > ACL_MAX_PASSWORD) {
        return acl_error(pool, ACL_ERR_INVALID,
                         "the password is longer than %d bytes",
                         ACL_MAX_PASSWORD);
    }
    for (const char *rest = password; *rest; characters++) {
        int length = acl_utf8_length(rest);

        if (length == 0) {
            return acl_error(pool, ACL_ERR_INVALID,
                             "the password is not valid UTF-8, so no browser "
                             "could send it");
        }
        rest += length;
    }
    if (characters < ACL_MIN_PASSWORD) {
        return acl_error(pool, ACL_ERR_INVALID,
                         "the password is shorter than %d characters",
                         ACL_MIN_PASSWORD);
    }
    if (ZxcvbnMatch(password, context, NULL) < FEWEST_BITS) {
        return acl_error(pool, ACL_ERR_INVALID,
                         "the password is too common or too easy to guess; "
                         "a few unrelated words make a good one");
    }
    return NULL;
}

acl_error_t *acl_password_prepare(const char **hash, const char *user,
                                  const char *password, apr_pool_t *pool)
{
    acl_error_t *error;
    int turn;

    ACL_TRY(check_choice(user, password, pool));
    ACL_TRY(acl_hashing_enter(&turn, pool));
    error = acl_hash_make(hash, password, pool);
    acl_hashing_leave(turn);
    return error;
}

const char *acl_password_generate(apr_pool_t *pool)
{
    return acl_secret_readable(4, pool);
}

acl_error_t *acl_password_put(acl_change_t *change, const char *user,
                              const char *hash, apr_pool_t *pool)
{
    if (hash) {
        ACL_TRY(acl_hash_check(hash, pool));
    }
    return acl_account_put_secret(change, user, ACL_KIND_PASSWORD, hash, pool);
}

/* Counts UPGRADE in *COUNT if its weak hash is still there to replace. */
static acl_error_t *put_upgrade(int *count, acl_change_t *change,
                                const acl_parked_hash_t *upgrade,
                                apr_pool_t *pool)
{
    acl_statement_t *after;
    acl_account_t account;

    ACL_TRY(acl_account_read(&account, change->view, upgrade->user, pool));
    if (!account.password || acl_hash_is_current(account.password->secret)
        || !acl_hash_is_current(upgrade->hash)
        || strcmp(acl_account_password_version(&account), upgrade->stamp)
               != 0) {
        return NULL;
    }
    after = acl_statement_copy(account.password, pool);
    after->secret = upgrade->hash;
    ++*count;
    return acl_change_put(change, account.password, after, pool);
}

static acl_error_t *commit_upgrades(int *count, acl_store_t *store,
                                    const acl_actor_t *actor,
                                    const apr_array_header_t *upgrades,
                                    apr_pool_t *pool)
{
    acl_change_t *change;

    ACL_TRY(acl_change_begin(&change, store, actor, pool));
    for (int i = 0; i < upgrades->nelts; i++) {
        acl_error_t *error =
            put_upgrade(count, change, acl_array_at(upgrades, i), pool);

        if (error) {
            acl_change_abandon(change);
            return error;
        }
    }
    return acl_change_commit(change, pool);
}

acl_error_t *acl_password_upgrade(int *parked, acl_store_t *store,
                                  const char *user, const char *stamp,
                                  const char *stronger, apr_pool_t *pool)
{
    acl_actor_t actor = {.name = user, .note = "upgrade the password's hash"};
    acl_parked_hash_t upgrade = {acl_name_fold(user, pool), stamp, stronger};
    apr_array_header_t *upgrades = acl_array_make(pool);
    acl_error_t *error;
    acl_db_t *db;
    int count = 0;

    acl_array_add(upgrades, &upgrade);
    error = commit_upgrades(&count, store, &actor, upgrades, pool);
    *parked = error && error->code == ACL_ERR_READ_ONLY;
    if (!*parked) {
        return error;
    }
    ACL_TRY(acl_state_write(&db, store, pool));
    return acl_state_commit(db, acl_store_hash_park(db, &upgrade, pool), pool);
}

/* A hash that is lost between the two parts comes back at the next login. */
acl_error_t *acl_password_adopt_upgrades(int *count, acl_store_t *store,
                                         const acl_actor_t *actor,
                                         apr_pool_t *pool)
{
    *count = 0;
    for (;;) {
        apr_array_header_t *upgrades;
        acl_db_t *db;

        ACL_TRY(acl_state_write(&db, store, pool));
        ACL_TRY(acl_state_commit(
            db, acl_store_hashes_unpark(&upgrades, db, pool), pool));
        if (upgrades->nelts == 0) {
            return NULL;
        }
        ACL_TRY(commit_upgrades(count, store, actor, upgrades, pool));
    }
}

acl_error_t *acl_account_put_secret(acl_change_t *change, const char *user,
                                    acl_kind_t kind, const char *secret,
                                    apr_pool_t *pool)
{
    const acl_statement_t *before;
    acl_statement_t *after;
    acl_account_t account;

    ACL_TRY(acl_account_read(&account, change->view, user, pool));
    ACL_TRY(acl_account_require(&account, pool));
    before = kind == ACL_KIND_PASSWORD ? account.password : account.factor;
    if (!secret) {
        return before ? acl_change_put(change, before, NULL, pool) : NULL;
    }
    after = before ? acl_statement_copy(before, pool)
                   : acl_statement_make(kind, account.statement->about, NULL,
                                        NULL, pool);
    after->secret = secret;
    if (kind == ACL_KIND_PASSWORD) {
        after->stamp = acl_secret_readable(3, pool);
    }
    return acl_change_put(change, before, after, pool);
}

acl_error_t *acl_factor_put(acl_change_t *change, const char *user,
                            const char *factor, apr_pool_t *pool)
{
    if (factor) {
        ACL_TRY(acl_factor_check(factor, pool));
    }
    return acl_account_put_secret(change, user, ACL_KIND_FACTOR, factor, pool);
}
