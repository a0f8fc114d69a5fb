/* A browser in front of account/, with a clock that the test sets. */
#ifndef TESTS_VISITOR_H
#define TESTS_VISITOR_H

#include "fixture.h"

#include "authn/own_account.h"
#include "change/change.h"

#define VISITOR_PASSWORD "plinth oboe marmot"

typedef struct visitor_t {
    acl_store_t *store;
    acl_account_settings_t settings;
    acl_authn_request_t authn;
    const char *log; /* the details that were logged, a line each */
} visitor_t;

extern const acl_actor_t visitor_operator;

/* A visitor from 10.0.0.1 to a new store with POLICY, where alice, who must be
 * in it, has VISITOR_PASSWORD. */
visitor_t *visitor_make(const char *policy);
visitor_t *visitor_of(acl_store_t *store);

/* Another browser, at ADDRESS, that reaches the same process. */
visitor_t *visitor_beside(const visitor_t *other, const char *address);

/* The visit for VISITOR's next request, with a fresh view. */
const acl_authn_request_t *visitor_next(visitor_t *visitor);

acl_identity_t visitor_identify(visitor_t *visitor);

/* Whom the next request is from; "-" for nobody. */
const char *visitor_user(visitor_t *visitor);

/* Keeps the cookie of the Set-Cookie value HEADER. */
void visitor_keep(visitor_t *visitor, const char *header);

/* Logs in, and keeps the cookie if there is one. */
acl_error_t *visitor_login(visitor_t *visitor, const char *user,
                           const char *password);

void visitor_send_basic(visitor_t *visitor, const char *user,
                        const char *password);

/* Commits HASH as USER's password. */
void visitor_put_hash(const visitor_t *visitor, const char *user,
                      const char *hash);

#endif
