/* One guess at a password or a code, under the throttle. Every way of giving
 * either goes through here. */
#ifndef ACL_AUTHN_ATTEMPT_H
#define ACL_AUTHN_ATTEMPT_H

#include "authn/request.h"
#include "credential/account.h"
#include "credential/transaction.h"

typedef struct acl_attempt_t {
    const acl_authn_request_t *authn;
    const char *user;      /* as given */
    int must_suffice;      /* no second step can follow the password */
    acl_account_t account; /* set by a right password */
    int retry_after;       /* set with ACL_ERR_THROTTLED */
} acl_attempt_t;

/* Whatever is wrong with the name, the password or the account, the failure
 * reads and takes the same; only the log tells. Releases the visit's view. */
acl_error_t *acl_attempt_password(acl_attempt_t *attempt, const char *password,
                                  apr_pool_t *pool);

/* Uses up CODE of the second FACTOR. */
acl_error_t *acl_attempt_code(acl_attempt_t *attempt, const char *factor,
                              const char *code, apr_pool_t *pool);

#endif
