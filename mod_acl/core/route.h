/* Routes: from a URL to a resource and an action. docs/routes.md has the
 * syntax. */
#ifndef ACL_CORE_ROUTE_H
#define ACL_CORE_ROUTE_H

#include "core/rules.h"

/* What a placeholder does with the text that it captures. */
typedef enum {
    ACL_CAPTURE_INT = 1 << 0,   /* digits only, leading zeros dropped */
    ACL_CAPTURE_LOWER = 1 << 1, /* ASCII lower case */
    ACL_CAPTURE_SLUG = 1 << 2,  /* only what no id clean-up would change */
    ACL_CAPTURE_LIST = 1 << 3,  /* several values, each of which must pass */
    ACL_CAPTURE_REST = 1 << 4,  /* any number of segments */
    ACL_CAPTURE_OPTIONAL = 1 << 5
} acl_capture_flag_t;

typedef struct acl_capture_t {
    const char *name;
    int index; /* among its route's placeholders */
    unsigned flags;
    char separator;       /* between the segments of a value, or 0 */
    char list_separator;  /* between the items of one list value, or 0 */
    const char *fallback; /* for an optional parameter that is absent */
} acl_capture_t;

/* A segment of a pattern's path, a parameter, or a piece of the target. */
typedef struct acl_piece_t {
    const char *key;              /* a parameter's name, as PHP spells it */
    const char *literal;          /* decoded; NULL with a capture */
    const acl_capture_t *capture; /* NULL with a literal */
} acl_piece_t;

typedef struct acl_route_t {
    const apr_array_header_t *methods; /* NULL for any */
    const char *prefix;           /* the path of the leading literal segments */
    apr_size_t prefix_length;     /* 0 for "/" */
    apr_array_header_t *segments; /* acl_piece_t *, after the prefix */
    const char *word;             /* the bare word of the query, or NULL */
    apr_array_header_t *parameters; /* acl_piece_t * */
    apr_array_header_t *captures;   /* acl_capture_t * */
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

/* Whether routes decide about, or refuse, the URL PATH. */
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
