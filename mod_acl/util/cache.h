/* A thread-safe map from bytes to immutable blocks, with a bound on its memory.
 * When it is full, it drops what has not been used lately. */
#ifndef ACL_UTIL_CACHE_H
#define ACL_UTIL_CACHE_H

#include "util/error.h"

typedef struct acl_cache_t acl_cache_t;

acl_cache_t *acl_cache_make(apr_size_t capacity, apr_pool_t *pool);

/* The block under KEY, or NULL. It stays valid as long as POOL, whatever
 * happens to the cache. Keys may be secret: bytes are compared only after a
 * randomly seeded 64-bit hash has matched, so timing tells nothing. */
const void *acl_cache_get(acl_cache_t *cache, const void *key,
                          apr_size_t key_size, apr_pool_t *pool);

/* SIZE uninitialised bytes for KEY, valid as long as POOL and not yet in the
 * cache. Fill them, then publish them. */
void *acl_cache_reserve(const acl_cache_t *cache, const void *key,
                        apr_size_t key_size, apr_size_t size, apr_pool_t *pool);

/* Puts the reserved BLOCK in place of any other under its key. */
void acl_cache_publish(acl_cache_t *cache, void *block);

void acl_cache_remove(acl_cache_t *cache, const void *key, apr_size_t key_size);
void acl_cache_clear(acl_cache_t *cache);

#endif
