/* Password hashes: making, recognising and verifying them.
 *
 * An account that came from several password files may have a set of hashes,
 * written "group:A=HASH group:B=HASH". The password of any of them logs in, but
 * the login is then not in the groups of the others. One password that fits all
 * of them replaces the set, as it would replace a weak hash.
 */
#ifndef ACL_CREDENTIAL_PASSWORD_HASH_H
#define ACL_CREDENTIAL_PASSWORD_HASH_H

#include "util/error.h"

enum {
    ACL_MAX_PASSWORD = 1024, /* bytes */
    ACL_MAX_HASHES = 100     /* in a set */
};

/* Bounds how many hashes this process and those that it forks compute at
 * once, until POOL goes. A server calls it once, before it forks. */
acl_error_t *acl_hashing_limit(apr_pool_t *pool);

/* Waits for a turn to hash; ACL_ERR_THROTTLED if none comes in time. Whoever
 * serves requests holds one around acl_hash_make() and acl_hash_verify(). */
acl_error_t *acl_hashing_enter(int *turn, apr_pool_t *pool);
void acl_hashing_leave(int turn);

/* Refuses a HASH that is of no supported form, or too costly to verify. The
 * message never repeats HASH, which may be a password by mistake. */
acl_error_t *acl_hash_check(const char *hash, apr_pool_t *pool);

/* Whether HASH is argon2id and at least as strong as a new one. */
int acl_hash_is_current(const char *hash);

/* Whether HASH, which has accepted PASSWORD, should be replaced by a new hash
 * of it. It must not be if it may have ignored a part of the password, as DES
 * crypt and bcrypt do with long ones: a typo would become the password. */
int acl_hash_is_upgradable(const char *hash, const char *password,
                           apr_pool_t *pool);

acl_error_t *acl_hash_make(const char **hash, const char *password,
                           apr_pool_t *pool);

/* Whether PASSWORD is HASH's. HASH may be NULL, for an account that has none.
 * A mismatch costs at least as much as with a current hash. If HASH is a set
 * and PASSWORD fits only a part of it, *WITHHELD_GROUPS is the other parts'
 * subjects, joined by commas. Otherwise it is NULL. */
int acl_hash_verify(const char **withheld_groups, const char *hash,
                    const char *password, apr_pool_t *pool);

#endif
