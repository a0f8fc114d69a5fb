/* Who may see and end which sessions, tokens and links. */
#ifndef ACL_MANAGE_CUSTODY_H
#define ACL_MANAGE_CUSTODY_H

#include <jansson.h>

#include "manage/authority.h"
#include "store/credentials.h"

/* Succeeds for the user USER and for those who manage that account. No USER
 * stands for everyone and for applications, which is for admins. */
acl_error_t *acl_custody_require(const acl_authority_t *authority,
                                 const char *user, apr_pool_t *pool);

/* The same for one CREDENTIAL; a link is also in the custody of those who may
 * share its resource. To anyone else it is as unknown as a NULL one. */
acl_error_t *acl_custody_require_of(const acl_authority_t *authority,
                                    const acl_credential_t *credential,
                                    apr_pool_t *pool);

/* acl_credential_t: {id, kind, user, name, agent, path, actions, target, mfa,
 * address, created, used, until}, as the forms of manage/json.h */
json_t *acl_json_credential(const void *item, apr_pool_t *pool);

#endif
