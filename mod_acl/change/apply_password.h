/* The passwords and second factors that sources state. For change/apply.c
 * alone.
 *
 * A stored USER statement keeps only a digest of the hash that its source gave.
 * The password itself is the user's PASSWORD statement, which a source sets
 * when it states a hash that is new, and otherwise leaves to the user. The same
 * goes for a second factor, whose digest is the USER's `stamp`.
 */
#ifndef ACL_CHANGE_APPLY_PASSWORD_H
#define ACL_CHANGE_APPLY_PASSWORD_H

#include "change/change.h"

/* What a USER statement keeps of HASH; NULL for NULL. */
const char *acl_stated_digest(const char *hash, apr_pool_t *pool);

/* Brings the password in step with a source whose USER statement is about to
 * go from BEFORE to AFTER, either of which may be NULL. AFTER states HASH. */
acl_error_t *acl_stated_password_follow(acl_change_t *change,
                                        const acl_statement_t *before,
                                        const acl_statement_t *after,
                                        const char *hash, apr_pool_t *pool);

/* The same for the second FACTOR, which stays when it is no longer stated. */
acl_error_t *acl_stated_factor_follow(acl_change_t *change,
                                      const acl_statement_t *before,
                                      const acl_statement_t *after,
                                      const char *factor, apr_pool_t *pool);

#endif
