/* Showing the server-rendered pages of web/pages/. */
#ifndef ACL_WEB_LOGIN_PAGE_H
#define ACL_WEB_LOGIN_PAGE_H

#include "account/login.h"
#include "web/http.h"

/* Where a browser goes after a login that interrupted the sending of a form. */
#define ACL_UNSENT_URL "/login/unsent"

typedef struct acl_screen_t {
    acl_web_response_t *response;
    const acl_web_request_t *request;
    apr_table_t *values; /* for the template */
    int status;
    apr_pool_t *pool;
} acl_screen_t;

/* With the values that every page has: prefix, site, address and current. */
acl_screen_t *acl_screen_make(acl_web_response_t *response,
                              const acl_web_request_t *request);

/* VALUE may be NULL, and must last as long as the request. */
void acl_screen_set(acl_screen_t *screen, const char *name, const char *value);

/* Sets `next` to URL, or to "/" unless that is on this site, and returns it. */
const char *acl_screen_set_next(acl_screen_t *screen, const char *url);

/* Sets `error` and the status. RETRY_AFTER counts if ERROR is a throttle. */
void acl_screen_fail(acl_screen_t *screen, const acl_error_t *error,
                     int retry_after);

/* Answers with web/pages/NAME.html, or with the operator's TEMPLATE if that is
 * not NULL. */
acl_error_t *acl_screen_show(acl_screen_t *screen, const char *name,
                             const char *title, const char *template);

acl_error_t *acl_screen_show_login(acl_screen_t *screen);

/* The module's PAGE with NEXT as its parameter, or NULL if a server would find
 * that URL too long. */
const char *acl_screen_url(const acl_screen_t *screen, const char *page,
                           const char *next);

#endif
