/* Makes, lists and ends sessions, tokens, share links and invitations.
 *
 * Each is a secret of 256 random bits behind a prefix that tells its kind. The
 * secret is shown once, and only its digest is stored. Here an actor is only a
 * name for the history, except in acl_share_link_create(). To act on someone's
 * behalf, use manage/edit/credential.h, which checks their rights.
 */
#ifndef ACL_CREDENTIAL_CREDENTIAL_H
#define ACL_CREDENTIAL_CREDENTIAL_H

#include "engine/actor.h"
#include "store/state/credentials.h"
#include "store/store.h"

/* Below the module's prefix, and followed by the secret. */
#define ACL_LINK_URL "/link?key="
#define ACL_INVITATION_URL "/invitation?key="

/* What a new credential is to be. Fields that its kind lacks are ignored. */
typedef struct acl_credential_params_t {
    const char *user;  /* token, invitation */
    const char *label; /* token and application; optional for a link */
    const char *path;  /* canonical; NULL for "/" */
    const apr_array_header_t *actions; /* token: NULL for all */
    int mfa; /* token: counts as a second factor while the user keeps theirs */
    const char *target; /* link: a URL on the site; NULL for PATH's own */
    /* 0 for 90 days (token), 5 years (application), 30 days (link), 3 days
     * (invitation) or 1 hour (invitation to an account with a password). */
    acl_time_t expires;
    /* invitation: the manager on whose rights it depends, or NULL for none */
    const acl_caller_t *maker;
    /* invitation: the address to which it is mailed, or NULL if it is handed
     * over. The credential keeps it as its `target`. */
    const char *email;
} acl_credential_params_t;

typedef struct acl_issued_t {
    const char *secret;
    const acl_credential_t *credential;
} acl_issued_t;

acl_error_t *acl_token_create(acl_issued_t *issued, acl_store_t *store,
                              const acl_actor_t *actor,
                              const acl_credential_params_t *params,
                              apr_pool_t *pool);

/* Lets an application act for its visitors within PATH: authn/ticket.h. */
acl_error_t *acl_application_create(acl_issued_t *issued, acl_store_t *store,
                                    const acl_actor_t *actor,
                                    const acl_credential_params_t *params,
                                    apr_pool_t *pool);

/* ACTOR's caller is the maker, and needs `view` and `share` on PATH. */
acl_error_t *acl_share_link_create(acl_issued_t *issued, acl_store_t *store,
                                   const acl_actor_t *actor,
                                   const acl_credential_params_t *params,
                                   apr_pool_t *pool);

/* An invitation or a reset. Ends any earlier one for the same account. */
acl_error_t *acl_invitation_create(acl_issued_t *issued, acl_store_t *store,
                                   const acl_actor_t *actor,
                                   const acl_credential_params_t *params,
                                   apr_pool_t *pool);

/* One page of the credentials (acl_credential_t *) that match QUERY. */
acl_error_t *acl_credentials_list(apr_array_header_t **credentials,
                                  acl_store_t *store,
                                  const acl_credential_query_t *query,
                                  apr_pool_t *pool);

/* Ends all that match QUERY, in every process. COUNT may be NULL. */
acl_error_t *acl_credentials_end(int *count, acl_store_t *store,
                                 const acl_actor_t *actor,
                                 const acl_credential_query_t *query,
                                 apr_pool_t *pool);

/* Deletes the credentials of USER, or of everyone if that is NULL, that the
 * current policy has made useless, so that no later policy revives them. A
 * commit does this itself; call it on both sides of a restore. */
acl_error_t *acl_credentials_prune(acl_store_t *store, const char *user,
                                   apr_pool_t *pool);

/* Finds the events (acl_credential_event_t *) that match QUERY. */
acl_error_t *acl_credentials_history(apr_array_header_t **events,
                                     acl_store_t *store,
                                     const acl_event_query_t *query,
                                     apr_pool_t *pool);

/* A credential of KIND for a new secret, not stored, with "" for the rest. */
acl_credential_t *acl_credential_make(const char **secret,
                                      acl_credential_kind_t kind,
                                      acl_time_t now, apr_pool_t *pool);

/* Whether CREDENTIAL has neither expired nor idled out at NOW. */
int acl_credential_is_live(const acl_credential_t *credential, acl_time_t now);

/* Whether URL is a path, and so cannot lead a browser off the site. */
int acl_url_is_local(const char *url);

/* "session", "token", "application", "link", "invitation" or "login". */
const char *acl_credential_kind_name(acl_credential_kind_t kind);

#endif
