#include "authn/basic.h"

#include "authn/cache.h"
#include "authn/throttle.h"
#include "util/limits.h"

enum { REMEMBER_SECONDS = 3600 };

/* A password that was right. */
typedef struct verified_t {
    unsigned char tag[crypto_shorthash_siphashx24_BYTES];
    acl_time_t until;
    const char *subject;
    const char *stamp;
    const char *withheld_groups;
} verified_t;

/* Where a password is remembered, and how it is recognised. With the address
 * in the key, nobody elsewhere can try guesses against the cache. */
typedef struct probe_t {
    unsigned char key[sizeof(acl_address_t) + ACL_MAX_NAME + 1];
    apr_size_t key_size;
    unsigned char tag[crypto_shorthash_siphashx24_BYTES];
} probe_t;

static void make_probe(probe_t *probe, const acl_attempt_t *attempt,
                       const char *password)
{
    const acl_authn_request_t *authn = attempt->authn;
    /* A name that is cut short here is still too long to be an account's. */
    apr_size_t user_size = strnlen(attempt->user, ACL_MAX_NAME + 1);

    memcpy(probe->key, &authn->address, sizeof(authn->address));
    memcpy(probe->key + sizeof(authn->address), attempt->user, user_size);
    probe->key_size = sizeof(authn->address) + user_size;
    crypto_shorthash_siphashx24(probe->tag, (const unsigned char *)password,
                                strlen(password),
                                authn->accounts->password_key);
}

static acl_error_t *recall(int *good, acl_attempt_t *attempt,
                           const probe_t *probe, apr_pool_t *pool)
{
    const acl_authn_request_t *authn = attempt->authn;
    acl_cache_t *cache = authn->accounts->passwords;
    const verified_t *verified =
        acl_cache_get(cache, probe->key, probe->key_size, pool);
    acl_account_t *account = &attempt->account;

    *good = 0;
    if (!verified) {
        return NULL;
    }
    if (authn->now >= verified->until
        || crypto_verify_16(verified->tag, probe->tag) != 0) {
        /* A wrong guess drops the entry. Otherwise guesses could be tried
         * against it without ever meeting the throttle. */
        acl_cache_remove(cache, probe->key, probe->key_size);
        return NULL;
    }
    ACL_TRY(
        acl_account_of_subject(account, authn->view, verified->subject, pool));
    if (account->factor
        || strcmp(acl_account_password_version(account), verified->stamp)
               != 0) {
        return NULL;
    }
    attempt->withheld_groups = verified->withheld_groups;
    return acl_account_is_usable(good, account, authn->view, &authn->address,
                                 authn->now, pool);
}

static void remember(const acl_attempt_t *attempt, const probe_t *probe,
                     apr_pool_t *pool)
{
    acl_cache_t *cache = attempt->authn->accounts->passwords;
    const char *subject = attempt->account.statement->about;
    const char *stamp = acl_account_password_version(&attempt->account);
    apr_size_t subject_size = strlen(subject) + 1;
    apr_size_t stamp_size = strlen(stamp) + 1;
    apr_size_t groups_size =
        attempt->withheld_groups ? strlen(attempt->withheld_groups) + 1 : 0;
    verified_t *verified = acl_cache_reserve(
        cache, probe->key, probe->key_size,
        sizeof(*verified) + subject_size + stamp_size + groups_size, pool);
    char *space = (char *)(verified + 1);

    memcpy(verified->tag, probe->tag, sizeof(probe->tag));
    verified->until = attempt->authn->now + REMEMBER_SECONDS;
    verified->subject = memcpy(space, subject, subject_size);
    verified->stamp = memcpy(space + subject_size, stamp, stamp_size);
    verified->withheld_groups =
        groups_size ? memcpy(space + subject_size + stamp_size,
                             attempt->withheld_groups, groups_size)
                    : NULL;
    acl_cache_publish(cache, verified);
}

static acl_error_t *verify_afresh(acl_attempt_t *attempt, const char *password,
                                  apr_pool_t *pool)
{
    const acl_authn_request_t *authn = attempt->authn;
    acl_db_t *db;

    attempt->must_suffice = 1;
    ACL_TRY(acl_attempt_password(attempt, password, pool));
    ACL_TRY(acl_state_write(&db, authn->accounts->store, pool));
    ACL_TRY(acl_state_commit(
        db, acl_throttle_pass(db, authn, attempt->user, 0, pool), pool));
    acl_authn_log(authn, ACL_EVENT_LOGIN, attempt->account.user, "Basic");
    return NULL;
}

acl_error_t *acl_basic_verify(acl_attempt_t *attempt, const char *password,
                              apr_pool_t *pool)
{
    probe_t probe;
    int good;

    make_probe(&probe, attempt, password);
    ACL_TRY(recall(&good, attempt, &probe, pool));
    if (!good) {
        ACL_TRY(verify_afresh(attempt, password, pool));
        remember(attempt, &probe, pool);
    }
    return NULL;
}
