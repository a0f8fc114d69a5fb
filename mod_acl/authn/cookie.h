/* The module's cookies. Over TLS their names start with "__Host-", and only
 * those are believed. */
#ifndef ACL_AUTHN_COOKIE_H
#define ACL_AUTHN_COOKIE_H

#include "authn/request.h"

/* Each name is the session cookie's, with the suffix that is given here. */
typedef enum {
    ACL_COOKIE_SESSION,
    ACL_COOKIE_LINKS, /* "_links": the share links that were opened */
    ACL_COOKIE_TRUST, /* "_trust": this browser may skip the second factor */
    ACL_COOKIE_LOGIN, /* "_login": this browser went to the login host */
    ACL_COOKIE_COUNT
} acl_cookie_kind_t;

/* A cookie's value. It points into the header, so no NUL ends it. TEXT is NULL
 * if there is no such cookie. SIZE is 0 if it came with different values, which
 * acl_cookie_values() lists. */
typedef struct acl_cookie_t {
    const char *text;
    apr_size_t size;
} acl_cookie_t;

/* A Cookie header, divided into the module's cookies and all others. */
typedef struct acl_cookies_t {
    acl_cookie_t own[2][ACL_COOKIE_COUNT]; /* [1] has those with "__Host-" */
    /* The header without the module's cookies, or NULL if nothing is left. It
     * is the very same pointer if there were none of them. */
    const char *others;
} acl_cookies_t;

/* NAME is the base name of the module's cookies. HEADER may be NULL. Without a
 * POOL, `others` is not worked out. */
void acl_cookies_parse(acl_cookies_t *jar, const char *header, const char *name,
                       apr_pool_t *pool);

/* AUTHN's cookies: over TLS those with "__Host-", and otherwise the rest. */
void acl_cookies_read(acl_cookie_t cookies[ACL_COOKIE_COUNT],
                      const acl_authn_request_t *authn);

/* Every value (a string) that AUTHN has for the cookie of KIND. The list is
 * empty if there are more than a browser could come by honestly. */
apr_array_header_t *acl_cookie_values(const acl_authn_request_t *authn,
                                      acl_cookie_kind_t kind, apr_pool_t *pool);

/* A value for Set-Cookie that lasts until the browser closes. A NULL VALUE
 * removes the cookie. */
const char *acl_cookie_header(const acl_authn_request_t *authn,
                              acl_cookie_kind_t kind, const char *value,
                              apr_pool_t *pool);

/* Makes the cookie in HEADER outlast the browser, and end after SECONDS. */
const char *acl_cookie_lasting(const char *header, acl_time_t seconds,
                               apr_pool_t *pool);

#endif
