/* Answers a request that the policy refuses: with the refusal page, a redirect
 * to the login page, or a challenge. */
#ifndef ACL_HTTPD_ACCESS_DENY_H
#define ACL_HTTPD_ACCESS_DENY_H

#include "httpd/request_state.h"

/* Returns whether AUTHZ refuses a probe for a file that does not exist. The
 * answer to that must be 404. Otherwise an index page that is not even there
 * would close its folder. */
int acl_deny_is_missing_file(const request_rec *r,
                             const acl_authz_result_t *authz);

/* Logs and records the refusal AUTHZ, and sets up the refusal page or the
 * redirect to the login page. Returns the status that R is to end with. */
int acl_deny_answer(request_rec *r, acl_authz_result_t *authz);

/* Only logs and records the refusal AUTHZ, for when another module answers R.
 */
void acl_deny_note(request_rec *r, acl_authz_result_t *authz);

/* Answers a request for which some `Require` line wants a user. If AUTHZ is a
 * refusal, this is acl_deny_answer(); otherwise the client is asked to log in.
 */
int acl_deny_challenge(request_rec *r, acl_authz_result_t *authz);

/* Forgets the refusals of R's probes and what was set up for them. Call it when
 * R reaches its handler, which shows that they came to nothing. */
void acl_deny_withdraw(request_rec *r);

#endif
