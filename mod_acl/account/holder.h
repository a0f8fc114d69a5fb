/* The holder of a credential: what the policy says of one user's account. */
#ifndef ACL_ACCOUNT_HOLDER_H
#define ACL_ACCOUNT_HOLDER_H

#include "account/visit.h"
#include "manage/change.h"
#include "store/credentials.h"

/* The stamp of a token or link whose user had an account when it was made. */
#define ACL_STAMP_ACCOUNT "account"

typedef struct acl_holder_t {
    const char *user; /* folded */
    /* Each is NULL if there is none. Other modules' users need no account. */
    const acl_statement_t *account;
    const acl_statement_t *password;
    const acl_statement_t *factor;
} acl_holder_t;

/* USER may be in any letter case. */
acl_error_t *acl_holder_read(acl_holder_t *holder, acl_view_t *view,
                             const char *user, apr_pool_t *pool);

/* The same for the user SUBJECT, without allocating. */
acl_error_t *acl_holder_of_subject(acl_holder_t *holder, acl_view_t *view,
                                   const char *subject, apr_pool_t *pool);

/* The same from the newest policy, holding no connection afterwards. */
acl_error_t *acl_holder_read_now(acl_holder_t *holder, acl_store_t *store,
                                 const char *user, apr_pool_t *pool);

/* ACL_ERR_NOT_FOUND unless HOLDER has an account. */
acl_error_t *acl_holder_need_account(const acl_holder_t *holder,
                                     apr_pool_t *pool);

/* The password's stamp; "" without a password. */
const char *acl_holder_stamp(const acl_holder_t *holder);

/* Whether HOLDER's second factor has the id FACTOR; "" stands for none. */
int acl_holder_has_factor(const acl_holder_t *holder, const char *factor);

/* False once a change to the account has ended CREDENTIAL for good. */
int acl_holder_honours(const acl_holder_t *holder,
                       const acl_credential_t *credential);

/* Whether HOLDER may be logged in at the time and address of VISIT. */
acl_error_t *acl_holder_admits(int *admitted, const acl_holder_t *holder,
                               const acl_visit_t *visit, apr_pool_t *pool);

/* Makes SECRET, or nothing if that is NULL, USER's PASSWORD or FACTOR. */
acl_error_t *acl_holder_put(acl_change_t *change, const char *user,
                            acl_kind_t kind, const char *secret,
                            apr_pool_t *pool);

#endif
