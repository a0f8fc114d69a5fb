/* Opening a store with the driver that its location calls for. */
#include "store/private.h"

#include <apr_strings.h>
#include <sodium.h>

#include "store/lookup/databases.h"
#include "util/name.h"

enum { RECORD_CACHE_BYTES = 4 << 20, SMALL_RECORD_CACHE_BYTES = 512 << 10 };

int acl_store_is_uri(const char *location)
{
    return strstr(location, "://") != NULL;
}

static acl_error_t *choose_driver(const acl_driver_t **driver,
                                  const char *location, apr_pool_t *pool)
{
    *driver = &acl_sqlite_driver;
    if (sodium_init() < 0) {
        return acl_error(pool, ACL_ERR_SYSTEM, "libsodium cannot start");
    }
    if (!acl_store_is_uri(location)) {
        return NULL;
    }
    if (!acl_subject_name(location, "postgresql://")
        && !acl_subject_name(location, "postgres://")) {
        return acl_error(pool, ACL_ERR_INVALID,
                         "a store is a file or a postgresql:// URI");
    }
#ifdef ACL_WITH_POSTGRESQL
    *driver = &acl_postgres_driver;
    return NULL;
#else
    return acl_error(pool, ACL_ERR_INVALID,
                     "this build of mod_acl has no PostgreSQL support: install "
                     "libpq's development files and build it again");
#endif
}

acl_error_t *acl_driver_check_format(apr_int64_t version, const char *name,
                                     apr_pool_t *pool)
{
    if (version > ACL_STORE_FORMAT) {
        return acl_error(pool, ACL_ERR_STORE,
                         "the store %s is too new: it has format "
                         "%" APR_INT64_T_FMT ", and mod_acl " ACL_VERSION
                         " reads format %d",
                         name, version, ACL_STORE_FORMAT);
    }
    if (version < 1) {
        return acl_error_damage(pool, name,
                                "it is empty, or not a mod_acl store");
    }
    return NULL;
}

acl_error_t *acl_store_create(const char *location,
                              const acl_store_access_t *access,
                              apr_pool_t *pool)
{
    const acl_driver_t *driver;

    ACL_TRY(choose_driver(&driver, location, pool));
    return driver->create(location, access, pool);
}

acl_error_t *acl_store_check(const char *location, apr_pool_t *pool)
{
    const acl_driver_t *driver;

    ACL_TRY(choose_driver(&driver, location, pool));
    return driver->check(location, pool);
}

static apr_status_t close_store(void *data)
{
    acl_store_t *store = data;

    acl_store_forget_rules(store);
    pthread_mutex_destroy(&store->mutex);
    return APR_SUCCESS;
}

acl_error_t *acl_store_open(acl_store_t **store, const char *location,
                            const acl_store_options_t *options,
                            apr_pool_t *pool)
{
    static const acl_store_options_t defaults = {0};
    acl_store_t *made = apr_pcalloc(pool, sizeof(*made));

    options = options ? options : &defaults;
    location = apr_pstrdup(pool, location);
    ACL_TRY(choose_driver(&made->driver, location, pool));
    ACL_TRY(made->driver->attach(&made->backend, location, options, pool));
    made->name = made->driver->name(location, pool);
    if (strcmp(location, ACL_STORE_IN_MEMORY) != 0) {
        made->serving = options->serving;
        made->shared_cache = options->shared_cache;
        made->shared_id = options->shared_id;
        made->records =
            acl_cache_make(options->is_one_of_many ? SMALL_RECORD_CACHE_BYTES
                                                   : RECORD_CACHE_BYTES,
                           pool);
    }
    made->databases = acl_databases_make(pool);
    pthread_mutex_init(&made->mutex, NULL);
    apr_pool_cleanup_register(pool, made, close_store, apr_pool_cleanup_null);
    *store = made;
    return NULL;
}

static acl_error_t *touch_parts(const char *location, apr_pool_t *pool)
{
    acl_store_t *store;
    acl_db_t *db;

    ACL_TRY(acl_store_check(location, pool));
    ACL_TRY(acl_store_open(&store, location,
                           &(acl_store_options_t){.is_upkeep = 1}, pool));
    for (acl_part_t part = 0; part < ACL_PART_COUNT; part++) {
        ACL_TRY(acl_db_begin(&db, store, part, ACL_DB_READ, pool));
        acl_db_end(db);
    }
    return NULL;
}

/* Using each part migrates it, and closing the store empties the logs. */
acl_error_t *acl_store_look_after(const char *location, apr_pool_t *pool)
{
    apr_pool_t *scratch;
    acl_error_t *error;

    if (acl_store_is_uri(location)) {
        return NULL;
    }
    apr_pool_create(&scratch, pool);
    error = acl_error_wrap(pool, touch_parts(location, scratch), NULL);
    apr_pool_destroy(scratch);
    return error;
}

const char *acl_store_name(const acl_store_t *store)
{
    return store->name;
}

acl_error_t *acl_store_change_counter(apr_uint64_t *change_counter,
                                      acl_store_t *store, acl_part_t part,
                                      apr_pool_t *pool)
{
    *change_counter = 0;
    return store->serving ? store->driver->change_counter(
               change_counter, store->backend, part, pool)
                          : NULL;
}
