/* Logging in and out, and what people do to their own account.
 *
 * A wrong name, password or code is ACL_ERR_CREDENTIALS, and too many of them
 * ACL_ERR_THROTTLED. Every function may release the visit's view.
 */
#ifndef ACL_AUTHN_LOGIN_H
#define ACL_AUTHN_LOGIN_H

#include "authn/identify.h"
#include "store/state/credentials.h"

/* After a success exactly one of COOKIE and PENDING is set. */
typedef struct acl_login_t {
    /* For Set-Cookie: a new session. The one that the visit had has ended. */
    const char *cookie;
    /* The password was right: acl_login_code() takes this and a code. */
    const char *pending;
    int retry_after; /* seconds, after ACL_ERR_THROTTLED */
} acl_login_t;

acl_error_t *acl_login(acl_login_t *login, const acl_authn_request_t *authn,
                       const char *user, const char *password,
                       apr_pool_t *pool);

/* The second step. CODE is from the authenticator, or a recovery code.
 * ACL_ERR_NOT_FOUND if PENDING has run out. */
acl_error_t *acl_login_code(acl_login_t *login,
                            const acl_authn_request_t *authn,
                            const char *pending, const char *code,
                            apr_pool_t *pool);

/* Ends AUTHN's session, if it has one. */
acl_error_t *acl_logout(const acl_authn_request_t *authn, apr_pool_t *pool);

/* The INVITATION whose secret is SECRET; ACL_ERR_NOT_FOUND if it is no good.
 * Its stamp is "" unless it resets a password. */
acl_error_t *acl_login_invitee(const acl_credential_t **invitation,
                               const acl_authn_request_t *authn,
                               const char *secret, apr_pool_t *pool);

/* Sets the password of whoever holds the invitation SECRET, uses that up and
 * logs them in. ACL_ERR_NOT_FOUND if it is no good. */
acl_error_t *acl_login_accept(acl_login_t *login,
                              const acl_authn_request_t *authn,
                              const char *secret, const char *password,
                              apr_pool_t *pool);

/* The rest need a session, end all of its user's sessions, and give the visit
 * a new one in LOGIN->cookie. */

acl_error_t *acl_own_password_change(acl_login_t *login,
                                     const acl_authn_request_t *authn,
                                     const char *old_password,
                                     const char *new_password,
                                     apr_pool_t *pool);

/* Turns the second factor on, or replaces it. SECRET is from
 * acl_factor_offer(), and CODE shows that the authenticator has it. The caller
 * checks acl_identity_is_recent(). RECOVERY_CODES are strings, shown once. */
acl_error_t *acl_own_factor_enrol(acl_login_t *login,
                                  apr_array_header_t **recovery_codes,
                                  const acl_authn_request_t *authn,
                                  const char *secret, const char *code,
                                  apr_pool_t *pool);

/* The caller checks acl_identity_is_recent(). */
acl_error_t *acl_own_factor_remove(acl_login_t *login,
                                   const acl_authn_request_t *authn,
                                   apr_pool_t *pool);

#endif
