#include "core/holding.h"

/* A search of the resources on the way up, for statements about the caller. */
typedef struct search_t search_t;

struct search_t {
    acl_judge_t *judge;
    acl_graph_t *graph;
    void (*consider)(search_t *search, const acl_statement_t *statement);
    const acl_step_t *step;
    /* On a crowded resource, whose statements these are: one of the two. */
    const acl_subject_t *only_subject;
    const acl_lender_t *only_lender;
    apr_array_header_t *holdings;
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
    const acl_judge_t *judge = search->judge;

    for (int i = 0; i < judge->subjects->nelts; i++) {
        search->only_subject = acl_array_at(judge->subjects, i);
        ACL_TRY(search_record_of(search, search->only_subject));
    }
    search->only_subject = NULL;
    for (int i = 0; search->holdings && i < judge->lenders->nelts; i++) {
        search->only_lender = acl_array_at(judge->lenders, i);
        ACL_TRY(search_record_of(search, search->only_lender->owner));
    }
    search->only_lender = NULL;
    return NULL;
}

static acl_error_t *search_upwards(search_t *search, acl_resource_t *start,
                                   acl_walk_t walk)
{
    apr_array_header_t *steps;

    ACL_TRY(acl_graph_walk(&steps, search->graph, start, walk));
    for (int i = 0; i < steps->nelts && !search->deny; i++) {
        search->step = acl_array_at(steps, i);
        if (search->step->resource->record->crowded) {
            ACL_TRY(search_by_subject(search));
        }
        else {
            search_record(search, search->step->resource->record);
        }
    }
    search->step = NULL;
    return NULL;
}

static void add_holding(search_t *search, const acl_statement_t *grant,
                        const acl_subject_t *subject,
                        const acl_lender_t *lender)
{
    acl_holding_t *holding;
    const acl_role_t *role = acl_rules_role(search->judge->rules, grant->role);

    /* A grant that has ended may outlive its role. */
    if (role) {
        holding = apr_palloc(search->graph->pool, sizeof(*holding));
        *holding = (acl_holding_t){
            grant,        role,    acl_judge_grant(search->judge, grant),
            search->step, subject, lender};
        acl_array_add(search->holdings, holding);
    }
}

static void add_if_lent(search_t *search, const acl_statement_t *grant,
                        const acl_lender_t *lender)
{
    if (strcmp(grant->other, lender->owner->key) == 0
        && strcmp(grant->role, "owner") == 0) {
        add_holding(search, grant, lender->receiver, lender);
    }
}

static void consider_grant(search_t *search, const acl_statement_t *grant)
{
    const acl_judge_t *judge = search->judge;
    const acl_subject_t *subject;

    if (grant->kind != ACL_KIND_GRANT) {
        return;
    }
    if (search->only_lender) {
        add_if_lent(search, grant, search->only_lender);
        return;
    }
    subject = acl_judge_subject(judge, grant->other);
    if (subject) {
        add_holding(search, grant, subject, NULL);
    }
    for (int i = 0; !search->only_subject && i < judge->lenders->nelts; i++) {
        add_if_lent(search, grant, acl_array_at(judge->lenders, i));
    }
}

acl_error_t *acl_holdings_gather(apr_array_header_t **holdings,
                                 acl_judge_t *judge, acl_graph_t *graph,
                                 acl_resource_t *resource)
{
    search_t search = {.judge = judge,
                       .graph = graph,
                       .consider = consider_grant,
                       .holdings = acl_array_make(graph->pool)};

    *holdings = search.holdings;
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

int acl_holding_gives(const acl_holding_t *holding, const acl_rules_t *rules,
                      const char *right, acl_held_t where)
{
    const apr_array_header_t *rights = holding->role->rights;

    if (holding->lender) {
        const acl_role_t *shared =
            acl_rules_role(rules, holding->lender->statement->role);

        if (!shared || !acl_role_has(shared, right)
            || strcmp(right, "share") == 0) {
            return 0;
        }
    }
    for (int i = 0; i < rights->nelts; i++) {
        const acl_right_t *own = acl_array_at(rights, i);

        if (strcmp(own->name, right) == 0
            && reaches(own->reach, holding->step, where)) {
            return 1;
        }
    }
    return 0;
}

const acl_holding_t *acl_holdings_find(const apr_array_header_t *holdings,
                                       const acl_rules_t *rules,
                                       const char *right, acl_held_t where)
{
    for (int i = 0; i < holdings->nelts; i++) {
        const acl_holding_t *holding = acl_array_at(holdings, i);

        if (holding->state == ACL_GRANT_VALID
            && acl_holding_gives(holding, rules, right, where)) {
            return holding;
        }
    }
    return NULL;
}

static void consider_deny(search_t *search, const acl_statement_t *deny)
{
    if (deny->kind == ACL_KIND_DENY && !search->deny
        && (strcmp(deny->role, "*") == 0
            || strcmp(deny->role, search->action) == 0)
        && acl_judge_subject(search->judge, deny->other)) {
        search->deny = deny;
    }
}

/* Whether it is plain, without a walk, that no deny lies on or above RESOURCE.
 */
static int is_clear_of_denies(const acl_resource_t *resource)
{
    for (; resource; resource = resource->above) {
        if (resource->record->crowded || resource->links
            || acl_record_find(resource->record, ACL_KIND_DENY)) {
            return 0;
        }
    }
    return 1;
}

acl_error_t *acl_denial_find(const acl_statement_t **deny, acl_judge_t *judge,
                             acl_graph_t *graph, acl_resource_t *resource,
                             const char *action)
{
    search_t search = {.judge = judge,
                       .graph = graph,
                       .consider = consider_deny,
                       .action = action};

    if (!is_clear_of_denies(resource)) {
        ACL_TRY(search_upwards(&search, resource, ACL_WALK_ALL));
    }
    *deny = search.deny;
    return NULL;
}
