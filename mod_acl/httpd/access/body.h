/* Reads a request's body so that routes can inspect it, and then replays it to
 * the handler, which gets the same bytes and their true length. */
#ifndef ACL_HTTPD_ACCESS_BODY_H
#define ACL_HTTPD_ACCESS_BODY_H

#include "engine/form/form.h"
#include "httpd/config/config.h"

typedef struct acl_body_t {
    int status;        /* OK, or the HTTP status that refuses the request */
    const char *fault; /* the reason for any other status than OK */
    /* Reading failed part of the way, so no handler may get the rest. */
    int is_lost;
    /* The body is larger than PHP's default post_max_size, and no AclBodyLimit
     * says that the application takes more. PHP would discard it and run the
     * script all the same. */
    int may_be_dropped;
    acl_form_t *form;         /* the parameters that routes name */
    apr_bucket_brigade *kept; /* the bytes that are still to be replayed */
} acl_body_t;

/* Returns whether R's headers say that a body follows. */
int acl_body_is_announced(const request_rec *r);

/* Sets *BODY to the body of the client request that R belongs to. The first
 * call reads it, up to AclBodyLimit. The start is kept in memory and the rest
 * in a temporary file. */
acl_error_t *acl_body_read(const acl_body_t **body, request_rec *r,
                           const acl_rules_t *rules);

/* Adds the input filter that replays BODY to R's handler. An internal redirect
 * drops the filter, so each request_rec needs its own call. */
void acl_body_insert(request_rec *r, acl_body_t *body);

/* Registers that filter. */
void acl_body_register(void);

#endif
