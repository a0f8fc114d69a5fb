/* The logs. A line is a tag and KEY=VALUE pairs, whose values are
 * percent-encoded. docs/directives.md lists them, and programs rely on them. */
#ifndef ACL_HTTPD_LOG_H
#define ACL_HTTPD_LOG_H

#include "httpd/request_state.h"

#define ACL_TAG_CONFIG "acl-config"

/* Logs ERROR, which kept R from being judged or served, and returns the HTTP
 * status that answers it. */
int acl_log_failure(request_rec *r, const acl_error_t *error);

/* Logs the refusal or failure AUTHZ, unless that has been done. */
void acl_log_authz_result(request_rec *r, acl_authz_result_t *authz);

/* BATON is a request_rec. */
acl_event_fn acl_log_event;

void acl_log_register(void);

#endif
