/* aclctl observed */
#include "cli/logs/logfile.h"

#include <apr_cstr.h>
#include <apr_escape.h>
#include <apr_strings.h>

#include "cli/logs/histogram.h"

#define TAG "acl-observed "

/* The message of LINE, if mod_acl wrote it. Clients can put text into any
 * message, so only what httpd puts before one is passed over: fields in
 * brackets, and a place in the source at the level debug. */
static char *message_of(char *line)
{
    char *end = *line == '[' ? NULL : strstr(line, "]: [");
    int is_ours = 0;

    /* syslog puts a time, a machine and "PROGRAM[PID]: " first. */
    if (end && strchr(line, ']') == end) {
        line = end + strlen("]: ");
    }
    while (*line == '[' || apr_cstr_skip_prefix(line, "log.c(")) {
        is_ours |= apr_cstr_skip_prefix(line, "[acl:") != NULL;
        end = strstr(line, *line == '[' ? "] " : ": ");
        if (!end) {
            return NULL;
        }
        line = end + 2;
    }
    return is_ours ? line : NULL;
}

/* Cuts "KEY=VALUE" off *PAIRS. Returns whether it was there. */
static int take_pair(const char **value, char **pairs, const char *key,
                     apr_pool_t *pool)
{
    const char *word = strsep(pairs, " ");
    const char *text = word ? acl_word_option(word, key) : NULL;

    if (!text || !*text) {
        return 0;
    }
    if (strcmp(text, "-") == 0) {
        *value = NULL;
        return 1;
    }
    *value = apr_punescape_url(pool, text, NULL, NULL, 0);
    return *value != NULL;
}

static acl_error_t *count_line(const char **fault, void *histogram, char *line,
                               apr_pool_t *scratch)
{
    char *pairs = message_of(line);
    const char *path;
    acl_log_request_t hit;

    if (!pairs || !apr_cstr_skip_prefix(pairs, TAG)) {
        if (strstr(line, TAG)) {
            *fault =
                "it has the tag, but not where httpd's default format puts it";
        }
        return NULL;
    }
    pairs += strlen(TAG);
    if (!take_pair(&hit.client, &pairs, "address", scratch)
        || !take_pair(&hit.user, &pairs, "user", scratch)
        || !take_pair(&hit.method, &pairs, "method", scratch)
        || !take_pair(&path, &pairs, "path", scratch)
        || !take_pair(&hit.action, &pairs, "action", scratch)
        || !take_pair(&hit.resource, &pairs, "resource", scratch)
        || !take_pair(&hit.reason, &pairs, "reason", scratch) || !hit.method
        || !hit.reason) {
        *fault = "it is cut short or garbled";
        return NULL;
    }
    /* httpd may add ", referer: URL". */
    hit.reason = apr_pstrmemdup(scratch, hit.reason, strcspn(hit.reason, ","));
    hit.resource = hit.resource ? hit.resource : path ? path : "/";
    acl_histogram_add(histogram, &hit, scratch);
    return NULL;
}

static acl_error_t *run_observed(acl_cli_t *cli, apr_pool_t *pool)
{
    acl_histogram_t histogram;
    acl_logfile_t log = {.visit = count_line, .baton = &histogram};

    ACL_TRY(acl_histogram_init(&histogram, cli));
    ACL_TRY(acl_logfile_read(&log, cli, 0));
    if (cli->json) {
        return acl_cli_print_json(
            json_pack("{sI sI so}", "lines", (json_int_t)log.lines,
                      "unreadable", (json_int_t)log.unreadable, "refused",
                      acl_histogram_json(&histogram)),
            pool);
    }
    ACL_TRY(acl_histogram_print(&histogram, cli, "Would be refused"));
    acl_cli_print("Lines: %" APR_INT64_T_FMT ". Unreadable: %" APR_INT64_T_FMT
                  ".",
                  log.lines, log.unreadable);
    if (!histogram.requests) {
        acl_cli_print(
            "If you expected some: this takes the error log of a site with "
            "AclObserve On and a LogLevel of warn or below.");
    }
    return NULL;
}

const acl_cli_command_t acl_cli_observed_commands[] = {
    {.name = "observed",
     .arguments = "[ERROR-LOG...]",
     .summary = "Sum up what AclObserve would have refused",
     .description = "Reads error logs, plain or gzipped, or else standard "
                    "input, and adds up "
                    "their acl-observed lines by user, action and resource. It "
                    "needs no store.",
     .examples = "observed /var/log/apache2/error.log*\n"
                 "observed error.log --depth 2 --json",
     .options = ACL_CLI_OPTIONS(ACL_CLI_HISTOGRAM_OPTIONS),
     .most = ACL_CLI_MANY,
     .run = run_observed},
    {0}};
