/* What can be learnt about this machine's httpd from its files. */
#ifndef ACL_CLI_SERVER_H
#define ACL_CLI_SERVER_H

#include <apr_pools.h>

/* The existing group that httpd's children run in, or NULL. Like apache2ctl,
 * it looks in $APACHE_CONFDIR if that is set. */
const char *acl_server_group(apr_pool_t *pool);

#endif
