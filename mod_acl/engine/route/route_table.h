/* All routes of one set of rules, indexed so that the cost of a request does
 * not grow with their number. The index is a tree of path segments. Where many
 * routes share a path, they are also indexed by a fixed value in their query.
 */
#ifndef ACL_ENGINE_ROUTE_ROUTE_TABLE_H
#define ACL_ENGINE_ROUTE_ROUTE_TABLE_H

#include "engine/route/route.h"

typedef struct acl_route_table_t {
    struct acl_route_node_t *root;
    apr_array_header_t *mounts; /* acl_mount_t * */
    apr_array_header_t
        *keys;         /* every parameter that a route names, once, sorted */
    int reads_cookies; /* some route may take a cookie for a parameter */
    int has_catch_all; /* some route's path is just {name...} */
    int reads_json;    /* some route has a parameter in a JSON body */
} acl_route_table_t;

/* Compiles the `mount`, `value` and `route` statements of RULES into its
 * `routes` and `route_table`. An error starts with the place of its statement.
 */
acl_error_t *acl_routes_compile(acl_rules_t *rules, apr_pool_t *pool);

/* What the routes that may fit a URL take from a body. */
typedef enum {
    ACL_READS_PARAMETERS = 1 << 0,   /* those of a form */
    ACL_READS_JSON_MEMBERS = 1 << 1, /* JSON that may stand in for those */
    ACL_READS_JSON = 1 << 2          /* JSON, whatever type the body has */
} acl_body_use_t;

/* The acl_body_use_t flags of the routes whose path has the shape of PATH. */
unsigned acl_routes_body_use(const acl_rules_t *rules, const char *path);

/* Gives the values that a request has for the parameter KEY, or for the bare
 * word if KEY is empty. Returns NULL if they cannot be told. */
typedef const apr_array_header_t *
acl_values_of_fn(const void *baton, const char *key, apr_pool_t *pool);

/* The routes that may fit the URL PATH, in order. It leaves out only those
 * that cannot fit, not even in a lenient reading. */
apr_array_header_t *acl_routes_candidates(const acl_rules_t *rules,
                                          const char *path,
                                          acl_values_of_fn *values_of,
                                          const void *baton, apr_pool_t *pool);

/* The routes that may take all the requests of ROUTE, in order. */
apr_array_header_t *acl_routes_rivals(const acl_rules_t *rules,
                                      const acl_route_t *route,
                                      apr_pool_t *pool);

/* The first of the routes that share most of PATH's leading segments, or NULL
 * if there are no routes. */
const acl_route_t *acl_routes_nearest(const acl_rules_t *rules,
                                      const char *path);

/* If PATH is closed as a URL because the routes of a mount lead to it: one of
 * those routes. Otherwise NULL. */
const acl_route_t *acl_routes_leading_to(const acl_rules_t *rules,
                                         const char *path);

#endif
