/* aclctl check, explain, list and who */
#include "cli/common.h"

#include <apr_strings.h>

#include "engine/lookup/rule.h"
#include "cli/doctor/doctor.h"
#include "manage/read/allowed_resources.h"
#include "policy/expect.h"
#include "util/path.h"

/* The arguments, with --as and its options in the words of a question. */
static apr_array_header_t *question_words(const acl_cli_t *cli,
                                          apr_pool_t *pool)
{
    apr_array_header_t *words = acl_cli_rest(cli, 0);
    const char *user = acl_cli_option(cli, "as");
    const char *address = acl_cli_option(cli, "as-ip");

    if (user) {
        acl_array_add(words, apr_pstrcat(pool, "user=", user, NULL));
    }
    if (address) {
        acl_array_add(words, apr_pstrcat(pool, "ip=", address, NULL));
    }
    if (acl_cli_option(cli, "as-mfa")) {
        acl_array_add(words, "mfa=yes");
    }
    return words;
}

static acl_error_t *answer_question(acl_cli_t *cli, int explain,
                                    apr_pool_t *pool)
{
    acl_check_t question;
    acl_check_result_t answer;
    acl_view_t *view;

    ACL_TRY(acl_check_parse(&question, question_words(cli, pool), 0, pool));
    ACL_TRY(acl_cli_view(&view, cli));
    ACL_TRY(acl_check_run(&answer, view, &question, explain, pool));
    if (explain && answer.allowed) {
        ACL_TRY(acl_doctor_explain(answer.reasons, cli, view, &question));
    }
    cli->status = answer.allowed ? ACL_EXIT_OK : ACL_EXIT_NO;
    if (cli->json) {
        return acl_cli_print_json(
            json_pack(
                "{sb so so so*}", "allowed", answer.allowed, "action",
                acl_json_text(answer.action, pool), "resource",
                acl_json_path(answer.resource, pool), "reasons",
                explain ? acl_json_array(answer.reasons, acl_json_string, pool)
                        : NULL),
            pool);
    }
    acl_cli_print("%s", answer.allowed ? "allow" : "deny");
    for (int i = 0; explain && answer.reasons && i < answer.reasons->nelts;
         i++) {
        acl_cli_print("%s", (const char *)acl_array_at(answer.reasons, i));
    }
    return NULL;
}

static acl_error_t *run_check(acl_cli_t *cli, apr_pool_t *pool)
{
    return answer_question(cli, 0, pool);
}

static acl_error_t *run_explain(acl_cli_t *cli, apr_pool_t *pool)
{
    return answer_question(cli, 1, pool);
}

/* Reads a question about an action, whose path may be left out for "/". */
static acl_error_t *read_action(acl_check_t *question, const acl_cli_t *cli,
                                apr_pool_t *pool)
{
    const apr_array_header_t *given = question_words(cli, pool);
    const char *path = acl_cli_argument(cli, 1);
    apr_array_header_t *words = acl_array_make(pool);

    for (int i = 0; i < given->nelts; i++) {
        acl_array_add(words, acl_array_at(given, i));
        if (i == 0 && (!path || (*path != '/' && strchr(path, '=')))) {
            acl_array_add(words, "/");
        }
    }
    ACL_TRY(acl_check_parse(question, words, 0, pool));
    return question->is_request ? acl_cli_usage(
               cli, "expected an action such as view, not a method", pool)
                                : NULL;
}

/* Warns if lookups know of resources below PATH, or with NULL of users, that no
 * line lists. */
static acl_error_t *warn_if_partial(acl_view_t *view, const char *path,
                                    apr_pool_t *pool)
{
    const acl_rules_t *rules;

    ACL_TRY(acl_view_rules(&rules, view, pool));
    if (acl_lookup_unlisted(rules, path)) {
        acl_cli_warn("%s", acl_lookup_partial_notice(rules, path, pool));
    }
    return NULL;
}

static acl_error_t *run_list(acl_cli_t *cli, apr_pool_t *pool)
{
    acl_list_t list = {.limit = ACL_PAGE_MOST};
    apr_array_header_t *paths;
    acl_check_t question;
    apr_int64_t count = 0;
    apr_pool_t *scratch;
    acl_evaluator_t *evaluator;
    acl_view_t *view;

    ACL_TRY(read_action(&question, cli, pool));
    ACL_TRY(acl_cli_view(&view, cli));
    ACL_TRY(acl_evaluator_make(&evaluator, view, &question.caller, pool));
    ACL_TRY(warn_if_partial(view, question.path, pool));
    list.action = question.action;
    list.top = question.path;
    apr_pool_create(&scratch, pool);
    do {
        apr_pool_clear(scratch);
        ACL_TRY(acl_list(&paths, evaluator, &list, scratch));
        for (int i = 0; i < paths->nelts; i++, count++) {
            list.after = acl_array_at(paths, i);
            if (cli->json) {
                ACL_TRY(acl_cli_stream_item(acl_json_path(list.after, scratch),
                                            count, scratch));
            }
            else {
                acl_cli_print("%s", acl_path_print(list.after, scratch));
            }
        }
        list.after = apr_pstrdup(pool, list.after);
    } while (paths->nelts == list.limit);
    if (cli->json) {
        acl_cli_stream_end(count);
    }
    return NULL;
}

static json_t *who_json(const void *item, apr_pool_t *pool)
{
    const acl_who_t *who = item;

    return json_pack("{so sb ss?}", "subject",
                     acl_json_text(who->subject, pool), "mfa", who->needs_mfa,
                     "net", who->network);
}

static acl_error_t *run_who(acl_cli_t *cli, apr_pool_t *pool)
{
    apr_array_header_t *people;
    acl_check_t question;
    acl_view_t *view;

    ACL_TRY(read_action(&question, cli, pool));
    if (question.caller.user) {
        return acl_cli_usage(cli, "to ask about one user, use \"check\"", pool);
    }
    ACL_TRY(acl_cli_view(&view, cli));
    ACL_TRY(warn_if_partial(view, NULL, pool));
    ACL_TRY(acl_who(&people, view, &question.caller, question.action,
                    question.path, pool));
    if (cli->json) {
        return acl_cli_print_json(acl_json_array(people, who_json, pool), pool);
    }
    for (int i = 0; i < people->nelts; i++) {
        const acl_who_t *who = acl_array_at(people, i);

        acl_cli_print("%s%s%s%s", acl_word_quote(who->subject, pool),
                      who->network ? " net=" : "",
                      who->network ? acl_word_quote(who->network, pool) : "",
                      who->needs_mfa ? " mfa=yes" : "");
    }
    return NULL;
}

#define CIRCUMSTANCES "[user=NAME] [ip=ADDRESS] [at=TIME] [mfa=yes]"

const acl_cli_command_t acl_cli_check_commands[] = {
    {.name = "check",
     .arguments = "ACTION PATH " CIRCUMSTANCES,
     .summary = "Say whether an action is allowed",
     .description =
         "Prints \"allow\" and exits with 0, or \"deny\" and exits with 1. The "
         "words are those of an expect line: "
         "without user= it asks for a visitor, and without ip= for someone in "
         "no network.\n"
         "With an HTTP method in capitals for ACTION, PATH is a URL and goes "
         "through the routes; body= adds a urlencoded form, and host= names "
         "the virtual host by its ServerName.",
     .examples = "check view /private user=alice\n"
                 "check GET '/tools/gene.php?id=7' ip=10.1.2.3\n"
                 "check GET /start host=wiki.example.org user=alice\n"
                 "check grant:editor /docs user=bob at=2030-01-31",
     .least = 2,
     .most = ACL_CLI_MANY,
     .delegates = 1,
     .run = run_check},
    {.name = "explain",
     .arguments = "ACTION PATH " CIRCUMSTANCES,
     .summary = "Say whether an action is allowed, and why",
     .description =
         "As \"check\", and then the reason: the grant, groups and "
         "parents that allowed it, or what was missing, "
         "over or denied, with file and line. After an allow, it also names "
         "what in httpd's configuration could still refuse the request.",
     .examples = "explain edit /docs/plan.txt user=alice",
     .options = ACL_CLI_OPTIONS(ACL_CLI_CONFIG_OPTION),
     .least = 2,
     .most = ACL_CLI_MANY,
     .run = run_explain},
    {.name = "list",
     .arguments = "ACTION [PATH] " CIRCUMSTANCES,
     .summary = "List the resources on which an action is allowed",
     .description = "Prints the registered resources at or below PATH that "
                    "pass, one a line.",
     .examples = "list view user=alice\n"
                 "list edit /projects user=bob --json",
     .least = 1,
     .most = ACL_CLI_MANY,
     .delegates = 1,
     .run = run_list},
    {.name = "who",
     .arguments = "ACTION PATH [ip=ADDRESS] [at=TIME] [mfa=yes]",
     .summary = "List who is allowed an action",
     .description = "Prints each subject that passes, one a line, with net= or "
                    "mfa=yes where it passes only so. "
                    "A group stands for a member who has nothing else.",
     .examples = "who view /private",
     .least = 2,
     .most = ACL_CLI_MANY,
     .run = run_who},
    {0}};
