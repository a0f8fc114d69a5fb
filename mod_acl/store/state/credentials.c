#include "store/state/credentials.h"

#include <apr_strings.h>

#include "store/sql_builder.h"
#include "store/state/revocation.h"
#include "util/name.h"

#define COLUMNS                                                                \
    "id, digest, kind, account, stamp, factor, label, path, actions, target,"  \
    " address, created, used, idle, expires, factor_use, account_id, maker,"   \
    " maker_id, withheld_groups"

enum { DEFAULT_PAGE = 1000, HISTORY_DAYS = 400 };

static acl_credential_t *credential_of(const acl_value_t *row, apr_pool_t *pool)
{
    acl_credential_t *credential = apr_palloc(pool, sizeof(*credential));

    *credential = (acl_credential_t){
        .id = row[0].text,
        .digest = row[1].text,
        .kind = (acl_credential_kind_t)row[2].number,
        .user = row[3].text,
        .stamp = row[4].text,
        .factor = row[5].text,
        .label = row[6].text,
        .path = row[7].text,
        .actions = row[8].text,
        .target = row[9].text,
        .address = row[10].text,
        .created = row[11].number,
        .used = row[12].number,
        .idle = row[13].number,
        .expires = row[14].number,
        .factor_use = (acl_factor_use_t)row[15].number,
        .account_id = row[16].number,
        .maker = row[17].text,
        .maker_id = row[18].number,
        .withheld_groups = row[19].text,
    };
    return credential;
}

/* The sums keep the planner off an index that is worse than another. */
static void narrow(acl_clauses_t *sql, const acl_credential_query_t *query)
{
    acl_clauses_if_number(
        sql, query->user ? " AND kind + 0 = ?" : " AND kind = ?", query->kind);
    acl_clauses_if_text(sql, " AND id = ?", query->id);
    acl_clauses_if_text(sql, " AND path = ?", query->path);
    acl_clauses_if_number(
        sql, " AND expires + 0 > ? AND (idle = 0 OR used + idle > ?)",
        query->live_at);
    if (query->user) {
        acl_clauses_if_text(sql, " AND account = ?",
                            acl_name_fold(query->user, sql->pool));
    }
    if (query->within) {
        const char *below = acl_sql_below(query->within, sql->pool);

        acl_clauses_if_text(sql, " AND (path = ?", query->within);
        acl_clauses_if_text(sql, " OR path > ?", below);
        acl_clauses_if_text(sql, " AND path < ?)",
                            acl_sql_prefix_end(below, sql->pool));
    }
    if (query->after) {
        acl_clauses_bind(sql, " AND (created, id) < (?",
                         ACL_NUMBER(query->after->created));
        acl_clauses_bind(sql, ", ?)", ACL_TEXT(query->after->id));
    }
}

acl_error_t *acl_store_credentials(apr_array_header_t **credentials,
                                   acl_db_t *db,
                                   const acl_credential_query_t *query,
                                   apr_pool_t *pool)
{
    acl_clauses_t sql = acl_clauses_make(
        "SELECT " COLUMNS " FROM credential WHERE 1 = 1", pool);
    apr_array_header_t *rows;

    narrow(&sql, query);
    acl_clauses_bind(&sql, " ORDER BY created DESC, id DESC LIMIT ?",
                     ACL_NUMBER(query->limit ? query->limit : DEFAULT_PAGE));
    ACL_TRY(acl_db_rows(&rows, db, acl_clauses_sql(&sql), pool));
    *credentials = acl_array_make(pool);
    for (int i = 0; i < rows->nelts; i++) {
        acl_array_add(*credentials, credential_of(acl_array_at(rows, i), pool));
    }
    return NULL;
}

acl_error_t *acl_store_credential(acl_credential_t **credential, acl_db_t *db,
                                  const char *id, apr_pool_t *pool)
{
    const acl_value_t *row;

    ACL_TRY(
        acl_db_row(&row, db,
                   ACL_SQL("SELECT " COLUMNS " FROM credential WHERE id = $1",
                           ACL_TEXT(id)),
                   pool));
    *credential = row ? credential_of(row, pool) : NULL;
    return NULL;
}

acl_error_t *acl_store_credential_add(acl_db_t *db,
                                      const acl_credential_t *credential,
                                      apr_pool_t *pool)
{
    /* This makes a server whose files were exchanged find the new ones. */
    acl_db_announce(db);
    return acl_db_run(
        NULL, db,
        ACL_SQL(
            "INSERT INTO credential (" COLUMNS ") VALUES ($1, $2, $3, $4,"
            " $5, $6, $7, $8, $9, $10, $11, $12, $13, $14, $15, $16,"
            " $17, $18, $19, $20)",
            ACL_TEXT(credential->id), ACL_TEXT(credential->digest),
            ACL_NUMBER(credential->kind), ACL_TEXT(credential->user),
            ACL_TEXT(credential->stamp), ACL_TEXT(credential->factor),
            ACL_TEXT(credential->label), ACL_TEXT(credential->path),
            ACL_TEXT(credential->actions), ACL_TEXT(credential->target),
            ACL_TEXT(credential->address), ACL_NUMBER(credential->created),
            ACL_NUMBER(credential->used), ACL_NUMBER(credential->idle),
            ACL_NUMBER(credential->expires), ACL_NUMBER(credential->factor_use),
            ACL_NUMBER(credential->account_id), ACL_TEXT(credential->maker),
            ACL_NUMBER(credential->maker_id),
            ACL_TEXT(credential->withheld_groups ? credential->withheld_groups
                                                 : "")),
        pool);
}

acl_error_t *acl_store_credential_touch(acl_db_t *db, const char *id,
                                        acl_time_t now, apr_pool_t *pool)
{
    return acl_db_run(
        NULL, db,
        ACL_SQL("UPDATE credential SET used = $2 WHERE id = $1 AND used < $2",
                ACL_TEXT(id), ACL_NUMBER(now)),
        pool);
}

acl_error_t *acl_store_credential_remove(int *removed, acl_db_t *db,
                                         const char *id, apr_pool_t *pool)
{
    apr_int64_t changed;

    ACL_TRY(acl_db_run(
        &changed, db,
        ACL_SQL("DELETE FROM credential WHERE id = $1", ACL_TEXT(id)), pool));
    *removed = changed > 0;
    return *removed ? acl_store_revoke(db, pool) : NULL;
}

acl_error_t *acl_store_credentials_sweep(acl_db_t *db, acl_time_t now,
                                         apr_pool_t *pool)
{
    /* No revocation: whoever remembers a credential knows when it expires. */
    ACL_TRY(acl_db_run(NULL, db,
                       ACL_SQL("DELETE FROM credential WHERE id IN (SELECT id"
                               " FROM credential WHERE expires < $1 LIMIT 100)",
                               ACL_NUMBER(now)),
                       pool));
    return acl_db_run(
        NULL, db,
        ACL_SQL("DELETE FROM credential_event WHERE happened < $1 AND id IN"
                " (SELECT id FROM credential_event ORDER BY id LIMIT 10)",
                ACL_NUMBER(now - HISTORY_DAYS * ACL_SECONDS_PER_DAY)),
        pool);
}

acl_error_t *acl_store_credential_event_add(acl_db_t *db,
                                            const acl_credential_event_t *event,
                                            apr_pool_t *pool)
{
    return acl_db_run(
        NULL, db,
        ACL_SQL("INSERT INTO credential_event"
                " (id, happened, actor, address, account, what, account_id)"
                " VALUES"
                " ((SELECT COALESCE(MAX(id), 0) + 1 FROM credential_event),"
                " $1, $2, $3, $4, $5, $6)",
                ACL_NUMBER(event->at), ACL_TEXT(event->actor),
                ACL_TEXT(event->address), ACL_TEXT(event->user),
                ACL_TEXT(event->what), ACL_NUMBER(event->account_id)),
        pool);
}

acl_error_t *acl_store_credential_events(apr_array_header_t **events,
                                         acl_db_t *db,
                                         const acl_event_query_t *query,
                                         apr_pool_t *pool)
{
    acl_clauses_t sql =
        acl_clauses_make("SELECT id, happened, actor, address, account, what,"
                         " account_id FROM credential_event WHERE 1 = 1",
                         pool);
    apr_array_header_t *rows;

    acl_clauses_if_number(&sql, " AND id < ?", query->before_id);
    acl_clauses_if_number(&sql, " AND account_id = ?", query->account_id);
    acl_clauses_if_text(&sql, " AND account = ?",
                        query->user ? acl_name_fold(query->user, pool) : NULL);
    acl_clauses_bind(&sql, " ORDER BY id DESC LIMIT ?",
                     ACL_NUMBER(query->limit));
    ACL_TRY(acl_db_rows(&rows, db, acl_clauses_sql(&sql), pool));
    *events = acl_array_make(pool);
    for (int i = 0; i < rows->nelts; i++) {
        const acl_value_t *row = acl_array_at(rows, i);
        acl_credential_event_t event = {
            row[0].number, row[1].number, row[2].text,  row[3].text,
            row[4].text,   row[5].text,   row[6].number};

        acl_array_add(*events, apr_pmemdup(pool, &event, sizeof(event)));
    }
    return NULL;
}
