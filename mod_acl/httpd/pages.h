/* Serves the module's own URLs, such as the login page and the API, by passing
 * each request to web/ and its response back to httpd. */
#ifndef ACL_HTTPD_PAGES_H
#define ACL_HTTPD_PAGES_H

#include "httpd/request_state.h"
#include "web/http.h"

/* Returns the part of PATH after HOST's AclPrefix, or NULL if PATH is not one
 * of the module's own. */
const char *acl_pages_find(const acl_server_conf_t *host, const char *path);

/* Claims R in the translate_name hook, so that it is neither rewritten nor
 * proxied. Returns the hook's status. */
int acl_pages_claim(request_rec *r);

/* Fills in REQUEST from R, except for its path, body and identity. */
acl_error_t *acl_pages_describe(acl_web_request_t *request, request_rec *r);

/* Answers R, which has been claimed. Returns the handler hook's status. */
int acl_pages_serve(request_rec *r);

#endif
