/* Works out what an operation on a tree must change in the policy, without
 * writing anything. For the files of manage/dav/ only. */
#ifndef ACL_MANAGE_DAV_PLAN_H
#define ACL_MANAGE_DAV_PLAN_H

#include "manage/dav/operation.h"

/* Adds AFTER or retires BEFORE. Once written, a closed grant has both. */
typedef struct acl_tree_edit_t {
    const acl_statement_t *before;
    acl_statement_t *after;
} acl_tree_edit_t;

typedef struct acl_tree_plan_t {
    acl_evaluator_t *evaluator;
    const acl_dav_op_t *op;
    apr_array_header_t *edits;   /* acl_tree_edit_t * */
    apr_array_header_t *vacated; /* paths of trees whose share links end */
    struct apr_hash_t *added;    /* what EDITS add, so that each comes once */
    apr_pool_t *pool;
} acl_tree_plan_t;

/* Judges OP and plans it. EVALUATOR's view must be pinned. */
acl_error_t *acl_tree_plan(acl_tree_plan_t **plan, acl_evaluator_t *evaluator,
                           const acl_dav_op_t *op, apr_pool_t *pool);

/* ACL_ERR_FORBIDDEN unless EVALUATOR's caller may do ACTION on PATH. */
acl_error_t *acl_tree_require(acl_evaluator_t *evaluator, const char *action,
                              const char *path, apr_pool_t *pool);

/* What the moved resource needs at its new place, so that nobody gains by the
 * change of parents: STATEMENTS (acl_statement_t *) to be restated there.
 * PATTERN_GRANTS are those that will newly match it or its members. */
acl_error_t *
acl_dav_preserve_inherited(apr_array_header_t **statements,
                           acl_evaluator_t *evaluator, const acl_dav_op_t *op,
                           const apr_array_header_t *pattern_grants,
                           apr_pool_t *pool);

#endif
