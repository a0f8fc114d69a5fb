/* The migration of a store from format 1 to format 2.
 *
 * store/schema.c holds the tables of format 1, and store/migration_steps.c
 * holds everything that format 2 adds. A new store is made from both, so a new
 * store and a migrated one cannot differ.
 *
 * A part is migrated by the first process that begins a transaction on it and
 * may write it. That takes one transaction, so a process that is killed leaves
 * the part whole in format 1. The policy is always migrated before the state.
 */
#ifndef ACL_STORE_MIGRATION_H
#define ACL_STORE_MIGRATION_H

#include "store/db.h"

/* Rewrites old rows within DB, the migration's transaction on one part. POLICY
 * shows the policy with all earlier steps done. */
typedef acl_error_t *acl_backfill_fn(acl_db_t *db, acl_view_t *policy,
                                     apr_pool_t *pool);

/* A step has either SQL or a function. */
typedef struct acl_migration_step_t {
    acl_part_t part;
    const char *sql;           /* one statement, also run for a new store */
    acl_backfill_fn *backfill; /* run for an old store only */
} acl_migration_step_t;

/* The steps in the order in which they run, ended by one that has neither. */
extern const acl_migration_step_t acl_migration_steps[];

/* Brings PART of STORE to the current format, unless it is there already. */
acl_error_t *acl_migration_run(acl_store_t *store, acl_part_t part,
                               apr_pool_t *pool);

#endif
