#include "engine/decide_url.h"

#include <apr_lib.h>
#include <apr_strings.h>

#include "engine/descendants.h"
#include "engine/host.h"
#include "engine/lookup/rule.h"
#include "engine/reading.h"
#include "engine/route/attempt.h"
#include "engine/route/method.h"
#include "engine/route/route_match.h"
#include "engine/route/route_table.h"
#include "util/path.h"

/* A request needs its method's actions, its route's and that of `Require acl`.
 */
enum { MAX_ACTIONS = ACL_METHOD_ACTIONS + 2 };

/* One request being decided. */
typedef struct url_ctx_t {
    acl_url_decision_t *outcome;
    acl_evaluator_t *evaluator;
    const acl_rules_t *rules;
    const acl_request_t *request;
    const acl_input_t *input; /* NULL if no route concerns the URL */
    int passed;               /* how many resources have, so far */
    /* Both are NULL unless this is another reading of an allowed URL. */
    const acl_reading_t *reading;
    const acl_allowed_url_t *allowed;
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

/* Other readings of a URL, which only some refusals count against */

/* Whether a reading's OUTCOME comes from a route that spells out more of the
 * path than the route of the allowed URL does, if that has one. Such a route
 * has the last word, even on a site that ends with a route for all URLs. */
static int has_own_route(const url_ctx_t *ctx,
                         const acl_url_decision_t *outcome)
{
    return outcome->route
           && (!ctx->allowed->is_routed
               || acl_url_named_length(outcome, ctx->evaluator)
                      > ctx->allowed->route_prefix_length);
}

static int is_named(const acl_resource_t *resource)
{
    return resource->record->count || resource->record->partial;
}

/* Allows a reading's refused OUTCOME after all, unless a route, a deny or
 * something on the way to its resource closes it. What also lies on the way to
 * the allowed resource does not count: the caller is past that. */
static acl_error_t *allow_unless_closed(acl_url_decision_t *outcome,
                                        const url_ctx_t *ctx)
{
    acl_resource_t *resource;

    if (has_own_route(ctx, outcome)
        || outcome->decision.reason == ACL_REFUSED_BY_DENY) {
        return NULL;
    }
    ACL_TRY(acl_graph_resource(
        &resource, acl_graph_make(ctx->evaluator->view, ctx->rules, ctx->pool),
        outcome->resource));
    for (; !acl_path_within(ctx->allowed->resource, resource->path);
         resource = resource->above) {
        if (!resource->inherits
            || (ctx->reading->is_certain && is_named(resource))) {
            return NULL;
        }
    }
    outcome->allowed = 1;
    return NULL;
}

/* Whether nothing so far refuses the request. A route that fitted the URL as it
 * was sent need not fit its other readings too. But ambiguous parameters may
 * hide a closed resource. */
static int is_passing(const url_ctx_t *ctx)
{
    const acl_url_decision_t *outcome = ctx->outcome;

    return outcome->allowed
           || (ctx->reading && ctx->allowed->is_routed && outcome->refusal
               && !outcome->is_ambiguous && !outcome->needs_body
               && !has_own_route(ctx, outcome));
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

/* Fills ACTIONS with what METHOD needs on DESTINATION. Some or, for a method
 * that is not known, all stay NULL. */
static acl_error_t *list_actions(const char **actions, const url_ctx_t *ctx,
                                 const acl_destination_t *destination,
                                 const char *method)
{
    const acl_route_t *route = destination->route;
    const acl_method_t *known = acl_method_find(method);
    const char *required = ctx->request->action;
    const char *routed = route ? destination->target->action : NULL;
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
        ACL_TRY(does_exist(&exists, ctx, destination->path));
    }
    actions[0] = exists ? known->actions[0] : "create";
    actions[1] = known->actions[1];
    return NULL;
}

/* Decisions */

static acl_error_t *decide_action(acl_url_decision_t *outcome,
                                  const url_ctx_t *ctx, const char *resource,
                                  acl_below_t below)
{
    const char *url = ctx->request->path;
    const acl_statement_t *deny = NULL;
    const char *refused = NULL;

    if (outcome->route && strcmp(url, resource) != 0) {
        ACL_TRY(acl_decide_denial(&deny, ctx->evaluator, outcome->action, url,
                                  ctx->pool));
    }
    outcome->resource = deny ? url : resource;
    ACL_TRY(acl_decide(&outcome->decision, ctx->evaluator, outcome->action,
                       outcome->resource, ctx->pool));
    outcome->allowed = outcome->decision.allowed && !deny;
    if (outcome->allowed && below != ACL_BELOW_NO) {
        ACL_TRY(acl_find_refused_descendant(
            &refused, ctx->evaluator, outcome->action, resource,
            below == ACL_BELOW_LISTED, ctx->pool));
    }
    if (refused) {
        outcome->allowed = 0;
        outcome->resource = refused;
        return acl_decide(&outcome->decision, ctx->evaluator, outcome->action,
                          refused, ctx->pool);
    }
    return NULL;
}

/* A backend that keeps its own tree applies these methods to all of a folder.
 */
static acl_below_t extent_of(const acl_destination_t *destination,
                             const char *method)
{
    static const char *const methods[] = {"COPY", "MOVE", "DELETE", "LOCK"};
    int takes_tree = 0;

    if (!destination->route || destination->target->below) {
        return destination->route ? destination->target->below : ACL_BELOW_NO;
    }
    for (int i = 0; i < ACL_COUNT(methods); i++) {
        takes_tree |= strcmp(method, methods[i]) == 0;
    }
    return takes_tree && destination->route->options.backend_keeps_tree
               ? ACL_BELOW_YES
               : ACL_BELOW_NO;
}

static acl_error_t *decide_resource(url_ctx_t *ctx,
                                    const acl_destination_t *destination,
                                    const char *method)
{
    const char *actions[MAX_ACTIONS] = {NULL};
    acl_url_decision_t outcome = {.allowed = 1, .route = destination->route};
    acl_below_t below = extent_of(destination, method);

    if (below == ACL_BELOW_YES
        && acl_lookup_unlisted(ctx->rules, destination->path)) {
        refuse(ctx, destination->route,
               acl_lookup_partial_notice(ctx->rules, destination->path,
                                         ctx->pool));
        ctx->outcome->is_ambiguous = 1;
        return NULL;
    }
    ACL_TRY(list_actions(actions, ctx, destination, method));
    for (int i = 0; i < MAX_ACTIONS && outcome.allowed; i++) {
        if (actions[i]) {
            outcome.action = actions[i];
            ACL_TRY(decide_action(&outcome, ctx, destination->path, below));
        }
        /* The search below a resource ends at its first refusal, and so cannot
         * show that nothing there is closed. */
        if (!outcome.allowed && ctx->reading && below == ACL_BELOW_NO) {
            ACL_TRY(allow_unless_closed(&outcome, ctx));
        }
    }
    if (!outcome.action) {
        refuse(ctx, destination->route,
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

/* With follow=part-of, the resources that DESTINATION is part of stand for it.
 */
static acl_error_t *decide_destination(url_ctx_t *ctx,
                                       const acl_destination_t *destination,
                                       const char *method)
{
    acl_destination_t parent = *destination;
    const acl_record_t *record = NULL;

    if (destination->target->follows_links) {
        ACL_TRY(acl_view_record(&record, ctx->evaluator->view,
                                destination->path, ctx->pool));
    }
    if (!record || !acl_record_find(record, ACL_KIND_LINK)) {
        return decide_resource(ctx, destination, method);
    }
    for (int i = 0; i < record->count; i++) {
        if (record->statements[i].kind == ACL_KIND_LINK) {
            parent.path = record->statements[i].other;
            ACL_TRY(decide_resource(ctx, &parent, method));
            if (!is_passing(ctx)) {
                break;
            }
        }
    }
    return NULL;
}

static acl_error_t *decide_method(url_ctx_t *ctx, const char *method)
{
    acl_match_t match;
    acl_error_t *refusal;

    if (!ctx->input) {
        return decide_resource(
            ctx, &(acl_destination_t){.path = ctx->request->path}, method);
    }
    refusal =
        acl_routes_match(&match, ctx->rules, method, ctx->input, ctx->pool);
    if (refusal) {
        refuse(ctx, match.route, refusal->message);
        ctx->outcome->is_ambiguous =
            match.route
            && (match.route->parameters->nelts || match.route->word);
        return NULL;
    }
    for (int i = 0; i < match.destinations->nelts; i++) {
        ACL_TRY(decide_destination(ctx, acl_array_at(match.destinations, i),
                                   method));
        if (!is_passing(ctx)) {
            break;
        }
    }
    return NULL;
}

/* The application may or may not heed an override, so both must pass. */
static acl_error_t *decide_override(url_ctx_t *ctx, const char *override)
{
    char *method;

    if (!is_passing(ctx) || !override || !*override) {
        return NULL;
    }
    method = apr_pstrdup(ctx->pool, override);
    for (char *at = method; *at; at++) {
        *at = (char)apr_toupper(*at);
    }
    return decide_method(ctx, method);
}

/* A route that names the parameter has said itself what it means. */
static acl_error_t *decide_override_parameter(url_ctx_t *ctx)
{
    /* Another reading may get here although no route has fitted it. */
    static const acl_route_t no_route;
    const acl_route_t *route = ctx->outcome->route;
    apr_array_header_t *overrides;
    acl_error_t *refusal;

    if (!ctx->input || !is_passing(ctx)
        || (route && acl_route_parameter(route, ACL_FORM_OVERRIDE))) {
        return NULL;
    }
    refusal =
        acl_routes_parameter_values(&overrides, route ? route : &no_route,
                                    ctx->input, ACL_FORM_OVERRIDE, ctx->pool);
    if (refusal) {
        refuse(ctx, route, refusal->message);
        return NULL;
    }
    for (int i = 0; i < overrides->nelts; i++) {
        ACL_TRY(decide_override(ctx, acl_array_at(overrides, i)));
    }
    return NULL;
}

/* The request as a whole */

/* Any POST form may hold an override. Other bodies, such as a file that is PUT,
 * matter only where a route names parameters. */
static int body_matters(const acl_rules_t *rules, const acl_request_t *request)
{
    const char *type = request->content_type;
    unsigned use;

    if (!type || !acl_routes_concern(rules, request->path)) {
        return 0;
    }
    use = acl_routes_body_use(rules, request->path);
    return use & ACL_READS_JSON
           || (use & ACL_READS_JSON_MEMBERS && acl_form_is_json_type(type))
           || (acl_form_is_type(type)
               && (is_post(request) || use & ACL_READS_PARAMETERS));
}

int acl_request_needs_body(const acl_rules_t *rules,
                           const acl_request_t *request)
{
    return !request->form && body_matters(rules, request);
}

/* An error is a refusal. A body that has not been read counts as empty. */
static acl_error_t *read_input(acl_input_t *input, const acl_rules_t *rules,
                               const acl_request_t *request, apr_pool_t *pool)
{
    acl_error_t *refusal = NULL;

    *input = (acl_input_t){.path = request->path,
                           .raw_query = request->query ? request->query : "",
                           .is_post = is_post(request),
                           .is_rewritten = request->rewritten};
    if (request->form && body_matters(rules, request)) {
        refusal = acl_form_content(&input->body, request->form, pool);
    }
    acl_input_complete(input, rules, request->cookies, pool);
    /* A laxer parser may find parameters in it all the same. */
    if (input->body.has_json_type && input->body.json_fault
        && acl_routes_body_use(rules, request->path) & ACL_READS_JSON_MEMBERS) {
        refusal = acl_error(pool, ACL_ERR_INVALID,
                            "the body %s; with json=no, a route would not look "
                            "for its parameters there",
                            input->body.json_fault);
    }
    return refusal;
}

static acl_error_t *decide_methods(url_ctx_t *ctx)
{
    const apr_array_header_t *overrides = ctx->request->overrides;

    ACL_TRY(decide_method(ctx, ctx->request->method));
    for (int i = 0; overrides && i < overrides->nelts; i++) {
        ACL_TRY(decide_override(ctx, acl_array_at(overrides, i)));
    }
    return decide_override_parameter(ctx);
}

/* CTX is a copy, so that each attempt starts afresh. */
static acl_error_t *decide_once(url_ctx_t ctx)
{
    acl_input_t input;
    const acl_error_t *refusal;

    ACL_TRY(acl_evaluator_renew(ctx.evaluator, ctx.pool));
    ctx.rules = ctx.evaluator->rules;
    if (!acl_routes_concern(ctx.rules, ctx.request->path)) {
        return decide_methods(&ctx);
    }
    if (acl_request_needs_body(ctx.rules, ctx.request)) {
        refuse(&ctx, NULL, "the body was not read");
        ctx.outcome->needs_body = 1;
        return NULL;
    }
    refusal = read_input(&input, ctx.rules, ctx.request, ctx.pool);
    if (refusal) {
        refuse(&ctx, NULL, refusal->message);
        ctx.outcome->is_ambiguous = 1;
        return NULL;
    }
    ctx.input = &input;
    return decide_methods(&ctx);
}

static acl_error_t *decide_url(const url_ctx_t *ctx)
{
    acl_error_t *error;
    unsigned version;

    do {
        version = ctx->evaluator->view->version;
        error = decide_once(*ctx);
    } while (!error && version != ctx->evaluator->view->version);
    if (error) {
        *ctx->outcome = (acl_url_decision_t){.refusal = error->message,
                                             .resource = ctx->request->path};
    }
    return error;
}

acl_error_t *acl_decide_url(acl_url_decision_t *outcome,
                            acl_evaluator_t *evaluator,
                            const acl_request_t *request, apr_pool_t *pool)
{
    return decide_url(&(url_ctx_t){.outcome = outcome,
                                   .evaluator = evaluator,
                                   .request = request,
                                   .pool = pool});
}

acl_error_t *
acl_decide_reading(acl_url_decision_t *outcome, acl_evaluator_t *evaluator,
                   const acl_request_t *request, const acl_reading_t *reading,
                   const acl_allowed_url_t *allowed, apr_pool_t *pool)
{
    acl_request_t other = *request;
    const url_ctx_t ctx = {.outcome = outcome,
                           .evaluator = evaluator,
                           .request = &other,
                           .reading = reading,
                           .allowed = allowed,
                           .pool = pool};
    const char *path;
    unsigned version;

    if (reading->script_length
        && reading->script_length <= allowed->route_prefix_length) {
        *outcome = (acl_url_decision_t){.allowed = 1};
        return NULL;
    }
    *outcome = (acl_url_decision_t){.resource = request->path};
    if (acl_path_canonical(&path, reading->path, pool)) {
        outcome->refusal = "a script may read the URL as a malformed path";
        return NULL;
    }
    do {
        ACL_TRY(acl_evaluator_renew(evaluator, pool));
        version = evaluator->version;
        other.path = acl_host_resource(
            acl_host_root(evaluator->rules, evaluator->caller.host), path,
            pool);
        ACL_TRY(decide_url(&ctx));
    } while (version != evaluator->view->version);
    outcome->allowed = is_passing(&ctx);
    return NULL;
}

/* Reports */

static void sort_parameters(acl_route_report_t *report,
                            const acl_fields_t *fields, apr_pool_t *pool)
{
    const apr_array_header_t *keys = fields ? acl_fields_keys(fields) : NULL;

    for (int i = 0; keys && i < keys->nelts; i++) {
        const char *key = acl_array_at(keys, i);

        acl_array_add(report->route
                              && acl_route_expects(report->route, key, pool)
                          ? report->expected
                          : report->unexpected,
                      key);
    }
    acl_strings_sort(report->expected);
    acl_strings_sort(report->unexpected);
}

acl_route_report_t acl_routes_report(const acl_rules_t *rules,
                                     const acl_request_t *request,
                                     apr_pool_t *pool)
{
    acl_route_report_t report = {
        .is_concerned = acl_routes_concern(rules, request->path),
        .needs_body = acl_request_needs_body(rules, request),
        .resources = acl_array_make(pool),
        .expected = acl_array_make(pool),
        .unexpected = acl_array_make(pool)};
    acl_match_t match = {0};
    acl_input_t input;
    const acl_error_t *refusal = read_input(&input, rules, request, pool);
    acl_sources_t sources;

    if (!refusal && report.is_concerned) {
        refusal =
            acl_routes_match(&match, rules, request->method, &input, pool);
    }
    report.refusal = refusal ? refusal->message : NULL;
    report.route = match.route;
    report.nearest = match.nearest;
    for (int i = 0; !refusal && match.route && i < match.destinations->nelts;
         i++) {
        const acl_destination_t *destination =
            acl_array_at(match.destinations, i);

        acl_array_add(report.resources, destination->path);
    }
    sources = acl_input_sources(
        &input, match.route ? &match.route->options : &(acl_route_options_t){0},
        ACL_AS_PHP);
    sort_parameters(&report, sources.query, pool);
    sort_parameters(&report, sources.body, pool);
    return report;
}
