/* aclctl routes */
#include "cli/logs/logfile.h"

#include <apr_strings.h>

#include "cli/commands/apply.h"
#include "cli/logs/policy_copy.h"
#include "cli/logs/route_draft.h"
#include "cli/logs/survey_report.h"
#include "manage/read/json.h"
#include "util/path.h"

enum { LONGEST_METHOD = 24 };

/* Why a request may be left out of the survey. */
typedef enum { OTHER_HOST, OWN_PAGE, NOT_FOUND, OMISSIONS } omission_t;

static const struct {
    const char *key;
    const char *label;
} omissions[OMISSIONS] = {
    [OTHER_HOST] = {"other_hosts", "Left out, for other hosts"},
    [OWN_PAGE] = {"own_pages", "Left out, for mod_acl's own pages"},
    [NOT_FOUND] = {"not_found", "Left out, as not found or malformed"},
};

typedef struct run_t {
    acl_survey_t *survey;
    const acl_log_formats_t *formats;
    const char *host;        /* of --host, or NULL */
    const char *har_host;    /* the only host that counts in a HAR file */
    const char *server_name; /* of --server-name, or NULL */
    const char *prefix;
    apr_int64_t omitted[OMISSIONS];
    apr_int64_t without_body;
} run_t;

static int is_method(const char *text)
{
    return *text && strlen(text) <= LONGEST_METHOD
           && !text[strspn(text, "ABCDEFGHIJKLMNOPQRSTUVWXYZ-_")];
}

/* Most requests that are not found are those of scanners, and name scripts that
 * the site does not have. */
static void add_traffic(run_t *run, const acl_traffic_t *traffic,
                        apr_pool_t *pool)
{
    const char *sent =
        apr_pstrmemdup(pool, traffic->url, strcspn(traffic->url, "?"));
    const char *path;

    if (traffic->status == 404 || traffic->status == 501
        || !is_method(traffic->method) || acl_path_parse(&path, sent, pool)) {
        run->omitted[NOT_FOUND]++;
    }
    else if (acl_path_within(path, run->prefix)) {
        run->omitted[OWN_PAGE]++;
    }
    else {
        run->without_body += traffic->lacks_body;
        acl_survey_add(run->survey, traffic, path, pool);
    }
}

static acl_error_t *visit_line(const char **fault, void *baton, char *text,
                               apr_pool_t *scratch)
{
    run_t *run = baton;
    acl_access_line_t line;

    *fault = acl_access_line_parse(&line, run->formats, text, scratch);
    if (*fault) {
        return NULL;
    }
    if (run->host && line.host && !acl_word_is(line.host, run->host)) {
        run->omitted[OTHER_HOST]++;
    }
    else if (!line.method) {
        run->omitted[NOT_FOUND]++;
    }
    else {
        acl_traffic_t traffic = acl_traffic_of_line(&line);

        traffic.host = line.host ? line.host : run->server_name;
        add_traffic(run, &traffic, scratch);
    }
    return NULL;
}

/* A browser also records what a page loads from other sites. */
static acl_error_t *visit_har(void *baton, const acl_traffic_t *request,
                              apr_pool_t *scratch)
{
    run_t *run = baton;
    acl_traffic_t traffic = *request;

    if (!run->har_host) {
        run->har_host = apr_pstrdup(run->survey->pool, traffic.host);
    }
    if (!acl_word_is(traffic.host, run->har_host)) {
        run->omitted[OTHER_HOST]++;
        return NULL;
    }
    traffic.host = run->server_name ? run->server_name : traffic.host;
    add_traffic(run, &traffic, scratch);
    return NULL;
}

static json_t *texts_json(const apr_array_header_t *texts)
{
    json_t *array = json_array();

    for (int i = 0; i < texts->nelts; i++) {
        json_array_append_new(
            array, acl_json_text(acl_array_at(texts, i), texts->pool));
    }
    return array;
}

static void print_lines(const apr_array_header_t *lines)
{
    for (int i = 0; i < lines->nelts; i++) {
        acl_cli_print("%s", (const char *)acl_array_at(lines, i));
    }
}

static json_t *totals_json(const run_t *run, const acl_logfile_t *log)
{
    json_t *totals = json_pack("{sI sI sI sI}", "requests",
                               (json_int_t)run->survey->requests, "unreadable",
                               (json_int_t)log->unreadable, "unlisted",
                               (json_int_t)run->survey->unlisted,
                               "without_body", (json_int_t)run->without_body);

    for (int i = 0; i < OMISSIONS; i++) {
        json_object_set_new(totals, omissions[i].key,
                            json_integer(run->omitted[i]));
    }
    return totals;
}

static void print_totals(const run_t *run, const acl_logfile_t *log)
{
    for (int i = 0; i < OMISSIONS; i++) {
        if (run->omitted[i]) {
            acl_cli_print("%s: %" APR_INT64_T_FMT, omissions[i].label,
                          run->omitted[i]);
        }
    }
    if (run->without_body) {
        acl_cli_print("With a body that was not recorded: %" APR_INT64_T_FMT,
                      run->without_body);
    }
    acl_cli_print("Requests: %" APR_INT64_T_FMT
                  ". Unreadable: %" APR_INT64_T_FMT ". Nothing was applied.",
                  run->survey->requests, log->unreadable);
}

static void warn_of_gaps(const run_t *run, const acl_cli_t *cli)
{
    if (run->survey->unlisted) {
        acl_cli_warn("there was no room to list %" APR_INT64_T_FMT
                     " requests: give it a part of the traffic at a time",
                     run->survey->unlisted);
    }
    if (!acl_cli_option(cli, "host") && run->omitted[OTHER_HOST]) {
        acl_cli_warn("only the requests for %s were taken from the HAR file; "
                     "--host names another",
                     run->har_host);
    }
}

static acl_error_t *print_survey(const run_t *run, const acl_logfile_t *log,
                                 acl_view_t *view, const acl_cli_t *cli)
{
    apr_pool_t *pool = cli->pool;
    const apr_array_header_t *draft = acl_routes_draft(run->survey, pool);
    const apr_array_header_t *warnings =
        acl_route_usage_warn(run->survey->usage, pool);
    json_t *report;
    acl_error_t *error;

    if (acl_cli_option(cli, "draft") && !cli->json) {
        print_lines(draft);
        return NULL;
    }
    report = totals_json(run, log);
    error = acl_survey_report(report, run->survey, view, pool);
    if (!error && cli->json) {
        json_object_set_new(report, "warnings", texts_json(warnings));
        json_object_set_new(report, "draft", texts_json(draft));
        return acl_cli_print_json(report, pool);
    }
    error = error ? error : acl_survey_print(report, cli);
    json_decref(report);
    ACL_TRY(error);
    acl_cli_print("%s",
                  draft->nelts ? "Drafted routes" : "No route is missing.");
    print_lines(draft);
    acl_cli_print("%s", "");
    print_totals(run, log);
    return NULL;
}

static acl_error_t *run_routes(acl_cli_t *cli, apr_pool_t *pool)
{
    const char *prefix = acl_cli_option(cli, "prefix");
    const char *policy = acl_cli_option(cli, "policy");
    const char *server_name = acl_cli_option(cli, "server-name");
    const char *host = acl_cli_option(cli, "host");
    run_t run = {.host = host,
                 .har_host = host,
                 .server_name = server_name ? server_name : host};
    acl_logfile_t log = {
        .visit = visit_line, .visit_har = visit_har, .baton = &run};
    const acl_rules_t *rules;
    acl_view_t *view;

    if (acl_strings_equal(policy, "-")) {
        return acl_cli_usage(
            cli, "standard input is for the traffic, not the policy", pool);
    }
    ACL_TRY(acl_path_parse(&run.prefix, prefix ? prefix : "/_acl", pool));
    ACL_TRY(acl_log_formats_make(&run.formats, cli, pool));
    ACL_TRY(acl_policy_copy(&view, cli, policy));
    ACL_TRY(acl_view_rules(&rules, view, pool));
    run.survey = acl_survey_make(rules, pool);
    ACL_TRY(acl_logfile_read(&log, cli, 0));
    if (log.unreadable == log.lines) {
        return acl_error(pool, ACL_ERR_INVALID,
                         "no request was read: this takes a HAR file, or an "
                         "access log in the common or combined format or in "
                         "that of --log-format");
    }
    acl_survey_sort(run.survey);
    warn_of_gaps(&run, cli);
    return print_survey(&run, &log, view, cli);
}

const acl_cli_command_t acl_cli_routes_commands[] = {
    {.name = "routes",
     .arguments = "[LOG|HAR...]",
     .summary = "Compare real requests with the routes, and draft more",
     .description =
         "Reads access logs or a browser's HAR files, plain or gzipped, or "
         "else "
         "standard input. Lists each script with its parameters, the requests "
         "that the routes refuse, the routes that never fit, the scripts that "
         "only a blanket grant opens, and the parameters that no route judges. "
         "Then it drafts the missing routes.\n"
         "It shows the names of parameters, but no cookies, and no values "
         "except the plain words of a parameter such as \"action\". It changes "
         "nothing, and needs no store if the default one does not exist.",
     .examples = "routes /var/log/apache2/access.log*\n"
                 "routes visit.har --policy site.acl --draft",
     .options = ACL_CLI_OPTIONS(
         {"policy", "FILE", "Go by the store as if this file were applied."},
         {"draft", NULL, "Print only the drafted routes, as a policy file."},
         {"host", "NAME",
          "Only the requests for this host. For a HAR file, the default is the "
          "host of its first request."},
         {"server-name", "NAME",
          "The virtual host of a HAR file, and of log lines that name none, if "
          "the policy has a host line for it."},
         {"source", "NAME", "The source that --policy replaces, as for apply."},
         ACL_CLI_ENCODING_OPTION,
         {"prefix", "PATH", "The site's AclPrefix, if it is not /_acl."},
         ACL_CLI_LOG_FORMAT_OPTIONS),
     .most = ACL_CLI_MANY,
     .run = run_routes},
    {0}};
