/* The module's own URLs, as a function from a request to a response. It knows
 * of no server: httpd/ and aclctl both call acl_web_serve(). */
#ifndef ACL_WEB_HTTP_H
#define ACL_WEB_HTTP_H

#include "authn/identify.h"

enum { ACL_MAX_WEB_BODY = 1 << 20 /* bytes; the server answers 413 past it */ };

#define ACL_WEB_HTML "text/html; charset=utf-8"
#define ACL_WEB_TEXT "text/plain; charset=utf-8"

/* Every page's Content-Security-Policy, but for who may frame it. */
#define ACL_WEB_POLICY                                                         \
    "default-src 'none'; script-src 'self'; style-src 'self'; "                \
    "img-src 'self' data:; font-src 'self'; connect-src 'self'; "              \
    "form-action 'self'; base-uri 'none'; "

typedef struct acl_web_settings_t {
    const char *prefix; /* as "/_acl" */
    int console;        /* serve the console and all of the API */
    /* Each of these may be NULL. */
    const char *console_origin; /* where the console is instead */
    const char
        *site_origin;       /* where the site is, if only the console is here */
    const char *login_page; /* the text of the operator's template */
    const char *refusal_page; /* likewise */
} acl_web_settings_t;

typedef struct acl_web_request_t {
    const char *method;
    const char *path;  /* decoded, below the prefix: "/login", "/" or "" */
    const char *query; /* as sent, without the "?"; or NULL */
    const apr_table_t *headers;
    const char *body; /* may be NULL if there is none */
    apr_size_t body_size;
    const char *origin; /* ours as the client knows it: "https://host:8443" */
    const acl_authn_request_t
        *authn; /* the store, address, time, TLS and log */
    const acl_identity_t *identity;
    int foreign_login; /* another module's AuthType applies here */
    const acl_web_settings_t *settings;
    apr_pool_t *pool; /* also holds the response */
} acl_web_request_t;

typedef struct acl_web_response_t {
    int status;
    apr_table_t *headers; /* Set-Cookie may come more than once */
    const char *content_type;
    const char *body; /* NULL for none; the server drops it for HEAD */
    apr_size_t body_size;
    /* What lies behind a status of 500 or more: for the log alone. */
    const acl_error_t *failure;
} acl_web_response_t;

/* Answers any REQUEST at or below the prefix. */
void acl_web_serve(acl_web_response_t *response,
                   const acl_web_request_t *request);

/* The rest is for those who write pages. */

/* Fills in RESPONSE, which acl_web_start() has begun. An error that it returns
 * becomes a plain answer with the status of acl_web_status(). */
typedef acl_error_t *acl_web_page_fn(acl_web_response_t *response,
                                     const acl_web_request_t *request);

/* GET stands for HEAD too. Any other method has passed the cross-site check. */
typedef struct acl_web_page_t {
    const char *method;
    const char *path;
    acl_web_page_fn *serve;
} acl_web_page_t;

/* Those of web/login/handlers.c, up to one without a method. */
extern const acl_web_page_t acl_web_login_pages[];

/* An empty 200 that is not to be stored, framed or sniffed, under a policy
 * that lets a page load only the site's own scripts, styles and images. */
void acl_web_start(acl_web_response_t *response, apr_pool_t *pool);

void acl_web_send(acl_web_response_t *response, int status,
                  const char *content_type, const char *text);

/* A 303 to LOCATION, which is already escaped. */
void acl_web_redirect(acl_web_response_t *response, const char *location);

int acl_web_status(acl_code_t code);

/* What a client may be told of ERROR. Notes a failure in RESPONSE. */
const char *acl_web_disclose(acl_web_response_t *response,
                             const acl_error_t *error);

/* Whether REQUEST's method is GET or HEAD. */
int acl_web_is_read(const acl_web_request_t *request);

/* Whether a browser says that another origin's page made REQUEST. */
int acl_web_is_cross_site(const acl_web_request_t *request);

/* Whether REQUEST's body is of the media TYPE, whatever its parameters. */
int acl_web_has_type(const acl_web_request_t *request, const char *type);

/* The parameters of the query, and those of a urlencoded body. */
acl_error_t *acl_web_query(apr_table_t **params,
                           const acl_web_request_t *request);
acl_error_t *acl_web_form(apr_table_t **params,
                          const acl_web_request_t *request);

/* TEXT as the value of a query's parameter. */
const char *acl_web_escape(const char *text, apr_pool_t *pool);

#endif
