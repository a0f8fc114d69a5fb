/* The real folders of the site, which need not be registered. */
#ifndef ACL_MANAGE_READ_SITE_FOLDERS_H
#define ACL_MANAGE_READ_SITE_FOLDERS_H

#include "manage/read/page.h"
#include "manage/rights/admin_context.h"

/* A virtual host that uses the store. */
typedef struct acl_site_t {
    const char *name; /* its ServerName, or NULL */
    const char *document_root;
} acl_site_t;

/* The paths of the folders directly below PATH, sorted. SITES (acl_site_t *)
 * may be NULL; of those with the deepest root above PATH, the first is read.
 * The roots of hosts count as folders too. A folder that cannot be read, or
 * that a symbolic link puts outside its DocumentRoot, counts as empty. This
 * checks no rights. */
apr_array_header_t *acl_site_subfolders(const apr_array_header_t *sites,
                                        const acl_rules_t *rules,
                                        const char *path, apr_pool_t *pool);

typedef struct acl_folder_info_t {
    const char *path;
    int registered;
    int inherits;
    int has_children; /* it has folders that the actor may see */
} acl_folder_info_t;

/* The folders directly below PARENT (acl_folder_info_t *). An admin gets all of
 * them. Others get those that they both manage and may view, and those on the
 * way to what they manage. */
acl_error_t *acl_site_folders_list(acl_page_t *page,
                                   const acl_admin_ctx_t *admin,
                                   const apr_array_header_t *sites,
                                   const char *parent, apr_pool_t *pool);

#endif
