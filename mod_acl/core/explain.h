/* A verdict's reason, in plain words. */
#ifndef ACL_CORE_EXPLAIN_H
#define ACL_CORE_EXPLAIN_H

#include "core/decide.h"

/* The sentences that explain the VERDICT which acl_decide() gave JUDGE for
 * ACTION on PATH. The first states the outcome. A sentence that starts with
 * blanks is a detail of the one before. They name grants, groups and files, so
 * are for people who may see all of the policy. */
apr_array_header_t *acl_explain(const acl_verdict_t *verdict,
                                const acl_judge_t *judge, const char *action,
                                const char *path, apr_pool_t *pool);

#endif
