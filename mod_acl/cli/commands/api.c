/* aclctl api */
#include <stdio.h>

#include "cli/cli.h"
#include "web/api/line.h"

static acl_error_t *run_api(acl_cli_t *cli, apr_pool_t *pool)
{
    char *line = apr_palloc(pool, ACL_API_LINE_SIZE);
    acl_api_service_t service = {0};
    const char *answer;
    apr_pool_t *scratch;

    ACL_TRY(acl_cli_store(&service.store, cli));
    service.accounts = acl_authn_cache_make(service.store, pool);
    apr_pool_create(&scratch, pool);
    while (fgets(line, ACL_API_LINE_SIZE, stdin)) {
        if (strlen(line) == ACL_API_LINE_SIZE - 1) {
            return acl_error(pool, ACL_ERR_LIMIT,
                             "a line is longer than 2 MiB");
        }
        ACL_TRY(acl_api_answer_line(&answer, &service, line, scratch));
        if (fputs(answer, stdout) == EOF || fflush(stdout) != 0) {
            return acl_error(pool, ACL_ERR_SYSTEM, "cannot write the answer");
        }
        apr_pool_clear(scratch);
    }
    return NULL;
}

const acl_cli_command_t acl_cli_api_commands[] = {
    {.name = "api",
     .summary = "Answer API requests from standard input",
     .description =
         "Each line is a JSON object with a \"path\" below /api/v1, query "
         "included, and any of \"method\", \"token\", \"ticket\" and \"body\". "
         "Each answer is a line with \"status\" and \"body\". The token "
         "decides "
         "what is allowed, as it does over HTTP. A malformed line or a failing "
         "store ends the command.\n"
         "The PHP helper runs this where it cannot reach the server's socket.",
     .examples = "api <requests.jsonl",
     .run = run_api},
    {0}};
