/* What the commands that manage the policy have in common. */
#ifndef ACL_CLI_COMMON_H
#define ACL_CLI_COMMON_H

#include "cli/cli.h"
#include "manage/read/json.h"

#define ACL_CLI_LIMIT_OPTION                                                   \
    {                                                                          \
        "limit", "N", "Show at most N."                                        \
    }
#define ACL_CLI_SEARCH_OPTION                                                  \
    {                                                                          \
        "search", "TEXT", "Only what holds TEXT, in any letter case."          \
    }

acl_error_t *acl_cli_admin_ctx(const acl_admin_ctx_t **admin, acl_cli_t *cli);

/* The arguments from FIRST on. */
apr_array_header_t *acl_cli_rest(const acl_cli_t *cli, int first);

/* The argument INDEX as a path; "/" if there is none. */
acl_error_t *acl_cli_path(const char **path, const acl_cli_t *cli, int index);

/* The same, where the argument may also be a "glob:" pattern. */
acl_error_t *acl_cli_path_or_pattern(const char **result, const acl_cli_t *cli,
                                     int index);

/* Warns if ABOUT has what looks like a wildcard but is none. */
void acl_cli_warn_of_wildcards(const char *about, apr_pool_t *pool);

/* TEXT as a user or a group, where a bare name is a user's. */
acl_error_t *acl_cli_subject(const char **subject, const char *text,
                             apr_pool_t *pool);

/* The STATEMENTS of the policy line that is KEYWORD and the arguments, whose
 * third must be LINK: "to" or "from". */
acl_error_t *acl_cli_statements(apr_array_header_t **statements,
                                const acl_cli_t *cli, const char *keyword,
                                const char *link);

/* Commits CHANGE, and prints what it did as policy lines with + and -. With
 * --json, that is {change, entries} and the members of MORE, which may be NULL
 * and is released. */
acl_error_t *acl_cli_commit(acl_cli_t *cli, acl_change_t *change, json_t *more);

/* Prints ENTRY's policy lines, after INDENT. */
void acl_cli_print_entry(const acl_audit_entry_t *entry, const char *indent,
                         apr_pool_t *pool);

/* A list to be shown whole, or as far as --limit and --search say. */
typedef struct acl_cli_list_t {
    acl_error_t *(*read)(acl_page_t *page, const acl_admin_ctx_t *admin,
                         const void *query, apr_pool_t *pool);
    const void *query;
    acl_json_fn *form;
    const char *keys;  /* as for acl_cli_print_table() */
    const char *empty; /* likewise */
} acl_cli_list_t;

acl_error_t *acl_cli_print_list(acl_cli_t *cli, const acl_cli_list_t *list);

/* Prints a JSON array an item at a time, so that it need not fit in memory.
 * INDEX counts the items so far. ITEM is released. */
acl_error_t *acl_cli_stream_item(json_t *item, apr_int64_t index,
                                 apr_pool_t *pool);
void acl_cli_stream_end(apr_int64_t count);

#endif
