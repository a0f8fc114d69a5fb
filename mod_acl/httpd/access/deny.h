/* Answering a request that the policy does not let in. */
#ifndef ACL_HTTPD_ACCESS_DENY_H
#define ACL_HTTPD_ACCESS_DENY_H

#include "httpd/request_state.h"

/* Whether AUTHZ refuses a probe for a file that does not exist. That must be
 * a 404, or an index page that is not there would close its folder. */
int acl_deny_is_missing_file(const request_rec *r,
                             const acl_authz_result_t *authz);

/* Logs and records AUTHZ, and returns the status that R is to end with. Sees
 * to the refusal page or the way to the login. */
int acl_deny_answer(request_rec *r, acl_authz_result_t *authz);

/* Only logs and records it: another module answers. */
void acl_deny_note(request_rec *r, acl_authz_result_t *authz);

/* For a request that some `Require` line wants a user for: AUTHZ's refusal,
 * or else the way to the login. */
int acl_deny_challenge(request_rec *r, acl_authz_result_t *authz);

/* R has reached its handler, so its probes' refusals have come to nothing. */
void acl_deny_withdraw(request_rec *r);

#endif
