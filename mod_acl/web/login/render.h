/* What the server-rendered pages of web/login/pages/ have in common. */
#ifndef ACL_WEB_LOGIN_RENDER_H
#define ACL_WEB_LOGIN_RENDER_H

#include "authn/login.h"
#include "web/http.h"

/* These lie below the prefix. */
#define ACL_LOGIN_URL "/login"
#define ACL_FACTOR_URL "/login/factor"
#define ACL_HOST_URL "/login/host"
/* Where a browser goes after a login that interrupted the sending of a form. */
#define ACL_UNSENT_URL "/login/unsent"

/* In a form's field `pending`: the second factor is for the request's session,
 * which deferred it. */
#define ACL_PENDING_SESSION "session"

/* One answer that is being prepared. */
typedef struct acl_html_page_t {
    acl_web_response_t *response;
    const acl_web_request_t *request;
    acl_authn_request_t *authn; /* the request's, with the form's wishes */
    apr_table_t *params;        /* of the form or, for a GET, of the query */
    const char *next;    /* where to go afterwards: a path on this site */
    apr_table_t *values; /* for the template */
    int status;
    apr_pool_t *pool;
} acl_html_page_t;

/* A page without parameters, and with the values that every template gets. */
acl_html_page_t *acl_html_page_make(acl_web_response_t *response,
                                    const acl_web_request_t *request);

/* The same for one of the module's own URLs, whose parameters it reads. */
acl_error_t *acl_html_page_begin(acl_html_page_t **page,
                                 acl_web_response_t *response,
                                 const acl_web_request_t *request);

/* The parameter NAME, or "" if there is none. */
const char *acl_html_page_param(const acl_html_page_t *page, const char *name);

/* The parameter `user`, without blanks around it. */
const char *acl_html_page_typed_name(const acl_html_page_t *page);

/* Gives the template a value. VALUE may be NULL, and is not copied. The values
 * `title`, `notice`, `advice` and `error` are given in English, and translated
 * when the page is shown. */
void acl_html_page_set(acl_html_page_t *page, const char *name,
                       const char *value);

/* Gives the template a value for {{#name}} and {{^name}}. */
void acl_html_page_set_flag(acl_html_page_t *page, const char *name,
                            int is_set);

/* Sets `next` to URL, or to "/" if URL could lead off this site. */
void acl_html_page_set_next(acl_html_page_t *page, const char *url);

/* Adds a Set-Cookie header, unless HEADER is NULL. */
void acl_html_page_set_cookie(const acl_html_page_t *page, const char *header);

/* Sets `error` and the status. RETRY_AFTER is used if ERROR is a throttle's. */
void acl_html_page_fail(acl_html_page_t *page, const acl_error_t *error,
                        int retry_after);

/* Answers with pages/NAME.html, or with the operator's TEMPLATE if that is not
 * NULL. Such a template stays in English unless it uses {{lang}}. */
acl_error_t *acl_html_page_show(acl_html_page_t *page, const char *name,
                                const char *title, const char *template);

/* Answers with a page that has only TITLE, any `error`, and ADVICE. */
acl_error_t *acl_html_page_show_message(acl_html_page_t *page,
                                        const char *title, const char *advice);

/* The URL of the page NAME with the parameter NEXT, or NULL if a server would
 * find it too long. NAME may end in a query. */
const char *acl_html_page_url(const acl_html_page_t *page, const char *name,
                              const char *next);

/* Redirects to acl_html_page_url(), or without NEXT if that is too long. */
void acl_html_page_lead_to(const acl_html_page_t *page, const char *name,
                           const char *next);

/* The steps that several pages share. */

acl_error_t *acl_html_page_show_login(acl_html_page_t *page);

/* Asks for the second factor of the login PENDING. */
acl_error_t *acl_html_page_show_second_step(acl_html_page_t *page,
                                            const char *pending);

/* Goes on after a successful step of LOGIN: to the second step, or to `next`.
 */
acl_error_t *acl_html_page_proceed(acl_html_page_t *page,
                                   const acl_login_t *login);

/* On a host with an AclLoginHost: sends the browser there. ASK is "" for any
 * login, or "again", "other", "out" or "factor" for the page to show first. */
acl_error_t *acl_html_page_leave_for_login_host(acl_html_page_t *page,
                                                const char *ask);

/* On the login host: the host that `next` will pass the login to, or NULL. */
const char *acl_html_page_receiver(const acl_html_page_t *page);

/* Where the user may ask for what the gate has refused, or NULL if nowhere. */
const char *acl_html_page_request_url(const acl_html_page_t *page);

#endif
