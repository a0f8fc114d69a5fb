/* What logins keep in the state part besides credentials: failures, used
 * codes, hashes that wait for the policy, and keys. Each DB is a transaction
 * on that part. */
#ifndef ACL_STORE_STATE_LOGINS_H
#define ACL_STORE_STATE_LOGINS_H

#include "store/store.h"

struct acl_db_t;

/* Failed logins of one account from one address; "" stands for any. */
typedef struct acl_bucket_t {
    const char *account;
    const char *address;
    apr_time_t drained; /* when the last failure will have been forgotten */
    acl_time_t trusted; /* until when a good login from there is remembered */
} acl_bucket_t;

/* Fills in BUCKET's times: zero if nothing is kept. */
acl_error_t *acl_store_bucket(acl_bucket_t *bucket, struct acl_db_t *db,
                              apr_pool_t *pool);

acl_error_t *acl_store_bucket_put(struct acl_db_t *db,
                                  const acl_bucket_t *bucket, apr_pool_t *pool);

/* Empties the buckets of ACCOUNT, or else of ADDRESS; the other is NULL. */
acl_error_t *acl_store_buckets_empty(int *emptied, struct acl_db_t *db,
                                     const char *account, const char *address,
                                     apr_pool_t *pool);

/* Forgets the buckets that are neither filled nor trusted at NOW. */
acl_error_t *acl_store_buckets_sweep(struct acl_db_t *db, acl_time_t now,
                                     apr_pool_t *pool);

/* Records that FACTOR's CODE was used at STEP. *FRESH is false if it had been
 * used at that step or a later one. */
acl_error_t *acl_store_code_spend(int *fresh, struct acl_db_t *db,
                                  const char *factor, const char *code,
                                  apr_int64_t step, apr_pool_t *pool);

/* The used codes (strings) of FACTOR. */
acl_error_t *acl_store_codes_spent(apr_array_header_t **codes,
                                   struct acl_db_t *db, const char *factor,
                                   apr_pool_t *pool);

/* A stronger hash of the password that has STAMP. */
typedef struct acl_parked_hash_t {
    const char *user; /* folded */
    const char *stamp;
    const char *hash;
} acl_parked_hash_t;

acl_error_t *acl_store_hash_park(struct acl_db_t *db,
                                 const acl_parked_hash_t *parked,
                                 apr_pool_t *pool);

/* Removes some parked hashes (acl_parked_hash_t *); none once all are gone. */
acl_error_t *acl_store_hashes_unpark(apr_array_header_t **hashes,
                                     struct acl_db_t *db, apr_pool_t *pool);

/* The key for PURPOSE, or NULL. */
acl_error_t *acl_store_key(const char **key, struct acl_db_t *db,
                           const char *purpose, apr_pool_t *pool);

/* Keeps KEY unless PURPOSE has one, and changes the revocation mark. */
acl_error_t *acl_store_key_offer(struct acl_db_t *db, const char *purpose,
                                 const char *key, apr_pool_t *pool);

#endif
