/* Keeping inherited protection through a move to another folder.
 *
 * Denies from above come along. If the new folder would give anybody a right
 * that they lacked, or another type, status or links, the resource stops
 * inheriting and takes with it the grants that reached it. Every doubt is
 * settled towards less access.
 */
#include "manage/dav/plan.h"

#include "engine/resource_graph.h"
#include "store/policy/scan.h"
#include "util/name.h"
#include "util/path.h"
#include "util/set.h"
#include "manage/dav/patterns.h"
#include "engine/pattern_resource.h"

/* Statements, also by their subject. */
typedef struct inherited_t {
    apr_array_header_t *all;
    apr_hash_t *by_subject; /* of arrays */
} inherited_t;

typedef struct preserve_ctx_t {
    acl_evaluator_t *evaluator;
    acl_graph_t *graph;
    acl_time_t now;
    acl_resource_t *resource; /* at its old place */
    acl_resource_t *parent;   /* the new one */
    inherited_t had;          /* the grants from above the old place */
    inherited_t offered;      /* and from above the new one */
    inherited_t own;
    const apr_array_header_t
        *pattern_grants; /* that match only at the new place */
    apr_array_header_t *result;
    apr_pool_t *pool;
} preserve_ctx_t;

static acl_statement_t *bring(preserve_ctx_t *ctx,
                              const acl_statement_t *statement)
{
    acl_statement_t *copy = acl_statement_copy(statement, ctx->pool);

    copy->about = ctx->resource->path;
    acl_array_add(ctx->result, copy);
    return copy;
}

static acl_error_t *cannot_keep(const preserve_ctx_t *ctx, const char *because)
{
    return acl_error(ctx->pool, ACL_ERR_CONFLICT,
                     "%s cannot keep its protection there, since %s",
                     acl_path_print(ctx->resource->path, ctx->pool), because);
}

/* Never NULL. */
static apr_array_header_t *to_subject(const inherited_t *inherited,
                                      const char *subject)
{
    apr_array_header_t *statements =
        apr_hash_get(inherited->by_subject, subject, APR_HASH_KEY_STRING);

    if (!statements) {
        statements = acl_array_make(inherited->all->pool);
        apr_hash_set(inherited->by_subject, subject, APR_HASH_KEY_STRING,
                     statements);
    }
    return statements;
}

static inherited_t inherited_make(apr_pool_t *pool)
{
    return (inherited_t){acl_array_make(pool), apr_hash_make(pool)};
}

static acl_error_t *gather_at(inherited_t *inherited, const preserve_ctx_t *ctx,
                              acl_resource_t *resource, acl_kind_t kind)
{
    acl_query_t query = {.kind = kind, .about = resource->path};
    apr_array_header_t *found;
    apr_array_header_t *matching;

    ACL_TRY(acl_store_find(&found, ctx->graph->view, &query, ctx->pool));
    ACL_TRY(acl_dav_pattern_statements(&matching, ctx->evaluator, ctx->graph,
                                       resource, kind));
    apr_array_cat(found, matching);
    for (int i = 0; i < found->nelts; i++) {
        const acl_statement_t *statement = acl_array_at(found, i);

        if (kind == ACL_KIND_DENY
            || !acl_grant_has_ended(statement, ctx->now)) {
            acl_array_add(inherited->all, statement);
            acl_array_add(to_subject(inherited, statement->other), statement);
        }
    }
    return NULL;
}

/* The grants or the denies that PARENT hands down. */
static acl_error_t *gather(inherited_t *inherited, const preserve_ctx_t *ctx,
                           acl_resource_t *parent, acl_kind_t kind)
{
    apr_array_header_t *steps;

    *inherited = inherited_make(ctx->pool);
    ACL_TRY(acl_graph_walk(&steps, ctx->graph, parent,
                           kind == ACL_KIND_DENY ? ACL_WALK_ALL
                                                 : ACL_WALK_PARENTS));
    for (int i = 0; i < steps->nelts; i++) {
        const acl_step_t *step = acl_array_at(steps, i);

        ACL_TRY(gather_at(inherited, ctx, step->resource, kind));
    }
    return NULL;
}

static int has_deny(const inherited_t *denies, const acl_statement_t *like)
{
    const apr_array_header_t *found = to_subject(denies, like->other);

    for (int i = 0; i < found->nelts; i++) {
        const acl_statement_t *deny = acl_array_at(found, i);

        if (strcmp(deny->role, like->role) == 0) {
            return 1;
        }
    }
    return 0;
}

static acl_error_t *bring_denies(preserve_ctx_t *ctx)
{
    inherited_t before, after;

    ACL_TRY(gather(&before, ctx, ctx->resource->above, ACL_KIND_DENY));
    ACL_TRY(gather(&after, ctx, ctx->parent, ACL_KIND_DENY));
    for (int i = 0; i < before.all->nelts; i++) {
        if (!has_deny(&after, acl_array_at(before.all, i))) {
            bring(ctx, acl_array_at(before.all, i));
        }
    }
    return NULL;
}

/* SUBJECT and each subject that everyone who has it has too. */
static acl_error_t *widen(apr_array_header_t **subjects,
                          const preserve_ctx_t *ctx, const char *subject)
{
    apr_hash_t *seen = apr_hash_make(ctx->pool);

    *subjects = acl_array_make(ctx->pool);
    acl_array_add(*subjects, subject);
    for (int i = 0; i < (*subjects)->nelts; i++) {
        const acl_record_t *record;

        ACL_TRY(acl_view_record(&record, ctx->graph->view,
                                acl_array_at(*subjects, i), ctx->pool));
        for (int j = 0; j < record->count; j++) {
            const char *group = record->statements[j].other;

            if (record->statements[j].kind == ACL_KIND_MEMBER
                && acl_set_add(seen, group)) {
                acl_array_add(*subjects, group);
            }
        }
    }
    if (acl_subject_is_named(subject)) {
        acl_array_add(*subjects, ACL_AUTHENTICATED);
    }
    acl_array_add(*subjects, ACL_ANYONE);
    return NULL;
}

/* Whether a grant of ROLE to SUBJECT would reach colleagues too. */
static acl_error_t *is_lent(int *lent, const preserve_ctx_t *ctx,
                            const char *role, const char *subject)
{
    acl_query_t query = {
        .kind = ACL_KIND_COLLEAGUE, .other = subject, .limit = 1};
    apr_array_header_t *found;

    *lent = 0;
    if (strcmp(role, "owner") == 0) {
        ACL_TRY(acl_store_find(&found, ctx->graph->view, &query, ctx->pool));
        *lent = found->nelts > 0;
    }
    return NULL;
}

/* Whether GRANT's role has RIGHT, or with NULL any right, with just REACH. */
static int reaches(const preserve_ctx_t *ctx, const acl_statement_t *grant,
                   const char *right, acl_reach_t reach)
{
    const acl_role_t *role = acl_rules_role(ctx->graph->rules, grant->role);

    for (int i = 0; role && i < role->rights->nelts; i++) {
        const acl_right_t *own = acl_array_at(role->rights, i);

        if (own->reach == reach && (!right || strcmp(own->name, right) == 0)) {
            return 1;
        }
    }
    return 0;
}

static int descends(const preserve_ctx_t *ctx, const acl_statement_t *grant,
                    const char *right)
{
    return reaches(ctx, grant, right, ACL_REACH_TREE)
           || reaches(ctx, grant, right, ACL_REACH_BELOW);
}

/* Whether WIDE is valid whenever NARROW is. */
static int outlasts(const preserve_ctx_t *ctx, const acl_statement_t *wide,
                    const acl_statement_t *narrow)
{
    acl_time_t start = acl_grant_start(wide);
    acl_time_t end = acl_grant_end(wide);

    return (!wide->net || acl_strings_equal(wide->net, narrow->net))
           && (wide->mfa != ACL_YES || narrow->mfa == ACL_YES)
           && (start <= ctx->now || start <= acl_grant_start(narrow))
           && (!end || (acl_grant_end(narrow) && acl_grant_end(narrow) <= end));
}

/* Whether a grant to SUBJECT at the old place gave the RIGHT that OFFER gives.
 * If OFFER is LENT, only the like of it did. */
static int was_given(const preserve_ctx_t *ctx, const char *subject,
                     const char *right, const acl_statement_t *offer, int lent)
{
    const apr_array_header_t *own = to_subject(&ctx->own, subject);
    const apr_array_header_t *grants =
        apr_array_append(ctx->pool, own, to_subject(&ctx->had, subject));

    for (int i = 0; i < grants->nelts; i++) {
        const acl_statement_t *grant = acl_array_at(grants, i);

        if ((i < own->nelts ? reaches(ctx, grant, right, ACL_REACH_TREE)
                            : descends(ctx, grant, right))
            && outlasts(ctx, grant, offer)
            && (!lent
                || (acl_strings_equal(grant->role, offer->role)
                    && acl_strings_equal(subject, offer->other)))) {
            return 1;
        }
    }
    return 0;
}

/* Adds to GAINS the rights that OFFER would newly give to somebody. */
static acl_error_t *add_gains(apr_array_header_t *gains,
                              const preserve_ctx_t *ctx,
                              const acl_statement_t *offer)
{
    const acl_role_t *role = acl_rules_role(ctx->graph->rules, offer->role);
    apr_array_header_t *subjects;
    int lent;

    ACL_TRY(widen(&subjects, ctx, offer->other));
    ACL_TRY(is_lent(&lent, ctx, offer->role, offer->other));
    for (int i = 0; role && i < role->rights->nelts; i++) {
        const acl_right_t *right = acl_array_at(role->rights, i);
        int gained = descends(ctx, offer, right->name);

        for (int j = 0; gained && j < subjects->nelts; j++) {
            gained = !was_given(ctx, acl_array_at(subjects, j), right->name,
                                offer, lent);
        }
        if (gained) {
            acl_array_add(gains, right->name);
        }
    }
    return NULL;
}

/* A @self or @global right of a restated grant would be a new one. */
static int can_bring(const preserve_ctx_t *ctx, const acl_statement_t *grant)
{
    return descends(ctx, grant, NULL)
           && !reaches(ctx, grant, NULL, ACL_REACH_SELF)
           && !reaches(ctx, grant, NULL, ACL_REACH_GLOBAL);
}

/* Whether the new folder is open to all who have SUBJECT. */
static acl_error_t *is_admitted(int *admitted, const preserve_ctx_t *ctx,
                                const char *subject)
{
    apr_array_header_t *subjects;

    *admitted = 0;
    ACL_TRY(widen(&subjects, ctx, subject));
    for (int i = 0; i < subjects->nelts; i++) {
        const apr_array_header_t *offers =
            to_subject(&ctx->offered, acl_array_at(subjects, i));

        for (int j = 0; j < offers->nelts; j++) {
            *admitted |= descends(ctx, acl_array_at(offers, j), NULL);
        }
    }
    return NULL;
}

/* Brings the grants of WIDER that include OFFER's subject, for that alone. */
static acl_error_t *bring_narrowed(preserve_ctx_t *ctx,
                                   const inherited_t *wider,
                                   const acl_statement_t *offer)
{
    apr_array_header_t *subjects;

    ACL_TRY(widen(&subjects, ctx, offer->other));
    for (int i = 0; descends(ctx, offer, NULL) && i < subjects->nelts; i++) {
        const apr_array_header_t *grants =
            to_subject(wider, acl_array_at(subjects, i));

        for (int j = 0; j < grants->nelts; j++) {
            const acl_statement_t *grant = acl_array_at(grants, j);
            int lent;

            ACL_TRY(is_lent(&lent, ctx, grant->role, offer->other));
            if (!lent) {
                acl_statement_t *copy = bring(ctx, grant);

                copy->other = offer->other;
                copy->net = copy->net ? copy->net : offer->net;
                copy->mfa = offer->mfa == ACL_YES ? ACL_YES : copy->mfa;
            }
        }
    }
    return NULL;
}

/* When the resource moves INWARDS, to a folder with no new readers, it must not
 * stay open to those whom that folder keeps out. */
static acl_error_t *bring_grants(preserve_ctx_t *ctx, int inwards)
{
    inherited_t wider = inherited_make(ctx->pool);

    for (int i = 0; i < ctx->had.all->nelts; i++) {
        const acl_statement_t *grant = acl_array_at(ctx->had.all, i);
        int admitted = 1;

        if (inwards) {
            ACL_TRY(is_admitted(&admitted, ctx, grant->other));
        }
        if (can_bring(ctx, grant) && admitted) {
            bring(ctx, grant);
        }
        else if (can_bring(ctx, grant)) {
            acl_array_add(to_subject(&wider, grant->other), grant);
        }
    }
    for (int i = 0; inwards && i < ctx->offered.all->nelts; i++) {
        ACL_TRY(bring_narrowed(ctx, &wider, acl_array_at(ctx->offered.all, i)));
    }
    return NULL;
}

static acl_error_t *bring_attributes(preserve_ctx_t *ctx)
{
    const acl_resource_t *resource = ctx->resource;
    const acl_resource_t *holder = resource;
    acl_statement_t *own = acl_statement_make(ACL_KIND_RESOURCE, resource->path,
                                              NULL, NULL, ctx->pool);

    own->inherit = ACL_NO;
    own->type = resource->type;
    own->status = resource->status;
    bring(ctx, own);
    if (!resource->links) {
        return NULL;
    }
    while (!holder->has_own_links) {
        holder = holder->above;
    }
    if (acl_graph_follows_links(ctx->graph, resource)
        && !acl_graph_follows_links(ctx->graph, holder)) {
        return cannot_keep(ctx, "the links that it inherits would give rights");
    }
    for (int i = 0; i < resource->links->count; i++) {
        if (resource->links->statements[i].kind == ACL_KIND_LINK) {
            bring(ctx, &resource->links->statements[i]);
        }
    }
    return NULL;
}

static int keeps_attributes(const preserve_ctx_t *ctx)
{
    const acl_resource_t *resource = ctx->resource;
    const acl_statement_t *named = resource->record->merged;
    acl_own_options_t own = {named ? named->type : NULL,
                             named ? named->status : NULL, NULL, NULL};

    acl_pattern_fill_options(&own, resource->match, ctx->pool);
    return (own.type || acl_strings_equal(resource->type, ctx->parent->type))
           && (own.status
               || acl_strings_equal(resource->status, ctx->parent->status))
           && (resource->has_own_links
               || resource->links == ctx->parent->links);
}

/* What the resource is judged as below PARENT, or NULL for itself. */
static const acl_resource_t *table_below(const preserve_ctx_t *ctx,
                                         acl_resource_t *parent)
{
    acl_resource_t placed = *ctx->resource;
    const acl_resource_t *table;

    placed.above = parent;
    table = acl_graph_judged_as(ctx->graph, &placed);
    return table == &placed ? NULL : table;
}

static acl_error_t *preserve_inheritance(preserve_ctx_t *ctx)
{
    apr_array_header_t *gains = acl_array_make(ctx->pool);

    ctx->own = inherited_make(ctx->pool);
    ACL_TRY(gather_at(&ctx->own, ctx, ctx->resource, ACL_KIND_GRANT));
    ACL_TRY(gather(&ctx->had, ctx, ctx->resource->above, ACL_KIND_GRANT));
    ACL_TRY(gather(&ctx->offered, ctx, ctx->parent, ACL_KIND_GRANT));
    for (int i = 0; i < ctx->offered.all->nelts; i++) {
        ACL_TRY(add_gains(gains, ctx, acl_array_at(ctx->offered.all, i)));
    }
    for (int i = 0; i < ctx->pattern_grants->nelts; i++) {
        ACL_TRY(add_gains(gains, ctx, acl_array_at(ctx->pattern_grants, i)));
    }
    if (gains->nelts == 0 && keeps_attributes(ctx)) {
        return NULL;
    }
    ACL_TRY(bring_attributes(ctx));
    return bring_grants(ctx, !acl_array_has(gains, "view"));
}

acl_error_t *
acl_dav_preserve_inherited(apr_array_header_t **statements,
                           acl_evaluator_t *evaluator, const acl_dav_op_t *op,
                           const apr_array_header_t *pattern_grants,
                           apr_pool_t *pool)
{
    preserve_ctx_t ctx = {
        .evaluator = evaluator,
        .pattern_grants = pattern_grants,
        .graph = acl_graph_make(evaluator->view, evaluator->rules, pool),
        .now = evaluator->caller.now,
        .result = acl_array_make(pool),
        .pool = pool};

    *statements = ctx.result;
    ACL_TRY(acl_graph_resource(&ctx.resource, ctx.graph, op->source.path));
    ACL_TRY(acl_graph_resource(&ctx.parent, ctx.graph,
                               acl_path_parent(op->target.path, pool)));
    if (ctx.parent == ctx.resource->above) {
        return NULL;
    }
    if (table_below(&ctx, ctx.parent)
        != table_below(&ctx, ctx.resource->above)) {
        return cannot_keep(&ctx, "its type says secured=no");
    }
    ACL_TRY(bring_denies(&ctx));
    return ctx.resource->inherits ? preserve_inheritance(&ctx) : NULL;
}
