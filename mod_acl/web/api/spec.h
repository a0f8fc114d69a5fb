/* The API's description, web/openapi.json, which is also its routing table and
 * the check on its input. */
#ifndef ACL_WEB_API_SPEC_H
#define ACL_WEB_API_SPEC_H

#include <jansson.h>

#include "web/http.h"

#define ACL_API_SPEC "openapi.json"
#define ACL_API_MORE_SPEC "openapi-more.json"

/* The "paths" object, which threads share: do not change it or count
 * references to it. NULL if memory ran out. */
json_t *acl_api_spec_paths(void);

/* Adds to the object INPUT the parameters and body fields of REQUEST, and
 * refuses any that OPERATION does not describe so. A string with a format is
 * replaced by its canonical form. */
acl_error_t *acl_api_spec_read(json_t *input, const json_t *operation,
                               const acl_web_request_t *request);

#endif
