/* One connection to a PostgreSQL server. No call waits without a deadline. */
#ifndef ACL_STORE_POSTGRES_CONNECTION_H
#define ACL_STORE_POSTGRES_CONNECTION_H

#include <stdatomic.h>

#include "store/driver.h"
#include "store/postgres/libpq.h"

enum { ACL_POSTGRES_NAME_SIZE = 256 };

/* One of the servers that a URI names. */
typedef struct acl_postgres_server_t {
    unsigned connection_id; /* changes whenever the monitor connects anew */
    char host[ACL_POSTGRES_NAME_SIZE];
    char address[ACL_POSTGRES_NAME_SIZE];
    char port[ACL_POSTGRES_NAME_SIZE];
} acl_postgres_server_t;

typedef struct acl_postgres_target_t {
    const char *uri;
    const char *name;                    /* the URI without its password */
    const acl_postgres_server_t *server; /* NULL for whichever is the primary */
    int serving;
} acl_postgres_target_t;

typedef struct acl_postgres_conn_t {
    PGconn *handle; /* NULL when closed */
    const char *name;
    apr_interval_time_t timeout; /* for the answer to one request */
    const atomic_int *give_up;   /* if not NULL: stop waiting once it is set */
    int is_owed_an_answer;       /* after acl_postgres_send() */
    int was_warned;              /* set by any warning from the server */
    struct apr_hash_t *prepared; /* names by SQL text */
    apr_pool_t *pool;            /* its own */
} acl_postgres_conn_t;

/* A clock that is never set back. */
apr_time_t acl_postgres_clock(void);

/* URI as "postgresql://USER@HOSTS/DATABASE". Refuses a URI in which part of a
 * password could be taken for something else, and so reach a message. */
acl_error_t *acl_postgres_name(const char **name, const char *uri,
                               apr_pool_t *pool);

/* Connects to the primary, never to a standby, which could lag unnoticed. */
acl_error_t *acl_postgres_open(acl_postgres_conn_t *conn,
                               const acl_postgres_target_t *target,
                               apr_pool_t *pool);
void acl_postgres_close(acl_postgres_conn_t *conn);

/* Each closes CONN if it has become useless. RESULT may be NULL. */
acl_error_t *acl_postgres_run(acl_result_t *result, acl_postgres_conn_t *conn,
                              acl_sql_t sql, apr_pool_t *pool);

/* Lets the server work on SQL while the caller goes on. If SQL fails, the next
 * call on CONN does. */
acl_error_t *acl_postgres_send(acl_postgres_conn_t *conn, acl_sql_t sql,
                               apr_pool_t *pool);

/* Runs SCRIPT in one round trip. *ROW, unless ROW is NULL, is the first row
 * that it gives, and it is an error if there is none. */
acl_error_t *acl_postgres_script(const acl_value_t **row,
                                 acl_postgres_conn_t *conn, const char *script,
                                 apr_pool_t *pool);

/* Waits up to TIMEOUT for a notification. A broken connection counts as one. */
int acl_postgres_await_notification(acl_postgres_conn_t *conn,
                                    apr_interval_time_t timeout);

#endif
