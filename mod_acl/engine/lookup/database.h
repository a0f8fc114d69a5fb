/* The `database` line: how to reach an application's own database. Its
 * parameters may hold a password, so no message here repeats them. */
#ifndef ACL_ENGINE_LOOKUP_DATABASE_H
#define ACL_ENGINE_LOOKUP_DATABASE_H

#include <apr_time.h>

#include "engine/statement.h"

#define ACL_DATABASE_USAGE                                                     \
    "database NAME sqlite3|mysql|pgsql PARAMETERS|file=FILE [timeout=TIME] "   \
    "[connections=N]"

typedef enum {
    ACL_DATABASE_SQLITE,
    ACL_DATABASE_MYSQL,
    ACL_DATABASE_POSTGRESQL
} acl_database_kind_t;

typedef struct acl_database_t {
    const char *name;
    acl_database_kind_t kind;
    /* One of these two is NULL. The name of an SQLite file may hold
     * placeholders, which the path of each lookup fills. */
    const char *parameters;
    const char *parameter_file;
    apr_interval_time_t timeout; /* for one query, connecting included */
    int connections;             /* that one process uses at once */
    const acl_statement_t *statement;
} acl_database_t;

/* The name of the apr_dbd driver for KIND. */
const char *acl_database_driver(acl_database_kind_t kind);

/* Takes the parameters out of the WORDS of a line, keyword first, if they may
 * hold a password, and returns them; else NULL. They are kept as the
 * statement's `secret`, which is never printed or written to the audit log. */
const char *acl_database_take_secret(apr_array_header_t *words,
                                     apr_pool_t *pool);

/* Compiles STATEMENT, whose text has the WORDS. */
acl_error_t *acl_database_parse(acl_database_t **database,
                                const apr_array_header_t *words,
                                const acl_statement_t *statement,
                                apr_pool_t *pool);

/* Refuses PARAMETERS that the driver of KIND would misread. */
acl_error_t *acl_database_check_parameters(acl_database_kind_t kind,
                                           const char *parameters,
                                           apr_pool_t *pool);

/* Reads the TIME of timeout= or cache=: 500ms, 30s, 5m, 2h or 1d. A bare number
 * counts seconds. */
acl_error_t *acl_lookup_interval_parse(apr_interval_time_t *interval,
                                       const char *text, apr_pool_t *pool);

#endif
