/* Holding one route against one reading of a request. */
#ifndef ACL_ENGINE_ROUTE_ATTEMPT_H
#define ACL_ENGINE_ROUTE_ATTEMPT_H

#include "engine/route/input.h"
#include "engine/route/target.h"

typedef struct acl_attempt_t {
    const acl_route_t *route;
    /* What does not fit, as a clause, or NULL if all does in some reading. */
    const char *misfit;
    int score; /* the higher, the nearer the route came to fitting */
    /* The pieces of the pattern that fit only if the application is lenient, as
     * {id:int} fits "7x", and what is amiss with the first. */
    apr_array_header_t *lenient;
    const char *lenient_misfit;
    acl_error_t *refusal;          /* why the request is ambiguous, or NULL */
    apr_array_header_t **bindings; /* for acl_targets_expand() */
} acl_attempt_t;

/* The literal segments of ROUTE that come before any {name...} must be known to
 * fit the path of SOURCES. A refusal counts even if there is a misfit too. */
acl_attempt_t acl_route_attempt(const acl_route_t *route, const char *method,
                                const acl_sources_t *sources, apr_pool_t *pool);

/* Whether ROUTE names KEY as a parameter, as its bare word or in others=. */
int acl_route_expects(const acl_route_t *route, const char *key,
                      apr_pool_t *pool);

#endif
