/* Checks what a browser sends when it makes or uses a passkey, by the steps of
 * WebAuthn's sections 7.1 and 7.2. libfido2 reads the authenticator's data and
 * verifies the signature. No attestation is asked for or looked at.
 *
 * The caller checks that the challenge is one that it gave out, and whose the
 * passkey is. A response that is refused is ACL_ERR_CREDENTIALS, with a message
 * that is meant for the log.
 */
#ifndef ACL_CREDENTIAL_WEBAUTHN_H
#define ACL_CREDENTIAL_WEBAUTHN_H

#include "credential/factor.h"

/* COSE's numbers for the algorithms that are accepted: EdDSA, ES256, RS256. */
#define ACL_WEBAUTHN_ALGORITHMS -8, -7, -257

/* The site, as WebAuthn sees it. Both come from the configuration. */
typedef struct acl_relying_party_t {
    const char *id;     /* its host's name, or a domain above that */
    const char *origin; /* of the pages that use passkeys */
} acl_relying_party_t;

typedef struct acl_bytes_t {
    const unsigned char *data;
    apr_size_t size;
} acl_bytes_t;

typedef struct acl_webauthn_response_t {
    const char *challenge;     /* decoded, since ours are text */
    const char *credential_id; /* in base64url */
    const char *user_handle;   /* likewise; NULL if there is none */
    acl_bytes_t client_data;
    acl_bytes_t authenticator_data;
    acl_bytes_t signature; /* of an assertion */
    int algorithm;         /* of a new passkey */
} acl_webauthn_response_t;

/* Reads TEXT, which is a PublicKeyCredential as JSON, and checks that it was
 * made by a top-level page of PARTY. TYPE is "webauthn.create" or
 * "webauthn.get". */
acl_error_t *acl_webauthn_read(acl_webauthn_response_t *response,
                               const char *text, const char *type,
                               const acl_relying_party_t *party,
                               apr_pool_t *pool);

/* Checks a registration. It fills in PASSKEY, except for its `created`,
 * `user_handle` and `name`. */
acl_error_t *acl_webauthn_register(acl_passkey_t *passkey,
                                   const acl_webauthn_response_t *response,
                                   const acl_relying_party_t *party,
                                   apr_pool_t *pool);

/* Checks that PASSKEY signed RESPONSE with its user present and, if MUST_VERIFY
 * is set, verified by a PIN or a fingerprint. *COUNT is the authenticator's
 * count of signatures, or 0 if it keeps none. */
acl_error_t *acl_webauthn_verify(apr_int64_t *count,
                                 const acl_webauthn_response_t *response,
                                 const acl_passkey_t *passkey, int must_verify,
                                 apr_pool_t *pool);

#endif
