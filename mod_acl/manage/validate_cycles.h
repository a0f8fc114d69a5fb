/* Finding cycles among groups and among resources, in linear time and without
 * recursion. */
#ifndef ACL_MANAGE_VALIDATE_CYCLES_H
#define ACL_MANAGE_VALIDATE_CYCLES_H

#include <apr_hash.h>

#include "core/view.h"

/* Refuses a cycle that can be reached from any key of STARTS: from a group by
 * way of the groups that it is in, or from a path by way of its parents. */
acl_error_t *acl_validate_no_cycles(acl_view_t *view, apr_hash_t *starts,
                                    apr_pool_t *pool);

#endif
