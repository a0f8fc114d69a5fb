/* What format 2 adds to the tables of format 1.
 *
 * Write SQL as store/schema.h describes. A new column needs a DEFAULT if it is
 * NOT NULL, and comes last in its table. Also list a new table, or a table's
 * new number of columns, in store/backup/copy_tables.c.
 */
#include "store/migration_paths.h"

#include "store/policy/account_keys.h"

const acl_migration_step_t acl_migration_steps[] = {
    /* The policy */
    {ACL_PART_POLICY,
     "CREATE TABLE account (subject TEXT NOT NULL PRIMARY KEY,"
     " id BIGINT NOT NULL) /*clustered*/",
     NULL},
    {ACL_PART_POLICY,
     "CREATE TABLE account_key (name TEXT NOT NULL, about TEXT NOT NULL,"
     " statement BIGINT NOT NULL, PRIMARY KEY (name, about, statement))"
     " /*clustered*/",
     NULL},
    {ACL_PART_POLICY, NULL, acl_account_keys_backfill},
    /* This reads and writes statements, so it comes after all new tables. */
    {ACL_PART_POLICY, NULL, acl_migrate_policy_paths},

    /* The state */
    {ACL_PART_STATE, NULL, acl_migrate_credential_paths},
    {ACL_PART_STATE,
     "ALTER TABLE credential ADD COLUMN factor_use BIGINT NOT NULL DEFAULT 0",
     NULL},
    {ACL_PART_STATE,
     "ALTER TABLE credential ADD COLUMN account_id BIGINT NOT NULL DEFAULT 0",
     NULL},
    {ACL_PART_STATE,
     "ALTER TABLE credential ADD COLUMN maker TEXT NOT NULL DEFAULT ''", NULL},
    {ACL_PART_STATE,
     "ALTER TABLE credential ADD COLUMN maker_id BIGINT NOT NULL DEFAULT 0",
     NULL},
    /* Format 1 recorded who made an invitation only as an event. */
    {ACL_PART_STATE,
     "UPDATE credential SET maker = COALESCE((SELECT min(lower(actor))"
     " FROM credential_event AS event WHERE event.account = credential.account"
     " AND what = 'made invitation ' || credential.id"
     " AND NOT (actor LIKE 'operator (%' AND event.address = '-')), '')"
     " WHERE kind = 6",
     NULL},
    {ACL_PART_STATE,
     "ALTER TABLE credential"
     " ADD COLUMN withheld_groups TEXT NOT NULL DEFAULT ''",
     NULL},
    {ACL_PART_STATE,
     "ALTER TABLE credential_event"
     " ADD COLUMN account_id BIGINT NOT NULL DEFAULT 0",
     NULL},
    {ACL_PART_STATE,
     "CREATE TABLE directory_groups (account TEXT NOT NULL,"
     " source TEXT NOT NULL, names TEXT NOT NULL,"
     " PRIMARY KEY (account, source)) /*clustered*/",
     NULL},

    {0},
};
