/* The files of an SQLite store: their names, owners and modes.
 *
 * The policy is FILE and the state FILE-state. Both use write-ahead logging,
 * so that no writer stalls the site, and each has a -wal and a -shm file.
 * store/sqlite/lock_file.h describes the seventh file, FILE-lock.
 */
#ifndef ACL_STORE_SQLITE_FILES_H
#define ACL_STORE_SQLITE_FILES_H

#include "store/driver.h"

const char *acl_sqlite_part_path(const char *location, acl_part_t part,
                                 apr_pool_t *pool);

/* As acl_store_create() and acl_store_check(). */
acl_error_t *acl_sqlite_create(const char *location,
                               const acl_store_access_t *access,
                               apr_pool_t *pool);
acl_error_t *acl_sqlite_check(const char *location, apr_pool_t *pool);

/* Gives the policy at LOCATION an empty state part if it has none, as after a
 * copy of the policy's file alone. */
acl_error_t *acl_sqlite_supply_state(const char *location, apr_pool_t *pool);

/* Renames PART's file, adding the new name to KEPT, and makes an empty one. */
acl_error_t *acl_sqlite_set_aside(apr_array_header_t *kept,
                                  const char *location, acl_part_t part,
                                  apr_pool_t *pool);

/* A backup is one file with the tables of both parts, and no companions. */
acl_error_t *acl_sqlite_check_backup(int *format, const char *file,
                                     apr_pool_t *pool);

/* An empty backup beside FILE, which goes with POOL unless it is published. */
acl_error_t *acl_sqlite_draft_backup(const char **draft, const char *file,
                                     apr_pool_t *pool);
acl_error_t *acl_sqlite_publish_backup(const char *draft, const char *file,
                                       apr_pool_t *pool);

#endif
