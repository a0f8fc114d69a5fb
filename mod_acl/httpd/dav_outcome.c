#include "httpd/dav_outcome.h"

#include <apr_strings.h>

#include <util_filter.h>

#include "httpd/log.h"
#include "manage/resource.h"

/* How long to wait for a store that is busy, before leaving the seals on. */
#define PATIENCE apr_time_from_sec(30)
#define PAUSE apr_time_from_msec(250)

typedef enum { DONE_IN_FULL, NOT_DONE, IN_DOUBT } outcome_t;

typedef struct waiting_t {
    request_rec *r;
    acl_dav_books_t books;
    apr_finfo_t target; /* as it was before, or all zero */
} waiting_t;

static ap_filter_rec_t *outcome_filter;

static apr_finfo_t stat_target(const acl_tree_order_t *order, apr_pool_t *pool)
{
    apr_finfo_t info;

    if (!order->target.file
        || apr_stat(&info, order->target.file, APR_FINFO_MIN | APR_FINFO_IDENT,
                    pool)
               != APR_SUCCESS) {
        return (apr_finfo_t){0};
    }
    return info;
}

/* An error may have come before the content changed, midway or after. */
static outcome_t outcome_on_disk(const waiting_t *waiting, apr_pool_t *pool)
{
    const acl_tree_order_t *order = &waiting->books.order;
    apr_finfo_t target = stat_target(order, pool);

    if (order->verb != ACL_TREE_COPY
        && acl_tree_content(&order->source, "", pool) == ACL_CONTENT_NONE) {
        return DONE_IN_FULL;
    }
    return target.filetype == APR_NOFILE
                   || (target.inode == waiting->target.inode
                       && target.ctime == waiting->target.ctime)
               ? NOT_DONE
               : IN_DOUBT;
}

static outcome_t find_outcome(const waiting_t *waiting, apr_pool_t *pool)
{
    int status = waiting->r->status;

    if (status == HTTP_CREATED || status == HTTP_NO_CONTENT) {
        return DONE_IN_FULL;
    }
    if (waiting->books.order.source.file) {
        return outcome_on_disk(waiting, pool);
    }
    if (status == HTTP_OK) {
        return DONE_IN_FULL;
    }
    /* With 503, mod_proxy says that it did not reach the backend. */
    return ap_is_HTTP_REDIRECT(status) || ap_is_HTTP_CLIENT_ERROR(status)
                   || status == HTTP_NOT_IMPLEMENTED
                   || status == HTTP_SERVICE_UNAVAILABLE
               ? NOT_DONE
               : IN_DOUBT;
}

static acl_error_t *end_motion(const waiting_t *waiting, apr_pool_t *pool)
{
    switch (find_outcome(waiting, pool)) {
    case DONE_IN_FULL:
        return acl_tree_confirm(waiting->books.motion, pool);
    case NOT_DONE:
        return acl_tree_revert(waiting->books.motion, pool);
    default:
        return acl_error(pool, ACL_ERR_SYSTEM,
                         "status %d leaves open what became of the content",
                         waiting->r->status);
    }
}

static acl_error_t *welcome(const waiting_t *waiting, apr_pool_t *pool)
{
    const acl_dav_books_t *books = &waiting->books;
    acl_change_t *change;

    ACL_TRY(acl_change_begin(&change, books->store, &books->actor, pool));
    ACL_TRY(acl_resource_welcome(change, books->newcomer, pool));
    return acl_change_commit(change, pool);
}

static void insist(acl_error_t *(*step)(const waiting_t *, apr_pool_t *),
                   const waiting_t *waiting, const char *consequence)
{
    apr_time_t deadline = apr_time_now() + PATIENCE;
    const acl_error_t *error;
    apr_pool_t *scratch;

    apr_pool_create(&scratch, waiting->r->pool);
    while (
        (error = step(waiting, scratch))
        && (error->code == ACL_ERR_STORE || error->code == ACL_ERR_UNAVAILABLE)
        && apr_time_now() < deadline) {
        apr_pool_clear(scratch);
        apr_sleep(PAUSE);
    }
    if (error) {
        acl_log_failure(waiting->r,
                        acl_error_wrap(scratch, error, consequence));
    }
    apr_pool_destroy(scratch);
}

static apr_status_t filter_outcome(ap_filter_t *filter,
                                   apr_bucket_brigade *brigade)
{
    const waiting_t *waiting = filter->ctx;
    const acl_dav_books_t *books = &waiting->books;

    ap_remove_output_filter(filter);
    if (books->motion) {
        insist(end_motion, waiting,
               apr_psprintf(waiting->r->pool,
                            "the seals of change %" APR_INT64_T_FMT
                            " stay on (see aclctl webdav list)",
                            acl_tree_change_id(books->motion)));
    }
    if (books->newcomer && waiting->r->status == HTTP_CREATED) {
        insist(welcome, waiting, "a new resource lacks its type's grants");
    }
    return ap_pass_brigade(filter->next, brigade);
}

/* Only a protocol filter sees error responses too. */
void acl_dav_outcome_register(void)
{
    outcome_filter = ap_register_output_filter(
        "ACL_DAV_OUTCOME", filter_outcome, NULL, AP_FTYPE_PROTOCOL);
}

void acl_dav_outcome_await(request_rec *r, const acl_dav_books_t *books)
{
    waiting_t *waiting = apr_palloc(r->pool, sizeof(*waiting));

    *waiting = (waiting_t){r, *books, stat_target(&books->order, r->pool)};
    ap_add_output_filter_handle(outcome_filter, waiting, r, r->connection);
}
