/* Deciding about everything below a resource. */
#ifndef ACL_ENGINE_DESCENDANTS_H
#define ACL_ENGINE_DESCENDANTS_H

#include "engine/decide.h"

/* Finds a path below PATH on which EVALUATOR's caller may not do ACTION, and
 * leaves NULL in *REFUSED if there is none. It tries every registered or listed
 * resource. Unless ONLY_LISTED is set, it also tries an unnamed child of each,
 * and an example of each pattern that could match there. */
acl_error_t *acl_find_refused_descendant(const char **refused,
                                         acl_evaluator_t *evaluator,
                                         const char *action, const char *path,
                                         int only_listed, apr_pool_t *pool);

#endif
