/* Keeps an owner who can act on each resource that has one.
 *
 * An owner can act if their grant of `owner` is on the resource itself, their
 * account is usable, and no deny keeps them from sharing it. A group can act if
 * one of its members can, or if a directory has reported a member of it.
 */
#ifndef ACL_MANAGE_RIGHTS_OWNERS_H
#define ACL_MANAGE_RIGHTS_OWNERS_H

#include "manage/rights/admin_context.h"

/* Whether GRANT is a running grant of `owner` that cannot end at INSTANT,
 * because other owners could not act for all the rest of its time. */
acl_error_t *acl_grant_is_last_owner(int *is_last, const acl_admin_ctx_t *admin,
                                     const acl_statement_t *grant,
                                     acl_time_t instant, apr_pool_t *pool);

/* Finds up to LIMIT paths that have lost their owners without being removed:
 * each owner's grant has run out, or its subject can no longer act. */
acl_error_t *acl_owners_find_missing(apr_array_header_t **paths,
                                     acl_view_t *view, int limit,
                                     apr_pool_t *pool);

#endif
