/* aclctl replay */
#include "cli/logs/logfile.h"

#include <apr_strings.h>

#include "cli/commands/apply.h"
#include "cli/logs/access_log.h"
#include "cli/logs/histogram.h"
#include "cli/logs/policy_copy.h"
#include "cli/logs/route_usage.h"
#include "engine/decide_url.h"
#include "policy/expect.h"
#include "util/name.h"
#include "util/path.h"
#include "engine/host.h"

/* What else can become of a line. */
typedef enum {
    SAME,
    OTHER_HOST,
    OWN_PAGE,
    NO_DECISION,
    NEEDS_BODY,
    FATES
} fate_t;

static const struct {
    const char *key;
    const char *label;
} fates[FATES] = {
    [SAME] = {"unchanged", "Unchanged"},
    [OTHER_HOST] = {"other_hosts", "Left out, for other hosts"},
    [OWN_PAGE] = {"own_pages", "Left out, for mod_acl's own pages"},
    [NO_DECISION] = {"no_verdict", "Left out, as neither served nor refused"},
    [NEEDS_BODY] = {"needs_body", "Left out, as a route needs the body"},
};

typedef struct replay_t {
    acl_view_t *draft;
    const acl_rules_t *rules; /* those of the draft */
    acl_route_usage_t *usage;
    acl_view_t *present;     /* NULL to go by the log's statuses */
    const char *host;        /* NULL for all */
    const char *server_name; /* for lines that name no host; may be NULL */
    const char *prefix;
    const acl_log_formats_t *formats;
    acl_time_t now;
    acl_histogram_t lost;
    acl_histogram_t gained;
    apr_int64_t counts[FATES];
    apr_int64_t without_address;
} replay_t;

static acl_error_t *load_policies(replay_t *replay, acl_cli_t *cli)
{
    acl_store_t *store;

    ACL_TRY(acl_policy_copy(&replay->draft, cli, acl_cli_argument(cli, 0)));
    ACL_TRY(acl_view_rules(&replay->rules, replay->draft, cli->pool));
    replay->usage = acl_route_usage_make(replay->rules, cli->pool);
    if (!acl_cli_option(cli, "against-store")) {
        return NULL;
    }
    /* Here a store that does not exist is an error. */
    ACL_TRY(acl_cli_store(&store, cli));
    return acl_policy_copy(&replay->present, cli, NULL);
}

/* Whether LINE's request was let in; ACL_UNSET if its status does not tell. */
static acl_tristate_t logged_verdict(const acl_access_line_t *line)
{
    if (line->status == 401 || line->status == 403) {
        return ACL_NO;
    }
    /* This may be the way to the login page. */
    if (line->status == 303 && !line->user) {
        return ACL_UNSET;
    }
    return line->status < 400 ? ACL_YES : ACL_UNSET;
}

static acl_error_t *needs_body(int *needs, acl_view_t *view,
                               const acl_access_line_t *line, const char *path,
                               apr_pool_t *pool)
{
    acl_request_t request = {.method = line->method,
                             .content_type = ACL_FORM_URLENCODED};
    const acl_rules_t *rules;

    if (view && strcmp(line->method, "POST") == 0) {
        ACL_TRY(acl_view_rules(&rules, view, pool));
        request.path =
            acl_host_resource(acl_host_root(rules, line->host), path, pool);
        *needs |= acl_request_needs_body(rules, &request);
    }
    return NULL;
}

static acl_error_t *compare(replay_t *replay, const acl_access_line_t *line,
                            const char *path, apr_pool_t *pool)
{
    acl_check_t question = {.is_request = 1,
                            .action = line->method,
                            .path = line->url,
                            .caller = {.host = line->host, .now = replay->now}};
    acl_check_result_t before = {.allowed = logged_verdict(line) == ACL_YES};
    acl_check_result_t after;

    /* With 401, httpd logs the name that failed to log in. */
    if (line->user && line->status != 401
        && !acl_name_check("user", line->user, pool)) {
        question.caller.user = line->user;
    }
    if (acl_address_parse(&question.caller.address, line->client, pool)) {
        question.caller.address = (acl_address_t){0};
        replay->without_address++;
    }
    if (replay->present) {
        ACL_TRY(acl_check_run(&before, replay->present, &question, 0, pool));
    }
    ACL_TRY(acl_check_run(&after, replay->draft, &question, 0, pool));
    if (!before.allowed == !after.allowed) {
        replay->counts[SAME]++;
        return NULL;
    }
    acl_histogram_add(after.allowed ? &replay->gained : &replay->lost,
                      &(acl_log_request_t){
                          .user = question.caller.user,
                          .client = line->client,
                          .method = line->method,
                          .action = after.action,
                          .resource = after.resource ? after.resource : path},
                      pool);
    return NULL;
}

static acl_error_t *replay_request(replay_t *replay,
                                   const acl_access_line_t *line,
                                   apr_pool_t *pool)
{
    const char *sent = apr_pstrmemdup(pool, line->url, strcspn(line->url, "?"));
    const char *path;
    int lacks_body = 0;

    if (acl_path_parse(&path, sent, pool)) {
        return compare(replay, line, sent, pool);
    }
    if (acl_path_within(path, replay->prefix)) {
        replay->counts[OWN_PAGE]++;
        return NULL;
    }
    if (replay->rules->routes->nelts > 0) {
        const acl_traffic_t traffic = acl_traffic_of_line(line);

        acl_route_usage_add(replay->usage, &traffic, path, pool);
    }
    ACL_TRY(needs_body(&lacks_body, replay->draft, line, path, pool));
    ACL_TRY(needs_body(&lacks_body, replay->present, line, path, pool));
    if (lacks_body) {
        replay->counts[NEEDS_BODY]++;
        return NULL;
    }
    return compare(replay, line, path, pool);
}

static acl_error_t *replay_line(const char **fault, void *baton, char *text,
                                apr_pool_t *scratch)
{
    replay_t *replay = baton;
    acl_access_line_t line;

    *fault = acl_access_line_parse(&line, replay->formats, text, scratch);
    if (!*fault && replay->host && !line.host) {
        *fault = "it names no virtual host, which --host needs";
    }
    if (*fault) {
        return NULL;
    }
    line.host = line.host ? line.host : replay->server_name;
    if (replay->host && !acl_word_is(line.host, replay->host)) {
        replay->counts[OTHER_HOST]++;
    }
    else if (!line.method
             || (!replay->present && logged_verdict(&line) == ACL_UNSET)) {
        replay->counts[NO_DECISION]++;
    }
    else {
        return replay_request(replay, &line, scratch);
    }
    return NULL;
}

static json_t *replay_json(const replay_t *replay, const acl_logfile_t *log)
{
    json_t *report = json_pack("{sI sI so so}", "lines", (json_int_t)log->lines,
                               "unreadable", (json_int_t)log->unreadable,
                               "lost", acl_histogram_json(&replay->lost),
                               "gained", acl_histogram_json(&replay->gained));

    for (int i = 0; i < FATES; i++) {
        json_object_set_new(report, fates[i].key,
                            json_integer(replay->counts[i]));
    }
    return report;
}

static acl_error_t *print_replay(const replay_t *replay,
                                 const acl_logfile_t *log, const acl_cli_t *cli)
{
    ACL_TRY(acl_histogram_print(&replay->lost, cli, "Would lose access"));
    ACL_TRY(acl_histogram_print(&replay->gained, cli, "Would gain access"));
    for (int i = 0; i < FATES; i++) {
        if (i == SAME || replay->counts[i]) {
            acl_cli_print("%s: %" APR_INT64_T_FMT, fates[i].label,
                          replay->counts[i]);
        }
    }
    acl_cli_print("Lines: %" APR_INT64_T_FMT ". Unreadable: %" APR_INT64_T_FMT
                  ". Nothing was applied.",
                  log->lines, log->unreadable);
    return NULL;
}

static acl_error_t *run_replay(acl_cli_t *cli, apr_pool_t *pool)
{
    const char *prefix = acl_cli_option(cli, "prefix");
    replay_t replay = {.host = acl_cli_option(cli, "host"),
                       .server_name = acl_cli_option(cli, "server-name")};
    acl_logfile_t log = {.visit = replay_line, .baton = &replay};

    if (strcmp(acl_cli_argument(cli, 0), "-") == 0) {
        return acl_cli_usage(
            cli, "standard input is for the log, not the draft", pool);
    }
    ACL_TRY(acl_path_parse(&replay.prefix, prefix ? prefix : "/_acl", pool));
    ACL_TRY(acl_histogram_init(&replay.lost, cli));
    ACL_TRY(acl_histogram_init(&replay.gained, cli));
    ACL_TRY(acl_log_formats_make(&replay.formats, cli, pool));
    ACL_TRY(load_policies(&replay, cli));
    replay.now = acl_time_now();
    ACL_TRY(acl_logfile_read(&log, cli, 1));
    if (log.unreadable == log.lines) {
        return acl_error(
            pool, ACL_ERR_INVALID,
            "no request was read: this takes an access log in the "
            "common or combined format, or in that of --log-format");
    }
    if (replay.without_address) {
        acl_cli_warn("lines that name their client without its address, and so "
                     "count as in no network: %" APR_INT64_T_FMT,
                     replay.without_address);
    }
    acl_route_usage_warn(replay.usage, pool);
    return cli->json ? acl_cli_print_json(replay_json(&replay, &log), pool)
                     : print_replay(&replay, &log, cli);
}

const acl_cli_command_t acl_cli_replay_commands[] = {
    {.name = "replay",
     .arguments = "DRAFT [ACCESS-LOG...]",
     .summary = "Show who would gain and lose access under a draft",
     .description =
         "Applies the policy file DRAFT to a copy of the store, or to an empty "
         "one if the default store does not exist, and judges each request of "
         "the logs as if it came now. A request that was served and would be "
         "refused is a loss; one that got 401 or 403 and would pass is a "
         "gain.\n"
         "The logs are in the common or combined format or in one that httpd's "
         "configuration defines, and plain or gzipped. Without any, it reads "
         "standard "
         "input.",
     .examples = "replay site.acl /var/log/apache2/access.log*\n"
                 "replay site.acl other_vhosts_access.log --host "
                 "www.example.org --against-store",
     .options = ACL_CLI_OPTIONS(
         {"against-store", NULL,
          "Compare with the store's present policy, not with the logged "
          "statuses."},
         {"server-name", "NAME",
          "The virtual host of the lines that name none, if the policy has a "
          "host line for it."},
         {"host", "NAME", "Only the requests for this virtual host."},
         {"source", "NAME", "The source that DRAFT replaces, as for apply."},
         ACL_CLI_ENCODING_OPTION,
         {"prefix", "PATH", "The site's AclPrefix, if it is not /_acl."},
         ACL_CLI_LOG_FORMAT_OPTIONS, ACL_CLI_HISTOGRAM_OPTIONS),
     .least = 1,
     .most = ACL_CLI_MANY,
     .run = run_replay},
    {0}};
