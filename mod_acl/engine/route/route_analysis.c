#include "engine/route/route_analysis.h"

#include <apr_strings.h>

#include "engine/route/method.h"
#include "engine/route/route_table.h"
#include "util/name.h"
#include "util/path.h"

int acl_route_leads_out(const acl_route_t *route, const char *closed)
{
    for (int i = 0; i < route->targets->nelts; i++) {
        const acl_target_t *target = acl_array_at(route->targets, i);

        if (acl_path_within(target->prefix, closed)) {
            return 0;
        }
    }
    return acl_path_within(route->prefix, closed);
}

/* Routes that hide later ones. In doubt, these say that a route does not. */

/* Whether WIDE takes every value that NARROW takes. */
static int covers_piece(const acl_piece_t *wide, const acl_piece_t *narrow,
                        apr_pool_t *pool)
{
    if (!wide->capture) {
        return !narrow->capture
               && acl_strings_equal(wide->literal, narrow->literal);
    }
    if (!narrow->capture) {
        return narrow->literal
               && !acl_capture_convert(wide->capture, narrow->literal, pool)
                       .missed;
    }
    return !wide->capture->choices && !wide->capture->has_named_value
           && !acl_piece_has(narrow, ACL_CAPTURE_REST)
           && acl_piece_has(wide, ACL_CAPTURE_DIGITS)
                  <= acl_piece_has(narrow, ACL_CAPTURE_DIGITS)
           && acl_piece_has(wide, ACL_CAPTURE_OPTIONAL)
                  >= acl_piece_has(narrow, ACL_CAPTURE_OPTIONAL);
}

static int covers_path(const acl_route_t *wide, const acl_route_t *narrow,
                       apr_pool_t *pool)
{
    for (int i = 0; i < wide->segments->nelts; i++) {
        const acl_piece_t *piece = acl_array_at(wide->segments, i);

        if (acl_piece_has(piece, ACL_CAPTURE_REST)) {
            return i == wide->segments->nelts - 1
                   && !piece->capture->has_named_value;
        }
        if (i == narrow->segments->nelts
            || !covers_piece(piece, acl_array_at(narrow->segments, i), pool)) {
            return 0;
        }
    }
    return wide->segments->nelts == narrow->segments->nelts;
}

/* The piece of ROUTE that has the same selector as PIECE. If there is none, one
 * that takes any value, or none. */
static const acl_piece_t *same_parameter(const acl_route_t *route,
                                         const acl_piece_t *piece)
{
    static const acl_capture_t anything = {.flags = ACL_CAPTURE_OPTIONAL};
    static const acl_piece_t unnamed = {.capture = &anything};
    const acl_selector_t *selector = piece->selector;

    for (int i = 0; i < route->parameters->nelts; i++) {
        const acl_piece_t *other = acl_array_at(route->parameters, i);

        if (other->selector->depth == selector->depth
            && other->selector->takes_key == selector->takes_key
            && acl_selector_shared_depth(other->selector, selector)
                   == selector->depth) {
            return other;
        }
    }
    return &unnamed;
}

static int covers_query(const acl_route_t *wide, const acl_route_t *narrow,
                        apr_pool_t *pool)
{
    for (int i = 0; i < wide->parameters->nelts; i++) {
        const acl_piece_t *piece = acl_array_at(wide->parameters, i);

        if (!covers_piece(piece, same_parameter(narrow, piece), pool)) {
            return 0;
        }
    }
    return !wide->others
           && (!wide->word
               || (narrow->word
                   && covers_piece(wide->word, narrow->word, pool)));
}

static int covers_methods(const acl_route_t *wide, const acl_route_t *narrow)
{
    if (!wide->methods || !narrow->methods) {
        return !wide->methods;
    }
    for (int i = 0; i < narrow->methods->nelts; i++) {
        if (!acl_route_names_method(wide, acl_array_at(narrow->methods, i))) {
            return 0;
        }
    }
    return 1;
}

static const char *hidden_fault(const acl_rules_t *rules,
                                const acl_route_t *route, apr_pool_t *pool)
{
    const apr_array_header_t *rivals = acl_routes_rivals(rules, route, pool);

    for (int i = 0; i < rivals->nelts; i++) {
        const acl_route_t *earlier = acl_array_at(rivals, i);

        if (earlier->position < route->position
            && (!earlier->mount || earlier->mount == route->mount)
            && earlier->options.needs_rewrite <= route->options.needs_rewrite
            && covers_methods(earlier, route)
            && covers_path(earlier, route, pool)
            && covers_query(earlier, route, pool)) {
            return apr_psprintf(pool,
                                "this route can never match: the one at %s "
                                "takes all of its requests first",
                                acl_statement_where(earlier->statement, pool));
        }
    }
    return NULL;
}

/* Other faults */

static const char *method_fault(const acl_route_t *route, apr_pool_t *pool)
{
    int lacks_action = 0;

    for (int i = 0; i < route->targets->nelts; i++) {
        const acl_target_t *target = acl_array_at(route->targets, i);

        lacks_action |= !target->action;
    }
    for (int i = 0; route->methods && i < route->methods->nelts; i++) {
        const char *method = acl_array_at(route->methods, i);

        if (lacks_action && !acl_method_find(method)) {
            return apr_psprintf(pool,
                                "the method %s has no action of its own, so "
                                "this route refuses it without action=",
                                method);
        }
    }
    return NULL;
}

static const char *modifier_fault(const acl_route_t *route, apr_pool_t *pool)
{
    for (int i = 0; i < route->captures->nelts; i++) {
        const acl_piece_t *piece = acl_array_at(route->captures, i);
        const acl_capture_t *capture = piece->capture;
        const apr_array_header_t *choices = capture->choices;

        if (capture->repeated) {
            return apr_psprintf(pool,
                                "{%s} has a modifier twice, and only :%s "
                                "counts; a value statement can combine steps",
                                capture->text, capture->repeated);
        }
        for (int j = 0; choices && j < choices->nelts; j++) {
            const char *choice = acl_array_at(choices, j);

            if (!capture->has_named_value
                && acl_capture_convert(capture, choice, pool).missed) {
                return apr_psprintf(pool,
                                    "\"%s\" can never fit {%s}, whose other "
                                    "modifiers change it first",
                                    choice, capture->text);
            }
        }
    }
    return NULL;
}

/* A route without a leading literal segment concerns every URL. That is meant
 * if it is in a mount, or if some route takes any path. */
static const char *whole_site_fault(const acl_rules_t *rules,
                                    const acl_route_t *route)
{
    return route->prefix[1] || route->mount || rules->route_table->has_catch_all
               ? NULL
               : "this route's path starts with no fixed segment, so routes "
                 "decide about the whole site, and every URL that fits none is "
                 "refused; end with \"route /{rest...} to /{rest}\" to leave "
                 "other URLs as they are";
}

const char *acl_route_fault(const acl_rules_t *rules, const acl_route_t *route,
                            apr_pool_t *pool)
{
    const char *fault = hidden_fault(rules, route, pool);

    fault = fault ? fault : method_fault(route, pool);
    fault = fault ? fault : modifier_fault(route, pool);
    return fault ? fault : whole_site_fault(rules, route);
}

/* Resources that a target cannot spell */

/* Holds TEXT, one or more segments of a resource's path, against CAPTURE. */
static acl_target_reach_t capture_reach(const acl_capture_t *capture,
                                        const char *text, apr_pool_t *pool)
{
    char *value = apr_pstrdup(pool, text);
    acl_conversion_t made;

    for (char *at = value; capture->separator && *at; at++) {
        if (*at == capture->separator && *at != '/') {
            return ACL_TARGET_MISSES;
        }
        *at = *at == '/' ? capture->separator : *at;
    }
    made = acl_capture_convert(capture, value, pool);
    if (acl_array_has(made.parts, text)) {
        return ACL_TARGET_REACHES;
    }
    if (made.refusal && !made.missed) {
        return capture->has_named_value ? ACL_TARGET_REACHES
                                        : ACL_TARGET_MISSES;
    }
    return made.fitting ? ACL_TARGET_MISSES : ACL_TARGET_UNRELATED;
}

acl_target_reach_t acl_target_reach(const acl_capture_t **capture,
                                    const acl_target_t *target,
                                    const char *path, apr_pool_t *pool)
{
    acl_target_reach_t reach = ACL_TARGET_REACHES;

    for (int i = 0; i < target->parts->nelts && *path; i++) {
        const acl_target_part_t *part = acl_array_at(target->parts, i);
        apr_size_t length = strlen(part->literal);
        const acl_capture_t *last;

        if (strncmp(path, part->literal, length) != 0) {
            return acl_path_within(part->literal, path) ? reach
                                                        : ACL_TARGET_UNRELATED;
        }
        path += length;
        if (!part->source || !*path) {
            break;
        }
        last = part->modifiers ? part->modifiers : part->source->capture;
        length = last->separator ? strlen(path) : strcspn(path, "/");
        if (reach == ACL_TARGET_REACHES) {
            reach =
                capture_reach(last, apr_pstrmemdup(pool, path, length), pool);
            *capture = last;
        }
        path += length;
    }
    return reach;
}
