/* Reading the directives. docs/directives.md describes them. */
#ifndef ACL_HTTPD_DIRECTIVES_H
#define ACL_HTTPD_DIRECTIVES_H

#include "httpd/config.h"

extern const command_rec acl_directives[];

/* Reads what follows `Require acl`; *PARSED becomes an acl_requirement_t. */
const char *acl_directives_require(cmd_parms *cmd, const char *line,
                                   const void **parsed);

#endif
