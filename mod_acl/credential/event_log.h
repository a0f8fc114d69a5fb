/* Records who made and who ended which credential. */
#ifndef ACL_CREDENTIAL_EVENT_LOG_H
#define ACL_CREDENTIAL_EVENT_LOG_H

#include "engine/actor.h"
#include "credential/transaction.h"
#include "store/state/credentials.h"

/* Records in the write transaction DB that ACTOR did WHAT about USER. */
acl_error_t *acl_event_log_add(acl_db_t *db, const acl_actor_t *actor,
                               const char *user, const char *what,
                               apr_pool_t *pool);

/* The same for doing VERB ("made", "ended") to CREDENTIAL. */
acl_error_t *acl_event_log_add_credential(acl_db_t *db,
                                          const acl_actor_t *actor,
                                          const char *verb,
                                          const acl_credential_t *credential,
                                          apr_pool_t *pool);

/* ACTOR's address in print; "-" for the operator. */
const char *acl_event_log_address(const acl_actor_t *actor, apr_pool_t *pool);

#endif
