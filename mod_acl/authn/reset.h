/* Requests for a link that replaces a forgotten password. */
#ifndef ACL_AUTHN_RESET_H
#define ACL_AUTHN_RESET_H

#include "authn/request.h"

typedef struct acl_reset_t {
    /* The link's secret, or NULL if no mail is to be sent. Whoever asked must
     * not be able to tell which. */
    const char *secret;
    const char *user;
    int retry_after; /* in seconds, after ACL_ERR_THROTTLED */
} acl_reset_t;

/* Fails if a link for USER's account must not be mailed to EMAIL. It is passed
 * in because rights are a higher layer's matter: see
 * acl_invitation_check_email(). */
typedef acl_error_t *acl_email_check_fn(acl_view_t *view, const char *user,
                                        const char *email, apr_pool_t *pool);

/* Makes a reset link for the account with the name or e-mail address TYPED, if
 * it is usable, is not shared, and has a password and an address that passes
 * CHECK. An account gets only a few links an hour. The only refusal is
 * ACL_ERR_THROTTLED, which depends on AUTHN's address alone. The log says why
 * no link was made. */
acl_error_t *acl_reset_request(acl_reset_t *reset,
                               const acl_authn_request_t *authn,
                               const char *typed, acl_email_check_fn *check,
                               apr_pool_t *pool);

#endif
