#include "core/decide.h"

#include <apr_hash.h>
#include <apr_strings.h>

#include "core/cover.h"
#include "core/name.h"
#include "core/path.h"

enum { CHILDREN_PER_PAGE = 64 };

/* One question being answered. */
typedef struct inquiry_t {
    acl_judge_t *judge;
    acl_graph_t *graph;
    acl_verdict_t *verdict;
    acl_resource_t *resource; /* what the path is judged as */
    /* For each child() term tried, the child that made it true, or "". Shared
     * with the inquiries that such terms start: without it, rules that refer
     * to each other would take time exponential in the depth. NULL until
     * needed. */
    apr_hash_t *child_terms;
} inquiry_t;

static acl_error_t *judge_resource(inquiry_t *inquiry, const char *action,
                                   acl_resource_t *asked);

static void conclude(acl_verdict_t *verdict, acl_reason_t reason)
{
    verdict->reason = reason;
    verdict->allowed = reason >= ACL_ALLOWED_AS_ADMIN;
}

static const acl_holding_t *held_here(const inquiry_t *inquiry,
                                      const apr_array_header_t *holdings,
                                      const char *right)
{
    return acl_holdings_find(holdings, inquiry->judge->rules, right,
                             ACL_HELD_HERE);
}

/* Terms */

/* any(), all() and none(). */
static acl_error_t *test_links(acl_finding_t *finding, inquiry_t *inquiry)
{
    const acl_term_t *term = finding->term;
    const acl_record_t *links = inquiry->resource->links;

    finding->holds = term->kind == ACL_TERM_NONE;
    for (int i = 0; links && i < links->count; i++) {
        acl_resource_t *linked;
        apr_array_header_t *holdings;

        if (links->statements[i].kind != ACL_KIND_LINK) {
            continue;
        }
        ACL_TRY(acl_graph_resource(&linked, inquiry->graph,
                                   links->statements[i].other));
        if (!linked->type || strcmp(linked->type, term->type) != 0) {
            continue;
        }
        finding->path = linked->path;
        if (!term->name) {
            finding->holds = term->kind == ACL_TERM_ANY;
            break;
        }
        ACL_TRY(acl_holdings_gather(&holdings, inquiry->judge, inquiry->graph,
                                    linked));
        finding->holding = held_here(inquiry, holdings, term->name);
        finding->holds = finding->holding != NULL;
        if (finding->holds == (term->kind == ACL_TERM_ANY)) {
            break;
        }
    }
    return NULL;
}

static acl_error_t *is_allowed_on_child(int *allowed, const inquiry_t *parent,
                                        const char *action, const char *path,
                                        apr_pool_t *pool)
{
    acl_judge_t *judge = parent->judge;
    acl_verdict_t verdict = {0};
    inquiry_t inquiry = {judge, acl_graph_make(judge->view, judge->rules, pool),
                         &verdict, NULL, parent->child_terms};
    acl_resource_t *child;

    ACL_TRY(acl_graph_resource(&child, inquiry.graph, path));
    if (acl_graph_judged_as(inquiry.graph, child) == child) {
        ACL_TRY(judge_resource(&inquiry, action, child));
    }
    *allowed = verdict.allowed;
    return NULL;
}

/* Leaves in *LAST the last child that it tried, or NULL if there is none. */
static acl_error_t *try_children(acl_finding_t *finding, const char **last,
                                 const inquiry_t *inquiry,
                                 apr_pool_t *page_pool)
{
    apr_array_header_t *page;

    do {
        apr_pool_t *child_pool;

        apr_pool_clear(page_pool);
        apr_pool_create(&child_pool, page_pool);
        ACL_TRY(acl_view_children(&page, inquiry->judge->view,
                                  inquiry->resource->path, *last,
                                  CHILDREN_PER_PAGE, page_pool));
        for (int i = 0; i < page->nelts; i++) {
            const char *path = acl_array_at(page, i);

            apr_pool_clear(child_pool);
            ACL_TRY(is_allowed_on_child(&finding->holds, inquiry,
                                        finding->term->name, path, child_pool));
            if (finding->holds || i == page->nelts - 1) {
                *last = apr_pstrdup(inquiry->graph->pool, path);
                break;
            }
        }
    } while (!finding->holds && page->nelts == CHILDREN_PER_PAGE);
    return NULL;
}

/* Recurses down the path, so ACL_MAX_DEPTH times at most. */
static acl_error_t *test_children(acl_finding_t *finding, inquiry_t *inquiry)
{
    apr_pool_t *pool = inquiry->graph->pool;
    const char *key = apr_pstrcat(pool, finding->term->name, ":",
                                  inquiry->resource->path, NULL);
    const char *last = NULL;
    const char *known;
    apr_pool_t *page_pool;
    acl_error_t *error;

    if (!inquiry->child_terms) {
        inquiry->child_terms = apr_hash_make(pool);
    }
    known = apr_hash_get(inquiry->child_terms, key, APR_HASH_KEY_STRING);
    if (known) {
        finding->holds = *known != '\0';
        finding->path = finding->holds ? known : NULL;
        return NULL;
    }
    apr_pool_create(&page_pool, pool);
    error = acl_error_wrap(
        pool, try_children(finding, &last, inquiry, page_pool), NULL);
    apr_pool_destroy(page_pool);
    if (finding->holds) {
        finding->path = last;
    }
    if (last) {
        apr_pool_t *lasting = apr_hash_pool_get(inquiry->child_terms);

        apr_hash_set(inquiry->child_terms, apr_pstrdup(lasting, key),
                     APR_HASH_KEY_STRING,
                     finding->holds ? apr_pstrdup(lasting, last) : "");
    }
    return error;
}

static acl_error_t *test_term(acl_finding_t *finding, inquiry_t *inquiry)
{
    const acl_term_t *term = finding->term;

    switch (term->kind) {
    case ACL_TERM_RIGHT:
        finding->holding =
            held_here(inquiry, inquiry->verdict->holdings, term->name);
        finding->holds = finding->holding != NULL;
        return NULL;
    case ACL_TERM_SUBJECT:
        finding->holds = acl_judge_subject(inquiry->judge, term->name) != NULL;
        return NULL;
    case ACL_TERM_CHILD:
        return test_children(finding, inquiry);
    default:
        return test_links(finding, inquiry);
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

static acl_error_t *test_rule(inquiry_t *inquiry, const acl_allow_t *rule)
{
    acl_verdict_t *verdict = inquiry->verdict;
    apr_pool_t *pool = inquiry->graph->pool;

    if (!verdict->findings) {
        verdict->findings = acl_array_make(pool);
    }
    conclude(verdict, ACL_REFUSED_BY_RULES);
    for (int i = 0; i < rule->terms->nelts; i++) {
        acl_finding_t *finding = apr_pcalloc(pool, sizeof(*finding));

        finding->rule = rule;
        finding->term = acl_array_at(rule->terms, i);
        acl_array_add(verdict->findings, finding);
        ACL_TRY(test_term(finding, inquiry));
        if (!finding->holds) {
            return NULL;
        }
    }
    conclude(verdict, ACL_ALLOWED_BY_RULE);
    return NULL;
}

static acl_error_t *judge_action(inquiry_t *inquiry, const char *action)
{
    const apr_array_header_t *allows = inquiry->judge->rules->allows;
    acl_verdict_t *verdict = inquiry->verdict;

    for (int i = 0; i < allows->nelts && !verdict->allowed; i++) {
        if (acl_allow_matches(acl_array_at(allows, i), action,
                              inquiry->resource)) {
            ACL_TRY(test_rule(inquiry, acl_array_at(allows, i)));
        }
    }
    if (!verdict->findings) {
        verdict->holding = held_here(inquiry, verdict->holdings, action);
        conclude(verdict, verdict->holding ? ACL_ALLOWED_BY_RIGHT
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

static acl_error_t *judge_delegation(inquiry_t *inquiry, const char *action,
                                     const acl_role_t *role)
{
    acl_verdict_t *verdict = inquiry->verdict;
    acl_cover_t cover = {inquiry->judge->rules, verdict->holdings, 0};

    if (role->rights->nelts == 0) {
        conclude(verdict, ACL_REFUSED_NO_ROLE);
        return NULL;
    }
    ACL_TRY(judge_action(inquiry, "share"));
    cover.may_share = verdict->allowed;
    verdict->uncovered = acl_subject_name(action, ACL_GRANT_ACTION)
                             ? acl_cover_gap_to_grant(&cover, role)
                             : acl_cover_gap_to_see(&cover, role);
    conclude(verdict,
             verdict->uncovered ? ACL_REFUSED_UNCOVERED : ACL_ALLOWED_BY_COVER);
    return NULL;
}

static acl_error_t *judge_resource(inquiry_t *inquiry, const char *action,
                                   acl_resource_t *asked)
{
    acl_judge_t *judge = inquiry->judge;
    acl_graph_t *graph = inquiry->graph;
    acl_verdict_t *verdict = inquiry->verdict;
    const char *role_name = delegated_role(action);
    const acl_role_t *role =
        role_name ? acl_rules_role(judge->rules,
                                   acl_name_fold(role_name, graph->pool))
                  : NULL;
    apr_array_header_t *holdings;

    verdict->resource = inquiry->resource = acl_graph_judged_as(graph, asked);
    ACL_TRY(acl_denial_find(&verdict->deny, judge, graph, asked,
                            role_name ? "share" : action));
    if (verdict->deny) {
        conclude(verdict, ACL_REFUSED_BY_DENY);
        return NULL;
    }
    if (role_name && (!role || !judge->user)) {
        conclude(verdict, role ? ACL_REFUSED_NO_LOGIN : ACL_REFUSED_NO_ROLE);
        return NULL;
    }
    ACL_TRY(acl_holdings_gather(&holdings, judge, graph, inquiry->resource));
    verdict->holdings = holdings;
    verdict->holding = held_here(inquiry, holdings, "admin");
    if (verdict->holding) {
        conclude(verdict, ACL_ALLOWED_AS_ADMIN);
        return NULL;
    }
    return role ? judge_delegation(inquiry, action, role)
                : judge_action(inquiry, action);
}

static acl_error_t *judge_path(acl_verdict_t *verdict, acl_judge_t *judge,
                               const char *action, const char *path,
                               apr_pool_t *pool)
{
    inquiry_t inquiry = {judge, acl_graph_make(judge->view, judge->rules, pool),
                         verdict, NULL, NULL};
    acl_resource_t *asked;

    *verdict = (acl_verdict_t){0};
    ACL_TRY(acl_graph_resource(&asked, inquiry.graph, path));
    return judge_resource(&inquiry, action, asked);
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

static acl_error_t *judge_share_link(acl_verdict_t *verdict, acl_judge_t *judge,
                                     const char *path, apr_pool_t *pool)
{
    const acl_caller_t caller = {.user = judge->caller.link_maker,
                                 .address = judge->caller.address,
                                 .now = judge->caller.now};
    acl_judge_t *maker;
    acl_verdict_t view;
    acl_verdict_t share;

    ACL_TRY(acl_judge_make(&maker, judge->view, &caller, pool));
    ACL_TRY(judge_path(&view, maker, "view", path, pool));
    ACL_TRY(judge_path(&share, maker, "share", path, pool));
    acl_judge_expect_change(judge, maker->horizon);
    if (maker->user && view.allowed && share.allowed) {
        conclude(verdict, ACL_ALLOWED_BY_LINK);
    }
    return NULL;
}

static acl_error_t *decide_once(acl_verdict_t *verdict, acl_judge_t *judge,
                                const char *action, const char *path,
                                apr_pool_t *pool)
{
    const acl_caller_t *caller = &judge->caller;

    if (caller->scope && !is_in_scope(caller->scope, action, path)) {
        *verdict = (acl_verdict_t){.reason = ACL_REFUSED_BY_SCOPE};
        return NULL;
    }
    ACL_TRY(acl_judge_renew(judge, pool));
    ACL_TRY(judge_path(verdict, judge, action, path, pool));
    if (!verdict->allowed && !verdict->deny && caller->link_maker
        && caller->link_path && strcmp(action, "view") == 0
        && acl_path_within(path, caller->link_path)) {
        return judge_share_link(verdict, judge, path, pool);
    }
    return NULL;
}

/* Entry points. Each starts again if the view moved under it. */

acl_error_t *acl_decide(acl_verdict_t *verdict, acl_judge_t *judge,
                        const char *action, const char *path, apr_pool_t *pool)
{
    acl_error_t *error = NULL;
    unsigned moves;

    if (*path != '/') {
        error = acl_error(pool, ACL_ERR_INVALID, "a path starts with a slash");
    }
    while (!error) {
        moves = judge->view->moves;
        error = decide_once(verdict, judge, action, path, pool);
        if (!error && moves == judge->view->moves) {
            return NULL;
        }
    }
    *verdict = (acl_verdict_t){0};
    return error;
}

acl_error_t *acl_decide_denial(const acl_statement_t **deny, acl_judge_t *judge,
                               const char *action, const char *path,
                               apr_pool_t *pool)
{
    do {
        acl_graph_t *graph;
        acl_resource_t *resource;

        ACL_TRY(acl_judge_renew(judge, pool));
        graph = acl_graph_make(judge->view, judge->rules, pool);
        ACL_TRY(acl_graph_resource(&resource, graph, path));
        ACL_TRY(acl_denial_find(deny, judge, graph, resource, action));
    } while (judge->moves != judge->view->moves);
    return NULL;
}

acl_error_t *acl_decide_is_admin(int *is_admin, acl_judge_t *judge,
                                 apr_pool_t *pool)
{
    acl_graph_t nowhere = {.view = judge->view, .pool = pool};
    apr_array_header_t *holdings;

    *is_admin = 0;
    ACL_TRY(acl_judge_renew(judge, pool));
    ACL_TRY(acl_holdings_gather(&holdings, judge, &nowhere, NULL));
    *is_admin =
        acl_holdings_find(holdings, judge->rules, "admin", ACL_HELD_GLOBALLY)
        != NULL;
    return NULL;
}
