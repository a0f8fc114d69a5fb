#include "core/summary.h"

#include <apr_hash.h>
#include <apr_strings.h>

#include "core/name.h"
#include "core/path.h"

static const char *join_names(const acl_judge_t *judge, const char *prefix,
                              apr_pool_t *pool)
{
    return apr_array_pstrcat(pool, acl_judge_names(judge, prefix, pool), ',');
}

static acl_error_t *describe_caller(acl_summary_t *summary, acl_judge_t *judge,
                                    apr_pool_t *pool)
{
    int is_admin = 0;

    if (judge->user) {
        ACL_TRY(acl_decide_is_admin(&is_admin, judge, pool));
    }
    summary->user = judge->user;
    summary->groups = join_names(judge, ACL_GROUP_PREFIX, pool);
    summary->networks = join_names(judge, ACL_NET_PREFIX, pool);
    summary->caller_class = is_admin             ? "admin"
                            : judge->user        ? "user"
                            : *summary->networks ? "network"
                                                 : "visitor";
    return NULL;
}

static void describe_refusal(acl_summary_t *summary,
                             const acl_outcome_t *outcome)
{
    const acl_verdict_t *verdict = &outcome->verdict;

    if (outcome->refusal) {
        summary->reason = ACL_REASON_MALFORMED;
        summary->detail = outcome->refusal;
        summary->is_final = 1;
    }
    else if (verdict->reason == ACL_REFUSED_BY_DENY) {
        summary->reason = "deny";
        summary->is_final =
            strcmp(verdict->deny->other, ACL_ANYONE) == 0
            || acl_subject_name(verdict->deny->other, ACL_NET_PREFIX);
    }
    else {
        summary->reason = verdict->reason == ACL_REFUSED_BY_RULES ? "rules"
                          : verdict->reason == ACL_REFUSED_BY_SCOPE
                              ? "scope"
                              : "no-right";
    }
}

static void join_every_network(acl_judge_t *judge)
{
    static const acl_record_t nothing;
    const apr_array_header_t *networks = judge->rules->networks;

    for (int i = 0; i < networks->nelts; i++) {
        const acl_network_t *network = acl_array_at(networks, i);
        acl_subject_t *subject = apr_palloc(judge->pool, sizeof(*subject));

        *subject = (acl_subject_t){.key = network->subject, .record = &nothing};
        acl_array_add(judge->subjects, subject);
        apr_hash_set(judge->subjects_by_key, subject->key, APR_HASH_KEY_STRING,
                     subject);
    }
}

static void heed_horizon(acl_summary_t *summary, const acl_judge_t *judge)
{
    if (judge->horizon < summary->horizon) {
        summary->horizon = judge->horizon;
    }
}

/* A visitor in no network finds out about grants, and one who is in all of
 * them at once about denies. A deny to a user is none: they could log out. */
static acl_error_t *judge_publicity(acl_summary_t *summary,
                                    const acl_judge_t *judge,
                                    const acl_request_t *request,
                                    apr_pool_t *pool)
{
    const acl_caller_t nobody = {.now = judge->caller.now};
    acl_outcome_t outcome = {.allowed = 1};
    acl_judge_t *visitor;

    ACL_TRY(acl_judge_make(&visitor, judge->view, &nobody, pool));
    if (judge->user || *summary->networks || judge->caller.link_path) {
        ACL_TRY(acl_request_judge(&outcome, visitor, request, pool));
    }
    if (outcome.allowed && visitor->rules->networks->nelts) {
        join_every_network(visitor);
        ACL_TRY(acl_request_judge(&outcome, visitor, request, pool));
    }
    summary->is_public = outcome.allowed;
    heed_horizon(summary, visitor);
    return NULL;
}

static acl_error_t *judge_request(acl_summary_t *summary, acl_judge_t *judge,
                                  acl_request_t request, apr_pool_t *pool)
{
    const acl_error_t *fault =
        acl_path_canonical(&request.path, request.path, pool);
    acl_outcome_t outcome = {.refusal = fault ? fault->message : NULL};

    if (!fault) {
        ACL_TRY(acl_request_judge(&outcome, judge, &request, pool));
    }
    summary->allowed = outcome.allowed;
    summary->needs_body = outcome.needs_body;
    summary->resource = outcome.resource;
    summary->action = outcome.action;
    summary->is_routed = outcome.route != NULL;
    summary->route_prefix_length =
        outcome.route ? strlen(outcome.route->prefix) : 0;
    if (outcome.allowed) {
        return judge_publicity(summary, judge, &request, pool);
    }
    describe_refusal(summary, &outcome);
    return NULL;
}

acl_error_t *acl_summary_make(acl_summary_t *summary, acl_view_t *view,
                              const acl_caller_t *caller,
                              const acl_request_t *request, apr_pool_t *pool)
{
    acl_judge_t *judge;
    unsigned moves;

    ACL_TRY(acl_judge_make(&judge, view, caller, pool));
    do {
        ACL_TRY(acl_judge_renew(judge, pool));
        moves = view->moves;
        *summary = (acl_summary_t){.horizon = ACL_TIME_NEVER};
        ACL_TRY(describe_caller(summary, judge, pool));
        ACL_TRY(judge_request(summary, judge, *request, pool));
    } while (moves != view->moves);
    heed_horizon(summary, judge);
    return NULL;
}
