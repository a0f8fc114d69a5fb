/* A quick 64-bit hash with a secret seed, so that a visitor can neither predict
 * it nor choose inputs that collide. It is not a cryptographic hash. */
#ifndef ACL_UTIL_HASH_H
#define ACL_UTIL_HASH_H

#include <string.h>

#include <apr.h>

/* Fill it with random bytes. */
typedef struct acl_hash_seed_t {
    apr_uint64_t words[2];
} acl_hash_seed_t;

static inline apr_uint64_t acl_hash_mix(apr_uint64_t left, apr_uint64_t right)
{
#ifdef __SIZEOF_INT128__
    __uint128_t product = (__uint128_t)left * right;

    return (apr_uint64_t)product ^ (apr_uint64_t)(product >> 64);
#else
    apr_uint64_t product = left * (right | 1);

    return product ^ (product >> 32);
#endif
}

static inline apr_uint64_t acl_hash(const acl_hash_seed_t *seed,
                                    const void *data, apr_size_t size)
{
    const unsigned char *bytes = data;
    apr_uint64_t hash = seed->words[0] ^ size;
    apr_uint64_t word = 0;

    if (size >= sizeof(word)) {
        for (apr_size_t at = 0; at + sizeof(word) < size; at += sizeof(word)) {
            memcpy(&word, bytes + at, sizeof(word));
            hash = acl_hash_mix(hash ^ word, seed->words[1]);
        }
        memcpy(&word, bytes + size - sizeof(word), sizeof(word));
    }
    else {
        while (size > 0) {
            word = word << 8 | bytes[--size];
        }
    }
    return acl_hash_mix(acl_hash_mix(hash ^ word, seed->words[1]),
                        seed->words[0] | 1);
}

#endif
