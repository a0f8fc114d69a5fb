/* The list of commands, and the help on them. */
#ifndef ACL_CLI_HELP_H
#define ACL_CLI_HELP_H

#include "cli/cli.h"

typedef struct acl_cli_entry_t {
    const char *heading;
    const acl_cli_command_t *command;
} acl_cli_entry_t;

/* Every command (acl_cli_entry_t *), in the order of the help. */
apr_array_header_t *acl_cli_entries(apr_pool_t *pool);

/* The options that every command takes. */
extern const acl_cli_option_t acl_cli_global_options[];

/* Whether COMMAND has two words, of which the first is NOUN. */
int acl_cli_is_under(const acl_cli_command_t *command, const char *noun);

/* "aclctl", COMMAND's name and its arguments. */
const char *acl_cli_synopsis(const acl_cli_command_t *command,
                             apr_pool_t *pool);

/* Lists the commands under NOUN, or all if that is NULL. */
void acl_cli_help_list(const char *noun, apr_pool_t *pool);

void acl_cli_help_command(const acl_cli_command_t *command, apr_pool_t *pool);

#endif
