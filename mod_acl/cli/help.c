#include "cli/help.h"

#include <stdio.h>

#include <apr_strings.h>

enum { WIDTH = 79, SECOND_COLUMN = 24 };

const acl_cli_option_t acl_cli_global_options[] = {
    {"store", "FILE",
     "The store. By default $ACL_STORE, or else " ACL_CLI_DEFAULT_STORE "."},
    {"json", NULL, "Print JSON."},
    {"as", "USER",
     "Act as USER, within their rights. Without it you are the operator, who "
     "needs none."},
    {"as-ip", "ADDRESS", "With --as: the address that USER comes from."},
    {"as-mfa", NULL, "With --as: USER has shown a second factor."},
    {"note", "TEXT", "Why a change is made, for the history."},
    {"help", NULL, "Explain the command."},
    {"version", NULL, "Print the version."},
    {0}};

apr_array_header_t *acl_cli_entries(apr_pool_t *pool)
{
    static const acl_cli_entry_t files[] = {
#define ACL_CLI_FILE(name, heading) {heading, acl_cli_##name##_commands},
#include "cli/commands/commands.def"
#undef ACL_CLI_FILE
    };
    apr_array_header_t *entries = acl_array_make(pool);

    for (int i = 0; i < ACL_COUNT(files); i++) {
        for (acl_cli_entry_t entry = files[i]; entry.command->name;
             entry.command++) {
            acl_array_add(entries, apr_pmemdup(pool, &entry, sizeof(entry)));
        }
    }
    return entries;
}

int acl_cli_is_under(const acl_cli_command_t *command, const char *noun)
{
    apr_size_t length = strlen(noun);

    return strncmp(command->name, noun, length) == 0
           && command->name[length] == ' ';
}

const char *acl_cli_synopsis(const acl_cli_command_t *command, apr_pool_t *pool)
{
    return apr_pstrcat(pool, "aclctl ", command->name,
                       command->arguments ? " " : "", command->arguments, NULL);
}

/* Fills lines with TEXT, from COLUMN on and then from INDENT. */
static void print_wrapped(const char *text, int column, int indent)
{
    while (*text) {
        int length = (int)strcspn(text, " \n");
        int gap = column < indent ? indent - column : column > indent;

        if (column > indent && column + gap + length > WIDTH) {
            putchar('\n');
            column = 0;
            gap = indent;
        }
        column += printf("%*s%.*s", gap, "", length, text);
        text += length;
        if (*text == '\n') {
            printf("\n\n");
            column = 0;
        }
        text += *text != '\0';
    }
    putchar('\n');
}

static void print_item(const char *term, const char *text)
{
    int column = printf("  %s", term);

    if (column > SECOND_COLUMN - 2) {
        putchar('\n');
        column = 0;
    }
    print_wrapped(text, column, SECOND_COLUMN);
}

static void print_options(const acl_cli_option_t *option, apr_pool_t *pool)
{
    printf("\nOptions:\n");
    for (; option->name; option++) {
        print_item(apr_pstrcat(pool, "--", option->name,
                               option->value ? " " : "", option->value, NULL),
                   option->help);
    }
}

void acl_cli_help_list(const char *noun, apr_pool_t *pool)
{
    const apr_array_header_t *entries = acl_cli_entries(pool);
    const char *heading = "";

    printf("Usage: aclctl [OPTION...] COMMAND [ARGUMENT...]\n");
    for (int i = 0; i < entries->nelts; i++) {
        const acl_cli_entry_t *entry = acl_array_at(entries, i);

        if (noun && !acl_cli_is_under(entry->command, noun)) {
            continue;
        }
        if (strcmp(heading, entry->heading) != 0) {
            heading = entry->heading;
            printf("\n%s:\n", heading);
        }
        print_item(entry->command->name, entry->command->summary);
    }
    if (!noun) {
        print_options(acl_cli_global_options, pool);
        printf("\nExit status: 0 for success or \"allow\", 1 for \"deny\" or a "
               "failed test,\n2 for an error. A command that fails changes "
               "nothing.\n");
    }
    printf("\n\"aclctl COMMAND --help\" explains one, with examples.\n");
}

void acl_cli_help_command(const acl_cli_command_t *command, apr_pool_t *pool)
{
    print_wrapped(acl_cli_synopsis(command, pool), printf("Usage:"), 7);
    printf("\n%s.\n", command->summary);
    if (command->description) {
        putchar('\n');
        print_wrapped(command->description, 0, 0);
    }
    if (command->options) {
        print_options(command->options, pool);
    }
    if (command->examples) {
        char *rest = NULL;

        printf("\nExamples:\n");
        for (char *line =
                 apr_strtok(apr_pstrdup(pool, command->examples), "\n", &rest);
             line; line = apr_strtok(NULL, "\n", &rest)) {
            printf("  aclctl %s\n", line);
        }
    }
    printf("\n\"aclctl --help\" lists the options of all commands, such as "
           "--store%s.\n",
           command->delegates ? " and --as" : "");
}
