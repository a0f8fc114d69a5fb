/* Serves the module's own URLs, as a function from a request to a response.
 * Nothing here depends on httpd: both httpd/ and aclctl call acl_web_serve().
 */
#ifndef ACL_WEB_HTTP_H
#define ACL_WEB_HTTP_H

#include <jansson.h>

#include "authn/identify.h"
#include "credential/webauthn.h"
#include "engine/access_result.h"
#include "web/i18n/catalogue.h"
#include "web/login/settings.h"

enum { ACL_MAX_WEB_BODY = 1 << 20 /* bytes; the server answers 413 past it */ };

#define ACL_WEB_HTML "text/html; charset=utf-8"
#define ACL_WEB_JSON "application/json"
#define ACL_WEB_TEXT "text/plain; charset=utf-8"

/* The usual Content-Security-Policy, except for its frame-ancestors. */
#define ACL_WEB_POLICY                                                         \
    "default-src 'none'; script-src 'self'; style-src 'self'; "                \
    "img-src 'self' data:; font-src 'self'; connect-src 'self'; "              \
    "form-action 'self'; base-uri 'none'; "

typedef struct acl_web_settings_t {
    const char *prefix; /* as "/_acl" */
    int console;        /* serve the console and all of the API */
    /* Each of these may be NULL. */
    const char *console_origin; /* where the console is instead */
    const char *site_origin;    /* where the site is, if this is its console */
    const char *login_page;     /* the text of the operator's template */
    const char *refusal_page;   /* likewise */
    /* This host's origin by its configuration. No client has a say in it. */
    const char *origin;
    struct acl_mailer_t *mailer;
    acl_login_settings_t login;
    const char *host_name; /* the ServerName, or NULL */
    /* Lists the hosts (acl_site_t *) that serve files under the store, this one
     * first. It takes `server`, and is NULL outside httpd. */
    const apr_array_header_t *(*list_sites)(const void *server,
                                            apr_pool_t *pool);
    const void *server;
} acl_web_settings_t;

typedef struct acl_web_request_t {
    const char *method;
    const char *path;  /* decoded, below the prefix: "/login", "/" or "" */
    const char *query; /* as sent, without the "?"; or NULL */
    const apr_table_t *headers;
    const char *body; /* may be NULL if there is none */
    apr_size_t body_size;
    const char *origin; /* by the Host header, as "https://host:8443" */
    const acl_authn_request_t *authn; /* the store, address, time and log */
    const acl_identity_t *identity;
    const acl_access_result_t *refused; /* set for web/login/handlers.h only */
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
    /* The cause of a status of 500 or more. It is only for the log. */
    const acl_error_t *failure;
} acl_web_response_t;

/* Answers any REQUEST at or below the prefix. */
void acl_web_serve(acl_web_response_t *response,
                   const acl_web_request_t *request);

/* The rest of this file is for the code of the pages. */

/* Fills in RESPONSE, which acl_web_start() has begun. An error that it returns
 * becomes a plain answer with the status of acl_web_status(). */
typedef acl_error_t *acl_web_page_fn(acl_web_response_t *response,
                                     const acl_web_request_t *request);

/* A page for GET also serves HEAD. A request with any other method reaches its
 * page only if no other site made it. */
typedef struct acl_web_page_t {
    const char *method;
    const char *path;
    acl_web_page_fn *serve;
} acl_web_page_t;

/* The pages of web/login/. Each list ends with an entry without a method. */
extern const acl_web_page_t acl_web_login_pages[];
extern const acl_web_page_t acl_web_factor_pages[];
extern const acl_web_page_t acl_web_link_pages[];
extern const acl_web_page_t acl_web_host_pages[];
extern const acl_web_page_t acl_web_request_pages[];

/* An empty 200 that is not to be stored, framed or sniffed, under a policy
 * that lets a page load only the site's own scripts, styles and images. */
void acl_web_start(acl_web_response_t *response, apr_pool_t *pool);

void acl_web_send(acl_web_response_t *response, int status,
                  const char *content_type, const char *text);

/* Makes VALUE the body. It fails if VALUE is NULL, as it is when memory ran
 * out while it was built. */
acl_error_t *acl_web_send_json(acl_web_response_t *response,
                               const json_t *value, apr_pool_t *pool);

/* A 303 to LOCATION, which is already escaped. */
void acl_web_redirect(acl_web_response_t *response, const char *location);

int acl_web_status(acl_code_t code);

/* The message that a client may see for ERROR, in English. If the server is at
 * fault, the real message goes into RESPONSE's `failure` instead. */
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

/* REQUEST's own path and query, with the prefix. */
const char *acl_web_own_url(const acl_web_request_t *request);

/* ORIGIN without its scheme. */
const char *acl_web_host_of(const char *origin);

/* TIME for people of any language, as "2030-01-31 12:00 UTC". */
const char *acl_web_print_time(acl_time_t time, apr_pool_t *pool);

/* The catalogue for REQUEST's Accept-Language. */
const acl_catalogue_t *acl_web_catalogue(const acl_web_request_t *request);

/* Says in RESPONSE's headers that it is in CATALOGUE's language. */
void acl_web_set_language(acl_web_response_t *response,
                          const acl_catalogue_t *catalogue);

/* Answers with one line of plain text: MESSAGE, in REQUEST's language. */
void acl_web_send_message(acl_web_response_t *response,
                          const acl_web_request_t *request, int status,
                          const char *message);

/* Makes POLICY the Content-Security-Policy, and adds that the site itself and
 * those that AclFramedBy names may show the page in a frame. */
void acl_web_allow_frames(acl_web_response_t *response,
                          const acl_web_request_t *request, const char *policy);

/* Whether passkeys work at REQUEST's origin. If so, it fills in PARTY. */
int acl_web_relying_party(acl_relying_party_t *party,
                          const acl_web_request_t *request);

/* The same, as an error. */
acl_error_t *acl_web_require_passkeys(acl_relying_party_t *party,
                                      const acl_web_request_t *request);

#endif
