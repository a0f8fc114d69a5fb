#include "store/policy/revision.h"

#include <apr_strings.h>

enum { REVISIONS_KEPT = 256 };

acl_error_t *acl_revision_latest(acl_revision_t *revision,
                                 acl_counters_t *counters, acl_db_t *db,
                                 apr_pool_t *pool)
{
    const acl_value_t *row;

    ACL_TRY(acl_db_row(
        &row, db,
        ACL_PLAIN_SQL("SELECT generation, nonce, last_statement, last_entry"
                      " FROM revision ORDER BY generation DESC LIMIT 1"),
        pool));
    if (!row || row[1].number == 0) {
        return acl_error_damage(pool, NULL, "it has no revision");
    }
    *revision = (acl_revision_t){row[0].number, row[1].number};
    if (counters) {
        *counters = (acl_counters_t){row[2].number, row[3].number};
    }
    return NULL;
}

acl_error_t *acl_revision_touched(const char **touched, acl_db_t *db,
                                  const acl_revision_t *since, apr_pool_t *pool)
{
    apr_array_header_t *lists = acl_array_make(pool);
    apr_array_header_t *rows;

    *touched = NULL;
    ACL_TRY(acl_db_rows(&rows, db,
                        ACL_SQL("SELECT nonce, touched FROM revision"
                                " WHERE generation >= $1 ORDER BY generation",
                                ACL_NUMBER(since->generation)),
                        pool));
    for (int i = 0; i < rows->nelts; i++) {
        const acl_value_t *row = acl_array_at(rows, i);

        if (i == 0 ? row[0].number != since->nonce : !row[1].text) {
            return NULL;
        }
        acl_array_add(lists, i == 0 ? "" : row[1].text);
    }
    *touched = lists->nelts ? apr_array_pstrcat(pool, lists, '\0') : NULL;
    return NULL;
}

acl_error_t *acl_revision_add(acl_db_t *db, apr_int64_t generation,
                              const acl_counters_t *counters,
                              const char *touched, apr_pool_t *pool)
{
    ACL_TRY(
        acl_db_run(NULL, db,
                   ACL_SQL("INSERT INTO revision VALUES ($1, $2, $3, $4, $5)",
                           ACL_NUMBER(generation), ACL_NUMBER(acl_db_nonce()),
                           ACL_NUMBER(counters->statement),
                           ACL_NUMBER(counters->entry), ACL_TEXT(touched)),
                   pool));
    return acl_db_run(NULL, db,
                      ACL_SQL("DELETE FROM revision WHERE generation <= $1",
                              ACL_NUMBER(generation - REVISIONS_KEPT)),
                      pool);
}
