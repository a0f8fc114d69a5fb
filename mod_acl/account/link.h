/* The share links that a browser has opened, which it keeps in one cookie. */
#ifndef ACL_ACCOUNT_LINK_H
#define ACL_ACCOUNT_LINK_H

#include "account/cookie.h"
#include "store/credentials.h"

/* The good link in COOKIE that suits VISIT's path best, or NULL. */
acl_error_t *acl_link_pick(const acl_credential_t **link,
                           const acl_visit_t *visit, acl_cookie_t cookie,
                           apr_pool_t *pool);

/* Adds the link SECRET to those that VISIT has. *COOKIE is for Set-Cookie, and
 * *TARGET where to go. ACL_ERR_NOT_FOUND if the link is no good. */
acl_error_t *acl_link_open(const char **cookie, const char **target,
                           const acl_visit_t *visit, const char *secret,
                           apr_pool_t *pool);

#endif
