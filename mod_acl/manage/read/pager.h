/* Filling a page. Its `next` is made from the last item shown, so it never
 * tells of something that was left out. */
#ifndef ACL_MANAGE_READ_PAGER_H
#define ACL_MANAGE_READ_PAGER_H

#include "manage/read/page.h"
#include "store/policy/query.h"

typedef struct acl_pager_t {
    acl_page_t *page;
    int limit;
    const char *search; /* NULL if it is empty */
    const char *after;  /* the key of the last item so far, or NULL */
    apr_pool_t *pool;   /* for the items */
} acl_pager_t;

acl_error_t *acl_pager_begin(acl_pager_t *pager, acl_page_t *page,
                             apr_pool_t *pool);

/* Adds ITEM, after which the list goes on from KEY. If there is no room, it
 * sets `next` and returns acl_scan_stop(). */
acl_error_t *acl_pager_add(acl_pager_t *pager, const void *item,
                           const char *key);

/* The key of STATEMENT, and the way back to a query's `after`. */
const char *acl_pager_key(const acl_statement_t *statement, apr_pool_t *pool);
acl_error_t *acl_pager_statement(const acl_statement_t **after,
                                 const acl_pager_t *pager);

/* The error for an `after` that this list did not make. */
acl_error_t *acl_pager_misfit(apr_pool_t *pool);

/* Fills PAGE with the statements that match QUERY and the page's search. */
acl_error_t *acl_page_of_statements(acl_page_t *page, acl_view_t *view,
                                    const acl_query_t *query, apr_pool_t *pool);

#endif
