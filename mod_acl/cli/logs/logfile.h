/* Reading httpd's logs, a line at a time. */
#ifndef ACL_CLI_LOGS_LOGFILE_H
#define ACL_CLI_LOGS_LOGFILE_H

#include "cli/cli.h"

typedef struct acl_logfile_t {
    /* Gets each line that is not empty, and may overwrite it. Sets *FAULT to a
     * constant phrase if it cannot read the line. */
    acl_error_t *(*visit)(const char **fault, void *baton, char *line,
                          apr_pool_t *scratch);
    void *baton;
    apr_int64_t lines;
    apr_int64_t unreadable;
} acl_logfile_t;

/* Reads the files that CLI's arguments name from FIRST on, plain or gzipped;
 * "-", or no argument, is standard input. Warns of the first few unreadable
 * lines, by their place. */
acl_error_t *acl_logfile_read(acl_logfile_t *log, const acl_cli_t *cli,
                              int first);

/* A line of an access log. */
typedef struct acl_access_line_t {
    const char *host; /* without its port; NULL if the format has none */
    const char *client;
    const char *user;   /* as the client claimed it, or NULL */
    const char *method; /* NULL if the client sent no proper request */
    const char *url;    /* the path and query, as sent */
    int status;
} acl_access_line_t;

/* Takes LINE apart, in place: the common log format, perhaps with a virtual
 * host before it and anything after it. Returns why it cannot, or NULL. */
const char *acl_access_line_parse(acl_access_line_t *parsed, char *line,
                                  apr_pool_t *pool);

#endif
