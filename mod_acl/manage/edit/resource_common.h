/* What creating a resource and changing one by hand have in common. */
#ifndef ACL_MANAGE_EDIT_RESOURCE_COMMON_H
#define ACL_MANAGE_EDIT_RESOURCE_COMMON_H

#include "engine/resource_graph.h"
#include "manage/edit/resource.h"

acl_error_t *acl_resource_look_up(acl_resource_t **resource, acl_view_t *view,
                                  const char *path, apr_pool_t *pool);

/* Writes all of EDIT but its links, checking no rights. */
acl_error_t *acl_resource_put_attributes(acl_change_t *change, const char *path,
                                         const acl_resource_edit_t *edit,
                                         apr_pool_t *pool);

/* What it takes to make a resource's links a given list. */
typedef struct acl_relinking_t {
    apr_array_header_t *added;   /* paths */
    apr_array_header_t *dropped; /* statements */
} acl_relinking_t;

/* With no LINKS, the plan is empty. */
acl_error_t *acl_relinking_plan(acl_relinking_t *plan, acl_change_t *change,
                                const char *path,
                                const apr_array_header_t *links,
                                apr_pool_t *pool);

/* Writes PLAN. It checks only that the actor may know of each new target, and
 * may register one that is not registered yet. */
acl_error_t *acl_relinking_put(acl_change_t *change, const char *path,
                               const acl_relinking_t *plan, apr_pool_t *pool);

/* The GRANTS that RESOURCE's type makes; CREATOR may be NULL for nobody. */
acl_error_t *acl_resource_type_grants(apr_array_header_t **grants,
                                      acl_change_t *change,
                                      const acl_resource_t *resource,
                                      const char *creator, apr_pool_t *pool);

/* NULL for the operator and for a visitor. */
const char *acl_actor_subject(const acl_change_t *change, apr_pool_t *pool);

#endif
