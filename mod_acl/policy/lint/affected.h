/* The registered paths whose decisions a change of statements can alter. */
#ifndef ACL_POLICY_LINT_AFFECTED_H
#define ACL_POLICY_LINT_AFFECTED_H

#include "engine/view.h"

/* Gives the PATHS, sorted, that depend on what is stated about the CHANGED
 * ones: those below them, those that link there, and the folders above, for
 * child(). It stops once it has more than MOST. */
acl_error_t *acl_paths_affected(apr_array_header_t **paths, acl_view_t *view,
                                const apr_array_header_t *changed, int most,
                                apr_pool_t *pool);

#endif
