/* Changing accounts, groups and colleagues. */
#ifndef ACL_MANAGE_EDIT_SUBJECT_H
#define ACL_MANAGE_EDIT_SUBJECT_H

#include "manage/rights/admin_context.h"

/* Succeeds if the actor may manage the account NAME: set its password, invite
 * it, end its sessions. That is never their own, unless they are an admin. */
acl_error_t *acl_user_require_manager(const acl_admin_ctx_t *admin,
                                      const char *name, apr_pool_t *pool);

/* OPTIONS, which may be NULL, are words of a `user` line other than password=,
 * such as "email=a@example.org" or "disabled=yes". An empty value takes the
 * option away. */
acl_error_t *acl_user_add(acl_change_t *change, const char *name,
                          const apr_array_header_t *options, apr_pool_t *pool);
acl_error_t *acl_user_edit(acl_change_t *change, const char *name,
                           const apr_array_header_t *options, apr_pool_t *pool);

/* Also ends the user's grants, memberships and colleague lines, so that a new
 * account of that name starts with nothing. Denies stay. */
acl_error_t *acl_user_remove(acl_change_t *change, const char *name,
                             apr_pool_t *pool);

acl_error_t *acl_group_add(acl_change_t *change, const char *name,
                           apr_pool_t *pool);

/* Also ends its grants and memberships. */
acl_error_t *acl_group_remove(acl_change_t *change, const char *name,
                              apr_pool_t *pool);

/* MEMBER is the subject of a user or a group. Adding twice is harmless. */
acl_error_t *acl_member_add(acl_change_t *change, const char *group,
                            const char *member, apr_pool_t *pool);
acl_error_t *acl_member_remove(acl_change_t *change, const char *group,
                               const char *member, apr_pool_t *pool);

/* The user OWNER shares what they own with SUBJECT, as ROLE. This replaces a
 * role given by hand before. */
acl_error_t *acl_colleague_add(acl_change_t *change, const char *owner,
                               const char *role, const char *subject,
                               apr_pool_t *pool);

/* ROLE may be NULL for any. */
acl_error_t *acl_colleague_remove(acl_change_t *change, const char *owner,
                                  const char *role, const char *subject,
                                  apr_pool_t *pool);

#endif
