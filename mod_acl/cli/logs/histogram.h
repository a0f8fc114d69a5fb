/* Counting requests by who asked for what, in bounded memory. */
#ifndef ACL_CLI_LOGS_HISTOGRAM_H
#define ACL_CLI_LOGS_HISTOGRAM_H

#include "cli/cli.h"

#define ACL_CLI_HISTOGRAM_OPTIONS                                              \
    {"depth", "N",                                                             \
     "Add up by the first N segments of a resource. The default is 1."},       \
    {                                                                          \
        "limit", "N",                                                          \
            "Show the N largest rows. The default is 50, or all with --json."  \
    }

/* One request. `user`, `action` and `reason` may be NULL. */
typedef struct acl_log_request_t {
    const char *user;
    const char *client;
    const char *method;
    const char *action;
    const char *resource;
    const char *reason;
} acl_log_request_t;

typedef struct acl_histogram_t {
    apr_int64_t requests;
    apr_int64_t unlisted; /* those for which there was no more room */
    apr_int64_t depth;
    apr_int64_t limit;
    struct apr_hash_t *rows;
    apr_pool_t *pool;
} acl_histogram_t;

/* Reads CLI's --depth and --limit. */
acl_error_t *acl_histogram_init(acl_histogram_t *histogram,
                                const acl_cli_t *cli);

void acl_histogram_add(acl_histogram_t *histogram, const acl_log_request_t *hit,
                       apr_pool_t *scratch);

/* {requests, unlisted, rows: [{requests, who, action, under, reason, example,
 * client}]}, the largest first. `example` and `client` are of a row's first. */
json_t *acl_histogram_json(const acl_histogram_t *histogram);

/* The same for people, after HEADING. */
acl_error_t *acl_histogram_print(const acl_histogram_t *histogram,
                                 const acl_cli_t *cli, const char *heading);

#endif
