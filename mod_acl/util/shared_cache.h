/* A bounded map from bytes to bytes, which a process shares with its forks.
 *
 * It has no lock. Entries are appended to a ring, which overwrites the oldest,
 * and a reader checks its own copy of an entry against a 64-bit checksum. So a
 * process that is killed or stopped at any moment can cost the others an entry,
 * but can neither hold them up nor give them a torn value.
 *
 * Nothing can be removed, and a later value need not win over an earlier one.
 * So a key has to include the version of whatever its value was read from.
 */
#ifndef ACL_UTIL_SHARED_CACHE_H
#define ACL_UTIL_SHARED_CACHE_H

#include <apr_pools.h>

enum { ACL_SHARED_CACHE_MOST_BYTES = 64 * 1024 }; /* of a key and its value */

typedef struct acl_shared_cache_t acl_shared_cache_t;

/* CAPACITY is a power of two, at least four times the bound above. Memory is
 * taken only as it is used, until POOL goes. NULL if the system refuses. */
acl_shared_cache_t *acl_shared_cache_make(apr_size_t capacity,
                                          apr_pool_t *pool);

/* A copy in POOL of the value under KEY, and its SIZE; or NULL. */
const void *acl_shared_cache_get(apr_size_t *size, acl_shared_cache_t *cache,
                                 const void *key, apr_size_t key_size,
                                 apr_pool_t *pool);

/* An entry that is too large is ignored. */
void acl_shared_cache_put(acl_shared_cache_t *cache, const void *key,
                          apr_size_t key_size, const void *value,
                          apr_size_t size, apr_pool_t *pool);

#endif
