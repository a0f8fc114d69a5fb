/* The share links that a request comes with. A browser keeps those that it has
 * opened in one cookie. A client without cookies has one in the URL's query. */
#ifndef ACL_AUTHN_SHARE_LINK_H
#define ACL_AUTHN_SHARE_LINK_H

#include "authn/cookie.h"
#include "store/state/credentials.h"

#define ACL_LINK_PARAMETER "acl_link="

/* Finds the link in AUTHN's query, or else the one in its cookie that suits its
 * path best. *LINK is NULL if none of them is good. */
acl_error_t *acl_share_link_pick(const acl_credential_t **link,
                                 const acl_authn_request_t *authn,
                                 apr_pool_t *pool);

/* Adds the link SECRET to those that AUTHN has. *COOKIE is for Set-Cookie, and
 * *TARGET where to go. ACL_ERR_NOT_FOUND if the link is no good. */
acl_error_t *acl_share_link_open(const char **cookie, const char **target,
                                 const acl_authn_request_t *authn,
                                 const char *secret, apr_pool_t *pool);

/* The URL TARGET with the link's SECRET in its query. */
const char *acl_share_link_direct(const char *target, const char *secret,
                                  apr_pool_t *pool);

#endif
