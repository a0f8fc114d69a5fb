/* The identity of accounts.
 *
 * A name can pass from one person to another: an account is removed, and a new
 * one is made under the same name. So the store keeps, for each user's name,
 * the number of the last change that made or removed its account. That number
 * is the account's id. A name that no such change has touched has the id 0.
 */
#ifndef ACL_STORE_POLICY_ACCOUNTS_H
#define ACL_STORE_POLICY_ACCOUNTS_H

#include "store/store.h"

struct acl_db_t;

/* Reads the ID of the user SUBJECT. DB is a transaction on the policy. */
acl_error_t *acl_store_account_id(apr_int64_t *id, struct acl_db_t *db,
                                  const char *subject, apr_pool_t *pool);

/* Gives the user SUBJECT a new ID. VIEW is that of a change which also writes a
 * statement about SUBJECT, so that every process reads the new id. */
acl_error_t *acl_store_account_id_put(acl_view_t *view, const char *subject,
                                      apr_int64_t id, apr_pool_t *pool);

#endif
