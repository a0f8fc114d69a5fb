#include "store/migration.h"

#include <apr_strings.h>

#include "store/private.h"
#include "store/schema.h"
#include "util/name.h"

static acl_error_t *run_sql(acl_db_t *db, const acl_driver_t *driver,
                            const acl_migration_step_t *step, apr_pool_t *pool)
{
    const char *table = acl_subject_name(step->sql, "CREATE TABLE ");
    const char *sql = acl_schema_translate(step->sql, &driver->dialect, pool);

    ACL_TRY(acl_db_run(NULL, db, ACL_PLAIN_SQL(sql), pool));
    if (!table || !driver->share_table) {
        return NULL;
    }
    table = apr_pstrmemdup(pool, table, strcspn(table, " ("));
    sql = driver->share_table(table, step->part, pool);
    return acl_db_run(NULL, db, ACL_PLAIN_SQL(sql), pool);
}

static acl_error_t *run_steps(acl_db_t *db, acl_store_t *store, acl_part_t part,
                              apr_pool_t *pool)
{
    acl_view_t *policy;

    if (part == ACL_PART_POLICY || store->driver->has_one_format) {
        policy = &acl_store_writing_view(store, db, pool)->base;
    }
    else {
        ACL_TRY(acl_store_view(&policy, store, pool));
    }
    for (const acl_migration_step_t *step = acl_migration_steps;
         step->sql || step->backfill; step++) {
        if (step->part == part) {
            ACL_TRY(step->sql ? run_sql(db, store->driver, step, pool)
                              : step->backfill(db, policy, pool));
        }
    }
    return NULL;
}

static acl_error_t *migrate(acl_store_t *store, acl_part_t part,
                            apr_pool_t *pool)
{
    const acl_driver_t *driver = store->driver;
    acl_db_t *db;
    int format;

    if (driver->has_one_format) {
        part = ACL_PART_POLICY;
    }
    else if (part == ACL_PART_STATE) {
        /* This migrates the policy first, if that is still to do. */
        ACL_TRY(acl_db_begin(&db, store, ACL_PART_POLICY, ACL_DB_READ, pool));
        acl_db_end(db);
    }
    ACL_TRY(acl_db_begin_any_format(&db, &format, store, part, ACL_DB_MIGRATE,
                                    pool));
    if (format == ACL_STORE_FORMAT) {
        return NULL; /* Another process had the lock first. */
    }
    ACL_TRY(run_steps(db, store, part, pool));
    if (driver->has_one_format) {
        ACL_TRY(run_steps(db, store, ACL_PART_STATE, pool));
    }
    ACL_TRY(acl_db_run(NULL, db,
                       ACL_PLAIN_SQL(apr_psprintf(
                           pool, "%s%d", driver->set_format, ACL_STORE_FORMAT)),
                       pool));
    return acl_db_commit(db, pool);
}

acl_error_t *acl_migration_run(acl_store_t *store, acl_part_t part,
                               apr_pool_t *pool)
{
    apr_pool_t *scratch;
    acl_error_t *error;

    apr_pool_create(&scratch, pool);
    error = acl_error_wrap(pool, migrate(store, part, scratch),
                           "cannot upgrade the store from format 1 (aclctl "
                           "verify does it, if run by the store's owner)");
    apr_pool_destroy(scratch);
    if (error && error->code == ACL_ERR_READ_ONLY) {
        error->code = ACL_ERR_STORE;
    }
    return error;
}
