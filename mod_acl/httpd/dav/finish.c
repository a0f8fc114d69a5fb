#include "httpd/dav/finish.h"

#include <apr_strings.h>

#include <util_filter.h>

#include "httpd/log.h"
#include "manage/edit/resource.h"

/* How long to wait for a store that is busy, before leaving the seals on. */
#define TIMEOUT apr_time_from_sec(30)
#define PAUSE apr_time_from_msec(250)

typedef enum { DONE_IN_FULL, NOT_DONE, IN_DOUBT } outcome_t;

typedef struct waiting_t {
    request_rec *r;
    acl_dav_pending_t pending;
    apr_finfo_t target; /* as it was before, or all zero */
} waiting_t;

static ap_filter_rec_t *outcome_filter;

static apr_finfo_t stat_target(const acl_dav_op_t *op, apr_pool_t *pool)
{
    apr_finfo_t info;

    if (!op->target.file
        || apr_stat(&info, op->target.file, APR_FINFO_MIN | APR_FINFO_IDENT,
                    pool)
               != APR_SUCCESS) {
        return (apr_finfo_t){0};
    }
    return info;
}

/* An error may have come before the content changed, midway or after. */
static outcome_t outcome_on_disk(const waiting_t *waiting, apr_pool_t *pool)
{
    const acl_dav_op_t *op = &waiting->pending.op;
    apr_finfo_t target = stat_target(op, pool);

    if (op->verb != ACL_TREE_COPY
        && acl_tree_content(&op->source, "", pool) == ACL_CONTENT_NONE) {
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
    if (waiting->pending.op.source.file) {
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

static acl_error_t *end_txn(const waiting_t *waiting, apr_pool_t *pool)
{
    switch (find_outcome(waiting, pool)) {
    case DONE_IN_FULL:
        return acl_dav_txn_confirm(waiting->pending.txn, pool);
    case NOT_DONE:
        return acl_dav_txn_revert(waiting->pending.txn, pool);
    default:
        return acl_error(pool, ACL_ERR_SYSTEM,
                         "status %d leaves open what became of the content",
                         waiting->r->status);
    }
}

static acl_error_t *welcome(const waiting_t *waiting, apr_pool_t *pool)
{
    const acl_dav_pending_t *pending = &waiting->pending;
    acl_change_t *change;

    ACL_TRY(acl_change_begin(&change, pending->store, &pending->actor, pool));
    ACL_TRY(
        acl_resource_add_default_grants(change, pending->created_path, pool));
    return acl_change_commit(change, pool);
}

static void insist(acl_error_t *(*step)(const waiting_t *, apr_pool_t *),
                   const waiting_t *waiting, const char *consequence)
{
    apr_time_t deadline = apr_time_now() + TIMEOUT;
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
    const acl_dav_pending_t *pending = &waiting->pending;

    ap_remove_output_filter(filter);
    if (pending->txn) {
        insist(end_txn, waiting,
               apr_psprintf(waiting->r->pool,
                            "the seals of change %" APR_INT64_T_FMT
                            " stay on (see aclctl webdav list)",
                            acl_dav_txn_change_id(pending->txn)));
    }
    if (pending->created_path && waiting->r->status == HTTP_CREATED) {
        insist(welcome, waiting, "a new resource lacks its type's grants");
    }
    return ap_pass_brigade(filter->next, brigade);
}

/* Only a protocol filter sees error responses too. */
void acl_dav_finish_register(void)
{
    outcome_filter = ap_register_output_filter(
        "ACL_DAV_OUTCOME", filter_outcome, NULL, AP_FTYPE_PROTOCOL);
}

void acl_dav_finish_later(request_rec *r, const acl_dav_pending_t *pending)
{
    waiting_t *waiting = apr_palloc(r->pool, sizeof(*waiting));

    *waiting = (waiting_t){r, *pending, stat_target(&pending->op, r->pool)};
    ap_add_output_filter_handle(outcome_filter, waiting, r, r->connection);
}
