#include "engine/route/target.h"

#include <apr_strings.h>

#include "util/path.h"

/* Bounds the work on combinations that lead to no resource. */
enum { MAX_STEPS = ACL_MAX_PARAMETERS * ACL_MAX_NESTING * 2 };

typedef struct expansion_t {
    apr_array_header_t *destinations;
    const acl_route_t *route;
    const acl_target_t *target;
    apr_array_header_t *const *bindings;
    const acl_binding_t **chosen; /* by the placeholder's index, or NULL */
    int resources;
    int steps;
    apr_pool_t *pool;
} expansion_t;

/* The start of a resource's path. */
typedef struct draft_t {
    const char *path;
    const acl_capture_t *absent; /* an optional value that ended it, or NULL */
    int next_part;
} draft_t;

static acl_error_t *expand(expansion_t *expansion, draft_t draft);

static int is_in_same_row(const acl_found_t *left, const acl_found_t *right,
                          int shared_depth)
{
    for (int i = 0; i < shared_depth && i < left->depth && i < right->depth;
         i++) {
        if (left->members[i] != right->members[i]) {
            return 0;
        }
    }
    return 1;
}

/* Whether BINDING of SOURCE goes together with the values chosen so far. */
static int is_compatible(const expansion_t *expansion,
                         const acl_piece_t *source,
                         const acl_binding_t *binding)
{
    const apr_array_header_t *captures = expansion->route->captures;

    for (int i = 0; i < captures->nelts; i++) {
        const acl_piece_t *other = acl_array_at(captures, i);
        const acl_binding_t *chosen = expansion->chosen[i];

        if (chosen && other == source && chosen != binding) {
            return 0;
        }
        if (chosen && chosen->found && binding->found
            && !is_in_same_row(
                chosen->found, binding->found,
                acl_selector_shared_depth(other->selector, source->selector))) {
            return 0;
        }
    }
    return 1;
}

static acl_error_t *append(draft_t *draft, const char *text, apr_pool_t *pool)
{
    /* What follows would move up into the absent value's place. */
    if (draft->absent && text[strspn(text, "/")]) {
        return acl_error(pool, ACL_ERR_INVALID,
                         "{%s} is absent, but more follows it in the "
                         "resource's path",
                         draft->absent->name);
    }
    draft->path = apr_pstrcat(pool, draft->path, text, NULL);
    return NULL;
}

/* Goes on with each thing that PART makes of VALUE, which may be empty. */
static acl_error_t *expand_value(expansion_t *expansion, draft_t draft,
                                 const acl_target_part_t *part,
                                 const char *value)
{
    const acl_capture_t *capture = part->source->capture;
    apr_pool_t *pool = expansion->pool;
    acl_conversion_t made;

    if (!*value || !part->modifiers) {
        ACL_TRY(append(&draft, value, pool));
        if (!*value && capture->flags & ACL_CAPTURE_OPTIONAL) {
            draft.absent = capture;
        }
        return expand(expansion, draft);
    }
    made = acl_capture_convert(part->modifiers, value, pool);
    ACL_TRY(made.refusal);
    if (made.missed || !made.fitting) {
        return acl_error(pool, ACL_ERR_INVALID,
                         "the value \"%.100s\" does not fit {%s}", value,
                         part->modifiers->text);
    }
    for (int i = 0; i < made.parts->nelts; i++) {
        draft_t longer = draft;

        ACL_TRY(append(&longer, acl_array_at(made.parts, i), pool));
        ACL_TRY(expand(expansion, longer));
    }
    return NULL;
}

static acl_error_t *expand_part(expansion_t *expansion, draft_t draft,
                                const acl_target_part_t *part)
{
    const acl_capture_t *capture = part->source->capture;
    const apr_array_header_t *bindings = expansion->bindings[capture->index];
    const acl_binding_t *before = expansion->chosen[capture->index];

    for (int i = 0; i < bindings->nelts; i++) {
        const acl_binding_t *binding = acl_array_at(bindings, i);
        const char *value = binding->part ? binding->part : capture->fallback;

        if ((*value || !part->is_needed)
            && is_compatible(expansion, part->source, binding)) {
            expansion->chosen[capture->index] = binding;
            ACL_TRY(expand_value(expansion, draft, part, value));
            expansion->chosen[capture->index] = before;
        }
    }
    return NULL;
}

/* Recurses once for each placeholder in the target. */
static acl_error_t *expand(expansion_t *expansion, draft_t draft)
{
    const apr_array_header_t *parts = expansion->target->parts;
    apr_pool_t *pool = expansion->pool;
    acl_destination_t *destination;

    if (draft.next_part < parts->nelts && expansion->steps++ < MAX_STEPS) {
        const acl_target_part_t *part = acl_array_at(parts, draft.next_part++);

        ACL_TRY(append(&draft, part->literal, pool));
        return part->source ? expand_part(expansion, draft, part)
                            : expand(expansion, draft);
    }
    if (draft.next_part < parts->nelts
        || ++expansion->resources > ACL_MAX_PARAMETERS) {
        return acl_error(pool, ACL_ERR_INVALID,
                         "the request names too many resources");
    }
    destination = apr_palloc(pool, sizeof(*destination));
    *destination =
        (acl_destination_t){expansion->route, expansion->target, NULL};
    acl_array_add(expansion->destinations, destination);
    return acl_path_canonical(&destination->path, draft.path, pool);
}

acl_error_t *acl_targets_expand(apr_array_header_t *destinations,
                                const acl_route_t *route,
                                apr_array_header_t *const *bindings,
                                apr_pool_t *pool)
{
    int count = destinations->nelts;

    for (int i = 0; i < route->targets->nelts; i++) {
        expansion_t expansion = {
            .destinations = destinations,
            .route = route,
            .target = acl_array_at(route->targets, i),
            .bindings = bindings,
            .chosen = apr_pcalloc(
                pool, sizeof(void *) * (apr_size_t)route->captures->nelts),
            .pool = pool};

        ACL_TRY(expand(&expansion, (draft_t){.path = ""}));
    }
    if (destinations->nelts == count) {
        return acl_error(pool, ACL_ERR_INVALID,
                         "every target of the route lacks a value");
    }
    return NULL;
}
