/* Keeps responses that depend on who asks out of shared caches. */
#ifndef ACL_HTTPD_ACCESS_CACHE_CONTROL_H
#define ACL_HTTPD_ACCESS_CACHE_CONTROL_H

#include "httpd/request_state.h"

/* Makes R's response private if not everyone would get it, or adds `Vary:
 * Cookie` if it is public but generated. */
void acl_caching_insert(request_rec *r, const acl_request_state_t *state);

/* Makes R's response private in any case. It works even after the handler has
 * started, as long as the headers have not been sent. */
void acl_caching_forbid(request_rec *r);

void acl_caching_register(void);

#endif
