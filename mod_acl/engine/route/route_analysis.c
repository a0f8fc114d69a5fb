/* What can be told of routes without a request. */
#include "engine/route/route.h"

#include <apr_strings.h>

#include "engine/route/method.h"
#include "util/path.h"

const acl_piece_t *acl_route_parameter(const acl_route_t *route,
                                       const char *key)
{
    for (int i = 0; i < route->parameters->nelts; i++) {
        const acl_piece_t *piece = acl_array_at(route->parameters, i);

        if (strcmp(piece->key, key) == 0) {
            return piece;
        }
    }
    return NULL;
}

int acl_route_names_method(const acl_route_t *route, const char *method)
{
    return acl_array_has(route->methods, method)
           || (strcmp(method, "HEAD") == 0
               && acl_array_has(route->methods, "GET"));
}

static int has_flag(const acl_piece_t *piece, unsigned flag)
{
    return piece->capture && piece->capture->flags & flag;
}

/* Whether ROUTE's pattern fits its own prefix, as a URL. */
static int fits_own_prefix(const acl_route_t *route)
{
    for (int i = 0; i < route->segments->nelts; i++) {
        const acl_piece_t *piece = acl_array_at(route->segments, i);

        if (piece->capture) {
            return has_flag(piece, ACL_CAPTURE_REST);
        }
    }
    return 1;
}

int acl_route_concerns(const acl_route_t *route, const char *path)
{
    /* Most routes differ from most URLs in the first letter. */
    if (route->prefix[1] && route->prefix[1] != path[1]) {
        return 0;
    }
    return acl_path_within(path, route->prefix)
           && (strcmp(path, route->prefix) != 0 || fits_own_prefix(route));
}

int acl_routes_concern(const acl_rules_t *rules, const char *path)
{
    for (int i = 0; i < rules->routes->nelts; i++) {
        if (acl_route_concerns(acl_array_at(rules->routes, i), path)) {
            return 1;
        }
    }
    return 0;
}

int acl_routes_concern_tree(const acl_rules_t *rules, const char *path)
{
    for (int i = 0; i < rules->routes->nelts; i++) {
        const acl_route_t *route = acl_array_at(rules->routes, i);

        if (acl_path_within(path, route->prefix)
            || acl_path_within(route->prefix, path)) {
            return 1;
        }
    }
    return 0;
}

int acl_route_leads_out(const acl_route_t *route, const char *closed)
{
    return acl_path_within(route->prefix, closed)
           && !acl_path_within(route->target_prefix, closed);
}

/* Routes that hide later ones. In doubt, these say that a route does not. */

/* Whether WIDE takes every value that NARROW takes. */
static int covers_piece(const acl_piece_t *wide, const acl_piece_t *narrow,
                        apr_pool_t *pool)
{
    if (!wide->capture) {
        return narrow->literal && strcmp(wide->literal, narrow->literal) == 0;
    }
    if (!narrow->capture) {
        return acl_capture_fits(wide->capture, narrow->literal, pool);
    }
    return !wide->capture->choices && !has_flag(narrow, ACL_CAPTURE_REST)
           && has_flag(wide, ACL_CAPTURE_INT)
                  <= has_flag(narrow, ACL_CAPTURE_INT)
           && has_flag(wide, ACL_CAPTURE_OPTIONAL)
                  >= has_flag(narrow, ACL_CAPTURE_OPTIONAL);
}

static int covers_path(const acl_route_t *wide, const acl_route_t *narrow,
                       apr_pool_t *pool)
{
    for (int i = 0; i < wide->segments->nelts; i++) {
        const acl_piece_t *piece = acl_array_at(wide->segments, i);

        if (has_flag(piece, ACL_CAPTURE_REST)) {
            return 1;
        }
        if (i == narrow->segments->nelts
            || !covers_piece(piece, acl_array_at(narrow->segments, i), pool)) {
            return 0;
        }
    }
    return wide->segments->nelts == narrow->segments->nelts;
}

static int covers_query(const acl_route_t *wide, const acl_route_t *narrow,
                        apr_pool_t *pool)
{
    static const acl_capture_t anything = {.flags = ACL_CAPTURE_OPTIONAL};
    static const acl_piece_t unnamed = {.capture = &anything};

    for (int i = 0; i < wide->parameters->nelts; i++) {
        const acl_piece_t *piece = acl_array_at(wide->parameters, i);
        const acl_piece_t *other = acl_route_parameter(narrow, piece->key);

        if (!covers_piece(piece, other ? other : &unnamed, pool)) {
            return 0;
        }
    }
    return !wide->others
           && (!wide->word
               || (narrow->word && strcmp(wide->word, narrow->word) == 0));
}

static int covers_methods(const acl_route_t *wide, const acl_route_t *narrow)
{
    if (!wide->methods || !narrow->methods) {
        return !wide->methods;
    }
    for (int i = 0; i < narrow->methods->nelts; i++) {
        if (!acl_route_names_method(wide, acl_array_at(narrow->methods, i))) {
            return 0;
        }
    }
    return 1;
}

const char *acl_route_fault(const acl_rules_t *rules, int index,
                            apr_pool_t *pool)
{
    const acl_route_t *route = acl_array_at(rules->routes, index);

    for (int i = 0; i < index; i++) {
        const acl_route_t *earlier = acl_array_at(rules->routes, i);

        if (covers_methods(earlier, route) && covers_path(earlier, route, pool)
            && covers_query(earlier, route, pool)) {
            return apr_psprintf(pool,
                                "this route can never match: the one at %s "
                                "takes all of its requests first",
                                acl_statement_where(earlier->statement, pool));
        }
    }
    for (int i = 0; route->methods && i < route->methods->nelts; i++) {
        const char *method = acl_array_at(route->methods, i);

        if (!route->action && !acl_method_find(method)) {
            return apr_psprintf(pool,
                                "the method %s has no action of its own, so "
                                "this route refuses it without action=",
                                method);
        }
    }
    return NULL;
}
