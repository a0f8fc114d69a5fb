/* Reading the directives. docs/directives.md describes them. */
#ifndef ACL_HTTPD_CONFIG_DIRECTIVES_H
#define ACL_HTTPD_CONFIG_DIRECTIVES_H

#include "httpd/config/config.h"

extern const command_rec acl_directives[];

#endif
