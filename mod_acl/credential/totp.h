/* The second factor: time-based codes (RFC 6238) and recovery codes. Nothing
 * here checks who may. */
#ifndef ACL_CREDENTIAL_TOTP_H
#define ACL_CREDENTIAL_TOTP_H

#include "credential/factor.h"
#include "store/store.h"

/* A secret is 160 bits in base32. */
#define ACL_FACTOR_ALPHABET "ABCDEFGHIJKLMNOPQRSTUVWXYZ234567"
enum { ACL_FACTOR_SECRET_SIZE = 32 };

/* What to show someone who sets up an authenticator. Nothing is stored. */
typedef struct acl_factor_offer_t {
    const char *secret; /* base32 */
    const char *uri;    /* otpauth: */
    const char *qr_svg; /* URI as an SVG document */
} acl_factor_offer_t;

/* SITE is the name under which the authenticator lists the account. SECRET is
 * NULL for a new one, or else the secret of an offer that is shown again. */
acl_error_t *acl_factor_offer(acl_factor_offer_t *offer, const char *site,
                              const char *user, const char *secret,
                              apr_pool_t *pool);

/* The `authenticator` of an acl_factor_t for the offered SECRET, and its new
 * RECOVERY_CODES (strings). */
acl_error_t *acl_factor_make(const char **factor,
                             apr_array_header_t **recovery_codes,
                             const char *secret, apr_pool_t *pool);

/* Refuses a FACTOR that mod_acl cannot have made. */
acl_error_t *acl_factor_check(const char *factor, apr_pool_t *pool);

/* How many of FACTOR's recovery codes have not been used. */
acl_error_t *acl_factor_codes_left(int *count, acl_store_t *store,
                                   const char *factor, apr_pool_t *pool);

struct acl_db_t;

/* Whether CODE is one of FACTOR's at NOW and was never used. If so, the write
 * transaction DB on the state part uses it up. */
acl_error_t *acl_factor_spend(int *accepted, struct acl_db_t *db,
                              const char *factor, const char *code,
                              acl_time_t now, apr_pool_t *pool);

#endif
