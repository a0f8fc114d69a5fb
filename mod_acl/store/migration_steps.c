/* What format 2 adds to the tables of format 1.
 *
 * Write SQL as store/schema.h describes. A new column needs a DEFAULT if it is
 * NOT NULL, and comes last in its table. Also list a new table, or a table's
 * new number of columns, in store/backup/copy_tables.c.
 */
#include "store/migration.h"

const acl_migration_step_t acl_migration_steps[] = {
    /* The policy */

    /* The state */
    {ACL_PART_STATE,
     "ALTER TABLE credential ADD COLUMN factor_use BIGINT NOT NULL DEFAULT 0",
     NULL},

    {0},
};
