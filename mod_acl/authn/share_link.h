/* The share links that a browser has opened, which it keeps in one cookie. */
#ifndef ACL_AUTHN_SHARE_LINK_H
#define ACL_AUTHN_SHARE_LINK_H

#include "authn/cookie.h"
#include "store/state/credentials.h"

/* The good link in COOKIE that suits AUTHN's path best, or NULL. */
acl_error_t *acl_share_link_pick(const acl_credential_t **link,
                                 const acl_authn_request_t *authn,
                                 acl_cookie_t cookie, apr_pool_t *pool);

/* Adds the link SECRET to those that AUTHN has. *COOKIE is for Set-Cookie, and
 * *TARGET where to go. ACL_ERR_NOT_FOUND if the link is no good. */
acl_error_t *acl_share_link_open(const char **cookie, const char **target,
                                 const acl_authn_request_t *authn,
                                 const char *secret, apr_pool_t *pool);

#endif
