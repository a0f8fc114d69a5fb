/* An index that finds an account by its e-mail address or by one of its
 * passkeys. It is derived from the statements, and the writer keeps it up. */
#ifndef ACL_STORE_POLICY_ACCOUNT_KEYS_H
#define ACL_STORE_POLICY_ACCOUNT_KEYS_H

#include "store/db.h"

/* A key is this and an address in lower case. */
#define ACL_KEY_EMAIL "email:"
/* A key is this and a passkey's id. That is also how a passkey begins within
 * the secret of a FACTOR statement. */
#define ACL_KEY_PASSKEY "passkey:"

/* The user subjects (strings) that have KEY. At most two are returned, which is
 * enough to tell whether KEY is ambiguous. */
acl_error_t *acl_account_keys_find(apr_array_header_t **subjects,
                                   acl_view_t *view, const char *key,
                                   apr_pool_t *pool);

/* Follows the replacement of the statement BEFORE by AFTER. Either may be NULL.
 */
acl_error_t *acl_account_keys_update(acl_db_t *db,
                                     const acl_statement_t *before,
                                     const acl_statement_t *after,
                                     apr_pool_t *pool);

/* Indexes the accounts of a store that is being migrated from format 1. */
acl_error_t *acl_account_keys_backfill(acl_db_t *db, acl_view_t *policy,
                                       apr_pool_t *pool);

#endif
