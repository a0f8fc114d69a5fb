/* Making one source's statements equal to a file's. */
#ifndef ACL_CHANGE_APPLY_H
#define ACL_CHANGE_APPLY_H

#include "change/change.h"

typedef struct acl_apply_plan_t acl_apply_plan_t;

typedef struct acl_apply_t {
    const char *source; /* any name but "manual" */
    const char *file;   /* for messages and explanations */
    /* The acl_statement_t * to state, each with its line. Applying sorts them
     * and sets their source. Repeats are harmless. */
    apr_array_header_t *statements;
    /* Each may be NULL. OBSERVE sees every difference as acl_change_put()
     * does; a grant that is closed comes with `closed` set in AFTER. */
    void (*observe)(void *baton, const acl_statement_t *before,
                    const acl_statement_t *after, apr_pool_t *scratch);
    void (*progress)(void *baton, int done, int total);
    void *baton;
    /* Set by acl_apply_prepare(). */
    int is_sorted;
    acl_apply_plan_t *plan;
} acl_apply_t;

/* Does ahead of the change what needs no write lock. It compares a large file
 * with STORE, so that acl_apply() visits only what differs, and leaves mere
 * line numbers to acl_apply_renumber(). Calling this is optional. */
acl_error_t *acl_apply_prepare(acl_apply_t *apply, acl_store_t *store,
                               apr_pool_t *pool);

/* Applies within the operator's CHANGE and validates the result, which the
 * caller can then test through the change's view, and commit or abandon.
 *
 * Other sources are left alone. Dates corrected by hand survive on a grant
 * that is still stated, and a password changed since survives until the file
 * states another hash. A grant that is no longer stated is closed, or removed
 * if it has not begun. */
acl_error_t *acl_apply(acl_change_t *change, const acl_apply_t *apply,
                       apr_pool_t *pool);

/* Call this after committing a prepared APPLY. It stores the new line numbers
 * of unchanged statements in short transactions, with room for other writers.
 */
acl_error_t *acl_apply_renumber(const acl_apply_t *apply, acl_store_t *store,
                                apr_pool_t *pool);

#endif
