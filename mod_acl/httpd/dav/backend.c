#include "httpd/dav/backend.h"

#include "engine/decide_url.h"
#include "util/path.h"

static int has_backend_route(const acl_rules_t *rules,
                             const acl_request_t *request, apr_pool_t *pool)
{
    acl_route_report_t report = acl_routes_report(rules, request, pool);

    return report.route && !report.refusal
           && report.route->options.backend_keeps_tree;
}

int acl_dav_backend_keeps_tree(const request_rec *r, const acl_dav_op_t *op,
                               const acl_rules_t *rules, apr_pool_t *pool)
{
    const acl_request_t source = {
        .method = r->method, .path = op->source.path, .query = r->args};
    const acl_request_t target = {.method = "PUT", .path = op->target.path};

    return has_backend_route(rules, &source, pool)
           && (!target.path || has_backend_route(rules, &target, pool));
}

static acl_error_t *check_as(acl_evaluator_t *evaluator, const char *method,
                             const char *path, apr_pool_t *pool)
{
    const acl_request_t request = {.method = method, .path = path};
    acl_url_decision_t outcome;

    ACL_TRY(acl_decide_url(&outcome, evaluator, &request, pool));
    if (!outcome.allowed) {
        return acl_error(pool, ACL_ERR_FORBIDDEN,
                         "the destination %s does not pass as a %s",
                         acl_path_print(path, pool), method);
    }
    return NULL;
}

acl_error_t *acl_dav_backend_check_target(acl_evaluator_t *evaluator,
                                          const acl_dav_op_t *op,
                                          apr_pool_t *pool)
{
    if (!op->target.path) {
        return NULL;
    }
    ACL_TRY(check_as(evaluator, "LOCK", op->target.path, pool));
    return acl_dav_op_replaced(op, pool) == ACL_CONTENT_NONE
               ? NULL
               : check_as(evaluator, "DELETE", op->target.path, pool);
}
