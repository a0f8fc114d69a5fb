/* Slowing down guesses, across all processes and machines.
 *
 * Failures fill three buckets, each of which drains in `login_window`:
 *
 *   one account from one address   holds `login_attempts`
 *   one account from anywhere      4 times as many
 *   any account from one address   10 times as many
 *
 * A login waits while one of its buckets is full. The last two do not apply
 * at an address where the account has logged in before, so strangers cannot
 * keep its owner out. An IPv6 address counts as its /64.
 */
#ifndef ACL_AUTHN_THROTTLE_H
#define ACL_AUTHN_THROTTLE_H

#include "authn/request.h"
#include "change/change.h"

struct acl_db_t;

/* The seconds that USER must wait before AUTHN may try, or 0. Each DB is a
 * transaction on the state part. */
acl_error_t *acl_throttle_wait(int *seconds, struct acl_db_t *db,
                               const acl_authn_request_t *authn,
                               const char *user, apr_pool_t *pool);

acl_error_t *acl_throttle_fail(struct acl_db_t *db,
                               const acl_authn_request_t *authn,
                               const char *user, apr_pool_t *pool);

/* Records a complete login, second factor included. FORGIVE empties the first
 * bucket. Basic must not do that, because a script that runs all day would keep
 * making room for a guesser at the same address. */
acl_error_t *acl_throttle_pass(struct acl_db_t *db,
                               const acl_authn_request_t *authn,
                               const char *user, int forgive, apr_pool_t *pool);

/* Forgets the failures of USER; *LIFTED says whether there were any. */
acl_error_t *acl_throttle_forget(int *lifted, struct acl_db_t *db,
                                 const char *user, apr_pool_t *pool);

/* Forgets the failures of USER, or else those from ADDRESS; the other is NULL.
 * *LIFTED says whether there were any. Does not check who may. */
acl_error_t *acl_throttle_lift(int *lifted, acl_store_t *store,
                               const acl_actor_t *actor, const char *user,
                               const acl_address_t *address, apr_pool_t *pool);

/* A bound on something other than guesses, such as mails. */
typedef struct acl_rate_t {
    const char *name; /* tells it from other bounds */
    int count;        /* so many at once... */
    int seconds;      /* ...and so many more within each such time */
} acl_rate_t;

/* Counts one more for USER or, if that is NULL, for AUTHN's address. If RATE
 * has no room for it, nothing is counted and *WAIT is the seconds until there
 * is; otherwise it is 0. Releases AUTHN's view. */
acl_error_t *acl_throttle_count(int *wait, const acl_authn_request_t *authn,
                                const acl_rate_t *rate, const char *user,
                                apr_pool_t *pool);

/* Sleeps until the least time of a failed login has passed since STARTED, so
 * that the time of an answer does not show what work was done for it. */
void acl_throttle_even_out(const acl_authn_request_t *authn,
                           apr_time_t started);

#endif
