/* What applying a large file again has to do, found without the write lock.
 * For change/apply.c only: see acl_apply_prepare(). */
#ifndef ACL_CHANGE_APPLY_PLAN_H
#define ACL_CHANGE_APPLY_PLAN_H

#include "change/apply.h"
#include "store/policy/audit.h"

struct acl_apply_plan_t {
    acl_audit_mark_t mark; /* of the policy that the file was compared with */
    apr_array_header_t *abouts; /* where the two differ, in order */
    apr_array_header_t *moves;  /* statements that differ only in their line */
};

acl_apply_plan_t *acl_apply_plan_make(apr_pool_t *pool);

/* Notes that applying would replace BEFORE by AFTER. Either may be NULL. */
void acl_apply_plan_note(acl_apply_plan_t *plan, const acl_statement_t *before,
                         const acl_statement_t *after);

/* Adds where others have changed SOURCE since the comparison. VIEW is a
 * change's. *IS_USABLE is 0 if that cannot be known. */
acl_error_t *acl_apply_plan_update(int *is_usable, acl_apply_plan_t *plan,
                                   acl_view_t *view, const char *source,
                                   apr_pool_t *pool);

#endif
