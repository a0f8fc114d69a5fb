#include "store/postgres_link.h"

#include <poll.h>
#include <time.h>

#include <apr_hash.h>
#include <apr_strings.h>

enum { INT8_OID = 20, INT2_OID = 21, INT4_OID = 23, TEXT_OID = 25 };
enum { POLL_SLICE_MS = 100, SERVER_PATIENCE = 10, COMMAND_PATIENCE = 120 };

/* LATIN1 lets any bytes through, one code point each and in the same order: a
 * path need not be UTF-8. Every query has an index, but a plan made while a
 * table was small would not use it, and would be kept while the table grows. */
static const char settings[] =
    "SET search_path = mod_acl; SET client_encoding = 'LATIN1';"
    " SET standard_conforming_strings = on; SET client_min_messages = error;"
    " SET enable_seqscan = off; SET enable_bitmapscan = off; SET jit = off;";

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

acl_error_t *acl_postgres_name(const char **name, const char *uri,
                               apr_pool_t *pool)
{
    PQconninfoOption *options = PQconninfoParse(uri, NULL);
    const char *authority = strstr(uri, "://") + 3;
    const char *at = strchr(authority, '@');
    const char *parameter = strcasestr(authority, "password=");
    /* Past the user and password, an "@" means that they were cut short. */
    int sound = options
                && (!at
                    || (at < authority + strcspn(authority, "/")
                        && !strchr(at + 1, '@')));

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
    PQconninfoFree(options);
    return sound ? NULL
                 : acl_error(
                     pool, ACL_ERR_INVALID,
                     "the store's PostgreSQL URI is malformed (in a password, "
                     "write @ as %%40, / as %%2F and %% as %%25)");
}

void acl_postgres_close(acl_postgres_link_t *link)
{
    if (link->handle) {
        PQfinish(link->handle);
        apr_pool_destroy(link->pool);
        link->handle = NULL;
    }
}

static acl_error_t *lost(acl_postgres_link_t *link, const char *cause,
                         apr_pool_t *pool)
{
    acl_error_t *error = acl_error(
        pool, ACL_ERR_UNAVAILABLE, "the store %s is unavailable: %s",
        link->name, apr_pstrmemdup(pool, cause, strcspn(cause, "\n")));

    acl_postgres_close(link);
    return error;
}

static acl_error_t *refused(acl_postgres_link_t *link, const PGresult *answer,
                            apr_pool_t *pool)
{
    const char *state = PQresultErrorField(answer, PG_DIAG_SQLSTATE);
    const char *message = PQresultErrorField(answer, PG_DIAG_MESSAGE_PRIMARY);

    /* No state at all, a broken connection, or a server that is stopping. */
    if (!state || !message || strncmp(state, "08", 2) == 0
        || strncmp(state, "57P", 3) == 0) {
        return lost(link, message ? message : PQerrorMessage(link->handle),
                    pool);
    }
    if (strcmp(state, "42P01") == 0) {
        return acl_error(pool, ACL_ERR_STORE,
                         "the store %s is missing, or closed to this user "
                         "(aclctl init makes one): %s",
                         link->name, message);
    }
    if (strcmp(state, "55P03") == 0) {
        return acl_error(pool, ACL_ERR_STORE,
                         "the store %s is locked by another process",
                         link->name);
    }
    if (strcmp(state, "42P06") == 0) {
        return acl_error(pool, ACL_ERR_CONFLICT, "%s exists already",
                         link->name);
    }
    return acl_error(pool, ACL_ERR_STORE, "the store %s failed: %s", link->name,
                     message);
}

static void wait_on_socket(const acl_postgres_link_t *link, int to_write,
                           int milliseconds)
{
    struct pollfd socket = {PQsocket(link->handle),
                            (short)(POLLIN | (to_write ? POLLOUT : 0)), 0};

    poll(&socket, 1, milliseconds);
}

/* Sends what is queued, and waits until PQgetResult() would not. */
static acl_error_t *await(acl_postgres_link_t *link, apr_time_t deadline,
                          apr_pool_t *pool)
{
    for (;;) {
        int unsent = PQflush(link->handle);

        if (unsent == 0 && !PQisBusy(link->handle)) {
            return NULL;
        }
        if (acl_postgres_clock() > deadline
            || (link->give_up && *link->give_up)) {
            return lost(link, "the server does not answer", pool);
        }
        wait_on_socket(link, unsent, POLL_SLICE_MS);
        if (unsent < 0 || !PQconsumeInput(link->handle)) {
            return lost(link, PQerrorMessage(link->handle), pool);
        }
    }
}

static void keep(acl_result_t *result, PGresult *answer, apr_pool_t *pool)
{
    int columns = PQnfields(answer);

    result->changed = apr_atoi64(PQcmdTuples(answer));
    for (int i = 0; result->rows && i < PQntuples(answer); i++) {
        acl_value_t *row =
            apr_pcalloc(pool, (apr_size_t)columns * sizeof(*row));

        for (int column = 0; column < columns; column++) {
            const char *text = PQgetvalue(answer, i, column);
            Oid type = PQftype(answer, column);

            if (!PQgetisnull(answer, i, column)) {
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
static acl_error_t *collect(acl_result_t *result, acl_postgres_link_t *link,
                            int sent, apr_pool_t *pool)
{
    apr_time_t deadline = acl_postgres_clock() + link->patience;
    acl_error_t *error =
        sent ? NULL : lost(link, PQerrorMessage(link->handle), pool);

    while (link->handle) {
        PGresult *answer;
        ExecStatusType status;

        ACL_TRY(await(link, deadline, pool));
        answer = PQgetResult(link->handle);
        if (!answer) {
            break;
        }
        status = PQresultStatus(answer);
        if (status != PGRES_COMMAND_OK && status != PGRES_TUPLES_OK) {
            error = error ? error : refused(link, answer, pool);
        }
        else if (result) {
            keep(result, answer, pool);
        }
        PQclear(answer);
    }
    return error;
}

acl_error_t *acl_postgres_script(const acl_value_t **row,
                                 acl_postgres_link_t *link, const char *script,
                                 apr_pool_t *pool)
{
    acl_result_t result = {acl_array_make(pool), 0};

    ACL_TRY(collect(&result, link, PQsendQuery(link->handle, script), pool));
    if (row && result.rows->nelts == 0) {
        return acl_error_damage(pool, link->name, "a row is missing");
    }
    if (row) {
        *row = acl_array_at(result.rows, 0);
    }
    return NULL;
}

static acl_error_t *prepare(const char **name, acl_postgres_link_t *link,
                            acl_sql_t sql, apr_pool_t *pool)
{
    Oid *types;

    *name = apr_hash_get(link->prepared, sql.text, APR_HASH_KEY_STRING);
    if (*name) {
        return NULL;
    }
    types = apr_palloc(pool, (apr_size_t)sql.count * sizeof(*types));
    for (int i = 0; i < sql.count; i++) {
        types[i] =
            sql.arguments[i].type == ACL_VALUE_NUMBER ? INT8_OID : TEXT_OID;
    }
    *name = apr_psprintf(pool, "q%u", apr_hash_count(link->prepared));
    ACL_TRY(collect(
        NULL, link,
        PQsendPrepare(link->handle, *name, sql.text, sql.count, types), pool));
    apr_hash_set(link->prepared, apr_pstrdup(link->pool, sql.text),
                 APR_HASH_KEY_STRING, apr_pstrdup(link->pool, *name));
    return NULL;
}

acl_error_t *acl_postgres_run(acl_result_t *result, acl_postgres_link_t *link,
                              acl_sql_t sql, apr_pool_t *pool)
{
    const char **values =
        apr_palloc(pool, (apr_size_t)sql.count * sizeof(*values));
    const char *name;

    ACL_TRY(prepare(&name, link, sql, pool));
    for (int i = 0; i < sql.count; i++) {
        const acl_value_t *value = &sql.arguments[i];

        values[i] = value->type == ACL_VALUE_NUMBER
                        ? apr_off_t_toa(pool, value->number)
                        : value->text;
    }
    return collect(result, link,
                   PQsendQueryPrepared(link->handle, name, sql.count, values,
                                       NULL, NULL, 0),
                   pool);
}

static void ignore_notice(void *baton, const char *message)
{
    (void)baton;
    (void)message;
}

/* A server's child that freezes in a transaction must not keep the lock. */
static acl_error_t *set_up(acl_postgres_link_t *link, int serving,
                           apr_pool_t *pool)
{
    const acl_value_t *row;

    PQsetNoticeProcessor(link->handle, ignore_notice, NULL);
    PQsetnonblocking(link->handle, 1);
    ACL_TRY(acl_postgres_script(
        &row, link,
        apr_pstrcat(pool, settings,
                    serving ? "SET lock_timeout = '3s'; SET "
                              "idle_in_transaction_session_timeout = '15s';"
                            : "SET lock_timeout = '20s';",
                    "SELECT pg_is_in_recovery()::int, "
                    "(current_setting('synchronous_commit') = 'off')::int",
                    NULL),
        pool));
    if (row[0].number) {
        return lost(link, "the server is a standby", pool);
    }
    /* A confirmed change must be on disk. Any stronger setting stays. */
    return row[1].number ? acl_postgres_script(
               NULL, link, "SET synchronous_commit = on", pool)
                         : NULL;
}

acl_error_t *acl_postgres_open(acl_postgres_link_t *link,
                               const acl_postgres_target_t *target,
                               apr_pool_t *pool)
{
    /* The URI overrides what comes before it, and not what comes after. */
    const char *const keywords[] = {"connect_timeout",
                                    "target_session_attrs",
                                    "fallback_application_name",
                                    "keepalives_idle",
                                    "dbname",
                                    "host",
                                    "port",
                                    NULL};
    const char *const values[] = {target->serving ? "2" : "5",
                                  "primary",
                                  "mod_acl",
                                  "10",
                                  target->uri,
                                  target->host,
                                  target->port,
                                  NULL};
    acl_error_t *error;

    *link = (acl_postgres_link_t){
        .name = target->name,
        .patience = apr_time_from_sec(target->serving ? SERVER_PATIENCE
                                                      : COMMAND_PATIENCE)};
    if (apr_pool_create_unmanaged(&link->pool) != APR_SUCCESS
        || !(link->handle = PQconnectdbParams(keywords, values, 1))) {
        return acl_error(pool, ACL_ERR_SYSTEM, "out of memory");
    }
    if (PQstatus(link->handle) != CONNECTION_OK) {
        return lost(link, PQerrorMessage(link->handle), pool);
    }
    link->prepared = apr_hash_make(link->pool);
    error = set_up(link, target->serving, pool);
    if (error) {
        acl_postgres_close(link);
    }
    return error;
}

static int take_notifications(const acl_postgres_link_t *link)
{
    PGnotify *notification;
    int taken = 0;

    while ((notification = PQnotifies(link->handle))) {
        PQfreemem(notification);
        taken = 1;
    }
    return taken;
}

int acl_postgres_await_notification(acl_postgres_link_t *link,
                                    apr_interval_time_t timeout)
{
    if (take_notifications(link)) {
        return 1;
    }
    wait_on_socket(link, 0, (int)apr_time_as_msec(timeout));
    return !PQconsumeInput(link->handle) || take_notifications(link);
}
