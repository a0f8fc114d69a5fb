#include "authn/identify.h"

#include <apr_base64.h>
#include <apr_cstr.h>

#include "authn/basic.h"
#include "authn/session.h"
#include "authn/share_link.h"
#include "credential/secret.h"
#include "authn/directory_groups.h"

/* What an Authorization header holds for us. Each may be NULL. */
typedef struct offer_t {
    const char *user;
    const char *secret; /* a password if there is a user and no kind */
    apr_size_t size;
    acl_credential_kind_t kind;
} offer_t;

/* What follows SCHEME and its blanks in HEADER, or NULL. */
static const char *after_scheme(const char *header, const char *scheme)
{
    apr_size_t size = strlen(scheme);

    if (strncmp(header, scheme, size) != 0
        && apr_cstr_casecmpn(header, scheme, size) != 0) {
        return NULL;
    }
    header += size;
    while (*header == ' ') {
        header++;
    }
    return header;
}

static void read_basic(offer_t *offer, const char *encoded, apr_pool_t *pool)
{
    char *plain = apr_palloc(pool, strlen(encoded) + 1);
    apr_size_t size = (apr_size_t)apr_base64_decode(plain, encoded);
    char *colon = strchr(plain, ':');

    if (colon && strlen(plain) == size) {
        *colon = '\0';
        offer->user = plain;
        offer->secret = colon + 1;
    }
}

static offer_t read_offer(const char *header, apr_pool_t *pool)
{
    const char *basic = after_scheme(header, "Basic ");
    offer_t offer = {0};

    if (basic) {
        read_basic(&offer, basic, pool);
    }
    else {
        offer.secret = after_scheme(header, "Bearer ");
    }
    if (offer.secret) {
        offer.size = strlen(offer.secret);
        offer.kind = acl_secret_kind(offer.secret, offer.size);
    }
    return offer;
}

/* The name that goes with a token as Basic's password is not looked at. */
static acl_error_t *by_token(acl_identity_t *identity,
                             const acl_authn_request_t *authn,
                             const offer_t *offer, apr_pool_t *pool)
{
    const acl_credential_t *token;
    acl_credential_lookup_t found;

    identity->used_authorization = 1;
    ACL_TRY(acl_lookup(&found, authn, offer->kind, offer->secret, offer->size,
                       pool));
    if (!found.known) {
        identity->refusal = acl_error(pool, ACL_ERR_CREDENTIALS,
                                      "the token is wrong, expired or revoked");
        acl_authn_log(authn, ACL_EVENT_LOGIN_FAILED, offer->user,
                      identity->refusal->message);
        return NULL;
    }
    token = &found.known->credential;
    identity->id = token->id;
    identity->caller.scope = &found.known->scope;
    identity->proof = ACL_AUTHN_APPLICATION;
    if (offer->kind == ACL_CREDENTIAL_TOKEN) {
        identity->proof = ACL_AUTHN_TOKEN;
        identity->caller.user = token->user;
        identity->caller.mfa = found.mfa;
        ACL_TRY(
            acl_directory_groups_bind(&identity->caller, authn, token, pool));
    }
    return NULL;
}

static acl_error_t *by_session(acl_identity_t *identity,
                               const acl_authn_request_t *authn,
                               acl_cookie_t cookie, apr_pool_t *pool)
{
    const acl_credential_t *session;
    acl_credential_lookup_t found;

    /* Nearly every request has one cookie, which needs no copying. */
    ACL_TRY(cookie.size ? acl_lookup(&found, authn, ACL_CREDENTIAL_SESSION,
                                     cookie.text, cookie.size, pool)
                        : acl_session_find(&found, authn, pool));
    if (!found.known) {
        identity->session_ended = 1;
        return NULL;
    }
    session = &found.known->credential;
    identity->proof = ACL_AUTHN_SESSION;
    identity->id = session->id;
    identity->proved =
        session->factor_use == ACL_FACTOR_SHOWN ? session->created : 0;
    identity->factor_deferred = session->factor_use == ACL_FACTOR_DEFERRED;
    identity->caller.user = session->user;
    if (*session->withheld_groups) {
        identity->caller.withheld_groups = session->withheld_groups;
    }
    identity->caller.mfa = found.mfa;
    return NULL;
}

static acl_error_t *by_password(acl_identity_t *identity,
                                const acl_authn_request_t *authn,
                                const offer_t *offer, apr_pool_t *pool)
{
    acl_attempt_t attempt = {.authn = authn, .user = offer->user};
    acl_error_t *error = acl_basic_verify(&attempt, offer->secret, pool);

    identity->used_authorization = 1;
    if (!error) {
        identity->proof = ACL_AUTHN_PASSWORD;
        identity->proved = authn->now;
        identity->caller.user = attempt.account.user;
        identity->caller.withheld_groups = attempt.withheld_groups;
        return NULL;
    }
    if (error->code != ACL_ERR_CREDENTIALS
        && error->code != ACL_ERR_THROTTLED) {
        return error;
    }
    identity->refusal = error;
    identity->retry_after = attempt.retry_after;
    return NULL;
}

static acl_error_t *add_link(acl_identity_t *identity,
                             const acl_authn_request_t *authn, apr_pool_t *pool)
{
    const acl_credential_t *link;

    ACL_TRY(acl_share_link_pick(&link, authn, pool));
    if (link) {
        identity->link_id = link->id;
        ACL_TRY(
            acl_directory_groups_bind(&identity->caller, authn, link, pool));
    }
    return NULL;
}

acl_error_t *acl_identify(acl_identity_t *identity,
                          const acl_authn_request_t *authn, apr_pool_t *pool)
{
    acl_cookie_t cookies[ACL_COOKIE_COUNT];
    offer_t offer = {0};

    *identity = (acl_identity_t){
        .caller = {.address = authn->address, .now = authn->now}};
    acl_cookies_read(cookies, authn);
    if (authn->authorization) {
        offer = read_offer(authn->authorization, pool);
    }
    if (offer.kind == ACL_CREDENTIAL_TOKEN
        || offer.kind == ACL_CREDENTIAL_APPLICATION) {
        ACL_TRY(by_token(identity, authn, &offer, pool));
    }
    else {
        if (cookies[ACL_COOKIE_SESSION].text) {
            ACL_TRY(
                by_session(identity, authn, cookies[ACL_COOKIE_SESSION], pool));
        }
        if (!identity->proof && offer.user && *offer.user
            && !authn->ignore_password) {
            ACL_TRY(by_password(identity, authn, &offer, pool));
        }
    }
    return cookies[ACL_COOKIE_LINKS].text
                   || (authn->query && strstr(authn->query, ACL_LINK_PARAMETER))
               ? add_link(identity, authn, pool)
               : NULL;
}

int acl_identity_is_recent(const acl_identity_t *identity,
                           const acl_authn_request_t *authn)
{
    return identity->proof == ACL_AUTHN_FOREIGN
           || (identity->proved && !identity->caller.withheld_groups
               && authn->now - identity->proved
                      < authn->settings->recent_login);
}
