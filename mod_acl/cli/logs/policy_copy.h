/* The policy that recorded traffic is compared with. */
#ifndef ACL_CLI_LOGS_POLICY_COPY_H
#define ACL_CLI_LOGS_POLICY_COPY_H

#include "cli/cli.h"

/* Copies CLI's store into memory, or starts an empty one if the default store
 * does not exist. Unless FILE is NULL, that policy file is applied to the copy,
 * as --source and --encoding say. */
acl_error_t *acl_policy_copy(acl_view_t **view, acl_cli_t *cli,
                             const char *file);

#endif
