/* Showing the server-rendered pages of web/pages/. */
#ifndef ACL_WEB_LOGIN_RENDER_H
#define ACL_WEB_LOGIN_RENDER_H

#include "authn/login.h"
#include "web/http.h"

/* Where a browser goes after a login that interrupted the sending of a form. */
#define ACL_UNSENT_URL "/login/unsent"

typedef struct acl_html_page_t {
    acl_web_response_t *response;
    const acl_web_request_t *request;
    apr_table_t *values; /* for the template */
    int status;
    apr_pool_t *pool;
} acl_html_page_t;

/* With the values that every page has: prefix, site, address and current. */
acl_html_page_t *acl_html_page_make(acl_web_response_t *response,
                                    const acl_web_request_t *request);

/* VALUE may be NULL, and must last as long as the request. */
void acl_html_page_set(acl_html_page_t *page, const char *name,
                       const char *value);

/* Sets `next` to URL, or to "/" unless that is on this site, and returns it. */
const char *acl_html_page_set_next(acl_html_page_t *page, const char *url);

/* Sets `error` and the status. RETRY_AFTER counts if ERROR is a throttle. */
void acl_html_page_fail(acl_html_page_t *page, const acl_error_t *error,
                        int retry_after);

/* Answers with web/pages/NAME.page, or with the operator's TEMPLATE if that is
 * not NULL. */
acl_error_t *acl_html_page_show(acl_html_page_t *page, const char *name,
                                const char *title, const char *template);

acl_error_t *acl_html_page_show_login(acl_html_page_t *page);

/* The page NAME with NEXT as its parameter, or NULL if a server would find
 * that URL too long. */
const char *acl_html_page_url(const acl_html_page_t *page, const char *name,
                              const char *next);

#endif
