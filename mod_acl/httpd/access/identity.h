/* Finds out who is asking, from the module's own credentials or from the user
 * whom another module has authenticated. */
#ifndef ACL_HTTPD_ACCESS_IDENTITY_H
#define ACL_HTTPD_ACCESS_IDENTITY_H

#include "httpd/request_state.h"

/* Sets *AUTHN to the description of the client's request that authn/ needs. All
 * request_recs of one exchange share it. After using its view, the caller must
 * call acl_store_release(). */
acl_error_t *acl_identity_authn_request(acl_authn_request_t **authn,
                                        request_rec *r);

/* Sets *IDENTITY to who R is from, as far as that is known by now: another
 * module may still set r->user. The same caller always gets the same pointer,
 * so identities can be compared by address. */
acl_error_t *acl_identity_of(const acl_identity_t **identity, request_rec *r);

/* Returns whether R could be from someone with a login, a share link or a
 * network. It does not verify any credentials. */
int acl_identity_may_be_known(request_rec *r);

/* Puts USER in r->user, unless USER is NULL or another module's user is there.
 */
void acl_identity_set_user(request_rec *r, const char *user);

/* Returns whether the module of R's AuthType should run although no `Require`
 * line needs a user, so that the policy and the application know who is there.
 */
int acl_identity_wants_authn(request_rec *r);

#endif
