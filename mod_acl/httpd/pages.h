/* The module's own URLs: carrying requests to web/, and responses back. */
#ifndef ACL_HTTPD_PAGES_H
#define ACL_HTTPD_PAGES_H

#include "httpd/request_state.h"
#include "web/http.h"

/* What follows HOST's prefix in PATH, or NULL if PATH lies elsewhere. */
const char *acl_pages_find(const acl_server_conf_t *host, const char *path);

/* For translate_name: keeps rewriting and proxying from taking R away. */
int acl_pages_claim(request_rec *r);

/* R as web/ wants it, but for its path, body and identity. */
acl_error_t *acl_pages_describe(acl_web_request_t *request, request_rec *r);

/* The handler. */
int acl_pages_serve(request_rec *r);

#endif
