/* Checking a whole store. */
#ifndef ACL_CHANGE_VERIFY_H
#define ACL_CHANGE_VERIFY_H

#include "store/backup/copy_tables.h"

/* Checks the database, and then every statement as a change would have. Leaves
 * their number in PROGRESS. */
acl_error_t *acl_verify(acl_store_t *store, acl_progress_t *progress,
                        apr_pool_t *pool);

#endif
