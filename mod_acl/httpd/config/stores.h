/* Checks the stores that the configuration names, and opens them in each child.
 */
#ifndef ACL_HTTPD_CONFIG_STORES_H
#define ACL_HTTPD_CONFIG_STORES_H

#include "httpd/config/config.h"
#include "store/result_cache.h"

/* What a child keeps of one store, for all the virtual hosts that name it. */
typedef struct acl_open_store_t {
    const acl_error_t *fault; /* why the store could not be opened, or NULL */
    acl_store_t *store;
    acl_authn_cache_t *accounts;
    acl_result_cache_t *result_cache;
} acl_open_store_t;

void acl_stores_register(void);

#endif
