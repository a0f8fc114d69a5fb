/* The module's two cookies. Over TLS their names start with "__Host-", and
 * only those are believed. */
#ifndef ACL_AUTHN_COOKIE_H
#define ACL_AUTHN_COOKIE_H

#include "authn/request.h"

typedef enum {
    ACL_COOKIE_SESSION,
    ACL_COOKIE_LINKS, /* the session cookie's name and "_links" */
    ACL_COOKIE_COUNT
} acl_cookie_kind_t;

/* Part of the header, so not terminated. TEXT is NULL if there is no such
 * cookie; SIZE is 0 if it came twice with different values. */
typedef struct acl_cookie_t {
    const char *text;
    apr_size_t size;
} acl_cookie_t;

/* A Cookie header, sorted in one pass into the module's and the others. */
typedef struct acl_cookies_t {
    acl_cookie_t own[2][ACL_COOKIE_COUNT]; /* by whether it has "__Host-" */
    const char *others; /* the header itself if that is all; NULL for none */
} acl_cookies_t;

/* NAME is the base name of the module's cookies. HEADER may be NULL. Without a
 * POOL, `others` is not worked out. */
void acl_cookies_parse(acl_cookies_t *jar, const char *header, const char *name,
                       apr_pool_t *pool);

/* The cookies that AUTHN is believed to have. */
void acl_cookies_read(acl_cookie_t cookies[ACL_COOKIE_COUNT],
                      const acl_authn_request_t *authn);

/* A value for Set-Cookie that lasts until the browser closes. A NULL VALUE
 * removes the cookie. */
const char *acl_cookie_header(const acl_authn_request_t *authn,
                              acl_cookie_kind_t kind, const char *value,
                              apr_pool_t *pool);

#endif
