/* Enforces the limit on how many groups one user is in. */
#ifndef ACL_CHANGE_VALIDATE_GROUPS_H
#define ACL_CHANGE_VALIDATE_GROUPS_H

#include <apr_hash.h>

#include "engine/view.h"

/* Refuses if one of the MEMBERS, a set of subjects that have joined a group,
 * or any member of those, is now in more than ACL_MAX_GROUPS groups. No request
 * of such a user could be decided. */
acl_error_t *acl_validate_group_counts(acl_view_t *view, apr_hash_t *members,
                                       apr_pool_t *pool);

#endif
