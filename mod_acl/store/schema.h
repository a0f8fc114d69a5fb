/* The tables of each part, in the current format.
 *
 * The text is valid for SQLite and PostgreSQL once a driver has replaced the
 * comment "clustered", which marks tables to be kept in primary key order.
 */
#ifndef ACL_STORE_SCHEMA_H
#define ACL_STORE_SCHEMA_H

#include "store/db.h"

/* What a database writes for each of these. */
typedef struct acl_dialect_t {
    const char *clustered;
    const char *text; /* for " TEXT": a type that is compared by bytes */
} acl_dialect_t;

/* The tables for sessions, tokens and counters; see store/state/schema.c. */
extern const char *const acl_state_schema;

/* All the statements that make an empty PART. */
const char *acl_schema(acl_part_t part, const acl_dialect_t *dialect,
                       apr_pool_t *pool);

#endif
