#include "store/state/logins.h"

#include <apr_strings.h>

#include "store/sql_builder.h"
#include "store/state/revocation.h"

acl_error_t *acl_store_bucket(acl_bucket_t *bucket, acl_db_t *db,
                              apr_pool_t *pool)
{
    const acl_value_t *row;

    ACL_TRY(acl_db_row(&row, db,
                       ACL_SQL("SELECT drained, trusted FROM throttle"
                               " WHERE account = $1 AND address = $2",
                               ACL_TEXT(bucket->account),
                               ACL_TEXT(bucket->address)),
                       pool));
    bucket->drained = row ? row[0].number : 0;
    bucket->trusted = row ? row[1].number : 0;
    return NULL;
}

acl_error_t *acl_store_bucket_put(acl_db_t *db, const acl_bucket_t *bucket,
                                  apr_pool_t *pool)
{
    acl_time_t drained = apr_time_sec(bucket->drained);

    return acl_db_run(
        NULL, db,
        ACL_SQL(
            "INSERT INTO throttle"
            " (account, address, drained, trusted, expires)"
            " VALUES ($1, $2, $3, $4, $5) ON CONFLICT (account, address)"
            " DO UPDATE SET drained = $3, trusted = $4, expires = $5",
            ACL_TEXT(bucket->account), ACL_TEXT(bucket->address),
            ACL_NUMBER(bucket->drained), ACL_NUMBER(bucket->trusted),
            ACL_NUMBER(drained > bucket->trusted ? drained : bucket->trusted)),
        pool);
}

acl_error_t *acl_store_buckets_empty(int *emptied, acl_db_t *db,
                                     const char *account, const char *address,
                                     apr_pool_t *pool)
{
    apr_int64_t changed;

    ACL_TRY(acl_db_run(&changed, db,
                       ACL_SQL(account ? "UPDATE throttle SET drained = 0"
                                         " WHERE account = $1 AND drained > $2"
                                       : "UPDATE throttle SET drained = 0"
                                         " WHERE address = $1 AND drained > $2",
                               ACL_TEXT(account ? account : address),
                               ACL_NUMBER(apr_time_now())),
                       pool));
    *emptied = changed > 0;
    return NULL;
}

acl_error_t *acl_store_buckets_sweep(acl_db_t *db, acl_time_t now,
                                     apr_pool_t *pool)
{
    return acl_db_run(
        NULL, db,
        ACL_SQL("DELETE FROM throttle WHERE expires < $1", ACL_NUMBER(now)),
        pool);
}

acl_error_t *acl_store_code_spend(int *fresh, acl_db_t *db, const char *factor,
                                  const char *code, apr_int64_t step,
                                  apr_pool_t *pool)
{
    apr_int64_t changed;

    ACL_TRY(acl_db_run(
        &changed, db,
        ACL_SQL("INSERT INTO spent_code (factor, code, step)"
                " VALUES ($1, $2, $3) ON CONFLICT (factor, code)"
                " DO UPDATE SET step = $3 WHERE spent_code.step < $3",
                ACL_TEXT(factor), ACL_TEXT(code), ACL_NUMBER(step)),
        pool));
    *fresh = changed > 0;
    return NULL;
}

acl_error_t *acl_store_codes_spent(apr_array_header_t **codes, acl_db_t *db,
                                   const char *factor, apr_pool_t *pool)
{
    return acl_db_strings(
        codes, db,
        ACL_SQL("SELECT code FROM spent_code WHERE factor = $1",
                ACL_TEXT(factor)),
        pool);
}

acl_error_t *acl_store_hash_park(acl_db_t *db, const acl_parked_hash_t *parked,
                                 apr_pool_t *pool)
{
    return acl_db_run(NULL, db,
                      ACL_SQL("INSERT INTO parked_hash (account, stamp, hash)"
                              " VALUES ($1, $2, $3) ON CONFLICT (account)"
                              " DO UPDATE SET stamp = $2, hash = $3",
                              ACL_TEXT(parked->user), ACL_TEXT(parked->stamp),
                              ACL_TEXT(parked->hash)),
                      pool);
}

acl_error_t *acl_store_hashes_unpark(apr_array_header_t **hashes, acl_db_t *db,
                                     apr_pool_t *pool)
{
    apr_array_header_t *rows;

    ACL_TRY(acl_db_rows(
        &rows, db,
        ACL_PLAIN_SQL("DELETE FROM parked_hash WHERE account IN (SELECT account"
                      " FROM parked_hash LIMIT 100)"
                      " RETURNING account, stamp, hash"),
        pool));
    *hashes = acl_array_make(pool);
    for (int i = 0; i < rows->nelts; i++) {
        const acl_value_t *row = acl_array_at(rows, i);
        acl_parked_hash_t parked = {row[0].text, row[1].text, row[2].text};

        acl_array_add(*hashes, apr_pmemdup(pool, &parked, sizeof(parked)));
    }
    return NULL;
}

acl_error_t *acl_store_key(const char **key, acl_db_t *db, const char *purpose,
                           apr_pool_t *pool)
{
    const acl_value_t *row;

    ACL_TRY(
        acl_db_row(&row, db,
                   ACL_SQL("SELECT secret FROM sealing_key WHERE purpose = $1",
                           ACL_TEXT(purpose)),
                   pool));
    *key = row ? row[0].text : NULL;
    return NULL;
}

acl_error_t *acl_store_key_offer(acl_db_t *db, const char *purpose,
                                 const char *key, apr_pool_t *pool)
{
    ACL_TRY(acl_db_run(NULL, db,
                       ACL_SQL("INSERT INTO sealing_key (purpose, secret)"
                               " VALUES ($1, $2) ON CONFLICT DO NOTHING",
                               ACL_TEXT(purpose), ACL_TEXT(key)),
                       pool));
    return acl_store_revoke(db, pool);
}
