/* Answering a request that the policy does not let in. */
#ifndef ACL_HTTPD_REFUSAL_H
#define ACL_HTTPD_REFUSAL_H

#include "httpd/state.h"

/* Whether RULING refuses a probe for a file that does not exist. That must be
 * a 404, or an index page that is not there would close its folder. */
int acl_refusal_is_moot(const request_rec *r, const acl_ruling_t *ruling);

/* Logs and records RULING, and returns the status that R is to end with. Sees
 * to the refusal page or the way to the login. */
int acl_refusal_answer(request_rec *r, acl_ruling_t *ruling);

/* Only logs and records it: another module answers. */
void acl_refusal_note(request_rec *r, acl_ruling_t *ruling);

/* For a request that some `Require` line wants a user for: RULING's refusal,
 * or else the way to the login. */
int acl_refusal_challenge(request_rec *r, acl_ruling_t *ruling);

/* R has reached its handler, so its probes' refusals have come to nothing. */
void acl_refusal_withdraw(request_rec *r);

#endif
