/* What can be told of routes without a request, for the warnings of `apply`. */
#ifndef ACL_ENGINE_ROUTE_ROUTE_ANALYSIS_H
#define ACL_ENGINE_ROUTE_ROUTE_ANALYSIS_H

#include "engine/route/route.h"

/* A sentence on why ROUTE will not do what it seems to say, or NULL. */
const char *acl_route_fault(const acl_rules_t *rules, const acl_route_t *route,
                            apr_pool_t *pool);

/* Whether ROUTE takes URLs at or below the path CLOSED to resources outside it.
 */
int acl_route_leads_out(const acl_route_t *route, const char *closed);

typedef enum {
    ACL_TARGET_UNRELATED, /* the target leads neither to the path nor below */
    ACL_TARGET_REACHES,   /* it does, or it may */
    ACL_TARGET_MISSES     /* it would, but it spells the path in another way */
} acl_target_reach_t;

/* Whether TARGET can lead to the resource PATH, or below it. If it misses,
 * *CAPTURE is the placeholder that never gives PATH's spelling. */
acl_target_reach_t acl_target_reach(const acl_capture_t **capture,
                                    const acl_target_t *target,
                                    const char *path, apr_pool_t *pool);

#endif
