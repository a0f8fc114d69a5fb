/* Reading `Require acl`, and what its place in the configuration means. */
#ifndef ACL_HTTPD_CONFIG_REQUIRE_H
#define ACL_HTTPD_CONFIG_REQUIRE_H

#include "httpd/config/config.h"

/* Reads what follows `Require acl`; *PARSED becomes an acl_requirement_t. */
const char *acl_require_parse(cmd_parms *cmd, const char *line,
                              const void **parsed);

#endif
