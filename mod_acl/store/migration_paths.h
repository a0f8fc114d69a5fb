/* The steps of the migration that bring the paths of format 1 into NFC.
 *
 * Two spellings of one path become one resource. All that closed either of them
 * closes the result, and whatever the operator stated stays. What somebody else
 * granted or linked there is withdrawn, since their authority may have covered
 * only their own spelling. If the two disagree on a type or a status, the path
 * is denied to everyone. The history records each of these as one change.
 */
#ifndef ACL_STORE_MIGRATION_PATHS_H
#define ACL_STORE_MIGRATION_PATHS_H

#include "store/migration.h"

acl_backfill_fn acl_migrate_policy_paths;
acl_backfill_fn acl_migrate_credential_paths;

#endif
