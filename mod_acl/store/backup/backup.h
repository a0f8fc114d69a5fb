/* Moving a whole store: backup, restore and migration. All work on a store that
 * is in use, and each writes the policy in one transaction.
 *
 * A backup is one SQLite file, whatever the store's kind. It holds the policy,
 * its history, tokens, links and spent codes, but no session. */
#ifndef ACL_STORE_BACKUP_BACKUP_H
#define ACL_STORE_BACKUP_BACKUP_H

#include "store/backup/copy_tables.h"

/* Writes FILE, readable by its owner only. It appears whole or not at all, and
 * replaces nothing but an earlier backup. */
acl_error_t *acl_store_backup(acl_store_t *store, const char *file,
                              acl_progress_t *progress, apr_pool_t *pool);

/* Opens the backup FILE for reading, as a store. */
acl_error_t *acl_store_open_backup(acl_store_t **backup, const char *file,
                                   apr_pool_t *pool);

typedef struct acl_restore_t {
    const char *actor; /* for the history */
    /* Also bring back the backup's tokens and links, though some of them may
     * have been revoked since. */
    int with_tokens;
    acl_progress_t progress;
    apr_int64_t differences; /* set: statements that were written */
} acl_restore_t;

/* Makes STORE's policy equal to BACKUP's. A store that has never been written
 * takes the backup's history too. Any other keeps its own, and records each
 * difference in it. */
acl_error_t *acl_store_restore(acl_store_t *store, acl_store_t *backup,
                               acl_restore_t *restore, apr_pool_t *pool);

/* Copies all of FROM, sessions included, into TO, which must never have been
 * written. FROM's policy is locked against writers meanwhile. */
acl_error_t *acl_store_migrate(acl_store_t *to, acl_store_t *from,
                               acl_progress_t *progress, apr_pool_t *pool);

/* Checks that the database itself and the derived tables are sound. */
acl_error_t *acl_store_inspect(acl_store_t *store, apr_pool_t *pool);

/* Where the store at LOCATION is missing or damaged, puts an empty one there to
 * restore into. Damaged files are kept, and their new names added to KEPT. */
acl_error_t *acl_store_salvage(apr_array_header_t *kept, const char *location,
                               const acl_store_access_t *access,
                               apr_pool_t *pool);

#endif
