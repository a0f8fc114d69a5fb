/* acl_store_inspect() and acl_store_salvage() of store/backup/backup.h. */
#include "store/backup/backup.h"

#include "store/policy/record.h"
#include "store/private.h"
#include "store/sql_builder.h"
#include "store/sqlite/files.h"

static acl_error_t *check_pages(acl_db_t *db, const acl_store_t *store,
                                apr_pool_t *pool)
{
    const acl_value_t *row;

    if (!store->driver->integrity_check) {
        return NULL;
    }
    ACL_TRY(acl_db_row(&row, db, ACL_PLAIN_SQL(store->driver->integrity_check),
                       pool));
    if (!row || !row->text || strcmp(row->text, "ok") != 0) {
        return acl_error_damage(pool, store->name,
                                row && row->text ? row->text
                                                 : "it cannot be checked");
    }
    return NULL;
}

static acl_error_t *check_global_roles(acl_db_t *db, const acl_store_t *store,
                                       apr_pool_t *pool)
{
    const acl_rules_t *rules;
    apr_array_header_t *names;

    ACL_TRY(acl_rules_load(&rules, db, pool));
    ACL_TRY(acl_db_strings(
        &names, db, ACL_PLAIN_SQL("SELECT name FROM global_role"), pool));
    for (int i = 0; i < rules->roles->nelts; i++) {
        const acl_role_t *role = acl_array_at(rules->roles, i);

        if (acl_role_is_global(role) != acl_array_has(names, role->name)) {
            return acl_error_damage(pool, store->name,
                                    "its list of global roles is wrong");
        }
    }
    return NULL;
}

static acl_error_t *check_derived(acl_db_t *db, const acl_store_t *store,
                                  apr_pool_t *pool)
{
    const acl_value_t *stray;
    acl_revision_t revision;
    acl_counters_t counters;

    ACL_TRY(acl_revision_latest(&revision, &counters, db, pool));
    ACL_TRY(acl_db_row(&stray, db,
                       ACL_SQL("SELECT id FROM statement WHERE id > $1"
                               " OR kind >= $2 AND NOT EXISTS (SELECT 1 FROM "
                               "registered WHERE path = about)"
                               " OR kind = $3 AND NOT EXISTS (SELECT 1 FROM "
                               "registered WHERE path = other)"
                               " LIMIT 1",
                               ACL_NUMBER(counters.statement),
                               ACL_NUMBER(ACL_KIND_RESOURCE),
                               ACL_NUMBER(ACL_KIND_LINK)),
                       pool));
    if (stray) {
        return acl_error_damage(
            pool, store->name,
            "it has a statement that no change accounts for");
    }
    return check_global_roles(db, store, pool);
}

static acl_error_t *inspect_part(acl_store_t *store, acl_part_t part,
                                 apr_pool_t *pool)
{
    acl_error_t *error;
    acl_db_t *db;

    ACL_TRY(acl_db_begin(&db, store, part, ACL_DB_READ, pool));
    error = check_pages(db, store, pool);
    if (!error && part == ACL_PART_POLICY) {
        error = check_derived(db, store, pool);
    }
    acl_db_end(db);
    return error;
}

acl_error_t *acl_store_inspect(acl_store_t *store, apr_pool_t *pool)
{
    ACL_TRY(inspect_part(store, ACL_PART_POLICY, pool));
    return inspect_part(store, ACL_PART_STATE, pool);
}

static acl_error_t *find_damage(int *damaged, const char *location,
                                acl_part_t part, apr_pool_t *pool)
{
    acl_store_t *store;
    apr_pool_t *scratch;
    acl_error_t *error;

    apr_pool_create(&scratch, pool);
    error = acl_store_open(&store, location, NULL, scratch);
    error = acl_error_wrap(
        pool, error ? error : inspect_part(store, part, scratch), NULL);
    apr_pool_destroy(scratch);
    *damaged = error && error->is_damage;
    return *damaged ? NULL : error;
}

acl_error_t *acl_store_salvage(apr_array_header_t *kept, const char *location,
                               const acl_store_access_t *access,
                               apr_pool_t *pool)
{
    acl_error_t *error = acl_store_create(location, access, pool);

    if (!error || error->code != ACL_ERR_CONFLICT) {
        return error;
    }
    /* A database server's own files are for its administrator to mend. */
    for (acl_part_t part = 0;
         !acl_store_is_uri(location) && part < ACL_PART_COUNT; part++) {
        int damaged;

        ACL_TRY(find_damage(&damaged, location, part, pool));
        if (damaged) {
            ACL_TRY(acl_sqlite_set_aside(kept, location, part, pool));
        }
    }
    return NULL;
}
