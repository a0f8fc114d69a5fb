/* The API over a stream, with one JSON object on each line. Both `aclctl api`
 * and the server's socket for the PHP helper speak it. */
#ifndef ACL_WEB_API_LINE_H
#define ACL_WEB_API_LINE_H

#include "web/http.h"

/* The size of a buffer for the longest line that a client may send. */
enum { ACL_API_LINE_SIZE = 2 * ACL_MAX_WEB_BODY };

typedef struct acl_api_service_t {
    acl_store_t *store;
    acl_authn_cache_t *accounts;
} acl_api_service_t;

/* Sets *ANSWER to the line, with its newline, that answers the request in LINE.
 * A malformed line and a failure of the store are errors; any refusal is an
 * answer. The store's connection is held until POOL is cleared. */
acl_error_t *acl_api_answer_line(const char **answer,
                                 const acl_api_service_t *service,
                                 const char *line, apr_pool_t *pool);

#endif
