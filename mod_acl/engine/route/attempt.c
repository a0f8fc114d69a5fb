#include "engine/route/attempt.h"

#include <apr_strings.h>

#include "util/urlencoded.h"

/* A route with the right path is nearer than any other, and so on. */
enum { PATH_SCORE = 10000, METHOD_SCORE = 1000, FIXED_SCORE = 10 };

typedef struct matcher_t {
    acl_attempt_t attempt;
    const acl_route_t *route;
    const acl_sources_t *sources;
    /* A refusal of a segment or the word, which counts only if all fits. */
    acl_error_t *pending;
    apr_pool_t *pool;
} matcher_t;

/* What became of the values that a request has for one piece of a pattern. */
typedef struct tally_t {
    int fitting;
    int missed;
    int is_lenient;   /* one that missed would fit a lenient application */
    const char *miss; /* the last that missed; NULL if that was absent */
} tally_t;

static void note_misfit(matcher_t *matcher, const char *misfit)
{
    if (!matcher->attempt.misfit) {
        matcher->attempt.misfit = misfit;
    }
}

/* WHAT is the kind of PIECE, such as "the segment". */
static void note_tally(matcher_t *matcher, const acl_piece_t *piece,
                       const char *what, const tally_t *tally)
{
    acl_attempt_t *attempt = &matcher->attempt;
    apr_pool_t *pool = matcher->pool;
    const char *misfit;

    if (!tally->missed) {
        attempt->score += piece->capture ? 1 : FIXED_SCORE;
        return;
    }
    if (piece->selector) {
        what = apr_psprintf(pool, "%s \"%s\"", what, piece->selector->text);
    }
    misfit =
        !tally->miss ? apr_psprintf(pool, "%s is missing", what)
        : piece->capture
            ? apr_psprintf(pool, "%s is \"%.60s\", which does not fit {%s}",
                           what, tally->miss, piece->capture->text)
        : piece->literal ? apr_psprintf(pool, "%s is \"%.60s\", not \"%s\"",
                                        what, tally->miss, piece->literal)
                         : apr_psprintf(pool, "%s must be absent", what);
    if (!tally->is_lenient) {
        note_misfit(matcher, misfit);
        return;
    }
    acl_array_add(attempt->lenient, piece);
    attempt->lenient_misfit =
        attempt->lenient_misfit ? attempt->lenient_misfit : misfit;
}

static void add_binding(const matcher_t *matcher, const acl_capture_t *capture,
                        const char *part, const acl_found_t *found)
{
    acl_array_add(matcher->attempt.bindings[capture->index],
                  apr_pmemdup(matcher->pool, &(acl_binding_t){part, found},
                              sizeof(acl_binding_t)));
}

/* Holds VALUE, which is NULL if absent, against the placeholder CAPTURE. */
static acl_error_t *take_value(tally_t *tally, const matcher_t *matcher,
                               const acl_capture_t *capture, const char *value,
                               const acl_found_t *found)
{
    int is_optional = (capture->flags & ACL_CAPTURE_OPTIONAL) != 0;
    acl_conversion_t made = {0};

    if (value && (*value || !is_optional)) {
        made = acl_capture_convert(capture, value, matcher->pool);
    }
    if (!made.fitting && !made.missed && !made.refusal) {
        add_binding(matcher, capture, NULL, found);
        tally->fitting += is_optional;
        tally->missed += !is_optional;
        return NULL;
    }
    tally->fitting += made.fitting;
    tally->missed += made.missed;
    tally->is_lenient |= made.parts->nelts > made.fitting;
    tally->miss = made.missed ? value : tally->miss;
    for (int i = 0; i < made.parts->nelts && !made.refusal; i++) {
        add_binding(matcher, capture, acl_array_at(made.parts, i), found);
    }
    return made.refusal;
}

/* Holds VALUE against LITERAL. Either is NULL for a value that is absent. */
static void take_fixed(tally_t *tally, const char *literal, const char *value,
                       apr_pool_t *pool)
{
    if (acl_strings_equal(value, literal)) {
        tally->fitting++;
        return;
    }
    tally->missed++;
    tally->miss = value;
    tally->is_lenient |= value && literal
                         && acl_array_has(acl_lenient_readings(value, pool),
                                          acl_lenient_form(literal, pool));
}

/* Parameters */

static acl_error_t *take_found(tally_t *tally, const matcher_t *matcher,
                               const acl_piece_t *piece,
                               const acl_found_t *found)
{
    const acl_capture_t *capture = piece->capture;
    char separator[] = {capture ? capture->list_separator : '\0', '\0'};
    char *rest = apr_pstrdup(matcher->pool, found->value);

    if (!capture) {
        take_fixed(tally, piece->literal, found->value, matcher->pool);
        return NULL;
    }
    do {
        ACL_TRY(take_value(tally, matcher, capture, strsep(&rest, separator),
                           found));
    } while (rest && tally->fitting + tally->missed <= ACL_MAX_PARAMETERS);
    return NULL;
}

static acl_error_t *match_parameter(matcher_t *matcher,
                                    const acl_piece_t *piece)
{
    apr_array_header_t *found;
    tally_t tally = {0};

    ACL_TRY(acl_sources_find(&found, matcher->sources, piece, matcher->pool));
    for (int i = 0; i < found->nelts; i++) {
        ACL_TRY(take_found(&tally, matcher, piece, acl_array_at(found, i)));
        if (tally.fitting + tally.missed > ACL_MAX_PARAMETERS) {
            return acl_error(matcher->pool, ACL_ERR_INVALID,
                             "the parameter \"%s\" has too many items",
                             piece->selector->text);
        }
    }
    /* Trying a later route would let one odd item hide all the others. */
    if (tally.fitting && tally.missed) {
        return acl_error(matcher->pool, ACL_ERR_INVALID,
                         "the parameter \"%s\" has items of different kinds",
                         piece->selector->text);
    }
    note_tally(matcher, piece, "the parameter", &tally);
    return NULL;
}

/* Matches the parameters that have a placeholder, or those that have none. */
static acl_error_t *match_parameters(matcher_t *matcher, int captured)
{
    const apr_array_header_t *parameters = matcher->route->parameters;

    if (matcher->attempt.misfit) {
        return NULL;
    }
    for (int i = 0; i < parameters->nelts; i++) {
        const acl_piece_t *piece = acl_array_at(parameters, i);

        if ((piece->capture != NULL) == captured) {
            ACL_TRY(match_parameter(matcher, piece));
        }
    }
    return NULL;
}

/* The bare word */

static const char *first_word(const acl_sources_t *sources, apr_pool_t *pool)
{
    const char *query = sources->input->raw_query;

    return apr_pstrmemdup(pool, query,
                          strcspn(query, sources->has_semicolon
                                             ? ACL_AMPERSAND_OR_SEMICOLON
                                             : ACL_AMPERSAND));
}

static tally_t take_word(matcher_t *matcher, const char *word)
{
    const acl_piece_t *piece = matcher->route->word;
    tally_t tally = {0};

    if (!piece->capture) {
        take_fixed(&tally, piece->literal, *word ? word : NULL, matcher->pool);
    }
    else {
        acl_error_t *refusal = take_value(&tally, matcher, piece->capture,
                                          *word ? word : NULL, NULL);

        if (refusal && !tally.missed) {
            matcher->pending = refusal;
        }
    }
    return tally;
}

/* Some applications decode the bare word, and some do not. Others take the
 * name of the first parameter for it, even if that has a value. */
static acl_error_t *match_word(matcher_t *matcher)
{
    const acl_piece_t *piece = matcher->route->word;
    const apr_array_header_t *keys = acl_fields_keys(matcher->sources->query);
    const char *word = first_word(matcher->sources, matcher->pool);
    char *decoded = apr_pstrdup(matcher->pool, word);
    tally_t tally;

    acl_params_decode(decoded, strlen(decoded));
    tally = take_word(matcher, decoded);
    if (!tally.missed && strcmp(word, decoded) != 0) {
        return acl_error(matcher->pool, ACL_ERR_INVALID,
                         "the parameter \"%.60s\" is percent-encoded", decoded);
    }
    if (tally.missed && keys->nelts > 0) {
        const char *key = acl_array_at(keys, 0);

        if (piece->capture ? acl_array_has(piece->capture->choices, key)
                           : strcmp(key, piece->literal) == 0) {
            tally.is_lenient = take_word(matcher, key).fitting > 0;
        }
    }
    note_tally(matcher, piece, "the query's first word", &tally);
    return NULL;
}

/* others= */

int acl_route_expects(const acl_route_t *route, const char *key,
                      apr_pool_t *pool)
{
    const acl_piece_t *word = route->word;

    return acl_route_parameter(route, key) || acl_array_has(route->others, key)
           || (word
               && (word->capture
                       ? acl_array_has(word->capture->choices, key)
                       : acl_strings_equal(acl_fields_key(word->literal, pool),
                                           key)));
}

/* Notes a misfit if FIELDS has a parameter that the route does not expect. The
 * key WORD, which may be NULL, may come once. */
static void match_others(matcher_t *matcher, const acl_fields_t *fields,
                         const char *word)
{
    const acl_route_t *route = matcher->route;
    const apr_array_header_t *keys = acl_fields_keys(fields);
    apr_int64_t unexpected = acl_fields_count(fields);
    const char *example = "a parameter";

    for (int i = 0; i < keys->nelts; i++) {
        const char *key = acl_array_at(keys, i);

        if (acl_route_parameter(route, key)
            || acl_array_has(route->others, key)) {
            unexpected -= acl_fields_get(fields, key)->count;
        }
        else if (acl_strings_equal(key, word)) {
            unexpected--;
        }
        else {
            example = key;
        }
    }
    if (unexpected > 0) {
        note_misfit(matcher, apr_psprintf(matcher->pool,
                                          "others= does not list %s", example));
    }
}

/* The path */

/* Returns how many bytes of PATH the placeholder {name...} takes, if FOLLOWING
 * more segments come after it. */
static apr_size_t rest_length(const char *path, int following)
{
    apr_size_t length = strlen(path);

    while (following > 0 && length > 0) {
        following -= path[--length] == '/';
    }
    return length;
}

static void match_path(matcher_t *matcher)
{
    const apr_array_header_t *segments = matcher->route->segments;
    const char *path = matcher->sources->input->path + 1;

    for (int i = 0; i < segments->nelts && !matcher->attempt.misfit; i++) {
        const acl_piece_t *piece = acl_array_at(segments, i);
        int following = segments->nelts - i - 1;
        int is_rest = acl_piece_has(piece, ACL_CAPTURE_REST);
        apr_size_t length =
            is_rest ? rest_length(path, following) : strcspn(path, "/");
        const char *text =
            length ? apr_pstrmemdup(matcher->pool, path, length) : NULL;
        tally_t tally = {0};

        if (is_rest && !text && !following) {
            tally.missed =
                acl_steps_run(piece->capture->steps, "", matcher->pool)
                    .missed->nelts;
            add_binding(matcher, piece->capture, NULL, NULL);
        }
        else if (piece->capture) {
            acl_error_t *refusal =
                take_value(&tally, matcher, piece->capture, text, NULL);

            if (tally.fitting && tally.missed) {
                refusal = acl_error(matcher->pool, ACL_ERR_INVALID,
                                    "{%s} has items of different kinds",
                                    piece->capture->name);
                tally.missed = 0;
            }
            matcher->pending = matcher->pending ? matcher->pending : refusal;
        }
        else {
            take_fixed(&tally, piece->literal, text, matcher->pool);
            tally.is_lenient = 0;
        }
        note_tally(matcher, piece, "a segment of the path", &tally);
        path += length + (path[length] == '/');
    }
}

/* The route as a whole */

static void match_request(matcher_t *matcher, const char *method)
{
    const acl_route_t *route = matcher->route;
    const acl_sources_t *sources = matcher->sources;

    matcher->attempt.score += PATH_SCORE;
    if (route->options.needs_rewrite && !sources->input->is_rewritten) {
        note_misfit(matcher, "it is only for a URL that httpd has rewritten");
    }
    else if (route->methods && !acl_route_names_method(route, method)) {
        note_misfit(matcher, "it does not list the method");
    }
    else {
        matcher->attempt.score += METHOD_SCORE;
    }
    if (route->others && !matcher->attempt.misfit) {
        const char *word = first_word(sources, matcher->pool);

        match_others(matcher, sources->query,
                     route->word ? acl_fields_key(word, matcher->pool) : NULL);
        if (sources->body && !route->reads_json) {
            match_others(matcher, sources->body, NULL);
        }
    }
}

/* What is fixed in a route comes first. Where that plainly differs, the route
 * is meant for other requests, and has no say on this one's values. */
static acl_error_t *match_all(matcher_t *matcher, const char *method)
{
    match_path(matcher);
    if (!matcher->attempt.misfit) {
        match_request(matcher, method);
    }
    if (!matcher->attempt.misfit && matcher->route->word) {
        ACL_TRY(match_word(matcher));
    }
    matcher->attempt.score += !matcher->attempt.misfit;
    ACL_TRY(match_parameters(matcher, 0));
    ACL_TRY(match_parameters(matcher, 1));
    return matcher->attempt.misfit ? NULL : matcher->pending;
}

acl_attempt_t acl_route_attempt(const acl_route_t *route, const char *method,
                                const acl_sources_t *sources, apr_pool_t *pool)
{
    int count = route->captures->nelts;
    matcher_t matcher = {
        .attempt = {.route = route,
                    .lenient = acl_array_make(pool),
                    .bindings =
                        apr_palloc(pool, sizeof(void *) * (apr_size_t)count)},
        .route = route,
        .sources = sources,
        .pool = pool};

    for (int i = 0; i < count; i++) {
        matcher.attempt.bindings[i] = acl_array_make(pool);
    }
    matcher.attempt.refusal = match_all(&matcher, method);
    return matcher.attempt;
}
