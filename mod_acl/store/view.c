/* Views, and the cache of records that they share.
 *
 * The cache always stands at one revision. It moves to a later one by dropping
 * the records that were touched in between. So a record that is still there is
 * right for every view at or after the revision at which it was loaded.
 *
 * A view that misses here looks in the cache that a server's children share
 * (store/shared_read.h). If it misses there too, it takes a snapshot of the
 * database, and moves to the snapshot's revision if that is newer.
 */
#include "store/private.h"

#include <stdatomic.h>

#include <apr_strings.h>

#include "store/lookup/lookup.h"
#include "store/policy/derived_tables.h"
#include "store/policy/prefetch.h"
#include "store/policy/query.h"
#include "store/policy/record.h"
#include "store/shared_read.h"

enum { CHANGE_CACHE_BYTES = 1 << 20 };

struct acl_shared_rules_t {
    const acl_rules_t *rules;
    atomic_uint references;
    apr_pool_t *pool; /* belongs to no thread */
};

typedef struct cached_record_t {
    apr_uint64_t serial; /* of the position at which it was loaded */
    acl_record_t record;
} cached_record_t;

static acl_store_view_t *inside(acl_view_t *view)
{
    return (acl_store_view_t *)view;
}

static acl_error_t *need_snapshot(acl_store_view_t *view, apr_pool_t *pool);

/* Rules */

static apr_status_t let_go_of_rules(void *held)
{
    acl_shared_rules_t *shared = held;

    if (atomic_fetch_sub(&shared->references, 1) == 1) {
        apr_pool_destroy(shared->pool);
    }
    return APR_SUCCESS;
}

static void hold_rules(acl_store_view_t *view, acl_shared_rules_t *shared)
{
    atomic_fetch_add(&shared->references, 1);
    apr_pool_cleanup_register(view->pool, shared, let_go_of_rules,
                              apr_pool_cleanup_null);
    view->rules = shared->rules;
}

void acl_store_forget_rules(acl_store_t *store)
{
    if (store->rules) {
        let_go_of_rules(store->rules);
        store->rules = NULL;
    }
}

/* Call with the store's mutex held. */
static int is_at_cache(const acl_store_view_t *view)
{
    return view->position.serial
           && view->position.serial == view->store->position.serial;
}

static acl_error_t *load_rules(acl_store_view_t *view, apr_pool_t *pool)
{
    acl_store_t *store = view->store;
    acl_shared_rules_t *shared;
    apr_pool_t *own_pool;
    acl_error_t *error;

    if (apr_pool_create_unmanaged(&own_pool) != APR_SUCCESS) {
        return acl_error(pool, ACL_ERR_SYSTEM, "out of memory");
    }
    shared = apr_pcalloc(own_pool, sizeof(*shared));
    shared->pool = own_pool;
    error = acl_error_wrap(
        pool, acl_rules_load(&shared->rules, view->db, own_pool), NULL);
    if (error) {
        /* What was committed compiled, so this is not the reader's fault. */
        if (!view->writing && error->code != ACL_ERR_UNAVAILABLE) {
            error->code = ACL_ERR_STORE;
        }
        apr_pool_destroy(own_pool);
        return error;
    }
    hold_rules(view, shared);
    pthread_mutex_lock(&store->mutex);
    if (is_at_cache(view) && !store->rules) {
        atomic_fetch_add(&shared->references, 1);
        store->rules = shared;
    }
    pthread_mutex_unlock(&store->mutex);
    return NULL;
}

static acl_error_t *get_rules(const acl_rules_t **rules, acl_view_t *base,
                              apr_pool_t *pool)
{
    acl_store_view_t *view = inside(base);

    if (!view->rules) {
        ACL_TRY(need_snapshot(view, pool));
    }
    if (!view->rules) {
        ACL_TRY(load_rules(view, pool));
    }
    *rules = view->rules;
    return NULL;
}

acl_error_t *acl_store_refresh_roles(acl_store_view_t *view, apr_pool_t *pool)
{
    const acl_rules_t *rules;

    if (view->roles_are_stale) {
        ACL_TRY(get_rules(&rules, &view->base, pool));
        ACL_TRY(acl_registry_set_roles(view->db, rules, pool));
        view->roles_are_stale = 0;
    }
    return NULL;
}

/* Moving */

/* TOUCHED is as acl_revision_touched() gives it. */
static void forget(acl_store_t *store, const char *touched)
{
    const char *tab;
    const char *end;

    while (touched && (tab = strchr(touched, '\t'))
           && (end = strchr(tab, '\n'))) {
        acl_cache_remove(store->records, touched, (apr_size_t)(tab - touched));
        acl_cache_remove(store->records, tab + 1, (apr_size_t)(end - tab - 1));
        acl_cache_remove(store->records, touched, (apr_size_t)(end - touched));
        touched = end + 1;
    }
    if (!touched || *touched) {
        acl_cache_clear(store->records);
        acl_store_forget_rules(store);
    }
}

/* Call with the store's mutex held. */
static void move_to(acl_store_view_t *view, const acl_revision_t *revision)
{
    acl_store_t *store = view->store;

    if (revision->nonce != view->position.revision.nonce) {
        view->position = (acl_position_t){*revision, 0};
        view->rules = NULL;
        view->base.version++;
    }
    if (revision->nonce == store->position.revision.nonce) {
        view->position = store->position;
        if (store->rules && !view->rules) {
            hold_rules(view, store->rules);
        }
    }
}

/* Moves VIEW to the revision of the snapshot DB, and the cache too if it is
 * still at KNOWN, where it was before the snapshot. CHANGE_COUNTER, unless 0,
 * was taken before the snapshot as well. */
static acl_error_t *catch_up(acl_store_view_t *view, acl_db_t *db,
                             const acl_position_t *known,
                             apr_uint64_t change_counter, apr_pool_t *pool)
{
    acl_store_t *store = view->store;
    const char *touched = NULL;
    acl_revision_t latest;
    int behind;

    ACL_TRY(acl_revision_latest(&latest, NULL, db, pool));
    behind = store->records && latest.nonce != known->revision.nonce;
    if (behind && known->serial) {
        ACL_TRY(acl_revision_touched(&touched, db, &known->revision, pool));
    }
    pthread_mutex_lock(&store->mutex);
    if (behind && store->position.serial == known->serial) {
        forget(store, touched);
        store->position = (acl_position_t){latest, known->serial + 1};
    }
    move_to(view, &latest);
    if (is_at_cache(view)
        && change_counter > store->change_counters[ACL_PART_POLICY]) {
        store->change_counters[ACL_PART_POLICY] = change_counter;
    }
    pthread_mutex_unlock(&store->mutex);
    return NULL;
}

static acl_error_t *take_snapshot(acl_store_view_t *view,
                                  apr_uint64_t change_counter, apr_pool_t *pool)
{
    acl_store_t *store = view->store;
    acl_position_t known;
    acl_error_t *error;
    acl_db_t *db;

    pthread_mutex_lock(&store->mutex);
    known = store->position;
    pthread_mutex_unlock(&store->mutex);
    ACL_TRY(acl_error_wrap(
        pool,
        acl_db_begin(&db, store, ACL_PART_POLICY, ACL_DB_READ, view->pool),
        NULL));
    error = catch_up(view, db, &known, change_counter, pool);
    if (error) {
        acl_db_end(db);
        return error;
    }
    view->db = db;
    return NULL;
}

static acl_error_t *need_snapshot(acl_store_view_t *view, apr_pool_t *pool)
{
    return view->db ? NULL : take_snapshot(view, 0, pool);
}

acl_error_t *acl_view_begin_snapshot(acl_view_t *view, apr_pool_t *pool)
{
    inside(view)->is_pinned = 1;
    return need_snapshot(inside(view), pool);
}

void acl_store_release_unless_pinned(acl_view_t *view)
{
    if (!inside(view)->is_pinned) {
        acl_store_release(view);
    }
}

void acl_store_release(acl_view_t *view)
{
    acl_store_view_t *own = inside(view);

    own->is_pinned = 0;
    if (own->db && !own->writing) {
        acl_db_end(own->db);
        own->db = NULL;
    }
}

acl_error_t *acl_db_of_view(acl_db_t **db, acl_view_t *view, apr_pool_t *pool)
{
    ACL_TRY(acl_view_begin_snapshot(view, pool));
    *db = inside(view)->db;
    return NULL;
}

/* Records */

/* A change has a cache of its own, whose entries last until its next write. */
static const acl_record_t *recall(const acl_store_view_t *view, const char *key,
                                  apr_pool_t *pool)
{
    acl_cache_t *cache =
        view->position.serial ? view->store->records : view->own_records;
    const cached_record_t *cached =
        cache ? acl_cache_get(cache, key, strlen(key), pool) : NULL;

    return cached
                   && (view->writing ? cached->serial == view->base.version
                                     : cached->serial <= view->position.serial)
               ? &cached->record
               : NULL;
}

static void remember(acl_store_view_t *view, const char *key,
                     const acl_record_t *record, apr_pool_t *pool)
{
    acl_store_t *store = view->store;
    cached_record_t *cached;
    acl_cache_t *cache;

    if (view->writing && !view->own_records) {
        view->own_records = acl_cache_make(CHANGE_CACHE_BYTES, view->pool);
    }
    cache = view->position.serial ? store->records : view->own_records;
    if (!cache) {
        return;
    }
    cached = acl_cache_reserve(cache, key, strlen(key),
                               sizeof(*cached) + acl_record_size(record), pool);
    cached->serial = view->writing ? view->base.version : view->position.serial;
    acl_record_copy(&cached->record, record, cached + 1);
    pthread_mutex_lock(&store->mutex);
    if (view->writing || is_at_cache(view)) {
        acl_cache_publish(cache, cached);
    }
    pthread_mutex_unlock(&store->mutex);
}

static acl_read_key_t shared_key(const acl_store_view_t *view, const char *key)
{
    return (acl_read_key_t){'r', view->position.revision.nonce, key};
}

/* Reads a record that another child has shared, or else from the database. */
static acl_error_t *load_record(acl_record_t **record, acl_store_view_t *view,
                                const char *key, const char *about,
                                const char *subject, apr_pool_t *pool)
{
    acl_db_t *db;

    if (view->writing) {
        ACL_TRY(acl_store_refresh_roles(view, pool));
        return acl_record_load(record, view->db, about, subject, pool);
    }
    db = acl_shared_read_find(view->store, shared_key(view, key), pool);
    if (db) {
        return acl_record_load(record, db, about, subject, pool);
    }
    ACL_TRY(need_snapshot(view, pool));
    db = acl_shared_read_begin(view->store, view->db, pool);
    ACL_TRY(acl_record_load(record, db, about, subject, pool));
    acl_shared_read_publish(view->store, db, shared_key(view, key), pool);
    return NULL;
}

acl_error_t *acl_store_record(const acl_record_t **record, acl_view_t *base,
                              const char *about, const char *subject,
                              apr_pool_t *pool)
{
    static const acl_record_t nothing = {0};
    acl_store_view_t *view = inside(base);
    const char *key =
        subject ? apr_pstrcat(pool, about, "\t", subject, NULL) : about;
    acl_record_t *loaded;

    /* No statement can be about acl_path_unnamed_child(). */
    *record = strchr(about, '\x7f') ? &nothing : recall(view, key, pool);
    if (*record) {
        return NULL;
    }
    ACL_TRY(load_record(&loaded, view, key, about, subject, pool));
    remember(view, key, loaded, pool);
    *record = loaded;
    return NULL;
}

acl_error_t *acl_store_prefetch(acl_view_t *view,
                                const apr_array_header_t *paths,
                                apr_pool_t *pool)
{
    acl_store_view_t *own = inside(view);
    apr_array_header_t *records;

    ACL_TRY(need_snapshot(own, pool));
    ACL_TRY(acl_records_load(&records, own->db, paths, pool));
    for (int i = 0; i < records->nelts; i++) {
        if (acl_array_at(records, i)) {
            remember(own, acl_array_at(paths, i), acl_array_at(records, i),
                     pool);
        }
    }
    return NULL;
}

acl_error_t *acl_store_children(apr_array_header_t **paths, acl_view_t *view,
                                const char *path, const char *after, int limit,
                                apr_pool_t *pool)
{
    ACL_TRY(need_snapshot(inside(view), pool));
    return acl_registry_children(paths, inside(view)->db, path, after, limit,
                                 pool);
}

/* Making views */

static acl_store_view_t *make_view(acl_store_t *store, apr_pool_t *pool)
{
    static const acl_view_methods_t methods = {get_rules, acl_lookups_record,
                                               acl_lookups_children,
                                               acl_lookups_is_registered};
    acl_store_view_t *view = apr_palloc(pool, sizeof(*view));

    *view = (acl_store_view_t){
        .base.methods = &methods, .store = store, .pool = pool};
    return view;
}

acl_store_view_t *acl_store_writing_view(acl_store_t *store, acl_db_t *db,
                                         apr_pool_t *pool)
{
    acl_store_view_t *view = make_view(store, pool);

    view->db = db;
    view->writing = 1;
    view->position.revision.nonce = acl_db_nonce();
    return view;
}

acl_error_t *acl_store_view(acl_view_t **view, acl_store_t *store,
                            apr_pool_t *pool)
{
    acl_store_view_t *made = make_view(store, pool);
    apr_uint64_t change_counter;

    *view = &made->base;
    ACL_TRY(acl_store_change_counter(&change_counter, store, ACL_PART_POLICY,
                                     pool));
    pthread_mutex_lock(&store->mutex);
    if (change_counter
        && change_counter <= store->change_counters[ACL_PART_POLICY]) {
        move_to(made, &store->position.revision);
    }
    pthread_mutex_unlock(&store->mutex);
    if (!made->position.serial) {
        ACL_TRY(take_snapshot(made, change_counter, pool));
        acl_store_release(*view);
    }
    return NULL;
}

apr_uint64_t acl_store_revision(const acl_view_t *view)
{
    const acl_store_view_t *own = (const acl_store_view_t *)view;

    return (apr_uint64_t)own->position.revision.nonce
           + (own->writing ? view->version : 0);
}

acl_store_t *acl_store_of(const acl_view_t *view)
{
    return ((const acl_store_view_t *)view)->store;
}
