/* The users and groups with a grant in a local manager's perimeter, found from
 * the perimeter's side: quicker than asking about each one on a large site. */
#ifndef ACL_MANAGE_RESIDENTS_H
#define ACL_MANAGE_RESIDENTS_H

#include "manage/authority.h"

typedef struct acl_residents_t acl_residents_t;

/* For a named actor. Takes time in proportion to their perimeter. */
acl_error_t *acl_residents_find(const acl_residents_t **residents,
                                const acl_authority_t *authority,
                                apr_pool_t *pool);

/* Whether SUBJECT is sure to fail acl_party_is_visible(). */
acl_error_t *acl_residents_exclude(int *excluded,
                                   const acl_residents_t *residents,
                                   const char *subject, apr_pool_t *pool);

#endif
