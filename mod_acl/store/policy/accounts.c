#include "store/policy/accounts.h"

#include "store/db.h"

acl_error_t *acl_store_account_id(apr_int64_t *id, acl_db_t *db,
                                  const char *subject, apr_pool_t *pool)
{
    const acl_value_t *row;

    ACL_TRY(acl_db_row(
        &row, db,
        ACL_SQL("SELECT id FROM account WHERE subject = $1", ACL_TEXT(subject)),
        pool));
    *id = row ? row[0].number : 0;
    return NULL;
}

acl_error_t *acl_store_account_id_put(acl_view_t *view, const char *subject,
                                      apr_int64_t id, apr_pool_t *pool)
{
    acl_db_t *db;

    ACL_TRY(acl_db_of_view(&db, view, pool));
    view->version++;
    return acl_db_insert(
        db,
        ACL_ROW("account",
                "ON CONFLICT (subject) DO UPDATE SET id = excluded.id",
                ACL_TEXT(subject), ACL_NUMBER(id)),
        pool);
}
