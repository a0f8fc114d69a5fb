/* Reading the directives. docs/directives.md describes them. */
#ifndef ACL_HTTPD_CONFIG_DIRECTIVES_H
#define ACL_HTTPD_CONFIG_DIRECTIVES_H

#include "httpd/config/config.h"

extern const command_rec acl_directives[];

/* What the handlers of directives share. Those that can fail return a message
 * for httpd to show, or NULL. */

/* The message that TEXT is not what is WANTED. */
const char *acl_directive_complain(cmd_parms *cmd, const char *text,
                                   const char *wanted);

/* The member of acl_server_conf_t whose offset is CMD's info. */
void *acl_directive_host_slot(cmd_parms *cmd);

const char *acl_directive_read_duration(int *seconds, cmd_parms *cmd,
                                        const char *text);

/* Reads the file NAME, of up to 1 MiB, and puts a NUL after its CONTENT. */
const char *acl_directive_read_file(const char **content, apr_size_t *size,
                                    cmd_parms *cmd, const char *name);

/* Returns TEXT as "scheme://host[:port]", or NULL if it is less or more. */
const char *acl_directive_read_origin(const char *text, apr_pool_t *pool);

#endif
