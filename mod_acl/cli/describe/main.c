/* Prints aclctl's manual page, or the table for its bash completion, from the
 * same tables as its help. */
#include <stdio.h>

#include <apr_cstr.h>
#include <apr_general.h>
#include <apr_strings.h>

#include "cli/help.h"

/* TEXT as one line of roff, in which nothing is a request or an escape. */
static void print_text(const char *text)
{
    printf("\\&");
    for (; *text; text++) {
        switch (*text) {
        case '\\':
            printf("\\e");
            break;
        case '-':
            printf("\\-");
            break;
        case '\'':
            printf("\\(aq");
            break;
        default:
            putchar(*text);
        }
    }
    putchar('\n');
}

/* Each of the LINES, which may be NULL, after BEFORE. */
static void print_lines(const char *before, const char *lines, apr_pool_t *pool)
{
    const apr_array_header_t *each =
        apr_cstr_split(lines ? lines : "", "\n", 0, pool);

    for (int i = 0; i < each->nelts; i++) {
        printf("%s", before);
        print_text(acl_array_at(each, i));
    }
}

static void print_options(const acl_cli_option_t *option, apr_pool_t *pool)
{
    for (; option && option->name; option++) {
        printf(".TP\n.B ");
        print_text(apr_pstrcat(pool, "--", option->name,
                               option->value ? " " : "", option->value, NULL));
        print_text(option->help);
    }
}

static void print_command(const acl_cli_command_t *command, apr_pool_t *pool)
{
    printf(".SS\n");
    print_text(acl_cli_synopsis(command, pool));
    print_text(apr_pstrcat(pool, command->summary, ".", NULL));
    print_lines(".PP\n", command->description, pool);
    print_options(command->options, pool);
    printf(".PP\n.RS 4\n");
    print_lines(".br\naclctl ", command->examples, pool);
    printf(".RE\n");
}

static void print_manual(const apr_array_header_t *entries, apr_pool_t *pool)
{
    const char *heading = "";

    printf(".TH ACLCTL 1 \"\" \"mod_acl " ACL_VERSION "\"\n.nh\n.ad l\n"
           ".SH NAME\n"
           "aclctl \\- manage the policy and accounts of mod_acl\n"
           ".SH SYNOPSIS\n"
           ".B aclctl\n"
           "[\\fIOPTION\\fR...] \\fICOMMAND\\fR [\\fIARGUMENT\\fR...]\n"
           ".SH DESCRIPTION\n"
           "mod_acl decides who may open what on a site of the Apache HTTP "
           "Server.\naclctl reads and changes its store. A change holds from "
           "the server's next request, and a command that fails changes "
           "nothing.\n"
           ".SH OPTIONS\n");
    print_options(acl_cli_global_options, pool);
    for (int i = 0; i < entries->nelts; i++) {
        const acl_cli_entry_t *entry = acl_array_at(entries, i);

        if (strcmp(heading, entry->heading) != 0) {
            heading = entry->heading;
            printf(".SH \"COMMANDS: %s\"\n", heading);
        }
        print_command(entry->command, pool);
    }
    printf(".SH \"EXIT STATUS\"\n"
           "0 for success or \"allow\", 1 for \"deny\" or a failed test, and 2 "
           "for an error.\n"
           ".SH ENVIRONMENT\n"
           ".TP\n.B ACL_STORE\nThe store, unless \\-\\-store is given.\n"
           ".TP\n.B APACHE_CONFDIR\nThe folder of httpd's configuration.\n"
           ".SH FILES\n"
           ".TP\n.I " ACL_CLI_DEFAULT_STORE "\nThe default store.\n"
           ".SH \"SEE ALSO\"\n"
           ".BR a2enconf (8),\n.BR apachectl (8),\n"
           "and README.md among mod_acl's documentation.\n");
}

static void print_row(const char *name, const acl_cli_option_t *option)
{
    printf("%s|", name);
    for (; option && option->name; option++) {
        printf(" --%s%s", option->name, option->value ? "=" : "");
    }
    putchar('\n');
}

static void print_completion(const apr_array_header_t *entries)
{
    printf("\n_aclctl_table() {\n    cat <<'END'\n");
    print_row("", acl_cli_global_options);
    for (int i = 0; i < entries->nelts; i++) {
        const acl_cli_entry_t *entry = acl_array_at(entries, i);

        print_row(entry->command->name, entry->command->options);
    }
    printf("END\n}\n");
}

int main(int argc, const char *const *argv)
{
    const char *what = argc == 2 ? argv[1] : "";
    apr_pool_t *pool;

    if (apr_initialize() != APR_SUCCESS
        || apr_pool_create(&pool, NULL) != APR_SUCCESS) {
        return EXIT_FAILURE;
    }
    if (strcmp(what, "manual") == 0) {
        print_manual(acl_cli_entries(pool), pool);
    }
    else if (strcmp(what, "completion") == 0) {
        print_completion(acl_cli_entries(pool));
    }
    else {
        (void)fputs("usage: describe manual|completion\n", stderr);
        return EXIT_FAILURE;
    }
    apr_terminate();
    return fflush(stdout) == 0 ? EXIT_SUCCESS : EXIT_FAILURE;
}
