/* Sessions, tokens and links as the state part keeps them, and their history.
 * credential/credential.h is the way to make and end them. */
#ifndef ACL_STORE_STATE_CREDENTIALS_H
#define ACL_STORE_STATE_CREDENTIALS_H

#include "store/store.h"

/* These numbers are part of the store's format. */
typedef enum {
    ACL_CREDENTIAL_SESSION = 1,
    ACL_CREDENTIAL_PENDING = 2, /* a login that waits for its second factor */
    ACL_CREDENTIAL_TOKEN = 3,
    ACL_CREDENTIAL_APPLICATION = 4,
    ACL_CREDENTIAL_LINK = 5,       /* a share link */
    ACL_CREDENTIAL_INVITATION = 6, /* to set a first password, or a new one */
    /* The cookie of a host that has an AclLoginHost. It stands for the session
     * whose id is its `target`, and works for as long as that does. */
    ACL_CREDENTIAL_HOST_COOKIE = 7,
    /* The one-time code that brings the session `target` to the host `path`,
     * in the browser whose random cookie has the digest `stamp`. */
    ACL_CREDENTIAL_HOST_CODE = 8,
    /* The cookie of a browser that is not asked for the second factor. */
    ACL_CREDENTIAL_TRUSTED_BROWSER = 9,
    ACL_CREDENTIAL_CHALLENGE = 10, /* for a passkey to sign, once */
    /* A request for access to `path`, for the reason `label`. Nobody holds its
     * secret. It is kept here because it expires and ends with its account. */
    ACL_CREDENTIAL_ACCESS_REQUEST = 11
} acl_credential_kind_t;

/* What a session's login did about the account's second factor, if it has one.
 * These numbers are part of the store's format too. */
typedef enum {
    ACL_FACTOR_SHOWN = 0,
    ACL_FACTOR_DEFERRED = 1, /* it is asked for when a grant needs it */
    ACL_FACTOR_TRUSTED = 2   /* a trusted browser stood in for it */
} acl_factor_use_t;

/* A string that does not apply is "". */
typedef struct acl_credential_t {
    const char *id;     /* names it in lists; no secret */
    const char *digest; /* of the secret */
    acl_credential_kind_t kind;
    const char *user;   /* folded; a link's maker; none for an application */
    const char *stamp;  /* what it needs of the account to stay good */
    const char *factor; /* the id of the second factor it is tied to */
    acl_factor_use_t factor_use;
    const char *label;   /* what people call it; a session's User-Agent */
    const char *path;    /* token, application, link: the subtree */
    const char *actions; /* token: joined by commas; none for all */
    const char *target;  /* link: the URL that it opens */
    const char *address; /* where it was made from */
    acl_time_t created;
    acl_time_t used; /* roughly when last; 0 for never, and for links */
    acl_time_t idle; /* session: it ends this long after USED */
    acl_time_t expires;
    apr_int64_t account_id; /* of USER's account: store/policy/accounts.h */
    /* An invitation that a person made has their folded name and account id,
     * and its `factor` is the second factor that they had shown. */
    const char *maker;
    apr_int64_t maker_id;
    const char
        *withheld_groups; /* session: see acl_caller_t; NULL is stored as "" */
} acl_credential_t;

/* Every field that is set must match. Newest first. */
typedef struct acl_credential_query_t {
    acl_credential_kind_t kind;
    const char *id;
    const char *user;   /* in any letter case */
    const char *path;   /* exactly */
    const char *within; /* its path is this or lies below it */
    acl_time_t live_at; /* has neither expired nor idled out by then */
    /* The last one of the page before: only `created` and `id` are read. */
    const acl_credential_t *after;
    int limit; /* 0 for 1,000 */
} acl_credential_query_t;

/* One line of the credentials' history. */
typedef struct acl_credential_event_t {
    apr_int64_t id;
    acl_time_t at;
    const char *actor;
    const char *address;
    const char *user; /* whose credential; folded */
    const char *what; /* in plain words */
    apr_int64_t account_id;
} acl_credential_event_t;

/* Every field that is set must match. Newest first. */
typedef struct acl_event_query_t {
    const char *user; /* in any letter case */
    apr_int64_t account_id;
    apr_int64_t before_id; /* the last id of the page before */
    int limit;
} acl_event_query_t;

struct acl_db_t;

/* Each DB is a transaction on the state part. */

acl_error_t *acl_store_credentials(apr_array_header_t **credentials,
                                   struct acl_db_t *db,
                                   const acl_credential_query_t *query,
                                   apr_pool_t *pool);

/* NULL if there is none. */
acl_error_t *acl_store_credential(acl_credential_t **credential,
                                  struct acl_db_t *db, const char *id,
                                  apr_pool_t *pool);

acl_error_t *acl_store_credential_add(struct acl_db_t *db,
                                      const acl_credential_t *credential,
                                      apr_pool_t *pool);

acl_error_t *acl_store_credential_touch(struct acl_db_t *db, const char *id,
                                        acl_time_t now, apr_pool_t *pool);

/* Also changes the revocation mark, if there was such a credential. */
acl_error_t *acl_store_credential_remove(int *removed, struct acl_db_t *db,
                                         const char *id, apr_pool_t *pool);

/* Forgets some of what expired before NOW, and history past its keeping. */
acl_error_t *acl_store_credentials_sweep(struct acl_db_t *db, acl_time_t now,
                                         apr_pool_t *pool);

acl_error_t *acl_store_credential_event_add(struct acl_db_t *db,
                                            const acl_credential_event_t *event,
                                            apr_pool_t *pool);

acl_error_t *acl_store_credential_events(apr_array_header_t **events,
                                         struct acl_db_t *db,
                                         const acl_event_query_t *query,
                                         apr_pool_t *pool);

#endif
