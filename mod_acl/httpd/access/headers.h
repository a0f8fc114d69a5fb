/* What the application is told, and what is kept from it. */
#ifndef ACL_HTTPD_ACCESS_HEADERS_H
#define ACL_HTTPD_ACCESS_HEADERS_H

#include "httpd/request_state.h"

/* Removes from R the module's cookies and all that could pass for an identity
 * header, unless an earlier request_rec of its exchange has had that done. */
void acl_headers_clean(request_rec *r);

/* The methods that R's headers ask an application to pretend, or NULL. */
const apr_array_header_t *acl_headers_method_overrides(const request_rec *r,
                                                       apr_pool_t *pool);

/* Gives R's handler the identity of AUTHZ and the resource of EXPORTED_RESULT.
 */
acl_error_t *acl_headers_export(request_rec *r, const acl_authz_result_t *authz,
                                const acl_access_result_t *exported_result);

#endif
