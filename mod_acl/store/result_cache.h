/* A cache of the results of access checks, which threads may share. */
#ifndef ACL_STORE_RESULT_CACHE_H
#define ACL_STORE_RESULT_CACHE_H

#include "engine/access_result.h"
#include "store/store.h"

typedef struct acl_result_cache_t acl_result_cache_t;

/* Makes a cache for one store, which takes about CAPACITY bytes at most. */
acl_result_cache_t *acl_result_cache_make(apr_size_t capacity,
                                          apr_pool_t *pool);

/* Gives what acl_access_check() would, except that `valid_until` may differ.
 * *ACCESS lasts as long as POOL, and points into none of the arguments. */
acl_error_t *acl_access_check_cached(const acl_access_result_t **access,
                                     acl_result_cache_t *result_cache,
                                     acl_view_t *view,
                                     const acl_caller_t *caller,
                                     const acl_request_t *request,
                                     apr_pool_t *pool);

#endif
