/* An account's second factor: an authenticator app, passkeys, or both.
 *
 * All of it is the secret of one FACTOR statement, so it is exported, backed up
 * and removed with its account. An authenticator alone is kept as
 * credential/totp.c describes. With passkeys, the text is
 *
 *     set:ID;totp:...;passkey:...;passkey:...
 *
 * Either way it begins with an id, which changes whenever any part does.
 */
#ifndef ACL_CREDENTIAL_FACTOR_H
#define ACL_CREDENTIAL_FACTOR_H

#include <apr_tables.h>

#include "util/time.h"

/* The fields that hold bytes are in base64url, as WebAuthn's JSON has them. */
typedef struct acl_passkey_t {
    const char *id; /* from acl_passkey_id(); it names the passkey in lists */
    int algorithm;  /* COSE's number */
    int may_be_backed_up;
    acl_time_t created;
    const char *rp_id; /* the domain that it works for */
    const char *user_handle;
    const char *credential_id;
    const char *public_key; /* in libfido2's form */
    const char *name;       /* what its owner calls it */
} acl_passkey_t;

typedef struct acl_factor_t {
    const char *authenticator;    /* "totp:...", or NULL */
    apr_array_header_t *passkeys; /* acl_passkey_t * */
} acl_factor_t;

/* Divides TEXT, which is NULL for an account without a second factor. */
acl_error_t *acl_factor_parse(acl_factor_t *factor, const char *text,
                              apr_pool_t *pool);

/* The reverse. It gives NULL if FACTOR has no parts. */
const char *acl_factor_print(const acl_factor_t *factor, apr_pool_t *pool);

/* The id of the factor TEXT, which is no secret. It is "" for NULL. */
const char *acl_factor_id(const char *text, apr_pool_t *pool);
int acl_factor_has_id(const char *text, const char *id);

const char *acl_passkey_id(const char *credential_id, apr_pool_t *pool);

#endif
