#include "web/http.h"

#include <apr_lib.h>
#include <apr_strings.h>

#include "engine/form/form.h"
#include "util/array.h"
#include "util/urlencoded.h"
#include "web/i18n/languages.h"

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

acl_error_t *acl_web_send_json(acl_web_response_t *response,
                               const json_t *value, apr_pool_t *pool)
{
    char *text = value ? json_dumps(value, JSON_COMPACT) : NULL;

    if (!text) {
        return acl_error(pool, ACL_ERR_SYSTEM, "out of memory for an answer");
    }
    acl_web_send(response, response->status, ACL_WEB_JSON,
                 apr_pstrdup(pool, text));
    free(text);
    return NULL;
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
        return N_("this server may not change the policy; its operator can, "
                  "with aclctl");
    }
    if (acl_web_status(error->code) >= 500) {
        response->failure = error;
        return N_("the server could not do this; its error log says why");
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

const char *acl_web_own_url(const acl_web_request_t *request)
{
    return apr_pstrcat(request->pool, request->settings->prefix, request->path,
                       request->query ? "?" : "", request->query, NULL);
}

const char *acl_web_host_of(const char *origin)
{
    const char *mark = strstr(origin, "://");

    return mark ? mark + strlen("://") : origin;
}

const char *acl_web_print_time(acl_time_t time, apr_pool_t *pool)
{
    const char *text = acl_time_print(time, pool);

    return apr_psprintf(pool, "%.10s %.5s UTC", text, strchr(text, 'T') + 1);
}

const acl_catalogue_t *acl_web_catalogue(const acl_web_request_t *request)
{
    return acl_languages_choose(
        request->settings->login.languages,
        apr_table_get(request->headers, "Accept-Language"), request->pool);
}

void acl_web_set_language(acl_web_response_t *response,
                          const acl_catalogue_t *catalogue)
{
    apr_table_setn(response->headers, "Content-Language",
                   acl_catalogue_language(catalogue));
    apr_table_setn(response->headers, "Vary", "Accept-Language");
}

void acl_web_send_message(acl_web_response_t *response,
                          const acl_web_request_t *request, int status,
                          const char *message)
{
    const acl_catalogue_t *catalogue = acl_web_catalogue(request);

    acl_web_set_language(response, catalogue);
    acl_web_send(
        response, status, ACL_WEB_TEXT,
        apr_pstrcat(request->pool,
                    acl_translate_message(catalogue, message, request->pool),
                    "\n", NULL));
}

void acl_web_allow_frames(acl_web_response_t *response,
                          const acl_web_request_t *request, const char *policy)
{
    const char *others = request->settings->login.framed_by;

    apr_table_setn(response->headers, "Content-Security-Policy",
                   apr_pstrcat(request->pool, policy, "frame-ancestors 'self'",
                               others ? " " : "", others, NULL));
}

int acl_web_relying_party(acl_relying_party_t *party,
                          const acl_web_request_t *request)
{
    const acl_web_settings_t *settings = request->settings;

    *party =
        (acl_relying_party_t){settings->login.passkey_domain, settings->origin};
    return party->id && !settings->login.host && !request->authn->is_framed
           && acl_word_is(request->origin, settings->origin);
}

acl_error_t *acl_web_require_passkeys(acl_relying_party_t *party,
                                      const acl_web_request_t *request)
{
    return acl_web_relying_party(party, request)
               ? NULL
               : acl_error(request->pool, ACL_ERR_FORBIDDEN,
                           N_("passkeys do not work at this address"));
}
