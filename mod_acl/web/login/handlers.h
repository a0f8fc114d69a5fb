/* What the gate answers when it does not let a request through.
 *
 * Each function fills in the whole of RESPONSE. URL is the path and query that
 * the client asked for, exactly as it sent them. REQUEST's own path, query and
 * body are not read.
 */
#ifndef ACL_WEB_LOGIN_HANDLERS_H
#define ACL_WEB_LOGIN_HANDLERS_H

#include "web/http.h"

/* A challenge that no browser answers with a dialog. */
#define ACL_WEB_QUIET_CHALLENGE "Bearer realm=\"mod_acl\""

/* For when a login could help: sends a browser's navigation to the login page,
 * and answers others with 401, or with 429 while their password is throttled.
 */
void acl_web_challenge(acl_web_response_t *response,
                       const acl_web_request_t *request, const char *url);

/* A 403 that says who REQUEST is from, and what they can do about it. If only a
 * deferred second factor is missing, a navigation is led to give that. */
void acl_web_refuse(acl_web_response_t *response,
                    const acl_web_request_t *request, const char *url);

/* The value of WWW-Authenticate for a 401: never Basic for a browser, which
 * would open a dialog. */
const char *acl_web_authenticate(const acl_web_request_t *request);

#endif
