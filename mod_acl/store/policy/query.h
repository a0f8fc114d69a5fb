/* Searching a view's statements and paths, a page at a time. These read the
 * database, not the cache, and pin the view. Nothing here checks rights. */
#ifndef ACL_STORE_POLICY_QUERY_H
#define ACL_STORE_POLICY_QUERY_H

#include "store/store.h"

/* Every field that is set must match. Results are ordered by about, kind,
 * other and id; with `other` set, or a path as `other_prefix`, by other, kind,
 * role, about and id.
 *
 * A query for a kind of statement about paths leaves out those about patterns,
 * unless it sets `id`, `about`, `about_prefix` or `other`. */
typedef struct acl_query_t {
    apr_int64_t id;
    acl_kind_t kind;
    int limit; /* 0 for all */
    const char *about;
    const char *about_prefix; /* "user:" for all users, "/a/" for below /a */
    const char *other;
    const char *other_prefix;
    const char *role;
    const char *source;
    const char *search; /* in about, other or options, in any ASCII case */
    const acl_statement_t *after; /* the last one of the page before */
} acl_query_t;

/* The matching statements (acl_statement_t *). */
acl_error_t *acl_store_find(apr_array_header_t **statements, acl_view_t *view,
                            const acl_query_t *query, apr_pool_t *pool);

/* A place in the matches of a query, whose `limit` it ignores. Opaque. */
typedef struct acl_cursor_t {
    acl_view_t *view;
    acl_query_t query;
    apr_array_header_t *page;
    int index;
    int pages;
    apr_pool_t *pools[2];
} acl_cursor_t;

acl_cursor_t *acl_cursor_make(acl_view_t *view, const acl_query_t *query,
                              apr_pool_t *pool);

/* The next match, which lasts until the call after, or NULL at the end. */
acl_error_t *acl_cursor_next(const acl_statement_t **statement,
                             acl_cursor_t *cursor, apr_pool_t *pool);

/* STATEMENT lasts only as long as SCRATCH. */
typedef acl_error_t *acl_statement_fn(void *baton,
                                      const acl_statement_t *statement,
                                      apr_pool_t *scratch);

/* Calls VISIT for each match, in bounded memory. VISIT may read and write. */
acl_error_t *acl_store_each(acl_view_t *view, const acl_query_t *query,
                            acl_statement_fn *visit, void *baton,
                            apr_pool_t *pool);

acl_error_t *acl_store_is_registered(int *registered, acl_view_t *view,
                                     const char *path, apr_pool_t *pool);

/* Up to LIMIT registered paths at or below TOP that sort after AFTER and hold
 * SEARCH in any ASCII case, in byte order. AFTER and SEARCH may be NULL. */
acl_error_t *acl_store_paths(apr_array_header_t **paths, acl_view_t *view,
                             const char *top, const char *after,
                             const char *search, int limit, apr_pool_t *pool);

/* The subjects starting with PREFIX that any statement but a rule names. */
acl_error_t *acl_store_subjects(apr_array_header_t **subjects, acl_view_t *view,
                                const char *prefix, apr_pool_t *pool);

typedef struct acl_source_t {
    const char *name;
    const char *file; /* as it was named when last applied */
    acl_time_t applied;
} acl_source_t;

/* The sources (acl_source_t *) that were applied or imported, by name. */
acl_error_t *acl_store_sources(apr_array_header_t **sources, acl_view_t *view,
                               apr_pool_t *pool);

#endif
