/* Lets CORS preflights through under AclPreflight. Browsers send them without
 * credentials, so the policy would refuse them on any closed URL. */
#ifndef ACL_HTTPD_ACCESS_PREFLIGHT_H
#define ACL_HTTPD_ACCESS_PREFLIGHT_H

#include <httpd.h>

/* Returns whether R is a preflight that AclPreflight lets through. */
int acl_preflight_is_welcome(request_rec *r);

/* Lets the preflight R through although the policy refuses it. Returns DONE if
 * R has been answered, or DECLINED if its handler is to run. */
int acl_preflight_admit(request_rec *r);

/* Adds the output filter that leaves nothing of R's response but its status and
 * its CORS headers. */
void acl_preflight_insert(request_rec *r);

void acl_preflight_register(void);

#endif
