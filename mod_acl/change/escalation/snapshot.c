#include "change/escalation/snapshot.h"

#include <apr_hash.h>
#include <apr_strings.h>

#include "change/change.h"
#include "util/path.h"

typedef struct snapshot_t {
    acl_view_t base;
    acl_view_t *view;
    const acl_rules_t *rules;
    apr_hash_t *records;    /* by path or subject, or by both with a tab */
    apr_hash_t *registered; /* "y" or "n", for paths at and above a write */
    apr_pool_t *pool;
} snapshot_t;

static acl_error_t *get_rules(const acl_rules_t **rules, acl_view_t *base,
                              apr_pool_t *pool)
{
    (void)pool;
    *rules = ((snapshot_t *)base)->rules;
    return NULL;
}

static const acl_record_t *without_seals(const acl_record_t *record,
                                         apr_pool_t *pool)
{
    acl_record_t *copy;
    acl_statement_t *kept;

    if (!acl_record_find(record, ACL_KIND_DENY)) {
        return record;
    }
    copy = apr_pmemdup(pool, record, sizeof(*copy));
    copy->statements = kept = apr_palloc(pool, record->count * sizeof(*kept));
    copy->count = 0;
    for (int i = 0; i < record->count; i++) {
        if (strcmp(record->statements[i].source, ACL_SOURCE_SEAL) != 0) {
            kept[copy->count++] = record->statements[i];
        }
    }
    return copy;
}

static acl_error_t *get_record(const acl_record_t **record, acl_view_t *base,
                               const char *about, const char *subject,
                               apr_pool_t *pool)
{
    snapshot_t *snapshot = (snapshot_t *)base;
    acl_view_t *view = snapshot->view;
    const char *key =
        subject ? apr_pstrcat(pool, about, "\t", subject, NULL) : about;

    *record = apr_hash_get(snapshot->records, key, APR_HASH_KEY_STRING);
    if (*record) {
        return NULL;
    }
    ACL_TRY(view->methods->record(record, view,
                                  apr_pstrdup(snapshot->pool, about), subject,
                                  snapshot->pool));
    *record = without_seals(*record, snapshot->pool);
    apr_hash_set(snapshot->records, apr_pstrdup(snapshot->pool, key),
                 APR_HASH_KEY_STRING, *record);
    return NULL;
}

/* "y" or "n" if a write may have changed whether PATH is registered. */
static const char *was_registered(const snapshot_t *snapshot, const char *path)
{
    return apr_hash_get(snapshot->registered, path, APR_HASH_KEY_STRING);
}

static acl_error_t *is_registered(int *registered, acl_view_t *base,
                                  const char *path, apr_pool_t *pool)
{
    const snapshot_t *snapshot = (snapshot_t *)base;
    const char *known = was_registered(snapshot, path);

    *registered = known && *known == 'y';
    return known
               ? NULL
               : acl_view_is_registered(registered, snapshot->view, path, pool);
}

static acl_error_t *get_children(apr_array_header_t **paths, acl_view_t *base,
                                 const char *path, const char *after, int limit,
                                 apr_pool_t *pool)
{
    const snapshot_t *snapshot = (snapshot_t *)base;
    apr_array_header_t *now;

    ACL_TRY(acl_view_children(&now, snapshot->view, path, after,
                              limit + (int)apr_hash_count(snapshot->registered),
                              pool));
    *paths = acl_array_make(pool);
    for (int i = 0; i < now->nelts; i++) {
        if (!was_registered(snapshot, acl_array_at(now, i))) {
            acl_array_add(*paths, acl_array_at(now, i));
        }
    }
    for (apr_hash_index_t *at = apr_hash_first(pool, snapshot->registered); at;
         at = apr_hash_next(at)) {
        const char *child = apr_hash_this_key(at);

        if (*(const char *)apr_hash_this_val(at) == 'y'
            && acl_strings_equal(acl_path_parent(child, pool), path)
            && (!after || strcmp(child, after) > 0)) {
            acl_array_add(*paths, child);
        }
    }
    acl_array_sort(*paths);
    (*paths)->nelts = (*paths)->nelts < limit ? (*paths)->nelts : limit;
    return NULL;
}

acl_error_t *acl_snapshot_make(acl_view_t **snapshot, acl_view_t *view,
                               apr_pool_t *pool)
{
    static const acl_view_methods_t methods = {.rules = get_rules,
                                               .record = get_record,
                                               .children = get_children,
                                               .is_registered = is_registered};
    snapshot_t *made = apr_palloc(pool, sizeof(*made));

    *made = (snapshot_t){.base.methods = &methods,
                         .view = view,
                         .records = apr_hash_make(pool),
                         .registered = apr_hash_make(pool),
                         .pool = pool};
    *snapshot = &made->base;
    return acl_view_rules(&made->rules, view, pool);
}

static acl_error_t *preserve_key(snapshot_t *snapshot, const char *key,
                                 apr_pool_t *pool)
{
    const acl_record_t *record;

    if (*key) {
        ACL_TRY(get_record(&record, &snapshot->base, key, NULL, pool));
    }
    for (; key && *key == '/' && !was_registered(snapshot, key);
         key = acl_path_parent(key, pool)) {
        int registered;

        ACL_TRY(acl_view_is_registered(&registered, snapshot->view, key, pool));
        apr_hash_set(snapshot->registered, apr_pstrdup(snapshot->pool, key),
                     APR_HASH_KEY_STRING, registered ? "y" : "n");
    }
    return NULL;
}

acl_error_t *acl_snapshot_preserve(acl_view_t *snapshot,
                                   const acl_statement_t *statement,
                                   apr_pool_t *pool)
{
    const acl_record_t *record;

    if (acl_kind_is_rule(statement->kind)) {
        return NULL;
    }
    ACL_TRY(preserve_key((snapshot_t *)snapshot, statement->about, pool));
    ACL_TRY(preserve_key((snapshot_t *)snapshot, statement->other, pool));
    ACL_TRY(get_record(&record, snapshot, statement->about, NULL, pool));
    return record->partial ? get_record(&record, snapshot, statement->about,
                                        statement->other, pool)
                           : NULL;
}
