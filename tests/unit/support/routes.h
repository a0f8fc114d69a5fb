/* Asking where routes take a request, for the tests of routes. */
#ifndef ACL_TESTS_ROUTE_FIXTURE_H
#define ACL_TESTS_ROUTE_FIXTURE_H

#include "fixture.h"

#include <apr_strings.h>

#include "engine/decide_url.h"

#define OPEN_SITE "grant owner / to user:u\n"

static acl_evaluator_t *evaluator;

static inline void judge_by(acl_store_t *store)
{
    const acl_caller_t caller = {.user = "u", .now = acl_time_now()};
    acl_view_t *view;

    assert_ok(acl_store_view(&view, store, fixture_pool));
    assert_ok(acl_evaluator_make(&evaluator, view, &caller, fixture_pool));
}

static inline void use(const char *policy)
{
    judge_by(fixture_store(policy));
}

static inline acl_url_decision_t outcome_of(const acl_request_t *request)
{
    acl_url_decision_t outcome;

    assert_ok(acl_decide_url(&outcome, evaluator, request, fixture_pool));
    return outcome;
}

/* TEXT is "METHOD URL [BODY]". */
static inline acl_request_t request_of(const char *text)
{
    char *rest = apr_pstrdup(fixture_pool, text);
    acl_request_t request = {.method = strsep(&rest, " ")};
    char *url = strsep(&rest, " ");

    request.path = strsep(&url, "?");
    request.query = url;
    if (rest) {
        request.content_type = ACL_FORM_URLENCODED;
        request.form = acl_form_parse(evaluator->rules, rest, fixture_pool);
    }
    return request;
}

/* "ACTION RESOURCE", with "no " in front if it is denied, or the refusal. */
static inline const char *told(const acl_request_t *request)
{
    acl_url_decision_t outcome = outcome_of(request);

    if (outcome.refusal) {
        assert_false(outcome.allowed);
        return outcome.refusal;
    }
    return apr_pstrcat(fixture_pool, outcome.allowed ? "" : "no ",
                       outcome.action, " ", outcome.resource, NULL);
}

static inline const char *answer(const char *text)
{
    acl_request_t request = request_of(text);

    return told(&request);
}

static inline void assert_refused(const char *text, const char *reason)
{
    acl_request_t request = request_of(text);

    if (!outcome_of(&request).refusal || !strstr(told(&request), reason)) {
        fail_msg("%s: %s", text, told(&request));
    }
}

#define assert_answer(text, wanted) assert_string_equal(answer(text), wanted)

#endif
