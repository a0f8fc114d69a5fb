/* Answering the questions of policy/expect.h. */
#include "policy/expect.h"

#include <apr_cstr.h>
#include <apr_strings.h>

#include "engine/reading.h"
#include "engine/explain.h"
#include "policy/print.h"
#include "policy/text.h"
#include "util/path.h"
#include "engine/host.h"

/* The PATH that httpd makes of a URL's before any module sees it: with "." and
 * ".." resolved, and decoded. By default it refuses an encoded slash. */
static acl_error_t *path_of_url(const char **path, const char *url,
                                apr_pool_t *pool)
{
    const apr_array_header_t *segments = apr_cstr_split(url, "/", 0, pool);
    apr_array_header_t *kept = acl_array_make(pool);

    if (strcasestr(url, "%2f")) {
        return acl_error(pool, ACL_ERR_INVALID,
                         "the path holds an encoded slash");
    }
    for (int i = 0; i < segments->nelts; i++) {
        const char *segment = acl_array_at(segments, i);
        const char *at = segment;
        int dots = 0;

        for (; *at == '.' || !apr_cstr_casecmpn(at, "%2e", 3); dots++) {
            at += *at == '.' ? 1 : 3;
        }
        if (*at || dots > 2) {
            acl_array_add(kept, segment);
        }
        else if (dots == 2 && !apr_array_pop(kept)) {
            return acl_error(pool, ACL_ERR_INVALID,
                             "the path leads above the root");
        }
    }
    return acl_path_parse(
        path, apr_pstrcat(pool, "/", apr_array_pstrcat(pool, kept, '/'), NULL),
        pool);
}

static acl_error_t *decide_request(acl_url_decision_t *outcome,
                                   acl_evaluator_t *evaluator,
                                   const acl_check_t *question,
                                   apr_pool_t *pool)
{
    /* A browser does not send the fragment. */
    char *rest =
        apr_pstrmemdup(pool, question->path, strcspn(question->path, "#"));
    const char *url = strsep(&rest, "?");
    acl_request_t request = {.method = question->action, .query = rest};
    const acl_error_t *fault = path_of_url(&request.path, url, pool);

    if (fault) {
        *outcome = (acl_url_decision_t){.refusal = fault->message};
        return NULL;
    }
    if (question->body) {
        request.content_type = ACL_FORM_URLENCODED;
        request.form = acl_form_parse(evaluator->rules, question->body, pool);
    }
    return acl_decide_request(outcome, evaluator, &request, pool);
}

static void tell_host(apr_array_header_t *reasons,
                      const acl_evaluator_t *evaluator)
{
    const char *name = evaluator->caller.host;
    const acl_host_t *host = acl_host_find(evaluator->rules, name);
    apr_pool_t *pool = reasons->pool;

    if (host) {
        acl_array_add(reasons,
                      apr_psprintf(pool, "The host %s is at %s (%s).", name,
                                   acl_path_word(host->root, pool),
                                   acl_statement_where(host->statement, pool)));
    }
    else if (name) {
        acl_array_add(
            reasons,
            apr_psprintf(pool, "No host line names %s, so it is at /.", name));
    }
}

static apr_array_header_t *reasons_for(const acl_url_decision_t *outcome,
                                       const acl_evaluator_t *evaluator,
                                       apr_pool_t *pool)
{
    apr_array_header_t *reasons = acl_array_make(pool);

    if (outcome->refusal) {
        acl_array_add(reasons, apr_psprintf(pool, "Refused, whoever asks: %s.",
                                            outcome->refusal));
    }
    else {
        reasons = acl_explain(&outcome->decision, evaluator, outcome->action,
                              outcome->resource, pool);
    }
    tell_host(reasons, evaluator);
    if (outcome->route) {
        const acl_statement_t *route = outcome->route->statement;

        acl_array_add(reasons, apr_psprintf(pool, "The URL goes by %s (%s).",
                                            acl_statement_print(route, pool),
                                            acl_statement_where(route, pool)));
    }
    return reasons;
}

acl_error_t *acl_check_run(acl_check_result_t *answer, acl_view_t *view,
                           const acl_check_t *question, int explain,
                           apr_pool_t *pool)
{
    acl_url_decision_t outcome = {.action = question->action,
                                  .resource = question->path};
    acl_evaluator_t *evaluator;

    ACL_TRY(acl_evaluator_make(&evaluator, view, &question->caller, pool));
    if (question->is_request) {
        ACL_TRY(decide_request(&outcome, evaluator, question, pool));
    }
    else {
        ACL_TRY(acl_decide(&outcome.decision, evaluator, question->action,
                           question->path, pool));
        outcome.allowed = outcome.decision.allowed;
    }
    *answer = (acl_check_result_t){
        outcome.allowed, outcome.action,
        outcome.refusal ? NULL : outcome.resource,
        explain ? reasons_for(&outcome, evaluator, pool) : NULL};
    return NULL;
}

static acl_error_t *run(apr_array_header_t *failures, acl_view_t *view,
                        const acl_expect_t *expect, apr_pool_t *scratch)
{
    acl_failure_t *failure;
    acl_check_result_t answer;

    ACL_TRY(acl_check_run(&answer, view, &expect->question, 0, scratch));
    if (!answer.allowed == !expect->allowed) {
        return NULL;
    }
    ACL_TRY(acl_check_run(&answer, view, &expect->question, 1, scratch));
    failure = apr_palloc(failures->pool, sizeof(*failure));
    *failure = (acl_failure_t){expect, acl_array_make(failures->pool)};
    for (int i = 0; i < answer.reasons->nelts; i++) {
        acl_array_add(
            failure->reasons,
            apr_pstrdup(failures->pool, acl_array_at(answer.reasons, i)));
    }
    acl_array_add(failures, failure);
    return NULL;
}

acl_error_t *acl_expects_run(apr_array_header_t **failures, acl_view_t *view,
                             const apr_array_header_t *expects,
                             const char *file, apr_pool_t *pool)
{
    apr_pool_t *scratch;

    *failures = acl_array_make(pool);
    apr_pool_create(&scratch, pool);
    for (int i = 0; i < expects->nelts; i++) {
        const acl_expect_t *expect = acl_array_at(expects, i);

        apr_pool_clear(scratch);
        ACL_TRY(acl_text_error(pool, run(*failures, view, expect, scratch),
                               file, expect->line));
    }
    apr_pool_destroy(scratch);
    return NULL;
}
