#include "authn/throttle.h"

#include <apr_strings.h>

#include "authn/cache.h"
#include "credential/event_log.h"
#include "credential/secret.h"
#include "store/state/logins.h"
#include "util/name.h"

enum { PAIR, ACCOUNT, ADDRESS, BUCKETS };
enum { TRUSTED_DAYS = 90, IPV6_NETWORK_BYTES = 8 };

/* What each bucket holds, in multiples of `login_attempts`. */
static const int capacities[BUCKETS] = {
    [PAIR] = 1, [ACCOUNT] = 4, [ADDRESS] = 10};

/* A digest, since what was typed for a name may be anything, a password too. */
static const char *account_key(const char *user, apr_pool_t *pool)
{
    return acl_secret_digest(acl_name_fold(user, pool), ACL_DIGEST_SIZE / 2,
                             pool);
}

static const char *address_key(acl_address_t address, apr_pool_t *pool)
{
    memset(address.bytes + IPV6_NETWORK_BYTES, 0,
           sizeof(address.bytes) - IPV6_NETWORK_BYTES);
    return acl_address_print(&address, pool);
}

/* Reads the *COUNT buckets that apply to USER at AUTHN's address. */
static acl_error_t *read_buckets(acl_bucket_t buckets[BUCKETS], int *count,
                                 acl_db_t *db, const acl_authn_request_t *authn,
                                 const char *user, apr_pool_t *pool)
{
    const char *account = account_key(user, pool);
    const char *address = address_key(authn->address, pool);

    buckets[PAIR] = (acl_bucket_t){.account = account, .address = address};
    buckets[ACCOUNT] = (acl_bucket_t){.account = account, .address = ""};
    buckets[ADDRESS] = (acl_bucket_t){.account = "", .address = address};
    ACL_TRY(acl_store_bucket(&buckets[PAIR], db, pool));
    *count = buckets[PAIR].trusted > authn->now ? 1 : BUCKETS;
    for (int i = 1; i < *count; i++) {
        ACL_TRY(acl_store_bucket(&buckets[i], db, pool));
    }
    return NULL;
}

/* How long one failure stays in BUCKET. */
static apr_interval_time_t weight(const acl_authn_request_t *authn, int bucket)
{
    return apr_time_from_sec(authn->settings->login_window)
           / authn->settings->login_attempts / capacities[bucket];
}

acl_error_t *acl_throttle_wait(int *seconds, acl_db_t *db,
                               const acl_authn_request_t *authn,
                               const char *user, apr_pool_t *pool)
{
    apr_time_t brim =
        apr_time_from_sec(authn->now + authn->settings->login_window);
    acl_bucket_t buckets[BUCKETS];
    int count;

    ACL_TRY(read_buckets(buckets, &count, db, authn, user, pool));
    *seconds = 0;
    for (int i = 0; i < count; i++) {
        apr_interval_time_t over = buckets[i].drained + weight(authn, i) - brim;

        if (over > apr_time_from_sec(*seconds)) {
            *seconds = (int)apr_time_sec(over + APR_USEC_PER_SEC - 1);
        }
    }
    return NULL;
}

acl_error_t *acl_throttle_fail(acl_db_t *db, const acl_authn_request_t *authn,
                               const char *user, apr_pool_t *pool)
{
    apr_time_t now = apr_time_from_sec(authn->now);
    acl_bucket_t buckets[BUCKETS];
    int count;

    ACL_TRY(acl_store_buckets_sweep(db, authn->now, pool));
    ACL_TRY(read_buckets(buckets, &count, db, authn, user, pool));
    for (int i = 0; i < count; i++) {
        if (buckets[i].drained < now) {
            buckets[i].drained = now;
        }
        buckets[i].drained += weight(authn, i);
        ACL_TRY(acl_store_bucket_put(db, &buckets[i], pool));
    }
    return NULL;
}

acl_error_t *acl_throttle_pass(acl_db_t *db, const acl_authn_request_t *authn,
                               const char *user, int forgive, apr_pool_t *pool)
{
    acl_bucket_t pair = {
        .account = account_key(user, pool),
        .address = address_key(authn->address, pool),
    };

    if (!forgive) {
        ACL_TRY(acl_store_bucket(&pair, db, pool));
    }
    pair.trusted = authn->now + TRUSTED_DAYS * ACL_SECONDS_PER_DAY;
    return acl_store_bucket_put(db, &pair, pool);
}

acl_error_t *acl_throttle_forget(int *lifted, acl_db_t *db, const char *user,
                                 apr_pool_t *pool)
{
    return acl_store_buckets_empty(lifted, db, account_key(user, pool), NULL,
                                   pool);
}

acl_error_t *acl_throttle_lift(int *lifted, acl_store_t *store,
                               const acl_actor_t *actor, const char *user,
                               const acl_address_t *address, apr_pool_t *pool)
{
    const char *what = user ? "the account" : address_key(*address, pool);
    acl_error_t *error;
    acl_db_t *db;

    if (user) {
        ACL_TRY(acl_name_check("user", user, pool));
    }
    ACL_TRY(acl_state_write(&db, store, pool));
    error = user ? acl_throttle_forget(lifted, db, user, pool)
                 : acl_store_buckets_empty(lifted, db, NULL, what, pool);
    if (!error && *lifted) {
        error = acl_event_log_add(
            db, actor, user ? user : "",
            apr_pstrcat(pool, "lifted the throttle on ", what, NULL), pool);
    }
    return acl_state_commit(db, error, pool);
}

static acl_error_t *fill_bucket(int *wait, acl_db_t *db, acl_bucket_t bucket,
                                const acl_rate_t *rate, acl_time_t now,
                                apr_pool_t *pool)
{
    apr_time_t start = apr_time_from_sec(now);
    apr_interval_time_t window = apr_time_from_sec(rate->seconds);

    ACL_TRY(acl_store_buckets_sweep(db, now, pool));
    ACL_TRY(acl_store_bucket(&bucket, db, pool));
    bucket.drained = bucket.drained > start ? bucket.drained : start;
    bucket.drained += window / rate->count;
    if (bucket.drained > start + window) {
        *wait = (int)apr_time_sec(bucket.drained - start - window) + 1;
        return NULL;
    }
    return acl_store_bucket_put(db, &bucket, pool);
}

acl_error_t *acl_throttle_count(int *wait, const acl_authn_request_t *authn,
                                const acl_rate_t *rate, const char *user,
                                apr_pool_t *pool)
{
    const acl_bucket_t bucket = {
        .account = apr_pstrcat(pool, rate->name, ":",
                               user ? account_key(user, pool) : "", NULL),
        .address = user ? "" : address_key(authn->address, pool),
    };
    acl_db_t *db;

    *wait = 0;
    acl_store_release(authn->view);
    ACL_TRY(acl_state_write(&db, authn->accounts->store, pool));
    return acl_state_commit(
        db, fill_bucket(wait, db, bucket, rate, authn->now, pool), pool);
}

void acl_throttle_even_out(const acl_authn_request_t *authn, apr_time_t started)
{
    apr_interval_time_t least =
        apr_time_from_msec(authn->settings->failure_millis);
    apr_interval_time_t spent = apr_time_now() - started;

    if (spent >= 0 && spent < least) {
        apr_sleep(least - spent);
    }
}
