/* The history: every change to a statement, written in its transaction. */
#ifndef ACL_STORE_POLICY_AUDIT_H
#define ACL_STORE_POLICY_AUDIT_H

#include "store/store.h"

/* One statement's part in a change. Secrets are never kept: where there was
 * one, `secret` is ACL_AUDIT_HIDDEN. */
typedef struct acl_audit_entry_t {
    apr_int64_t id;
    apr_int64_t change; /* shared by all entries of one transaction */
    acl_time_t at;
    const char *actor;
    const char *address;
    const char *note;
    const acl_statement_t *before; /* NULL if it was added */
    const acl_statement_t *after;  /* NULL if it was removed */
} acl_audit_entry_t;

#define ACL_AUDIT_HIDDEN "(hidden)"

/* Every field that is set must match. */
typedef struct acl_audit_query_t {
    apr_int64_t change;
    const char *names;  /* a path or subject, as `about` or `other` */
    const char *within; /* `about` is this path or lies below it */
    const char *actor;
    apr_int64_t before_change; /* older than this change, which must exist */
    apr_int64_t before_id;     /* the last id of the page before */
    int limit;
} acl_audit_query_t;

/* Up to `limit` entries (acl_audit_entry_t *), newest first. */
acl_error_t *acl_store_audit(apr_array_header_t **entries, acl_view_t *view,
                             const acl_audit_query_t *query, apr_pool_t *pool);

/* A point in a store's history. */
typedef struct acl_audit_mark_t {
    apr_int64_t generation;
    apr_int64_t nonce;
    apr_int64_t last_entry;
} acl_audit_mark_t;

/* Gives the point at which VIEW's snapshot stands. */
acl_error_t *acl_store_audit_mark(acl_audit_mark_t *mark, acl_view_t *view,
                                  apr_pool_t *pool);

/* The ABOUTS of SOURCE's statements that have changed since MARK. NULL if MARK
 * is too old, or is another store's. */
acl_error_t *acl_store_changed_since(apr_array_header_t **abouts,
                                     acl_view_t *view,
                                     const acl_audit_mark_t *mark,
                                     const char *source, apr_pool_t *pool);

#endif
