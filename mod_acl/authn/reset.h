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

/* Makes a reset link for the account with the name or e-mail address TYPED, if
 * it is usable, is not shared, and has a password and an address. An account
 * gets only a few links an hour. The only refusal is ACL_ERR_THROTTLED, which
 * depends on AUTHN's address alone. The log says why no link was made. */
acl_error_t *acl_reset_request(acl_reset_t *reset,
                               const acl_authn_request_t *authn,
                               const char *typed, apr_pool_t *pool);

#endif
