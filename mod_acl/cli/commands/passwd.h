/* Asking for a new password. */
#ifndef ACL_CLI_COMMANDS_PASSWD_H
#define ACL_CLI_COMMANDS_PASSWD_H

#include "util/error.h"

/* Asks twice on a terminal, or else reads one line of standard input. *HASH is
 * for acl_password_put(). */
acl_error_t *acl_cli_ask_password(const char **hash, const char *user,
                                  apr_pool_t *pool);

#endif
