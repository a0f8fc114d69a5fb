/* Adding a passkey, and logging in with one.
 *
 * Each takes two requests. The first gets OPTIONS for the browser's
 * navigator.credentials, as JSON with bytes in base64url; the caller releases
 * them. The second brings the browser's RESPONSE, also as JSON. Its challenge
 * works once, for five minutes, and only for what it was given out for.
 * Every function may release the request's view.
 */
#ifndef ACL_AUTHN_PASSKEY_H
#define ACL_AUTHN_PASSKEY_H

#include <jansson.h>

#include "authn/login.h"
#include "credential/webauthn.h"

/* These two are for the account of AUTHN's session. The caller checks
 * acl_identity_is_recent(). LOGIN is as in authn/own_account.h. */

acl_error_t *acl_passkey_begin_adding(json_t **options,
                                      const acl_authn_request_t *authn,
                                      const acl_relying_party_t *party,
                                      apr_pool_t *pool);

acl_error_t *acl_passkey_add(acl_login_t *login,
                             const acl_authn_request_t *authn,
                             const acl_relying_party_t *party, const char *name,
                             const char *response, apr_pool_t *pool);

/* If PENDING is NULL, the passkey is the whole login, and so must verify its
 * user. Otherwise it is the second step of the login that PENDING names, as for
 * acl_second_step_find(). Either way, the session has shown a second factor. */

acl_error_t *acl_passkey_begin_login(json_t **options,
                                     const acl_authn_request_t *authn,
                                     const acl_relying_party_t *party,
                                     const char *pending, apr_pool_t *pool);

acl_error_t *acl_passkey_login(acl_login_t *login,
                               const acl_authn_request_t *authn,
                               const acl_relying_party_t *party,
                               const char *pending, const char *response,
                               apr_pool_t *pool);

#endif
