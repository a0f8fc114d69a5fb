#include "httpd/dav/dav.h"

#include <apr_strings.h>

#include <http_request.h>

#include "engine/resource_graph.h"
#include "engine/route/route.h"
#include "httpd/dav/backend.h"
#include "httpd/dav/finish.h"
#include "httpd/dav/propfind_filter.h"
#include "httpd/dav/target.h"
#include "httpd/log.h"
#include "util/file_spelling.h"
#include "util/path.h"
#include "engine/host.h"

/* In the request's pool: the path of the Destination that was allowed. */
#define CLEARED_KEY "acl-dav-cleared"

typedef struct dav_request_t {
    request_rec *r;
    const acl_dav_gate_t *gate;
    acl_dav_target_t source;
    acl_dav_target_t target;
    acl_dav_pending_t pending;
    /* Else the handler's success may mean anything, and the policy stays. */
    int is_webdav;
    int changes_policy;
} dav_request_t;

static int has_destination(const request_rec *r)
{
    return r->method_number == M_COPY || r->method_number == M_MOVE;
}

static int header_is(const request_rec *r, const char *name, const char *value)
{
    const char *given = apr_table_get(r->headers_in, name);

    return given && ap_cstr_casecmp(given, value) == 0;
}

/* A proxy drops the headers that Connection names, and without them a backend
 * does more than was judged. */
static acl_error_t *check_connection(request_rec *r)
{
    static const char *const judged[] = {"Depth", "Destination", "Overwrite",
                                         "If-None-Match"};
    const char *connection = apr_table_get(r->headers_in, "Connection");

    for (int i = 0; connection && i < ACL_COUNT(judged); i++) {
        if (ap_strcasestr(connection, judged[i])) {
            return acl_error(r->pool, ACL_ERR_INVALID, "Connection names %s",
                             judged[i]);
        }
    }
    return NULL;
}

static void forbid_overwriting(dav_request_t *dav)
{
    dav->pending.op.overwrite = 0;
    if (!dav->gate->observing) {
        apr_table_setn(dav->r->headers_in, "Overwrite", "F");
    }
}

static acl_error_t *read_op(dav_request_t *dav, acl_tree_verb_t verb)
{
    request_rec *r = dav->r;
    acl_dav_op_t *op = &dav->pending.op;

    *op = (acl_dav_op_t){.verb = verb,
                         .source = dav->source.as[ACL_DAV_SERVED],
                         .shallow =
                             (verb == ACL_TREE_COPY || verb == ACL_TREE_LOCK)
                             && header_is(r, "Depth", "0"),
                         .overwrite = !header_is(r, "Overwrite", "F"),
                         .actions = dav->gate->actions};
    ACL_TRY(check_connection(r));
    if (verb != ACL_TREE_LOCK
        && acl_tree_content(&op->source, "", r->pool) == ACL_CONTENT_NONE) {
        return acl_error(r->pool, ACL_ERR_NOT_FOUND, "%s does not exist",
                         acl_path_print(op->source.path, r->pool));
    }
    if (!has_destination(r)) {
        return NULL;
    }
    ACL_TRY(acl_dav_check_backend(r, &dav->source, r->pool));
    ACL_TRY(acl_dav_destination(&dav->target, r));
    op->target = dav->target.as[ACL_DAV_SERVED];
    /* What appears there from now on has not been judged. */
    if (acl_dav_op_replaced(op, r->pool) == ACL_CONTENT_NONE) {
        forbid_overwriting(dav);
    }
    return NULL;
}

/* Not so the DELETE of an application, which may well be about one object. */
static int takes_tree(const dav_request_t *dav)
{
    return dav->is_webdav || dav->r->method_number != M_DELETE;
}

static int is_routed(const dav_request_t *dav, const acl_rules_t *rules,
                     const acl_tree_t *tree)
{
    return tree->path
           && (takes_tree(dav) ? acl_routes_concern_tree(rules, tree->path)
                               : acl_routes_concern(rules, tree->path));
}

/* The gate has judged a single file as its route says. What routes make of the
 * members of a folder, or of a move, cannot be known. */
static acl_error_t *judge_routed(const dav_request_t *dav,
                                 const acl_dav_op_t *op, apr_pool_t *pool)
{
    acl_content_t content = acl_tree_content(&op->source, "", pool);

    if (!has_destination(dav->r)
        && (!takes_tree(dav) || op->shallow || content == ACL_CONTENT_FILE
            || content == ACL_CONTENT_NONE)) {
        return NULL;
    }
    return acl_error(pool, ACL_ERR_CONFLICT,
                     "%s is refused where routes lead to other resources",
                     dav->r->method);
}

/* TREE, whose path is a URL's, as a resource below the root of this host. */
static acl_tree_t on_host(const dav_request_t *dav,
                          const acl_evaluator_t *evaluator, acl_tree_t tree)
{
    const char *root = acl_host_root(evaluator->rules, evaluator->caller.host);

    if (tree.path) {
        tree.path = acl_host_resource(root, tree.path, dav->r->pool);
    }
    return tree;
}

static acl_error_t *judge_as(int *changes, const dav_request_t *dav,
                             acl_evaluator_t *evaluator, acl_dav_name_t name)
{
    apr_pool_t *pool = evaluator->pool;
    acl_dav_op_t op = dav->pending.op;

    *changes = 0;
    op.source = on_host(dav, evaluator, dav->source.as[name]);
    op.target = on_host(dav, evaluator, dav->target.as[name]);
    op.is_object = !takes_tree(dav);
    if (acl_dav_backend_keeps_tree(dav->r, &op, evaluator->rules, pool)) {
        return acl_dav_backend_check_target(evaluator, &op, pool);
    }
    if (is_routed(dav, evaluator->rules, &op.source)
        || is_routed(dav, evaluator->rules, &op.target)) {
        return judge_routed(dav, &op, pool);
    }
    return takes_tree(dav) ? acl_dav_op_preview(changes, evaluator, &op, pool)
                           : acl_dav_op_check(evaluator, &op, pool);
}

static int has_other_name(const acl_dav_target_t *place, acl_dav_name_t name)
{
    return place->as[name].path
           && strcmp(place->as[name].path, place->as[ACL_DAV_SERVED].path) != 0;
}

static acl_error_t *check_op(dav_request_t *dav, acl_evaluator_t *evaluator)
{
    acl_error_t *error =
        judge_as(&dav->changes_policy, dav, evaluator, ACL_DAV_SERVED);

    /* Only a backend knows whether there is anything to overwrite. Who may not
     * do that is held to "Overwrite: F". */
    if (error && error->code == ACL_ERR_FORBIDDEN && has_destination(dav->r)
        && acl_dav_op_replaced(&dav->pending.op, evaluator->pool)
               == ACL_CONTENT_UNKNOWN) {
        forbid_overwriting(dav);
        error = judge_as(&dav->changes_policy, dav, evaluator, ACL_DAV_SERVED);
    }
    for (int name = ACL_DAV_ASKED; !error && name < ACL_DAV_NAMES; name++) {
        int changes = 0;

        if (has_other_name(&dav->source, name)
            || has_other_name(&dav->target, name)) {
            error = judge_as(&changes, dav, evaluator, name);
        }
        if (!error && changes) {
            error = acl_error(
                evaluator->pool, ACL_ERR_CONFLICT,
                "the content is also known as %s, whose policy cannot follow",
                acl_path_print(dav->source.as[name].path, evaluator->pool));
        }
    }
    return error;
}

/* Notes whether TREE, if this request makes it, gets grants from its type. */
static acl_error_t *expect_creation(dav_request_t *dav,
                                    acl_evaluator_t *evaluator,
                                    const acl_tree_t *tree)
{
    acl_content_t content = acl_tree_content(tree, "", evaluator->pool);
    acl_resource_t *resource;
    const acl_type_t *type;

    if (content == ACL_CONTENT_FILE || content == ACL_CONTENT_FOLDER
        || acl_routes_concern(evaluator->rules, tree->path)) {
        return NULL;
    }
    ACL_TRY(acl_graph_resource(
        &resource,
        acl_graph_make(evaluator->view, evaluator->rules, evaluator->pool),
        tree->path));
    type = acl_rules_type(evaluator->rules, resource->type);
    if (type && (type->creator || !apr_is_empty_array(type->defaults))) {
        dav->pending.created_path = tree->path;
    }
    return NULL;
}

/* A PUT to a backend may have passed as the making of a file that is there.
 * Who may not edit it is held to "If-None-Match: *". */
static acl_error_t *guard_existing(const dav_request_t *dav,
                                   acl_evaluator_t *evaluator,
                                   const acl_tree_t *tree)
{
    acl_decision_t decision;

    if (dav->r->method_number != M_PUT || tree->file || dav->gate->observing
        || acl_routes_concern(evaluator->rules, tree->path)) {
        return NULL;
    }
    ACL_TRY(
        acl_decide(&decision, evaluator, "edit", tree->path, evaluator->pool));
    if (decision.allowed) {
        return NULL;
    }
    apr_table_setn(dav->r->headers_in, "If-None-Match", "*");
    return check_connection(dav->r);
}

static acl_error_t *consult_policy(dav_request_t *dav, apr_pool_t *pool)
{
    acl_dav_op_t *op = &dav->pending.op;
    acl_view_t *view;
    acl_evaluator_t *evaluator;

    ACL_TRY(acl_store_view(&view, dav->gate->store, pool));
    if (op->source.path) {
        ACL_TRY(acl_view_begin_snapshot(view, pool));
    }
    ACL_TRY(acl_evaluator_make(&evaluator, view, dav->gate->caller, pool));
    if (!op->source.path) {
        acl_tree_t made =
            on_host(dav, evaluator, dav->source.as[ACL_DAV_SERVED]);

        ACL_TRY(guard_existing(dav, evaluator, &made));
        return expect_creation(dav, evaluator, &made);
    }
    if (!op->source.path[1] && takes_tree(dav)
        && (op->verb == ACL_TREE_DELETE || op->verb == ACL_TREE_MOVE)) {
        return acl_error(pool, ACL_ERR_CONFLICT,
                         "the whole site cannot be deleted or moved");
    }
    op->source = on_host(dav, evaluator, op->source);
    op->target = on_host(dav, evaluator, op->target);
    ACL_TRY(check_op(dav, evaluator));
    if (dav->changes_policy && !dav->is_webdav) {
        return acl_error(pool, ACL_ERR_CONFLICT,
                         "the policy would have to follow this %s, which it "
                         "does only for mod_dav or with AclWebDAV On",
                         dav->r->method);
    }
    return op->verb == ACL_TREE_COPY && dav->is_webdav
               ? expect_creation(dav, evaluator, &op->target)
               : NULL;
}

static acl_actor_t describe_actor(const dav_request_t *dav)
{
    apr_pool_t *pool = dav->r->pool;
    const acl_caller_t *caller = dav->gate->caller;
    const char *target = dav->target.as[ACL_DAV_SERVED].path;

    return (acl_actor_t){
        .caller = apr_pmemdup(pool, caller, sizeof(*caller)),
        .name = caller->user ? NULL : "visitor",
        .note = apr_pstrcat(
            pool, dav->r->method, " ",
            acl_path_print(dav->source.as[ACL_DAV_SERVED].path, pool),
            target ? " to " : "", target ? acl_path_print(target, pool) : "",
            NULL)};
}

static acl_error_t *begin_pending(dav_request_t *dav)
{
    acl_dav_pending_t *pending = &dav->pending;
    apr_pool_t *pool = dav->r->pool;

    pending->store = dav->gate->store;
    pending->actor = describe_actor(dav);
    if (dav->changes_policy) {
        ACL_TRY(acl_dav_txn_begin(&pending->txn, pending->store,
                                  &pending->actor, &pending->op, pool));
    }
    else {
        /* Better to learn now that the policy cannot be written. */
        acl_change_t *change;

        ACL_TRY(
            acl_change_begin(&change, pending->store, &pending->actor, pool));
        acl_change_abandon(change);
    }
    acl_dav_finish_later(dav->r, pending);
    return NULL;
}

/* Two Unicode spellings of a name are one resource. So no request may make a
 * second one, or make the policy follow one of them and leave the other. */
static acl_error_t *check_twins(const dav_request_t *dav,
                                const acl_dav_target_t *place, apr_pool_t *pool)
{
    const acl_tree_t *tree = &place->as[ACL_DAV_SERVED];
    apr_finfo_t info;

    if (!tree->file
        || (!dav->changes_policy
            && apr_stat(&info, tree->file, APR_FINFO_TYPE, pool) == APR_SUCCESS)
        || !acl_file_twin(tree->file, pool)) {
        return NULL;
    }
    return acl_error(pool, ACL_ERR_CONFLICT,
                     "%s exists on the server in another Unicode spelling",
                     acl_path_print(tree->path, pool));
}

static acl_error_t *begin_writing(dav_request_t *dav)
{
    apr_pool_t *pool = dav->r->pool;
    acl_error_t *error;
    apr_pool_t *scratch;

    /* The view's connection goes with this pool, before a change needs one. */
    apr_pool_create(&scratch, pool);
    error = acl_error_wrap(pool, consult_policy(dav, scratch), NULL);
    apr_pool_destroy(scratch);
    if (error || dav->gate->observing) {
        return error;
    }
    ACL_TRY(check_twins(dav, &dav->source, pool));
    ACL_TRY(check_twins(dav, &dav->target, pool));
    if (dav->changes_policy || dav->pending.created_path) {
        ACL_TRY(acl_error_wrap(pool, begin_pending(dav),
                               "the policy must follow the content"));
    }
    apr_pool_userdata_setn(dav->target.as[ACL_DAV_SERVED].path, CLEARED_KEY,
                           NULL, pool);
    return NULL;
}

static acl_error_t *begin_op(dav_request_t *dav, acl_tree_verb_t verb)
{
    ACL_TRY(read_op(dav, verb));
    return begin_writing(dav);
}

static acl_error_t *begin_listing(const dav_request_t *dav)
{
    ACL_TRY(acl_dav_check_backend(dav->r, &dav->source, dav->r->pool));
    if (!dav->gate->observing) {
        acl_dav_listing_filter(dav->r, dav->source.as[ACL_DAV_SERVED].path);
    }
    return NULL;
}

acl_error_t *acl_dav_begin(request_rec *r, const acl_dav_gate_t *gate)
{
    int method = r->method_number;
    dav_request_t dav = {.r = r, .gate = gate};

    /* After a rewrite in <Directory>, the request comes by again. */
    if (method == M_GET || method == M_POST
        || (r->handler && strcmp(r->handler, "redirect-handler") == 0)) {
        return NULL;
    }
    dav.is_webdav = gate->declared || acl_dav_by_mod_dav(r);
    ACL_TRY(acl_dav_target(&dav.source, r, gate->path, r->pool));
    switch (method) {
    case M_PROPFIND:
        return begin_listing(&dav);
    case M_PUT:
    case M_MKCOL:
        return dav.is_webdav ? begin_writing(&dav) : NULL;
    case M_LOCK:
        return begin_op(&dav, ACL_TREE_LOCK);
    case M_DELETE:
        return begin_op(&dav, ACL_TREE_DELETE);
    case M_COPY:
        return begin_op(&dav, ACL_TREE_COPY);
    case M_MOVE:
        return begin_op(&dav, ACL_TREE_MOVE);
    default:
        return NULL;
    }
}

/* That includes mod_dir's search for an index on behalf of the lookup. */
int acl_dav_is_cleared(const request_rec *r)
{
    const char *path;
    void *cleared;

    while (r->main && r->main->main) {
        r = r->main;
    }
    if (!r->main || !has_destination(r)) {
        return 0;
    }
    apr_pool_userdata_get(&cleared, CLEARED_KEY, r->main->pool);
    return cleared && !acl_path_canonical(&path, r->uri, r->pool)
           && strcmp(path, cleared) == 0;
}

/* A COPY or MOVE that starts outside the gate never meets acl_dav_begin(), so
 * nothing would judge what it replaces inside. */
static int check_origin(request_rec *r)
{
    if (!r->main || !has_destination(r) || !acl_dav_is_enforced(r)
        || acl_dav_is_enforced(r->main)) {
        return DECLINED;
    }
    acl_log_failure(r, acl_error(r->pool, ACL_ERR_FORBIDDEN,
                                 "the policy protects the destination of this "
                                 "%s, but not its source",
                                 r->method));
    return HTTP_FORBIDDEN;
}

void acl_dav_register(void)
{
    ap_hook_fixups(check_origin, NULL, NULL, APR_HOOK_LAST);
    acl_dav_listing_register();
    acl_dav_finish_register();
}
