/* What apply, import and test share: a policy goes into a store, and what came
 * of that is reported. */
#ifndef ACL_CLI_COMMANDS_APPLY_H
#define ACL_CLI_COMMANDS_APPLY_H

#include "cli/cli.h"
#include "policy/parse.h"

#define ACL_CLI_ENCODING_OPTION                                                \
    {                                                                          \
        "encoding", "NAME",                                                    \
            "The code page of a file that is not Unicode, such as "            \
            "windows-1252."                                                    \
    }

/* The options that acl_cli_apply() obeys. */
#define ACL_CLI_APPLY_OPTIONS                                                  \
    {"max-removed", "N|N%",                                                    \
     "Change nothing if more than N statements of the source, or more than N " \
     "percent of them, would go."},                                            \
    {                                                                          \
        "dry-run", NULL, "Show what would change, and change nothing."         \
    }

/* What --source says, or else PREFIX and the base name of FILE. */
const char *acl_cli_source(const acl_cli_t *cli, const char *prefix,
                           const char *file);

/* Applies POLICY as SOURCE in one change, tests the result, commits it unless
 * a test fails, it removes too much or this is a --dry-run, and reports.
 * WARNINGS (acl_warning_t *) are those found so far, and grow. NEXT_STEPS,
 * which may be NULL, are lines that end the report. */
acl_error_t *acl_cli_apply(acl_cli_t *cli, const acl_policy_t *policy,
                           const char *source, apr_array_header_t *warnings,
                           const apr_array_header_t *next_steps);

/* Each prints the items (acl_warning_t *, acl_failure_t *) of FILE or, with
 * --json, appends them to the array JSON. */
void acl_cli_show_warnings(const acl_cli_t *cli, json_t *json, const char *file,
                           const apr_array_header_t *warnings);
void acl_cli_show_failures(const acl_cli_t *cli, json_t *json, const char *file,
                           const apr_array_header_t *failures);

#endif
