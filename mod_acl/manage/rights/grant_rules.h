/* The rules for a grant's dates, and for who may see, make or change it. */
#ifndef ACL_MANAGE_RIGHTS_GRANT_RULES_H
#define ACL_MANAGE_RIGHTS_GRANT_RULES_H

#include "manage/edit/grant.h"

/* As acl_grant_start() and acl_grant_end() have them: 0 is open. */
typedef struct acl_period_t {
    acl_time_t start;
    acl_time_t end;
} acl_period_t;

/* The period that EDIT gives to a grant that has WAS, or to a new one if that
 * is NULL, with the past fixed and grant-days applied. */
acl_error_t *acl_period_edit(acl_period_t *period, const acl_period_t *was,
                             const acl_grant_edit_t *edit,
                             const acl_change_t *change, apr_pool_t *pool);

/* Whether GRANT's dates make it valid at INSTANT. */
int acl_grant_runs_at(const acl_statement_t *grant, acl_time_t instant);

/* Whether the actor is allowed PREFIX, ACL_GRANT_ACTION or ACL_SEE_ACTION, for
 * GRANT's role on its path. */
acl_error_t *acl_grant_is_covered(int *covered, const acl_admin_ctx_t *admin,
                                  const char *prefix,
                                  const acl_statement_t *grant,
                                  apr_pool_t *pool);

/* The grant ID, if the actor may see it. */
acl_error_t *acl_grant_find(const acl_statement_t **grant,
                            const acl_admin_ctx_t *admin, apr_int64_t id,
                            apr_pool_t *pool);

/* Succeeds if the actor may make GRANT, which need not be stored. */
acl_error_t *acl_grant_require_create(const acl_admin_ctx_t *admin,
                                      const acl_statement_t *grant,
                                      apr_pool_t *pool);

/* Succeeds if the actor may change or end the stored GRANT. */
acl_error_t *acl_grant_require_edit(const acl_admin_ctx_t *admin,
                                    const acl_statement_t *grant,
                                    apr_pool_t *pool);

#endif
