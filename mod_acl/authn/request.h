/* What authentication needs to know about the server and about one request. */
#ifndef ACL_AUTHN_REQUEST_H
#define ACL_AUTHN_REQUEST_H

#include "store/store.h"
#include "util/address.h"

/* A process's cache of one store's credentials. It stays under 8 MiB, and
 * threads may share it. */
typedef struct acl_authn_cache_t acl_authn_cache_t;

acl_authn_cache_t *acl_authn_cache_make(acl_store_t *store, apr_pool_t *pool);

/* Durations are in seconds. Numbers are positive, unless 0 means "off". */
typedef struct acl_account_settings_t {
    int session_idle;
    int session_lifetime;
    int remember;      /* how long "stay logged in" lasts, or 0 */
    int trust_browser; /* how long a browser may skip the second factor, or 0 */
    int defer_factor;  /* the second factor waits until a grant needs it */
    /* What a session may have been given by another host. On a host with an
     * AclLoginHost, these may allow more than the three above offer. */
    int accepted_remember;
    int accepts_trusted;
    int accepts_deferred;
    int recent_login;   /* how long a login counts as recent */
    int login_attempts; /* failures of one account from one address... */
    int login_window;   /* ...within this time; see authn/throttle.h */
    int failure_millis; /* the least time that a wrong password takes */
    const char *cookie; /* the session cookie's name, without "__Host-" */
} acl_account_settings_t;

extern const acl_account_settings_t acl_account_defaults;

typedef enum {
    ACL_EVENT_LOGIN,
    ACL_EVENT_LOGIN_FAILED, /* a wrong password, code or token */
    ACL_EVENT_THROTTLED,
    ACL_EVENT_LOGOUT,
    ACL_EVENT_NOTICE /* something that the operator should look at */
} acl_event_t;

/* USER may be NULL. Neither it nor DETAIL is escaped. */
typedef void acl_event_fn(void *baton, acl_event_t event, const char *user,
                          const char *detail);

typedef struct acl_authn_request_t {
    acl_authn_cache_t *accounts;
    const acl_account_settings_t *settings;
    acl_view_t *view; /* of the accounts' store */
    acl_address_t address;
    acl_time_t now;
    int secure;          /* the client uses TLS */
    int ignore_password; /* another module checks Basic passwords */
    /* Each of these may be NULL. */
    const char *cookie;              /* the Cookie header */
    const struct acl_cookies_t *jar; /* the same, if it has been parsed */
    const char *authorization;       /* the Authorization header */
    const char *path;  /* of the URL; it chooses among opened share links */
    const char *query; /* of the URL; it may hold a share link's secret */
    /* Only the module's own pages set the next four. */
    const char *agent;  /* the User-Agent header, or NULL */
    int is_framed;      /* the page is in a frame that AclFramedBy allows */
    int wants_remember; /* the person asks to stay logged in */
    int wants_trust;    /* the person asks to have this browser trusted */
    acl_event_fn *log;
    void *log_baton;
} acl_authn_request_t;

static inline void acl_authn_log(const acl_authn_request_t *authn,
                                 acl_event_t event, const char *user,
                                 const char *detail)
{
    if (authn->log) {
        authn->log(authn->log_baton, event, user, detail);
    }
}

#endif
