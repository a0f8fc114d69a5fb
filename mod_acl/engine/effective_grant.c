#include "engine/effective_grant.h"

#include "engine/pattern_resource.h"
#include "util/pattern.h"

/* A search of the resources on the way up, for statements about the caller. */
typedef struct search_t search_t;

struct search_t {
    acl_evaluator_t *evaluator;
    acl_graph_t *graph;
    void (*consider)(search_t *search, const acl_statement_t *statement);
    const acl_step_t *step;
    /* While statements are looked up by subject, one of these is that subject.
     */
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

/* Looks statements up one subject at a time: on the resource of the current
 * step, whose record is partial, or without a step in the subjects' records. */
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

static void search_pattern(search_t *search, const acl_pattern_t *pattern,
                           const acl_subject_t *subject)
{
    const apr_array_header_t *statements =
        apr_hash_get(pattern->by_subject, subject->key, APR_HASH_KEY_STRING);

    for (int i = 0; statements && i < statements->nelts; i++) {
        search->consider(search, acl_array_at(statements, i));
    }
}

/* Searches the patterns that match the resource at the current step. */
static void search_patterns(search_t *search)
{
    const acl_evaluator_t *evaluator = search->evaluator;
    acl_resource_t *resource = search->step->resource;
    const acl_pattern_match_t *match =
        search->grants_held ? acl_pattern_match_grants(
            search->graph, resource, evaluator->subjects_by_key)
                            : resource->match;

    for (int i = 0; match && i < match->patterns->nelts; i++) {
        const acl_pattern_t *pattern = acl_array_at(match->patterns, i);
        /* A placeholder stands for the caller, not for an owner who shares
         * with them. */
        int is_lent =
            search->grants_held && !acl_pattern_has_placeholder(pattern->text);

        for (int j = 0; j < evaluator->subjects->nelts; j++) {
            search->only_subject = acl_array_at(evaluator->subjects, j);
            search_pattern(search, pattern, search->only_subject);
        }
        search->only_subject = NULL;
        for (int j = 0; is_lent && j < evaluator->colleague_owners->nelts;
             j++) {
            search->only_owner = acl_array_at(evaluator->colleague_owners, j);
            search_pattern(search, pattern, search->only_owner->owner);
        }
        search->only_owner = NULL;
    }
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
        search_patterns(search);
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

/* A quick test that spares most requests the walk in search of a deny. */
static int is_clear_of_denies(const acl_resource_t *resource)
{
    for (; resource; resource = resource->above) {
        if (resource->record->partial || resource->links
            || (resource->match && resource->match->patterns->nelts > 0)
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
