/* Reading a request's body for the routes, and giving it back to the handler.
 */
#ifndef ACL_HTTPD_ACCESS_BODY_H
#define ACL_HTTPD_ACCESS_BODY_H

#include "engine/form/form.h"
#include "httpd/config/config.h"

typedef struct acl_body_t {
    int status;        /* OK, or the status that refuses the request */
    const char *fault; /* why it is not OK */
    int is_lost;       /* a part is missing, so no handler may get the rest */
    acl_form_t *form;
    apr_bucket_brigade *kept; /* read, and not yet given back */
} acl_body_t;

/* Whether R's headers say that a body follows. */
int acl_body_is_announced(const request_rec *r);

/* The body of R's exchange. The first call reads it, as far as AclBodyLimit
 * lets it: into memory if it is small, else into a temporary file. */
acl_error_t *acl_body_read(const acl_body_t **body, request_rec *r,
                           const acl_rules_t *rules);

/* Has the handler of R read BODY. An internal redirect undoes that. */
void acl_body_insert(request_rec *r, acl_body_t *body);

void acl_body_register(void);

#endif
