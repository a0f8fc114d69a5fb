/* What patterns mean for an operation on a tree. A pattern can match files that
 * nobody has registered, so these functions read the folders on disk. For the
 * files of manage/dav/ only. */
#ifndef ACL_MANAGE_DAV_PATTERNS_H
#define ACL_MANAGE_DAV_PATTERNS_H

#include "engine/resource_graph.h"
#include "manage/dav/operation.h"

/* Requires ACTION on each member of TREE that a pattern could match. Where the
 * content is not on this disk, it requires ACTION on whatever might be there.
 */
acl_error_t *acl_dav_require_matches(acl_evaluator_t *evaluator,
                                     const char *action, const acl_tree_t *tree,
                                     apr_pool_t *pool);

/* The grants or denies (KIND) whose patterns match RESOURCE itself, rewritten
 * for its path. A grant with a placeholder goes to the user or group that the
 * path names. */
acl_error_t *acl_dav_pattern_statements(apr_array_header_t **statements,
                                        acl_evaluator_t *evaluator,
                                        acl_graph_t *graph,
                                        acl_resource_t *resource,
                                        acl_kind_t kind);

/* How a move changes what patterns say of the content. Both are arrays of
 * statements about paths in the source. */
typedef struct acl_dav_pattern_change_t {
    /* The protection that patterns give only at the source, which must be
     * stated by name at the target. */
    apr_array_header_t *lost;
    apr_array_header_t *gained; /* grants that match only at the target */
} acl_dav_pattern_change_t;

acl_error_t *acl_dav_pattern_change(acl_dav_pattern_change_t *change,
                                    acl_evaluator_t *evaluator,
                                    const acl_dav_op_t *op, apr_pool_t *pool);

#endif
