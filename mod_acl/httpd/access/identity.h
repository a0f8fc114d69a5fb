/* Who is asking: the module's own credentials, or another module's user. */
#ifndef ACL_HTTPD_ACCESS_IDENTITY_H
#define ACL_HTTPD_ACCESS_IDENTITY_H

#include "httpd/request_state.h"

/* The visit that all of R's exchange shares. Its view is to be released. */
acl_error_t *acl_identity_authn_request(acl_authn_request_t **authn,
                                        request_rec *r);

/* Who R is from, as far as is known by now: a foreign module may yet set
 * r->user. The same caller always gives the same pointer. */
acl_error_t *acl_identity_of(const acl_identity_t **identity, request_rec *r);

/* Whether R could be from more than a visitor. It checks no credentials. */
int acl_identity_may_be_known(request_rec *r);

/* Puts USER, who may be NULL, in r->user, unless a foreign one is there. */
void acl_identity_set_user(request_rec *r, const char *user);

/* Whether the module of R's AuthType should run although nothing needs a user,
 * so that the policy and the application know who is there. */
int acl_identity_wants_authn(request_rec *r);

#endif
