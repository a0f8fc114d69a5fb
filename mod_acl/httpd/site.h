/* The stores that a configuration names: checking them, and opening them. */
#ifndef ACL_HTTPD_SITE_H
#define ACL_HTTPD_SITE_H

#include "httpd/config.h"
#include "store/memo.h"

/* What a child keeps of one store, for all the virtual hosts that name it. */
typedef struct acl_site_t {
    const acl_error_t *fault; /* if set, the rest is not */
    acl_store_t *store;
    acl_accounts_t *accounts;
    acl_memo_t *memo;
} acl_site_t;

void acl_site_register(void);

#endif
