#include "web/http.h"

#include <apr_lib.h>
#include <apr_strings.h>

#include "engine/form/form.h"
#include "util/array.h"
#include "util/urlencoded.h"

static const char *const safe_headers[][2] = {
    {"Content-Security-Policy", ACL_WEB_POLICY "frame-ancestors 'none'"},
    {"Cache-Control", "no-store"},
    {"X-Content-Type-Options", "nosniff"},
    /* Under no-referrer, a browser posts forms with "Origin: null". */
    {"Referrer-Policy", "same-origin"},
    {"Cross-Origin-Opener-Policy", "same-origin"},
    {"Cross-Origin-Resource-Policy", "same-origin"},
};

void acl_web_start(acl_web_response_t *response, apr_pool_t *pool)
{
    *response = (acl_web_response_t){
        .status = 200,
        .headers = apr_table_make(pool, 12),
    };
    for (int i = 0; i < ACL_COUNT(safe_headers); i++) {
        apr_table_setn(response->headers, safe_headers[i][0],
                       safe_headers[i][1]);
    }
}

void acl_web_send(acl_web_response_t *response, int status,
                  const char *content_type, const char *text)
{
    response->status = status;
    response->content_type = content_type;
    response->body = text;
    response->body_size = strlen(text);
}

void acl_web_redirect(acl_web_response_t *response, const char *location)
{
    response->status = 303;
    apr_table_set(response->headers, "Location", location);
}

int acl_web_status(acl_code_t code)
{
    switch (code) {
    case ACL_ERR_INVALID:
    case ACL_ERR_LIMIT:
        return 400;
    case ACL_ERR_CREDENTIALS:
        return 401;
    case ACL_ERR_FORBIDDEN:
    case ACL_ERR_READ_ONLY:
        return 403;
    case ACL_ERR_NOT_FOUND:
        return 404;
    case ACL_ERR_CONFLICT:
        return 409;
    case ACL_ERR_THROTTLED:
        return 429;
    case ACL_ERR_UNAVAILABLE:
        return 503;
    default:
        return 500;
    }
}

const char *acl_web_disclose(acl_web_response_t *response,
                             const acl_error_t *error)
{
    /* The messages of both kinds name the server's files. */
    if (error->code == ACL_ERR_READ_ONLY) {
        return "this server may not change the policy; its operator can, "
               "with aclctl";
    }
    if (acl_web_status(error->code) >= 500) {
        response->failure = error;
        return "the server could not do this; its error log says why";
    }
    return error->message;
}

int acl_web_is_read(const acl_web_request_t *request)
{
    return strcmp(request->method, "GET") == 0
           || strcmp(request->method, "HEAD") == 0;
}

int acl_web_is_cross_site(const acl_web_request_t *request)
{
    const char *site = apr_table_get(request->headers, "Sec-Fetch-Site");
    const char *origin = apr_table_get(request->headers, "Origin");

    if (site && strcmp(site, "same-origin") != 0 && strcmp(site, "none") != 0) {
        return 1;
    }
    if (!origin || acl_word_is(origin, request->origin)) {
        return 0;
    }
    /* Behind a proxy that ends TLS, only the browser knows our scheme and
     * port. No page can set the header by which it vouches for the origin. */
    return !site || strcmp(site, "same-origin") != 0;
}

int acl_web_has_type(const acl_web_request_t *request, const char *type)
{
    const char *given = apr_table_get(request->headers, "Content-Type");

    return given
           && acl_word_is(
               apr_pstrmemdup(request->pool, given, strcspn(given, "; \t")),
               type);
}

acl_error_t *acl_web_query(apr_table_t **params,
                           const acl_web_request_t *request)
{
    return acl_params_parse(params, request->query,
                            request->query ? strlen(request->query) : 0,
                            request->pool);
}

acl_error_t *acl_web_form(apr_table_t **params,
                          const acl_web_request_t *request)
{
    if (request->body_size > 0
        && !acl_web_has_type(request, ACL_FORM_URLENCODED)) {
        return acl_error(request->pool, ACL_ERR_INVALID,
                         "the body must be of type " ACL_FORM_URLENCODED);
    }
    return acl_params_parse(params, request->body, request->body_size,
                            request->pool);
}

const char *acl_web_escape(const char *text, apr_pool_t *pool)
{
    char *escaped = apr_palloc(pool, strlen(text) * 3 + 1);
    char *end = escaped;

    for (; *text; text++) {
        if ((apr_isascii(*text) && apr_isalnum(*text))
            || strchr("-._~/", *text)) {
            *end++ = *text;
        }
        else {
            end += apr_snprintf(end, 4, "%%%02X", (unsigned char)*text);
        }
    }
    *end = '\0';
    return escaped;
}
