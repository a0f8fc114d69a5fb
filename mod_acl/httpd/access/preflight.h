/* CORS preflights, which browsers send without credentials. */
#ifndef ACL_HTTPD_ACCESS_PREFLIGHT_H
#define ACL_HTTPD_ACCESS_PREFLIGHT_H

#include <httpd.h>

/* Whether R is a preflight, and AclPreflight lets those through. */
int acl_preflight_is_welcome(request_rec *r);

/* Lets R through although the policy refuses it. Returns DONE if that has
 * answered it, and DECLINED if its handler is to run. */
int acl_preflight_admit(request_rec *r);

/* Empties the response of R, which was let through so. */
void acl_preflight_insert(request_rec *r);

void acl_preflight_register(void);

#endif
