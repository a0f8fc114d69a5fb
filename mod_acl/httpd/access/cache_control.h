/* Keeping responses that depend on who asks out of shared caches. */
#ifndef ACL_HTTPD_ACCESS_CACHE_CONTROL_H
#define ACL_HTTPD_ACCESS_CACHE_CONTROL_H

#include "httpd/request_state.h"

/* Marks the response of R as STATE demands. */
void acl_caching_insert(request_rec *r, const acl_request_state_t *state);

/* Makes it private whatever R was admitted as, even once its handler runs. */
void acl_caching_forbid(request_rec *r);

void acl_caching_register(void);

#endif
