/* What people do to their own account: choosing its password through a one-time
 * link, and changing its password or its second factor. Errors are as in
 * authn/login.h, and every function may release the request's view. */
#ifndef ACL_AUTHN_OWN_ACCOUNT_H
#define ACL_AUTHN_OWN_ACCOUNT_H

#include "authn/login.h"
#include "credential/factor.h"

/* Refuses an INVITATION whose maker has lost the right to make it. It is passed
 * in because managers' rights belong to a higher layer: use
 * acl_invitation_check_maker(). */
typedef acl_error_t *acl_invitation_check_fn(acl_view_t *view,
                                             const acl_credential_t *invitation,
                                             apr_pool_t *pool);

/* Finds the INVITATION whose secret is SECRET; ACL_ERR_NOT_FOUND if it is no
 * good. Its stamp is "" unless it replaces a password. */
acl_error_t *acl_login_invitee(const acl_credential_t **invitation,
                               const acl_authn_request_t *authn,
                               const char *secret,
                               acl_invitation_check_fn *check,
                               apr_pool_t *pool);

/* Sets the password of whoever holds the invitation SECRET, uses that up and
 * logs them in. ACL_ERR_NOT_FOUND if it is no good. LOGIN->user is set once the
 * password is, even if the login then fails. */
acl_error_t *acl_login_accept(acl_login_t *login,
                              const acl_authn_request_t *authn,
                              const char *secret, const char *password,
                              acl_invitation_check_fn *check, apr_pool_t *pool);

/* ACL_ERR_FORBIDDEN if ACCOUNT is shared, so that its holders may not change
 * how it logs in. */
acl_error_t *acl_own_account_check(const acl_account_t *account,
                                   apr_pool_t *pool);

/* The remaining functions need a session that has not deferred its second
 * factor. They end all of its user's sessions, and put a new one into
 * LOGIN->cookie. Before a change of the second factor, the caller must check
 * acl_identity_is_recent(). */

acl_error_t *acl_own_password_change(acl_login_t *login,
                                     const acl_authn_request_t *authn,
                                     const char *old_password,
                                     const char *new_password,
                                     apr_pool_t *pool);

/* Sets up an authenticator, or replaces it. SECRET is from acl_factor_offer(),
 * and CODE shows that the authenticator has it. The RECOVERY_CODES are strings,
 * which cannot be shown again. */
acl_error_t *acl_own_factor_enrol(acl_login_t *login,
                                  apr_array_header_t **recovery_codes,
                                  const acl_authn_request_t *authn,
                                  const char *secret, const char *code,
                                  apr_pool_t *pool);

/* Removes the authenticator and its recovery codes. */
acl_error_t *acl_own_factor_remove(acl_login_t *login,
                                   const acl_authn_request_t *authn,
                                   apr_pool_t *pool);

/* Adds a PASSKEY whose registration has been checked: see authn/passkey.h. */
acl_error_t *acl_own_passkey_add(acl_login_t *login,
                                 const acl_authn_request_t *authn,
                                 const acl_passkey_t *passkey,
                                 apr_pool_t *pool);

acl_error_t *acl_own_passkey_remove(acl_login_t *login,
                                    const acl_authn_request_t *authn,
                                    const char *id, apr_pool_t *pool);

#endif
