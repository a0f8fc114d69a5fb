/* Rows that wait to be inserted many to a statement, which spares a database
 * server the round trips. For store/db.c only: see acl_db_insert(). */
#ifndef ACL_STORE_BATCH_H
#define ACL_STORE_BATCH_H

#include "store/db.h"

typedef struct acl_batch_t acl_batch_t;

/* Runs one INSERT statement. */
typedef acl_error_t *acl_batch_run_fn(acl_db_t *db, acl_sql_t sql,
                                      apr_pool_t *pool);

/* The batch for ROW's table in the list that begins at *FIRST, which gets a new
 * one in POOL if it has none. */
acl_batch_t *acl_batch_for(acl_batch_t **first, const acl_row_t *row,
                           apr_pool_t *pool);

/* Copies ROW into BATCH, and has RUN insert the batch if it is then full. */
acl_error_t *acl_batch_add(acl_batch_t *batch, const acl_row_t *row,
                           acl_batch_run_fn *run, acl_db_t *db,
                           apr_pool_t *pool);

/* Has RUN insert all that waits in the list that begins at FIRST. */
acl_error_t *acl_batch_flush(acl_batch_t *first, acl_batch_run_fn *run,
                             acl_db_t *db, apr_pool_t *pool);

#endif
