/* Reading accounts, groups and colleagues, as far as the actor may see them. */
#ifndef ACL_MANAGE_READ_SUBJECTS_H
#define ACL_MANAGE_READ_SUBJECTS_H

#include "manage/read/page.h"
#include "manage/rights/admin_context.h"

/* A user or a group. */
typedef struct acl_subject_info_t {
    const char *subject;
    const char *name; /* in its own letter case */
    /* Its USER or GROUP statements merged; NULL for a user who is only named,
     * as one from LDAP may be. */
    const acl_statement_t *merged;
    apr_array_header_t *sources; /* those statements, one by one */
    apr_array_header_t *groups;  /* names of those that it is directly in */
    int has_password;
    int has_factor;
    int may_manage;
} acl_subject_info_t;

/* Items are acl_subject_info_t *. */
acl_error_t *acl_users_list(acl_page_t *page, const acl_admin_ctx_t *admin,
                            apr_pool_t *pool);
acl_error_t *acl_groups_list(acl_page_t *page, const acl_admin_ctx_t *admin,
                             apr_pool_t *pool);

/* Everyone may see their own account. */
acl_error_t *acl_user_get(const acl_subject_info_t **user,
                          const acl_admin_ctx_t *admin, const char *name,
                          apr_pool_t *pool);
acl_error_t *acl_group_get(const acl_subject_info_t **group,
                           const acl_admin_ctx_t *admin, const char *name,
                           apr_pool_t *pool);

/* Items are the MEMBER statements of GROUP whose member the actor may see. */
acl_error_t *acl_members_list(acl_page_t *page, const acl_admin_ctx_t *admin,
                              const char *group, apr_pool_t *pool);

/* Items are the COLLEAGUE statements by which the user OWNER shares. */
acl_error_t *acl_colleagues_list(acl_page_t *page, const acl_admin_ctx_t *admin,
                                 const char *owner, apr_pool_t *pool);

typedef struct acl_suggestion_t {
    const char *subject;
    const char *name; /* a user's full name, or NULL */
} acl_suggestion_t;

/* A few subjects (acl_suggestion_t *) that match the page's `search`, for
 * someone who shares anything. Those outside their own part of the site are
 * found only by two letters or more. There is never a next page. */
acl_error_t *acl_subjects_suggest(acl_page_t *page,
                                  const acl_admin_ctx_t *admin,
                                  apr_pool_t *pool);

#endif
