/* Everything that a caller may do on one resource. */
#ifndef ACL_ENGINE_ALLOWED_ACTIONS_H
#define ACL_ENGINE_ALLOWED_ACTIONS_H

#include "engine/evaluator.h"

/* Sets *ACTIONS to the sorted names of the actions that acl_decide() allows on
 * PATH. It tries each right of any role, and each action of any `allow` rule.
 */
acl_error_t *acl_allowed_actions(apr_array_header_t **actions,
                                 acl_evaluator_t *evaluator, const char *path,
                                 apr_pool_t *pool);

#endif
