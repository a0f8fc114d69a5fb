/* The URLs of one request. Rewriting, aliases and PATH_INFO give a request
 * several, and the policy must allow each of them. */
#ifndef ACL_HTTPD_ACCESS_URLS_H
#define ACL_HTTPD_ACCESS_URLS_H

#include "httpd/config/config.h"

typedef struct acl_url_t {
    const char *path;  /* decoded, but not yet canonical */
    const char *query; /* as it was sent; may be NULL */
    /* If this is the path of a script without its PATH_INFO: the whole path. */
    const char *script_of;
    /* httpd led to this path, by a rewrite, an index or a fallback, for
     * example. It is not the one that the client sent. */
    int is_rewritten;
} acl_url_t;

/* There is the URL as it came; as rewritten and as its file implies, each with
 * and without PATH_INFO; a remote script's; and an error document's with the
 * client's query. Each of these seven may also be read without ";" parameters,
 * and with its slashes decoded. */
enum { ACL_MAX_URLS = 7 * 2 * 2 };

typedef struct acl_urls_t {
    int count; /* at least 1; the first is the one that was asked for */
    acl_url_t items[ACL_MAX_URLS];
} acl_urls_t;

/* Returns R's URL. Call it before R is translated. The path is NULL if it
 * cannot be decoded. */
acl_url_t acl_url_incoming(request_rec *r);

/* Returns R's path and query byte for byte as they were sent. */
const char *acl_url_as_sent(const request_rec *r);

/* For a subrequest R that names a file, returns the URL path that leads to that
 * file: by the Alias of a page that includes it, or else by the DocumentRoot.
 * Returns NULL if neither does. */
const char *acl_url_of_file(request_rec *r, apr_pool_t *pool);

/* Fills URLS with those of R. INCOMING is its URL before translation, or NULL
 * if it was never translated. Returns an error for a URL that a backend might
 * read in a way that cannot be checked. */
acl_error_t *acl_urls_gather(acl_urls_t *urls, request_rec *r,
                             const acl_url_t *incoming, apr_pool_t *pool);

/* Returns an error if R's path was sent with dot segments. httpd has resolved
 * them, but scripts and nocanon backends get the path as it was sent. */
acl_error_t *acl_urls_check_raw(const request_rec *r);

/* Returns PATH as a servlet container reads it: each segment ends at its ";".
 */
const char *acl_url_without_parameters(const char *path, apr_pool_t *pool);

#endif
