#include "manage/dav/plan.h"

#include <apr_hash.h>
#include <apr_strings.h>

#include "change/manual_source.h"
#include "credential/credential.h"
#include "engine/resource_graph.h"
#include "store/policy/query.h"
#include "util/path.h"
#include "manage/dav/patterns.h"
#include "engine/decide.h"
#include "util/pattern.h"

/* Statements at and below one path, ended grants included. */
enum { MAX_STATEMENTS = 100000 };

/* What the store holds about one tree. */
typedef struct inventory_t {
    const char *path;
    apr_array_header_t *statements; /* but for grants that have ended */
    int has_share_links;
} inventory_t;

static acl_error_t *conflict(const acl_tree_plan_t *plan,
                             const acl_statement_t *statement,
                             const char *complaint)
{
    return acl_error(plan->pool, ACL_ERR_CONFLICT, "%s %s (%s)",
                     acl_path_print(statement->about, plan->pool), complaint,
                     acl_statement_where(statement, plan->pool));
}

/* The statements that match either query. */
static acl_error_t *find_both(apr_array_header_t **statements,
                              const acl_tree_plan_t *plan, acl_query_t at,
                              acl_query_t below)
{
    apr_array_header_t *more;

    at.limit = below.limit = MAX_STATEMENTS + 1;
    ACL_TRY(acl_store_find(statements, plan->evaluator->view, &at, plan->pool));
    ACL_TRY(acl_store_find(&more, plan->evaluator->view, &below, plan->pool));
    apr_array_cat(*statements, more);
    if ((*statements)->nelts > MAX_STATEMENTS) {
        return acl_error(plan->pool, ACL_ERR_LIMIT,
                         "the tree has more than %d statements; take it in "
                         "parts",
                         MAX_STATEMENTS);
    }
    return NULL;
}

static acl_error_t *take_inventory(inventory_t *inventory,
                                   const acl_tree_plan_t *plan,
                                   const char *path)
{
    acl_query_t below = {.about_prefix =
                             apr_pstrcat(plan->pool, path, "/", NULL)};
    acl_credential_query_t links = {.kind = ACL_CREDENTIAL_LINK,
                                    .within = path,
                                    .live_at = plan->evaluator->caller.now,
                                    .limit = 1};
    apr_array_header_t *found;

    ACL_TRY(acl_credentials_list(&found, acl_store_of(plan->evaluator->view),
                                 &links, plan->pool));
    *inventory =
        (inventory_t){path, acl_array_make(plan->pool), found->nelts > 0};
    ACL_TRY(find_both(&found, plan, (acl_query_t){.about = path}, below));
    for (int i = 0; i < found->nelts; i++) {
        const acl_statement_t *statement = acl_array_at(found, i);

        if (strcmp(statement->source, ACL_SOURCE_SEAL) == 0) {
            return conflict(plan, statement, "is being changed");
        }
        if (statement->kind != ACL_KIND_GRANT
            || !acl_grant_has_ended(statement, plan->evaluator->caller.now)) {
            acl_array_add(inventory->statements, statement);
        }
    }
    return NULL;
}

static void add_edit(acl_tree_plan_t *plan, const acl_statement_t *before,
                     acl_statement_t *after)
{
    acl_tree_edit_t edit = {before, after};

    acl_array_add(plan->edits, apr_pmemdup(plan->pool, &edit, sizeof(edit)));
}

static const char *rebase(const char *path, const char *from, const char *to,
                          apr_pool_t *pool)
{
    return acl_path_within(path, from)
               ? apr_pstrcat(pool, to, path + strlen(from), NULL)
               : path;
}

static const char *moved(const acl_tree_plan_t *plan, const char *path)
{
    return rebase(path, plan->op->source.path, plan->op->target.path,
                  plan->pool);
}

/* Resources that are part of a tree from outside it */

static acl_error_t *look_up(acl_resource_t **resource, acl_graph_t **graph,
                            const acl_tree_plan_t *plan, const char *path)
{
    *graph = acl_graph_make(plan->evaluator->view, plan->evaluator->rules,
                            plan->pool);
    return acl_graph_resource(resource, *graph, path);
}

/* Whether a rule could allow more once a link to TARGET is gone. */
static int rules_count_link(const acl_rules_t *rules,
                            const acl_resource_t *target)
{
    for (int i = 0; target->type && i < rules->allows->nelts; i++) {
        const acl_allow_t *allow = acl_array_at(rules->allows, i);

        for (int j = 0; j < allow->terms->nelts; j++) {
            const acl_term_t *term = acl_array_at(allow->terms, j);

            if (acl_strings_equal(term->type, target->type)) {
                return 1;
            }
        }
    }
    return 0;
}

/* Gives LINK's resource copies of the denies that reached it through LINK. */
static acl_error_t *keep_denies(acl_tree_plan_t *plan,
                                const acl_statement_t *link, acl_graph_t *graph,
                                acl_resource_t *target)
{
    apr_array_header_t *steps;

    ACL_TRY(acl_graph_walk(&steps, graph, target, ACL_WALK_ALL));
    for (int i = 0; i < steps->nelts; i++) {
        const acl_step_t *step = acl_array_at(steps, i);
        const acl_query_t query = {.kind = ACL_KIND_DENY,
                                   .about = step->resource->path};
        apr_array_header_t *denies;

        if (acl_path_within(link->about, query.about)) {
            continue;
        }
        ACL_TRY(acl_store_find(&denies, graph->view, &query, plan->pool));
        for (int j = 0; j < denies->nelts; j++) {
            const acl_statement_t *deny = acl_array_at(denies, j);

            add_edit(plan, NULL,
                     acl_statement_make(ACL_KIND_DENY, link->about, deny->other,
                                        deny->role, plan->pool));
        }
    }
    return NULL;
}

/* Whoever made LINK must not be able to stop the tree's owner with it. So it
 * ends, or follows a move by someone who may share its resource too. */
static acl_error_t *release_part(acl_tree_plan_t *plan,
                                 const acl_statement_t *link)
{
    const acl_dav_op_t *op = plan->op;
    int is_ours = acl_statement_is_manual(link) && !acl_is_pattern(link->about);
    acl_decision_t share = {0};
    acl_resource_t *target;
    acl_graph_t *graph;

    if (is_ours && op->verb == ACL_TREE_MOVE
        && acl_path_within(link->other, op->source.path)) {
        ACL_TRY(acl_decide(&share, plan->evaluator, "share", link->about,
                           plan->pool));
    }
    ACL_TRY(look_up(&target, &graph, plan, link->other));
    if (!is_ours
        || (!share.allowed && rules_count_link(graph->rules, target))) {
        return acl_error(plan->pool, ACL_ERR_CONFLICT,
                         "another resource is part of %s, and %s",
                         acl_path_print(link->other, plan->pool),
                         is_ours ? "a rule depends on that"
                                 : "the policy says so");
    }
    add_edit(plan, link, NULL);
    if (!share.allowed) {
        return keep_denies(plan, link, graph, target);
    }
    add_edit(plan, NULL,
             acl_statement_make(ACL_KIND_LINK, link->about,
                                moved(plan, link->other), NULL, plan->pool));
    return NULL;
}

static acl_error_t *release_parts(acl_tree_plan_t *plan, const char *path)
{
    acl_query_t at = {.kind = ACL_KIND_LINK, .other = path};
    acl_query_t below = {.kind = ACL_KIND_LINK,
                         .other_prefix =
                             apr_pstrcat(plan->pool, path, "/", NULL)};
    const acl_dav_op_t *op = plan->op;
    apr_array_header_t *links;

    ACL_TRY(find_both(&links, plan, at, below));
    for (int i = 0; i < links->nelts; i++) {
        const acl_statement_t *link = acl_array_at(links, i);

        if (acl_path_within(link->about, path)) {
            continue;
        }
        if (op->verb == ACL_TREE_MOVE
            && (acl_path_within(link->about, op->source.path)
                || acl_path_within(link->about, op->target.path))) {
            return conflict(plan, link,
                            "links the source with the destination");
        }
        ACL_TRY(release_part(plan, link));
    }
    return NULL;
}

/* Emptying a tree */

/* Finds the grants of policy files on PATH without which the caller could not
 * make it again, as with a home folder. Only the file could bring them back. */
static acl_error_t *find_needed_grants(apr_array_header_t **needed,
                                       const acl_tree_plan_t *plan,
                                       const char *path)
{
    apr_array_header_t *held;
    acl_resource_t *resource;
    acl_graph_t *graph;

    *needed = acl_array_make(plan->pool);
    ACL_TRY(look_up(&resource, &graph, plan, path));
    ACL_TRY(
        acl_effective_grants_gather(&held, plan->evaluator, graph, resource));
    for (int i = 0; i < held->nelts; i++) {
        const acl_effective_grant_t *own = acl_array_at(held, i);

        if (own->state != ACL_GRANT_VALID
            || !acl_effective_grant_gives(own, graph->rules, "create",
                                          ACL_HELD_HERE)) {
            continue;
        }
        if (strcmp(own->grant->about, path) == 0) {
            acl_array_add(*needed, own->grant);
        }
        else if (acl_is_pattern(own->grant->about)
                 || acl_path_within(path, own->grant->about)) {
            apr_array_clear(*needed);
            break;
        }
    }
    return NULL;
}

/* Whether STATEMENT stays in force when its content has gone. Deleting a path
 * is no way to be rid of a deny. */
static int stays(const acl_tree_plan_t *plan, const acl_statement_t *statement,
                 const apr_array_header_t *needed)
{
    const acl_evaluator_t *caller = plan->evaluator->with_last_groups
                                        ? plan->evaluator->with_last_groups
                                        : plan->evaluator;

    for (int i = 0; !acl_statement_is_manual(statement) && i < needed->nelts;
         i++) {
        const acl_statement_t *grant = acl_array_at(needed, i);

        if (grant->id == statement->id) {
            return 1;
        }
    }
    return statement->kind == ACL_KIND_DENY
           && acl_evaluator_subject(caller, statement->other);
}

/* A grant is closed by manual dates, which outlast its source's next apply.
 * Any other statement of a source is left for that source to withdraw. */
static void retire(acl_tree_plan_t *plan, const acl_statement_t *statement)
{
    if (statement->kind == ACL_KIND_GRANT
        || acl_statement_is_manual(statement)) {
        add_edit(plan, statement, NULL);
    }
}

/* Retires what is said of a tree, except about the path KEPT. A path without
 * content has not been judged yet. If the caller may not delete it, a STRICT
 * call fails, and another leaves its statements alone. */
static acl_error_t *vacate(acl_tree_plan_t *plan, const inventory_t *inventory,
                           const char *kept, int strict)
{
    acl_error_t *refusal = NULL;
    const char *judged = "";
    apr_array_header_t *needed = acl_array_make(plan->pool);
    apr_pool_t *scratch;

    ACL_TRY(release_parts(plan, inventory->path));
    ACL_TRY(strict ? NULL : find_needed_grants(&needed, plan, inventory->path));
    if (inventory->has_share_links) {
        acl_array_add(plan->vacated, inventory->path);
    }
    apr_pool_create(&scratch, plan->pool);
    for (int i = 0; i < inventory->statements->nelts; i++) {
        const acl_statement_t *statement =
            acl_array_at(inventory->statements, i);

        if (kept && strcmp(statement->about, kept) == 0) {
            continue;
        }
        if (strcmp(statement->about, judged) != 0) {
            judged = statement->about;
            apr_pool_clear(scratch);
            refusal =
                acl_tree_require(plan->evaluator, "delete", judged, scratch);
        }
        if (!refusal && !stays(plan, statement, needed)) {
            retire(plan, statement);
        }
        else if (refusal && (strict || refusal->code != ACL_ERR_FORBIDDEN)) {
            return refusal;
        }
    }
    apr_pool_destroy(scratch);
    return NULL;
}

/* All RESOURCE statements about one path have one key. */
static const char *key_of(const acl_statement_t *statement, apr_pool_t *pool)
{
    return apr_pstrcat(pool, acl_kind_name(statement->kind), "\n",
                       statement->about, "\n", statement->other, "\n",
                       statement->role, "\n",
                       statement->kind == ACL_KIND_GRANT
                           ? acl_statement_encode(statement, pool)
                           : "",
                       NULL);
}

static acl_statement_t *find_added(const acl_tree_plan_t *plan,
                                   const acl_statement_t *like)
{
    return apr_hash_get(plan->added, key_of(like, plan->pool),
                        APR_HASH_KEY_STRING);
}

/* Says STATEMENT, which is about the source, of the target. */
static void restate(acl_tree_plan_t *plan, const acl_statement_t *statement)
{
    acl_statement_t *copy = acl_statement_make(
        statement->kind, moved(plan, statement->about),
        moved(plan, statement->other), statement->role, plan->pool);
    acl_statement_t *earlier;

    if (statement->kind == ACL_KIND_GRANT) {
        copy->net = statement->net;
        copy->mfa = statement->mfa;
        copy->from = acl_grant_start(statement);
        copy->until = acl_grant_end(statement);
    }
    else {
        acl_statement_merge(copy, statement);
    }
    earlier = find_added(plan, copy);
    if (!earlier) {
        apr_hash_set(plan->added, key_of(copy, plan->pool), APR_HASH_KEY_STRING,
                     copy);
        add_edit(plan, NULL, copy);
    }
    else if (copy->kind == ACL_KIND_RESOURCE) {
        acl_statement_merge(earlier, copy);
        earlier->inherit = copy->inherit == ACL_NO ? ACL_NO : earlier->inherit;
    }
}

/* Whether a source's STATEMENT, which stays at the target, could give access to
 * what arrives there. */
static int would_open(const acl_tree_plan_t *plan,
                      const acl_statement_t *statement)
{
    const acl_statement_t *brought = find_added(plan, statement);

    if (statement->kind == ACL_KIND_LINK) {
        return !brought;
    }
    /* Where both have a type or a status, the commit sees that they agree. */
    return statement->kind == ACL_KIND_RESOURCE
           && ((statement->type && !(brought && brought->type))
               || (statement->status && !(brought && brought->status)));
}

static acl_error_t *carry(acl_tree_plan_t *plan, const inventory_t *source,
                          const inventory_t *target,
                          const acl_dav_pattern_change_t *patterns)
{
    apr_array_header_t *statements;

    /* The caller's right to create here may be among what is retired. */
    if (target->statements->nelts > 0) {
        const char *parent = acl_path_parent(target->path, plan->pool);

        ACL_TRY(acl_tree_require(plan->evaluator, "create",
                                 acl_path_unnamed_child(parent, plan->pool),
                                 plan->pool));
    }
    ACL_TRY(vacate(plan, target, NULL, 1));
    ACL_TRY(acl_dav_preserve_inherited(&statements, plan->evaluator, plan->op,
                                       patterns->gained, plan->pool));
    apr_array_cat(statements, patterns->lost);
    statements = apr_array_append(plan->pool, source->statements, statements);
    /* The right to edit a file is no right to take it over. */
    if (statements->nelts > 0
        && acl_dav_op_replaced(plan->op, plan->pool) == ACL_CONTENT_FILE) {
        ACL_TRY(acl_tree_require(plan->evaluator, "delete", target->path,
                                 plan->pool));
    }
    for (int i = 0; i < statements->nelts; i++) {
        restate(plan, acl_array_at(statements, i));
    }
    for (int i = 0; i < target->statements->nelts; i++) {
        const acl_statement_t *statement = acl_array_at(target->statements, i);

        if (!acl_statement_is_manual(statement)
            && would_open(plan, statement)) {
            return conflict(plan, statement, "is described by a policy file");
        }
    }
    return NULL;
}

static int restricts(const acl_statement_t *statement)
{
    return statement->kind == ACL_KIND_RESOURCE
               ? statement->inherit == ACL_NO || statement->status
                     || statement->type
               : statement->kind != ACL_KIND_GRANT;
}

/* Programs save by writing a temporary file and renaming it over the real one.
 * That is an edit of the target, which keeps its protection and its shares. */
static int is_saving(const acl_tree_plan_t *plan, const inventory_t *source,
                     const inventory_t *target)
{
    apr_pool_t *pool = plan->pool;
    acl_content_t replaced = acl_dav_op_replaced(plan->op, pool);

    for (int i = 0; i < source->statements->nelts; i++) {
        if (restricts(acl_array_at(source->statements, i))) {
            return 0;
        }
    }
    if (strcmp(acl_path_parent(source->path, pool),
               acl_path_parent(target->path, pool))
        != 0) {
        return 0;
    }
    if (replaced == ACL_CONTENT_FILE) {
        return acl_tree_content(&plan->op->source, "", pool) == replaced;
    }
    return replaced != ACL_CONTENT_FOLDER
           && (target->statements->nelts > 0 || target->has_share_links);
}

static acl_error_t *plan_removal(acl_tree_plan_t *plan)
{
    inventory_t source, target;

    if (strcmp(plan->op->source.path, "/") == 0) {
        return acl_error(plan->pool, ACL_ERR_CONFLICT,
                         "the whole site cannot be deleted or moved");
    }
    ACL_TRY(take_inventory(&source, plan, plan->op->source.path));
    if (plan->op->verb == ACL_TREE_MOVE) {
        acl_dav_pattern_change_t patterns;

        ACL_TRY(take_inventory(&target, plan, plan->op->target.path));
        ACL_TRY(acl_dav_pattern_change(&patterns, plan->evaluator, plan->op,
                                       plan->pool));
        if (patterns.lost->nelts > 0 || !is_saving(plan, &source, &target)) {
            ACL_TRY(carry(plan, &source, &target, &patterns));
        }
    }
    return vacate(plan, &source, NULL, 0);
}

/* A copy is new content and brings no statements, but it deletes the members of
 * a folder that it replaces. */
static acl_error_t *plan_copy(acl_tree_plan_t *plan)
{
    acl_content_t replaced = acl_dav_op_replaced(plan->op, plan->pool);
    inventory_t target;

    if (replaced == ACL_CONTENT_NONE || replaced == ACL_CONTENT_FILE) {
        return NULL;
    }
    ACL_TRY(take_inventory(&target, plan, plan->op->target.path));
    return vacate(plan, &target, target.path, 1);
}

acl_error_t *acl_tree_plan(acl_tree_plan_t **plan, acl_evaluator_t *evaluator,
                           const acl_dav_op_t *op, apr_pool_t *pool)
{
    *plan = apr_palloc(pool, sizeof(**plan));
    **plan = (acl_tree_plan_t){.evaluator = evaluator,
                               .op = op,
                               .edits = acl_array_make(pool),
                               .vacated = acl_array_make(pool),
                               .added = apr_hash_make(pool),
                               .pool = pool};
    ACL_TRY(acl_dav_op_check(evaluator, op, pool));
    if (op->verb == ACL_TREE_LOCK) {
        return NULL;
    }
    return op->verb == ACL_TREE_COPY ? plan_copy(*plan) : plan_removal(*plan);
}

acl_error_t *acl_dav_op_preview(int *changes, acl_evaluator_t *evaluator,
                                const acl_dav_op_t *op, apr_pool_t *pool)
{
    acl_tree_plan_t *plan;

    ACL_TRY(acl_tree_plan(&plan, evaluator, op, pool));
    *changes = plan->edits->nelts > 0 || plan->vacated->nelts > 0;
    return NULL;
}
