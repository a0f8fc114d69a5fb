#include "engine/resource_graph.h"

#include <assert.h>

#include <apr_hash.h>
#include <apr_strings.h>

#include "util/limits.h"
#include "util/path.h"
#include "engine/pattern_resource.h"

acl_graph_t *acl_graph_make(acl_view_t *view, const acl_rules_t *rules,
                            apr_pool_t *pool)
{
    acl_graph_t *graph = apr_palloc(pool, sizeof(*graph));

    *graph = (acl_graph_t){.view = view, .rules = rules, .pool = pool};
    return graph;
}

static const acl_pattern_match_t *match_patterns(const acl_graph_t *graph,
                                                 const acl_resource_t *resource)
{
    const acl_pattern_segment_t segment = {strrchr(resource->path, '/') + 1,
                                           ACL_WILDCARD_PASSES, NULL};

    return resource->above ? acl_pattern_match_child(resource->above->match,
                                                     &segment, graph->pool)
                           : acl_pattern_match_root(
                               graph->rules->other_patterns, graph->pool);
}

/* An option stated by name wins over a pattern's, and that over the folder's.
 */
static void settle_options(const acl_graph_t *graph, acl_resource_t *resource)
{
    const acl_statement_t *named = resource->record->merged;
    const acl_resource_t *above = resource->above;
    acl_own_options_t own = {0};

    if (named) {
        own = (acl_own_options_t){named->type, named->status,
                                  named->inherit ? named : NULL, NULL};
    }
    if (acl_record_find(resource->record, ACL_KIND_LINK)) {
        own.links = resource->record;
    }
    if (graph->rules->other_patterns) {
        resource->match = match_patterns(graph, resource);
        acl_pattern_fill_options(&own, resource->match, graph->pool);
    }
    if (own.inherit && own.inherit->inherit == ACL_NO) {
        resource->closed_by = own.inherit;
    }
    resource->inherits = above && !resource->closed_by;
    resource->has_own_links = own.links != NULL;
    resource->type = own.type || !resource->inherits ? own.type : above->type;
    resource->status =
        own.status || !resource->inherits ? own.status : above->status;
    resource->links =
        own.links || !resource->inherits ? own.links : above->links;
}

static acl_resource_t *find_known(acl_graph_t *graph, const char *path)
{
    if (!graph->first) {
        return NULL;
    }
    if (!graph->by_path) {
        graph->by_path = apr_hash_make(graph->pool);
        for (acl_resource_t *at = graph->first; at; at = at->above) {
            apr_hash_set(graph->by_path, at->path, APR_HASH_KEY_STRING, at);
        }
    }
    return apr_hash_get(graph->by_path, path, APR_HASH_KEY_STRING);
}

/* Loads the new resources below KNOWN, from TOP down. On entry they form a list
 * that `above` links downwards; this turns the links around. */
static acl_error_t *load_line(acl_graph_t *graph, acl_resource_t *top,
                              acl_resource_t *known)
{
    while (top) {
        acl_resource_t *below = top->above;

        top->above = known;
        ACL_TRY(
            acl_view_record(&top->record, graph->view, top->path, graph->pool));
        settle_options(graph, top);
        if (graph->by_path) {
            apr_hash_set(graph->by_path, top->path, APR_HASH_KEY_STRING, top);
        }
        known = top;
        top = below;
    }
    if (!graph->first) {
        graph->first = known;
    }
    return NULL;
}

acl_error_t *acl_graph_resource(acl_resource_t **resource, acl_graph_t *graph,
                                const char *path)
{
    acl_resource_t *known = NULL;
    acl_resource_t *top = NULL;

    assert(path);
    *resource = NULL;
    while (path && !(known = find_known(graph, path))) {
        acl_resource_t *made = apr_palloc(graph->pool, sizeof(*made));

        *made = (acl_resource_t){.path = path, .above = top};
        *resource = *resource ? *resource : made;
        top = made;
        path = acl_path_parent(path, graph->pool);
    }
    *resource = *resource ? *resource : known;
    return load_line(graph, top, known);
}

acl_resource_t *acl_graph_judged_as(const acl_graph_t *graph,
                                    acl_resource_t *resource)
{
    const acl_type_t *type = acl_rules_type(graph->rules, resource->type);

    while (type && type->secured == ACL_NO && resource->above
           && resource->above->type
           && strcmp(resource->above->type, type->name) == 0) {
        resource = resource->above;
    }
    return resource;
}

int acl_graph_follows_links(const acl_graph_t *graph,
                            const acl_resource_t *resource)
{
    const acl_type_t *type = acl_rules_type(graph->rules, resource->type);

    return !type || type->part_of != ACL_NO;
}

static void add_step(apr_array_header_t *steps, acl_graph_t *graph,
                     acl_step_t step)
{
    if (step.resource->walk != graph->walks) {
        step.resource->walk = graph->walks;
        graph->steps++;
        acl_array_add(steps, apr_pmemdup(graph->pool, &step, sizeof(step)));
    }
}

static acl_error_t *add_links(apr_array_header_t *steps, acl_graph_t *graph,
                              const acl_step_t *from)
{
    const acl_record_t *record = from->resource->links;

    for (int i = 0; i < record->count; i++) {
        acl_step_t step = {NULL, from, &record->statements[i]};

        if (step.link->kind == ACL_KIND_LINK) {
            ACL_TRY(
                acl_graph_resource(&step.resource, graph, step.link->other));
            add_step(steps, graph, step);
        }
    }
    return NULL;
}

acl_error_t *acl_graph_walk(apr_array_header_t **steps, acl_graph_t *graph,
                            acl_resource_t *start, acl_walk_t walk)
{
    *steps = apr_array_make(graph->pool, 8, sizeof(void *));
    graph->walks++;
    add_step(*steps, graph, (acl_step_t){start, NULL, NULL});
    for (int i = 0; i < (*steps)->nelts; i++) {
        const acl_step_t *step = acl_array_at(*steps, i);
        const acl_resource_t *resource = step->resource;

        if (graph->steps > ACL_MAX_STEPS) {
            return acl_error(graph->pool, ACL_ERR_LIMIT,
                             "deciding on %s would pass more than %d resources",
                             acl_path_print(start->path, graph->pool),
                             ACL_MAX_STEPS);
        }
        if (resource->inherits || (resource->above && walk == ACL_WALK_ALL)) {
            add_step(*steps, graph, (acl_step_t){resource->above, step, NULL});
        }
        if (resource->has_own_links
            && (walk == ACL_WALK_ALL
                || acl_graph_follows_links(graph, resource))) {
            ACL_TRY(add_links(*steps, graph, step));
        }
    }
    return NULL;
}
