/* Starting, finding and ending the session that a browser's cookie names.
 * Every function may release the request's view. */
#ifndef ACL_AUTHN_SESSION_H
#define ACL_AUTHN_SESSION_H

#include "authn/cookie.h"
#include "authn/lookup.h"
#include "credential/account.h"

/* What a login has led to. After a success, either `cookie` or `pending` is
 * set. */
typedef struct acl_login_t {
    /* The Set-Cookie value for a new session. The session that the request
     * came with has ended. */
    const char *cookie;
    const char *trust_cookie; /* likewise for a browser that is now trusted */
    /* The password was right, and the second factor must follow. Pass this to
     * acl_login_factor(). */
    const char *pending;
    const char *user; /* whose password or factor was right */
    int retry_after;  /* in seconds, after ACL_ERR_THROTTLED */
} acl_login_t;

/* How a session is to begin. */
typedef struct acl_session_terms_t {
    acl_factor_use_t factor_use;
    int remember; /* the person asked to stay logged in */
    /* The session whose age and end the new one takes over, or NULL. */
    const acl_credential_t *continues;
    const char *withheld_groups; /* as in acl_caller_t */
} acl_session_terms_t;

/* Gives ACCOUNT, whose holder has proved who they are, a session in place of
 * the one that AUTHN came with. If that was a remembered session of the same
 * account, so is the new one. */
acl_error_t *acl_session_start(acl_login_t *login,
                               const acl_authn_request_t *authn,
                               const acl_account_t *account,
                               const acl_session_terms_t *terms,
                               apr_pool_t *pool);

/* Finds the good session that AUTHN's cookie names, if there is one. A browser
 * may send several cookies of that name, such as one from a parent domain.
 * Those that name no session are ignored. If the rest belong to different
 * users, none of them is believed. */
acl_error_t *acl_session_find(acl_credential_lookup_t *found,
                              const acl_authn_request_t *authn,
                              apr_pool_t *pool);

/* Like acl_session_find(), but it is ACL_ERR_FORBIDDEN if there is none, or if
 * its password was only one of the account's several. */
acl_error_t *acl_session_require(const acl_credential_t **session,
                                 const acl_authn_request_t *authn,
                                 apr_pool_t *pool);

/* Ends AUTHN's session, if it has one, on every host that shares it. */
acl_error_t *acl_logout(const acl_authn_request_t *authn, apr_pool_t *pool);

/* The Set-Cookie value that gives a browser the SECRET of SESSION. */
const char *acl_session_cookie(const acl_authn_request_t *authn,
                               const acl_credential_t *session,
                               const char *secret, apr_pool_t *pool);

/* A credential of KIND, not yet stored, that works only while ACCOUNT keeps
 * its present password and second factor. */
acl_credential_t *acl_session_draft(const char **secret,
                                    acl_credential_kind_t kind,
                                    const acl_authn_request_t *authn,
                                    const acl_account_t *account,
                                    apr_pool_t *pool);

/* Stores a CREDENTIAL that is too short-lived for the history to mention. */
acl_error_t *acl_credential_keep(const acl_authn_request_t *authn,
                                 const acl_credential_t *credential,
                                 apr_pool_t *pool);

/* Removes the credential ID. Of several requests that try this at once, only
 * one gets *WAS_UNUSED. */
acl_error_t *acl_credential_use_up(int *was_unused,
                                   const acl_authn_request_t *authn,
                                   const char *id, apr_pool_t *pool);

#endif
