#include "change/escalation/paths.h"

#include <apr_strings.h>

#include "engine/pattern_resource.h"
#include "store/policy/query.h"
#include "util/name.h"
#include "util/path.h"
#include "util/pattern.h"
#include "util/set.h"

/* The change holds the write lock while they are compared. */
enum { MOST_PATHS = 40000 };

static int is_within_any(const char *path, const apr_array_header_t *tops)
{
    for (int i = 0; tops && i < tops->nelts; i++) {
        if (acl_path_within(path, acl_array_at(tops, i))) {
            return 1;
        }
    }
    return 0;
}

/* Adds PATH and an unregistered child of it. */
static acl_error_t *add_pair(acl_path_set_t *set, const char *path)
{
    if (is_within_any(path, set->excluded) || !acl_set_add(set->seen, path)) {
        return NULL;
    }
    acl_array_add(set->paths, apr_pstrdup(set->pool, path));
    acl_array_add(set->paths, acl_path_unnamed_child(path, set->pool));
    return set->paths->nelts > MOST_PATHS ? acl_error(
               set->pool, ACL_ERR_LIMIT,
               "this concerns more than %d resources, so it takes an admin",
               MOST_PATHS / 2)
                                          : NULL;
}

static acl_error_t *add_example(acl_path_set_t *set, const char *pattern)
{
    const apr_array_header_t *subjects = set->actor->subjects;

    for (int i = 0; acl_pattern_has_placeholder(pattern) && i < subjects->nelts;
         i++) {
        const acl_subject_t *subject = acl_array_at(subjects, i);

        if (acl_subject_is_named(subject->key)) {
            ACL_TRY(add_pair(
                set, acl_pattern_example(pattern, strchr(subject->key, ':') + 1,
                                         set->pool)));
        }
    }
    return add_pair(set, acl_pattern_example(pattern, NULL, set->pool));
}

/* Adds PATH, and an example of what each pattern matches below it. */
static acl_error_t *add_path(acl_path_set_t *set, const char *path)
{
    const acl_rules_t *rules = set->actor->rules;
    apr_array_header_t *patterns;
    acl_resource_t *resource;
    acl_graph_t *graph;

    ACL_TRY(add_pair(set, path));
    if (rules->patterns->nelts == 0) {
        return NULL;
    }
    graph = acl_graph_make(set->actor->view, rules, set->pool);
    ACL_TRY(acl_graph_resource(&resource, graph, path));
    patterns = acl_patterns_below(graph, resource);
    /* The nearest match of "**" may be a path that other statements name. */
    ACL_TRY(acl_graph_resource(&resource, graph,
                               acl_path_unnamed_child(path, set->pool)));
    apr_array_cat(patterns, acl_patterns_below(graph, resource));
    for (int i = 0; i < patterns->nelts; i++) {
        ACL_TRY(add_example(set, acl_array_at(patterns, i)));
    }
    return NULL;
}

static acl_error_t *add_tree(acl_path_set_t *set, const char *top)
{
    apr_array_header_t *paths;

    if (!acl_set_add(set->seen, apr_pstrcat(set->pool, "tree ", top, NULL))) {
        return NULL;
    }
    ACL_TRY(add_path(set, top));
    ACL_TRY(acl_store_paths(&paths, set->view, top, NULL, NULL, MOST_PATHS,
                            set->pool));
    for (int i = 0; i < paths->nelts; i++) {
        ACL_TRY(add_path(set, acl_array_at(paths, i)));
    }
    return NULL;
}

static int has_ancestor(apr_hash_t *paths, const char *path, apr_pool_t *pool)
{
    while (path && !acl_set_has(paths, path)) {
        path = acl_path_parent(path, pool);
    }
    return path != NULL;
}

/* Extends TOPS by each resource outside their trees that is part of one. */
static acl_error_t *follow_links(apr_array_header_t *tops,
                                 const acl_path_set_t *set)
{
    apr_hash_t *known = apr_hash_make(set->pool);

    for (int i = 0; i < tops->nelts; i++) {
        acl_set_add(known, acl_array_at(tops, i));
    }
    for (int i = 0; i < tops->nelts && !acl_set_has(known, "/"); i++) {
        const char *top = acl_array_at(tops, i);
        const acl_query_t queries[] = {
            {.kind = ACL_KIND_LINK, .other = top},
            {.kind = ACL_KIND_LINK,
             .other_prefix = apr_pstrcat(set->pool, top, "/", NULL)}};

        for (int j = 0; j < ACL_COUNT(queries); j++) {
            apr_array_header_t *links;

            ACL_TRY(acl_store_find(&links, set->view, &queries[j], set->pool));
            for (int k = 0; k < links->nelts; k++) {
                const acl_statement_t *link = acl_array_at(links, k);
                const char *part = acl_pattern_base(link->about, set->pool);

                if (!has_ancestor(known, part, set->pool)) {
                    acl_set_add(known, part);
                    acl_array_add(tops, part);
                }
            }
        }
    }
    return NULL;
}

static acl_error_t *trees_from(apr_array_header_t **tops,
                               const acl_path_set_t *set, const char *top)
{
    *tops = acl_array_make(set->pool);
    acl_array_add(*tops, top);
    return follow_links(*tops, set);
}

/* A deny to anyone or to a network binds other people as it does the actor. It
 * matters only if it forbids sharing and nothing else. */
static acl_error_t *find_denies(acl_path_set_t *set, const char *subject)
{
    const acl_query_t query = {
        .kind = ACL_KIND_DENY,
        .other = subject,
        .role = acl_subject_is_named(subject)
                        || strcmp(subject, ACL_AUTHENTICATED) == 0
                    ? NULL
                    : "share"};
    apr_array_header_t *denies;

    ACL_TRY(acl_store_find(&denies, set->view, &query, set->pool));
    for (int i = 0; i < denies->nelts; i++) {
        const acl_statement_t *deny = acl_array_at(denies, i);

        set->has_denies = 1;
        if (!acl_is_pattern(deny->about)) {
            acl_array_add(set->denied, deny->about);
        }
    }
    return NULL;
}

acl_error_t *acl_path_set_make(acl_path_set_t **set, acl_view_t *view,
                               const acl_evaluator_t *actor, apr_pool_t *pool)
{
    *set = apr_palloc(pool, sizeof(**set));
    **set = (acl_path_set_t){.paths = acl_array_make(pool),
                             .view = view,
                             .actor = actor,
                             .seen = apr_hash_make(pool),
                             .denied = acl_array_make(pool),
                             .pool = pool};
    for (int i = 0; i < actor->subjects->nelts; i++) {
        const acl_subject_t *subject = acl_array_at(actor->subjects, i);

        ACL_TRY(find_denies(*set, subject->key));
    }
    return follow_links((*set)->denied, *set);
}

acl_error_t *acl_path_set_add(acl_path_set_t *set, const char *top)
{
    apr_array_header_t *tops;

    if (acl_is_pattern(top)) {
        ACL_TRY(add_example(set, top));
        top = acl_pattern_base(top, set->pool);
    }
    if (!acl_set_add(set->seen, apr_pstrcat(set->pool, "top ", top, NULL))) {
        return NULL;
    }
    ACL_TRY(add_path(set, top));
    if (!set->has_denies) {
        return NULL;
    }
    ACL_TRY(trees_from(&tops, set, top));
    for (int i = 0; i < tops->nelts; i++) {
        const char *changed = acl_array_at(tops, i);

        if (set->actor->rules->patterns->nelts) {
            ACL_TRY(add_path(set, changed));
        }
        for (int j = 0; j < set->denied->nelts; j++) {
            const char *denied = acl_array_at(set->denied, j);

            if (acl_path_within(denied, changed)) {
                ACL_TRY(add_tree(set, denied));
            }
            else if (acl_path_within(changed, denied)) {
                ACL_TRY(add_tree(set, changed));
            }
        }
    }
    return NULL;
}

acl_error_t *acl_path_set_add_descendants(acl_path_set_t *set, const char *top)
{
    apr_array_header_t *tops;

    ACL_TRY(trees_from(&tops, set, top));
    for (int i = 0; i < tops->nelts; i++) {
        ACL_TRY(add_tree(set, acl_array_at(tops, i)));
        for (const char *above = acl_array_at(tops, i); above && !set->excluded;
             above = acl_path_parent(above, set->pool)) {
            ACL_TRY(add_pair(set, above));
        }
    }
    return NULL;
}

acl_error_t *acl_path_set_add_parts(acl_path_set_t *set, const char *top)
{
    apr_array_header_t *tops;

    ACL_TRY(trees_from(&tops, set, top));
    for (int i = 1; i < tops->nelts; i++) {
        ACL_TRY(acl_path_set_add(set, acl_array_at(tops, i)));
    }
    return NULL;
}

acl_error_t *acl_path_set_add_grants(acl_path_set_t *set, const char *subject,
                                     const char *role)
{
    const acl_query_t query = {
        .kind = ACL_KIND_GRANT, .other = subject, .role = role};
    apr_array_header_t *grants;

    ACL_TRY(acl_store_find(&grants, set->view, &query, set->pool));
    for (int i = 0; i < grants->nelts; i++) {
        const acl_statement_t *grant = acl_array_at(grants, i);

        if (!acl_grant_has_ended(grant, set->actor->caller.now)) {
            ACL_TRY(acl_path_set_add(set, grant->about));
        }
    }
    return NULL;
}
