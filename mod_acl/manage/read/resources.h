/* Reading resources, as far as the actor may see them. */
#ifndef ACL_MANAGE_READ_RESOURCES_H
#define ACL_MANAGE_READ_RESOURCES_H

#include "manage/read/page.h"
#include "manage/rights/admin_context.h"

typedef struct acl_resource_info_t {
    const char *path;
    const char *type, *own_type;     /* in effect, and its own; or NULL */
    const char *status, *own_status; /* likewise */
    int inherits;
    int registered;
    int has_children;
    int may_share;
    int may_publish;
    /* Empty for someone who may only view it. */
    apr_array_header_t *links;   /* paths */
    apr_array_header_t *sources; /* its RESOURCE and LINK statements */
    /* Only acl_resource_get() sets these. */
    const char *judged_as;        /* another path, under secured=no; or NULL */
    apr_array_header_t *denies;   /* statements, on it and above it */
    apr_array_header_t *roles;    /* acl_role_t * that they may grant here */
    apr_array_header_t *statuses; /* that they may set */
    int grant_days;
} acl_resource_info_t;

/* PATH need not be registered. */
acl_error_t *acl_resource_get(const acl_resource_info_t **info,
                              const acl_admin_ctx_t *admin, const char *path,
                              apr_pool_t *pool);

/* The registered path children of PARENT (acl_resource_info_t *) that the
 * actor manages, or that lead to something they do. */
acl_error_t *acl_resources_children(acl_page_t *page,
                                    const acl_admin_ctx_t *admin,
                                    const char *parent, apr_pool_t *pool);

/* All that they manage at or below WITHIN, likewise; this one can search. */
acl_error_t *acl_resources_list(acl_page_t *page, const acl_admin_ctx_t *admin,
                                const char *within, apr_pool_t *pool);

/* The statements about patterns, but for grants that have ended. For admins. */
acl_error_t *acl_patterns_list(acl_page_t *page, const acl_admin_ctx_t *admin,
                               apr_pool_t *pool);

#endif
