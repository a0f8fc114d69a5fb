/* Filling in a route's targets with the values of its placeholders. */
#ifndef ACL_ENGINE_ROUTE_TARGET_H
#define ACL_ENGINE_ROUTE_TARGET_H

#include "engine/route/route.h"

/* One value of a placeholder. */
typedef struct acl_binding_t {
    const char *part;         /* one or more segments; NULL if it is absent */
    const acl_found_t *found; /* where a parameter had it, or NULL */
} acl_binding_t;

/* One resource that a request leads to. */
typedef struct acl_destination_t {
    const acl_route_t *route;
    const acl_target_t *target;
    const char *path; /* canonical */
} acl_destination_t;

/* Adds to DESTINATIONS (acl_destination_t *) the resources of ROUTE's targets.
 * BINDINGS has an array of acl_binding_t * for each placeholder, by its index.
 * Values from the same row of an array go together, and all others are combined
 * in every way. An error is a refusal. */
acl_error_t *acl_targets_expand(apr_array_header_t *destinations,
                                const acl_route_t *route,
                                apr_array_header_t *const *bindings,
                                apr_pool_t *pool);

#endif
