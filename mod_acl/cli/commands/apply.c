/* aclctl apply */
#include "cli/commands/apply.h"

#include <apr_lib.h>
#include <apr_strings.h>

#include "change/apply.h"
#include "manage/read/json.h"
#include "policy/expect.h"
#include "policy/lint/exposure.h"
#include "policy/lint/warnings.h"
#include "policy/print.h"
#include "policy/text.h"
#include "store/policy/query.h"

enum { MOST_EXPOSURES_SHOWN = 50 };

typedef enum { ADDED, CHANGED, CLOSED, REMOVED, EFFECTS } effect_t;

static const char *const effect_names[EFFECTS] = {"added", "changed", "closed",
                                                  "removed"};

/* BEFORE and AFTER are policy lines, or NULL. */
typedef struct difference_t {
    effect_t effect;
    const char *before;
    const char *after;
} difference_t;

typedef struct run_t {
    acl_cli_t *cli;
    const acl_policy_t *policy;
    const char *source;
    int is_dry;
    int counts[EFFECTS];
    apr_array_header_t *differences; /* kept only in a dry run */
    acl_exposures_t *exposures;
    apr_array_header_t *opened;
    int opened_is_complete;
    apr_array_header_t *warnings;
    apr_array_header_t *failures;
    const apr_array_header_t *next_steps;
} run_t;

const char *acl_cli_source(const acl_cli_t *cli, const char *prefix,
                           const char *file)
{
    const char *source = acl_cli_option(cli, "source");

    return source ? source
                  : apr_pstrcat(cli->pool, prefix,
                                strcmp(file, "-") ? apr_filepath_name_get(file)
                                                  : "stdin",
                                NULL);
}

/* Applying */

static const char *keep_line(const run_t *run, const acl_statement_t *statement,
                             apr_pool_t *scratch)
{
    return statement ? apr_pstrdup(run->cli->pool,
                                   acl_statement_print(statement, scratch))
                     : NULL;
}

static void observe(void *baton, const acl_statement_t *before,
                    const acl_statement_t *after, apr_pool_t *scratch)
{
    run_t *run = baton;
    effect_t effect = before ? REMOVED : ADDED;

    if (before && after) {
        effect = after->closed ? CLOSED : CHANGED;
    }
    run->counts[effect]++;
    acl_exposures_observe(run->exposures, before, after);
    if (run->is_dry) {
        difference_t *difference =
            apr_palloc(run->cli->pool, sizeof(*difference));

        *difference = (difference_t){effect, keep_line(run, before, scratch),
                                     keep_line(run, after, scratch)};
        acl_array_add(run->differences, difference);
    }
}

static void show_progress(void *baton, int done, int total)
{
    (void)baton;
    acl_cli_progress("Applying statements", done, total);
}

/* Two files of one name in different folders would replace each other. */
static acl_error_t *check_origin(run_t *run, acl_view_t *before,
                                 apr_pool_t *pool)
{
    apr_array_header_t *sources;

    if (acl_cli_option(run->cli, "source")
        || run->counts[REMOVED] + run->counts[CLOSED] == 0) {
        return NULL;
    }
    ACL_TRY(acl_store_sources(&sources, before, pool));
    for (int i = 0; i < sources->nelts; i++) {
        const acl_source_t *source = acl_array_at(sources, i);

        if (strcmp(source->name, run->source) == 0
            && strcmp(source->file, run->policy->file) != 0) {
            acl_warning_add(run->warnings, 0,
                            "this replaces the source \"%s\", which came from "
                            "%s; another file needs a --source of its own",
                            source->name, source->file);
        }
    }
    return NULL;
}

static acl_error_t *count_current(void *count, const acl_statement_t *statement,
                                  apr_pool_t *scratch)
{
    (void)scratch;
    *(apr_int64_t *)count += !statement->closed;
    return NULL;
}

/* Enforces --max-removed. A query that fails, or a download that breaks off,
 * looks like a feed from which most statements have gone. */
static acl_error_t *check_removed(const run_t *run, acl_view_t *before,
                                  apr_pool_t *pool)
{
    const char *limit = acl_cli_option(run->cli, "max-removed");
    const acl_query_t source = {.source = run->source};
    apr_int64_t removed = run->counts[REMOVED] + run->counts[CLOSED];
    apr_int64_t stated = 0;
    apr_int64_t most;
    char *unit;

    if (!limit) {
        return NULL;
    }
    most = apr_strtoi64(limit, &unit, 10);
    if (!apr_isdigit(*limit)
        || (*unit && (strcmp(unit, "%") != 0 || most > 100))) {
        return acl_cli_usage(
            run->cli,
            "--max-removed is a whole number, or a percentage such as 10%",
            pool);
    }
    if (removed <= (*unit ? 0 : most)) {
        return NULL;
    }
    ACL_TRY(acl_store_each(before, &source, count_current, &stated, pool));
    if (*unit && removed * 100 <= most * stated) {
        return NULL;
    }
    return acl_error(pool, ACL_ERR_CONFLICT,
                     "%s: this would remove %" APR_INT64_T_FMT
                     " of the %" APR_INT64_T_FMT
                     " statements of the source \"%s\", which is more than "
                     "--max-removed %s, so nothing was changed",
                     run->policy->file, removed, stated, run->source, limit);
}

/* CHANGE holds the write lock, so a reader sees the policy just before it. */
static acl_error_t *apply_and_test(run_t *run, acl_change_t *change,
                                   const acl_apply_t *apply, apr_pool_t *pool)
{
    const acl_policy_t *policy = run->policy;
    acl_view_t *before;

    ACL_TRY(acl_store_view(&before, acl_store_of(change->view), pool));
    ACL_TRY(acl_view_begin_snapshot(before, pool));
    ACL_TRY(acl_apply(change, apply, pool));
    acl_cli_progress("Checking statements", policy->statements->nelts, 0);
    ACL_TRY(check_removed(run, before, pool));
    ACL_TRY(check_origin(run, before, pool));
    ACL_TRY(acl_expects_run(&run->failures, change->view, policy->expects,
                            policy->file, pool));
    ACL_TRY(acl_exposures_find(&run->opened, &run->opened_is_complete,
                               run->exposures, before, change->view, pool));
    acl_store_release(before);
    return NULL;
}

/* What can wait until the write lock has been given back. */
static acl_error_t *finish(const run_t *run, const acl_apply_t *apply,
                           acl_store_t *store, apr_pool_t *pool)
{
    acl_view_t *view;

    ACL_TRY(acl_apply_renumber(apply, store, pool));
    ACL_TRY(acl_store_view(&view, store, pool));
    ACL_TRY(acl_view_begin_snapshot(view, pool));
    ACL_TRY(
        acl_policy_warn(run->warnings, view, run->policy, run->source, pool));
    acl_store_release(view);
    return NULL;
}

static acl_error_t *apply_policy(run_t *run, apr_pool_t *pool)
{
    const acl_policy_t *policy = run->policy;
    acl_apply_t apply = {.source = run->source,
                         .file = policy->file,
                         .statements = policy->statements,
                         .observe = observe,
                         .progress = show_progress,
                         .baton = run};
    const acl_error_t *error;
    acl_change_t *change;
    acl_store_t *store;

    ACL_TRY(acl_cli_store(&store, run->cli));
    ACL_TRY(acl_apply_prepare(&apply, store, pool));
    ACL_TRY(acl_cli_change(&change, run->cli));
    run->exposures = acl_exposures_make(change->now, pool);
    ACL_TRY(apply_and_test(run, change, &apply, pool));
    if (run->failures->nelts || run->is_dry) {
        ACL_TRY(acl_policy_warn(run->warnings, change->view, policy,
                                run->source, pool));
        acl_change_abandon(change);
        return NULL;
    }
    ACL_TRY(acl_change_commit(change, pool));
    error = finish(run, &apply, store, pool);
    if (error) {
        acl_warning_add(run->warnings, 0,
                        "the file is applied, but its warnings or line numbers "
                        "may be incomplete: %s",
                        error->message);
    }
    return NULL;
}

/* Reporting */

void acl_cli_show_warnings(const acl_cli_t *cli, json_t *json, const char *file,
                           const apr_array_header_t *warnings)
{
    for (int i = 0; i < warnings->nelts; i++) {
        const acl_warning_t *warning = acl_array_at(warnings, i);

        if (!cli->json) {
            acl_cli_warn("%s: %s",
                         acl_text_place(file, warning->line, cli->pool),
                         warning->message);
            continue;
        }
        json_array_append_new(
            json,
            json_pack("{so so so}", "file", acl_json_text(file, cli->pool),
                      "line",
                      warning->line ? json_integer(warning->line) : json_null(),
                      "message", acl_json_text(warning->message, cli->pool)));
    }
}

void acl_cli_show_failures(const acl_cli_t *cli, json_t *json, const char *file,
                           const apr_array_header_t *failures)
{
    for (int i = 0; i < failures->nelts; i++) {
        const acl_failure_t *failure = acl_array_at(failures, i);
        const acl_expect_t *expect = failure->expect;

        if (cli->json) {
            json_array_append_new(
                json,
                json_pack("{so si so so}", "file",
                          acl_json_text(file, cli->pool), "line", expect->line,
                          "expect", acl_json_text(expect->text, cli->pool),
                          "reasons",
                          acl_json_array(failure->reasons, acl_json_string,
                                         cli->pool)));
            continue;
        }
        acl_cli_print("%s:%d: failed: %s", file, expect->line, expect->text);
        for (int j = 0; j < failure->reasons->nelts; j++) {
            acl_cli_print("    %s",
                          (const char *)acl_array_at(failure->reasons, j));
        }
    }
}

static json_t *difference_json(const void *item, apr_pool_t *pool)
{
    const difference_t *difference = item;

    return json_pack("{ss so so}", "action", effect_names[difference->effect],
                     "before", acl_json_text(difference->before, pool), "after",
                     acl_json_text(difference->after, pool));
}

static json_t *exposure_json(const void *item, apr_pool_t *pool)
{
    const acl_exposure_t *exposure = item;
    const char *suffix = acl_reach_suffix(exposure->reach);

    return json_pack(
        "{so ss ss so so}", "path", acl_json_path(exposure->path, pool),
        "reach", *suffix ? suffix + 1 : "tree", "subject", exposure->subject,
        "actions", acl_json_text(exposure->actions, pool), "from",
        acl_json_time(exposure->from, pool));
}

static acl_error_t *report_json(const run_t *run, apr_pool_t *pool)
{
    int failed = run->failures->nelts;
    json_t *warnings = json_array();
    json_t *failures = json_array();
    json_t *report;

    acl_cli_show_warnings(run->cli, warnings, run->policy->file, run->warnings);
    acl_cli_show_failures(run->cli, failures, run->policy->file, run->failures);
    report = json_pack(
        "{so sb sb si si so so so sb}", "source",
        acl_json_text(run->source, pool), "applied", !run->is_dry && !failed,
        "dry_run", run->is_dry, "passed", run->policy->expects->nelts - failed,
        "failed", failed, "failures", failures, "warnings", warnings, "opened",
        acl_json_array(run->opened, exposure_json, pool), "opened_complete",
        run->opened_is_complete);
    for (int i = 0; i < EFFECTS; i++) {
        json_object_set_new(report, effect_names[i],
                            json_integer(run->counts[i]));
    }
    if (run->next_steps) {
        json_object_set_new(
            report, "next_steps",
            acl_json_array(run->next_steps, acl_json_string, pool));
    }
    if (run->is_dry) {
        json_object_set_new(
            report, "changes",
            acl_json_array(run->differences, difference_json, pool));
    }
    return acl_cli_print_json(report, pool);
}

static void print_differences(const run_t *run)
{
    for (int i = 0; i < run->differences->nelts; i++) {
        const difference_t *difference = acl_array_at(run->differences, i);

        if (difference->before) {
            acl_cli_print("- %s", difference->before);
        }
        if (difference->after && difference->effect != CLOSED) {
            acl_cli_print("+ %s", difference->after);
        }
    }
}

static void print_exposures(const run_t *run, apr_pool_t *pool)
{
    static const char *const reaches[] = {[ACL_REACH_TREE] = "",
                                          [ACL_REACH_SELF] = " itself",
                                          [ACL_REACH_BELOW] =
                                              ", what lies below it"};
    int count = run->opened->nelts;

    for (int i = 0; i < count && i < MOST_EXPOSURES_SHOWN; i++) {
        const acl_exposure_t *exposure = acl_array_at(run->opened, i);

        acl_cli_print(
            "%s to %s: %s%s (%s)%s%s", run->is_dry ? "Would open" : "Now open",
            exposure->subject, acl_path_word(exposure->path, pool),
            reaches[exposure->reach], exposure->actions,
            exposure->from ? " from " : "",
            exposure->from ? acl_time_print(exposure->from, pool) : "");
    }
    if (count > MOST_EXPOSURES_SHOWN) {
        acl_cli_print("... and %d more, which --json lists.",
                      count - MOST_EXPOSURES_SHOWN);
    }
    if (!run->opened_is_complete) {
        acl_cli_print("More may %s: there are too many paths to compare all.",
                      run->is_dry ? "open" : "have opened");
    }
}

static void print_summary(const run_t *run, apr_pool_t *pool)
{
    int tests = run->policy->expects->nelts;
    const char *counts = "";

    for (int i = 0; i < EFFECTS; i++) {
        if (run->counts[i]) {
            counts =
                apr_psprintf(pool, "%s%s%d %s", counts, *counts ? ", " : "",
                             run->counts[i], effect_names[i]);
        }
    }
    acl_cli_print("%s %s: %s%s.%s", run->is_dry ? "Would apply" : "Applied",
                  run->source, *counts ? counts : "no change",
                  tests ? apr_psprintf(pool, "; %d expect line%s passed", tests,
                                       tests == 1 ? "" : "s")
                        : "",
                  run->is_dry ? " Nothing was changed." : "");
}

static void report(const run_t *run, apr_pool_t *pool)
{
    const acl_policy_t *policy = run->policy;

    acl_cli_show_warnings(run->cli, NULL, policy->file, run->warnings);
    print_differences(run);
    acl_cli_show_failures(run->cli, NULL, policy->file, run->failures);
    if (run->failures->nelts) {
        acl_cli_complain("%s: %d of %d expect lines failed, so nothing was "
                         "changed",
                         policy->file, run->failures->nelts,
                         policy->expects->nelts);
        return;
    }
    print_exposures(run, pool);
    print_summary(run, pool);
    for (int i = 0; run->next_steps && i < run->next_steps->nelts; i++) {
        acl_cli_print("%s", (const char *)acl_array_at(run->next_steps, i));
    }
}

acl_error_t *acl_cli_apply(acl_cli_t *cli, const acl_policy_t *policy,
                           const char *source, apr_array_header_t *warnings,
                           const apr_array_header_t *next_steps)
{
    apr_pool_t *pool = cli->pool;
    run_t run = {.cli = cli,
                 .policy = policy,
                 .source = source,
                 .is_dry = acl_cli_option(cli, "dry-run") != NULL,
                 .differences = acl_array_make(pool),
                 .warnings = warnings,
                 .next_steps = next_steps};

    if (policy->statements->nelts + policy->expects->nelts == 0) {
        acl_warning_add(
            warnings, 0,
            "the file states nothing, which leaves the source empty");
    }
    ACL_TRY(apply_policy(&run, pool));
    cli->status = run.failures->nelts ? ACL_EXIT_NO : ACL_EXIT_OK;
    if (cli->json) {
        return report_json(&run, pool);
    }
    report(&run, pool);
    return NULL;
}

static acl_error_t *run_apply(acl_cli_t *cli, apr_pool_t *pool)
{
    const char *file = acl_cli_argument(cli, 0);
    const char *source = acl_cli_source(cli, "", file);
    acl_policy_t *policy;

    acl_cli_progress("Reading", 0, 0);
    ACL_TRY(
        acl_policy_read(&policy, file, acl_cli_option(cli, "encoding"), pool));
    cli->actor.note = apr_pstrcat(pool, "apply ", source, NULL);
    return acl_cli_apply(cli, policy, source, acl_array_make(pool), NULL);
}

const acl_cli_command_t acl_cli_apply_commands[] = {
    {.name = "apply",
     .arguments = "FILE",
     .summary = "Make the store say what a policy file says",
     .description =
         "Makes the statements of the file's source equal to the file, in one "
         "transaction, and leaves other sources and changes by hand alone. A "
         "grant that is no longer stated is closed. FILE may be - for standard "
         "input.\n"
         "The file's expect lines run against the result first. If one fails, "
         "nothing is changed and the exit status is 1. Likely mistakes get a "
         "warning, and whatever newly opens to anyone or authenticated is "
         "listed.",
     .examples =
         "apply site.acl --dry-run\n"
         "apply /srv/feeds/today.acl --source nightly --max-removed 10%\n"
         "apply /dev/null --source old.acl",
     .options = ACL_CLI_OPTIONS(
         {"source", "NAME",
          "The source to replace. By default, the file's base name."},
         ACL_CLI_ENCODING_OPTION, ACL_CLI_APPLY_OPTIONS),
     .least = 1,
     .most = 1,
     .run = run_apply},
    {0}};
