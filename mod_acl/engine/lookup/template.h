/* The path of a `lookup` line, such as /orders/{id:int}. It matches the
 * canonical path of a resource, and gives the values for the line's query. */
#ifndef ACL_ENGINE_LOOKUP_TEMPLATE_H
#define ACL_ENGINE_LOOKUP_TEMPLATE_H

#include "util/array.h"
#include "util/error.h"

enum { ACL_MAX_LOOKUP_SEGMENTS = 16 };

typedef enum {
    ACL_SEGMENT_LITERAL,
    ACL_SEGMENT_ANY,   /* {x} */
    ACL_SEGMENT_INT,   /* {x:int}: digits, with leading zeros dropped */
    ACL_SEGMENT_LOWER, /* {x:lower}: put into ASCII lower case */
    ACL_SEGMENT_REST   /* {x...}: one or more segments, at the end */
} acl_segment_kind_t;

typedef struct acl_lookup_segment_t {
    acl_segment_kind_t kind;
    const char *name;   /* of the placeholder; NULL in a literal segment */
    const char *before; /* the literal text before it, or the whole segment */
    const char *after;
} acl_lookup_segment_t;

typedef struct acl_lookup_template_t {
    int count;
    acl_lookup_segment_t segments[ACL_MAX_LOOKUP_SEGMENTS];
} acl_lookup_template_t;

/* The values of a template's placeholders, by the index of their segment. */
typedef struct acl_lookup_values_t {
    const char *at[ACL_MAX_LOOKUP_SEGMENTS];
} acl_lookup_values_t;

acl_error_t *acl_lookup_template_parse(acl_lookup_template_t *template,
                                       const char *text, apr_pool_t *pool);

/* The index of the segment whose placeholder is named by the SIZE bytes at
 * NAME, or -1. */
int acl_lookup_template_find(const acl_lookup_template_t *template,
                             const char *name, apr_size_t size);

/* Compares PATH with the start of TEMPLATE. Returns how many of the template's
 * segments it fills, which is all of them for a full match, or -1 if it does
 * not fit. VALUES, which may be NULL, gets the values of those segments. */
int acl_lookup_template_match(acl_lookup_values_t *values,
                              const acl_lookup_template_t *template,
                              const char *path, apr_pool_t *pool);

/* The path that TEMPLATE makes of VALUES, or NULL if one is missing or does
 * not fit its placeholder. */
const char *acl_lookup_template_fill(const acl_lookup_template_t *template,
                                     const acl_lookup_values_t *values,
                                     apr_pool_t *pool);

/* Whether the first COUNT segments of two templates differ only in the names
 * and kinds of their placeholders. */
int acl_lookup_templates_agree(const acl_lookup_template_t *left,
                               const acl_lookup_template_t *right, int count);

#endif
