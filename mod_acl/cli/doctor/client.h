/* The HTTP client with which the doctor asks a site, as a visitor. It sends
 * only GET, to one origin, and follows no redirect by itself. */
#ifndef ACL_CLI_DOCTOR_CLIENT_H
#define ACL_CLI_DOCTOR_CLIENT_H

#include "util/address.h"

enum { ACL_CLIENT_BODY_SIZE = 4096 };

typedef struct acl_client_t {
    const char *origin; /* such as "https://example.org:8443" */
    const char *host;
    int port;
    const char *path;      /* of the URL that it was opened with; canonical */
    acl_address_t address; /* its own, as of the latest request */
    int requests;
    void *handle;
} acl_client_t;

typedef struct acl_response_t {
    int status;
    /* The path and query that a redirect within the origin leads to, or NULL.
     */
    const char *location;
    apr_size_t size;
    char body[ACL_CLIENT_BODY_SIZE]; /* its first SIZE bytes */
} acl_response_t;

/* Prepares a client for URL, until POOL goes. CA_FILE may be NULL. */
acl_error_t *acl_client_open(acl_client_t *client, const char *url,
                             const char *ca_file, apr_pool_t *pool);

/* Asks for TARGET, a path and query that is sent byte for byte. */
acl_error_t *acl_client_get(acl_response_t *response, acl_client_t *client,
                            const char *target, apr_pool_t *pool);

#endif
