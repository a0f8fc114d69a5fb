/* Remembers the groups that another module reports for a user, so that denies
 * to them also bind the user's tokens and share links. Both functions answer
 * from a cache while nothing changes, and may release the request's view. */
#ifndef ACL_AUTHN_DIRECTORY_GROUPS_H
#define ACL_AUTHN_DIRECTORY_GROUPS_H

#include "authn/request.h"
#include "engine/evaluator.h"
#include "store/state/credentials.h"

/* Records that SOURCE has just reported GROUPS (strings) for USER. */
acl_error_t *acl_directory_groups_note(const acl_authn_request_t *authn,
                                       const char *user, const char *source,
                                       const apr_array_header_t *groups,
                                       apr_pool_t *pool);

/* Lets CALLER use CREDENTIAL, a token or a share link, within the limits of the
 * groups that were last reported for its maker. A token's user and scope are
 * left for the caller of this function to set. */
acl_error_t *acl_directory_groups_bind(acl_caller_t *caller,
                                       const acl_authn_request_t *authn,
                                       const acl_credential_t *credential,
                                       apr_pool_t *pool);

#endif
