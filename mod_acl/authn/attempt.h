/* Checks one password or one code, subject to the throttle. Every way of giving
 * either goes through here. */
#ifndef ACL_AUTHN_ATTEMPT_H
#define ACL_AUTHN_ATTEMPT_H

#include "authn/request.h"
#include "credential/account.h"
#include "credential/transaction.h"

typedef struct acl_attempt_t {
    const acl_authn_request_t *authn;
    const char *user;            /* as given */
    int must_suffice;            /* no second step can follow the password */
    acl_account_t account;       /* set by a right password */
    const char *withheld_groups; /* likewise: see acl_hash_verify() */
    int retry_after;             /* set with ACL_ERR_THROTTLED */
} acl_attempt_t;

/* Checks PASSWORD. Whether the name, the password or the account is at fault,
 * the error is the same and takes the same time. Only the log tells them apart.
 * Releases the request's view. */
acl_error_t *acl_attempt_password(acl_attempt_t *attempt, const char *password,
                                  apr_pool_t *pool);

/* Checks CODE against the second FACTOR, and records that it has been used. */
acl_error_t *acl_attempt_code(acl_attempt_t *attempt, const char *factor,
                              const char *code, apr_pool_t *pool);

#endif
