/* A gap: a range of `about` in which the store had no statement.
 *
 * A large file is applied in the store's order, and mostly into such a range.
 * All that the store says of the path or subject at hand is then what the
 * writer has just inserted, so it need not ask the database, which would cost a
 * round trip and cut its batches short. For store/policy/writer.c only.
 */
#ifndef ACL_STORE_POLICY_GAP_H
#define ACL_STORE_POLICY_GAP_H

#include "store/db.h"

typedef struct acl_gap_t acl_gap_t;

acl_gap_t *acl_gap_make(apr_pool_t *pool);

/* Takes note of a write, given as to acl_writer_put(). */
void acl_gap_note(acl_gap_t *gap, const acl_statement_t *before,
                  const acl_statement_t *after);

/* Gives all STATEMENTS about ABOUT, in no order and until the next call, or
 * NULL if the database must be asked. After a run of such misses, it asks DB
 * how far the next gap reaches. */
acl_error_t *acl_gap_statements(const apr_array_header_t **statements,
                                acl_gap_t *gap, acl_db_t *db, const char *about,
                                apr_pool_t *pool);

#endif
