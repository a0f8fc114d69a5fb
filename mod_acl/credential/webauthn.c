#include "credential/webauthn.h"

#include <apr_strings.h>
#include <fido.h>
#include <fido/eddsa.h>
#include <fido/es256.h>
#include <fido/rs256.h>
#include <jansson.h>
#include <sodium.h>

#include "credential/secret.h"
#include "util/array.h"
#include "util/library.h"

/* clang-format off */
#define FIDO_FUNCTIONS(X)                                                      \
    X(eddsa_pk_free) X(eddsa_pk_from_ptr) X(eddsa_pk_new)                      \
    X(es256_pk_free) X(es256_pk_from_ptr) X(es256_pk_new)                      \
    X(rs256_pk_free) X(rs256_pk_from_ptr) X(rs256_pk_new)                      \
    X(fido_assert_free) X(fido_assert_new) X(fido_assert_set_authdata_raw)     \
    X(fido_assert_set_clientdata) X(fido_assert_set_count)                     \
    X(fido_assert_set_rp) X(fido_assert_set_sig) X(fido_assert_sigcount)       \
    X(fido_assert_verify) X(fido_cred_free) X(fido_cred_id_len)                \
    X(fido_cred_id_ptr) X(fido_cred_new) X(fido_cred_pubkey_len)               \
    X(fido_cred_pubkey_ptr) X(fido_cred_set_authdata_raw)                      \
    X(fido_cred_set_type) X(fido_strerr)
/* clang-format on */

ACL_LIBRARY_TYPE(fido_functions_t, FIDO_FUNCTIONS);
static ACL_LIBRARY(fido_functions_t, fido, "libfido2.so.1", FIDO_FUNCTIONS);

enum {
    MAX_RESPONSE = 32768,
    MAX_CREDENTIAL_ID = 1023,
    /* The authenticator's data begins with the digest of the RP ID, which the
     * flags follow. */
    FLAGS_AT = crypto_hash_sha256_BYTES,
    USER_PRESENT = 0x01,
    USER_VERIFIED = 0x04,
    MAY_BE_BACKED_UP = 0x08,
    IS_BACKED_UP = 0x10
};

static acl_error_t *refuse(const char *why, apr_pool_t *pool)
{
    return acl_error(pool, ACL_ERR_CREDENTIALS, "%s", why);
}

/* Reading the JSON */

static const char *text_of(const json_t *object, const char *name,
                           apr_pool_t *pool)
{
    return apr_pstrdup(pool, json_string_value(json_object_get(object, name)));
}

/* No data if the member is missing or is not base64url. */
static acl_bytes_t bytes_of(const json_t *object, const char *name,
                            apr_pool_t *pool)
{
    const char *text = text_of(object, name, pool);
    acl_bytes_t bytes = {0};

    if (text) {
        bytes.data = acl_secret_decode(&bytes.size, text, pool);
    }
    return bytes.data ? bytes : (acl_bytes_t){0};
}

static acl_error_t *check_client_data(acl_webauthn_response_t *response,
                                      const json_t *data, const char *type,
                                      const char *origin, apr_pool_t *pool)
{
    acl_bytes_t challenge = bytes_of(data, "challenge", pool);
    const char *claimed = text_of(data, "origin", pool);

    if (!challenge.data || !claimed
        || !acl_strings_equal(text_of(data, "type", pool), type)) {
        return refuse("the client data is not of the right type", pool);
    }
    if (strcmp(claimed, origin) != 0) {
        return acl_error(pool, ACL_ERR_CREDENTIALS,
                         "the page's origin is %.200s, but the ServerName "
                         "makes it %s",
                         claimed, origin);
    }
    if (json_is_true(json_object_get(data, "crossOrigin"))
        || json_object_get(data, "topOrigin")) {
        return refuse("the page is in a frame of another site", pool);
    }
    response->challenge =
        apr_pstrmemdup(pool, (const char *)challenge.data, challenge.size);
    return NULL;
}

acl_error_t *acl_webauthn_read(acl_webauthn_response_t *response,
                               const char *text, const char *type,
                               const acl_relying_party_t *party,
                               apr_pool_t *pool)
{
    json_t *json = strlen(text) <= MAX_RESPONSE
                       ? json_loads(text, JSON_REJECT_DUPLICATES, NULL)
                       : NULL;
    const json_t *inner = json_object_get(json, "response");
    const char *handle = text_of(inner, "userHandle", pool);
    acl_error_t *error;

    *response = (acl_webauthn_response_t){
        .credential_id = text_of(json, "id", pool),
        .user_handle = handle && *handle ? handle : NULL,
        .client_data = bytes_of(inner, "clientDataJSON", pool),
        .authenticator_data = bytes_of(inner, "authenticatorData", pool),
        .signature = bytes_of(inner, "signature", pool),
        .algorithm = (int)json_integer_value(
            json_object_get(inner, "publicKeyAlgorithm")),
    };
    json_decref(json);
    if (!response->credential_id || !response->client_data.data
        || response->authenticator_data.size <= FLAGS_AT) {
        return refuse("the response is malformed", pool);
    }
    json = json_loadb((const char *)response->client_data.data,
                      response->client_data.size, JSON_REJECT_DUPLICATES, NULL);
    error = check_client_data(response, json, type, party->origin, pool);
    json_decref(json);
    return error;
}

/* What both ceremonies check */

static int has_flag(const acl_webauthn_response_t *response, int flag)
{
    return (response->authenticator_data.data[FLAGS_AT] & flag) != 0;
}

static acl_error_t *check_authenticator(const acl_webauthn_response_t *response,
                                        const char *rp_id, apr_pool_t *pool)
{
    unsigned char digest[crypto_hash_sha256_BYTES];

    crypto_hash_sha256(digest, (const unsigned char *)rp_id, strlen(rp_id));
    if (memcmp(digest, response->authenticator_data.data, FLAGS_AT) != 0) {
        return refuse("the passkey is for another domain", pool);
    }
    if (!has_flag(response, USER_PRESENT)) {
        return refuse("the user was not present", pool);
    }
    if (has_flag(response, IS_BACKED_UP)
        && !has_flag(response, MAY_BE_BACKED_UP)) {
        return refuse("the flags contradict each other", pool);
    }
    return acl_library_load(&fido.library, pool);
}

/* libfido2 has a type for each algorithm's keys. Only one of these is set. */
typedef struct public_key_t {
    eddsa_pk_t *eddsa;
    es256_pk_t *es256;
    rs256_pk_t *rs256;
} public_key_t;

/* Returns the key for fido_assert_verify(), or NULL if PASSKEY's is no good. */
static const void *load_key(public_key_t *key, const acl_passkey_t *passkey,
                            apr_pool_t *pool)
{
    apr_size_t size;
    const void *bytes = acl_secret_decode(&size, passkey->public_key, pool);

    *key = (public_key_t){0};
    if (!bytes) {
        return NULL;
    }
    if (passkey->algorithm == COSE_EDDSA && (key->eddsa = fido.eddsa_pk_new())
        && fido.eddsa_pk_from_ptr(key->eddsa, bytes, size) == FIDO_OK) {
        return key->eddsa;
    }
    if (passkey->algorithm == COSE_ES256 && (key->es256 = fido.es256_pk_new())
        && fido.es256_pk_from_ptr(key->es256, bytes, size) == FIDO_OK) {
        return key->es256;
    }
    if (passkey->algorithm == COSE_RS256 && (key->rs256 = fido.rs256_pk_new())
        && fido.rs256_pk_from_ptr(key->rs256, bytes, size) == FIDO_OK) {
        return key->rs256;
    }
    return NULL;
}

static void free_key(public_key_t *key)
{
    fido.eddsa_pk_free(&key->eddsa);
    fido.es256_pk_free(&key->es256);
    fido.rs256_pk_free(&key->rs256);
}

/* Registration */

static acl_error_t *read_new_key(acl_passkey_t *passkey, fido_cred_t *made,
                                 const acl_webauthn_response_t *response,
                                 apr_pool_t *pool)
{
    const acl_bytes_t *data = &response->authenticator_data;
    public_key_t key;
    int is_usable;

    /* libfido2 checks that the key is of the algorithm that is claimed. */
    if (fido.fido_cred_set_type(made, response->algorithm) != FIDO_OK
        || fido.fido_cred_set_authdata_raw(made, data->data, data->size)
               != FIDO_OK
        || fido.fido_cred_id_len(made) == 0
        || fido.fido_cred_id_len(made) > MAX_CREDENTIAL_ID) {
        return refuse("the authenticator's data holds no usable key", pool);
    }
    passkey->credential_id = acl_secret_encode(
        fido.fido_cred_id_ptr(made), fido.fido_cred_id_len(made), pool);
    passkey->id = acl_passkey_id(passkey->credential_id, pool);
    passkey->public_key = acl_secret_encode(
        fido.fido_cred_pubkey_ptr(made), fido.fido_cred_pubkey_len(made), pool);
    is_usable = load_key(&key, passkey, pool) != NULL;
    free_key(&key);
    if (!is_usable
        || strcmp(passkey->credential_id, response->credential_id) != 0) {
        return refuse("the authenticator's data holds no usable key", pool);
    }
    return NULL;
}

acl_error_t *acl_webauthn_register(acl_passkey_t *passkey,
                                   const acl_webauthn_response_t *response,
                                   const acl_relying_party_t *party,
                                   apr_pool_t *pool)
{
    acl_error_t *error;
    fido_cred_t *made;

    ACL_TRY(check_authenticator(response, party->id, pool));
    *passkey = (acl_passkey_t){
        .algorithm = response->algorithm,
        .may_be_backed_up = has_flag(response, MAY_BE_BACKED_UP),
        .rp_id = party->id,
    };
    made = fido.fido_cred_new();
    if (!made) {
        return acl_error(pool, ACL_ERR_SYSTEM, "out of memory for a passkey");
    }
    error = read_new_key(passkey, made, response, pool);
    fido.fido_cred_free(&made);
    return error;
}

/* Assertion */

/* Returns libfido2's result. */
static int check_signature(fido_assert_t *assertion,
                           const acl_webauthn_response_t *response,
                           const acl_passkey_t *passkey, const void *key)
{
    const acl_bytes_t *client = &response->client_data;
    const acl_bytes_t *data = &response->authenticator_data;
    const acl_bytes_t *signature = &response->signature;

    if (fido.fido_assert_set_count(assertion, 1)
        || fido.fido_assert_set_rp(assertion, passkey->rp_id)
        || fido.fido_assert_set_clientdata(assertion, client->data,
                                           client->size)
        || fido.fido_assert_set_authdata_raw(assertion, 0, data->data,
                                             data->size)
        || fido.fido_assert_set_sig(assertion, 0, signature->data,
                                    signature->size)) {
        return FIDO_ERR_INVALID_ARGUMENT;
    }
    return fido.fido_assert_verify(assertion, 0, passkey->algorithm, key);
}

acl_error_t *acl_webauthn_verify(apr_int64_t *count,
                                 const acl_webauthn_response_t *response,
                                 const acl_passkey_t *passkey, int must_verify,
                                 apr_pool_t *pool)
{
    fido_assert_t *assertion;
    public_key_t key;
    int result;

    ACL_TRY(check_authenticator(response, passkey->rp_id, pool));
    if (must_verify && !has_flag(response, USER_VERIFIED)) {
        return refuse("the authenticator did not verify its user", pool);
    }
    if (has_flag(response, MAY_BE_BACKED_UP) != passkey->may_be_backed_up) {
        return refuse("the flags are not those of this passkey", pool);
    }
    assertion = fido.fido_assert_new();
    if (!assertion) {
        return acl_error(pool, ACL_ERR_SYSTEM, "out of memory for a passkey");
    }
    result = check_signature(assertion, response, passkey,
                             load_key(&key, passkey, pool));
    *count = fido.fido_assert_sigcount(assertion, 0);
    free_key(&key);
    fido.fido_assert_free(&assertion);
    return result == FIDO_OK ? NULL
                             : acl_error(pool, ACL_ERR_CREDENTIALS,
                                         "the signature is wrong: %s",
                                         fido.fido_strerr(result));
}
