#include "cli/logs/survey_report.h"

#include <apr_strings.h>

#include "engine/resource_graph.h"
#include "manage/read/json.h"
#include "policy/print.h"

static json_t *strings_json(const apr_array_header_t *strings)
{
    json_t *array = json_array();

    for (int i = 0; i < strings->nelts; i++) {
        json_array_append_new(array, json_string(acl_array_at(strings, i)));
    }
    return array;
}

static json_t *where_json(const acl_statement_t *statement, apr_pool_t *pool)
{
    return acl_json_text(
        statement ? acl_statement_where(statement, pool) : NULL, pool);
}

static void add_row(json_t *report, const char *list, json_t *row)
{
    json_array_append_new(json_object_get(report, list), row);
}

/* Scripts and their parameters */

static json_t *parameter_json(const acl_survey_parameter_t *parameter)
{
    int in_query = (parameter->flags & ACL_SEEN_IN_QUERY) != 0;
    int in_body = (parameter->flags & ACL_SEEN_IN_BODY) != 0;

    return json_pack("{ss ss sI so}", "name", parameter->name, "in",
                     in_query ? (in_body ? "both" : "query") : "body",
                     "requests", (json_int_t)parameter->requests, "words",
                     strings_json(parameter->words));
}

static void add_script(json_t *report, const acl_survey_script_t *script,
                       apr_pool_t *pool)
{
    apr_array_header_t *methods = acl_array_make(pool);
    apr_array_header_t *words = acl_array_make(pool);
    apr_array_header_t *unjudged = acl_array_make(pool);
    json_t *parameters = json_array();
    apr_int64_t routed = 0;

    for (int i = 0; i < script->shapes->nelts; i++) {
        const acl_survey_shape_t *shape = acl_array_at(script->shapes, i);

        routed += shape->route && !shape->is_refused ? shape->requests : 0;
        acl_array_add(methods, shape->method);
        if (shape->word) {
            acl_array_add(words, shape->word);
        }
    }
    for (int i = 0; i < script->parameters->nelts; i++) {
        const acl_survey_parameter_t *one = acl_array_at(script->parameters, i);

        json_array_append_new(parameters, parameter_json(one));
        if (one->judged + one->ignored < one->requests) {
            acl_array_add(unjudged, one->name);
        }
    }
    acl_strings_sort(methods);
    acl_strings_sort(words);
    add_row(report, "scripts",
            json_pack("{ss sI sI so so so}", "script", script->path, "requests",
                      (json_int_t)script->requests, "routed",
                      (json_int_t)routed, "methods", strings_json(methods),
                      "words", strings_json(words), "parameters", parameters));
    if (unjudged->nelts > 0) {
        add_row(report, "unjudged_parameters",
                json_pack("{ss so}", "script", script->path, "parameters",
                          strings_json(unjudged)));
    }
}

/* The engine's reason is not shown, because it quotes the request's values. */
static void add_refusals(json_t *report, const acl_survey_script_t *script,
                         apr_pool_t *pool)
{
    for (int i = 0; i < script->shapes->nelts; i++) {
        const acl_survey_shape_t *shape = acl_array_at(script->shapes, i);

        if (shape->is_refused) {
            add_row(report, "refused",
                    json_pack("{sI ss ss ss? so so}", "requests",
                              (json_int_t)shape->requests, "method",
                              shape->method, "script", script->path, "word",
                              shape->word, "parameters",
                              strings_json(shape->names), "nearest",
                              where_json(shape->route ? shape->route->statement
                                                      : NULL,
                                         pool)));
        }
    }
}

/* Grants */

/* Returns a grant among the COUNT STATEMENTS that is not an admin's, or NULL.
 */
static const acl_statement_t *grant_among(const acl_statement_t *statements,
                                          int count, const acl_rules_t *rules)
{
    for (int i = 0; i < count; i++) {
        const acl_statement_t *grant = &statements[i];
        const acl_role_t *role = grant->kind == ACL_KIND_GRANT && !grant->closed
                                     ? acl_rules_role(rules, grant->role)
                                     : NULL;

        if (role && !acl_role_has(role, "admin")) {
            return grant;
        }
    }
    return NULL;
}

/* Finds the nearest grant that PATH inherits. With OWN_COUNTS that may be one
 * on PATH itself, and otherwise such a grant means that there is no result. */
static acl_error_t *find_blanket_grant(const acl_statement_t **grant,
                                       acl_graph_t *graph, const char *path,
                                       int own_counts)
{
    acl_resource_t *resource;
    apr_array_header_t *steps;

    *grant = NULL;
    ACL_TRY(acl_graph_resource(&resource, graph, path));
    ACL_TRY(acl_graph_walk(&steps, graph, resource, ACL_WALK_PARENTS));
    for (int i = 0; i < steps->nelts && !*grant; i++) {
        const acl_step_t *step = acl_array_at(steps, i);
        const acl_record_t *record = step->resource->record;
        const acl_pattern_match_t *match = acl_pattern_match_path(
            graph->rules->grant_patterns, step->resource->path, graph->pool);

        *grant = grant_among(record->statements, record->count, graph->rules);
        if (*grant && !own_counts && strcmp(step->resource->path, path) == 0) {
            *grant = NULL;
            break;
        }
        for (int j = 0; match && j < match->patterns->nelts && !*grant; j++) {
            const acl_pattern_t *pattern = acl_array_at(match->patterns, j);

            *grant = grant_among(acl_array_at(pattern->statements, 0), 1,
                                 graph->rules);
        }
    }
    return NULL;
}

/* Whether ROUTE takes SCRIPT merely as one of the files in a folder. */
static int is_catch_all(const acl_route_t *route,
                        const acl_survey_script_t *script)
{
    const apr_array_header_t *segments = route->segments;
    const acl_piece_t *last =
        segments->nelts ? acl_array_at(segments, segments->nelts - 1) : NULL;

    return script->kind == ACL_SURVEY_SCRIPT && last && last->capture
           && !last->capture->choices && !route->parameters->nelts
           && !strstr(script->path, ACL_SURVEY_PATH_INFO);
}

static acl_error_t *add_blanket_grant(json_t *report,
                                      const acl_survey_script_t *script,
                                      acl_graph_t *graph)
{
    const acl_statement_t *found = NULL;
    apr_int64_t requests = 0;
    apr_pool_t *pool = graph->pool;

    for (int i = 0; i < script->shapes->nelts; i++) {
        const acl_survey_shape_t *shape = acl_array_at(script->shapes, i);
        const acl_statement_t *grant = NULL;
        int has_path_info = strstr(script->path, ACL_SURVEY_PATH_INFO) != NULL;

        if (shape->resource
            && (!shape->route || is_catch_all(shape->route, script))) {
            ACL_TRY(find_blanket_grant(&grant, graph, shape->resource,
                                       shape->route || has_path_info));
        }
        found = found ? found : grant;
        requests += grant ? shape->requests : 0;
    }
    if (found) {
        add_row(report, "blanket_grants",
                json_pack("{sI ss so so}", "requests", (json_int_t)requests,
                          "script", script->path, "grant",
                          acl_json_text(acl_statement_print(found, pool), pool),
                          "where", where_json(found, pool)));
    }
    return NULL;
}

/* The whole */

static const struct {
    const char *key;
    const char *heading;
    const char *columns;
} sections[] = {
    {"scripts", "Scripts", "requests routed methods script parameters"},
    {"refused", "Requests that the routes refuse, whoever asks",
     "requests method script parameters nearest"},
    {"unused_routes", "Routes that never fit", "where route"},
    {"blanket_grants", "Scripts that only a blanket grant opens",
     "requests script grant where"},
    {"unjudged_parameters", "Parameters that no route judges",
     "script parameters"},
};

acl_error_t *acl_survey_report(json_t *report, const acl_survey_t *survey,
                               acl_view_t *view, apr_pool_t *pool)
{
    const acl_rules_t *rules = survey->rules;
    apr_pool_t *scratch;

    for (int i = 0; i < ACL_COUNT(sections); i++) {
        json_object_set_new(report, sections[i].key, json_array());
    }
    apr_pool_create(&scratch, pool);
    for (int i = 0; i < survey->scripts->nelts; i++) {
        const acl_survey_script_t *script = acl_array_at(survey->scripts, i);

        apr_pool_clear(scratch);
        add_refusals(report, script, scratch);
        if (acl_survey_is_dynamic(script)) {
            add_script(report, script, scratch);
            ACL_TRY(add_blanket_grant(report, script,
                                      acl_graph_make(view, rules, scratch)));
        }
    }
    for (int i = 0; i < rules->routes->nelts; i++) {
        const acl_route_t *route = acl_array_at(rules->routes, i);

        if (acl_route_is_unused(survey->usage, route)) {
            add_row(report, "unused_routes",
                    json_pack("{so so}", "where",
                              where_json(route->statement, pool), "route",
                              acl_json_text(
                                  acl_statement_print(route->statement, pool),
                                  pool)));
        }
    }
    return NULL;
}

/* Printing */

/* Adds to TEXTS each string in ARRAY, or the name of each object, after MARK.
 */
static void add_texts(apr_array_header_t *texts, const json_t *array,
                      const char *mark)
{
    for (apr_size_t i = 0; i < json_array_size(array); i++) {
        const json_t *item = json_array_get(array, i);
        const json_t *name =
            json_is_object(item) ? json_object_get(item, "name") : item;

        acl_array_add(texts, apr_pstrcat(texts->pool, mark,
                                         json_string_value(name), NULL));
    }
}

/* A copy of ROW in which each list is one text. A bare word is shown among the
 * parameters, after a "?". */
static json_t *flattened(json_t *row, apr_pool_t *pool)
{
    json_t *copy = json_copy(row);
    const char *word = json_string_value(json_object_get(row, "word"));
    apr_array_header_t *methods = acl_array_make(pool);
    apr_array_header_t *parameters = acl_array_make(pool);

    if (word) {
        acl_array_add(parameters, apr_pstrcat(pool, "?", word, NULL));
    }
    add_texts(methods, json_object_get(row, "methods"), "");
    add_texts(parameters, json_object_get(row, "words"), "?");
    add_texts(parameters, json_object_get(row, "parameters"), "");
    json_object_set_new(copy, "methods",
                        json_string(apr_array_pstrcat(pool, methods, ',')));
    json_object_set_new(copy, "parameters",
                        json_string(apr_array_pstrcat(pool, parameters, ' ')));
    return copy;
}

acl_error_t *acl_survey_print(const json_t *report, const acl_cli_t *cli)
{
    for (int i = 0; i < ACL_COUNT(sections); i++) {
        const json_t *rows = json_object_get(report, sections[i].key);
        json_t *table = json_array();

        for (apr_size_t j = 0; j < json_array_size(rows); j++) {
            json_array_append_new(
                table, flattened(json_array_get(rows, j), cli->pool));
        }
        acl_cli_print("%s", sections[i].heading);
        ACL_TRY(acl_cli_print_table(cli, table, sections[i].columns, "None."));
        acl_cli_print("%s", "");
    }
    return NULL;
}
