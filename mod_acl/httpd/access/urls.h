/* The URLs that one request goes by. The policy must allow each of them. */
#ifndef ACL_HTTPD_ACCESS_URLS_H
#define ACL_HTTPD_ACCESS_URLS_H

#include "httpd/config/config.h"

typedef struct acl_url_t {
    const char *path;  /* decoded, but not yet canonical */
    const char *query; /* as sent; may be NULL */
    /* For a script that was asked for with a PATH_INFO: the whole path. */
    const char *script_of;
} acl_url_t;

/* As it came, as rewritten and as its file implies, the last two also without
 * PATH_INFO; each also without parameters, and with slashes decoded. */
enum { ACL_MAX_URLS = 6 * 2 * 2 };

typedef struct acl_urls_t {
    int count; /* at least 1; the first is the one that was asked for */
    acl_url_t items[ACL_MAX_URLS];
} acl_urls_t;

/* R's URL before translation. Its path is NULL if it cannot be decoded. */
acl_url_t acl_url_incoming(request_rec *r);

/* For a subrequest that names a file: the path that would lead there, by the
 * Alias of a page that includes it or by the DocumentRoot. NULL if none does.
 */
const char *acl_url_of_file(request_rec *r, apr_pool_t *pool);

/* INCOMING is NULL for a request that was never translated. Refuses a URL
 * that a backend might read in another way than httpd does. */
acl_error_t *acl_urls_gather(acl_urls_t *urls, request_rec *r,
                             const acl_url_t *incoming, apr_pool_t *pool);

/* Refuses the dot segments that httpd has resolved in R's path, since scripts
 * and nocanon backends get that path as it was sent. */
acl_error_t *acl_urls_check_raw(const request_rec *r);

int acl_urls_is_plainly_spelled(const request_rec *r);

#endif
