/* Plays random scenarios, and checks the invariants of delegation after each
 * step. A failure is shrunk to a short script. ACL_TEST_SEEDS=N plays N
 * scenarios, and ACL_TEST_FIRST_SEED=N says where they start. */
#include "support/scenario.h"

#include <stdlib.h>

#include <apr_strings.h>

#include "engine/decide.h"
#include "support/fixture.h"
#include "util/set.h"
#include "web/api/dispatch.h"
#include "web/api/spec.h"

enum { QUICK_SEEDS = 30 };

static struct {
    int steps, changes, refusals;
} counts;

/* Each must succeed, whatever the random steps have done elsewhere. */
static const char *do_ordinary_work(site_t *site)
{
    static const char *const work[][2] = {
        {"walt", "POST /users {'user':'worker'}"},
        {"wanda", "POST /grants {'resource':'/work','subject':'user:worker',"
                  "'role':'editor'}"},
        {"walt", "POST /user/invitation?user=worker"},
        {"wanda", "POST /grants {'resource':'/work/a','subject':'anyone',"
                  "'role':'viewer'}"},
        {"wanda", "POST /links {'resource':'/work'}"},
        {"wanda", "PUT /colleague?subject=user:worker {'role':'viewer'}"},
        {"wanda", "PATCH /resource?path=/work/a {'status':'public'}"},
        {"wanda", "DELETE /resource?path=/work/a"}};

    for (int i = 0; i < ACL_COUNT(work); i++) {
        const char *url = strchr(work[i][1], ' ') + 1;
        const char *body;

        if (site_call(&body, site, &(step_t){.user = work[i][0]},
                      apr_psprintf(site->pool, "%.*s" ACL_API_ROOT "%s",
                                   (int)(url - work[i][1]), work[i][1], url))
            >= 300) {
            return apr_psprintf(site->pool, "work refused: %s: %s", work[i][1],
                                body);
        }
    }
    return NULL;
}

/* The invariants would mean nothing if the oracle decided otherwise. */
static const char *check_oracle(site_t *site, const oracle_t *oracle)
{
    const person_t person = site_person("olga", 1, 0);
    acl_caller_t caller = {.user = "olga", .now = person.now};
    answers_t answers = oracle_ask(oracle, &person);
    const char *broken = NULL;
    acl_evaluator_t *evaluator;
    acl_view_t *view;

    assert_ok(acl_address_parse(&caller.address, "10.0.0.1", site->pool));
    assert_ok(acl_store_view(&view, site->store, site->pool));
    assert_ok(acl_evaluator_make(&evaluator, view, &caller, site->pool));
    for (int i = 0; !broken && i < ALL_PATHS * 3; i++) {
        const char *action = (const char *[]){"view", "edit", "stamp"}[i % 3];
        acl_decision_t decision;

        assert_ok(acl_decide(&decision, evaluator, action, oracle_path(i / 3),
                             site->pool));
        if (!decision.allowed
            != !(answers.allowed[i / 3] & oracle_actions(action))) {
            broken = apr_psprintf(site->pool, "the oracle differs: %s on %s",
                                  action, oracle_path(i / 3));
        }
    }
    acl_store_release(view);
    return broken;
}

static const char *play_on(site_t *site, const scenario_t *scenario, int prints)
{
    const oracle_t *oracle = oracle_read(site->store, site->pool);
    const char *broken = NULL;

    for (int i = 0; !broken && i < scenario->steps->nelts; i++) {
        outcome_t outcome =
            site_play(site, acl_array_at(scenario->steps, i), oracle);

        if (prints) {
            print_error("    %s%s%s%s: %s -> %d\n", outcome.step->user,
                        outcome.step->in_office ? " in the office" : "",
                        outcome.person.mfa ? " with mfa" : "",
                        outcome.step->by_token ? " by token" : "",
                        outcome.request, outcome.status);
        }
        counts.steps++;
        counts.changes += outcome.after != oracle;
        counts.refusals += strstr(outcome.body, "raise their own")
                           || strstr(outcome.body, "a deny binds");
        broken = invariants_check(site, &outcome);
        oracle = outcome.after;
    }
    broken = broken ? broken : check_oracle(site, oracle);
    return broken ? broken : do_ordinary_work(site);
}

/* What SCENARIO breaks, or NULL. */
static const char *play(const scenario_t *scenario, int prints)
{
    apr_pool_t *outer = fixture_pool;
    const char *broken;
    site_t *site;

    apr_pool_create(&fixture_pool, outer);
    site = site_make(scenario->policy, fixture_pool);
    broken = site ? play_on(site, scenario, prints) : "invalid policy:";
    broken = apr_pstrdup(outer, broken);
    apr_pool_destroy(fixture_pool);
    fixture_pool = outer;
    return broken;
}

/* Leaves out runs of the items in *LIST, which belongs to SCENARIO, for as long
 * as the failure keeps its NAME. Returns whether it left any out. */
static int shrink_list(apr_array_header_t **list, const scenario_t *scenario,
                       const char *name)
{
    int before = (*list)->nelts;

    for (int run = (before + 1) / 2; run > 0; run /= 2) {
        for (int start = (*list)->nelts - run; start >= 0; start -= run) {
            apr_array_header_t *whole = *list;
            const char *broken;

            *list = acl_array_make(fixture_pool);
            for (int i = 0; i < whole->nelts; i++) {
                if (i < start || i >= start + run) {
                    acl_array_add(*list, acl_array_at(whole, i));
                }
            }
            broken = play(scenario, 0);
            if (!broken || strncmp(broken, name, strlen(name)) != 0) {
                *list = whole;
            }
        }
    }
    return (*list)->nelts < before;
}

static void report(scenario_t scenario, int seed, const char *name)
{
    do {
        shrink_list(&scenario.steps, &scenario, name);
    } while (shrink_list(&scenario.policy, &scenario, name));
    print_error("seed %d:\n    %s\n", seed,
                apr_array_pstrcat(fixture_pool, scenario.policy, ';'));
    print_error("  %s\n", play(&scenario, 1));
}

static int setting(const char *name, int otherwise)
{
    return getenv(name) ? (int)apr_atoi64(getenv(name)) : otherwise;
}

static void no_scenario_breaks_an_invariant(void **state)
{
    apr_hash_t *reported = apr_hash_make(fixture_pool);
    int first = setting("ACL_TEST_FIRST_SEED", 1);
    int seeds = setting("ACL_TEST_SEEDS", QUICK_SEEDS);
    int failures = 0;

    (void)state;
    for (int seed = first; seed < first + seeds; seed++) {
        scenario_t scenario = scenario_generate((unsigned)seed, fixture_pool);
        const char *broken = play(&scenario, 0);
        const char *name = broken ? apr_pstrndup(fixture_pool, broken,
                                                 strcspn(broken, ":") + 1)
                                  : NULL;

        failures += broken != NULL;
        if (name && acl_set_add(reported, name)) {
            report(scenario, seed, name);
        }
    }
    print_message("%d scenarios, %d steps, %d changes, %d refused as gains\n",
                  seeds, counts.steps, counts.changes, counts.refusals);
    assert_int_equal(failures, 0);
    assert_true(counts.changes > counts.steps / 10);
    assert_true(counts.refusals > 0);
}

static void every_operation_of_the_api_is_played(void **state)
{
    const char *url, *method;
    json_t *methods, *described;
    int missing = 0;

    (void)state;
    json_object_foreach(acl_api_spec_paths(), url, methods)
    {
        json_object_foreach(methods, method, described)
        {
            const char *start =
                apr_pstrcat(fixture_pool, method, " ", url, NULL);
            /* These are about logging in, or are the description itself. */
            int played = strstr(url, "/account") || strstr(url, "openapi")
                         || strstr(url, "request") || strstr(url, "passkey");

            for (const char *const *at = scenario_operations; *at; at++) {
                played |= strncasecmp(*at, start, strlen(start)) == 0
                          && strchr(" ?", (*at)[strlen(start)]);
            }
            if (!played) {
                print_error("no scenario plays %s\n", start);
                missing++;
            }
        }
    }
    assert_int_equal(missing, 0);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        FIXTURE_TEST(every_operation_of_the_api_is_played),
        FIXTURE_TEST(no_scenario_breaks_an_invariant)};

    return cmocka_run_group_tests(tests, NULL, NULL);
}
