/* Finds the credential that a secret belongs to, through the process's cache.
 */
#ifndef ACL_AUTHN_LOOKUP_H
#define ACL_AUTHN_LOOKUP_H

#include "authn/request.h"
#include "engine/evaluator.h"
#include "store/state/credentials.h"

/* A credential, with what each request would otherwise have to work out. */
typedef struct acl_cached_credential_t {
    acl_credential_t credential;
    const char *subject;
    acl_scope_t scope;
    apr_array_header_t actions;
    apr_int64_t mark;   /* the revocation mark under which it was read */
    acl_time_t checked; /* when its use was last recorded, or tried to be */
    /* A revision of the policy that is known to accept it, whatever the time
     * and the address; or 0. No other field changes while it is cached. */
    _Atomic apr_uint64_t accepted_by;
} acl_cached_credential_t;

/* The credential of KIND whose secret is the SIZE bytes at SECRET, or NULL if
 * there is none or its time is up. A host's cookie gives the session that it
 * stands for. The credential's use is recorded now and then. */
acl_error_t *acl_lookup_stored(const acl_cached_credential_t **known,
                               const acl_authn_request_t *authn,
                               acl_credential_kind_t kind, const char *secret,
                               apr_size_t size, apr_pool_t *pool);

typedef struct acl_credential_lookup_t {
    const acl_cached_credential_t *known; /* NULL if it is no good */
    int mfa; /* it counts as the second factor that its user has */
} acl_credential_lookup_t;

/* Like acl_lookup_stored(), but the credential must also agree with its account
 * as that is now. Except for a share link or an invitation, the account must be
 * usable at AUTHN's time and address too. */
acl_error_t *acl_lookup(acl_credential_lookup_t *found,
                        const acl_authn_request_t *authn,
                        acl_credential_kind_t kind, const char *secret,
                        apr_size_t size, apr_pool_t *pool);

/* Like acl_lookup(), by a credential's ID. An id is no secret, so the caller
 * must have other proof that the request may use it. */
acl_error_t *acl_lookup_id(acl_credential_lookup_t *found,
                           const acl_authn_request_t *authn, const char *id,
                           apr_pool_t *pool);

#endif
