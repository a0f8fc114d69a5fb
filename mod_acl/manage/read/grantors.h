/* Finds the people to tell when someone asks for access to a path. */
#ifndef ACL_MANAGE_READ_GRANTORS_H
#define ACL_MANAGE_READ_GRANTORS_H

#include "store/store.h"

/* Up to ten USERS (folded names) who have an e-mail address and may grant some
 * role on PATH. They are those whose own grant, or whose group's, lies nearest
 * to PATH, so that a folder's owners are found rather than the site's admins.
 * The search is bounded, and may miss people in a very large group. */
acl_error_t *acl_grantors_find(apr_array_header_t **users, acl_view_t *view,
                               const char *path, apr_pool_t *pool);

#endif
