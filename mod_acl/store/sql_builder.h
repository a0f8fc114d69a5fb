/* Putting a query together from the filters that a caller has set. */
#ifndef ACL_STORE_SQL_BUILDER_H
#define ACL_STORE_SQL_BUILDER_H

#include "store/db.h"

typedef struct acl_clauses_t {
    const char *text;
    apr_array_header_t *arguments; /* acl_value_t */
    apr_pool_t *pool;
} acl_clauses_t;

/* HEAD ends within a WHERE clause, so that " AND ..." may follow. */
acl_clauses_t acl_clauses_make(const char *head, apr_pool_t *pool);

void acl_clauses_add(acl_clauses_t *clauses, const char *text);

/* Adds TEXT, in which each "?" stands for VALUE. */
void acl_clauses_bind(acl_clauses_t *clauses, const char *text,
                      acl_value_t value);

/* The same, unless STRING is NULL or NUMBER is 0. */
void acl_clauses_if_text(acl_clauses_t *clauses, const char *text,
                         const char *string);
void acl_clauses_if_number(acl_clauses_t *clauses, const char *text,
                           apr_int64_t number);

acl_sql_t acl_clauses_sql(const acl_clauses_t *clauses);

/* The first string that sorts after all that start with PREFIX, or NULL. */
const char *acl_sql_prefix_end(const char *prefix, apr_pool_t *pool);

/* The prefix of all the paths below PATH. */
const char *acl_sql_below(const char *path, apr_pool_t *pool);

/* A pattern for `lower(column) LIKE ? ESCAPE '!'` that finds TEXT anywhere;
 * NULL for NULL. */
const char *acl_sql_containing(const char *text, apr_pool_t *pool);

/* The first column of each row of SQL. */
acl_error_t *acl_db_strings(apr_array_header_t **strings, acl_db_t *db,
                            acl_sql_t sql, apr_pool_t *pool);

#endif
