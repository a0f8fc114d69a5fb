/* One request of a site's real traffic, from an access log or a HAR file. */
#ifndef ACL_CLI_LOGS_TRAFFIC_H
#define ACL_CLI_LOGS_TRAFFIC_H

#include "engine/decide_url.h"

typedef struct acl_traffic_t {
    const char *host; /* without its port; NULL if it was not recorded */
    const char *method;
    const char *url; /* the path and query, as sent */
    int status;      /* 0 if no response was recorded */
    /* Both are NULL if the request had no body, or if that was not recorded. */
    const char *content_type;
    const char *body;
    int lacks_body; /* it probably had a body, which was not recorded */
} acl_traffic_t;

#endif
