#include "credential/password_hash.h"

#include <pthread.h>
#include <regex.h>

#include <apr_base64.h>
#include <apr_cstr.h>
#include <apr_escape.h>
#include <apr_lib.h>
#include <apr_md5.h>
#include <apr_sha1.h>
#include <apr_strings.h>
#include <sodium.h>

#include "credential/secret.h"
#include "util/name.h"

/* One of the settings that OWASP ASVS 5.0 approves for argon2id. */
#define PASSES 2
#define KIBIBYTES 19456

/* Bounds on what an imported hash may cost. */
enum { MOST_PASSES = 16, MOST_KIBIBYTES = 128 * 1024 };

#define CRYPT "[./0-9A-Za-z]"
#define BASE64 "[+/0-9A-Za-z]"
#define SALT "[^$:[:space:][:cntrl:]]"
#define ROUNDS "(rounds=[0-9]{4,6}\\$)?"

typedef int verify_fn(const char *hash, const char *password, apr_pool_t *pool);

static int verify_argon2(const char *hash, const char *password,
                         apr_pool_t *pool)
{
    (void)pool;
    return crypto_pwhash_str_verify(hash, password, strlen(password)) == 0;
}

static int verify_crypt(const char *hash, const char *password,
                        apr_pool_t *pool)
{
    (void)pool;
    return apr_password_validate(password, hash) == APR_SUCCESS;
}

/* Whether crypt's HASH depends on all of PASSWORD, and on where it ends. DES
 * reads seven bits of each of the first 8 bytes, and bcrypt reads 72 bytes. */
static int crypt_reads_all(const char *hash, const char *password)
{
    enum { DES_BYTES = 8, BCRYPT_BYTES = 72 };
    apr_size_t ascii = 0;

    if (*hash == '$' || *hash == '{') {
        return hash[1] != '2' || strlen(password) < BCRYPT_BYTES;
    }
    while (password[ascii] && apr_isascii(password[ascii])) {
        ascii++;
    }
    return !password[ascii] && ascii < DES_BYTES;
}

static int verify_hex_md5(const char *hash, const char *password,
                          apr_pool_t *pool)
{
    unsigned char digest[APR_MD5_DIGESTSIZE];

    apr_md5(digest, password, strlen(password));
    return acl_secret_equals(hash,
                             apr_pescape_hex(pool, digest, sizeof(digest), 0));
}

/* The hex SHA-1 of "password:salt", with ":salt:" after its 32nd digit. */
static int verify_split_sha1(const char *hash, const char *password,
                             apr_pool_t *pool)
{
    const char *start = strchr(hash, ':') + 1;
    const char *salt = apr_pstrmemdup(pool, start, strcspn(start, ":"));
    const char *salted = apr_pstrcat(pool, password, ":", salt, NULL);
    unsigned char digest[APR_SHA1_DIGESTSIZE];
    apr_sha1_ctx_t context;
    const char *hex;

    apr_sha1_init(&context);
    apr_sha1_update(&context, salted, (unsigned)strlen(salted));
    apr_sha1_final(digest, &context);
    hex = apr_pescape_hex(pool, digest, sizeof(digest), 0);
    return acl_secret_equals(
        hash, apr_psprintf(pool, "%.32s:%s:%s", hex, salt, hex + 32));
}

/* LDAP's forms, such as {SSHA}: in base64, the digest of the password and a
 * salt, and then that salt. */
static int verify_ldap(const char *hash, const char *password, apr_pool_t *pool)
{
    const char *encoded = strchr(hash, '}') + 1;
    apr_size_t size = strstr(hash, "512}")   ? crypto_hash_sha512_BYTES
                      : strstr(hash, "256}") ? crypto_hash_sha256_BYTES
                      : strstr(hash, "MD5}") ? APR_MD5_DIGESTSIZE
                                             : APR_SHA1_DIGESTSIZE;
    unsigned char *stored = apr_palloc(pool, strlen(encoded));
    apr_size_t stored_size =
        (apr_size_t)apr_base64_decode_binary(stored, encoded);
    apr_size_t length = strlen(password);
    unsigned char *salted = apr_palloc(pool, length + stored_size);
    unsigned char digest[crypto_hash_sha512_BYTES];
    apr_sha1_ctx_t context;

    if (stored_size < size) {
        return 0;
    }
    memcpy(mempcpy(salted, password, length), stored + size,
           stored_size - size);
    length += stored_size - size;
    if (size == crypto_hash_sha512_BYTES) {
        crypto_hash_sha512(digest, salted, length);
    }
    else if (size == crypto_hash_sha256_BYTES) {
        crypto_hash_sha256(digest, salted, length);
    }
    else if (size == APR_MD5_DIGESTSIZE) {
        apr_md5(digest, salted, length);
    }
    else {
        apr_sha1_init(&context);
        apr_sha1_update_binary(&context, salted, (unsigned)length);
        apr_sha1_final(digest, &context);
    }
    return sodium_memcmp(digest, stored, size) == 0;
}

/* HASH without the tag that an LDAP directory puts before a form of its host.
 */
static const char *untagged(const char *hash)
{
    static const char *const tags[] = {"{CRYPT}", "{crypt}", "{ARGON2}"};

    for (int i = 0; hash && i < ACL_COUNT(tags); i++) {
        if (apr_cstr_skip_prefix(hash, tags[i])) {
            return hash + strlen(tags[i]);
        }
    }
    return hash;
}

/* The allow-list. The patterns also cap each form's cost. */
static const struct {
    const char *pattern;
    verify_fn *verify;
} forms[] = {
    {"^\\$argon2id?\\$v=19\\$m=[0-9]{1,6},t=[0-9]{1,2},p=[1-8]"
     "\\$" BASE64 "{11,43}\\$" BASE64 "{22,43}$",
     verify_argon2},
    {"^\\$2[aby]\\$(0[4-9]|1[0-5])\\$" CRYPT "{53}$", verify_crypt},
    {"^\\$(apr)?1\\$" SALT "{1,8}\\$" CRYPT "{22}$", verify_crypt},
    {"^\\$5\\$" ROUNDS SALT "{1,16}\\$" CRYPT "{43}$", verify_crypt},
    {"^\\$6\\$" ROUNDS SALT "{1,16}\\$" CRYPT "{86}$", verify_crypt},
    {"^\\$y\\$j[7-9A-C][5T]\\$" CRYPT "{1,86}\\$" CRYPT "{43}$", verify_crypt},
    {"^" CRYPT "{12}[.26AEIMQUYcgkosw]$", verify_crypt},
    {"^\\{SHA}" BASE64 "{27}=$", verify_crypt},
    {"^\\{(SSHA|S?MD5|S?SHA256|S?SHA512)}" BASE64 "{22,172}={0,2}$",
     verify_ldap},
    {"^[0-9a-f]{32}$", verify_hex_md5},
    {"^[0-9a-f]{32}:[0-9A-Za-z]{1,32}:[0-9a-f]{8}$", verify_split_sha1},
};

static regex_t patterns[ACL_COUNT(forms)];
static int ready_patterns;
static pthread_once_t preparation = PTHREAD_ONCE_INIT;

/* After a failure here, the remaining forms are not recognised. */
static void prepare(void)
{
    while (sodium_init() >= 0 && ready_patterns < ACL_COUNT(forms)
           && regcomp(&patterns[ready_patterns], forms[ready_patterns].pattern,
                      REG_EXTENDED | REG_NOSUB)
                  == 0) {
        ready_patterns++;
    }
}

/* The number after NAME in a HASH that has argon2's form. */
static apr_int64_t argon2_cost(const char *hash, const char *name)
{
    return apr_atoi64(strstr(hash, name) + strlen(name));
}

/* NULL if HASH is not on the allow-list. */
static verify_fn *verifier_of(const char *hash)
{
    verify_fn *verify = NULL;

    pthread_once(&preparation, prepare);
    for (int i = 0; hash && !verify && i < ready_patterns; i++) {
        if (regexec(&patterns[i], hash, 0, NULL, 0) == 0) {
            verify = forms[i].verify;
        }
    }
    if (verify == verify_argon2
        && (argon2_cost(hash, "$m=") > MOST_KIBIBYTES
            || argon2_cost(hash, ",t=") > MOST_PASSES)) {
        return NULL;
    }
    return verify;
}

/* The parts of HASH if it is a set, each as "group:NAME=HASH"; else NULL. */
static apr_array_header_t *split_set(const char *hash, apr_pool_t *pool)
{
    return hash && apr_cstr_skip_prefix(hash, ACL_GROUP_PREFIX)
               ? apr_cstr_split(hash, " ", 0, pool)
               : NULL;
}

static const char *hash_in(const char *part)
{
    return strchr(part, '=') ? strchr(part, '=') + 1 : "";
}

acl_error_t *acl_hash_check(const char *hash, apr_pool_t *pool)
{
    const apr_array_header_t *set = split_set(hash, pool);
    int is_known = set ? set->nelts <= ACL_MAX_HASHES
                       : verifier_of(untagged(hash)) != NULL;

    for (int i = 0; set && i < set->nelts; i++) {
        is_known &= verifier_of(hash_in(acl_array_at(set, i))) != NULL;
    }
    if (is_known) {
        return NULL;
    }
    return acl_error(
        pool, ACL_ERR_INVALID,
        "the password is not a hash of a supported form and cost "
        "(argon2, bcrypt, apr1, {SHA}, {SSHA}, crypt, MD5 in hex or "
        "salted SHA-1); plain text is never accepted");
}

int acl_hash_is_current(const char *hash)
{
    return verifier_of(hash) == verify_argon2
           && apr_cstr_skip_prefix(hash, crypto_pwhash_argon2id_STRPREFIX)
           && argon2_cost(hash, "$m=") >= KIBIBYTES
           && argon2_cost(hash, ",t=") >= PASSES;
}

int acl_hash_is_upgradable(const char *hash, const char *password,
                           apr_pool_t *pool)
{
    const apr_array_header_t *set = split_set(hash, pool);
    int reads_all = 1;

    for (int i = 0; i < (set ? set->nelts : 1); i++) {
        const char *one = set ? hash_in(acl_array_at(set, i)) : untagged(hash);

        reads_all &=
            verifier_of(one) != verify_crypt || crypt_reads_all(one, password);
    }
    return reads_all && !acl_hash_is_current(hash);
}

acl_error_t *acl_hash_make(const char **hash, const char *password,
                           apr_pool_t *pool)
{
    char *made = apr_palloc(pool, crypto_pwhash_STRBYTES);

    pthread_once(&preparation, prepare);
    if (crypto_pwhash_str_alg(made, password, strlen(password), PASSES,
                              (apr_size_t)KIBIBYTES * 1024,
                              crypto_pwhash_ALG_ARGON2ID13)
        != 0) {
        return acl_error(pool, ACL_ERR_SYSTEM,
                         "there is not enough memory to hash a password");
    }
    *hash = made;
    return NULL;
}

static int verify_one(const char *hash, const char *password, apr_pool_t *pool)
{
    verify_fn *verify = verifier_of(hash);

    return verify && *password && verify(hash, password, pool);
}

int acl_hash_verify(const char **withheld_groups, const char *hash,
                    const char *password, apr_pool_t *pool)
{
    const apr_array_header_t *set = split_set(hash, pool);
    apr_array_header_t *missed = acl_array_make(pool);
    const char *discarded;

    *withheld_groups = NULL;
    if (strlen(password) > ACL_MAX_PASSWORD) {
        return 0;
    }
    for (int i = 0; set && i < set->nelts; i++) {
        const char *part = acl_array_at(set, i);

        if (!verify_one(hash_in(part), password, pool)) {
            acl_array_add(missed,
                          apr_pstrmemdup(pool, part, strcspn(part, "=")));
        }
    }
    if (set ? missed->nelts < set->nelts
            : verify_one(untagged(hash), password, pool)) {
        *withheld_groups =
            missed->nelts ? apr_array_pstrcat(pool, missed, ',') : NULL;
        return 1;
    }
    if (!*password || !acl_hash_is_current(hash)) {
        acl_hash_make(&discarded, password, pool);
    }
    return 0;
}
