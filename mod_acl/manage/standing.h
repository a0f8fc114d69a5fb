/* An actor's own rights on one path, as the bound that they cannot raise. */
#ifndef ACL_MANAGE_STANDING_H
#define ACL_MANAGE_STANDING_H

#include "manage/authority.h"

/* Refuses GRANT, which need not be stored, if it would reach the actor, even as
 * a colleague, beyond their own rights, dates or conditions. */
acl_error_t *acl_standing_bounds_grant(const acl_authority_t *authority,
                                       const acl_statement_t *grant,
                                       apr_pool_t *pool);

typedef struct acl_standing_t acl_standing_t;

/* What the actor has on PATH and below it now. NULL for the operator and for
 * an admin, who have no bound. */
acl_error_t *acl_standing_take(const acl_standing_t **standing,
                               const acl_authority_t *authority,
                               const char *path, apr_pool_t *pool);

/* Refuses if the actor has more than they had BEFORE, which may be NULL. */
acl_error_t *acl_standing_require_no_gain(const acl_standing_t *before,
                                          const acl_authority_t *authority,
                                          apr_pool_t *pool);

#endif
