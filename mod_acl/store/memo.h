/* Remembering the summaries of judged requests. Threads may share a memo. */
#ifndef ACL_STORE_MEMO_H
#define ACL_STORE_MEMO_H

#include "core/summary.h"
#include "store/store.h"

typedef struct acl_memo_t acl_memo_t;

/* A memo for one store, of about CAPACITY bytes at most. */
acl_memo_t *acl_memo_make(apr_size_t capacity, apr_pool_t *pool);

/* Always what acl_summary_make() gives, but for a nearer or further horizon.
 * *SUMMARY lasts as long as POOL and points into none of the arguments. */
acl_error_t *acl_memo_judge(const acl_summary_t **summary, acl_memo_t *memo,
                            acl_view_t *view, const acl_caller_t *caller,
                            const acl_request_t *request, apr_pool_t *pool);

#endif
