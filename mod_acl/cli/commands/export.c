/* aclctl export */
#include "cli/cli.h"

#include <errno.h>
#include <stdio.h>
#include <unistd.h>

#include "manage/read/json.h"
#include "policy/export.h"
#include "store/policy/query.h"
#include "util/name.h"

static acl_error_t *write_exactly(void *baton, const char *line,
                                  apr_pool_t *pool)
{
    (void)baton;
    return puts(line) == EOF
               ? acl_error(pool, ACL_ERR_SYSTEM, "cannot write the policy: %s",
                           strerror(errno))
               : NULL;
}

static acl_error_t *write_to_terminal(void *baton, const char *line,
                                      apr_pool_t *pool)
{
    (void)baton;
    (void)pool;
    acl_cli_print("%s", line);
    return NULL;
}

static acl_error_t *add_to_json(void *lines, const char *line, apr_pool_t *pool)
{
    return json_array_append_new(lines, acl_json_text(line, pool))
               ? acl_error(pool, ACL_ERR_SYSTEM, "out of memory")
               : NULL;
}

static acl_error_t *check_source(acl_view_t *view, const char *name,
                                 apr_pool_t *pool)
{
    apr_array_header_t *known = acl_array_make(pool);
    apr_array_header_t *sources;

    ACL_TRY(acl_store_sources(&sources, view, pool));
    acl_array_add(known, ACL_SOURCE_MANUAL);
    for (int i = 0; i < sources->nelts; i++) {
        const acl_source_t *source = acl_array_at(sources, i);

        acl_array_add(known, source->name);
    }
    return acl_array_has(known, name)
               ? NULL
               : acl_name_unknown("source", name, known, pool);
}

static acl_error_t *run_export(acl_cli_t *cli, apr_pool_t *pool)
{
    acl_export_t export = {
        acl_cli_option(cli, "source"),
        acl_cli_option(cli, "no-secrets") != NULL,
        isatty(STDOUT_FILENO) ? write_to_terminal : write_exactly, NULL};
    acl_error_t *error;
    acl_view_t *view;

    ACL_TRY(acl_cli_view(&view, cli));
    if (export.source) {
        ACL_TRY(check_source(view, export.source, pool));
    }
    if (!cli->json) {
        return acl_policy_export(view, &export, pool);
    }
    export.write = add_to_json;
    export.baton = json_array();
    error = acl_policy_export(view, &export, pool);
    if (error) {
        json_decref(export.baton);
        return error;
    }
    return acl_cli_print_json(json_pack("{so}", "lines", export.baton), pool);
}

const acl_cli_command_t acl_cli_export_commands[] = {
    {.name = "export",
     .summary = "Print the store as a policy file",
     .description =
         "Applied to an empty store, the file rebuilds the policy and the "
         "accounts, and gives the same answers at any time. It holds password "
         "hashes and second factors, so keep it as private as the store. "
         "Sessions, tokens and the history are not in it.",
     .examples = "export >site.acl\n"
                 "export --source manual --no-secrets",
     .options = ACL_CLI_OPTIONS(
         {"source", "NAME",
          "Only what this source states; manual for changes by hand."},
         {"no-secrets", NULL, "Leave out passwords and second factors."}),
     .run = run_export},
    {0}};
