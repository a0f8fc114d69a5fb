/* Whether holdings cover a role, for the actions grant:ROLE and see:ROLE. */
#ifndef ACL_CORE_COVER_H
#define ACL_CORE_COVER_H

#include "core/holding.h"

typedef struct acl_cover_t {
    const acl_rules_t *rules;
    const apr_array_header_t *holdings;
    int may_share; /* the caller is allowed `share` on the resource */
} acl_cover_t;

/* The first right of ROLE that the caller may not hand out, or NULL. */
const acl_right_t *acl_cover_gap_to_grant(const acl_cover_t *cover,
                                          const acl_role_t *role);

/* The first right of ROLE whose grants the caller may not see, or NULL. */
const acl_right_t *acl_cover_gap_to_see(const acl_cover_t *cover,
                                        const acl_role_t *role);

#endif
