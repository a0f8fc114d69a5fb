/* Decides the actions grant:ROLE and see:ROLE, by comparing the rights of the
 * role with those of the caller. */
#ifndef ACL_ENGINE_DELEGATION_H
#define ACL_ENGINE_DELEGATION_H

#include "engine/effective_grant.h"

typedef struct acl_delegator_t {
    const acl_rules_t *rules;
    const apr_array_header_t *grants_held;
    int may_share; /* the caller is allowed `share` on the resource */
} acl_delegator_t;

/* The first right of ROLE that the caller may not hand out, or NULL. */
const acl_right_t *
acl_delegation_missing_right(const acl_delegator_t *delegator,
                             const acl_role_t *role);

/* The first right of ROLE whose grants the caller may not see, or NULL. */
const acl_right_t *
acl_delegation_missing_right_to_see(const acl_delegator_t *delegator,
                                    const acl_role_t *role);

#endif
