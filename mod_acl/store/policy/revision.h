/* Revisions: one row for each recent commit of the policy, listing what it
 * touched, so that other processes forget just that. */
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

/* What was touched after SINCE, as lines of a statement's about, a tab and its
 * other. NULL if anything may have been. */
acl_error_t *acl_revision_touched(const char **touched, acl_db_t *db,
                                  const acl_revision_t *since,
                                  apr_pool_t *pool);

/* Records GENERATION, with TOUCHED as above, and drops old rows. */
acl_error_t *acl_revision_add(acl_db_t *db, apr_int64_t generation,
                              const acl_counters_t *counters,
                              const char *touched, apr_pool_t *pool);

#endif
