/* A view: how the engine reads a policy without knowing where it is kept.
 * store/store.h makes them. One thread uses a view at a time. */
#ifndef ACL_ENGINE_VIEW_H
#define ACL_ENGINE_VIEW_H

#include "engine/rules.h"

/* All that is stated about one path or subject, from every source. */
typedef struct acl_record_t {
    /* Its RESOURCE, USER or GROUP statements merged into one, or NULL. */
    const acl_statement_t *merged;
    /* Ordered by kind. A subject's record ends with the grants to it of roles
     * that have a @global right, one for each role and set of conditions. */
    const acl_statement_t *statements;
    int count;
    /* A path with very many grants and denies leaves them all out; they are
     * then looked up one subject at a time. */
    int partial;
    apr_int64_t account_id; /* of a user; see store/policy/accounts.h */
} acl_record_t;

typedef struct acl_view_t acl_view_t;

/* The results of these methods stay valid as long as POOL does, except that the
 * rules last as long as the view. Call them through the acl_view_*() functions
 * below. */
typedef struct acl_view_methods_t {
    acl_error_t *(*rules)(const acl_rules_t **rules, acl_view_t *view,
                          apr_pool_t *pool);
    acl_error_t *(*record)(const acl_record_t **record, acl_view_t *view,
                           const char *about, const char *subject,
                           apr_pool_t *pool);
    acl_error_t *(*children)(apr_array_header_t **paths, acl_view_t *view,
                             const char *path, const char *after, int limit,
                             apr_pool_t *pool);
    acl_error_t *(*is_registered)(int *registered, acl_view_t *view,
                                  const char *path, apr_pool_t *pool);
} acl_view_methods_t;

struct acl_view_t {
    const acl_view_methods_t *methods;
    /* Changes when the view moves on to a newer policy: at most once for a
     * reader, and at each write inside a change. Work that saw it change has
     * mixed two policies and must start again; acl_decide() does. */
    unsigned version;
    /* Grows whenever something is read that a `lookup` line adds to. An
     * application's database changes without notice, so a result whose making
     * saw this change must not be cached. */
    unsigned lookups;
    /* While this is set, the view shows what the store says and no more. */
    int skips_lookups;
};

static inline acl_error_t *acl_view_rules(const acl_rules_t **rules,
                                          acl_view_t *view, apr_pool_t *pool)
{
    return view->methods->rules(rules, view, pool);
}

/* The record of the path or subject ABOUT; an empty one if nothing is said. */
static inline acl_error_t *acl_view_record(const acl_record_t **record,
                                           acl_view_t *view, const char *about,
                                           apr_pool_t *pool)
{
    return view->methods->record(record, view, about, NULL, pool);
}

/* The same without what lookups add, for exporting or editing the store. */
static inline acl_error_t *acl_view_stored_record(const acl_record_t **record,
                                                  acl_view_t *view,
                                                  const char *about,
                                                  apr_pool_t *pool)
{
    int before = view->skips_lookups;
    acl_error_t *error;

    view->skips_lookups = 1;
    error = acl_view_record(record, view, about, pool);
    view->skips_lookups = before;
    return error;
}

/* The grants and denies for SUBJECT on PATH, whose own record is partial. */
static inline acl_error_t *
acl_view_record_for(const acl_record_t **record, acl_view_t *view,
                    const char *path, const char *subject, apr_pool_t *pool)
{
    return view->methods->record(record, view, path, subject, pool);
}

/* Lists up to LIMIT registered paths directly below PATH, in byte order. If
 * AFTER is not NULL, the list starts after it. */
static inline acl_error_t *acl_view_children(apr_array_header_t **paths,
                                             acl_view_t *view, const char *path,
                                             const char *after, int limit,
                                             apr_pool_t *pool)
{
    return view->methods->children(paths, view, path, after, limit, pool);
}

static inline acl_error_t *acl_view_is_registered(int *registered,
                                                  acl_view_t *view,
                                                  const char *path,
                                                  apr_pool_t *pool)
{
    return view->methods->is_registered(registered, view, path, pool);
}

/* The first statement of KIND in RECORD, or NULL. */
static inline const acl_statement_t *acl_record_find(const acl_record_t *record,
                                                     acl_kind_t kind)
{
    for (int i = 0; i < record->count; i++) {
        if (record->statements[i].kind == kind) {
            return &record->statements[i];
        }
    }
    return NULL;
}

#endif
