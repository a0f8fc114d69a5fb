/* The request headers and variables that the application gets, and those that
 * are kept from it. */
#ifndef ACL_HTTPD_ACCESS_HEADERS_H
#define ACL_HTTPD_ACCESS_HEADERS_H

#include "httpd/request_state.h"

/* Removes from R the module's cookies, every header that could pass for an
 * identity header, and the headers that name another URL to serve. It does so
 * once for each exchange. */
void acl_headers_clean(request_rec *r);

/* Returns the methods that R's override headers ask the application to use in
 * place of the real one, or NULL if there are none. */
const apr_array_header_t *acl_headers_method_overrides(const request_rec *r,
                                                       apr_pool_t *pool);

/* Tells R's handler who the caller of AUTHZ is, and the resource and action of
 * EXPORTED_RESULT, which may be NULL. It also hides a token of the store. */
acl_error_t *acl_headers_export(request_rec *r, const acl_authz_result_t *authz,
                                const acl_access_result_t *exported_result);

#endif
