/* What account/ needs to know of a server and of one request. */
#ifndef ACL_ACCOUNT_VISIT_H
#define ACL_ACCOUNT_VISIT_H

#include "core/address.h"
#include "store/store.h"

/* What a process remembers of one store's credentials, in under 8 MiB. It may
 * be shared by threads. */
typedef struct acl_accounts_t acl_accounts_t;

acl_accounts_t *acl_accounts_make(acl_store_t *store, apr_pool_t *pool);

/* Durations are in seconds, and every number is positive. */
typedef struct acl_account_settings_t {
    int session_idle;
    int session_lifetime;
    int recent_login;   /* how long a login counts as recent */
    int login_attempts; /* failures of one account from one address... */
    int login_window;   /* ...within this time; see account/throttle.h */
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

typedef struct acl_visit_t {
    acl_accounts_t *accounts;
    const acl_account_settings_t *settings;
    acl_view_t *view; /* of the accounts' store */
    acl_address_t address;
    acl_time_t now;
    int secure;          /* the client uses TLS */
    int ignore_password; /* Basic passwords are another module's business */
    /* Each of these may be NULL. */
    const char *cookie;          /* the Cookie header */
    const struct acl_jar_t *jar; /* the same, if it has been opened */
    const char *authorization;   /* the Authorization header */
    const char *agent;           /* User-Agent; only a login reads it */
    const char *path;            /* the URL's: picks among opened share links */
    acl_event_fn *log;
    void *log_baton;
} acl_visit_t;

static inline void acl_visit_log(const acl_visit_t *visit, acl_event_t event,
                                 const char *user, const char *detail)
{
    if (visit->log) {
        visit->log(visit->log_baton, event, user, detail);
    }
}

#endif
