/* The applications that a policy has routes for. An application is a mount with
 * its routes, or else all the routes of one source that have no mount. */
#ifndef ACL_CLI_LOGS_APPLICATION_H
#define ACL_CLI_LOGS_APPLICATION_H

#include "engine/route/route.h"

typedef struct acl_application_t {
    const char *name;         /* for messages, after "the routes of" */
    const acl_mount_t *mount; /* or NULL */
    const char *path;         /* that of the mount, or "/" */
    apr_array_header_t *routes;
} acl_application_t;

/* Lists the applications (acl_application_t *) of RULES. */
apr_array_header_t *acl_applications(const acl_rules_t *rules,
                                     apr_pool_t *pool);

/* The fixed paths that ROUTE's URLs start with, below its mount. There are
 * several if a segment has :in=, and none for a route such as /{file...}. */
apr_array_header_t *acl_route_fixed_paths(const acl_route_t *route,
                                          apr_pool_t *pool);

/* Whether the last segment of PATH has the extension of a script. */
int acl_is_script_name(const char *path);

#endif
