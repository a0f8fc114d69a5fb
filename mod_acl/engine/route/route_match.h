/* Finding the route of a request. An error here is a refusal. */
#ifndef ACL_ENGINE_ROUTE_ROUTE_MATCH_H
#define ACL_ENGINE_ROUTE_ROUTE_MATCH_H

#include "engine/form/php_params.h"
#include "engine/route/route.h"

/* What a request gives an application to go by. */
typedef struct acl_input_t {
    const char *path;
    const char *raw_query; /* never NULL */
    const acl_fields_t *query;
    const acl_fields_t *body; /* NULL without a form */
    int is_post;              /* else PHP does not read the body */
} acl_input_t;

typedef struct acl_match_t {
    const acl_route_t *route;      /* after an error: the one that refused */
    apr_array_header_t *resources; /* canonical paths; one without a list */
} acl_match_t;

/* The first route that fits INPUT under METHOD. Refuses if there is none. */
acl_error_t *acl_routes_match(acl_match_t *match, const acl_rules_t *rules,
                              const char *method, const acl_input_t *input,
                              apr_pool_t *pool);

/* The one value of the parameter KEY, or NULL if it is absent. */
acl_error_t *acl_input_value(const char **value, const acl_input_t *input,
                             const char *key, apr_pool_t *pool);

#endif
