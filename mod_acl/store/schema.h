/* The tables of each part.
 *
 * Their definitions are written once for SQLite and PostgreSQL, with columns
 * of TEXT or BIGINT. The SQL comment "clustered" after a definition marks a
 * table to be kept in the order of its primary key.
 *
 * The definitions in store/schema.c and store/state/schema.c are those of
 * format 1, and never change. Add to store/migration_steps.c instead.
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

/* SQL as the database with DIALECT needs it. */
const char *acl_schema_translate(const char *sql, const acl_dialect_t *dialect,
                                 apr_pool_t *pool);

/* All the statements that make an empty PART in the current format. */
const char *acl_schema(acl_part_t part, const acl_dialect_t *dialect,
                       apr_pool_t *pool);

#endif
