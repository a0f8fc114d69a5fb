#include "engine/decide_url.h"

#include <apr_lib.h>
#include <apr_strings.h>

#include "engine/route/method.h"
#include "engine/route/route_match.h"
#include "util/path.h"

/* The method's own, the route's and that of `Require acl`. */
enum { MAX_ACTIONS = ACL_METHOD_ACTIONS + 2 };

/* One request being judged. */
typedef struct url_ctx_t {
    acl_url_decision_t *outcome;
    acl_evaluator_t *evaluator;
    const acl_rules_t *rules;
    const acl_request_t *request;
    const acl_input_t *input; /* NULL if no route concerns the URL */
    int passed;               /* how many resources have, so far */
    apr_pool_t *pool;
} url_ctx_t;

static int is_post(const acl_request_t *request)
{
    return strcmp(request->method, "POST") == 0;
}

static void refuse(url_ctx_t *ctx, const acl_route_t *route,
                   const char *refusal)
{
    *ctx->outcome = (acl_url_decision_t){
        .refusal = refusal, .resource = ctx->request->path, .route = route};
}

/* Actions */

/* Behind a route, a missing file does not tell that the resource is new. */
static acl_error_t *does_exist(int *exists, const url_ctx_t *ctx,
                               const char *resource)
{
    acl_tristate_t said = ctx->request->exists;

    *exists = said == ACL_YES;
    if (said == ACL_UNSET || (said == ACL_NO && ctx->input)) {
        /* The root is there even in an empty store. */
        *exists = resource[1] == '\0';
        return *exists ? NULL
                       : acl_view_is_registered(exists, ctx->evaluator->view,
                                                resource, ctx->pool);
    }
    return NULL;
}

/* Fills ACTIONS with what METHOD needs on RESOURCE. Some or, for a method that
 * is not known, all stay NULL. */
static acl_error_t *list_actions(const char **actions, const url_ctx_t *ctx,
                                 const acl_route_t *route, const char *method,
                                 const char *resource)
{
    const acl_method_t *known = acl_method_find(method);
    const char *required = ctx->request->action;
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
        ACL_TRY(does_exist(&exists, ctx, resource));
    }
    actions[0] = exists ? known->actions[0] : "create";
    actions[1] = known->actions[1];
    return NULL;
}

/* Decisions */

static acl_error_t *judge_action(acl_url_decision_t *outcome,
                                 const url_ctx_t *ctx, const char *resource)
{
    const char *url = ctx->request->path;
    const acl_statement_t *deny = NULL;

    if (outcome->route && strcmp(url, resource) != 0) {
        ACL_TRY(acl_decide_denial(&deny, ctx->evaluator, outcome->action, url,
                                  ctx->pool));
    }
    outcome->resource = deny ? url : resource;
    ACL_TRY(acl_decide(&outcome->decision, ctx->evaluator, outcome->action,
                       outcome->resource, ctx->pool));
    outcome->allowed = outcome->decision.allowed && !deny;
    return NULL;
}

static acl_error_t *judge_resource(url_ctx_t *ctx, const acl_route_t *route,
                                   const char *method, const char *resource)
{
    const char *actions[MAX_ACTIONS] = {NULL};
    acl_url_decision_t outcome = {.allowed = 1, .route = route};

    ACL_TRY(list_actions(actions, ctx, route, method, resource));
    for (int i = 0; i < MAX_ACTIONS && outcome.allowed; i++) {
        if (actions[i]) {
            outcome.action = actions[i];
            ACL_TRY(judge_action(&outcome, ctx, resource));
        }
    }
    if (!outcome.action) {
        refuse(ctx, route,
               apr_psprintf(ctx->pool,
                            "the method %.32s is not known, and no route gives "
                            "it an action",
                            method));
    }
    else if (!outcome.allowed || ctx->passed++ == 0) {
        *ctx->outcome = outcome;
    }
    return NULL;
}

static acl_error_t *judge_method(url_ctx_t *ctx, const char *method)
{
    acl_match_t match;
    acl_error_t *refusal;

    if (!ctx->input) {
        return judge_resource(ctx, NULL, method, ctx->request->path);
    }
    refusal =
        acl_routes_match(&match, ctx->rules, method, ctx->input, ctx->pool);
    if (refusal) {
        refuse(ctx, match.route, refusal->message);
        return NULL;
    }
    for (int i = 0; i < match.resources->nelts; i++) {
        ACL_TRY(judge_resource(ctx, match.route, method,
                               acl_array_at(match.resources, i)));
        if (!ctx->outcome->allowed) {
            break;
        }
    }
    return NULL;
}

/* The application may or may not heed an override, so both must pass. */
static acl_error_t *judge_override(url_ctx_t *ctx, const char *override)
{
    char *method;

    if (!ctx->outcome->allowed || !override || !*override) {
        return NULL;
    }
    method = apr_pstrdup(ctx->pool, override);
    for (char *at = method; *at; at++) {
        *at = (char)apr_toupper(*at);
    }
    return judge_method(ctx, method);
}

/* A route that names the parameter has said itself what it means. */
static acl_error_t *judge_override_parameter(url_ctx_t *ctx)
{
    const acl_route_t *route = ctx->outcome->route;
    const char *override;
    acl_error_t *refusal;

    if (!ctx->input || !ctx->outcome->allowed
        || acl_route_parameter(route, ACL_FORM_OVERRIDE)) {
        return NULL;
    }
    refusal =
        acl_input_value(&override, ctx->input, ACL_FORM_OVERRIDE, ctx->pool);
    if (refusal) {
        refuse(ctx, route, refusal->message);
        return NULL;
    }
    return judge_override(ctx, override);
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
static int read_input(acl_input_t *input, url_ctx_t *ctx)
{
    const acl_request_t *request = ctx->request;
    acl_error_t *refusal = NULL;

    *input =
        (acl_input_t){.path = request->path,
                      .raw_query = request->query ? request->query : "",
                      .query = acl_fields_of_query(request->query, ctx->pool),
                      .is_post = is_post(request)};
    if (acl_request_needs_body(ctx->rules, request)) {
        refuse(ctx, NULL, "the body was not read");
        ctx->outcome->needs_body = 1;
        return 0;
    }
    if (request->form && body_matters(ctx->rules, request)) {
        refusal = acl_form_fields(&input->body, request->form, ctx->pool);
    }
    if (refusal) {
        refuse(ctx, NULL, refusal->message);
    }
    return !refusal;
}

static acl_error_t *judge_methods(url_ctx_t *ctx)
{
    const apr_array_header_t *overrides = ctx->request->overrides;

    ACL_TRY(judge_method(ctx, ctx->request->method));
    for (int i = 0; overrides && i < overrides->nelts; i++) {
        ACL_TRY(judge_override(ctx, acl_array_at(overrides, i)));
    }
    return judge_override_parameter(ctx);
}

static acl_error_t *judge_once(acl_url_decision_t *outcome,
                               acl_evaluator_t *evaluator,
                               const acl_request_t *request, apr_pool_t *pool)
{
    url_ctx_t ctx = {.outcome = outcome,
                     .evaluator = evaluator,
                     .request = request,
                     .pool = pool};
    acl_input_t input;

    ACL_TRY(acl_evaluator_renew(evaluator, pool));
    ctx.rules = evaluator->rules;
    if (acl_routes_concern(ctx.rules, request->path)) {
        ctx.input = &input;
    }
    if (!ctx.input || read_input(&input, &ctx)) {
        ACL_TRY(judge_methods(&ctx));
    }
    outcome->varies = ctx.input || strcmp(request->method, "PUT") == 0
                      || !apr_is_empty_array(request->overrides);
    return NULL;
}

acl_error_t *acl_decide_url(acl_url_decision_t *outcome,
                            acl_evaluator_t *evaluator,
                            const acl_request_t *request, apr_pool_t *pool)
{
    acl_error_t *error;
    unsigned version;

    do {
        version = evaluator->view->version;
        error = judge_once(outcome, evaluator, request, pool);
    } while (!error && version != evaluator->view->version);
    if (error) {
        *outcome = (acl_url_decision_t){
            .refusal = error->message, .resource = request->path, .varies = 1};
    }
    return error;
}
