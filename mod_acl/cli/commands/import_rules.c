/* aclctl import htaccess and import svn-authz, which translate the rules of
 * another system into a policy. */
#include "cli/commands/apply.h"

#include <apr_strings.h>

#include "import/draft.h"
#include "import/httpd/conf.h"
#include "manage/read/json.h"
#include "policy/lint/warnings.h"
#include "util/path.h"

#define DRAFT_OPTIONS                                                          \
    {"print", NULL,                                                            \
     "Print the policy for review, with expect lines, and change nothing."},   \
        {"source", "NAME",                                                     \
         "The source to replace. By default, the format and the argument's "   \
         "name."},                                                             \
        ACL_CLI_ENCODING_OPTION, ACL_CLI_APPLY_OPTIONS

/* Makes a DRAFT from CLI's options. Its policy lies at UNDER by default. */
static acl_error_t *begin(acl_draft_t **draft, acl_cli_t *cli,
                          const char *source, const char *under)
{
    const char *chosen = acl_cli_option(cli, "under");
    acl_draft_t *made = *draft = acl_draft_make(cli->pool);

    made->source =
        acl_cli_option(cli, "source") ? acl_cli_option(cli, "source") : source;
    made->encoding = acl_cli_option(cli, "encoding");
    made->with_examples = acl_cli_option(cli, "print") != NULL;
    ACL_TRY(acl_path_parse(&made->under, chosen ? chosen : under, cli->pool));
    /* A policy for review may be applied to any store, or to none. */
    return made->with_examples ? NULL : acl_cli_view(&made->view, cli);
}

static acl_error_t *print_draft(const acl_cli_t *cli, const acl_draft_t *draft)
{
    apr_pool_t *pool = cli->pool;
    char *text = apr_pstrdup(pool, acl_draft_text(draft));
    json_t *warnings = json_array();

    acl_cli_show_warnings(cli, warnings, draft->source, draft->warnings);
    if (cli->json) {
        return acl_cli_print_json(
            json_pack("{so so so}", "policy", acl_json_text(text, pool),
                      "warnings", warnings, "next_steps",
                      acl_json_array(draft->next_steps, acl_json_string, pool)),
            pool);
    }
    json_decref(warnings);
    while (text) {
        acl_cli_print("%s", strsep(&text, "\n"));
    }
    for (int i = 0; i < draft->next_steps->nelts; i++) {
        acl_cli_print("# %s", (const char *)acl_array_at(draft->next_steps, i));
    }
    return NULL;
}

static acl_error_t *finish(acl_cli_t *cli, const acl_draft_t *draft)
{
    acl_policy_t *policy;

    ACL_TRY(acl_policy_parse(&policy, acl_draft_text(draft), draft->source,
                             cli->pool));
    if (!draft->view) {
        return print_draft(cli, draft);
    }
    acl_store_release(draft->view);
    cli->actor.note = apr_pstrcat(cli->pool, "import ", draft->source, NULL);
    return acl_cli_apply(cli, policy, draft->source, draft->warnings,
                         draft->next_steps);
}

static acl_error_t *run_htaccess(acl_cli_t *cli, apr_pool_t *pool)
{
    const char *root = acl_real_path(NULL, acl_cli_argument(cli, 0), pool);
    const char *config;
    acl_draft_t *draft;

    ACL_TRY(acl_cli_httpd_config(&config, cli));
    ACL_TRY(
        begin(&draft, cli, apr_pstrcat(pool, "htaccess:", root, NULL), "/"));
    acl_cli_progress("Reading", 0, 0);
    ACL_TRY(acl_draft_htaccess(draft, root, config));
    return finish(cli, draft);
}

static acl_error_t *run_svn_authz(acl_cli_t *cli, apr_pool_t *pool)
{
    const char *file = acl_cli_argument(cli, 0);
    acl_draft_t *draft;

    (void)pool;
    ACL_TRY(
        begin(&draft, cli, acl_cli_source(cli, "svn-authz:", file), "/svn"));
    ACL_TRY(acl_draft_svn_authz(draft, file));
    return finish(cli, draft);
}

const acl_cli_command_t acl_cli_import_rules_commands[] = {
    {.name = "import htaccess",
     .arguments = "DOCROOT",
     .summary = "Take users and rules from a tree of .htaccess files",
     .description =
         "Makes the store give the answers that the .htaccess files in and "
         "below DOCROOT give, with the users and groups of the files that they "
         "name. Every old password goes on working. It changes no file of the "
         "site, and ends with a list of the lines that you can then remove.\n"
         "What a policy cannot say gets a warning with its file and line, and "
         "stays closed.",
     .examples = "import htaccess /var/www/html\n"
                 "import htaccess /var/www/html --print",
     .options =
         ACL_CLI_OPTIONS({"under", "PATH",
                          "The path at which DOCROOT is served; / by default."},
                         ACL_CLI_CONFIG_OPTION, DRAFT_OPTIONS),
     .least = 1,
     .most = 1,
     .run = run_htaccess},
    {.name = "import svn-authz",
     .arguments = "FILE",
     .summary = "Take groups and rules from Subversion's rule file",
     .description =
         "Makes the store give the answers of an AuthzSVNAccessFile, on the "
         "paths /svn/REPOSITORY/PATH that the Subversion recipe uses. Reading "
         "is the right view, and writing is edit, create and delete.\n"
         "What a policy cannot say gets a warning with its line, and stays "
         "closed.",
     .examples = "import svn-authz /etc/apache2/dav_svn.authz",
     .options = ACL_CLI_OPTIONS(
         {"under", "PATH",
          "The folder of the repositories in the policy; /svn by default."},
         DRAFT_OPTIONS),
     .least = 1,
     .most = 1,
     .run = run_svn_authz},
    {0}};
