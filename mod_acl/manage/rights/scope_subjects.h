/* The users and groups with a grant in a local manager's perimeter, found from
 * the perimeter's side: quicker than asking about each one on a large site. */
#ifndef ACL_MANAGE_RIGHTS_SCOPE_SUBJECTS_H
#define ACL_MANAGE_RIGHTS_SCOPE_SUBJECTS_H

#include "manage/rights/admin_context.h"

typedef struct acl_scope_subjects_t acl_scope_subjects_t;

/* For a named actor. Takes time in proportion to their perimeter. */
acl_error_t *acl_scope_subjects_find(const acl_scope_subjects_t **in_scope,
                                     const acl_admin_ctx_t *admin,
                                     apr_pool_t *pool);

/* Whether SUBJECT is sure to fail acl_subject_is_visible(). */
acl_error_t *acl_scope_subjects_exclude(int *excluded,
                                        const acl_scope_subjects_t *in_scope,
                                        const char *subject, apr_pool_t *pool);

#endif
