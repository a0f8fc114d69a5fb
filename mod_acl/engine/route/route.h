/* A route leads from a URL to the resources that the application will use, and
 * to the actions that it will do on them. docs/routes.md has the syntax. */
#ifndef ACL_ENGINE_ROUTE_ROUTE_H
#define ACL_ENGINE_ROUTE_ROUTE_H

#include "engine/route/placeholder.h"
#include "engine/route/selector.h"
#include "engine/rules.h"

/* One part of a pattern: a segment of the path, the bare word, or a parameter.
 * A parameter with neither a literal nor a capture must be absent. */
typedef struct acl_piece_t {
    const char *literal; /* decoded */
    const acl_capture_t *capture;
    const acl_selector_t *selector; /* NULL unless it is a parameter */
} acl_piece_t;

/* One part of a target's path: some text, and then a placeholder, if any. */
typedef struct acl_target_part_t {
    const char *literal;
    const acl_piece_t *source;      /* the pattern's placeholder, or NULL */
    const acl_capture_t *modifiers; /* those that the target adds, or NULL */
    int is_needed; /* {name?}: without a value, the target is left out */
} acl_target_part_t;

typedef enum {
    ACL_BELOW_UNSET,
    ACL_BELOW_NO,
    ACL_BELOW_LISTED, /* the registered and listed resources below it */
    ACL_BELOW_YES     /* those, and whatever else may lie there */
} acl_below_t;

typedef struct acl_target_t {
    apr_array_header_t *parts; /* acl_target_part_t * */
    const char *prefix;        /* a path that holds all that it leads to */
    const char *action;        /* NULL if the method decides */
    acl_below_t below;         /* below= */
    int follows_links;         /* follow=part-of */
} acl_target_t;

/* The options that a mount can give to all of its routes. */
typedef struct acl_route_options_t {
    const char *separators; /* NULL if the query must pass in both readings */
    int ignores_cookies;    /* cookies=no */
    int ignores_json;       /* json=no */
    int needs_rewrite;      /* via=rewrite */
    int backend_keeps_tree; /* webdav=backend */
} acl_route_options_t;

typedef struct acl_mount_t {
    const char *name;
    const char *path;
    acl_route_options_t options;
    const acl_statement_t *statement;
} acl_mount_t;

typedef struct acl_route_t {
    int position;                   /* among all routes; the lowest wins */
    apr_array_header_t *methods;    /* NULL for any */
    const char *pattern;            /* as written */
    const acl_mount_t *mount;       /* or NULL */
    apr_array_header_t *segments;   /* acl_piece_t *, the mount's first */
    const char *prefix;             /* the leading literal segments, a path */
    const acl_piece_t *word;        /* the bare word of the query, or NULL */
    apr_array_header_t *parameters; /* acl_piece_t * */
    apr_array_header_t *others;     /* further keys that may come; NULL: any */
    apr_array_header_t *captures;   /* the acl_piece_t * that have one */
    int reads_json;                 /* a parameter lies in a JSON body */
    apr_array_header_t *targets;    /* acl_target_t * */
    acl_route_options_t options;
    const acl_statement_t *statement;
} acl_route_t;

/* Compiles the WORDS that follow the keyword of the `mount` STATEMENT. */
acl_error_t *acl_mount_parse(const acl_mount_t **mount,
                             const apr_array_header_t *words,
                             const acl_statement_t *statement,
                             apr_pool_t *pool);

/* The same for a `route`, which may name one of MOUNTS and use VALUES. */
acl_error_t *acl_route_parse(acl_route_t **route,
                             const apr_array_header_t *words,
                             const apr_array_header_t *mounts,
                             acl_values_t *values, apr_pool_t *pool);

/* For acl_route_parse(): fills in ROUTE from PATTERN, which has no mount. */
acl_error_t *acl_route_parse_pattern(acl_route_t *route, const char *pattern,
                                     acl_values_t *values, apr_pool_t *pool);

/* The piece of ROUTE's pattern that has the placeholder NAME, or NULL. */
const acl_piece_t *acl_route_capture(const acl_route_t *route,
                                     const char *name);

/* The first piece of ROUTE's pattern about the parameter KEY, or NULL. */
const acl_piece_t *acl_route_parameter(const acl_route_t *route,
                                       const char *key);

/* Whether ROUTE lists METHOD. GET stands for HEAD too. */
int acl_route_names_method(const acl_route_t *route, const char *method);

/* Whether PIECE has a placeholder with one of FLAGS. */
static inline int acl_piece_has(const acl_piece_t *piece, unsigned flags)
{
    return piece->capture && piece->capture->flags & flags;
}

/* Whether routes decide about, or refuse, the URL PATH. */
int acl_routes_concern(const acl_rules_t *rules, const char *path);

/* Whether they may do so for PATH or any URL below it. */
int acl_routes_concern_tree(const acl_rules_t *rules, const char *path);

#endif
