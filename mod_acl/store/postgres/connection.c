#include "store/postgres/connection.h"

#include <poll.h>
#include <time.h>

#include <apr_hash.h>
#include <apr_strings.h>

enum { INT8_OID = 20, INT2_OID = 21, INT4_OID = 23, TEXT_OID = 25 };
enum { POLL_SLICE_MS = 100, SERVER_TIMEOUT = 10, COMMAND_TIMEOUT = 120 };

ACL_LIBRARY(acl_libpq_t, acl_libpq, "libpq.so.5", ACL_LIBPQ_FUNCTIONS);

enum { OLDEST_LIBPQ = 14, OLDEST_SERVER = 11, VERSION_SCALE = 10000 };
enum { MOST_PARAMETERS = 100 };

/* Every query has an index, but a plan made while a table was small would not
 * use it, and would be kept while the table grows.
 *
 * A path need not be UTF-8, so text is sent in an encoding that lets any byte
 * through as one character: the database's own, or else LATIN1.
 *
 * A confirmed change must be on the disks of the primary and of any synchronous
 * standby. Only "on" and "remote_apply" wait for that. */
static const char settings[] =
    "SET search_path = mod_acl; SET standard_conforming_strings = on;"
    " SET client_min_messages = warning;"
    " SET enable_seqscan = off; SET enable_bitmapscan = off; SET jit = off;"
    " SELECT pg_is_in_recovery()::int, name,"
    "  set_config('client_encoding',"
    "   CASE WHEN is_single_byte OR name LIKE 'EUC%' THEN name ELSE 'LATIN1' "
    "END,"
    "   false),"
    "  set_config('synchronous_commit',"
    "   CASE current_setting('synchronous_commit')"
    "   WHEN 'remote_apply' THEN 'remote_apply' ELSE 'on' END, false)"
    " FROM (SELECT getdatabaseencoding()::text AS name, pg_encoding_max_length("
    "  pg_char_to_encoding(getdatabaseencoding())) = 1 AS is_single_byte) AS "
    "e;";

apr_time_t acl_postgres_clock(void)
{
    struct timespec now;

    clock_gettime(CLOCK_BOOTTIME, &now);
    return apr_time_make(now.tv_sec, now.tv_nsec / 1000);
}

static const char *option_of(const PQconninfoOption *options,
                             const char *keyword)
{
    for (; options->keyword; options++) {
        if (options->val && strcmp(options->keyword, keyword) == 0) {
            return options->val;
        }
    }
    return "";
}

static acl_error_t *name_uri(const char **name, const char *uri,
                             apr_pool_t *pool)
{
    PQconninfoOption *options = acl_libpq.PQconninfoParse(uri, NULL);
    const char *admin = strstr(uri, "://") + 3;
    const char *at = strchr(admin, '@');
    const char *parameter = strcasestr(admin, "password=");
    /* Past the user and password, an "@" means that they were cut short. */
    int sound =
        options
        && (!at || (at < admin + strcspn(admin, "/") && !strchr(at + 1, '@')));

    /* So does one in a password= parameter, which libpq takes for their end. */
    sound = sound && !(at && parameter && parameter < at);

    if (sound) {
        const char *user = option_of(options, "user");
        const char *port = option_of(options, "port");

        sound = strspn(port, "0123456789,") == strlen(port);
        *name = apr_pstrcat(pool, "postgresql://", user, *user ? "@" : "",
                            option_of(options, "host"), *port ? ":" : "", port,
                            "/", option_of(options, "dbname"), NULL);
        sound = sound && !strcasestr(*name, "password=");
    }
    acl_libpq.PQconninfoFree(options);
    return sound ? NULL
                 : acl_error(
                     pool, ACL_ERR_INVALID,
                     "the store's PostgreSQL URI is malformed (in a password, "
                     "write @ as %%40, / as %%2F and %% as %%25)");
}

acl_error_t *acl_postgres_name(const char **name, const char *uri,
                               apr_pool_t *pool)
{
    ACL_TRY(acl_library_load(&acl_libpq.library, pool));
    if (acl_libpq.PQlibVersion() < OLDEST_LIBPQ * VERSION_SCALE) {
        return acl_error(pool, ACL_ERR_SYSTEM,
                         "mod_acl needs libpq %d or later", OLDEST_LIBPQ);
    }
    return name_uri(name, uri, pool);
}

void acl_postgres_close(acl_postgres_conn_t *conn)
{
    if (conn->handle) {
        acl_libpq.PQfinish(conn->handle);
        apr_pool_destroy(conn->pool);
        conn->handle = NULL;
    }
}

static acl_error_t *lost(acl_postgres_conn_t *conn, const char *cause,
                         apr_pool_t *pool)
{
    acl_error_t *error = acl_error(
        pool, ACL_ERR_UNAVAILABLE, "the store %s is unavailable: %s",
        conn->name, apr_pstrmemdup(pool, cause, strcspn(cause, "\n")));

    acl_postgres_close(conn);
    return error;
}

static acl_error_t *refused(acl_postgres_conn_t *conn, const PGresult *answer,
                            apr_pool_t *pool)
{
    const char *state = acl_libpq.PQresultErrorField(answer, PG_DIAG_SQLSTATE);
    const char *message =
        acl_libpq.PQresultErrorField(answer, PG_DIAG_MESSAGE_PRIMARY);

    /* No state at all, a broken connection, or a server that is stopping. */
    if (!state || !message || strncmp(state, "08", 2) == 0
        || strncmp(state, "57P", 3) == 0) {
        return lost(conn,
                    message ? message : acl_libpq.PQerrorMessage(conn->handle),
                    pool);
    }
    if (strcmp(state, "42P01") == 0) {
        return acl_error(pool, ACL_ERR_STORE,
                         "the store %s is missing, or closed to this user "
                         "(aclctl init makes one): %s",
                         conn->name, message);
    }
    if (strcmp(state, "55P03") == 0) {
        return acl_error(pool, ACL_ERR_STORE,
                         "the store %s is locked by another process",
                         conn->name);
    }
    if (strcmp(state, "42P06") == 0) {
        return acl_error(pool, ACL_ERR_CONFLICT, "%s exists already",
                         conn->name);
    }
    return acl_error(pool, ACL_ERR_STORE, "the store %s failed: %s", conn->name,
                     message);
}

static void wait_on_socket(const acl_postgres_conn_t *conn, int to_write,
                           int milliseconds)
{
    struct pollfd socket = {acl_libpq.PQsocket(conn->handle),
                            (short)(POLLIN | (to_write ? POLLOUT : 0)), 0};

    poll(&socket, 1, milliseconds);
}

/* Sends what is queued, and waits until PQgetResult() would not. */
static acl_error_t *await(acl_postgres_conn_t *conn, apr_time_t deadline,
                          apr_pool_t *pool)
{
    for (;;) {
        int unsent = acl_libpq.PQflush(conn->handle);

        if (unsent == 0 && !acl_libpq.PQisBusy(conn->handle)) {
            return NULL;
        }
        if (acl_postgres_clock() > deadline
            || (conn->give_up && *conn->give_up)) {
            return lost(conn, "the server does not answer", pool);
        }
        wait_on_socket(conn, unsent, POLL_SLICE_MS);
        if (unsent < 0 || !acl_libpq.PQconsumeInput(conn->handle)) {
            return lost(conn, acl_libpq.PQerrorMessage(conn->handle), pool);
        }
    }
}

static void keep(acl_result_t *result, PGresult *answer, apr_pool_t *pool)
{
    int columns = acl_libpq.PQnfields(answer);

    result->columns = columns;
    result->changed = apr_atoi64(acl_libpq.PQcmdTuples(answer));
    for (int i = 0; result->rows && i < acl_libpq.PQntuples(answer); i++) {
        acl_value_t *row =
            apr_pcalloc(pool, (apr_size_t)columns * sizeof(*row));

        for (int column = 0; column < columns; column++) {
            const char *text = acl_libpq.PQgetvalue(answer, i, column);
            Oid type = acl_libpq.PQftype(answer, column);

            if (!acl_libpq.PQgetisnull(answer, i, column)) {
                row[column] =
                    type == INT8_OID || type == INT4_OID || type == INT2_OID
                        ? ACL_NUMBER(apr_atoi64(text))
                        : ACL_TEXT(apr_pstrdup(pool, text));
            }
        }
        acl_array_add(result->rows, row);
    }
}

/* Collects the answers to the request whose sending returned SENT. */
static acl_error_t *collect(acl_result_t *result, acl_postgres_conn_t *conn,
                            int sent, apr_pool_t *pool)
{
    apr_time_t deadline = acl_postgres_clock() + conn->timeout;
    acl_error_t *error =
        sent ? NULL : lost(conn, acl_libpq.PQerrorMessage(conn->handle), pool);

    while (conn->handle) {
        PGresult *answer;
        ExecStatusType status;

        ACL_TRY(await(conn, deadline, pool));
        answer = acl_libpq.PQgetResult(conn->handle);
        if (!answer) {
            break;
        }
        status = acl_libpq.PQresultStatus(answer);
        if (status != PGRES_COMMAND_OK && status != PGRES_TUPLES_OK) {
            error = error ? error : refused(conn, answer, pool);
        }
        else if (result) {
            keep(result, answer, pool);
        }
        acl_libpq.PQclear(answer);
    }
    return error;
}

/* Collects the answer to what acl_postgres_send() has sent, if anything. */
static acl_error_t *catch_up(acl_postgres_conn_t *conn, apr_pool_t *pool)
{
    int is_owed = conn->is_owed_an_answer;

    conn->is_owed_an_answer = 0;
    return is_owed ? collect(NULL, conn, 1, pool) : NULL;
}

acl_error_t *acl_postgres_script(const acl_value_t **row,
                                 acl_postgres_conn_t *conn, const char *script,
                                 apr_pool_t *pool)
{
    acl_result_t result = {.rows = acl_array_make(pool)};

    ACL_TRY(catch_up(conn, pool));
    ACL_TRY(collect(&result, conn, acl_libpq.PQsendQuery(conn->handle, script),
                    pool));
    if (row && result.rows->nelts == 0) {
        return acl_error_damage(pool, conn->name, "a row is missing");
    }
    if (row) {
        *row = acl_array_at(result.rows, 0);
    }
    return NULL;
}

static acl_error_t *prepare(const char **name, acl_postgres_conn_t *conn,
                            acl_sql_t sql, apr_pool_t *pool)
{
    Oid *types;

    *name = apr_hash_get(conn->prepared, sql.text, APR_HASH_KEY_STRING);
    if (*name) {
        return NULL;
    }
    types = apr_palloc(pool, (apr_size_t)sql.count * sizeof(*types));
    for (int i = 0; i < sql.count; i++) {
        types[i] =
            sql.arguments[i].type == ACL_VALUE_NUMBER ? INT8_OID : TEXT_OID;
    }
    *name = apr_psprintf(pool, "q%u", apr_hash_count(conn->prepared));
    ACL_TRY(collect(NULL, conn,
                    acl_libpq.PQsendPrepare(conn->handle, *name, sql.text,
                                            sql.count, types),
                    pool));
    apr_hash_set(conn->prepared, apr_pstrdup(conn->pool, sql.text),
                 APR_HASH_KEY_STRING, apr_pstrdup(conn->pool, *name));
    return NULL;
}

acl_error_t *acl_postgres_send(acl_postgres_conn_t *conn, acl_sql_t sql,
                               apr_pool_t *pool)
{
    const char **values =
        apr_palloc(pool, (apr_size_t)sql.count * sizeof(*values));
    const char *name;

    ACL_TRY(catch_up(conn, pool));
    ACL_TRY(prepare(&name, conn, sql, pool));
    for (int i = 0; i < sql.count; i++) {
        const acl_value_t *value = &sql.arguments[i];

        values[i] = value->type == ACL_VALUE_NUMBER
                        ? apr_off_t_toa(pool, value->number)
                        : value->text;
    }
    if (!acl_libpq.PQsendQueryPrepared(conn->handle, name, sql.count, values,
                                       NULL, NULL, 0)) {
        return lost(conn, acl_libpq.PQerrorMessage(conn->handle), pool);
    }
    conn->is_owed_an_answer = 1;
    return NULL;
}

acl_error_t *acl_postgres_run(acl_result_t *result, acl_postgres_conn_t *conn,
                              acl_sql_t sql, apr_pool_t *pool)
{
    ACL_TRY(acl_postgres_send(conn, sql, pool));
    conn->is_owed_an_answer = 0;
    return collect(result, conn, 1, pool);
}

static void note_warning(void *conn, const char *message)
{
    (void)message;
    ((acl_postgres_conn_t *)conn)->was_warned = 1;
}

/* A server's child that freezes in a transaction must not keep the lock. */
static acl_error_t *set_up(acl_postgres_conn_t *conn, int serving,
                           apr_pool_t *pool)
{
    const acl_value_t *row;

    if (acl_libpq.PQserverVersion(conn->handle)
        < OLDEST_SERVER * VERSION_SCALE) {
        return acl_error(pool, ACL_ERR_STORE,
                         "the store %s needs PostgreSQL %d or later",
                         conn->name, OLDEST_SERVER);
    }
    acl_libpq.PQsetNoticeProcessor(conn->handle, note_warning, conn);
    acl_libpq.PQsetnonblocking(conn->handle, 1);
    ACL_TRY(acl_postgres_script(
        &row, conn,
        apr_pstrcat(pool, settings,
                    serving ? "SET lock_timeout = '3s'; SET "
                              "idle_in_transaction_session_timeout = '15s'"
                            : "SET lock_timeout = '20s'",
                    NULL),
        pool));
    if (strncmp(row[1].text, "EUC", 3) == 0) {
        return acl_error(
            pool, ACL_ERR_STORE,
            "the database of the store %s has the encoding %s, which "
            "cannot hold every path: create it with ENCODING 'UTF8'",
            conn->name, row[1].text);
    }
    return row[0].number ? lost(conn, "the server is a standby", pool) : NULL;
}

static int names_a_server(const char *keyword)
{
    return strcmp(keyword, "host") == 0 || strcmp(keyword, "hostaddr") == 0
           || strcmp(keyword, "port") == 0;
}

/* Our defaults come first, since libpq takes the last value of a keyword. One
 * chosen server replaces all three of the URI's lists, which must match. */
static PGconn *connect_to(const acl_postgres_target_t *target)
{
    const acl_postgres_server_t *server = target->server;
    PQconninfoOption *options = acl_libpq.PQconninfoParse(target->uri, NULL);
    const char *keywords[MOST_PARAMETERS + 1] = {"connect_timeout",
                                                 "target_session_attrs",
                                                 "fallback_application_name",
                                                 "keepalives_idle",
                                                 "host",
                                                 "hostaddr",
                                                 "port"};
    const char *values[MOST_PARAMETERS + 1] = {target->serving ? "2" : "5",
                                               "primary",
                                               "mod_acl",
                                               "10",
                                               server ? server->host : "",
                                               server ? server->address : "",
                                               server ? server->port : ""};
    PGconn *handle;
    int count = 0;

    if (!options) {
        return NULL;
    }
    while (keywords[count]) {
        count++;
    }
    for (const PQconninfoOption *option = options;
         option->keyword && count < MOST_PARAMETERS; option++) {
        if (option->val && !(server && names_a_server(option->keyword))) {
            keywords[count] = option->keyword;
            values[count++] = option->val;
        }
    }
    handle = acl_libpq.PQconnectdbParams(keywords, values, 0);
    acl_libpq.PQconninfoFree(options);
    return handle;
}

acl_error_t *acl_postgres_open(acl_postgres_conn_t *conn,
                               const acl_postgres_target_t *target,
                               apr_pool_t *pool)
{
    acl_error_t *error;

    *conn = (acl_postgres_conn_t){
        .name = target->name,
        .timeout = apr_time_from_sec(target->serving ? SERVER_TIMEOUT
                                                     : COMMAND_TIMEOUT)};
    if (apr_pool_create_unmanaged(&conn->pool) != APR_SUCCESS
        || !(conn->handle = connect_to(target))) {
        return acl_error(pool, ACL_ERR_SYSTEM, "out of memory");
    }
    if (acl_libpq.PQstatus(conn->handle) != CONNECTION_OK) {
        return lost(conn, acl_libpq.PQerrorMessage(conn->handle), pool);
    }
    conn->prepared = apr_hash_make(conn->pool);
    error = set_up(conn, target->serving, pool);
    if (error) {
        acl_postgres_close(conn);
    }
    return error;
}

static int take_notifications(const acl_postgres_conn_t *conn)
{
    PGnotify *notification;
    int taken = 0;

    while ((notification = acl_libpq.PQnotifies(conn->handle))) {
        acl_libpq.PQfreemem(notification);
        taken = 1;
    }
    return taken;
}

int acl_postgres_await_notification(acl_postgres_conn_t *conn,
                                    apr_interval_time_t timeout)
{
    if (take_notifications(conn)) {
        return 1;
    }
    wait_on_socket(conn, 0, (int)apr_time_as_msec(timeout));
    return !acl_libpq.PQconsumeInput(conn->handle) || take_notifications(conn);
}
