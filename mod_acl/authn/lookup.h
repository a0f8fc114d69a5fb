/* From a secret to its credential, through the process's cache. */
#ifndef ACL_AUTHN_LOOKUP_H
#define ACL_AUTHN_LOOKUP_H

#include "authn/request.h"
#include "engine/evaluator.h"
#include "store/state/credentials.h"

/* A credential, made ready for use on every request. */
typedef struct acl_cached_credential_t {
    acl_credential_t credential;
    const char *subject;
    acl_scope_t scope;
    apr_array_header_t actions;
    apr_int64_t mark;   /* the revocation mark under which it was read */
    acl_time_t checked; /* when its use was last recorded, or tried to be */
    /* A revision of the policy that honours it and its second factor at any
     * time and address, or 0. The only field that changes in the cache. */
    _Atomic apr_uint64_t accepted_by;
} acl_cached_credential_t;

/* The credential of KIND whose secret is the SIZE bytes at SECRET, or NULL if
 * there is none or its time is up. Records its use now and then. */
acl_error_t *acl_lookup_stored(const acl_cached_credential_t **known,
                               const acl_authn_request_t *authn,
                               acl_credential_kind_t kind, const char *secret,
                               apr_size_t size, apr_pool_t *pool);

typedef struct acl_credential_lookup_t {
    const acl_cached_credential_t *known; /* NULL if it is no good */
    int mfa; /* it was made with the second factor that its user has */
} acl_credential_lookup_t;

/* The same, but only if the policy honours it. A session, a pending login or
 * a token also needs its account to be usable by AUTHN. */
acl_error_t *acl_lookup(acl_credential_lookup_t *found,
                        const acl_authn_request_t *authn,
                        acl_credential_kind_t kind, const char *secret,
                        apr_size_t size, apr_pool_t *pool);

/* The same for a credential's ID, which proves nothing by itself. */
acl_error_t *acl_lookup_id(acl_credential_lookup_t *found,
                           const acl_authn_request_t *authn, const char *id,
                           apr_pool_t *pool);

#endif
