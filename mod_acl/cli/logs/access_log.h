/* Reads the lines of an access log, in the format that httpd wrote them in. */
#ifndef ACL_CLI_LOGS_ACCESS_LOG_H
#define ACL_CLI_LOGS_ACCESS_LOG_H

#include "cli/cli.h"

#define ACL_CLI_LOG_FORMAT_OPTIONS                                             \
    {"log-format", "FORMAT",                                                   \
     "The log's LogFormat, or its nickname. By default, any that httpd's "     \
     "configuration has, or else the common or combined format."},             \
        ACL_CLI_CONFIG_OPTION

typedef struct acl_access_line_t {
    const char *host;   /* without its port; NULL if the format has none */
    const char *client; /* "-" if the format has none */
    const char *user;   /* as the client claimed it, or NULL */
    const char *method; /* NULL if the client sent no proper request */
    const char *url;    /* the path and query, as sent */
    int status;
} acl_access_line_t;

typedef struct acl_log_formats_t acl_log_formats_t;

/* The formats that a log may be in, by CLI's --log-format and --config. */
acl_error_t *acl_log_formats_make(const acl_log_formats_t **formats,
                                  const acl_cli_t *cli, apr_pool_t *pool);

/* Takes LINE apart by the first of FORMATS that fits it. Returns why it cannot,
 * as a constant phrase, or NULL. */
const char *acl_access_line_parse(acl_access_line_t *parsed,
                                  const acl_log_formats_t *formats,
                                  const char *line, apr_pool_t *pool);

#endif
