/* Explains a decision in plain words. */
#ifndef ACL_ENGINE_EXPLAIN_H
#define ACL_ENGINE_EXPLAIN_H

#include "engine/decide.h"

/* The sentences that explain the DECISION which acl_decide() gave EVALUATOR for
 * ACTION on PATH. The first states the outcome. A sentence that starts with
 * blanks is a detail of the one before. They name grants, groups and files, so
 * are for people who may see all of the policy. */
apr_array_header_t *acl_explain(const acl_decision_t *decision,
                                const acl_evaluator_t *evaluator,
                                const char *action, const char *path,
                                apr_pool_t *pool);

#endif
