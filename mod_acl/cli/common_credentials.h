/* What the commands for sessions, tokens and links share. */
#ifndef ACL_CLI_COMMON_CREDENTIALS_H
#define ACL_CLI_COMMON_CREDENTIALS_H

#include "cli/cli.h"
#include "manage/edit/credential.h"

/* Refuses unless the actor may manage USER's account, or is an admin if USER
 * is NULL. */
acl_error_t *acl_cli_need_admin_ctx(acl_cli_t *cli, const char *user,
                                    apr_pool_t *pool);

/* Reads --until, --path and --actions, as far as the command has them. */
acl_error_t *acl_cli_read_credential_params(acl_credential_params_t *params,
                                            const acl_cli_t *cli,
                                            apr_pool_t *pool);

/* Prints what was ISSUED: its secret or, given the ROUTE that takes that, its
 * URL below --url. Without --json, only that goes to standard output. */
acl_error_t *acl_cli_print_issued(const acl_cli_t *cli,
                                  const acl_issued_t *issued, const char *route,
                                  apr_pool_t *pool);

/* Prints the live credentials that match QUERY as a table of KEYS. Here and
 * below, an application's credential counts as a token. */
acl_error_t *acl_cli_list_credentials(acl_cli_t *cli,
                                      const acl_credential_query_t *query,
                                      const char *keys, apr_pool_t *pool);

/* Ends what an id, --user or --all chooses, if the actor may. */
acl_error_t *acl_cli_end_chosen(acl_cli_t *cli, acl_credential_kind_t kind,
                                apr_pool_t *pool);

#define ACL_CLI_URL_OPTION                                                     \
    {                                                                          \
        "url", "URL",                                                          \
            "Where the module's pages are, as in https://example.org/_acl. "   \
            "The default is /_acl."                                            \
    }

#endif
