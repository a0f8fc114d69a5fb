/* Sets passwords and second factors. The caller checks that the actor may. */
#ifndef ACL_AUTHN_PASSWORD_H
#define ACL_AUTHN_PASSWORD_H

#include "change/change.h"

enum { ACL_MIN_PASSWORD = 8 /* characters */ };

/* Hashes a PASSWORD that USER has chosen, or says why it will not do: too
 * short, too long or too easy to guess. Slow, so call it before a change. */
acl_error_t *acl_password_prepare(const char **hash, const char *user,
                                  const char *password, apr_pool_t *pool);

/* A random password of 100 bits that people can copy. */
const char *acl_password_generate(apr_pool_t *pool);

/* Gives USER's account HASH, or no password if that is NULL. Its sessions
 * end with the commit. */
acl_error_t *acl_password_put(acl_change_t *change, const char *user,
                              const char *hash, apr_pool_t *pool);

/* Replaces USER's weak hash by STRONGER, of the same password, unless the
 * password's STAMP has changed. Where this process may not write the policy,
 * it sets STRONGER aside in the state part, and sets *PARKED. */
acl_error_t *acl_password_upgrade(int *parked, acl_store_t *store,
                                  const char *user, const char *stamp,
                                  const char *stronger, apr_pool_t *pool);

/* Moves the hashes that were set aside into the policy. */
acl_error_t *acl_password_adopt_upgrades(int *count, acl_store_t *store,
                                         const acl_actor_t *actor,
                                         apr_pool_t *pool);

/* Makes SECRET, or nothing if that is NULL, USER's PASSWORD or FACTOR. */
acl_error_t *acl_account_put_secret(acl_change_t *change, const char *user,
                                    acl_kind_t kind, const char *secret,
                                    apr_pool_t *pool);

/* Gives USER's account FACTOR, or none if that is NULL. Its sessions
 * end with the commit. */
acl_error_t *acl_factor_put(acl_change_t *change, const char *user,
                            const char *factor, apr_pool_t *pool);

#endif
