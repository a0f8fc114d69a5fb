#include "manage/read/allowed_resources.h"

#include <apr_strings.h>

#include "manage/read/allowed_resources_skip.h"
#include "store/lookup/lookup.h"
#include "store/policy/query.h"
#include "util/path.h"

/* A jump wastes the rest of a batch, so batches start small and grow. */
enum { SMALLEST_BATCH = 8, LARGEST_BATCH = 512 };

typedef struct lister_t {
    acl_evaluator_t *evaluator;
    const acl_list_t *list;
    acl_shortcuts_t *shortcuts; /* may be NULL */
    apr_array_header_t *passed;
    const char *after;
    int jumped; /* AFTER is where a jump landed, and has not been tried */
    int batch_size;
    int finished;
} lister_t;

static acl_error_t *next_batch(apr_array_header_t **paths, lister_t *lister,
                               apr_pool_t *pool)
{
    acl_view_t *view = lister->evaluator->view;
    int registered = 0;

    if (lister->jumped && acl_path_within(lister->after, lister->list->top)) {
        ACL_TRY(
            acl_store_is_registered(&registered, view, lister->after, pool));
    }
    ACL_TRY(acl_lookups_paths(paths, view, lister->list->top, lister->after,
                              NULL, lister->batch_size, pool));
    lister->finished = (*paths)->nelts < lister->batch_size;
    if (registered) {
        acl_array_add(*paths, lister->after);
        acl_array_sort(*paths);
    }
    lister->jumped = 0;
    lister->batch_size *= lister->batch_size < LARGEST_BATCH ? 2 : 1;
    return NULL;
}

static acl_error_t *try_path(lister_t *lister, const char *path,
                             apr_pool_t *pool)
{
    const char *next = NULL;
    acl_decision_t decision;

    ACL_TRY(acl_decide(&decision, lister->evaluator, lister->list->action, path,
                       pool));
    if (decision.allowed) {
        acl_array_add(lister->passed, apr_pstrdup(lister->passed->pool, path));
    }
    else if (lister->shortcuts && strcmp(path, lister->list->top) != 0) {
        ACL_TRY(acl_shortcuts_next(&next, lister->shortcuts, path, pool));
    }
    lister->after = next ? next : path;
    if (next) {
        lister->jumped = 1;
        lister->finished = 0;
        lister->batch_size = SMALLEST_BATCH;
    }
    return NULL;
}

static int is_full(const lister_t *lister)
{
    return lister->list->limit && lister->passed->nelts == lister->list->limit;
}

static acl_error_t *fill(lister_t *lister, apr_pool_t *pool)
{
    apr_pool_t *batch_pool;
    apr_pool_t *scratch;

    apr_pool_create(&batch_pool, pool);
    apr_pool_create(&scratch, pool);
    ACL_TRY(acl_shortcuts_make(&lister->shortcuts, lister->evaluator,
                               lister->list->action, pool));
    while (!lister->finished && !is_full(lister)) {
        apr_array_header_t *paths;

        lister->after = apr_pstrdup(scratch, lister->after);
        apr_pool_clear(batch_pool);
        lister->after = apr_pstrdup(batch_pool, lister->after);
        ACL_TRY(next_batch(&paths, lister, batch_pool));
        for (int i = 0; i < paths->nelts && !lister->jumped && !is_full(lister);
             i++) {
            apr_pool_clear(scratch);
            ACL_TRY(try_path(lister, acl_array_at(paths, i), scratch));
        }
    }
    return NULL;
}

acl_error_t *acl_list(apr_array_header_t **paths, acl_evaluator_t *evaluator,
                      const acl_list_t *list, apr_pool_t *pool)
{
    lister_t lister = {.evaluator = evaluator,
                       .list = list,
                       .passed = acl_array_make(pool),
                       .after = list->after,
                       .batch_size = SMALLEST_BATCH};
    apr_pool_t *scratch;
    acl_error_t *error;

    *paths = lister.passed;
    ACL_TRY(acl_view_begin_snapshot(evaluator->view, pool));
    ACL_TRY(acl_evaluator_renew(evaluator, pool));
    apr_pool_create(&scratch, pool);
    error = acl_error_wrap(pool, fill(&lister, scratch), NULL);
    apr_pool_destroy(scratch);
    return error;
}
