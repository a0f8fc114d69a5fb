/* The error log. Every line starts with a tag that docs/directives.md lists. */
#ifndef ACL_HTTPD_LOG_H
#define ACL_HTTPD_LOG_H

#include "httpd/config.h"

/* Logs ERROR, which kept R from being judged or served, and returns the HTTP
 * status that answers it. */
int acl_log_failure(request_rec *r, const acl_error_t *error);

#endif
