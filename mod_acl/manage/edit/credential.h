/* Who may make, see and end sessions, tokens, share links and invitations.
 *
 * The API and aclctl both come through here. People look after their own
 * credentials, managers after those of the accounts that they manage, and
 * admins after all. A share link is also the business of everyone who may share
 * its resource. These functions take a view of their own, so the caller must
 * not hold a pinned one.
 */
#ifndef ACL_MANAGE_EDIT_CREDENTIAL_H
#define ACL_MANAGE_EDIT_CREDENTIAL_H

#include "credential/credential.h"

/* Makes a credential of KIND: a token, an application's token, a share link or
 * an invitation. */
acl_error_t *acl_credential_issue(acl_issued_t *issued, acl_store_t *store,
                                  const acl_actor_t *actor,
                                  acl_credential_kind_t kind,
                                  const acl_credential_params_t *params,
                                  apr_pool_t *pool);

/* Finds one page of the credentials (acl_credential_t *) that match QUERY. A
 * person who asks for share links without naming a path gets their own. */
acl_error_t *acl_credentials_find(apr_array_header_t **credentials,
                                  acl_store_t *store, const acl_actor_t *actor,
                                  const acl_credential_query_t *query,
                                  apr_pool_t *pool);

/* Ends the credentials of QUERY's kind that have its id or its user, or all of
 * them if it has neither. An application's token counts as a token. */
acl_error_t *acl_credentials_revoke(int *count, acl_store_t *store,
                                    const acl_actor_t *actor,
                                    const acl_credential_query_t *query,
                                    apr_pool_t *pool);

/* Finds the events (acl_credential_event_t *) that match QUERY. Only admins see
 * those of an earlier account of the same name. */
acl_error_t *acl_credential_events_find(apr_array_header_t **events,
                                        acl_store_t *store,
                                        const acl_actor_t *actor,
                                        const acl_event_query_t *query,
                                        apr_pool_t *pool);

/* ACL_ERR_FORBIDDEN unless a link that sets USER's password may be mailed to
 * EMAIL. That must be the account's address in the store, and whoever chose it
 * may be the one who reads the mail. So it must come from a source, the
 * operator, the account's holder, or someone who may still manage the account.
 * This pins VIEW. */
acl_error_t *acl_invitation_check_email(acl_view_t *view, const char *user,
                                        const char *email, apr_pool_t *pool);

/* ACL_ERR_NOT_FOUND unless whoever made INVITATION could make it again, and
 * mail it again if it was mailed, under the policy that VIEW shows. This pins
 * VIEW. */
acl_error_t *acl_invitation_check_maker(acl_view_t *view,
                                        const acl_credential_t *invitation,
                                        apr_pool_t *pool);

#endif
