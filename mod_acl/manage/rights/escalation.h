/* An actor's own rights on one path, as the bound that they cannot raise. */
#ifndef ACL_MANAGE_RIGHTS_ESCALATION_H
#define ACL_MANAGE_RIGHTS_ESCALATION_H

#include "manage/rights/admin_context.h"

/* Refuses GRANT, which need not be stored, if it would reach the actor, even as
 * a colleague, beyond their own rights, dates or conditions. */
acl_error_t *acl_escalation_check_grant(const acl_admin_ctx_t *admin,
                                        const acl_statement_t *grant,
                                        apr_pool_t *pool);

typedef struct acl_rights_snapshot_t acl_rights_snapshot_t;

/* What the actor has on PATH and below it now. NULL for the operator and for
 * an admin, who have no bound. */
acl_error_t *acl_rights_snapshot_take(const acl_rights_snapshot_t **snapshot,
                                      const acl_admin_ctx_t *admin,
                                      const char *path, apr_pool_t *pool);

/* Refuses if the actor has more than they had BEFORE, which may be NULL. */
acl_error_t *acl_escalation_check(const acl_rights_snapshot_t *before,
                                  const acl_admin_ctx_t *admin,
                                  apr_pool_t *pool);

#endif
