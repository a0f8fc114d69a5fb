#include "engine/effective_grant.h"

/* A search of the resources on the way up, for statements about the caller. */
typedef struct search_t search_t;

struct search_t {
    acl_evaluator_t *evaluator;
    acl_graph_t *graph;
    void (*consider)(search_t *search, const acl_statement_t *statement);
    const acl_step_t *step;
    /* On a crowded resource, whose statements these are: one of the two. */
    const acl_subject_t *only_subject;
    const acl_colleague_owner_t *only_owner;
    apr_array_header_t *grants_held;
    const char *action;
    const acl_statement_t *deny;
};

static void search_record(search_t *search, const acl_record_t *record)
{
    for (int i = 0; i < record->count; i++) {
        search->consider(search, &record->statements[i]);
    }
}

static acl_error_t *search_record_of(search_t *search,
                                     const acl_subject_t *subject)
{
    const acl_record_t *record = subject->record;

    /* A subject's global grants come last, and most have none. */
    if (!search->step
        && (record->count == 0
            || record->statements[record->count - 1].kind != ACL_KIND_GRANT)) {
        return NULL;
    }
    if (search->step) {
        ACL_TRY(acl_view_record_for(&record, search->graph->view,
                                    search->step->resource->path, subject->key,
                                    search->graph->pool));
    }
    search_record(search, record);
    return NULL;
}

/* Asks subject by subject: on the crowded resource at the search's step or,
 * with no step, in the subjects' own records. */
static acl_error_t *search_by_subject(search_t *search)
{
    const acl_evaluator_t *evaluator = search->evaluator;

    for (int i = 0; i < evaluator->subjects->nelts; i++) {
        search->only_subject = acl_array_at(evaluator->subjects, i);
        ACL_TRY(search_record_of(search, search->only_subject));
    }
    search->only_subject = NULL;
    for (int i = 0;
         search->grants_held && i < evaluator->colleague_owners->nelts; i++) {
        search->only_owner = acl_array_at(evaluator->colleague_owners, i);
        ACL_TRY(search_record_of(search, search->only_owner->owner));
    }
    search->only_owner = NULL;
    return NULL;
}

static acl_error_t *search_upwards(search_t *search, acl_resource_t *start,
                                   acl_walk_t walk)
{
    apr_array_header_t *steps;

    ACL_TRY(acl_graph_walk(&steps, search->graph, start, walk));
    for (int i = 0; i < steps->nelts && !search->deny; i++) {
        search->step = acl_array_at(steps, i);
        if (search->step->resource->record->partial) {
            ACL_TRY(search_by_subject(search));
        }
        else {
            search_record(search, search->step->resource->record);
        }
    }
    search->step = NULL;
    return NULL;
}

static void add_effective_grant(search_t *search, const acl_statement_t *grant,
                                const acl_subject_t *subject,
                                const acl_colleague_owner_t *colleague_owner)
{
    acl_effective_grant_t *effective;
    const acl_role_t *role =
        acl_rules_role(search->evaluator->rules, grant->role);

    /* A grant that has ended may outlive its role. */
    if (role) {
        effective = apr_palloc(search->graph->pool, sizeof(*effective));
        *effective = (acl_effective_grant_t){
            grant,
            role,
            acl_evaluator_grant_state(search->evaluator, grant),
            search->step,
            subject,
            colleague_owner};
        acl_array_add(search->grants_held, effective);
    }
}

static void add_if_lent(search_t *search, const acl_statement_t *grant,
                        const acl_colleague_owner_t *colleague_owner)
{
    if (strcmp(grant->other, colleague_owner->owner->key) == 0
        && strcmp(grant->role, "owner") == 0) {
        add_effective_grant(search, grant, colleague_owner->receiver,
                            colleague_owner);
    }
}

static void consider_grant(search_t *search, const acl_statement_t *grant)
{
    const acl_evaluator_t *evaluator = search->evaluator;
    const acl_subject_t *subject;

    if (grant->kind != ACL_KIND_GRANT) {
        return;
    }
    if (search->only_owner) {
        add_if_lent(search, grant, search->only_owner);
        return;
    }
    subject = acl_evaluator_subject(evaluator, grant->other);
    if (subject) {
        add_effective_grant(search, grant, subject, NULL);
    }
    for (int i = 0;
         !search->only_subject && i < evaluator->colleague_owners->nelts; i++) {
        add_if_lent(search, grant,
                    acl_array_at(evaluator->colleague_owners, i));
    }
}

acl_error_t *acl_effective_grants_gather(apr_array_header_t **grants_held,
                                         acl_evaluator_t *evaluator,
                                         acl_graph_t *graph,
                                         acl_resource_t *resource)
{
    search_t search = {.evaluator = evaluator,
                       .graph = graph,
                       .consider = consider_grant,
                       .grants_held = acl_array_make(graph->pool)};

    *grants_held = search.grants_held;
    if (resource) {
        ACL_TRY(search_upwards(&search, resource, ACL_WALK_PARENTS));
    }
    return search_by_subject(&search);
}

static int reaches(acl_reach_t reach, const acl_step_t *step, acl_held_t where)
{
    if (reach == ACL_REACH_GLOBAL) {
        return 1;
    }
    if (!step || where == ACL_HELD_GLOBALLY) {
        return 0;
    }
    if (where == ACL_HELD_HERE && !step->from) {
        return reach != ACL_REACH_BELOW;
    }
    return reach != ACL_REACH_SELF;
}

int acl_effective_grant_gives(const acl_effective_grant_t *effective,
                              const acl_rules_t *rules, const char *right,
                              acl_held_t where)
{
    const apr_array_header_t *rights = effective->role->rights;

    if (effective->colleague_owner) {
        const acl_role_t *shared =
            acl_rules_role(rules, effective->colleague_owner->statement->role);

        if (!shared || !acl_role_has(shared, right)
            || strcmp(right, "share") == 0) {
            return 0;
        }
    }
    for (int i = 0; i < rights->nelts; i++) {
        const acl_right_t *own = acl_array_at(rights, i);

        if (strcmp(own->name, right) == 0
            && reaches(own->reach, effective->step, where)) {
            return 1;
        }
    }
    return 0;
}

const acl_effective_grant_t *
acl_effective_grants_find(const apr_array_header_t *grants_held,
                          const acl_rules_t *rules, const char *right,
                          acl_held_t where)
{
    for (int i = 0; i < grants_held->nelts; i++) {
        const acl_effective_grant_t *effective = acl_array_at(grants_held, i);

        if (effective->state == ACL_GRANT_VALID
            && acl_effective_grant_gives(effective, rules, right, where)) {
            return effective;
        }
    }
    return NULL;
}

static void consider_deny(search_t *search, const acl_statement_t *deny)
{
    if (deny->kind == ACL_KIND_DENY && !search->deny
        && (strcmp(deny->role, "*") == 0
            || strcmp(deny->role, search->action) == 0)
        && acl_evaluator_subject(search->evaluator, deny->other)) {
        search->deny = deny;
    }
}

/* Whether it is plain, without a walk, that no deny lies on or above RESOURCE.
 */
static int is_clear_of_denies(const acl_resource_t *resource)
{
    for (; resource; resource = resource->above) {
        if (resource->record->partial || resource->links
            || acl_record_find(resource->record, ACL_KIND_DENY)) {
            return 0;
        }
    }
    return 1;
}

acl_error_t *acl_denial_find(const acl_statement_t **deny,
                             acl_evaluator_t *evaluator, acl_graph_t *graph,
                             acl_resource_t *resource, const char *action)
{
    search_t search = {.evaluator = evaluator,
                       .graph = graph,
                       .consider = consider_deny,
                       .action = action};

    if (!is_clear_of_denies(resource)) {
        ACL_TRY(search_upwards(&search, resource, ACL_WALK_ALL));
    }
    *deny = search.deny;
    return NULL;
}
