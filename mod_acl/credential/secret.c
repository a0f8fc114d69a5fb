#include "credential/secret.h"

#include <apr_strings.h>
#include <sodium.h>

#define BASE64 sodium_base64_VARIANT_URLSAFE_NO_PADDING

enum { RANDOM_BYTES = 32, GROUP_SIZE = 5 };

static const char kind_letters[] = {
    [ACL_CREDENTIAL_SESSION] = 's',
    [ACL_CREDENTIAL_PENDING] = 'p',
    [ACL_CREDENTIAL_TOKEN] = 't',
    [ACL_CREDENTIAL_APPLICATION] = 'a',
    [ACL_CREDENTIAL_LINK] = 'l',
    [ACL_CREDENTIAL_INVITATION] = 'i',
    /* It must look like a session's secret, since it is sent in its place. */
    [ACL_CREDENTIAL_HOST_COOKIE] = 's',
    [ACL_CREDENTIAL_HOST_CODE] = 'h',
    [ACL_CREDENTIAL_TRUSTED_BROWSER] = 'b',
    [ACL_CREDENTIAL_CHALLENGE] = 'c',
    [ACL_CREDENTIAL_ACCESS_REQUEST] = 'r',
};

const char *acl_secret_make(acl_credential_kind_t kind, apr_pool_t *pool)
{
    unsigned char bytes[RANDOM_BYTES];

    randombytes_buf(bytes, sizeof(bytes));
    return apr_psprintf(pool, "acl%c_%s", kind_letters[kind],
                        acl_secret_encode(bytes, sizeof(bytes), pool));
}

acl_credential_kind_t acl_secret_kind(const char *text, apr_size_t size)
{
    if (size != ACL_SECRET_SIZE || memcmp(text, "acl", 3) != 0
        || text[4] != '_') {
        return 0;
    }
    for (int kind = 1; kind < ACL_COUNT(kind_letters); kind++) {
        if (text[3] == kind_letters[kind]) {
            return (acl_credential_kind_t)kind;
        }
    }
    return 0;
}

const char *acl_secret_digest(const char *text, int digits, apr_pool_t *pool)
{
    unsigned char digest[crypto_hash_sha256_BYTES];
    char *hex = apr_palloc(pool, ACL_DIGEST_SIZE + 1);

    crypto_hash_sha256(digest, (const unsigned char *)text, strlen(text));
    sodium_bin2hex(hex, ACL_DIGEST_SIZE + 1, digest, sizeof(digest));
    hex[digits] = '\0';
    return hex;
}

const char *acl_secret_readable(int groups, apr_pool_t *pool)
{
    static const char alphabet[] = "23456789abcdefghijkmnpqrstuvwxyz";
    int size = groups * (GROUP_SIZE + 1);
    char *text = apr_palloc(pool, size);

    for (int i = 0; i < size; i++) {
        text[i] = alphabet[randombytes_uniform(sizeof(alphabet) - 1)];
    }
    for (int i = GROUP_SIZE; i < size; i += GROUP_SIZE + 1) {
        text[i] = '-';
    }
    text[size - 1] = '\0';
    return text;
}

const char *acl_secret_encode(const unsigned char *bytes, apr_size_t size,
                              apr_pool_t *pool)
{
    apr_size_t room = sodium_base64_encoded_len(size, BASE64);

    return sodium_bin2base64(apr_palloc(pool, room), room, bytes, size, BASE64);
}

unsigned char *acl_secret_decode(apr_size_t *size, const char *text,
                                 apr_pool_t *pool)
{
    apr_size_t length = strlen(text);
    unsigned char *bytes = apr_palloc(pool, length + 1);

    if (sodium_base642bin(bytes, length, text, length, NULL, size, NULL, BASE64)
        != 0) {
        return NULL;
    }
    return bytes;
}

int acl_secret_equals(const char *left, const char *right)
{
    apr_size_t size = strlen(left);

    return size == strlen(right) && sodium_memcmp(left, right, size) == 0;
}
