/* Checks the password of Basic authentication, which comes with each request.
 */
#ifndef ACL_AUTHN_BASIC_H
#define ACL_AUTHN_BASIC_H

#include "authn/attempt.h"

/* Like acl_attempt_password(), but a right PASSWORD is remembered for an hour,
 * so that the next requests from that address need no hashing. An account with
 * a second factor is refused. */
acl_error_t *acl_basic_verify(acl_attempt_t *attempt, const char *password,
                              apr_pool_t *pool);

#endif
