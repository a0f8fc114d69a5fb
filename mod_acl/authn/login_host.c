#include "authn/login_host.h"

#include <apr_strings.h>

#include "credential/credential.h"
#include "credential/secret.h"

enum { CODE_SECONDS = 60, RANDOM_GROUPS = 6 };

/* The value of the browser's random cookie, or NULL. */
static const char *browser_secret(const acl_authn_request_t *authn,
                                  apr_pool_t *pool)
{
    const apr_array_header_t *values =
        acl_cookie_values(authn, ACL_COOKIE_LOGIN, pool);
    const char *value = values->nelts ? acl_array_at(values, 0) : "";

    return *value ? value : NULL;
}

/* A cookie that is there already is kept, since another tab may be waiting to
 * come back with it. */
const char *acl_login_host_state(const char **cookie,
                                 const acl_authn_request_t *authn,
                                 apr_pool_t *pool)
{
    const char *secret = browser_secret(authn, pool);

    if (!secret) {
        secret = acl_secret_readable(RANDOM_GROUPS, pool);
    }
    *cookie = acl_cookie_header(authn, ACL_COOKIE_LOGIN, secret, pool);
    return acl_secret_digest(secret, ACL_DIGEST_SIZE, pool);
}

acl_error_t *acl_login_host_code(const char **code,
                                 const acl_authn_request_t *authn,
                                 const char *origin, const char *state,
                                 apr_pool_t *pool)
{
    acl_credential_t *made =
        acl_credential_make(code, ACL_CREDENTIAL_HOST_CODE, authn->now, pool);
    acl_credential_lookup_t found;

    if (strlen(state) != ACL_DIGEST_SIZE
        || state[strspn(state, "0123456789abcdef")]) {
        return acl_error(pool, ACL_ERR_INVALID,
                         "that took too long; please start again");
    }
    ACL_TRY(acl_session_find(&found, authn, pool));
    if (!found.known) {
        return acl_error(pool, ACL_ERR_FORBIDDEN,
                         "this needs a session from the login page");
    }
    made->target = found.known->credential.id;
    made->path = origin;
    made->stamp = state;
    made->expires = authn->now + CODE_SECONDS;
    return acl_credential_keep(authn, made, pool);
}

/* A code is used up even if it is refused, so one that strays is worthless. */
static acl_error_t *redeem(const char **session_id,
                           const acl_authn_request_t *authn, const char *origin,
                           const char *code, apr_pool_t *pool)
{
    const char *secret = browser_secret(authn, pool);
    const acl_cached_credential_t *known;
    int was_unused = 0;

    ACL_TRY(acl_lookup_stored(&known, authn, ACL_CREDENTIAL_HOST_CODE, code,
                              strlen(code), pool));
    if (known) {
        ACL_TRY(acl_credential_use_up(&was_unused, authn, known->credential.id,
                                      pool));
    }
    if (!was_unused || !secret || strcmp(known->credential.path, origin) != 0) {
        return acl_error(pool, ACL_ERR_NOT_FOUND,
                         "that took too long; please start again");
    }
    if (!acl_secret_equals(acl_secret_digest(secret, ACL_DIGEST_SIZE, pool),
                           known->credential.stamp)) {
        return acl_error(pool, ACL_ERR_CONFLICT,
                         "that took too long; please start again");
    }
    *session_id = known->credential.target;
    return NULL;
}

acl_error_t *acl_login_host_accept(const char **cookie,
                                   const acl_authn_request_t *authn,
                                   const char *origin, const char *code,
                                   apr_pool_t *pool)
{
    const char *secret;
    acl_credential_t *made = acl_credential_make(
        &secret, ACL_CREDENTIAL_HOST_COOKIE, authn->now, pool);
    acl_credential_lookup_t found;

    ACL_TRY(redeem(&made->target, authn, origin, code, pool));
    ACL_TRY(acl_lookup_id(&found, authn, made->target, pool));
    if (!found.known) {
        return acl_error(pool, ACL_ERR_CREDENTIALS,
                         "that took too long; please start again");
    }
    made->expires = found.known->credential.expires;
    *cookie = acl_session_cookie(authn, &found.known->credential, secret, pool);
    return acl_credential_keep(authn, made, pool);
}
