/* Reads what the policy says of one user's account, and decides which
 * credentials the account still accepts. */
#ifndef ACL_CREDENTIAL_ACCOUNT_H
#define ACL_CREDENTIAL_ACCOUNT_H

#include "engine/evaluator.h"
#include "store/state/credentials.h"
#include "store/store.h"

/* The stamp of a token or link whose user had an account when it was made. */
#define ACL_STAMP_ACCOUNT "account"

typedef struct acl_account_t {
    const char *user; /* folded */
    apr_int64_t id; /* differs from that of any earlier account of this name */
    /* Each is NULL if there is none. Other modules' users need no account. */
    const acl_statement_t *statement;
    const acl_statement_t *password;
    const acl_statement_t *factor;
} acl_account_t;

/* USER may be in any letter case. */
acl_error_t *acl_account_read(acl_account_t *account, acl_view_t *view,
                              const char *user, apr_pool_t *pool);

/* The same for the user SUBJECT, without allocating. */
acl_error_t *acl_account_of_subject(acl_account_t *account, acl_view_t *view,
                                    const char *subject, apr_pool_t *pool);

/* The same from the newest policy, holding no connection afterwards. */
acl_error_t *acl_account_read_now(acl_account_t *account, acl_store_t *store,
                                  const char *user, apr_pool_t *pool);

/* ACL_ERR_NOT_FOUND unless ACCOUNT has an account. */
acl_error_t *acl_account_require(const acl_account_t *account,
                                 apr_pool_t *pool);

/* The password's stamp; "" without a password. */
const char *acl_account_password_version(const acl_account_t *account);

/* Whether ACCOUNT's second factor has the id FACTOR; "" stands for none. */
int acl_account_has_factor(const acl_account_t *account, const char *factor);

/* False once a change to the account has ended CREDENTIAL for good. */
int acl_account_accepts_credential(const acl_account_t *account,
                                   const acl_credential_t *credential);

/* Whether ACCOUNT may be logged in from ADDRESS at NOW, by the policy in VIEW.
 */
acl_error_t *acl_account_is_usable(int *usable, const acl_account_t *account,
                                   acl_view_t *view,
                                   const acl_address_t *address, acl_time_t now,
                                   apr_pool_t *pool);

#endif
