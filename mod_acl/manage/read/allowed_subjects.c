/* acl_who() of manage/read/allowed_resources.h. */
#include "manage/read/allowed_resources.h"

#include <apr_strings.h>
#include <sodium.h>

#include "engine/lookup/rule.h"
#include "engine/pattern_resource.h"
#include "store/lookup/lookup.h"
#include "store/policy/query.h"
#include "util/name.h"

typedef struct survey_t {
    acl_view_t *view;
    const acl_caller_t *circumstances;
    const char *action;
    const char *path;
    const char *stranger; /* a user whom the policy does not name */
    /* Those worth trying someone from: the ones that do not pass as such. */
    apr_array_header_t *networks;
    apr_array_header_t *people;
    apr_pool_t *scratch;
} survey_t;

/* Adds WHO if CALLER passes, with a second factor if need be. */
static acl_error_t *try_caller(int *passes, survey_t *survey,
                               acl_caller_t caller, acl_who_t who)
{
    acl_decision_t decision;
    acl_evaluator_t *evaluator;

    for (;;) {
        apr_pool_clear(survey->scratch);
        ACL_TRY(acl_evaluator_make(&evaluator, survey->view, &caller,
                                   survey->scratch));
        ACL_TRY(acl_decide(&decision, evaluator, survey->action, survey->path,
                           survey->scratch));
        if (decision.allowed || caller.mfa || !evaluator->user) {
            break;
        }
        caller.mfa = who.needs_mfa = 1;
    }
    *passes = decision.allowed;
    if (decision.allowed) {
        acl_array_add(survey->people,
                      apr_pmemdup(survey->people->pool, &who, sizeof(who)));
    }
    return NULL;
}

static acl_error_t *try_subject(survey_t *survey, const char *subject)
{
    const char *user = acl_subject_name(subject, ACL_USER_PREFIX);
    const char *group = acl_subject_name(subject, ACL_GROUP_PREFIX);
    acl_caller_t caller = *survey->circumstances;
    int passes;

    caller.user = user ? user : survey->stranger;
    if (group) {
        apr_array_header_t *groups = acl_array_make(survey->people->pool);

        acl_array_add(groups, group);
        caller.groups = groups;
    }
    ACL_TRY(try_caller(&passes, survey, caller, (acl_who_t){subject, 0, NULL}));
    for (int i = 0; !passes && i < survey->networks->nelts; i++) {
        const acl_network_t *network = acl_array_at(survey->networks, i);
        int passes_there;

        caller.address = network->example;
        ACL_TRY(try_caller(&passes_there, survey, caller,
                           (acl_who_t){subject, 0, network->spelling}));
    }
    return NULL;
}

static acl_error_t *try_visitors(survey_t *survey, const acl_rules_t *rules)
{
    acl_caller_t caller = *survey->circumstances;
    int passes;

    caller.user = NULL;
    ACL_TRY(
        try_caller(&passes, survey, caller, (acl_who_t){ACL_ANYONE, 0, NULL}));
    for (int i = 0;
         !survey->circumstances->address.family && i < rules->networks->nelts;
         i++) {
        const acl_network_t *network = acl_array_at(rules->networks, i);

        caller.address = network->example;
        ACL_TRY(try_caller(&passes, survey, caller,
                           (acl_who_t){network->subject, 0, NULL}));
        if (!passes) {
            acl_array_add(survey->networks, network);
        }
    }
    return NULL;
}

/* Adds the users or groups that a pattern's placeholder or a lookup names on
 * the way up from the path. No stored statement need mention them. */
static acl_error_t *add_unstored_names(apr_array_header_t *subjects,
                                       const survey_t *survey,
                                       const acl_rules_t *rules,
                                       const char *prefix)
{
    acl_graph_t *graph = acl_graph_make(survey->view, rules, subjects->pool);
    acl_resource_t *resource;
    apr_array_header_t *steps;

    ACL_TRY(acl_graph_resource(&resource, graph, survey->path));
    ACL_TRY(acl_graph_walk(&steps, graph, acl_graph_judged_as(graph, resource),
                           ACL_WALK_PARENTS));
    for (int i = 0; i < steps->nelts; i++) {
        const acl_step_t *step = acl_array_at(steps, i);
        const apr_array_header_t *grants =
            acl_pattern_statements(graph, step->resource, ACL_KIND_GRANT);
        const apr_array_header_t *looked_up;

        ACL_TRY(acl_lookups_statements(&looked_up, survey->view,
                                       step->resource->path, subjects->pool));
        for (int j = 0; looked_up && j < looked_up->nelts; j++) {
            const acl_statement_t *statement = acl_array_at(looked_up, j);

            if (acl_subject_name(statement->other, prefix)) {
                acl_array_add(subjects, statement->other);
            }
        }
        for (int j = 0; j < grants->nelts; j++) {
            const apr_array_header_t *named = acl_pattern_named_subjects(
                graph, step->resource, acl_array_at(grants, j));

            if (named->nelts
                && acl_subject_name(acl_array_at(named, 0), prefix)) {
                apr_array_cat(subjects, named);
            }
        }
    }
    return NULL;
}

static acl_error_t *try_named(survey_t *survey, const acl_rules_t *rules,
                              const char *prefix, apr_pool_t *pool)
{
    apr_array_header_t *subjects;

    ACL_TRY(acl_store_subjects(&subjects, survey->view, prefix, pool));
    if (strcmp(prefix, ACL_USER_PREFIX) == 0) {
        const apr_array_header_t *listed;

        ACL_TRY(acl_lookups_users(&listed, survey->view, pool));
        apr_array_cat(subjects, listed);
    }
    ACL_TRY(rules->grant_patterns || acl_lookups_describe_paths(rules)
                ? add_unstored_names(subjects, survey, rules, prefix)
                : NULL);
    for (int i = 0; i < rules->allows->nelts; i++) {
        const acl_allow_t *rule = acl_array_at(rules->allows, i);

        for (int j = 0; j < rule->terms->nelts; j++) {
            const acl_term_t *term = acl_array_at(rule->terms, j);

            if (term->kind == ACL_TERM_SUBJECT
                && acl_subject_name(term->name, prefix)) {
                acl_array_add(subjects, term->name);
            }
        }
    }
    acl_array_sort(subjects);
    for (int i = 0; i < subjects->nelts; i++) {
        if (i == 0
            || strcmp(acl_array_at(subjects, i), acl_array_at(subjects, i - 1))
                   != 0) {
            ACL_TRY(try_subject(survey, acl_array_at(subjects, i)));
        }
    }
    return NULL;
}

acl_error_t *acl_who(apr_array_header_t **people, acl_view_t *view,
                     const acl_caller_t *circumstances, const char *action,
                     const char *path, apr_pool_t *pool)
{
    survey_t survey = {view,
                       circumstances,
                       action,
                       path,
                       apr_psprintf(pool, "%08x%08x", randombytes_random(),
                                    randombytes_random()),
                       acl_array_make(pool),
                       acl_array_make(pool),
                       NULL};
    const acl_rules_t *rules;

    *people = survey.people;
    apr_pool_create(&survey.scratch, pool);
    ACL_TRY(acl_view_begin_snapshot(view, pool));
    ACL_TRY(acl_view_rules(&rules, view, pool));
    ACL_TRY(try_visitors(&survey, rules));
    ACL_TRY(try_subject(&survey, ACL_AUTHENTICATED));
    ACL_TRY(try_named(&survey, rules, ACL_GROUP_PREFIX, pool));
    return try_named(&survey, rules, ACL_USER_PREFIX, pool);
}
