/* Front controllers: scripts that httpd hands all the URLs of a folder to. The
 * gate checks both the URL that was asked for and the script that answers it,
 * so a closed script closes them all. */
#ifndef ACL_CLI_DOCTOR_FRONT_CONTROLLER_H
#define ACL_CLI_DOCTOR_FRONT_CONTROLLER_H

#include "cli/doctor/site.h"

typedef struct acl_front_controller_t {
    const char *script; /* its URL */
    const char *scope;  /* it answers this URL and those below */
} acl_front_controller_t;

/* Returns whether LINE, a directive of SITE, makes a front controller. */
int acl_front_controller_read(acl_front_controller_t *front,
                              const acl_site_t *site,
                              const acl_directive_t *line, apr_pool_t *pool);

#endif
