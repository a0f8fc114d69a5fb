/* The module's lines in the error log, and its note for the access log.
 *
 * A line is a tag followed by KEY=VALUE pairs with percent-encoded values.
 * docs/directives.md lists them. Programs such as fail2ban parse these lines,
 * so their form must not change.
 */
#ifndef ACL_HTTPD_LOG_H
#define ACL_HTTPD_LOG_H

#include "httpd/request_state.h"

#define ACL_TAG_CONFIG "acl-config"

/* Logs ERROR, which kept R from being checked or served, and returns the HTTP
 * status to answer R with. */
int acl_log_failure(request_rec *r, const acl_error_t *error);

/* Logs the refusal or failure in AUTHZ, unless it has been logged before. */
void acl_log_authz_result(request_rec *r, acl_authz_result_t *authz);

/* Keeps the refusal AUTHZ of R, a subrequest that a running handler has made.
 * It is logged at the end if the handler then answers with 401 or 403, as
 * mod_dav does when the source of a MERGE is refused. */
void acl_log_defer_refusal(request_rec *r, const acl_authz_result_t *authz);

/* Logs an event of authn/, such as a login. BATON is the request_rec. */
acl_event_fn acl_log_event;

/* Registers the log_transaction hook. */
/* Logs a mail that was lost. SERVER is a server_rec. Any thread may call it. */
void acl_log_mail_failure(void *server, const char *user, const char *why,
                          apr_pool_t *scratch);

void acl_log_register(void);

#endif
