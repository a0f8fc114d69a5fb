/* What the commands of aclctl are made of.
 *
 * Each file of commands defines acl_cli_NAME_commands[], ended by {NULL}, and
 * has a line in cli/commands/commands.def. Help is plain text without line
 * breaks, so that it can be laid out for a terminal or a manual page.
 */
#ifndef ACL_CLI_CLI_H
#define ACL_CLI_CLI_H

#include <jansson.h>

#include "change/change.h"

#define ACL_CLI_DEFAULT_STORE "/var/lib/mod_acl/site.db"

/* A command that returns an error exits with ACL_EXIT_ERROR. */
enum { ACL_EXIT_OK, ACL_EXIT_NO, ACL_EXIT_ERROR };

typedef struct acl_cli_option_t {
    const char *name;  /* without the dashes; NULL ends a list */
    const char *value; /* as help shows it ("FILE"); NULL if it takes none */
    const char *help;
} acl_cli_option_t;

typedef struct acl_cli_t acl_cli_t;

#define ACL_CLI_MANY 1000000

typedef struct acl_cli_command_t {
    const char *name;        /* one or two words: "init", "user add" */
    const char *arguments;   /* "ROLE PATH to SUBJECT..."; may be NULL */
    const char *summary;     /* up to 55 characters, with no full stop */
    const char *description; /* "\n" parts paragraphs; may be NULL */
    const char *examples;    /* "\n" parts them; each without "aclctl " */
    const acl_cli_option_t *options; /* may be NULL */
    int least, most;                 /* how many arguments */
    int delegates; /* it keeps to the rights of --as, which is else refused */
    acl_error_t *(*run)(acl_cli_t *cli, apr_pool_t *pool);
} acl_cli_command_t;

#define ACL_CLI_OPTIONS(...) ((const acl_cli_option_t[]){__VA_ARGS__, {0}})

#define ACL_CLI_FILE(name, heading)                                            \
    extern const acl_cli_command_t acl_cli_##name##_commands[];
#include "cli/commands/commands.def"
#undef ACL_CLI_FILE

struct acl_cli_t {
    const acl_cli_command_t *command;
    apr_array_header_t *arguments; /* strings: no options, no command name */
    const char *location;          /* of the store; may hold a password */
    int json;
    /* The operator, or the user of --as. Its note is the command's name. */
    acl_actor_t actor;
    int status; /* set it to ACL_EXIT_NO for a denial or a failed test */
    apr_table_t *options;
    acl_store_t *store; /* use acl_cli_store() */
    apr_pool_t *pool;
};

/* Arguments */

/* NULL past the last one. */
const char *acl_cli_argument(const acl_cli_t *cli, int index);

/* The value of --NAME, "" if it takes none, or NULL if it was not given. Only
 * acl_cli_option_list() may be used for an option that can be repeated: one
 * whose `value` ends in "...". */
const char *acl_cli_option(const acl_cli_t *cli, const char *name);
apr_array_header_t *acl_cli_option_list(const acl_cli_t *cli, const char *name,
                                        apr_pool_t *pool);

/* TEXT as a number above zero; WHAT goes into the message. */
acl_error_t *acl_cli_number(apr_int64_t *number, const char *what,
                            const char *text, apr_pool_t *pool);

/* An error that says COMPLAINT, and how the command is used. */
acl_error_t *acl_cli_usage(const acl_cli_t *cli, const char *complaint,
                           apr_pool_t *pool);

#define ACL_CLI_CONFIG_OPTION                                                  \
    {                                                                          \
        "config", "FILE",                                                      \
            "httpd's main configuration file. By default, the one in "         \
            "$APACHE_CONFDIR or in the usual places."                          \
    }

/* The FILE that --config names or, without that, the one that is found. It is
 * NULL if none is. */
acl_error_t *acl_cli_httpd_config(const char **file, const acl_cli_t *cli);

/* The store */

/* Each opens the store at its first use, and lasts until the command ends. */
acl_error_t *acl_cli_store(acl_store_t **store, acl_cli_t *cli);
acl_error_t *acl_cli_view(acl_view_t **view, acl_cli_t *cli); /* pinned */

/* A change by the actor, which is abandoned unless the command commits it. */
acl_error_t *acl_cli_change(acl_change_t **change, acl_cli_t *cli);

/* Output. Control characters, bytes that are not UTF-8 and marks that turn
 * text around are written as \xNN, so users' text may be passed as it is. */

/* One line on standard output, without its "\n". */
void acl_cli_print(const char *format, ...)
    __attribute__((format(printf, 1, 2)));

/* One line on standard error, after "aclctl: warning: ". */
void acl_cli_warn(const char *format, ...)
    __attribute__((format(printf, 1, 2)));

/* One line on standard error, after "aclctl: ". */
void acl_cli_complain(const char *format, ...)
    __attribute__((format(printf, 1, 2)));

/* Prints VALUE and releases it. NULL, as Jansson fails, is an error. */
acl_error_t *acl_cli_print_json(json_t *value, apr_pool_t *pool);

/* Prints VALUE with --json, and otherwise the line. Releases VALUE. */
acl_error_t *acl_cli_report(const acl_cli_t *cli, json_t *value,
                            const char *format, ...)
    __attribute__((format(printf, 3, 4)));

/* Prints the array of objects ROWS and releases it: as it is with --json, and
 * otherwise as a table of the blank-separated KEYS, or the line EMPTY. A
 * column without any value is left out. */
acl_error_t *acl_cli_print_table(const acl_cli_t *cli, json_t *rows,
                                 const char *keys, const char *empty);

/* The same for one OBJECT, a key a line. */
acl_error_t *acl_cli_print_fields(const acl_cli_t *cli, json_t *object,
                                  const char *keys);

/* Shows how far slow work is, if standard error is a terminal. Cheap enough
 * to call for each item. TOTAL is 0 if unknown. Any output wipes it. */
void acl_cli_progress(const char *what, apr_int64_t done, apr_int64_t total);
void acl_cli_progress_end(void);

#endif
