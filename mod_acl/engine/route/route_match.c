#include "engine/route/route_match.h"

#include <apr_strings.h>

#include "util/limits.h"
#include "util/path.h"
#include "util/urlencoded.h"

/* One route being held against one request. */
typedef struct attempt_t {
    const acl_route_t *route;
    const acl_input_t *input;
    int fits;
    const char **values; /* by the index of their capture; NULL if absent */
    apr_array_header_t *items; /* the values of the route's list */
    apr_pool_t *pool;
} attempt_t;

/* Parameters */

static acl_error_t *refuse(const char *key, const char *why, apr_pool_t *pool)
{
    return acl_error(pool, ACL_ERR_INVALID, "the parameter \"%s\" %s", key,
                     why);
}

static const acl_field_t *field_in(const acl_fields_t *fields, const char *key)
{
    return fields ? acl_fields_get(fields, key) : NULL;
}

/* The values of KEY from both query and body. FLAGS are a capture's: unless
 * they make it a list, all are equal. */
static acl_error_t *gather(apr_array_header_t **values,
                           const acl_input_t *input, const char *key,
                           unsigned flags, apr_pool_t *pool)
{
    int is_list = (flags & ACL_CAPTURE_LIST) != 0;
    int by_key = (flags & ACL_CAPTURE_KEY) != 0;
    const acl_field_t *fields[] = {field_in(input->query, key),
                                   field_in(input->body, key)};

    *values = acl_array_make(pool);
    for (int i = 0; i < ACL_COUNT(fields); i++) {
        if (!fields[i]) {
            continue;
        }
        if (fields[i]->fault || (fields[i]->is_array && !is_list && !by_key)) {
            return refuse(
                key, fields[i]->fault ? fields[i]->fault : "is an array", pool);
        }
        apr_array_cat(*values, by_key ? fields[i]->labels : fields[i]->values);
    }
    for (int i = 1; !is_list && i < (*values)->nelts; i++) {
        if (strcmp(acl_array_at(*values, i), acl_array_at(*values, 0)) != 0) {
            return refuse(key, "has two different values", pool);
        }
    }
    return NULL;
}

acl_error_t *acl_input_value(const char **value, const acl_input_t *input,
                             const char *key, apr_pool_t *pool)
{
    apr_array_header_t *values;

    ACL_TRY(gather(&values, input, key, 0, pool));
    *value = values->nelts > 0 ? acl_array_at(values, 0) : NULL;
    return NULL;
}

/* A parameter must not come only where the application will miss it. */
static acl_error_t *check_place(const attempt_t *attempt,
                                const acl_piece_t *piece)
{
    const acl_input_t *input = attempt->input;
    unsigned flags = piece->capture ? piece->capture->flags : 0;
    int in_query = field_in(input->query, piece->key) != NULL;
    int in_body = field_in(input->body, piece->key) != NULL;

    if (in_body && !in_query
        && (flags & ACL_CAPTURE_QUERY || !input->is_post)) {
        return refuse(piece->key, "must be in the query", attempt->pool);
    }
    if (in_query && flags & ACL_CAPTURE_BODY && !(in_body && input->is_post)) {
        return refuse(piece->key, "must be in the body of a POST",
                      attempt->pool);
    }
    return NULL;
}

static acl_error_t *match_literal(attempt_t *attempt, const acl_piece_t *piece)
{
    const char *value;

    ACL_TRY(acl_input_value(&value, attempt->input, piece->key, attempt->pool));
    attempt->fits &= value && strcmp(value, piece->literal) == 0;
    return NULL;
}

static acl_error_t *match_value(attempt_t *attempt, const acl_piece_t *piece)
{
    const acl_capture_t *capture = piece->capture;
    int is_optional = (capture->flags & ACL_CAPTURE_OPTIONAL) != 0;
    apr_array_header_t *values;
    const char *value;

    ACL_TRY(gather(&values, attempt->input, piece->key, capture->flags,
                   attempt->pool));
    value = values->nelts > 0 ? acl_array_at(values, 0) : NULL;
    if (!value || (!*value && is_optional)) {
        attempt->fits &= is_optional;
        return NULL;
    }
    attempt->fits &= acl_capture_fits(capture, value, attempt->pool);
    return acl_capture_convert(&attempt->values[capture->index], capture, value,
                               attempt->pool);
}

/* VALUES, each cut at CAPTURE's separator; no more than one too many. */
static apr_array_header_t *split_items(const apr_array_header_t *values,
                                       const acl_capture_t *capture,
                                       apr_pool_t *pool)
{
    const char separator[] = {capture->list_separator, '\0'};
    apr_array_header_t *items = acl_array_make(pool);

    for (int i = 0; i < values->nelts; i++) {
        char *rest = apr_pstrdup(pool, acl_array_at(values, i));

        while (rest && items->nelts <= ACL_MAX_PARAMETERS) {
            acl_array_add(items, strsep(&rest, separator));
        }
    }
    return items;
}

static acl_error_t *match_list(attempt_t *attempt, const acl_piece_t *piece)
{
    const acl_capture_t *capture = piece->capture;
    int is_optional = (capture->flags & ACL_CAPTURE_OPTIONAL) != 0;
    apr_pool_t *pool = attempt->pool;
    apr_array_header_t *items;
    int fitting = 0;

    ACL_TRY(gather(&items, attempt->input, piece->key, capture->flags, pool));
    items = split_items(items, capture, pool);
    if (items->nelts > ACL_MAX_PARAMETERS) {
        return refuse(piece->key, "has too many items", pool);
    }
    for (int i = 0; i < items->nelts; i++) {
        const char *item = acl_array_at(items, i);
        int is_absent = !*item && is_optional;
        const char *part = NULL;

        if (!is_absent) {
            ACL_TRY(acl_capture_convert(&part, capture, item, pool));
        }
        fitting += is_absent || acl_capture_fits(capture, item, pool);
        acl_array_add(attempt->items, part);
    }
    /* Trying a later route would let one odd item hide all the others. */
    if (fitting > 0 && fitting < items->nelts) {
        return refuse(piece->key, "has items of different kinds", pool);
    }
    attempt->fits &= fitting > 0 || (items->nelts == 0 && is_optional);
    return NULL;
}

/* Matches the parameters that have a placeholder, or those that have none. */
static acl_error_t *match_parameters(attempt_t *attempt, int captured)
{
    const acl_route_t *route = attempt->route;

    for (int i = 0; i < route->parameters->nelts; i++) {
        const acl_piece_t *piece = acl_array_at(route->parameters, i);

        if ((piece->capture != NULL) != captured) {
            continue;
        }
        ACL_TRY(!captured                       ? match_literal(attempt, piece)
                : piece->capture == route->list ? match_list(attempt, piece)
                                                : match_value(attempt, piece));
        ACL_TRY(check_place(attempt, piece));
    }
    return NULL;
}

/* Some applications decode the bare word and some do not. */
static acl_error_t *match_word(attempt_t *attempt)
{
    const char *word = attempt->route->word;
    const char *query = attempt->input->raw_query;
    char *first = apr_pstrmemdup(attempt->pool, query, strcspn(query, "&"));

    attempt->fits = strcmp(first, word) == 0;
    acl_params_decode(first, strlen(first));
    if (!attempt->fits && strcmp(first, word) == 0) {
        return refuse(word, "is percent-encoded", attempt->pool);
    }
    return NULL;
}

static int count_of(const acl_fields_t *fields, const char *key)
{
    const acl_field_t *field = acl_fields_get(fields, key);

    return field ? field->count : 0;
}

/* How many of FIELDS' parameters ROUTE neither names nor lists in others=. */
static apr_int64_t count_strangers(const acl_route_t *route,
                                   const acl_fields_t *fields)
{
    apr_int64_t count = acl_fields_count(fields);

    for (int i = 0; i < route->parameters->nelts; i++) {
        const acl_piece_t *piece = acl_array_at(route->parameters, i);

        count -= count_of(fields, piece->key);
    }
    for (int i = 0; i < route->others->nelts; i++) {
        count -= count_of(fields, acl_array_at(route->others, i));
    }
    return count;
}

static int has_strangers(const attempt_t *attempt)
{
    const acl_route_t *route = attempt->route;
    const acl_input_t *input = attempt->input;
    const char *key =
        route->word ? acl_fields_key(route->word, attempt->pool) : NULL;
    int word_is_one = key && !acl_array_has(route->others, key)
                      && !acl_route_parameter(route, key);

    return count_strangers(route, input->query) > word_is_one
           || (input->body && count_strangers(route, input->body) > 0);
}

/* The path */

/* Leaves the segments in `values` as they came. */
static int path_fits(attempt_t *attempt)
{
    const apr_array_header_t *segments = attempt->route->segments;
    const char *rest = attempt->input->path + 1;

    for (int i = 0; i < segments->nelts; i++) {
        const acl_piece_t *piece = acl_array_at(segments, i);
        const acl_capture_t *capture = piece->capture;
        apr_size_t length = strcspn(rest, "/");
        const char *segment = apr_pstrmemdup(attempt->pool, rest, length);

        if (capture && capture->flags & ACL_CAPTURE_REST) {
            attempt->values[capture->index] = *rest ? rest : NULL;
            return 1;
        }
        if (length == 0
            || !(capture ? acl_capture_fits(capture, segment, attempt->pool)
                         : strcmp(segment, piece->literal) == 0)) {
            return 0;
        }
        if (capture) {
            attempt->values[capture->index] = segment;
        }
        rest += length + (rest[length] == '/');
    }
    return *rest == '\0';
}

static acl_error_t *convert_segments(attempt_t *attempt)
{
    const apr_array_header_t *segments = attempt->route->segments;

    for (int i = 0; i < segments->nelts; i++) {
        const acl_piece_t *piece = acl_array_at(segments, i);
        const char **value =
            piece->capture ? &attempt->values[piece->capture->index] : NULL;

        if (value && *value) {
            ACL_TRY(acl_capture_convert(value, piece->capture, *value,
                                        attempt->pool));
        }
    }
    return NULL;
}

/* The target */

static acl_error_t *add_resource(apr_array_header_t *resources,
                                 const attempt_t *attempt)
{
    const apr_array_header_t *target = attempt->route->target;
    const acl_capture_t *absent = NULL;
    const char *path = "";

    for (int i = 0; i < target->nelts; i++) {
        const acl_piece_t *piece = acl_array_at(target, i);
        const acl_capture_t *capture = piece->capture;
        const char *text =
            capture ? attempt->values[capture->index] : piece->literal;

        text = capture && !text ? capture->fallback : text;
        /* What follows would move up into the absent value's place. */
        if (absent && text[strspn(text, "/")]) {
            return acl_error(attempt->pool, ACL_ERR_INVALID,
                             "{%s} is absent, but more follows it in the "
                             "resource's path",
                             absent->name);
        }
        if (capture && capture->flags & ACL_CAPTURE_OPTIONAL && !*text) {
            absent = capture;
        }
        path = apr_pstrcat(attempt->pool, path, text, NULL);
    }
    return acl_path_canonical(apr_array_push(resources), path, attempt->pool);
}

static acl_error_t *list_resources(apr_array_header_t **resources,
                                   attempt_t *attempt)
{
    *resources = acl_array_make(attempt->pool);
    if (attempt->items->nelts == 0) {
        return add_resource(*resources, attempt);
    }
    for (int i = 0; i < attempt->items->nelts; i++) {
        attempt->values[attempt->route->list->index] =
            acl_array_at(attempt->items, i);
        ACL_TRY(add_resource(*resources, attempt));
    }
    return NULL;
}

/* What is fixed in a route comes first: where that plainly differs, the route
 * is for other requests, and has no say on this one's values. */
static acl_error_t *try_route(attempt_t *attempt)
{
    const acl_route_t *route = attempt->route;

    attempt->values = apr_pcalloc(
        attempt->pool, sizeof(char *) * (apr_size_t)route->captures->nelts);
    attempt->items = acl_array_make(attempt->pool);
    attempt->fits =
        path_fits(attempt) && !(route->others && has_strangers(attempt));
    if (attempt->fits && route->word) {
        ACL_TRY(match_word(attempt));
    }
    if (attempt->fits) {
        ACL_TRY(match_parameters(attempt, 0));
    }
    if (attempt->fits) {
        ACL_TRY(match_parameters(attempt, 1));
    }
    return attempt->fits ? convert_segments(attempt) : NULL;
}

acl_error_t *acl_routes_match(acl_match_t *match, const acl_rules_t *rules,
                              const char *method, const acl_input_t *input,
                              apr_pool_t *pool)
{
    for (int i = 0; i < rules->routes->nelts; i++) {
        const acl_route_t *route = acl_array_at(rules->routes, i);
        attempt_t attempt = {.route = route, .input = input, .pool = pool};

        if (!acl_route_concerns(route, input->path)
            || (route->methods && !acl_route_names_method(route, method))) {
            continue;
        }
        match->route = route;
        ACL_TRY(try_route(&attempt));
        if (attempt.fits) {
            return list_resources(&match->resources, &attempt);
        }
    }
    match->route = NULL;
    return acl_error(pool, ACL_ERR_INVALID,
                     "routes decide about this URL, and none fits this %.32s "
                     "request",
                     method);
}
