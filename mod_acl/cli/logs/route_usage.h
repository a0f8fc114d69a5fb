/* Which routes a site's traffic fits, and which applications it never reaches.
 */
#ifndef ACL_CLI_LOGS_ROUTE_USAGE_H
#define ACL_CLI_LOGS_ROUTE_USAGE_H

#include "cli/logs/access_log.h"
#include "cli/logs/traffic.h"

typedef struct acl_route_usage_t acl_route_usage_t;

/* The request of a LINE that has a method. */
acl_traffic_t acl_traffic_of_line(const acl_access_line_t *line);

acl_route_usage_t *acl_route_usage_make(const acl_rules_t *rules,
                                        apr_pool_t *pool);

/* Counts TRAFFIC, whose URL has the canonical PATH. Returns how it meets the
 * routes. `needs_body` is set, and `refusal` is not, if no route fits without
 * the body that was not recorded. */
acl_route_report_t acl_route_usage_add(acl_route_usage_t *usage,
                                       const acl_traffic_t *traffic,
                                       const char *path, apr_pool_t *scratch);

/* Whether no request has fitted ROUTE. A route is given the benefit of the
 * doubt if it needs a rewrite or a body, which the traffic does not show. */
int acl_route_is_unused(const acl_route_usage_t *usage,
                        const acl_route_t *route);

/* Warns of each application that seems to be at other URLs than its routes
 * say. Returns the warnings. */
apr_array_header_t *acl_route_usage_warn(const acl_route_usage_t *usage,
                                         apr_pool_t *pool);

#endif
