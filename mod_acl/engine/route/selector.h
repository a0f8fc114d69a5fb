/* The left side of a parameter in a route's pattern, which says where in the
 * request the values are: "id", "files[*][name]", "scope:json[*]" or "$[id]".
 */
#ifndef ACL_ENGINE_ROUTE_SELECTOR_H
#define ACL_ENGINE_ROUTE_SELECTOR_H

#include "engine/form/nested.h"
#include "util/limits.h"

typedef struct acl_selector_t {
    const char *text; /* as written */
    const char *key;  /* the parameter as PHP spells it; NULL for the body */
    int is_json;      /* the parameter's value, or the body, is JSON text */
    int depth;        /* how many indexes follow */
    const char *indexes[ACL_MAX_NESTING]; /* NULL stands for every member */
    int takes_key; /* selects the keys at the last index, not their values */
} acl_selector_t;

/* One value that a selector found, or a place where it found none. */
typedef struct acl_found_t {
    const char *value; /* NULL if it is absent */
    int depth;         /* how many indexes were followed */
    /* At each index that stands for every member: which member this is in. */
    int members[ACL_MAX_NESTING];
} acl_found_t;

/* Compiles TEXT. For an index that is a placeholder, as in "sets[{name}]",
 * PLACEHOLDERS, which has ACL_MAX_NESTING entries, gets its text with the
 * braces. The other entries become NULL. */
acl_error_t *acl_selector_parse(acl_selector_t *selector,
                                const char **placeholders, const char *text,
                                apr_pool_t *pool);

/* Adds to FOUND, an array of acl_found_t *, what SELECTOR selects in TREE,
 * which may be NULL. With IS_LIST, an array at the end stands for its items.
 * Returns NULL, or why the data is refused, as the end of a sentence. */
const char *acl_selector_walk(apr_array_header_t *found,
                              const acl_selector_t *selector, json_t *tree,
                              int is_list);

/* How many indexes two selectors have in common at their start, or -1 if they
 * are about different parameters. */
int acl_selector_shared_depth(const acl_selector_t *left,
                              const acl_selector_t *right);

#endif
