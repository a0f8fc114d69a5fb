#include "web/api/line.h"

#include <limits.h>

#include <apr_strings.h>

#include "manage/read/json.h"
#include "web/api/dispatch.h"

/* One line of input. The last three may be NULL. */
typedef struct question_t {
    const char *method;
    const char *path;
    const char *token;
    const char *ticket;
    json_t *body;
} question_t;

static acl_error_t *ask(acl_web_response_t *response,
                        acl_authn_request_t *authn, const question_t *question,
                        apr_pool_t *pool)
{
    static const acl_web_settings_t settings = {.prefix = "/_acl",
                                                .console = 1};
    char *path = apr_pstrcat(pool, ACL_API_ROOT, question->path, NULL);
    char *mark = strchr(path, '?');
    apr_table_t *headers = apr_table_make(pool, 2);
    acl_identity_t identity;
    acl_web_request_t request = {.method = question->method,
                                 .path = path,
                                 .query = mark ? mark + 1 : NULL,
                                 .headers = headers,
                                 .origin = "",
                                 .authn = authn,
                                 .identity = &identity,
                                 .settings = &settings,
                                 .pool = pool};

    if (mark) {
        *mark = '\0';
    }
    if (question->body) {
        apr_size_t size = json_dumpb(question->body, NULL, 0, JSON_COMPACT);
        char *body = apr_palloc(pool, size);

        request.body_size =
            json_dumpb(question->body, body, size, JSON_COMPACT);
        request.body = body;
        apr_table_setn(headers, "Content-Type", "application/json");
    }
    if (question->ticket) {
        apr_table_setn(headers, ACL_API_TICKET, question->ticket);
    }
    if (question->token) {
        authn->authorization =
            apr_pstrcat(pool, "Bearer ", question->token, NULL);
    }
    ACL_TRY(acl_identify(&identity, authn, pool));
    acl_web_start(response, pool);
    acl_api_serve(response, &request);
    return acl_error_wrap(pool, response->failure, NULL);
}

static const char *print_answer(const acl_web_response_t *response,
                                apr_pool_t *pool)
{
    json_t *body = json_loadb(response->body, response->body_size, 0, NULL);
    json_t *answer =
        json_pack("{si so}", "status", response->status, "body",
                  body ? body : acl_json_text(response->body, pool));
    apr_size_t size = json_dumpb(answer, NULL, 0, JSON_COMPACT);
    char *line = apr_pcalloc(pool, size + 2);

    json_dumpb(answer, line, size, JSON_COMPACT);
    line[size] = '\n';
    json_decref(answer);
    return line;
}

/* A line belongs to no host, and can name a session only by a ticket. The host
 * that issued the ticket has applied its own settings to that session, so here
 * only the limits that the session began with count. */
static acl_account_settings_t settings_without_host(void)
{
    acl_account_settings_t settings = acl_account_defaults;

    settings.session_idle = INT_MAX;
    settings.session_lifetime = INT_MAX;
    settings.accepted_remember = INT_MAX;
    settings.accepts_trusted = 1;
    settings.accepts_deferred = 1;
    return settings;
}

acl_error_t *acl_api_answer_line(const char **answer,
                                 const acl_api_service_t *service,
                                 const char *line, apr_pool_t *pool)
{
    const acl_account_settings_t settings = settings_without_host();
    acl_authn_request_t authn = {.accounts = service->accounts,
                                 .settings = &settings,
                                 .now = acl_time_now()};
    json_t *parsed = json_loads(line, JSON_REJECT_DUPLICATES, NULL);
    question_t question = {.method = "GET"};
    acl_web_response_t response = {0};
    acl_error_t *error = acl_store_view(&authn.view, service->store, pool);

    if (!error
        && json_unpack(parsed, "{s?s ss s?s s?s s?o !}", "method",
                       &question.method, "path", &question.path, "token",
                       &question.token, "ticket", &question.ticket, "body",
                       &question.body)
               != 0) {
        error = acl_error(pool, ACL_ERR_INVALID,
                          "expected a JSON object with a path, and any of "
                          "method, token, ticket and body");
    }
    if (!error) {
        error = ask(&response, &authn, &question, pool);
    }
    json_decref(parsed);
    *answer = error ? NULL : print_answer(&response, pool);
    return error;
}
