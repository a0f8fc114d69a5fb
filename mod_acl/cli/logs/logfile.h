/* Reading httpd's logs, a line at a time, and browsers' HAR files. */
#ifndef ACL_CLI_LOGS_LOGFILE_H
#define ACL_CLI_LOGS_LOGFILE_H

#include "cli/cli.h"
#include "cli/logs/traffic.h"

typedef struct acl_logfile_t {
    /* Gets each line that is not empty, and may overwrite it. Sets *FAULT to a
     * constant phrase if it cannot read the line. */
    acl_error_t *(*visit)(const char **fault, void *baton, char *line,
                          apr_pool_t *scratch);
    /* Gets each request of a HAR file. If NULL, every file is read as lines. */
    acl_error_t *(*visit_har)(void *baton, const acl_traffic_t *request,
                              apr_pool_t *scratch);
    void *baton;
    apr_int64_t lines; /* or entries of a HAR file */
    apr_int64_t unreadable;
} acl_logfile_t;

/* Reads the files that CLI's arguments name from FIRST on, plain or gzipped;
 * "-", or no argument, is standard input. Warns of the first few unreadable
 * lines, by their place. */
acl_error_t *acl_logfile_read(acl_logfile_t *log, const acl_cli_t *cli,
                              int first);

#endif
