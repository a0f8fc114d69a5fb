/* Running SQL: for files in store/ only.
 *
 * Write each query once, in what SQLite and PostgreSQL both accept, with $1,
 * $2 for arguments. Columns are TEXT, compared by bytes, or BIGINT. Table
 * definitions live in store/schema.c. A query that may return many rows takes
 * a LIMIT, because a driver may hold its whole result in memory.
 */
#ifndef ACL_STORE_DB_H
#define ACL_STORE_DB_H

#include "store/store.h"
#include "util/array.h"

/* A store has two parts. That way a login does not outdate what is cached of
 * the policy, and the policy can be read-only. No transaction spans both. */
typedef enum {
    ACL_PART_POLICY, /* statements and their history */
    ACL_PART_STATE,  /* sessions, tokens and counters */
    ACL_PART_COUNT
} acl_part_t;

typedef enum {
    ACL_DB_READ,  /* sees one snapshot */
    ACL_DB_WRITE, /* keeps out all other writers of the part, on any machine */
    /* Also keeps out those of the other part, if the two share a format. */
    ACL_DB_MIGRATE
} acl_db_mode_t;

typedef struct acl_db_t acl_db_t;

/* An argument or a column. */
typedef struct acl_value_t {
    enum { ACL_VALUE_NULL, ACL_VALUE_TEXT, ACL_VALUE_NUMBER } type;
    const char *text;
    apr_int64_t number;
} acl_value_t;

typedef struct acl_sql_t {
    const char *text;
    const acl_value_t *arguments;
    int count;
} acl_sql_t;

/* A NULL string is SQL's NULL. */
#define ACL_TEXT(string) ((acl_value_t){ACL_VALUE_TEXT, (string), 0})
#define ACL_NUMBER(value) ((acl_value_t){ACL_VALUE_NUMBER, NULL, (value)})
#define ACL_PLAIN_SQL(text) ((acl_sql_t){(text), NULL, 0})
#define ACL_SQL(text, ...)                                                     \
    ((acl_sql_t){(text), (const acl_value_t[]){__VA_ARGS__},                   \
                 ACL_COUNT(((const acl_value_t[]){__VA_ARGS__}))})

/* A row to insert. The two strings must last as long as the transaction. */
typedef struct acl_row_t {
    const char *table;
    const char *on_conflict; /* the whole clause, or NULL */
    const acl_value_t *values;
    int count;
} acl_row_t;

#define ACL_ROW(table, on_conflict, ...)                                       \
    ((acl_row_t){(table), (on_conflict), (const acl_value_t[]){__VA_ARGS__},   \
                 ACL_COUNT(((const acl_value_t[]){__VA_ARGS__}))})

/* A transaction on PART. Unless committed, it is rolled back by acl_db_end()
 * or when POOL goes. */
acl_error_t *acl_db_begin(acl_db_t **db, acl_store_t *store, acl_part_t part,
                          acl_db_mode_t mode, apr_pool_t *pool);

/* Has servers take note of DB's commit. They always do for the policy. */
void acl_db_announce(acl_db_t *db);

/* Makes the writes durable and visible, and ends DB even if that fails. */
acl_error_t *acl_db_commit(acl_db_t *db, apr_pool_t *pool);

/* Gives the connection back. Harmless if DB has ended. */
void acl_db_end(acl_db_t *db);

/* Gives VIEW's own transaction on the policy part, and takes its snapshot if it
 * has none. The caller must not end the transaction. */
acl_error_t *acl_db_of_view(acl_db_t **db, acl_view_t *view, apr_pool_t *pool);

/* The rows of SQL, each an array of acl_value_t, allocated in POOL. */
acl_error_t *acl_db_rows(apr_array_header_t **rows, acl_db_t *db, acl_sql_t sql,
                         apr_pool_t *pool);

/* The first row of SQL, or NULL. */
acl_error_t *acl_db_row(const acl_value_t **row, acl_db_t *db, acl_sql_t sql,
                        apr_pool_t *pool);

/* Runs SQL for its effect. CHANGED, the number of rows, may be NULL. */
acl_error_t *acl_db_run(apr_int64_t *changed, acl_db_t *db, acl_sql_t sql,
                        apr_pool_t *pool);

/* Inserts ROW before DB runs anything else or commits, and may fail only then.
 * Rows go to the database in batches, so those that wait together must not
 * update each other through ON CONFLICT DO UPDATE. */
acl_error_t *acl_db_insert(acl_db_t *db, acl_row_t row, apr_pool_t *pool);

/* A random positive number that fits a column. */
apr_int64_t acl_db_nonce(void);

#endif
