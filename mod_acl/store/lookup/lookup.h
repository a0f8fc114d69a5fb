/* Lookups: what the applications' databases add to a view of the store.
 *
 * The first three functions are a view's methods, so the engine never knows
 * where a statement came from. A policy without a `lookup` line that fits the
 * path or user costs no query. Whenever one fits, the view's `lookups` grows.
 */
#ifndef ACL_STORE_LOOKUP_LOOKUP_H
#define ACL_STORE_LOOKUP_LOOKUP_H

#include "store/store.h"

/* An import of an application's accounts is known by the default name of its
 * source. Under any other name, its USER statements have this `text`. */
#define ACL_FROM_APPLICATION "application"

acl_error_t *acl_lookups_record(const acl_record_t **record, acl_view_t *view,
                                const char *about, const char *subject,
                                apr_pool_t *pool);

acl_error_t *acl_lookups_children(apr_array_header_t **paths, acl_view_t *view,
                                  const char *path, const char *after,
                                  int limit, apr_pool_t *pool);

/* A path for which a lookup gives a row counts as registered. */
acl_error_t *acl_lookups_is_registered(int *registered, acl_view_t *view,
                                       const char *path, apr_pool_t *pool);

/* The STATEMENTS that the lookups make about the path or subject ABOUT, ordered
 * by kind; NULL if no lookup fits it. */
acl_error_t *acl_lookups_statements(const apr_array_header_t **statements,
                                    acl_view_t *view, const char *about,
                                    apr_pool_t *pool);

/* As acl_store_paths(), with the paths that `lookup list` lines find. */
acl_error_t *acl_lookups_paths(apr_array_header_t **paths, acl_view_t *view,
                               const char *top, const char *after,
                               const char *search, int limit, apr_pool_t *pool);

/* The subjects of the users that `lookup list user` lines find, sorted. */
acl_error_t *acl_lookups_users(const apr_array_header_t **subjects,
                               acl_view_t *view, apr_pool_t *pool);

/* Runs each lookup of VIEW once, with "0" for each placeholder, and returns the
 * FAILURES (acl_lookup_failure_t *). That finds a database that cannot be
 * reached, a wrong query and an unknown column. With SOURCE, it tries only the
 * lookups that this source states or gives a database to. */
typedef struct acl_lookup_failure_t {
    const acl_statement_t *statement;
    const char *message;
} acl_lookup_failure_t;

acl_error_t *acl_lookups_try(apr_array_header_t **failures, acl_view_t *view,
                             const char *source, apr_pool_t *pool);

#endif
