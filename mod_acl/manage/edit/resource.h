/* Registering, changing and removing resources. */
#ifndef ACL_MANAGE_EDIT_RESOURCE_H
#define ACL_MANAGE_EDIT_RESOURCE_H

#include "manage/rights/admin_context.h"

/* What is left zero stays as it is. */
typedef struct acl_resource_edit_t {
    const char *type;   /* "" for none of its own */
    const char *status; /* likewise */
    acl_tristate_t inherit;
    const apr_array_header_t *links; /* all the paths that it is part of */
} acl_resource_edit_t;

/* Registers PATH by hand if need be, and changes it. */
acl_error_t *acl_resource_edit(acl_change_t *change, const char *path,
                               const acl_resource_edit_t *edit,
                               apr_pool_t *pool);

/* Registers the new PATH for an application that has just made it, on behalf
 * of its visitor, who needs only `create`: never offer this to the visitor
 * directly. Makes the type's grants; the subject OWNER, unless NULL, takes the
 * creator's place. A path that is in use is a conflict. */
acl_error_t *acl_resource_create(acl_change_t *change, const char *path,
                                 const acl_resource_edit_t *edit,
                                 const char *owner, apr_pool_t *pool);

/* Makes the type's grants on PATH, where the actor has just made content
 * through the gate. It checks no rights, and PATH may be registered. */
acl_error_t *acl_resource_add_default_grants(acl_change_t *change,
                                             const char *path,
                                             apr_pool_t *pool);

/* By hand: drops what is stated about PATH, and ends its grants. */
acl_error_t *acl_resource_remove(acl_change_t *change, const char *path,
                                 apr_pool_t *pool);

#endif
