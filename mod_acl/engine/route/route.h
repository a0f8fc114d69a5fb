/* Routes: from a URL to a resource and an action. docs/routes.md has the
 * syntax. */
#ifndef ACL_ENGINE_ROUTE_ROUTE_H
#define ACL_ENGINE_ROUTE_ROUTE_H

#include "engine/route/placeholder.h"
#include "engine/rules.h"

/* A segment of a pattern's path, a parameter, or a piece of the target. */
typedef struct acl_piece_t {
    const char *key;              /* a parameter's name, as PHP spells it */
    const char *literal;          /* decoded; NULL with a capture */
    const acl_capture_t *capture; /* NULL with a literal */
} acl_piece_t;

typedef struct acl_route_t {
    apr_array_header_t *methods;    /* NULL for any */
    apr_array_header_t *segments;   /* acl_piece_t * */
    const char *prefix;             /* the leading literal segments, a path */
    const char *word;               /* the bare word of the query, or NULL */
    apr_array_header_t *parameters; /* acl_piece_t * */
    apr_array_header_t *others;     /* further keys that may come; NULL: any */
    apr_array_header_t *captures;   /* acl_capture_t * */
    const acl_capture_t *list;      /* the one that is a list, or NULL */
    apr_array_header_t *target;     /* acl_piece_t *, to be joined */
    const char *target_prefix;      /* a path that holds every target */
    const char *action;             /* NULL if the method decides */
    const acl_statement_t *statement;
} acl_route_t;

/* Compiles the WORDS after the keyword of the route STATEMENT. */
acl_error_t *acl_route_parse(const acl_route_t **route,
                             const apr_array_header_t *words,
                             const acl_statement_t *statement,
                             apr_pool_t *pool);

/* The parameter KEY of ROUTE, or NULL. */
const acl_piece_t *acl_route_parameter(const acl_route_t *route,
                                       const char *key);

/* Whether ROUTE lists METHOD. GET stands for HEAD too. */
int acl_route_names_method(const acl_route_t *route, const char *method);

/* Whether ROUTE decides about, or refuses, the URL PATH. */
int acl_route_concerns(const acl_route_t *route, const char *path);

/* Whether any route does. */
int acl_routes_concern(const acl_rules_t *rules, const char *path);

/* Whether they may do so for PATH or any URL below it. */
int acl_routes_concern_tree(const acl_rules_t *rules, const char *path);

/* For a warning: a sentence on why the route at INDEX in RULES can never let a
 * request through, or NULL. */
const char *acl_route_fault(const acl_rules_t *rules, int index,
                            apr_pool_t *pool);

/* For a warning: whether ROUTE takes URLs at or below the path CLOSED to
 * resources outside it. */
int acl_route_leads_out(const acl_route_t *route, const char *closed);

#endif
