/* Parses `Require acl`, and works out what its place in the configuration means
 * for the other `Require` lines. */
#ifndef ACL_HTTPD_CONFIG_REQUIRE_H
#define ACL_HTTPD_CONFIG_REQUIRE_H

#include "httpd/config/config.h"

/* Parses LINE, the text after `Require acl`, and sets *PARSED to an
 * acl_requirement_t. Returns a message for httpd to show, or NULL. */
const char *acl_require_parse(cmd_parms *cmd, const char *line,
                              const void **parsed);

#endif
