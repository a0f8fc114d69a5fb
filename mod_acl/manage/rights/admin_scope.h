/* Finds someone's scope: the part of the site that they may manage. */
#ifndef ACL_MANAGE_RIGHTS_ADMIN_SCOPE_H
#define ACL_MANAGE_RIGHTS_ADMIN_SCOPE_H

#include "manage/read/allowed_resources.h"
#include "manage/rights/admin_context.h"

/* The topmost paths, sorted, at or below which a grant gives them RIGHT, or
 * any managing right if that is NULL. It stops after about LIMIT, unless that
 * is 0. Not everything below them need be theirs. */
acl_error_t *acl_admin_scope(apr_array_header_t **tops,
                             const acl_admin_ctx_t *admin, const char *right,
                             int limit, apr_pool_t *pool);

/* Whether there is any such path. */
acl_error_t *acl_admin_scope_exists(int *exists, const acl_admin_ctx_t *admin,
                                    const char *right, apr_pool_t *pool);

/* The same, as an error that says what is missing. */
acl_error_t *acl_admin_scope_require(const acl_admin_ctx_t *admin,
                                     const char *right, apr_pool_t *pool);

/* As acl_list(), but for whatever a named actor manages, also through links.
 * RANGE's action is ignored. */
acl_error_t *acl_admin_scope_paths(apr_array_header_t **paths,
                                   const acl_admin_ctx_t *admin,
                                   const acl_list_t *range, apr_pool_t *pool);

/* Which parts of management are open to someone, anywhere. */
typedef struct acl_admin_rights_t {
    int admin;
    int manage_users;
    int read_users; /* comes with manage_users too */
    int manage_roles;
    int read_logs;
    int delegate;               /* may grant, or see grants */
    apr_array_header_t *scopes; /* the first hundred tops */
} acl_admin_rights_t;

acl_error_t *acl_admin_rights_get(acl_admin_rights_t *admin_rights,
                                  const acl_admin_ctx_t *admin,
                                  apr_pool_t *pool);

#endif
