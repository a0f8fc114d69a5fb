/* Writing the credentials' history. */
#ifndef ACL_ACCOUNT_HISTORY_H
#define ACL_ACCOUNT_HISTORY_H

#include "account/state.h"
#include "manage/change.h"
#include "store/credentials.h"

/* Records in the write transaction DB that ACTOR did WHAT about USER. */
acl_error_t *acl_history_add(acl_db_t *db, const acl_actor_t *actor,
                             const char *user, const char *what,
                             apr_pool_t *pool);

/* The same for doing VERB ("made", "ended") to CREDENTIAL. */
acl_error_t *acl_history_add_credential(acl_db_t *db, const acl_actor_t *actor,
                                        const char *verb,
                                        const acl_credential_t *credential,
                                        apr_pool_t *pool);

/* ACTOR's address in print; "-" for the operator. */
const char *acl_history_address(const acl_actor_t *actor, apr_pool_t *pool);

#endif
