#include "engine/route/route_match.h"

#include <apr_hash.h>
#include <apr_strings.h>

#include "engine/route/attempt.h"
#include "engine/route/route_table.h"
#include "util/path.h"

/* One request being matched. */
typedef struct search_t {
    acl_match_t *match;
    const acl_rules_t *rules;
    const char *method;
    const acl_input_t *input;
    const apr_array_header_t *candidates;
    const acl_mount_t *mount; /* the innermost that holds the path, or NULL */
    apr_pool_t *pool;
} search_t;

static const acl_mount_t *innermost_mount(const acl_rules_t *rules,
                                          const char *path)
{
    const apr_array_header_t *mounts = rules->route_table->mounts;
    const acl_mount_t *innermost = NULL;

    for (int i = 0; i < mounts->nelts; i++) {
        const acl_mount_t *mount = acl_array_at(mounts, i);

        if (acl_path_within(path, mount->path)
            && (!innermost || acl_path_within(mount->path, innermost->path))) {
            innermost = mount;
        }
    }
    return innermost;
}

/* NEAREST has no route if none has the shape of the request's path. */
static acl_error_t *none_fits(const search_t *search, acl_attempt_t nearest)
{
    const char *path = search->input->path;
    const acl_route_t *leading = acl_routes_leading_to(search->rules, path);
    apr_pool_t *pool = search->pool;
    const char *hint = "";

    search->match->route = NULL;
    if (!nearest.route && !search->mount && leading) {
        return acl_error(pool, ACL_ERR_INVALID,
                         "this path is no URL but a resource of the "
                         "application that %s mounts at %s",
                         acl_statement_where(leading->mount->statement, pool),
                         leading->mount->path);
    }
    if (!nearest.route) {
        nearest.route = acl_routes_nearest(search->rules, path);
        nearest.misfit = "the request has another path or other fixed values";
    }
    if (nearest.route) {
        hint = apr_psprintf(
            pool, "; the nearest is %s (%s), but %s", nearest.route->pattern,
            acl_statement_where(nearest.route->statement, pool),
            nearest.misfit ? nearest.misfit : nearest.lenient_misfit);
    }
    search->match->nearest = nearest.route;
    return acl_error(pool, ACL_ERR_INVALID,
                     "routes decide about this URL, and none fits this %.32s "
                     "request%s",
                     search->method, hint);
}

/* The piece of WINNER at the place that PIECE has in ROUTE, or NULL. */
static const acl_piece_t *counterpart(const acl_route_t *winner,
                                      const acl_route_t *route,
                                      const acl_piece_t *piece)
{
    if (piece == route->word) {
        return NULL;
    }
    for (int i = 0; piece->selector && i < winner->parameters->nelts; i++) {
        const acl_piece_t *other = acl_array_at(winner->parameters, i);

        if (strcmp(other->selector->text, piece->selector->text) == 0
            && other->selector->depth == piece->selector->depth) {
            return other;
        }
    }
    for (int i = 0; i < route->segments->nelts && i < winner->segments->nelts;
         i++) {
        const acl_piece_t *other = acl_array_at(winner->segments, i);

        if (acl_array_at(route->segments, i) == piece) {
            return other;
        }
        if (acl_piece_has(other, ACL_CAPTURE_REST)) {
            break;
        }
    }
    return NULL;
}

/* Whether WINNER spells out a value that ATTEMPT fits only leniently. Then the
 * policy has said that the application tells the two apart. */
static int spells_out(const acl_route_t *winner, const acl_attempt_t *attempt)
{
    for (int i = 0; i < attempt->lenient->nelts; i++) {
        const acl_piece_t *other = counterpart(
            winner, attempt->route, acl_array_at(attempt->lenient, i));

        if (other
            && (other->literal
                || (other->capture && other->capture->choices))) {
            return 1;
        }
    }
    return 0;
}

static acl_error_t *add_destinations(const search_t *search,
                                     const acl_attempt_t *attempt)
{
    acl_error_t *refusal =
        attempt->refusal
            ? attempt->refusal
            : acl_targets_expand(search->match->destinations, attempt->route,
                                 attempt->bindings, search->pool);

    if (refusal || !search->match->route) {
        search->match->route = attempt->route;
    }
    return refusal;
}

static acl_error_t *accept_attempt(const search_t *search,
                                   const acl_attempt_t *winner,
                                   const apr_array_header_t *lenient)
{
    ACL_TRY(add_destinations(search, winner));
    for (int i = 0; i < lenient->nelts; i++) {
        const acl_attempt_t *attempt = acl_array_at(lenient, i);

        if (!spells_out(winner->route, attempt)) {
            ACL_TRY(add_destinations(search, attempt));
        }
    }
    return NULL;
}

static acl_error_t *match_reading(const search_t *search,
                                  acl_parameter_reading_t reading)
{
    apr_array_header_t *lenient = acl_array_make(search->pool);
    acl_attempt_t nearest = {0};

    for (int i = 0; i < search->candidates->nelts; i++) {
        const acl_route_t *route = acl_array_at(search->candidates, i);
        acl_sources_t sources =
            acl_input_sources(search->input, &route->options, reading);
        acl_attempt_t attempt;

        if (route->mount && search->mount
            && strcmp(route->mount->path, search->mount->path) != 0) {
            continue;
        }
        attempt =
            acl_route_attempt(route, search->method, &sources, search->pool);
        if (attempt.refusal || !attempt.misfit) {
            if (attempt.lenient->nelts == 0) {
                return accept_attempt(search, &attempt, lenient);
            }
            acl_array_add(lenient,
                          apr_pmemdup(search->pool, &attempt, sizeof(attempt)));
        }
        if (!nearest.route || attempt.score > nearest.score) {
            nearest = attempt;
        }
    }
    return none_fits(search, nearest);
}

static void remove_repeats(apr_array_header_t *destinations)
{
    apr_pool_t *pool = destinations->pool;
    apr_hash_t *seen = apr_hash_make(pool);
    int count = destinations->nelts;

    destinations->nelts = 0;
    for (int i = 0; i < count; i++) {
        const acl_destination_t *destination = acl_array_at(destinations, i);
        const char *key =
            apr_psprintf(pool, "%pp%s", (const void *)destination->target,
                         destination->path);

        if (!apr_hash_get(seen, key, APR_HASH_KEY_STRING)) {
            apr_hash_set(seen, key, APR_HASH_KEY_STRING, key);
            acl_array_add(destinations, destination);
        }
    }
}

acl_error_t *acl_routes_match(acl_match_t *match, const acl_rules_t *rules,
                              const char *method, const acl_input_t *input,
                              apr_pool_t *pool)
{
    static const char *const conditions[ACL_PARAMETER_READINGS] = {
        [ACL_WITH_SEMICOLON] = "if \";\" separates parameters, which "
                               "separators=& would rule out",
        [ACL_WITH_COOKIES] = "if a cookie counts as a parameter, which "
                             "cookies=no would rule out",
        [ACL_WITH_JSON] = "if the JSON body holds parameters, which json=no "
                          "would rule out",
    };
    const search_t search = {
        .match = match,
        .rules = rules,
        .method = method,
        .input = input,
        .candidates = acl_routes_candidates(rules, input->path,
                                            acl_input_values, input, pool),
        .mount = innermost_mount(rules, input->path),
        .pool = pool};

    *match = (acl_match_t){.destinations = acl_array_make(pool)};
    for (acl_parameter_reading_t reading = ACL_AS_PHP;
         reading < ACL_PARAMETER_READINGS; reading++) {
        if (acl_input_has_reading(input, reading)) {
            ACL_TRY(acl_error_wrap(pool, match_reading(&search, reading),
                                   conditions[reading]));
        }
    }
    if (match->destinations->nelts > 1) {
        remove_repeats(match->destinations);
    }
    return NULL;
}

acl_error_t *acl_routes_parameter_values(apr_array_header_t **values,
                                         const acl_route_t *route,
                                         const acl_input_t *input,
                                         const char *key, apr_pool_t *pool)
{
    const acl_selector_t selector = {.text = key, .key = key};
    const acl_piece_t piece = {.literal = "", .selector = &selector};

    *values = acl_array_make(pool);
    for (acl_parameter_reading_t reading = ACL_AS_PHP;
         reading < ACL_PARAMETER_READINGS; reading++) {
        acl_sources_t sources =
            acl_input_sources(input, &route->options, reading);
        acl_input_t as_post = *input;
        apr_array_header_t *found;
        const char *value;

        if (reading == ACL_WITH_COOKIES
            || !acl_input_has_reading(input, reading)) {
            continue;
        }
        /* The parameter counts in the form of any method. */
        as_post.is_post = 1;
        sources.input = &as_post;
        ACL_TRY(acl_sources_find(&found, &sources, &piece, pool));
        value = ((const acl_found_t *)acl_array_at(found, 0))->value;
        if (value && !acl_array_has(*values, value)) {
            acl_array_add(*values, value);
        }
    }
    return NULL;
}
