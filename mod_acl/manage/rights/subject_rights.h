/* Who may see and manage a user or a group. That depends on all that comes with
 * being that user or being in that group. */
#ifndef ACL_MANAGE_RIGHTS_SUBJECT_RIGHTS_H
#define ACL_MANAGE_RIGHTS_SUBJECT_RIGHTS_H

#include "manage/rights/admin_context.h"
#include "store/policy/query.h"

/* Calls VISIT, which may stop as in store/policy/scan.h, with each of these for
 * SUBJECT and for every group that it is in:
 *
 *   GRANT      that has not ended; one that a {user} or {group} pattern gives
 * is rewritten for the path of that name, and has no id COLLEAGUE  a grant of
 * `owner` that is passed on, with the line's role TYPE       a default= of a
 * type, as a grant on "/" DENY ALLOW      a rule that names it
 */
acl_error_t *acl_subject_rights_each(const acl_admin_ctx_t *admin,
                                     const char *subject,
                                     acl_statement_fn *visit, void *baton,
                                     apr_pool_t *pool);

/* Whether the actor may see the user or group SUBJECT: it is their own, or has
 * a grant where they hold read_users or manage_users, or has none at all. */
acl_error_t *acl_subject_is_visible(int *visible, const acl_admin_ctx_t *admin,
                                    const char *subject, apr_pool_t *pool);

/* ACL_ERR_NOT_FOUND unless SUBJECT is visible and exists. A user exists once
 * anything names them. */
acl_error_t *acl_subject_require(const acl_admin_ctx_t *admin,
                                 const char *subject, apr_pool_t *pool);

/* Succeeds if the actor may manage SUBJECT, which need not exist. */
acl_error_t *acl_subject_require_manager(const acl_admin_ctx_t *admin,
                                         const char *subject, apr_pool_t *pool);

/* Succeeds if the actor may put MEMBER into the group GROUP, a subject, or take
 * it out. A NULL MEMBER stands for any user whom they manage. */
acl_error_t *acl_group_require_edit_members(const acl_admin_ctx_t *admin,
                                            const char *group,
                                            const char *member,
                                            apr_pool_t *pool);

#endif
