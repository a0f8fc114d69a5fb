/* An authenticator is stored as "totp:ID:SECRET:DIGEST,DIGEST...", with a
 * digest for each recovery code. */
#include "credential/totp.h"

#include <stdlib.h>

#include <apr_cstr.h>
#include <apr_strings.h>
#include <liboath/oath.h>

#include "credential/secret.h"
#include "credential/transaction.h"
#include "store/state/logins.h"
#include "util/name.h"

#define SCHEME "totp"

enum {
    CODE_DIGITS = 6,
    STEP_SECONDS = 30,
    STEPS_OF_DRIFT = 1,
    RECOVERY_CODES = 10,
    RECOVERY_GROUPS = 5, /* 125 bits: a fast digest is enough */
    RECOVERY_DIGEST_SIZE = 32
};

typedef struct authenticator_t {
    const char *id;
    const char *secret;
    apr_array_header_t *recovery_digests;
} authenticator_t;

static int is_secret(const char *secret)
{
    return strlen(secret) == ACL_FACTOR_SECRET_SIZE
           && strspn(secret, ACL_FACTOR_ALPHABET) == ACL_FACTOR_SECRET_SIZE;
}

/* Reads the authenticator out of the whole second factor TEXT. If that has only
 * passkeys, there is no secret and there are no recovery codes. */
static acl_error_t *parse(authenticator_t *factor, const char *text,
                          apr_pool_t *pool)
{
    apr_array_header_t *parts;
    acl_factor_t whole;

    ACL_TRY(acl_factor_parse(&whole, text, pool));
    if (!whole.authenticator) {
        *factor = (authenticator_t){"", NULL, acl_array_make(pool)};
        return NULL;
    }
    parts = apr_cstr_split(whole.authenticator, ":", 0, pool);
    if (parts->nelts != 4 || !is_secret(acl_array_at(parts, 2))
        || !acl_factor_has_id(whole.authenticator, acl_array_at(parts, 1))) {
        return acl_error(pool, ACL_ERR_INVALID,
                         "the second factor is not one that mod_acl made");
    }
    factor->id = acl_array_at(parts, 1);
    factor->secret = acl_array_at(parts, 2);
    factor->recovery_digests =
        apr_cstr_split(acl_array_at(parts, 3), ",", 0, pool);
    return NULL;
}

/* CODE without what people and authenticators put in for legibility. */
static const char *bare_code(const char *code, apr_pool_t *pool)
{
    return apr_array_pstrcat(
        pool, apr_cstr_split(acl_name_fold(code, pool), "- \t", 0, pool), 0);
}

static const char *recovery_digest(const char *code, apr_pool_t *pool)
{
    return acl_secret_digest(bare_code(code, pool), RECOVERY_DIGEST_SIZE, pool);
}

acl_error_t *acl_factor_make(const char **factor,
                             apr_array_header_t **recovery_codes,
                             const char *secret, apr_pool_t *pool)
{
    apr_array_header_t *digests = acl_array_make(pool);

    if (!is_secret(secret)) {
        return acl_error(pool, ACL_ERR_INVALID,
                         "the secret is not %d letters of base32",
                         ACL_FACTOR_SECRET_SIZE);
    }
    *recovery_codes = acl_array_make(pool);
    for (int i = 0; i < RECOVERY_CODES; i++) {
        const char *code = acl_secret_readable(RECOVERY_GROUPS, pool);

        acl_array_add(*recovery_codes, code);
        acl_array_add(digests, recovery_digest(code, pool));
    }
    *factor = apr_psprintf(pool, SCHEME ":%s:%s:%s",
                           acl_secret_digest(secret, ACL_ID_SIZE, pool), secret,
                           apr_array_pstrcat(pool, digests, ','));
    return NULL;
}

acl_error_t *acl_factor_check(const char *factor, apr_pool_t *pool)
{
    authenticator_t parsed;

    return parse(&parsed, factor, pool);
}

acl_error_t *acl_factor_codes_left(int *count, acl_store_t *store,
                                   const char *factor, apr_pool_t *pool)
{
    apr_array_header_t *spent;
    authenticator_t parsed;
    acl_db_t *db;

    ACL_TRY(parse(&parsed, factor, pool));
    ACL_TRY(acl_state_read(&db, store, pool));
    ACL_TRY(
        acl_state_end(db, acl_store_codes_spent(&spent, db, parsed.id, pool)));
    *count = 0;
    for (int i = 0; i < parsed.recovery_digests->nelts; i++) {
        *count +=
            !acl_array_has(spent, acl_array_at(parsed.recovery_digests, i));
    }
    return NULL;
}

/* The time step near NOW at which SECRET gives CODE, or 0. */
static apr_int64_t step_of(const char *secret, const char *code, acl_time_t now)
{
    uint64_t step = 0;
    char *key = NULL;
    size_t size;

    if (oath_init() != OATH_OK
        || oath_base32_decode(secret, strlen(secret), &key, &size) != OATH_OK
        || oath_totp_validate4(key, size, now, STEP_SECONDS, 0, STEPS_OF_DRIFT,
                               NULL, &step, 0, code)
               < 0) {
        step = 0;
    }
    free(key);
    return (apr_int64_t)step;
}

acl_error_t *acl_factor_spend(int *accepted, acl_db_t *db, const char *factor,
                              const char *code, acl_time_t now,
                              apr_pool_t *pool)
{
    const char *bare = bare_code(code, pool);
    const char *used = SCHEME;
    apr_int64_t step;
    authenticator_t parsed;

    *accepted = 0;
    ACL_TRY(parse(&parsed, factor, pool));
    if (parsed.secret && strlen(bare) == CODE_DIGITS) {
        step = step_of(parsed.secret, bare, now);
    }
    else {
        used = recovery_digest(code, pool);
        step = acl_array_has(parsed.recovery_digests, used);
    }
    return step
               ? acl_store_code_spend(accepted, db, parsed.id, used, step, pool)
               : NULL;
}
