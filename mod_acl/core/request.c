#include "core/request.h"

#include <apr_lib.h>
#include <apr_strings.h>

#include "core/method.h"
#include "core/path.h"
#include "core/route_match.h"

/* The method's own, the route's and that of `Require acl`. */
enum { MAX_ACTIONS = ACL_METHOD_ACTIONS + 2 };

/* One request being judged. */
typedef struct hearing_t {
    acl_outcome_t *outcome;
    acl_judge_t *judge;
    const acl_rules_t *rules;
    const acl_request_t *request;
    const acl_input_t *input; /* NULL if no route concerns the URL */
    int passed;               /* how many resources have, so far */
    apr_pool_t *pool;
} hearing_t;

static int is_post(const acl_request_t *request)
{
    return strcmp(request->method, "POST") == 0;
}

static void refuse(hearing_t *hearing, const acl_route_t *route,
                   const char *refusal)
{
    *hearing->outcome = (acl_outcome_t){
        .refusal = refusal, .resource = hearing->request->path, .route = route};
}

/* Actions */

/* Behind a route, a missing file does not tell that the resource is new. */
static acl_error_t *does_exist(int *exists, const hearing_t *hearing,
                               const char *resource)
{
    acl_switch_t said = hearing->request->exists;

    *exists = said == ACL_YES;
    if (said == ACL_UNSET || (said == ACL_NO && hearing->input)) {
        /* The root is there even in an empty store. */
        *exists = resource[1] == '\0';
        return *exists ? NULL
                       : acl_view_is_registered(exists, hearing->judge->view,
                                                resource, hearing->pool);
    }
    return NULL;
}

/* Fills ACTIONS with what METHOD needs on RESOURCE. Some or, for a method that
 * is not known, all stay NULL. */
static acl_error_t *list_actions(const char **actions, const hearing_t *hearing,
                                 const acl_route_t *route, const char *method,
                                 const char *resource)
{
    const acl_method_t *known = acl_method_find(method);
    const char *required = hearing->request->action;
    const char *routed = route ? route->action : NULL;
    int is_named = route && acl_route_names_method(route, method);
    int exists = 1;

    if (!known && !is_named) {
        return NULL;
    }
    actions[ACL_METHOD_ACTIONS] = required;
    actions[ACL_METHOD_ACTIONS + 1] = routed;
    if (!known || ((required || routed) && (is_named || known->yields))) {
        return NULL;
    }
    if (known->creates) {
        ACL_TRY(does_exist(&exists, hearing, resource));
    }
    actions[0] = exists ? known->actions[0] : "create";
    actions[1] = known->actions[1];
    return NULL;
}

/* Decisions */

static acl_error_t *judge_action(acl_outcome_t *outcome,
                                 const hearing_t *hearing, const char *resource)
{
    const char *url = hearing->request->path;
    const acl_statement_t *deny = NULL;

    if (outcome->route && strcmp(url, resource) != 0) {
        ACL_TRY(acl_decide_denial(&deny, hearing->judge, outcome->action, url,
                                  hearing->pool));
    }
    outcome->resource = deny ? url : resource;
    ACL_TRY(acl_decide(&outcome->verdict, hearing->judge, outcome->action,
                       outcome->resource, hearing->pool));
    outcome->allowed = outcome->verdict.allowed && !deny;
    return NULL;
}

static acl_error_t *judge_resource(hearing_t *hearing, const acl_route_t *route,
                                   const char *method, const char *resource)
{
    const char *actions[MAX_ACTIONS] = {NULL};
    acl_outcome_t outcome = {.allowed = 1, .route = route};

    ACL_TRY(list_actions(actions, hearing, route, method, resource));
    for (int i = 0; i < MAX_ACTIONS && outcome.allowed; i++) {
        if (actions[i]) {
            outcome.action = actions[i];
            ACL_TRY(judge_action(&outcome, hearing, resource));
        }
    }
    if (!outcome.action) {
        refuse(hearing, route,
               apr_psprintf(hearing->pool,
                            "the method %.32s is not known, and no route gives "
                            "it an action",
                            method));
    }
    else if (!outcome.allowed || hearing->passed++ == 0) {
        *hearing->outcome = outcome;
    }
    return NULL;
}

static acl_error_t *judge_method(hearing_t *hearing, const char *method)
{
    acl_match_t match;
    acl_error_t *refusal;

    if (!hearing->input) {
        return judge_resource(hearing, NULL, method, hearing->request->path);
    }
    refusal = acl_routes_match(&match, hearing->rules, method, hearing->input,
                               hearing->pool);
    if (refusal) {
        refuse(hearing, match.route, refusal->message);
        return NULL;
    }
    for (int i = 0; i < match.resources->nelts; i++) {
        ACL_TRY(judge_resource(hearing, match.route, method,
                               acl_array_at(match.resources, i)));
        if (!hearing->outcome->allowed) {
            break;
        }
    }
    return NULL;
}

/* The application may or may not heed an override, so both must pass. */
static acl_error_t *judge_override(hearing_t *hearing, const char *override)
{
    char *method;

    if (!hearing->outcome->allowed || !override || !*override) {
        return NULL;
    }
    method = apr_pstrdup(hearing->pool, override);
    for (char *at = method; *at; at++) {
        *at = (char)apr_toupper(*at);
    }
    return judge_method(hearing, method);
}

/* A route that names the parameter has said itself what it means. */
static acl_error_t *judge_override_parameter(hearing_t *hearing)
{
    const acl_route_t *route = hearing->outcome->route;
    const char *override;
    acl_error_t *refusal;

    if (!hearing->input || !hearing->outcome->allowed
        || acl_route_parameter(route, ACL_FORM_OVERRIDE)) {
        return NULL;
    }
    refusal = acl_input_value(&override, hearing->input, ACL_FORM_OVERRIDE,
                              hearing->pool);
    if (refusal) {
        refuse(hearing, route, refusal->message);
        return NULL;
    }
    return judge_override(hearing, override);
}

/* The request as a whole */

/* Any POST form may hold an override. Other methods' bodies, such as a file
 * that is PUT, matter only where a route names parameters. */
static int body_matters(const acl_rules_t *rules, const acl_request_t *request)
{
    for (int i = 0; i < rules->routes->nelts; i++) {
        const acl_route_t *route = acl_array_at(rules->routes, i);

        if (acl_route_concerns(route, request->path)
            && (is_post(request) || route->parameters->nelts > 0
                || route->others)) {
            return 1;
        }
    }
    return 0;
}

int acl_request_needs_body(const acl_rules_t *rules,
                           const acl_request_t *request)
{
    return !request->form && acl_form_is_type(request->content_type)
           && body_matters(rules, request);
}

/* Returns whether the request can be judged. */
static int read_input(acl_input_t *input, hearing_t *hearing)
{
    const acl_request_t *request = hearing->request;
    acl_error_t *refusal = NULL;

    *input = (acl_input_t){
        .path = request->path,
        .raw_query = request->query ? request->query : "",
        .query = acl_fields_of_query(request->query, hearing->pool),
        .is_post = is_post(request)};
    if (acl_request_needs_body(hearing->rules, request)) {
        refuse(hearing, NULL, "the body was not read");
        hearing->outcome->needs_body = 1;
        return 0;
    }
    if (request->form && body_matters(hearing->rules, request)) {
        refusal = acl_form_fields(&input->body, request->form, hearing->pool);
    }
    if (refusal) {
        refuse(hearing, NULL, refusal->message);
    }
    return !refusal;
}

static acl_error_t *judge_methods(hearing_t *hearing)
{
    const apr_array_header_t *overrides = hearing->request->overrides;

    ACL_TRY(judge_method(hearing, hearing->request->method));
    for (int i = 0; overrides && i < overrides->nelts; i++) {
        ACL_TRY(judge_override(hearing, acl_array_at(overrides, i)));
    }
    return judge_override_parameter(hearing);
}

static acl_error_t *judge_once(acl_outcome_t *outcome, acl_judge_t *judge,
                               const acl_request_t *request, apr_pool_t *pool)
{
    hearing_t hearing = {
        .outcome = outcome, .judge = judge, .request = request, .pool = pool};
    acl_input_t input;

    ACL_TRY(acl_judge_renew(judge, pool));
    hearing.rules = judge->rules;
    if (acl_routes_concern(hearing.rules, request->path)) {
        hearing.input = &input;
    }
    if (!hearing.input || read_input(&input, &hearing)) {
        ACL_TRY(judge_methods(&hearing));
    }
    outcome->varies = hearing.input || strcmp(request->method, "PUT") == 0
                      || !apr_is_empty_array(request->overrides);
    return NULL;
}

acl_error_t *acl_request_judge(acl_outcome_t *outcome, acl_judge_t *judge,
                               const acl_request_t *request, apr_pool_t *pool)
{
    acl_error_t *error;
    unsigned moves;

    do {
        moves = judge->view->moves;
        error = judge_once(outcome, judge, request, pool);
    } while (!error && moves != judge->view->moves);
    if (error) {
        *outcome = (acl_outcome_t){
            .refusal = error->message, .resource = request->path, .varies = 1};
    }
    return error;
}
