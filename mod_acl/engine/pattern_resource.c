#include "engine/pattern_resource.h"

#include <apr_strings.h>

#include "util/name.h"
#include "util/pattern.h"

/* Options */

static int by_precedence(const void *left_item, const void *right_item)
{
    const acl_pattern_t *left = *(const acl_pattern_t *const *)left_item;
    const acl_pattern_t *right = *(const acl_pattern_t *const *)right_item;
    int order = right->literal_length - left->literal_length;

    return order ? order : strcmp(left->text, right->text);
}

static void take_options(acl_own_options_t *own, const acl_statement_t *from)
{
    own->type = own->type ? own->type : from->type;
    own->status = own->status ? own->status : from->status;
    if (from->inherit == ACL_NO
        && (!own->inherit || acl_is_pattern(own->inherit->about))) {
        own->inherit = from;
    }
}

void acl_pattern_fill_options(acl_own_options_t *own,
                              const acl_pattern_match_t *match,
                              apr_pool_t *pool)
{
    apr_array_header_t *patterns;
    apr_array_header_t *links;

    if (!match || match->patterns->nelts == 0) {
        return;
    }
    patterns = apr_array_copy(pool, match->patterns);
    links = apr_array_make(pool, 0, sizeof(acl_statement_t));
    qsort(patterns->elts, (apr_size_t)patterns->nelts, sizeof(void *),
          by_precedence);
    for (int i = 0; i < patterns->nelts; i++) {
        const acl_pattern_t *pattern = acl_array_at(patterns, i);

        for (int j = 0; j < pattern->options->nelts; j++) {
            const acl_statement_t *option = acl_array_at(pattern->options, j);

            if (option->kind == ACL_KIND_LINK) {
                APR_ARRAY_PUSH(links, acl_statement_t) = *option;
            }
            else {
                take_options(own, option);
            }
        }
    }
    if (!own->links && links->nelts > 0) {
        const acl_record_t record = {
            .statements = &APR_ARRAY_IDX(links, 0, acl_statement_t),
            .count = links->nelts};

        own->links = apr_pmemdup(pool, &record, sizeof(record));
    }
}

/* Grants */

static acl_wildcard_t wildcard_at(const acl_resource_t *resource)
{
    if (!resource->closed_by) {
        return ACL_WILDCARD_PASSES;
    }
    return acl_is_pattern(resource->closed_by->about) ? ACL_WILDCARD_ENDS
                                                      : ACL_WILDCARD_FAILS;
}

/* Recurses up the path, so ACL_MAX_DEPTH times at most. */
const acl_pattern_match_t *acl_pattern_match_grants(acl_graph_t *graph,
                                                    acl_resource_t *resource,
                                                    apr_hash_t *subjects)
{
    const acl_pattern_index_t *index = graph->rules->grant_patterns;
    const void *key = subjects ? (const void *)subjects : graph;

    if (!index || resource->grant_match_key == key) {
        return resource->grant_match;
    }
    if (resource->above) {
        const acl_pattern_segment_t segment = {strrchr(resource->path, '/') + 1,
                                               wildcard_at(resource), subjects};

        resource->grant_match = acl_pattern_match_child(
            acl_pattern_match_grants(graph, resource->above, subjects),
            &segment, graph->pool);
    }
    else {
        resource->grant_match = acl_pattern_match_root(index, graph->pool);
    }
    resource->grant_match_key = key;
    return resource->grant_match;
}

apr_array_header_t *acl_pattern_statements(acl_graph_t *graph,
                                           acl_resource_t *resource,
                                           acl_kind_t kind)
{
    const acl_pattern_match_t *match =
        kind == ACL_KIND_GRANT ? acl_pattern_match_grants(graph, resource, NULL)
                               : resource->match;
    apr_array_header_t *statements = acl_array_make(graph->pool);

    for (int i = 0; match && i < match->patterns->nelts; i++) {
        const acl_pattern_t *pattern = acl_array_at(match->patterns, i);

        for (int j = 0; j < pattern->statements->nelts; j++) {
            const acl_statement_t *one = acl_array_at(pattern->statements, j);

            if (one->kind == kind) {
                acl_array_add(statements, one);
            }
        }
    }
    return statements;
}

static int matches_for(acl_graph_t *graph, acl_resource_t *resource,
                       const char *text, const char *subject)
{
    apr_hash_t *subjects = apr_hash_make(graph->pool);

    apr_hash_set(subjects, subject, APR_HASH_KEY_STRING, subject);
    return acl_pattern_match_has(
        acl_pattern_match_grants(graph, resource, subjects), text);
}

apr_array_header_t *acl_pattern_named_subjects(acl_graph_t *graph,
                                               acl_resource_t *resource,
                                               const acl_statement_t *grant)
{
    const char *prefix = strstr(grant->about, ACL_PATTERN_USER)
                             ? ACL_USER_PREFIX
                             : ACL_GROUP_PREFIX;
    apr_array_header_t *subjects = acl_array_make(graph->pool);

    for (const acl_resource_t *at = resource;
         at->above && acl_pattern_has_placeholder(grant->about);
         at = at->above) {
        const char *name = strrchr(at->path, '/') + 1;
        const char *subject = acl_subject_make(prefix, name, graph->pool);

        if (!acl_subject_parse(&subject, subject, graph->pool)
            && matches_for(graph, resource, grant->about, subject)) {
            acl_array_add(subjects, subject);
        }
    }
    acl_strings_sort(subjects);
    return subjects;
}

/* Below a resource */

int acl_patterns_reach_below(acl_graph_t *graph, acl_resource_t *resource)
{
    return acl_pattern_match_goes_on(resource->match)
           || acl_pattern_match_goes_on(
               acl_pattern_match_grants(graph, resource, NULL));
}

apr_array_header_t *acl_patterns_below(acl_graph_t *graph,
                                       acl_resource_t *resource)
{
    apr_array_header_t *patterns = acl_array_make(graph->pool);

    acl_pattern_match_remainders(patterns, resource->match, resource->path);
    acl_pattern_match_remainders(
        patterns, acl_pattern_match_grants(graph, resource, NULL),
        resource->path);
    acl_strings_sort(patterns);
    return patterns;
}
