#include "manage/rights/escalation.h"

#include <apr_strings.h>

#include "engine/decide.h"
#include "store/policy/scan.h"
#include "util/name.h"
#include "util/path.h"

typedef enum { DENIED, REFUSED, ALLOWED } outcome_t;

struct acl_rights_snapshot_t {
    const char *path;
    const acl_rules_t *rules;
    acl_time_t now;
    apr_array_header_t *grants_held; /* valid or not */
    /* Rules and denies have their say apart from the holdings. */
    apr_array_header_t *actions;
    apr_array_header_t *outcomes; /* outcome_t: on the path, and below it */
};

/* Rights, dates and conditions */

static int demands_network(const acl_statement_t *grant, const char *network)
{
    return !network || acl_strings_equal(grant->net, network)
           || acl_strings_equal(acl_subject_name(grant->other, ACL_NET_PREFIX),
                                network);
}

/* Whether OWN counts for every request that WANTED would count for. */
static int is_no_stricter(const acl_statement_t *own,
                          const acl_statement_t *wanted)
{
    return (own->mfa != ACL_YES || wanted->mfa == ACL_YES)
           && demands_network(wanted, own->net)
           && demands_network(wanted,
                              acl_subject_name(own->other, ACL_NET_PREFIX));
}

static acl_time_t end_of(const acl_statement_t *grant)
{
    return acl_grant_end(grant) ? acl_grant_end(grant) : ACL_TIME_NEVER;
}

/* How long RIGHT is held without a break from FROM on, under the conditions
 * of WANTED. One grant may take over from another. */
static acl_time_t held_until(const acl_rights_snapshot_t *snapshot,
                             const char *right, acl_held_t where,
                             const acl_statement_t *wanted, acl_time_t from)
{
    acl_time_t reached = from;

    do {
        from = reached;
        for (int i = 0; i < snapshot->grants_held->nelts; i++) {
            const acl_effective_grant_t *own =
                acl_array_at(snapshot->grants_held, i);

            if (acl_grant_start(own->grant) <= reached
                && end_of(own->grant) > reached
                && is_no_stricter(own->grant, wanted)
                && acl_effective_grant_gives(own, snapshot->rules, right,
                                             where)) {
                reached = end_of(own->grant);
            }
        }
    } while (reached > from);
    return reached;
}

static acl_error_t *raising(const char *right, const char *detail,
                            apr_pool_t *pool)
{
    return acl_error(pool, ACL_ERR_FORBIDDEN,
                     "nobody may raise their own rights, and this would give "
                     "you %s%s",
                     right, detail);
}

static acl_error_t *require_right_held(const acl_rights_snapshot_t *snapshot,
                                       const acl_effective_grant_t *gained,
                                       const char *right, apr_pool_t *pool)
{
    static const acl_held_t places[] = {ACL_HELD_HERE, ACL_HELD_BELOW,
                                        ACL_HELD_GLOBALLY};
    acl_time_t start = acl_grant_start(gained->grant);

    start = start > snapshot->now ? start : snapshot->now;
    for (int i = 0; i < ACL_COUNT(places); i++) {
        acl_time_t until;

        if (!acl_effective_grant_gives(gained, snapshot->rules, right,
                                       places[i])) {
            continue;
        }
        until = held_until(snapshot, right, places[i], gained->grant, start);
        if (until < end_of(gained->grant)) {
            return raising(right,
                           until > start ? apr_pstrcat(
                               pool, " beyond ", acl_time_print(until, pool),
                               ", when your own ends", NULL)
                                         : " where, when or under conditions "
                                           "that you do not hold it",
                           pool);
        }
    }
    return NULL;
}

static acl_error_t *require_held(const acl_rights_snapshot_t *snapshot,
                                 const acl_effective_grant_t *gained,
                                 apr_pool_t *pool)
{
    for (int i = 0; i < gained->role->rights->nelts; i++) {
        const acl_right_t *right = acl_array_at(gained->role->rights, i);

        ACL_TRY(require_right_held(snapshot, gained, right->name, pool));
    }
    return NULL;
}

/* On the path itself, whatever it is judged as: that is where a grant lies. */
static acl_error_t *take_effective_grants(acl_rights_snapshot_t *snapshot,
                                          const acl_admin_ctx_t *admin,
                                          const char *path, apr_pool_t *pool)
{
    acl_evaluator_t *evaluator = admin->evaluator;
    acl_resource_t *resource;
    acl_graph_t *graph;

    ACL_TRY(acl_evaluator_renew(evaluator, pool));
    *snapshot = (acl_rights_snapshot_t){
        .path = path, .rules = evaluator->rules, .now = admin->now};
    graph = acl_graph_make(evaluator->view, evaluator->rules, pool);
    ACL_TRY(acl_graph_resource(&resource, graph, path));
    return acl_effective_grants_gather(&snapshot->grants_held, evaluator, graph,
                                       resource);
}

/* LINE is the colleague line by which GRANT would reach the actor, or NULL. */
static acl_error_t *bound_grant(const acl_admin_ctx_t *admin,
                                const acl_statement_t *grant,
                                const acl_statement_t *line, apr_pool_t *pool)
{
    const acl_step_t on_the_path = {0};
    const acl_colleague_owner_t colleague_owner = {.statement = line};
    acl_effective_grant_t gained = {.grant = grant,
                                    .step = &on_the_path,
                                    .colleague_owner =
                                        line ? &colleague_owner : NULL};
    acl_rights_snapshot_t snapshot;
    int fits;

    ACL_TRY(acl_admin_can_assume(&fits, admin,
                                 line ? line->about : grant->other, pool));
    if (!fits) {
        return NULL;
    }
    ACL_TRY(take_effective_grants(&snapshot, admin, grant->about, pool));
    gained.role = acl_rules_role(snapshot.rules, grant->role);
    return gained.role ? require_held(&snapshot, &gained, pool) : NULL;
}

acl_error_t *acl_escalation_check_grant(const acl_admin_ctx_t *admin,
                                        const acl_statement_t *grant,
                                        apr_pool_t *pool)
{
    const acl_query_t query = {.kind = ACL_KIND_COLLEAGUE,
                               .other = grant->other};
    apr_array_header_t *lines;
    int is_admin;

    ACL_TRY(acl_admin_is_full(&is_admin, admin, NULL, pool));
    if (is_admin) {
        return NULL;
    }
    if (strcmp(grant->role, "owner") == 0) {
        ACL_TRY(acl_store_find(&lines, admin->view, &query, pool));
        for (int i = 0; i < lines->nelts; i++) {
            ACL_TRY(bound_grant(admin, grant, acl_array_at(lines, i), pool));
        }
    }
    return bound_grant(admin, grant, NULL, pool);
}

/* Actions */

static apr_array_header_t *known_actions(const acl_rules_t *rules,
                                         apr_pool_t *pool)
{
    apr_array_header_t *actions = acl_array_make(pool);

    for (int i = 0; i < rules->roles->nelts; i++) {
        const acl_role_t *role = acl_array_at(rules->roles, i);

        for (int j = 0; j < role->rights->nelts; j++) {
            const acl_right_t *right = acl_array_at(role->rights, j);

            acl_array_add(actions, right->name);
        }
    }
    for (int i = 0; i < rules->allows->nelts; i++) {
        const acl_allow_t *allow = acl_array_at(rules->allows, i);

        apr_array_cat(actions, allow->actions);
    }
    acl_strings_sort(actions);
    return actions;
}

static acl_error_t *take_outcomes(acl_rights_snapshot_t *snapshot,
                                  const acl_admin_ctx_t *admin,
                                  apr_pool_t *pool)
{
    const char *paths[] = {snapshot->path,
                           acl_path_unnamed_child(snapshot->path, pool)};
    acl_caller_t person = admin->evaluator->caller;
    acl_evaluator_t *evaluator;

    /* A narrow token must not hide what its owner gains. */
    person.scope = NULL;
    ACL_TRY(acl_evaluator_make(&evaluator, admin->view, &person, pool));
    snapshot->actions = known_actions(snapshot->rules, pool);
    snapshot->outcomes = apr_array_make(pool, 16, sizeof(outcome_t));
    for (int i = 0; i < snapshot->actions->nelts * 2; i++) {
        acl_decision_t decision;
        outcome_t refusal;

        ACL_TRY(acl_decide(&decision, evaluator,
                           acl_array_at(snapshot->actions, i / 2), paths[i % 2],
                           pool));
        refusal = decision.deny ? DENIED : REFUSED;
        APR_ARRAY_PUSH(snapshot->outcomes, outcome_t) =
            decision.allowed ? ALLOWED : refusal;
    }
    return NULL;
}

acl_error_t *acl_rights_snapshot_take(const acl_rights_snapshot_t **snapshot,
                                      const acl_admin_ctx_t *admin,
                                      const char *path, apr_pool_t *pool)
{
    acl_rights_snapshot_t *taken = apr_palloc(pool, sizeof(*taken));
    int is_admin;

    *snapshot = NULL;
    ACL_TRY(acl_admin_is_full(&is_admin, admin, NULL, pool));
    if (is_admin) {
        return NULL;
    }
    *snapshot = taken;
    ACL_TRY(take_effective_grants(taken, admin, path, pool));
    return take_outcomes(taken, admin, pool);
}

acl_error_t *acl_escalation_check(const acl_rights_snapshot_t *before,
                                  const acl_admin_ctx_t *admin,
                                  apr_pool_t *pool)
{
    acl_rights_snapshot_t after;

    if (!before) {
        return NULL;
    }
    ACL_TRY(take_effective_grants(&after, admin, before->path, pool));
    for (int i = 0; i < after.grants_held->nelts; i++) {
        ACL_TRY(require_held(before, acl_array_at(after.grants_held, i), pool));
    }
    ACL_TRY(take_outcomes(&after, admin, pool));
    for (int i = 0; i < before->outcomes->nelts && i < after.outcomes->nelts;
         i++) {
        outcome_t was = APR_ARRAY_IDX(before->outcomes, i, outcome_t);

        if (APR_ARRAY_IDX(after.outcomes, i, outcome_t) > was) {
            return raising(acl_array_at(before->actions, i / 2),
                           was == DENIED ? ", which is denied to you" : "",
                           pool);
        }
    }
    return NULL;
}
