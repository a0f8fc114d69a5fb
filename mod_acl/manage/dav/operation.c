/* Deciding over a tree. All unregistered paths below a registered one share one
 * answer, so the cost follows the policy's size and not the content's. Only
 * where a pattern could match are the files on disk looked at. */
#include "manage/dav/operation.h"

#include <apr_file_info.h>
#include <apr_strings.h>

#include "engine/decide.h"
#include "manage/dav/plan.h"
#include "store/policy/query.h"
#include "util/array.h"
#include "util/file_spelling.h"
#include "util/path.h"
#include "manage/dav/patterns.h"

enum { PATHS_PER_PAGE = 500 };

/* ACTION is needed at and below PATH, wherever SHAPE has content. */
typedef struct demand_t {
    const char *action;
    const char *path;
    const acl_tree_t *shape;
    int shallow;
    int is_object; /* as in acl_dav_op_t */
} demand_t;

static acl_content_t content_of(const char *file, apr_pool_t *pool)
{
    apr_finfo_t info;
    apr_status_t status = apr_stat(&info, file, APR_FINFO_TYPE, pool);

    if (status == APR_SUCCESS) {
        return info.filetype == APR_DIR ? ACL_CONTENT_FOLDER : ACL_CONTENT_FILE;
    }
    return APR_STATUS_IS_ENOENT(status) || APR_STATUS_IS_ENOTDIR(status)
               ? ACL_CONTENT_NONE
               : ACL_CONTENT_UNKNOWN;
}

/* The policy's paths are in NFC, but the names on disk need not be. */
acl_content_t acl_tree_content(const acl_tree_t *tree, const char *below,
                               apr_pool_t *pool)
{
    acl_content_t content;
    const char *file;
    const char *twin;

    if (!tree->file) {
        return ACL_CONTENT_UNKNOWN;
    }
    file = apr_pstrcat(pool, tree->file, below, NULL);
    content = content_of(file, pool);
    twin = content == ACL_CONTENT_NONE ? acl_file_twin(file, pool) : NULL;
    return twin ? content_of(twin, pool) : content;
}

acl_content_t acl_dav_op_replaced(const acl_dav_op_t *op, apr_pool_t *pool)
{
    return op->overwrite ? acl_tree_content(&op->target, "", pool)
                         : ACL_CONTENT_NONE;
}

acl_error_t *acl_tree_require(acl_evaluator_t *evaluator, const char *action,
                              const char *path, apr_pool_t *pool)
{
    acl_decision_t decision;

    ACL_TRY(acl_decide(&decision, evaluator, action, path, pool));
    if (!decision.allowed) {
        return acl_error(pool, ACL_ERR_FORBIDDEN, "%s is not allowed on %s",
                         action, acl_path_print(path, pool));
    }
    return NULL;
}

static acl_error_t *require_member(acl_evaluator_t *evaluator,
                                   const demand_t *demand, const char *path,
                                   apr_pool_t *pool)
{
    const char *below = path + (demand->path[1] ? strlen(demand->path) : 0);
    acl_content_t content = acl_tree_content(demand->shape, below, pool);

    if (content == ACL_CONTENT_NONE) {
        return NULL;
    }
    ACL_TRY(acl_tree_require(evaluator, demand->action, path, pool));
    if (content == ACL_CONTENT_FILE) {
        return NULL;
    }
    return acl_tree_require(evaluator, demand->action,
                            acl_path_unnamed_child(path, pool), pool);
}

/* Judges the page of registered paths after *AFTER, and advances that; to NULL
 * after the last page. */
static acl_error_t *require_page(const char **after, acl_evaluator_t *evaluator,
                                 const demand_t *demand, apr_pool_t *pool)
{
    apr_array_header_t *paths;

    ACL_TRY(acl_store_paths(&paths, evaluator->view, demand->path, *after, NULL,
                            PATHS_PER_PAGE, pool));
    for (int i = 0; i < paths->nelts; i++) {
        *after = acl_array_at(paths, i);
        ACL_TRY(require_member(evaluator, demand, *after, pool));
    }
    if (paths->nelts < PATHS_PER_PAGE) {
        *after = NULL;
    }
    return NULL;
}

static acl_error_t *require_tree(acl_evaluator_t *evaluator, demand_t demand,
                                 apr_pool_t *pool)
{
    const char *after = demand.path;
    acl_error_t *error;
    apr_pool_t *scratch;

    ACL_TRY(acl_tree_require(evaluator, demand.action, demand.path, pool));
    if (demand.shallow) {
        return NULL;
    }
    if (!demand.is_object) {
        const acl_tree_t tree = {demand.path, demand.shape->file};

        ACL_TRY(acl_dav_require_matches(evaluator, demand.action, &tree, pool));
    }
    error = require_member(evaluator, &demand, demand.path, pool);
    apr_pool_create(&scratch, pool);
    while (!error && after) {
        error = acl_error_wrap(
            pool, require_page(&after, evaluator, &demand, scratch), NULL);
        after = apr_pstrdup(pool, after);
        apr_pool_clear(scratch);
    }
    apr_pool_destroy(scratch);
    return error;
}

static acl_error_t *require_source(acl_evaluator_t *evaluator,
                                   const char *action, const acl_dav_op_t *op,
                                   apr_pool_t *pool)
{
    const acl_tree_t *source = &op->source;

    return require_tree(
        evaluator,
        (demand_t){action, source->path, source, op->shallow, op->is_object},
        pool);
}

static acl_error_t *require_target(acl_evaluator_t *evaluator,
                                   const acl_dav_op_t *op, apr_pool_t *pool)
{
    const acl_tree_t *source = &op->source;
    const acl_tree_t *target = &op->target;
    acl_content_t replaced = acl_dav_op_replaced(op, pool);

    if (acl_path_within(source->path, target->path)
        || (!op->shallow && acl_path_within(target->path, source->path))) {
        return acl_error(pool, ACL_ERR_FORBIDDEN,
                         "source and destination lie within one another");
    }
    if (replaced == ACL_CONTENT_FILE
        && acl_tree_content(source, "", pool) == ACL_CONTENT_FILE) {
        return acl_tree_require(evaluator, "edit", target->path, pool);
    }
    if (replaced != ACL_CONTENT_NONE) {
        ACL_TRY(require_tree(
            evaluator, (demand_t){"delete", target->path, target, 0, 0}, pool));
    }
    return require_tree(
        evaluator, (demand_t){"create", target->path, source, op->shallow, 0},
        pool);
}

acl_error_t *acl_dav_op_check(acl_evaluator_t *evaluator,
                              const acl_dav_op_t *op, apr_pool_t *pool)
{
    for (int i = 0; op->actions && i < op->actions->nelts; i++) {
        ACL_TRY(
            require_source(evaluator, acl_array_at(op->actions, i), op, pool));
    }
    if (op->verb == ACL_TREE_LOCK) {
        return require_source(evaluator, "edit", op, pool);
    }
    if (op->verb != ACL_TREE_COPY) {
        ACL_TRY(require_source(evaluator, "delete", op, pool));
    }
    if (op->verb == ACL_TREE_DELETE) {
        return NULL;
    }
    ACL_TRY(require_source(evaluator, "view", op, pool));
    return require_target(evaluator, op, pool);
}
