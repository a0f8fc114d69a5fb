/* Reading the records of many paths in one query. */
#ifndef ACL_STORE_POLICY_PREFETCH_H
#define ACL_STORE_POLICY_PREFETCH_H

#include "store/db.h"

/* Gives RECORDS (acl_record_t *) for the first of up to ACL_MOST_PREFETCHED
 * PATHS. A path that is crowded, or has statements to merge, gets NULL. */
acl_error_t *acl_records_load(apr_array_header_t **records, acl_db_t *db,
                              const apr_array_header_t *paths,
                              apr_pool_t *pool);

#endif
