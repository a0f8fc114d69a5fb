/* An APR hash as a set of strings. */
#ifndef ACL_UTIL_SET_H
#define ACL_UTIL_SET_H

#include <apr_hash.h>
#include <apr_strings.h>

static inline int acl_set_has(apr_hash_t *set, const char *string)
{
    return apr_hash_get(set, string, APR_HASH_KEY_STRING) != NULL;
}

/* Adds a copy of STRING, in the set's own pool. Returns whether it is new. */
static inline int acl_set_add(apr_hash_t *set, const char *string)
{
    if (acl_set_has(set, string)) {
        return 0;
    }
    string = apr_pstrdup(apr_hash_pool_get(set), string);
    apr_hash_set(set, string, APR_HASH_KEY_STRING, string);
    return 1;
}

#endif
