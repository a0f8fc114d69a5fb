/* A route's placeholders, such as {id:int}, and the values that they take. */
#ifndef ACL_ENGINE_ROUTE_PLACEHOLDER_H
#define ACL_ENGINE_ROUTE_PLACEHOLDER_H

#include "engine/route/value.h"

typedef enum {
    ACL_CAPTURE_INT = 1 << 0,      /* the application may read "7x" as 7 */
    ACL_CAPTURE_DIGITS = 1 << 1,   /* digits only, leading zeros dropped */
    ACL_CAPTURE_LOWER = 1 << 2,    /* ASCII lower case */
    ACL_CAPTURE_SLUG = 1 << 3,     /* only what no id clean-up would change */
    ACL_CAPTURE_REST = 1 << 4,     /* any number of the path's segments */
    ACL_CAPTURE_LIST = 1 << 5,     /* several values, all of which must pass */
    ACL_CAPTURE_OPTIONAL = 1 << 6, /* may be absent or empty */
    ACL_CAPTURE_QUERY = 1 << 7,    /* the application reads only the query */
    ACL_CAPTURE_BODY = 1 << 8,     /* the application reads only the body */
    ACL_CAPTURE_KEY = 1 << 9,      /* of an array, the key is the value */
    ACL_CAPTURE_PARAMETER_ONLY = ACL_CAPTURE_KEY | ACL_CAPTURE_LIST
                                 | ACL_CAPTURE_OPTIONAL | ACL_CAPTURE_QUERY
                                 | ACL_CAPTURE_BODY
} acl_capture_flag_t;

typedef struct acl_capture_t {
    const char *name;
    const char *text; /* what stands between the braces */
    int index;        /* among its route's placeholders */
    unsigned flags;
    char separator;              /* between the segments of a value, or 0 */
    char list_separator;         /* between the items of a list, or 0 */
    apr_array_header_t *choices; /* the values that fit; NULL for any */
    const char *fallback;        /* stands for an absent value; may be "" */
    const char *repeated;        /* a modifier that is given twice, or NULL */
    /* The steps of the named values, and then those of the built-in modifiers
     * that decide whether a value fits. */
    apr_array_header_t *steps;
    int has_named_value;
    apr_array_header_t *path_steps; /* these make segments of the result */
} acl_capture_t;

/* Whether NAME is a built-in modifier, which no `value` may be called. */
int acl_capture_is_modifier(const char *name);

/* Compiles the TEXT between a placeholder's braces. */
acl_error_t *acl_capture_parse(acl_capture_t **capture, const char *text,
                               acl_values_t *values, apr_pool_t *pool);

/* What a placeholder makes of one value in a request. */
typedef struct acl_conversion_t {
    apr_array_header_t *parts; /* each one or more segments of a path */
    int fitting;               /* how many of the value's items fit */
    int missed;                /* how many do not */
    /* Set if an application might take the value for another. */
    acl_error_t *refusal;
} acl_conversion_t;

/* An item that does not fit adds to `parts` too, if a lenient application would
 * read it as one that does: "7x" as 7, or "EDIT" as "edit". */
acl_conversion_t acl_capture_convert(const acl_capture_t *capture,
                                     const char *value, apr_pool_t *pool);

/* The forms that a lenient application may give VALUE: first without blanks at
 * the ends and in lower case, and then as each number that it can be read as.
 */
apr_array_header_t *acl_lenient_readings(const char *value, apr_pool_t *pool);

/* The form in which LITERAL is among the lenient readings of a value. */
const char *acl_lenient_form(const char *literal, apr_pool_t *pool);

#endif
