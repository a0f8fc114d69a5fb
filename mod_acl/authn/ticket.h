/* Tickets: how an application proves who its current visitor is.
 *
 * The application never sees a session cookie. The gate hands it a sealed
 * ticket with each request instead. The ticket and the application's own token
 * work only together.
 */
#ifndef ACL_AUTHN_TICKET_H
#define ACL_AUTHN_TICKET_H

#include "authn/identify.h"

enum { ACL_TICKET_SECONDS = 900 };

struct acl_db_t;

/* Gives the store a key for tickets if it has none, within the write
 * transaction DB on the state part. */
acl_error_t *acl_ticket_provide_key(struct acl_db_t *db, apr_pool_t *pool);

/* A ticket for IDENTITY, who may be a visitor or another module's user. NULL
 * while the store has never had an application. It writes nothing, but costs
 * a few microseconds: make one only for requests that go to an application. */
acl_error_t *acl_ticket_issue(const char **ticket,
                              const acl_authn_request_t *authn,
                              const acl_identity_t *identity, apr_pool_t *pool);

/* Gives IDENTITY, whose proof is ACL_AUTHN_APPLICATION, the caller that TICKET
 * was issued for, confined to the application's subtree. ACL_ERR_CREDENTIALS
 * if the ticket is forged or old, or its session or token has ended. */
acl_error_t *acl_ticket_redeem(acl_identity_t *identity,
                               const acl_authn_request_t *authn,
                               const char *ticket, apr_pool_t *pool);

#endif
