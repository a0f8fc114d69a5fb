/* Revisions. Each recent commit of the policy has a row that lists what it
 * touched, so that other processes need to drop only that from their caches. */
#ifndef ACL_STORE_POLICY_REVISION_H
#define ACL_STORE_POLICY_REVISION_H

#include "store/db.h"

typedef struct acl_revision_t {
    apr_int64_t generation; /* one more at each commit */
    apr_int64_t nonce; /* tells it from the same generation of another store */
} acl_revision_t;

/* The last ids that were handed out. */
typedef struct acl_counters_t {
    apr_int64_t statement;
    apr_int64_t entry;
} acl_counters_t;

/* COUNTERS may be NULL. */
acl_error_t *acl_revision_latest(acl_revision_t *revision,
                                 acl_counters_t *counters, acl_db_t *db,
                                 apr_pool_t *pool);

/* Gives what was touched after SINCE, with a line for each statement: its
 * `about`, a tab, and its `other`. Gives NULL if anything may have changed. */
acl_error_t *acl_revision_touched(const char **touched, acl_db_t *db,
                                  const acl_revision_t *since,
                                  apr_pool_t *pool);

/* Records GENERATION, with TOUCHED as above, and drops old rows. */
acl_error_t *acl_revision_add(acl_db_t *db, apr_int64_t generation,
                              const acl_counters_t *counters,
                              const char *touched, apr_pool_t *pool);

#endif
