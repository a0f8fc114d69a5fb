#include "engine/decide.h"

#include <apr_hash.h>
#include <apr_strings.h>

#include "engine/delegation.h"
#include "util/name.h"
#include "util/path.h"

enum { CHILDREN_PER_PAGE = 64 };

/* One question being answered. */
typedef struct decide_ctx_t {
    acl_evaluator_t *evaluator;
    acl_graph_t *graph;
    acl_decision_t *decision;
    acl_resource_t *resource; /* on which access is decided */
    /* Remembers, for each child() term that was tested, the child that made it
     * true, or "" if none did. The decisions on the children share it:
     * otherwise rules that refer to each other would take time exponential in
     * the depth. NULL until it is needed. */
    apr_hash_t *child_terms;
} decide_ctx_t;

static acl_error_t *decide_resource(decide_ctx_t *ctx, const char *action,
                                    acl_resource_t *asked);

static void conclude(acl_decision_t *decision, acl_reason_t reason)
{
    decision->reason = reason;
    decision->allowed = reason >= ACL_ALLOWED_AS_ADMIN;
}

static const acl_effective_grant_t *
held_here(const decide_ctx_t *ctx, const apr_array_header_t *grants_held,
          const char *right)
{
    return acl_effective_grants_find(grants_held, ctx->evaluator->rules, right,
                                     ACL_HELD_HERE);
}

/* Terms */

/* any(), all() and none(). */
static acl_error_t *test_links(acl_term_result_t *term_result,
                               decide_ctx_t *ctx)
{
    const acl_term_t *term = term_result->term;
    const acl_record_t *links = ctx->resource->links;

    term_result->holds = term->kind == ACL_TERM_NONE;
    for (int i = 0; links && i < links->count; i++) {
        acl_resource_t *linked;
        apr_array_header_t *grants_held;

        if (links->statements[i].kind != ACL_KIND_LINK) {
            continue;
        }
        ACL_TRY(acl_graph_resource(&linked, ctx->graph,
                                   links->statements[i].other));
        if (!linked->type || strcmp(linked->type, term->type) != 0) {
            continue;
        }
        term_result->path = linked->path;
        if (!term->name) {
            term_result->holds = term->kind == ACL_TERM_ANY;
            break;
        }
        ACL_TRY(acl_effective_grants_gather(&grants_held, ctx->evaluator,
                                            ctx->graph, linked));
        term_result->effective = held_here(ctx, grants_held, term->name);
        term_result->holds = term_result->effective != NULL;
        if (term_result->holds == (term->kind == ACL_TERM_ANY)) {
            break;
        }
    }
    return NULL;
}

static acl_error_t *is_allowed_on_child(int *allowed,
                                        const decide_ctx_t *parent,
                                        const char *action, const char *path,
                                        apr_pool_t *pool)
{
    acl_evaluator_t *evaluator = parent->evaluator;
    acl_decision_t decision = {0};
    decide_ctx_t ctx = {evaluator,
                        acl_graph_make(evaluator->view, evaluator->rules, pool),
                        &decision, NULL, parent->child_terms};
    acl_resource_t *child;

    ACL_TRY(acl_graph_resource(&child, ctx.graph, path));
    if (acl_graph_judged_as(ctx.graph, child) == child) {
        ACL_TRY(decide_resource(&ctx, action, child));
    }
    *allowed = decision.allowed;
    return NULL;
}

/* Leaves in *LAST the last child that it tried, or NULL if there is none. */
static acl_error_t *try_children(acl_term_result_t *term_result,
                                 const char **last, const decide_ctx_t *ctx,
                                 apr_pool_t *page_pool)
{
    apr_array_header_t *page;

    do {
        apr_pool_t *child_pool;

        apr_pool_clear(page_pool);
        apr_pool_create(&child_pool, page_pool);
        ACL_TRY(acl_view_children(&page, ctx->evaluator->view,
                                  ctx->resource->path, *last, CHILDREN_PER_PAGE,
                                  page_pool));
        for (int i = 0; i < page->nelts; i++) {
            const char *path = acl_array_at(page, i);

            apr_pool_clear(child_pool);
            ACL_TRY(is_allowed_on_child(&term_result->holds, ctx,
                                        term_result->term->name, path,
                                        child_pool));
            if (term_result->holds || i == page->nelts - 1) {
                *last = apr_pstrdup(ctx->graph->pool, path);
                break;
            }
        }
    } while (!term_result->holds && page->nelts == CHILDREN_PER_PAGE);
    return NULL;
}

/* Recurses down the path, so ACL_MAX_DEPTH times at most. */
static acl_error_t *test_children(acl_term_result_t *term_result,
                                  decide_ctx_t *ctx)
{
    apr_pool_t *pool = ctx->graph->pool;
    const char *key = apr_pstrcat(pool, term_result->term->name, ":",
                                  ctx->resource->path, NULL);
    const char *last = NULL;
    const char *known;
    apr_pool_t *page_pool;
    acl_error_t *error;

    if (!ctx->child_terms) {
        ctx->child_terms = apr_hash_make(pool);
    }
    known = apr_hash_get(ctx->child_terms, key, APR_HASH_KEY_STRING);
    if (known) {
        term_result->holds = *known != '\0';
        term_result->path = term_result->holds ? known : NULL;
        return NULL;
    }
    apr_pool_create(&page_pool, pool);
    error = acl_error_wrap(
        pool, try_children(term_result, &last, ctx, page_pool), NULL);
    apr_pool_destroy(page_pool);
    if (term_result->holds) {
        term_result->path = last;
    }
    if (last) {
        apr_pool_t *lasting = apr_hash_pool_get(ctx->child_terms);

        apr_hash_set(ctx->child_terms, apr_pstrdup(lasting, key),
                     APR_HASH_KEY_STRING,
                     term_result->holds ? apr_pstrdup(lasting, last) : "");
    }
    return error;
}

static acl_error_t *test_term(acl_term_result_t *term_result, decide_ctx_t *ctx)
{
    const acl_term_t *term = term_result->term;

    switch (term->kind) {
    case ACL_TERM_RIGHT:
        term_result->effective =
            held_here(ctx, ctx->decision->grants_held, term->name);
        term_result->holds = term_result->effective != NULL;
        return NULL;
    case ACL_TERM_SUBJECT:
        term_result->holds =
            acl_evaluator_subject(ctx->evaluator, term->name) != NULL;
        return NULL;
    case ACL_TERM_CHILD:
        return test_children(term_result, ctx);
    default:
        return test_links(term_result, ctx);
    }
}

/* Actions */

int acl_allow_matches(const acl_allow_t *rule, const char *action,
                      const acl_resource_t *resource)
{
    return acl_array_has(rule->actions, action)
           && (!rule->types || acl_array_has(rule->types, resource->type))
           && (!rule->statuses
               || acl_array_has(rule->statuses, resource->status));
}

static acl_error_t *test_rule(decide_ctx_t *ctx, const acl_allow_t *rule)
{
    acl_decision_t *decision = ctx->decision;
    apr_pool_t *pool = ctx->graph->pool;

    if (!decision->term_results) {
        decision->term_results = acl_array_make(pool);
    }
    conclude(decision, ACL_REFUSED_BY_RULES);
    for (int i = 0; i < rule->terms->nelts; i++) {
        acl_term_result_t *term_result =
            apr_pcalloc(pool, sizeof(*term_result));

        term_result->rule = rule;
        term_result->term = acl_array_at(rule->terms, i);
        acl_array_add(decision->term_results, term_result);
        ACL_TRY(test_term(term_result, ctx));
        if (!term_result->holds) {
            return NULL;
        }
    }
    conclude(decision, ACL_ALLOWED_BY_RULE);
    return NULL;
}

static acl_error_t *decide_action(decide_ctx_t *ctx, const char *action)
{
    const apr_array_header_t *allows = acl_rules_allows(
        ctx->evaluator->rules, action, ctx->resource->type, ctx->graph->pool);
    acl_decision_t *decision = ctx->decision;

    for (int i = 0; allows && i < allows->nelts && !decision->allowed; i++) {
        if (acl_allow_matches(acl_array_at(allows, i), action, ctx->resource)) {
            ACL_TRY(test_rule(ctx, acl_array_at(allows, i)));
        }
    }
    if (!decision->term_results) {
        decision->effective = held_here(ctx, decision->grants_held, action);
        conclude(decision, decision->effective ? ACL_ALLOWED_BY_RIGHT
                                               : ACL_REFUSED_NO_RIGHT);
    }
    return NULL;
}

/* The role's name in a grant: or see: ACTION, or NULL for any other. */
static const char *delegated_role(const char *action)
{
    const char *role = acl_subject_name(action, ACL_GRANT_ACTION);

    return role ? role : acl_subject_name(action, ACL_SEE_ACTION);
}

static acl_error_t *decide_delegation(decide_ctx_t *ctx, const char *action,
                                      const acl_role_t *role)
{
    acl_decision_t *decision = ctx->decision;
    acl_delegator_t delegator = {ctx->evaluator->rules, decision->grants_held,
                                 0};

    if (role->rights->nelts == 0) {
        conclude(decision, ACL_REFUSED_NO_ROLE);
        return NULL;
    }
    ACL_TRY(decide_action(ctx, "share"));
    delegator.may_share = decision->allowed;
    decision->missing_right =
        acl_subject_name(action, ACL_GRANT_ACTION)
            ? acl_delegation_missing_right(&delegator, role)
            : acl_delegation_missing_right_to_see(&delegator, role);
    conclude(decision, decision->missing_right ? ACL_REFUSED_MISSING_RIGHT
                                               : ACL_ALLOWED_BY_DELEGATION);
    return NULL;
}

static acl_error_t *decide_resource(decide_ctx_t *ctx, const char *action,
                                    acl_resource_t *asked)
{
    acl_evaluator_t *evaluator = ctx->evaluator;
    acl_graph_t *graph = ctx->graph;
    acl_decision_t *decision = ctx->decision;
    const char *role_name = delegated_role(action);
    const acl_role_t *role =
        role_name ? acl_rules_role(evaluator->rules,
                                   acl_name_fold(role_name, graph->pool))
                  : NULL;
    apr_array_header_t *grants_held;

    decision->resource = ctx->resource = acl_graph_judged_as(graph, asked);
    ACL_TRY(acl_denial_find(&decision->deny, evaluator, graph, asked,
                            role_name ? "share" : action));
    if (decision->deny) {
        conclude(decision, ACL_REFUSED_BY_DENY);
        return NULL;
    }
    if (role_name && (!role || !evaluator->user)) {
        conclude(decision, role ? ACL_REFUSED_NO_LOGIN : ACL_REFUSED_NO_ROLE);
        return NULL;
    }
    ACL_TRY(acl_effective_grants_gather(&grants_held, evaluator, graph,
                                        ctx->resource));
    decision->grants_held = grants_held;
    decision->effective = held_here(ctx, grants_held, "admin");
    if (decision->effective) {
        conclude(decision, ACL_ALLOWED_AS_ADMIN);
        return NULL;
    }
    return role ? decide_delegation(ctx, action, role)
                : decide_action(ctx, action);
}

static acl_error_t *decide_path(acl_decision_t *decision,
                                acl_evaluator_t *evaluator, const char *action,
                                const char *path, apr_pool_t *pool)
{
    decide_ctx_t ctx = {evaluator,
                        acl_graph_make(evaluator->view, evaluator->rules, pool),
                        decision, NULL, NULL};
    acl_resource_t *asked;

    *decision = (acl_decision_t){0};
    ACL_TRY(acl_graph_resource(&asked, ctx.graph, path));
    return decide_resource(&ctx, action, asked);
}

/* Tokens and share links */

static int is_in_scope(const acl_scope_t *scope, const char *action,
                       const char *path)
{
    return (!scope->path || acl_path_within(path, scope->path))
           && (!scope->actions
               || acl_array_has(scope->actions,
                                delegated_role(action) ? "share" : action));
}

/* A token or a link gets nothing through its maker's directory groups, but is
 * refused whatever the maker would be refused with them. */
static acl_error_t *decide_as_user(acl_decision_t *decision,
                                   acl_evaluator_t *evaluator,
                                   const char *action, const char *path,
                                   apr_pool_t *pool)
{
    acl_evaluator_t *in_person = evaluator->with_last_groups;

    if (in_person) {
        ACL_TRY(decide_path(decision, in_person, action, path, pool));
        acl_evaluator_expire_at(evaluator, in_person->valid_until);
        if (!decision->allowed) {
            return NULL;
        }
    }
    return decide_path(decision, evaluator, action, path, pool);
}

static acl_error_t *decide_share_link(acl_decision_t *decision,
                                      acl_evaluator_t *evaluator,
                                      const char *path, apr_pool_t *pool)
{
    const acl_caller_t caller = {.user = evaluator->caller.link_maker,
                                 .last_groups =
                                     evaluator->caller.link_maker_groups,
                                 .address = evaluator->caller.address,
                                 .now = evaluator->caller.now};
    acl_evaluator_t *maker;
    acl_decision_t view;
    acl_decision_t share;

    ACL_TRY(acl_evaluator_make(&maker, evaluator->view, &caller, pool));
    ACL_TRY(decide_as_user(&view, maker, "view", path, pool));
    ACL_TRY(decide_as_user(&share, maker, "share", path, pool));
    acl_evaluator_expire_at(evaluator, maker->valid_until);
    if (maker->user && view.allowed && share.allowed) {
        conclude(decision, ACL_ALLOWED_BY_LINK);
    }
    return NULL;
}

static acl_error_t *decide_once(acl_decision_t *decision,
                                acl_evaluator_t *evaluator, const char *action,
                                const char *path, apr_pool_t *pool)
{
    const acl_caller_t *caller = &evaluator->caller;

    if (caller->scope && !is_in_scope(caller->scope, action, path)) {
        *decision = (acl_decision_t){.reason = ACL_REFUSED_BY_SCOPE};
        return NULL;
    }
    ACL_TRY(acl_evaluator_renew(evaluator, pool));
    ACL_TRY(decide_as_user(decision, evaluator, action, path, pool));
    if (!decision->allowed && !decision->deny && caller->link_maker
        && caller->link_path && strcmp(action, "view") == 0
        && acl_path_within(path, caller->link_path)) {
        return decide_share_link(decision, evaluator, path, pool);
    }
    return NULL;
}

/* Entry points. Each starts again if the view moved under it. */

acl_error_t *acl_decide(acl_decision_t *decision, acl_evaluator_t *evaluator,
                        const char *action, const char *path, apr_pool_t *pool)
{
    acl_error_t *error = NULL;
    unsigned version;

    if (*path != '/') {
        error = acl_error(pool, ACL_ERR_INVALID, "a path starts with a slash");
    }
    while (!error) {
        version = evaluator->view->version;
        error = decide_once(decision, evaluator, action, path, pool);
        if (!error && version == evaluator->view->version) {
            return NULL;
        }
    }
    *decision = (acl_decision_t){0};
    return error;
}

acl_error_t *acl_decide_denial(const acl_statement_t **deny,
                               acl_evaluator_t *evaluator, const char *action,
                               const char *path, apr_pool_t *pool)
{
    do {
        acl_graph_t *graph;
        acl_resource_t *resource;

        ACL_TRY(acl_evaluator_renew(evaluator, pool));
        graph = acl_graph_make(evaluator->view, evaluator->rules, pool);
        ACL_TRY(acl_graph_resource(&resource, graph, path));
        ACL_TRY(acl_denial_find(deny,
                                evaluator->with_last_groups
                                    ? evaluator->with_last_groups
                                    : evaluator,
                                graph, resource, action));
    } while (evaluator->version != evaluator->view->version);
    return NULL;
}

acl_error_t *acl_decide_is_admin(int *is_admin, acl_evaluator_t *evaluator,
                                 apr_pool_t *pool)
{
    acl_graph_t nowhere = {.view = evaluator->view, .pool = pool};
    apr_array_header_t *grants_held;

    *is_admin = 0;
    ACL_TRY(acl_evaluator_renew(evaluator, pool));
    ACL_TRY(
        acl_effective_grants_gather(&grants_held, evaluator, &nowhere, NULL));
    *is_admin = acl_effective_grants_find(grants_held, evaluator->rules,
                                          "admin", ACL_HELD_GLOBALLY)
                != NULL;
    return NULL;
}
