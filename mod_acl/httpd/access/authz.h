/* `Require acl`, and the module's part in httpd's authorization phases. */
#ifndef ACL_HTTPD_ACCESS_AUTHZ_H
#define ACL_HTTPD_ACCESS_AUTHZ_H

#include <httpd.h>

/* Runs all of httpd's access checks on R once more, as it is now. */
int acl_authz_repeat(request_rec *r);

void acl_authz_register(apr_pool_t *pool);

#endif
