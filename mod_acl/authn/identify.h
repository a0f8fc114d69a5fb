/* Works out who a request is from, by the credentials in its headers. */
#ifndef ACL_AUTHN_IDENTIFY_H
#define ACL_AUTHN_IDENTIFY_H

#include "authn/request.h"
#include "engine/evaluator.h"

typedef enum {
    ACL_AUTHN_NONE,
    ACL_AUTHN_SESSION,
    ACL_AUTHN_PASSWORD,    /* Basic */
    ACL_AUTHN_TOKEN,       /* as Bearer, or as Basic's password */
    ACL_AUTHN_APPLICATION, /* no user until acl_ticket_redeem() gives one */
    ACL_AUTHN_FOREIGN /* by another module; acl_identify() never gives it */
} acl_authn_method_t;

typedef struct acl_identity_t {
    acl_caller_t caller;
    acl_authn_method_t proof;
    acl_time_t proved; /* when all that the account asks for was given, or 0 */
    const char *id;    /* of the session, token or application, or NULL */
    const char *link_id; /* of the share link in CALLER, or NULL */
    /* The Authorization header was meant for mod_acl, right or wrong. If not,
     * it is the application's own. */
    int used_authorization;
    /* Why that header was turned down, or NULL: ACL_ERR_CREDENTIALS or
     * ACL_ERR_THROTTLED. The identity is then a visitor's. */
    const acl_error_t *refusal;
    int retry_after;     /* seconds, when throttled */
    int factor_deferred; /* the session has yet to show its second factor */
    int session_ended;   /* there is a session cookie, and it is no good */
} acl_identity_t;

/* Works out who AUTHN is from. A token comes first, then a session, then a
 * Basic password; a share link adds to any of them. Bad credentials are no
 * error: only a failing store is. What IDENTITY points to lasts as long as
 * POOL. May release AUTHN's view. */
acl_error_t *acl_identify(acl_identity_t *identity,
                          const acl_authn_request_t *authn, apr_pool_t *pool);

/* Whether IDENTITY may change accounts, roles and credentials without logging
 * in again. A token or an application never may. Another module's user always
 * may, since there is no password to ask for. */
int acl_identity_is_recent(const acl_identity_t *identity,
                           const acl_authn_request_t *authn);

#endif
