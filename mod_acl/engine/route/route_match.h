/* Finding the resources of a request, in every reading of its parameters. */
#ifndef ACL_ENGINE_ROUTE_ROUTE_MATCH_H
#define ACL_ENGINE_ROUTE_ROUTE_MATCH_H

#include "engine/route/input.h"
#include "engine/route/target.h"

typedef struct acl_match_t {
    /* The route that fits as PHP reads the request. After an error, the one
     * that refused it, or NULL if none fits. */
    const acl_route_t *route;
    const acl_route_t *nearest; /* if none fits: the nearest one, if any */
    /* acl_destination_t *, each once. Those of `route` come first. */
    apr_array_header_t *destinations;
} acl_match_t;

/* Finds the first route that fits INPUT under METHOD, for each reading of its
 * parameters. An earlier route that would fit if the application were lenient
 * adds its resources too. An error is a refusal, as when no route fits. */
acl_error_t *acl_routes_match(acl_match_t *match, const acl_rules_t *rules,
                              const char *method, const acl_input_t *input,
                              apr_pool_t *pool);

/* Lists the different values that the parameter KEY has in the readings of
 * INPUT that apply to ROUTE, except for cookies. An error is a refusal. */
acl_error_t *acl_routes_parameter_values(apr_array_header_t **values,
                                         const acl_route_t *route,
                                         const acl_input_t *input,
                                         const char *key, apr_pool_t *pool);

#endif
