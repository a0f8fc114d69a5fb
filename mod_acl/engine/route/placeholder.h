/* A route's placeholders, such as {id:int}, and the values that they take. */
#ifndef ACL_ENGINE_ROUTE_PLACEHOLDER_H
#define ACL_ENGINE_ROUTE_PLACEHOLDER_H

#include "util/array.h"
#include "util/error.h"

typedef enum {
    ACL_CAPTURE_INT = 1 << 0,      /* digits only, leading zeros dropped */
    ACL_CAPTURE_LOWER = 1 << 1,    /* ASCII lower case */
    ACL_CAPTURE_SLUG = 1 << 2,     /* only what no id clean-up would change */
    ACL_CAPTURE_REST = 1 << 3,     /* any number of the path's segments */
    ACL_CAPTURE_LIST = 1 << 4,     /* several values, all of which must pass */
    ACL_CAPTURE_OPTIONAL = 1 << 5, /* may be absent or empty */
    ACL_CAPTURE_QUERY = 1 << 6,    /* the application reads only the query */
    ACL_CAPTURE_BODY = 1 << 7,     /* the application reads only the body */
    ACL_CAPTURE_KEY = 1 << 8,      /* of an array, the key is the value */
    ACL_CAPTURE_PARAMETER_ONLY = ACL_CAPTURE_KEY | ACL_CAPTURE_LIST
                                 | ACL_CAPTURE_OPTIONAL | ACL_CAPTURE_QUERY
                                 | ACL_CAPTURE_BODY
} acl_capture_flag_t;

typedef struct acl_capture_t {
    const char *name;
    int index; /* among its route's placeholders */
    unsigned flags;
    char separator;              /* between the segments of a value, or 0 */
    char list_separator;         /* between the items of a list, or 0 */
    apr_array_header_t *choices; /* the values that fit; NULL for any */
    const char *fallback;        /* stands for an absent value; may be "" */
} acl_capture_t;

/* Compiles the TEXT between a placeholder's braces. */
acl_error_t *acl_capture_parse(acl_capture_t **capture, const char *text,
                               apr_pool_t *pool);

/* Whether VALUE is of the kind that CAPTURE asks for. */
int acl_capture_fits(const acl_capture_t *capture, const char *value,
                     apr_pool_t *pool);

/* The part of a resource's path that VALUE stands for. Refuses a value that
 * an application might take for another. */
acl_error_t *acl_capture_convert(const char **part,
                                 const acl_capture_t *capture,
                                 const char *value, apr_pool_t *pool);

#endif
