/* The provider of `Require acl`, and the module's hooks in httpd's phases of
 * authentication and authorization. */
#ifndef ACL_HTTPD_ACCESS_AUTHZ_H
#define ACL_HTTPD_ACCESS_AUTHZ_H

#include <httpd.h>

/* Runs all of httpd's access checks on R again, with its present URI, method
 * and configuration. Returns OK, or the status that refuses it. */
int acl_authz_repeat(request_rec *r);

void acl_authz_register(apr_pool_t *pool);

#endif
