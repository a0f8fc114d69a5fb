#include "engine/access_result.h"

#include <apr_hash.h>
#include <apr_strings.h>

#include "util/name.h"
#include "util/path.h"

/* What is asked: a request, or one more reading of a request. */
typedef struct question_t {
    acl_request_t request;
    const acl_reading_t *reading; /* may be NULL */
    acl_allowed_url_t allowed;    /* only with a reading */
} question_t;

static acl_error_t *decide(acl_url_decision_t *outcome,
                           acl_evaluator_t *evaluator,
                           const question_t *question, apr_pool_t *pool)
{
    return question->reading
               ? acl_decide_reading(outcome, evaluator, &question->request,
                                    question->reading, &question->allowed, pool)
               : acl_decide_request(outcome, evaluator, &question->request,
                                    pool);
}

static const char *join_names(const acl_evaluator_t *evaluator,
                              const char *prefix, apr_pool_t *pool)
{
    return apr_array_pstrcat(pool, acl_evaluator_names(evaluator, prefix, pool),
                             ',');
}

static acl_error_t *describe_caller(acl_access_result_t *access,
                                    acl_evaluator_t *evaluator,
                                    apr_pool_t *pool)
{
    int is_admin = 0;

    if (evaluator->user) {
        const acl_subject_t *user = apr_hash_get(
            evaluator->subjects_by_key,
            acl_subject_make(ACL_USER_PREFIX, evaluator->user, pool),
            APR_HASH_KEY_STRING);
        const acl_statement_t *account = user ? user->record->merged : NULL;

        access->name = account ? apr_pstrdup(pool, account->name) : NULL;
        access->email = account ? apr_pstrdup(pool, account->email) : NULL;
        ACL_TRY(acl_decide_is_admin(&is_admin, evaluator, pool));
    }
    access->user = evaluator->user;
    access->groups = join_names(evaluator, ACL_GROUP_PREFIX, pool);
    access->networks = join_names(evaluator, ACL_NET_PREFIX, pool);
    access->caller_class = is_admin            ? "admin"
                           : evaluator->user   ? "user"
                           : *access->networks ? "network"
                                               : "visitor";
    return NULL;
}

static void describe_refusal(acl_access_result_t *access,
                             const acl_url_decision_t *outcome)
{
    const acl_decision_t *decision = &outcome->decision;

    if (outcome->refusal) {
        access->reason = ACL_REASON_MALFORMED;
        access->detail = outcome->refusal;
        access->is_final = 1;
    }
    else if (decision->reason == ACL_REFUSED_BY_DENY) {
        access->reason = "deny";
        access->is_final =
            strcmp(decision->deny->other, ACL_ANYONE) == 0
            || acl_subject_name(decision->deny->other, ACL_NET_PREFIX);
    }
    else {
        access->reason = decision->reason == ACL_REFUSED_BY_RULES ? "rules"
                         : decision->reason == ACL_REFUSED_BY_SCOPE
                             ? "scope"
                             : "no-right";
    }
}

static void join_every_network(acl_evaluator_t *evaluator)
{
    static const acl_record_t nothing;
    const apr_array_header_t *networks = evaluator->rules->networks;

    for (int i = 0; i < networks->nelts; i++) {
        const acl_network_t *network = acl_array_at(networks, i);
        acl_subject_t *subject = apr_palloc(evaluator->pool, sizeof(*subject));

        *subject = (acl_subject_t){.key = network->subject, .record = &nothing};
        acl_array_add(evaluator->subjects, subject);
        apr_hash_set(evaluator->subjects_by_key, subject->key,
                     APR_HASH_KEY_STRING, subject);
    }
}

static void heed_expiry(acl_access_result_t *access,
                        const acl_evaluator_t *evaluator)
{
    if (evaluator->valid_until < access->valid_until) {
        access->valid_until = evaluator->valid_until;
    }
}

/* A response is public only if a visitor passes twice: in no network, which
 * tests the grants, and in every network at once, which tests the denies.
 * Denies to named users are ignored, since those users could log out. */
static acl_error_t *check_if_public(acl_access_result_t *access,
                                    const acl_evaluator_t *evaluator,
                                    const question_t *question,
                                    apr_pool_t *pool)
{
    const acl_caller_t nobody = {.host = evaluator->caller.host,
                                 .now = evaluator->caller.now};
    acl_url_decision_t outcome = {.allowed = 1};
    acl_evaluator_t *visitor;

    ACL_TRY(acl_evaluator_make(&visitor, evaluator->view, &nobody, pool));
    if (evaluator->user || *access->networks || evaluator->caller.link_path) {
        ACL_TRY(decide(&outcome, visitor, question, pool));
    }
    if (outcome.allowed && visitor->rules->networks->nelts) {
        join_every_network(visitor);
        ACL_TRY(decide(&outcome, visitor, question, pool));
    }
    access->is_public = outcome.allowed;
    heed_expiry(access, visitor);
    return NULL;
}

/* Finds out whether a second factor would have let a refused user in. */
static acl_error_t *try_with_factor(acl_access_result_t *access,
                                    const acl_evaluator_t *evaluator,
                                    const question_t *question,
                                    apr_pool_t *pool)
{
    acl_caller_t caller = evaluator->caller;
    acl_url_decision_t outcome;
    acl_evaluator_t *stronger;

    if (!evaluator->user || caller.mfa || access->is_final) {
        return NULL;
    }
    caller.mfa = 1;
    ACL_TRY(acl_evaluator_make(&stronger, evaluator->view, &caller, pool));
    ACL_TRY(decide(&outcome, stronger, question, pool));
    access->needs_factor = outcome.allowed;
    heed_expiry(access, stronger);
    return NULL;
}

static acl_error_t *decide_request(acl_access_result_t *access,
                                   acl_evaluator_t *evaluator,
                                   question_t question, apr_pool_t *pool)
{
    const acl_error_t *fault =
        acl_path_canonical(&question.request.path, question.request.path, pool);
    acl_url_decision_t outcome = {.refusal = fault ? fault->message : NULL};

    if (!fault) {
        ACL_TRY(decide(&outcome, evaluator, &question, pool));
    }
    access->allowed = outcome.allowed;
    access->needs_body = outcome.needs_body;
    access->resource = outcome.resource;
    access->action = outcome.action;
    access->is_routed = outcome.route != NULL;
    access->route_prefix_length = acl_url_named_length(&outcome, evaluator);
    if (outcome.allowed) {
        return check_if_public(access, evaluator, &question, pool);
    }
    describe_refusal(access, &outcome);
    return try_with_factor(access, evaluator, &question, pool);
}

static acl_error_t *answer(acl_access_result_t *access, acl_view_t *view,
                           const acl_caller_t *caller,
                           const question_t *question, apr_pool_t *pool)
{
    acl_evaluator_t *evaluator;
    unsigned version;

    ACL_TRY(acl_evaluator_make(&evaluator, view, caller, pool));
    do {
        ACL_TRY(acl_evaluator_renew(evaluator, pool));
        version = view->version;
        *access = (acl_access_result_t){.valid_until = ACL_TIME_NEVER};
        ACL_TRY(describe_caller(access, evaluator, pool));
        ACL_TRY(decide_request(access, evaluator, *question, pool));
    } while (version != view->version);
    heed_expiry(access, evaluator);
    return NULL;
}

acl_error_t *acl_access_check(acl_access_result_t *access, acl_view_t *view,
                              const acl_caller_t *caller,
                              const acl_request_t *request, apr_pool_t *pool)
{
    const question_t question = {.request = *request};

    return answer(access, view, caller, &question, pool);
}

acl_error_t *acl_access_check_reading(
    acl_access_result_t *access, acl_view_t *view, const acl_caller_t *caller,
    const acl_request_t *request, const acl_reading_t *reading,
    const acl_access_result_t *allowed, apr_pool_t *pool)
{
    const question_t question = {
        .request = *request,
        .reading = reading,
        .allowed = {.resource = allowed->resource,
                    .is_routed = allowed->is_routed,
                    .route_prefix_length = allowed->route_prefix_length},
    };

    return answer(access, view, caller, &question, pool);
}
