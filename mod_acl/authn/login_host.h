/* One login for several hosts.
 *
 * A host with an AclLoginHost gives the browser a random cookie, and sends it
 * to the login host with that cookie's digest, the state. The login host sends
 * it back with a one-time code, which works only on that host and with that
 * cookie. The host exchanges the code for a cookie of its own, which stands for
 * the session at the login host. So there is only one session to list or end.
 */
#ifndef ACL_AUTHN_LOGIN_HOST_H
#define ACL_AUTHN_LOGIN_HOST_H

#include "authn/session.h"

/* Returns the state for AUTHN's browser. *COOKIE is for Set-Cookie. */
const char *acl_login_host_state(const char **cookie,
                                 const acl_authn_request_t *authn,
                                 apr_pool_t *pool);

/* At the login host: makes a CODE that brings AUTHN's session to ORIGIN, in the
 * browser that has STATE. The caller checks that ORIGIN may receive a login. */
acl_error_t *acl_login_host_code(const char **code,
                                 const acl_authn_request_t *authn,
                                 const char *origin, const char *state,
                                 apr_pool_t *pool);

/* At ORIGIN: uses CODE up, and gives the Set-Cookie value for its session.
 *
 *   ACL_ERR_NOT_FOUND    the code is unknown, old, used, or for another host
 *   ACL_ERR_CONFLICT     it was made for another browser, or another tab
 *   ACL_ERR_CREDENTIALS  the session has ended, or is too old or too weak for
 *                        this host's settings
 */
acl_error_t *acl_login_host_accept(const char **cookie,
                                   const acl_authn_request_t *authn,
                                   const char *origin, const char *code,
                                   apr_pool_t *pool);

#endif
