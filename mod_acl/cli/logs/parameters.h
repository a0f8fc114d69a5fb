/* The parameters of a recorded request, described without their values.
 *
 * Any value may be secret, so none leaves this file, except for the plain words
 * in a parameter such as "action" that chooses what a script does. */
#ifndef ACL_CLI_LOGS_PARAMETERS_H
#define ACL_CLI_LOGS_PARAMETERS_H

#include "cli/logs/traffic.h"

typedef enum {
    ACL_SEEN_IN_QUERY = 1 << 0,
    ACL_SEEN_IN_BODY = 1 << 1,
    ACL_SEEN_LIST = 1 << 2,       /* the name came more than once */
    ACL_SEEN_VALUE = 1 << 3,      /* a value that is not empty */
    ACL_SEEN_NON_NUMBER = 1 << 4, /* a value that is more than digits */
    ACL_SEEN_SLASH = 1 << 5,      /* a value with several segments */
    /* It names no object: it is a secret, a file, free text or a matter of
     * presentation, or no placeholder could take its value. */
    ACL_SEEN_NON_OBJECT = 1 << 6,
    ACL_SEEN_NON_WORD = 1 << 7 /* a value that is no `word` */
} acl_seen_flag_t;

typedef struct acl_seen_t {
    /* As a route's pattern would name it, such as "rows[*][id]" or "$[id]". */
    const char *name;
    const char *word; /* a value that chooses what the script does, or NULL */
    unsigned flags;
} acl_seen_t;

typedef struct acl_seen_request_t {
    const char *word;               /* the query's bare first word, or NULL */
    apr_array_header_t *parameters; /* acl_seen_t *; a name may be repeated */
    int is_incomplete;              /* it has more, which cannot be named */
} acl_seen_request_t;

acl_seen_request_t acl_parameters_describe(const acl_traffic_t *traffic,
                                           apr_pool_t *pool);

/* Whether TEXT, which is a name or a segment of a path, looks more like data:
 * a number, a token or a mail address. Such text must not be shown. */
int acl_looks_like_data(const char *text);

/* TEXT with everything percent-encoded that might mean something in a route. */
const char *acl_route_escape(const char *text, apr_pool_t *pool);

/* Whether ROUTE's pattern tests the parameter NAME, or uses its value. */
int acl_route_judges(const acl_route_t *route, const char *name,
                     apr_pool_t *pool);

/* The name by which others= would list the parameter NAME; NULL if it is a
 * member of a JSON body, to which others= does not apply. */
const char *acl_parameter_key(const char *name, apr_pool_t *pool);

#endif
