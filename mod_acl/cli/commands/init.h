/* Making a store, for the commands that may have to. */
#ifndef ACL_CLI_COMMANDS_INIT_H
#define ACL_CLI_COMMANDS_INIT_H

#include "cli/cli.h"

/* Who may use it, from --group and --read-only or httpd's configuration. */
acl_store_access_t acl_cli_access(const acl_cli_t *cli, apr_pool_t *pool);

/* Makes the missing folders above the file LOCATION, and notes them in MADE. */
acl_error_t *acl_cli_make_folders(apr_array_header_t *made,
                                  const char *location, apr_pool_t *pool);

/* acl_store_create(), with the folders that it needs. */
acl_error_t *acl_cli_create_store(const char *location,
                                  const acl_store_access_t *access,
                                  apr_pool_t *pool);

#endif
