/* Making, correcting and ending grants, and denies. */
#ifndef ACL_MANAGE_EDIT_GRANT_H
#define ACL_MANAGE_EDIT_GRANT_H

#include "manage/rights/admin_context.h"

/* The manual start of a corrected grant that has always been valid. */
#define ACL_TIME_DAWN ((acl_time_t)1)

/* WANTED is a GRANT from acl_statement_make(), with any of `net`, `mfa` and
 * dates. If the same was already granted by hand, that is the result. MADE
 * may be NULL. */
acl_error_t *acl_grant_create(const acl_statement_t **made,
                              acl_change_t *change,
                              const acl_statement_t *wanted, apr_pool_t *pool);

/* What is left zero stays as it is. */
typedef struct acl_grant_edit_t {
    const char *role; /* the grant ends, and a new one takes over */
    acl_time_t start;
    acl_time_t end; /* ACL_TIME_NEVER for none */
} acl_grant_edit_t;

/* RESULT, which may be NULL, has a new id if the role changed. */
acl_error_t *acl_grant_edit(const acl_statement_t **result,
                            acl_change_t *change, apr_int64_t id,
                            const acl_grant_edit_t *edit, apr_pool_t *pool);

/* Closes a running grant, and deletes one that has not begun, or cancels it
 * if a policy file states it. RESULT, which may be NULL, is set to NULL for a
 * deleted one. */
acl_error_t *acl_grant_revoke(const acl_statement_t **result,
                              acl_change_t *change, apr_int64_t id,
                              apr_pool_t *pool);

/* Refuses any grant that acl_grant_revoke() would not delete. */
acl_error_t *acl_grant_delete(acl_change_t *change, apr_int64_t id,
                              apr_pool_t *pool);

/* Revokes every grant with LIKE's path, subject and role that has not ended.
 * There must be one. */
acl_error_t *acl_grant_revoke_like(acl_change_t *change,
                                   const acl_statement_t *like,
                                   apr_pool_t *pool);

/* The writing part of acl_grant_revoke(), for a resource that is gone: it
 * minds neither rights nor the last owner, and skips a grant that has ended. */
acl_error_t *acl_grant_retire(const acl_statement_t **result,
                              acl_change_t *change,
                              const acl_statement_t *grant, apr_pool_t *pool);

/* The same, and records that the cause is a deletion or a move. */
acl_error_t *acl_grant_retire_with_content(const acl_statement_t **result,
                                           acl_change_t *change,
                                           const acl_statement_t *grant,
                                           apr_pool_t *pool);

/* DENY is from acl_statement_make(). Adding one twice is harmless. */
acl_error_t *acl_deny_add(acl_change_t *change, const acl_statement_t *deny,
                          apr_pool_t *pool);
acl_error_t *acl_deny_remove(acl_change_t *change, const acl_statement_t *deny,
                             apr_pool_t *pool);

#endif
