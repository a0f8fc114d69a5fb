/* Routes: from a URL to a resource and an action. */
#ifndef ACL_CORE_ROUTE_H
#define ACL_CORE_ROUTE_H

#include "core/statement.h"

typedef struct acl_route_t acl_route_t;

/* Compiles the WORDS after the keyword of the route STATEMENT. */
acl_error_t *acl_route_parse(const acl_route_t **route,
                             const apr_array_header_t *words,
                             const acl_statement_t *statement,
                             apr_pool_t *pool);

#endif
