#include "authn/directory_groups.h"

#include <apr_strings.h>

#include "authn/cache.h"
#include "store/state/directory_groups.h"
#include "store/state/revocation.h"

typedef struct cached_groups_t {
    apr_int64_t mark; /* the revocation mark under which they were read */
    char names[];
} cached_groups_t;

static acl_error_t *recall(const char **names, const acl_authn_request_t *authn,
                           const char *user, const char *source,
                           apr_pool_t *pool)
{
    const acl_authn_cache_t *cache = authn->accounts;
    const char *key =
        source ? apr_pstrcat(pool, user, "\n", source, NULL) : user;
    const cached_groups_t *cached;
    cached_groups_t *fresh;
    apr_int64_t mark;

    ACL_TRY(acl_store_revocation_mark(&mark, cache->store, pool));
    cached = acl_cache_get(cache->groups, key, strlen(key), pool);
    if (cached && cached->mark == mark) {
        *names = cached->names;
        return NULL;
    }
    acl_store_release(authn->view);
    ACL_TRY(
        acl_store_directory_groups(names, cache->store, user, source, pool));
    fresh = acl_cache_reserve(cache->groups, key, strlen(key),
                              sizeof(*fresh) + strlen(*names) + 1, pool);
    fresh->mark = mark;
    memcpy(fresh->names, *names, strlen(*names) + 1);
    acl_cache_publish(cache->groups, fresh);
    return NULL;
}

acl_error_t *acl_directory_groups_note(const acl_authn_request_t *authn,
                                       const char *user, const char *source,
                                       const apr_array_header_t *groups,
                                       apr_pool_t *pool)
{
    /* A directory may list the same groups in another order each time. */
    apr_array_header_t *sorted = apr_array_copy(pool, groups);
    const char *known;
    const char *names;

    acl_strings_sort(sorted);
    names = apr_array_pstrcat(pool, sorted, ',');
    ACL_TRY(recall(&known, authn, user, source, pool));
    if (strcmp(known, names) == 0) {
        return NULL;
    }
    acl_store_release(authn->view);
    return acl_store_directory_groups_put(authn->accounts->store, user, source,
                                          names, pool);
}

acl_error_t *acl_directory_groups_bind(acl_caller_t *caller,
                                       const acl_authn_request_t *authn,
                                       const acl_credential_t *credential,
                                       apr_pool_t *pool)
{
    const char *names;

    ACL_TRY(recall(&names, authn, credential->user, NULL, pool));
    if (credential->kind == ACL_CREDENTIAL_LINK) {
        caller->link_maker = credential->user;
        caller->link_path = credential->path;
        caller->link_maker_groups = *names ? names : NULL;
    }
    else {
        caller->last_groups = *names ? names : NULL;
    }
    return NULL;
}
