/* The step after httpd's access checks: closing what they leave open, and
 * recording what was let in. */
#ifndef ACL_HTTPD_ACCESS_ENFORCE_H
#define ACL_HTTPD_ACCESS_ENFORCE_H

#include <httpd.h>

/* Checks R again if its URI or method has changed since it was admitted.
 * Returns DECLINED if it may go on, else the status that answers it. */
int acl_enforce_confirm(request_rec *r);

void acl_enforce_register(void);

#endif
