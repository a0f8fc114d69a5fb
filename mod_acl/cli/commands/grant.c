/* aclctl grant, revoke, access and deny */
#include "cli/common.h"

#include <apr_strings.h>

#include "engine/decide.h"
#include "manage/edit/grant.h"
#include "manage/edit/resource.h"
#include "util/name.h"
#include "util/path.h"
#include "util/pattern.h"

/* What the operator is likely not to have meant. */
static acl_error_t *warn_of_slips(acl_change_t *change,
                                  const acl_statement_t *grant, int is_first,
                                  apr_pool_t *pool)
{
    const acl_caller_t visitor = {.now = change->now};
    const char *user = acl_subject_name(grant->other, ACL_USER_PREFIX);
    const acl_record_t *record;
    acl_decision_t decision;
    acl_evaluator_t *evaluator;

    ACL_TRY(acl_view_record(&record, change->view, grant->other, pool));
    if (user && !record->count) {
        acl_cli_warn("\"%s\" has no account here, which is fine if they log in "
                     "through another module",
                     user);
    }
    if (!is_first || acl_is_pattern(grant->about)
        || !acl_subject_is_named(grant->other)
        || strcmp(grant->role, "viewer") != 0) {
        return NULL;
    }
    ACL_TRY(acl_evaluator_make(&evaluator, change->view, &visitor, pool));
    ACL_TRY(acl_decide(&decision, evaluator, "view", grant->about, pool));
    if (decision.allowed) {
        acl_cli_warn("anyone may view %s all the same; --only stops what comes "
                     "from above it",
                     acl_path_print(grant->about, pool));
    }
    return NULL;
}

static acl_error_t *run_grant(acl_cli_t *cli, apr_pool_t *pool)
{
    const acl_resource_edit_t apart = {.inherit = ACL_NO};
    apr_array_header_t *accesses = acl_array_make(pool);
    const acl_statement_t *grant = NULL;
    apr_array_header_t *wanted;
    acl_change_t *change;

    ACL_TRY(acl_cli_statements(&wanted, cli, "grant", "to"));
    ACL_TRY(acl_cli_change(&change, cli));
    for (int i = 0; i < wanted->nelts; i++) {
        const acl_grant_info_t *access;

        ACL_TRY(
            acl_grant_create(&grant, change, acl_array_at(wanted, i), pool));
        ACL_TRY(acl_access_describe(&access, acl_admin_ctx_of(change), grant,
                                    pool));
        acl_array_add(accesses, access);
    }
    if (grant && acl_cli_option(cli, "only")) {
        ACL_TRY(acl_resource_edit(change, grant->about, &apart, pool));
    }
    for (int i = 0; !change->evaluator && i < wanted->nelts; i++) {
        ACL_TRY(warn_of_slips(change, acl_array_at(wanted, i), i == 0, pool));
    }
    return acl_cli_commit(
        cli, change,
        json_pack("{so}", "grants",
                  acl_json_array(accesses, acl_json_grant, pool)));
}

typedef acl_error_t *operation_fn(acl_change_t *change,
                                  const acl_statement_t *statement,
                                  apr_pool_t *pool);

/* Runs OPERATION on each statement of a line that takes no options. */
static acl_error_t *run_line(acl_cli_t *cli, const char *keyword,
                             const char *link, operation_fn *operation)
{
    apr_array_header_t *statements;
    acl_change_t *change;

    ACL_TRY(acl_cli_statements(&statements, cli, keyword, link));
    if (*acl_statement_print_options(acl_array_at(statements, 0), cli->pool)) {
        return acl_cli_usage(cli,
                             "this takes no options: to end one grant of "
                             "several, use \"access close\"",
                             cli->pool);
    }
    ACL_TRY(acl_cli_change(&change, cli));
    for (int i = 0; i < statements->nelts; i++) {
        ACL_TRY(operation(change, acl_array_at(statements, i), cli->pool));
    }
    return acl_cli_commit(cli, change, NULL);
}

static acl_error_t *run_revoke(acl_cli_t *cli, apr_pool_t *pool)
{
    (void)pool;
    return run_line(cli, "grant", "from", acl_grant_revoke_like);
}

/* Grants by their number */

static acl_error_t *read_accesses(acl_page_t *page,
                                  const acl_admin_ctx_t *admin,
                                  const void *query, apr_pool_t *pool)
{
    return acl_accesses_list(page, admin, query, pool);
}

static acl_error_t *run_access_list(acl_cli_t *cli, apr_pool_t *pool)
{
    acl_access_query_t query = {.role = acl_cli_option(cli, "role"),
                                .source = acl_cli_option(cli, "source")};
    const acl_cli_list_t list = {
        read_accesses, &query, acl_json_grant,
        "id role resource subject state start end net mfa source line",
        "No grants."};
    const char *subject = acl_cli_option(cli, "to");
    const char *states = acl_cli_option(cli, "state");
    int is_one = cli->arguments->nelts && !acl_cli_option(cli, "below");

    ACL_TRY(is_one ? acl_cli_path_or_pattern(&query.resource, cli, 0)
                   : acl_cli_path(&query.within, cli, 0));
    ACL_TRY(subject ? acl_cli_subject(&query.subject, subject, pool) : NULL);
    ACL_TRY(states ? acl_access_states_parse(&query.states, states, pool)
                   : NULL);
    return acl_cli_print_list(cli, &list);
}

static acl_error_t *read_id(apr_int64_t *id, const acl_cli_t *cli)
{
    return acl_cli_number(id, "a grant's ID", acl_cli_argument(cli, 0),
                          cli->pool);
}

static acl_error_t *run_access_show(acl_cli_t *cli, apr_pool_t *pool)
{
    const acl_admin_ctx_t *admin;
    const acl_grant_info_t *access;
    apr_int64_t id;

    ACL_TRY(read_id(&id, cli));
    ACL_TRY(acl_cli_admin_ctx(&admin, cli));
    ACL_TRY(acl_access_get(&access, admin, id, pool));
    return acl_cli_print_fields(cli, acl_json_grant(access, pool),
                                "id role resource subject name state start end "
                                "from until manual_from manual_until "
                                "net mfa source line last_owner");
}

static acl_error_t *read_edit(acl_grant_edit_t *edit, const acl_cli_t *cli,
                              const char *word, apr_pool_t *pool)
{
    const char *role = acl_word_option(word, "role");
    const char *from = acl_word_option(word, "from");
    const char *until = acl_word_option(word, "until");

    if (role && !edit->role) {
        edit->role = role;
        return NULL;
    }
    if (from && !edit->start) {
        return acl_time_parse(&edit->start, from, ACL_DAY_START, pool);
    }
    if (until && !edit->end) {
        edit->end = ACL_TIME_NEVER;
        return acl_word_is(until, "never")
                   ? NULL
                   : acl_time_parse(&edit->end, until, ACL_DAY_END, pool);
    }
    return acl_cli_usage(
        cli, apr_psprintf(pool, "\"%s\" is unknown or repeated", word), pool);
}

static acl_error_t *run_access_edit(acl_cli_t *cli, apr_pool_t *pool)
{
    acl_grant_edit_t edit = {0};
    acl_change_t *change;
    apr_int64_t id;

    ACL_TRY(read_id(&id, cli));
    for (int i = 1; i < cli->arguments->nelts; i++) {
        ACL_TRY(read_edit(&edit, cli, acl_cli_argument(cli, i), pool));
    }
    ACL_TRY(acl_cli_change(&change, cli));
    ACL_TRY(acl_grant_edit(NULL, change, id, &edit, pool));
    return acl_cli_commit(cli, change, NULL);
}

static acl_error_t *run_access_close(acl_cli_t *cli, apr_pool_t *pool)
{
    acl_change_t *change;
    apr_int64_t id;

    ACL_TRY(read_id(&id, cli));
    ACL_TRY(acl_cli_change(&change, cli));
    ACL_TRY(acl_grant_revoke(NULL, change, id, pool));
    return acl_cli_commit(cli, change, NULL);
}

static acl_error_t *run_access_delete(acl_cli_t *cli, apr_pool_t *pool)
{
    acl_change_t *change;
    apr_int64_t id;

    ACL_TRY(read_id(&id, cli));
    ACL_TRY(acl_cli_change(&change, cli));
    ACL_TRY(acl_grant_delete(change, id, pool));
    return acl_cli_commit(cli, change, NULL);
}

/* Denies */

static acl_error_t *run_deny_add(acl_cli_t *cli, apr_pool_t *pool)
{
    (void)pool;
    return run_line(cli, "deny", "to", acl_deny_add);
}

static acl_error_t *run_deny_remove(acl_cli_t *cli, apr_pool_t *pool)
{
    (void)pool;
    return run_line(cli, "deny", "from", acl_deny_remove);
}

static acl_error_t *read_denies(acl_page_t *page, const acl_admin_ctx_t *admin,
                                const void *within, apr_pool_t *pool)
{
    return acl_denies_list(page, admin, within, pool);
}

static acl_error_t *run_deny_list(acl_cli_t *cli, apr_pool_t *pool)
{
    acl_cli_list_t list = {read_denies, NULL, acl_json_deny,
                           "action resource subject source line", "No denies."};
    const char *within;

    (void)pool;
    ACL_TRY(acl_cli_path(&within, cli, 0));
    list.query = within;
    return acl_cli_print_list(cli, &list);
}

const acl_cli_command_t acl_cli_grant_commands[] = {
    {.name = "grant",
     .arguments = "ROLE PATH to SUBJECT... [net=NETWORK] [mfa=yes] [from=TIME] "
                  "[until=TIME]",
     .summary = "Give a role on a path and all below it",
     .description =
         "The words are those of a grant line. A subject is anyone, "
         "authenticated, user:NAME, group:NAME or net:NAME. "
         "The built-in roles are viewer, member, editor, owner and admin.\n"
         "The grant starts now, or at a later from=. A bare date is that day's "
         "start for from= and its end for until=, in UTC.",
     .examples = "grant viewer / to anyone\n"
                 "grant viewer /private to group:staff --only\n"
                 "grant editor /docs to user:alice until=2030-06-30\n"
                 "grant owner 'glob:/home/{user}' to authenticated\n"
                 "--as alice grant viewer /docs/plan to user:bob",
     .options = ACL_CLI_OPTIONS({"only", NULL,
                                 "Also set inherit=no on PATH, so that grants "
                                 "above it no longer reach it."}),
     .least = 4,
     .most = ACL_CLI_MANY,
     .delegates = 1,
     .run = run_grant},
    {.name = "revoke",
     .arguments = "ROLE PATH from SUBJECT...",
     .summary = "End a role on a path",
     .description = "A running grant is closed and stays on record; one that "
                    "has not begun is deleted. A policy file's grant "
                    "stays closed when the file is applied again. The last "
                    "owner of a resource cannot be revoked.",
     .examples = "revoke editor /docs from user:alice",
     .least = 4,
     .most = ACL_CLI_MANY,
     .delegates = 1,
     .run = run_revoke},
    {.name = "access list",
     .arguments = "[PATH]",
     .summary = "List grants, with their IDs",
     .description = "With PATH, its own grants and then those that it "
                    "inherits. Without, all of them.",
     .examples = "access list /docs/plan\n"
                 "access list --to alice --state all\n"
                 "access list /projects --below --role owner",
     .options = ACL_CLI_OPTIONS(
         {"below", NULL, "The grants at and below PATH instead."},
         {"to", "SUBJECT", "Only those made to SUBJECT."},
         {"role", "ROLE", "Only those of ROLE."},
         {"source", "NAME", "Only those of a policy file, or \"manual\"."},
         {"state", "STATES",
          "Any of running, future and ended, or all. By default "
          "running,future."},
         ACL_CLI_SEARCH_OPTION, ACL_CLI_LIMIT_OPTION),
     .most = 1,
     .delegates = 1,
     .run = run_access_list},
    {.name = "access show",
     .arguments = "ID",
     .summary = "Show one grant, with its corrections",
     .examples = "access show 42",
     .least = 1,
     .most = 1,
     .delegates = 1,
     .run = run_access_show},
    {.name = "access edit",
     .arguments = "ID [role=ROLE] [from=TIME] [until=TIME|never]",
     .summary = "Correct a grant's dates, or change its role",
     .description = "A date that has passed cannot change, and a new one "
                    "cannot lie in the past. Corrected dates outlast the "
                    "next apply of a policy file. A new role ends the grant "
                    "and makes another, with a new ID.",
     .examples = "access edit 42 until=2031-12-31\n"
                 "access edit 42 role=viewer",
     .least = 2,
     .most = 4,
     .delegates = 1,
     .run = run_access_edit},
    {.name = "access close",
     .arguments = "ID",
     .summary = "End one grant, as \"revoke\" does",
     .examples = "access close 42",
     .least = 1,
     .most = 1,
     .delegates = 1,
     .run = run_access_close},
    {.name = "access delete",
     .arguments = "ID",
     .summary = "Delete a grant that has not begun",
     .examples = "access delete 43",
     .least = 1,
     .most = 1,
     .delegates = 1,
     .run = run_access_delete},
    {.name = "deny add",
     .arguments = "ACTION,...|'*' PATH to SUBJECT...",
     .summary = "Refuse actions, whatever is granted",
     .description = "A deny holds on PATH and all below it, for admins too.",
     .examples = "deny add edit,delete /archive to anyone\n"
                 "deny add '*' 'glob:/**/.git' to anyone\n"
                 "deny add '*' / to user:mallory",
     .least = 4,
     .most = ACL_CLI_MANY,
     .delegates = 1,
     .run = run_deny_add},
    {.name = "deny remove",
     .arguments = "ACTION,...|'*' PATH from SUBJECT...",
     .summary = "Lift a deny",
     .examples = "deny remove edit /archive from anyone",
     .least = 4,
     .most = ACL_CLI_MANY,
     .delegates = 1,
     .run = run_deny_remove},
    {.name = "deny list",
     .arguments = "[PATH]",
     .summary = "List the denies at and below a path",
     .examples = "deny list /archive",
     .options = ACL_CLI_OPTIONS(ACL_CLI_SEARCH_OPTION, ACL_CLI_LIMIT_OPTION),
     .most = 1,
     .delegates = 1,
     .run = run_deny_list},
    {0}};
