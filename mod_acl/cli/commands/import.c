/* aclctl import */
#include "cli/commands/apply.h"

#include <apr_strings.h>

#include "import/import.h"
#include "store/lookup/lookup.h"
#include "util/path.h"

#define SOURCE_OPTION(by_default)                                              \
    {                                                                          \
        "source", "NAME", "The source to replace. By default, " by_default "." \
    }

#define AGAIN                                                                  \
    "\nRun again, it makes its source equal to the file: what the file no "    \
    "longer has is withdrawn, and a password changed since stays."

typedef acl_error_t *reader_fn(acl_import_t *import, const char *file);

static acl_error_t *apply(acl_cli_t *cli, acl_import_t *import,
                          const char *source)
{
    acl_view_t *view;

    cli->actor.note = apr_pstrcat(cli->pool, "import ", source, NULL);
    ACL_TRY(acl_cli_view(&view, cli));
    ACL_TRY(acl_import_check_accounts(import, view, source));
    acl_store_release(view);
    return acl_cli_apply(cli, import->policy, source, import->warnings, NULL);
}

/* Lets a lookup replace the passwords of IMPORT, where the name of its source
 * does not show that they are an application's. */
static void mark_accounts(const acl_cli_t *cli, const acl_import_t *import)
{
    const apr_array_header_t *statements = import->policy->statements;

    if (!acl_cli_option(cli, "source")) {
        return;
    }
    for (int i = 0; i < statements->nelts; i++) {
        acl_statement_t *statement =
            APR_ARRAY_IDX(statements, i, acl_statement_t *);

        if (statement->kind == ACL_KIND_USER && statement->secret) {
            statement->text = ACL_FROM_APPLICATION;
        }
    }
}

static acl_error_t *import_file(acl_cli_t *cli, reader_fn *read,
                                const char *prefix, apr_pool_t *pool)
{
    const char *file = acl_cli_argument(cli, 0);
    const char *dates = acl_cli_option(cli, "dates");
    acl_import_t *import = acl_import_make(file, pool);

    if (dates && !acl_word_is(dates, "dmy") && !acl_word_is(dates, "mdy")) {
        return acl_cli_usage(cli, "--dates is dmy or mdy", pool);
    }
    if (dates) {
        import->date_order = acl_word_is(dates, "dmy") ? ACL_DATES_DAY_FIRST
                                                       : ACL_DATES_MONTH_FIRST;
    }
    import->encoding = acl_cli_option(cli, "encoding");
    import->ignored_columns = acl_cli_option_list(cli, "ignore-column", pool);
    acl_cli_progress("Reading", 0, 0);
    ACL_TRY(read(import, file));
    /* A password file is httpd's, and no application's. */
    if (read != acl_import_htpasswd) {
        mark_accounts(cli, import);
    }
    return apply(cli, import, acl_cli_source(cli, prefix, file));
}

static acl_error_t *run_htpasswd(acl_cli_t *cli, apr_pool_t *pool)
{
    return import_file(cli, acl_import_htpasswd, "htpasswd:", pool);
}

static acl_error_t *run_htgroup(acl_cli_t *cli, apr_pool_t *pool)
{
    return import_file(cli, acl_import_htgroup, "htgroup:", pool);
}

static acl_error_t *run_csv(acl_cli_t *cli, apr_pool_t *pool)
{
    return import_file(cli, acl_import_csv, "csv:", pool);
}

static acl_error_t *run_lovd(acl_cli_t *cli, apr_pool_t *pool)
{
    return import_file(cli, acl_import_lovd, "lovd:", pool);
}

static acl_error_t *run_moop(acl_cli_t *cli, apr_pool_t *pool)
{
    const char *users = acl_cli_argument(cli, 0);
    const char *under = acl_cli_option(cli, "under");
    const char *source = acl_cli_option(cli, "source");
    acl_import_t *import = acl_import_make(users, pool);

    import->encoding = acl_cli_option(cli, "encoding");
    ACL_TRY(acl_path_parse(&under, under ? under : "/organisms", pool));
    ACL_TRY(acl_import_moop(import, users, acl_cli_argument(cli, 1), under));
    mark_accounts(cli, import);
    return apply(cli, import, source ? source : "moop");
}

const acl_cli_command_t acl_cli_import_commands[] = {
    {.name = "import htpasswd",
     .arguments = "FILE",
     .summary = "Take accounts from an htpasswd file",
     .description = "Keeps each hash as it is; the next login replaces a weak "
                    "one by argon2id." AGAIN,
     .examples = "import htpasswd /etc/apache2/.htpasswd",
     .options = ACL_CLI_OPTIONS(SOURCE_OPTION("htpasswd:FILE"),
                                ACL_CLI_ENCODING_OPTION, ACL_CLI_APPLY_OPTIONS),
     .least = 1,
     .most = 1,
     .run = run_htpasswd},
    {.name = "import htgroup",
     .arguments = "FILE",
     .summary = "Take groups from an AuthGroupFile",
     .description = "Reads lines of the form GROUP: USER USER..." AGAIN,
     .examples = "import htgroup /etc/apache2/.htgroup",
     .options = ACL_CLI_OPTIONS(SOURCE_OPTION("htgroup:FILE"),
                                ACL_CLI_ENCODING_OPTION, ACL_CLI_APPLY_OPTIONS),
     .least = 1,
     .most = 1,
     .run = run_htgroup},
    {.name = "import csv",
     .arguments = "FILE",
     .summary = "Take users, members, resources or grants from a table",
     .description =
         "The header tells what the table holds. Users: user, and any of "
         "password, name, email, groups, net, from, until and disabled. "
         "Memberships: group and member. Resources: path, and any of type, "
         "status, part-of and inherit. Grants: role, path, one of subject, "
         "user and group, and any of net, mfa, from and until." AGAIN,
     .examples =
         "import csv people.csv --ignore-column phone\n"
         "import csv access.csv --dates dmy --source nightly --max-removed 10%",
     .options = ACL_CLI_OPTIONS(
         {"dates", "dmy|mdy", "How to read a date such as 03/04/2027."},
         {"ignore-column", "NAME...", "Leave this column out."},
         SOURCE_OPTION("csv:FILE"), ACL_CLI_ENCODING_OPTION,
         ACL_CLI_APPLY_OPTIONS),
     .least = 1,
     .most = 1,
     .run = run_csv},
    {.name = "import moop",
     .arguments = "USERS.json GROUPS.json",
     .summary = "Take accounts and access from MOOP's two files",
     .description =
         "Reads users.json and organism_assembly_groups.json. Organisms, "
         "assemblies and gene sets become paths in a folder that inherits "
         "nothing from above." AGAIN,
     .examples = "import moop users.json organism_assembly_groups.json",
     .options = ACL_CLI_OPTIONS(
         {"under", "PATH",
          "The folder of the organisms; /organisms by default."},
         SOURCE_OPTION("moop"), ACL_CLI_ENCODING_OPTION, ACL_CLI_APPLY_OPTIONS),
     .least = 2,
     .most = 2,
     .run = run_moop},
    {.name = "import lovd",
     .arguments = "FILE",
     .summary = "Take accounts from LOVD3's table of users",
     .description =
         "Reads the table as CSV or as mysql --batch prints it: username and "
         "password, and if they are there name, email, level, allowed_ip and "
         "login_attempts. Levels become the groups lovd-submitters, "
         "lovd-managers and lovd-admins." AGAIN,
     .examples = "import lovd lovd_users.tsv",
     .options =
         ACL_CLI_OPTIONS({"ignore-column", "NAME...", "Leave this column out."},
                         SOURCE_OPTION("lovd:FILE"), ACL_CLI_ENCODING_OPTION,
                         ACL_CLI_APPLY_OPTIONS),
     .least = 1,
     .most = 1,
     .run = run_lovd},
    {0}};
