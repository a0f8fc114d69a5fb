/* The step after httpd's access checks. It applies the policy where httpd has
 * skipped it, as AclMandatory asks, and records what was let in. */
#ifndef ACL_HTTPD_ACCESS_ENFORCE_H
#define ACL_HTTPD_ACCESS_ENFORCE_H

#include <httpd.h>

/* Checks R again if its URI or method has changed since it was let in, as
 * DirectoryIndex and MultiViews do. Returns DECLINED if R may go on, or else
 * the status to answer it with. */
int acl_enforce_confirm(request_rec *r);

void acl_enforce_register(void);

#endif
