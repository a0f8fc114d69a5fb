/* What the statements about patterns say of one resource. */
#ifndef ACL_ENGINE_PATTERN_RESOURCE_H
#define ACL_ENGINE_PATTERN_RESOURCE_H

#include "engine/resource_graph.h"

/* The options that hold for RESOURCE itself, before it inherits any. */
typedef struct acl_own_options_t {
    const char *type;
    const char *status;
    const acl_statement_t *inherit; /* the statement that sets it, or NULL */
    const acl_record_t *links;      /* holds the LINK statements, or NULL */
} acl_own_options_t;

/* Fills in the options that are still unset in OWN from the patterns of MATCH.
 * Between patterns, inherit=no wins and links add up. For a type or a status,
 * the pattern with the most literal characters wins, and then the first in
 * byte order. */
void acl_pattern_fill_options(acl_own_options_t *own,
                              const acl_pattern_match_t *match,
                              apr_pool_t *pool);

/* Matches RESOURCE against the patterns of grants. {user} and {group} stand for
 * the keys of SUBJECTS or, if that is NULL, for any name. The result is kept in
 * RESOURCE, so SUBJECTS must not change while GRAPH is in use. */
const acl_pattern_match_t *acl_pattern_match_grants(acl_graph_t *graph,
                                                    acl_resource_t *resource,
                                                    apr_hash_t *subjects);

/* The statements of KIND about the patterns that match RESOURCE itself. Grants
 * with a placeholder are included if they match for any name. */
apr_array_header_t *acl_pattern_statements(acl_graph_t *graph,
                                           acl_resource_t *resource,
                                           acl_kind_t kind);

/* The users and groups (subjects) for whom the placeholders of GRANT's pattern
 * match RESOURCE. A pattern that needs two different names yields none. */
apr_array_header_t *acl_pattern_named_subjects(acl_graph_t *graph,
                                               acl_resource_t *resource,
                                               const acl_statement_t *grant);

/* Whether any pattern could match a path below RESOURCE. If not, all its
 * unregistered descendants get the answers of acl_path_unnamed_child(). */
int acl_patterns_reach_below(acl_graph_t *graph, acl_resource_t *resource);

/* What each pattern could match below RESOURCE, as sorted patterns that start
 * with its path. acl_pattern_example() makes a path to decide on from each. */
apr_array_header_t *acl_patterns_below(acl_graph_t *graph,
                                       acl_resource_t *resource);

#endif
