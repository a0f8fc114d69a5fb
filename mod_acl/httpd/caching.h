/* Keeping responses that depend on who asks out of shared caches. */
#ifndef ACL_HTTPD_CACHING_H
#define ACL_HTTPD_CACHING_H

#include <httpd.h>

/* For when the handler of R, which is no subrequest, is already running. */
void acl_caching_forbid(request_rec *r);

void acl_caching_register(void);

#endif
