/* Logging in: the password, and then perhaps the second factor.
 *
 * A wrong name, password or code is ACL_ERR_CREDENTIALS, and too many of them
 * are ACL_ERR_THROTTLED. Every function may release the request's view.
 */
#ifndef ACL_AUTHN_LOGIN_H
#define ACL_AUTHN_LOGIN_H

#include "authn/identify.h"
#include "authn/session.h"

/* USER is what the person typed: see acl_login_name(). */
acl_error_t *acl_login(acl_login_t *login, const acl_authn_request_t *authn,
                       const char *user, const char *password,
                       apr_pool_t *pool);

/* The user whom TYPED stands for. That is TYPED itself, unless it is no
 * account's name and is the e-mail address of exactly one account. */
acl_error_t *acl_login_name(const char **user, const acl_authn_request_t *authn,
                            const char *typed, apr_pool_t *pool);

/* Starts ACCOUNT's session or, if it has a second factor, a pending login. This
 * is for a person who has just given or chosen the password. */
acl_error_t *acl_login_in_full(acl_login_t *login,
                               const acl_authn_request_t *authn,
                               const acl_account_t *account, apr_pool_t *pool);

/* A login that waits for its second factor. */
typedef struct acl_second_step_t {
    const acl_credential_t *first_step; /* a pending login, or a session */
    acl_account_t account;              /* it has a second factor */
} acl_second_step_t;

/* Finds the login that PENDING names. If PENDING is "", it is AUTHN's own
 * session, which must have deferred its second factor. ACL_ERR_NOT_FOUND if
 * there is no such login, or no longer. */
acl_error_t *acl_second_step_find(acl_second_step_t *step,
                                  const acl_authn_request_t *authn,
                                  const char *pending, apr_pool_t *pool);

/* Starts the session of STEP, whose second factor the caller has verified. */
acl_error_t *acl_second_step_finish(acl_login_t *login,
                                    const acl_authn_request_t *authn,
                                    const acl_second_step_t *step,
                                    apr_pool_t *pool);

/* The whole second step, with a CODE from the authenticator or a recovery code.
 * PENDING is as for acl_second_step_find(). */
acl_error_t *acl_login_code(acl_login_t *login,
                            const acl_authn_request_t *authn,
                            const char *pending, const char *code,
                            apr_pool_t *pool);

#endif
