#include "change/verify.h"

#include <apr_strings.h>

#include "change/validate_cycles.h"
#include "change/validate_names.h"
#include "store/backup/backup.h"
#include "store/policy/query.h"
#include "util/name.h"

typedef struct verifier_t {
    acl_view_t *view;
    acl_time_t now;
    apr_hash_t *cycle_starts;
    acl_progress_t *progress;
} verifier_t;

static acl_error_t *verify_statement(void *baton,
                                     const acl_statement_t *statement,
                                     apr_pool_t *scratch)
{
    verifier_t *verifier = baton;

    verifier->progress->rows++;
    if (verifier->progress->report) {
        verifier->progress->report("Verifying", verifier->progress->rows);
    }
    ACL_TRY(acl_error_at(statement, acl_validate_shape(statement, scratch),
                         scratch));
    acl_validate_note_cycle_start(verifier->cycle_starts, statement);
    /* A grant that has ended may outlive what it names. */
    return statement->kind == ACL_KIND_GRANT
                   && acl_grant_has_ended(statement, verifier->now)
               ? NULL
               : acl_validate_statement(verifier->view, statement, scratch);
}

acl_error_t *acl_verify(acl_store_t *store, acl_progress_t *progress,
                        apr_pool_t *pool)
{
    verifier_t verifier = {NULL, acl_time_now(), apr_hash_make(pool), progress};
    const acl_query_t everything = {0};
    acl_error_t *error;

    ACL_TRY(acl_store_inspect(store, pool));
    ACL_TRY(acl_store_view(&verifier.view, store, pool));
    ACL_TRY(acl_view_begin_snapshot(verifier.view, pool));
    error = acl_validate_rules(verifier.view, pool);
    error = error ? error
                  : acl_store_each(verifier.view, &everything, verify_statement,
                                   &verifier, pool);
    error = error ? error
                  : acl_validate_no_cycles(verifier.view, verifier.cycle_starts,
                                           pool);
    acl_store_release(verifier.view);
    return error;
}
