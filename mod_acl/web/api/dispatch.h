/* The JSON API. web/openapi.json says what it takes and gives. */
#ifndef ACL_WEB_API_DISPATCH_H
#define ACL_WEB_API_DISPATCH_H

#include "web/http.h"

/* Below the module's prefix. */
#define ACL_API_ROOT "/api/v1"

/* The header in which an application presents its visitor's ticket. */
#define ACL_API_TICKET "Visitor-Ticket"

/* For acl_web_serve(). RESPONSE has been started. */
void acl_api_serve(acl_web_response_t *response,
                   const acl_web_request_t *request);

#endif
