/* Finds the networks that someone who is not an admin may know of. */
#ifndef ACL_MANAGE_READ_NETWORKS_H
#define ACL_MANAGE_READ_NETWORKS_H

#include "manage/rights/admin_context.h"

/* Gives a copy of the rules that lacks the networks which the actor may not
 * see. They see those that they are in, and those that a grant in their part of
 * the site names. The `statements`, which hold the ranges, are kept only for a
 * network that a policy file uses there, since they could name any other in a
 * grant of their own. The copy is for showing, not for deciding. */
acl_error_t *acl_networks_visible(const acl_rules_t **rules,
                                  const acl_admin_ctx_t *admin,
                                  apr_pool_t *pool);

#endif
