/* Who may see and end which sessions, tokens and links. */
#ifndef ACL_MANAGE_RIGHTS_CREDENTIAL_RIGHTS_H
#define ACL_MANAGE_RIGHTS_CREDENTIAL_RIGHTS_H

#include "manage/rights/admin_context.h"
#include "store/state/credentials.h"

/* Succeeds for the user USER and for those who manage that account. No USER
 * stands for everyone and for applications, which is for admins. */
acl_error_t *acl_credentials_require_access(const acl_admin_ctx_t *admin,
                                            const char *user, apr_pool_t *pool);

/* The same for one CREDENTIAL; a link is also in the custody of those who may
 * share its resource. To anyone else it is as unknown as a NULL one. */
acl_error_t *acl_credential_require_access(const acl_admin_ctx_t *admin,
                                           const acl_credential_t *credential,
                                           apr_pool_t *pool);

#endif
