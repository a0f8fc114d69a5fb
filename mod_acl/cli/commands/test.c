/* aclctl test */
#include "cli/commands/apply.h"

#include "change/apply.h"
#include "manage/read/json.h"
#include "policy/expect.h"
#include "policy/lint/warnings.h"

typedef struct totals_t {
    int passed;
    int failed;
    json_t *failures;
    json_t *warnings;
    json_t *errors;
} totals_t;

static acl_error_t *test_file(totals_t *totals, acl_cli_t *cli,
                              const char *file, apr_pool_t *pool)
{
    apr_array_header_t *warnings = acl_array_make(pool);
    acl_apply_t apply = {.source = acl_cli_source(cli, "", file)};
    apr_array_header_t *failures;
    acl_policy_t *policy;
    acl_change_t *change;
    acl_store_t *store;

    ACL_TRY(
        acl_policy_read(&policy, file, acl_cli_option(cli, "encoding"), pool));
    apply.file = policy->file;
    apply.statements = policy->statements;
    ACL_TRY(acl_store_open(&store, ACL_STORE_IN_MEMORY, NULL, pool));
    ACL_TRY(acl_change_begin(&change, store, &cli->actor, pool));
    ACL_TRY(acl_apply(change, &apply, pool));
    if (policy->expects->nelts == 0) {
        acl_warning_add(warnings, 0, "the file has no expect lines");
    }
    ACL_TRY(
        acl_policy_warn(warnings, change->view, policy, apply.source, pool));
    ACL_TRY(acl_expects_run(&failures, change->view, policy->expects,
                            policy->file, pool));
    acl_cli_show_warnings(cli, totals->warnings, policy->file, warnings);
    acl_cli_show_failures(cli, totals->failures, policy->file, failures);
    totals->passed += policy->expects->nelts - failures->nelts;
    totals->failed += failures->nelts;
    return NULL;
}

static acl_error_t *run_test(acl_cli_t *cli, apr_pool_t *pool)
{
    totals_t totals = {0, 0, json_array(), json_array(), json_array()};
    apr_pool_t *scratch;

    apr_pool_create(&scratch, pool);
    for (int i = 0; i < cli->arguments->nelts; i++) {
        const acl_error_t *error =
            test_file(&totals, cli, acl_cli_argument(cli, i), scratch);

        /* It counts, so that the last line never looks like success. */
        if (error) {
            acl_cli_complain("%s", error->message);
            json_array_append_new(totals.errors,
                                  acl_json_text(error->message, scratch));
            totals.failed++;
        }
        apr_pool_clear(scratch);
    }
    if (totals.failed) {
        cli->status =
            json_array_size(totals.errors) ? ACL_EXIT_ERROR : ACL_EXIT_NO;
    }
    return acl_cli_report(cli,
                          json_pack("{si si so so so}", "passed", totals.passed,
                                    "failed", totals.failed, "failures",
                                    totals.failures, "errors", totals.errors,
                                    "warnings", totals.warnings),
                          "%d passed, %d failed", totals.passed, totals.failed);
}

const acl_cli_command_t acl_cli_test_commands[] = {
    {.name = "test",
     .arguments = "FILE...",
     .summary = "Run the expect lines of policy files",
     .description =
         "Tries each file by itself, in memory, so it needs no store. Prints "
         "each line that fails with the reason, then the totals. A file that "
         "is not a valid policy counts as one failure.\n"
         "The exit status is 0 if all passed, 1 if a line failed, and 2 if a "
         "file is not valid.",
     .examples = "test site.acl\n"
                 "test policies/*.acl --json",
     .options = ACL_CLI_OPTIONS(ACL_CLI_ENCODING_OPTION),
     .least = 1,
     .most = ACL_CLI_MANY,
     .run = run_test},
    {0}};
