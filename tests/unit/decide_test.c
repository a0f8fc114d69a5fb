/* What the property tests do not reach: tokens, share links, explanations and
 * shapes that would blow up a careless evaluator. */
#include "support/fixture.h"

#include <apr_cstr.h>
#include <apr_strings.h>

#include "engine/explain.h"
#include "util/limits.h"

static acl_evaluator_t *evaluator_of(acl_store_t *store, acl_caller_t caller)
{
    acl_evaluator_t *evaluator;
    acl_view_t *view;

    caller.now = caller.now ? caller.now : acl_time_now();
    assert_ok(acl_store_view(&view, store, fixture_pool));
    assert_ok(acl_evaluator_make(&evaluator, view, &caller, fixture_pool));
    return evaluator;
}

static int may(acl_evaluator_t *evaluator, const char *action, const char *path)
{
    acl_decision_t decision;

    assert_ok(acl_decide(&decision, evaluator, action, path, fixture_pool));
    return decision.allowed;
}

static const char *why(acl_evaluator_t *evaluator, const char *action,
                       const char *path)
{
    acl_decision_t decision;

    assert_ok(acl_decide(&decision, evaluator, action, path, fixture_pool));
    return apr_array_pstrcat(
        fixture_pool,
        acl_explain(&decision, evaluator, action, path, fixture_pool), '\n');
}

static void a_token_confines_even_an_admin(void **state)
{
    apr_array_header_t *actions = acl_array_make(fixture_pool);
    const acl_scope_t scope = {"/a", actions};
    acl_evaluator_t *evaluator =
        evaluator_of(fixture_store("grant admin / to user:root"),
                     (acl_caller_t){.user = "root", .scope = &scope});

    (void)state;
    acl_array_add(actions, "view");
    assert_true(may(evaluator, "view", "/a/b"));
    assert_false(may(evaluator, "view", "/ab"));
    assert_false(may(evaluator, "edit", "/a"));
    assert_false(may(evaluator, "grant:viewer", "/a"));
    acl_array_add(actions, "share");
    assert_true(may(evaluator, "grant:viewer", "/a"));
}

static void a_share_link_gives_no_more_than_its_maker_may_share(void **state)
{
    acl_store_t *store = fixture_store("grant owner /a to user:al\n"
                                       "resource /a/b/closed inherit=no\n"
                                       "grant viewer /a/b/closed to user:al\n"
                                       "deny view /a/b/not-bo to user:bo");
    acl_caller_t caller = {
        .user = "bo", .link_maker = "al", .link_path = "/a/b"};
    acl_evaluator_t *evaluator = evaluator_of(store, caller);

    (void)state;
    assert_true(may(evaluator, "view", "/a/b/c"));
    assert_false(may(evaluator, "edit", "/a/b/c"));
    assert_false(may(evaluator, "view", "/a"));
    assert_false(may(evaluator, "view", "/a/b/closed"));
    assert_false(may(evaluator, "view", "/a/b/not-bo"));
    assert_ok(fixture_apply(store, "hr", "user al disabled=yes"));
    assert_false(may(evaluator_of(store, caller), "view", "/a/b/c"));
}

static void the_horizon_is_the_next_date_that_matters(void **state)
{
    acl_store_t *store =
        fixture_store("grant viewer /a to user:al until=1970-01-03T00:00Z\n"
                      "grant editor /a to user:al from=1970-01-02\n"
                      "user al until=1970-01-09");
    acl_evaluator_t *evaluator =
        evaluator_of(store, (acl_caller_t){.user = "al", .now = 5});

    (void)state;
    assert_int_equal(evaluator->valid_until, 9 * ACL_SECONDS_PER_DAY);
    assert_true(may(evaluator, "view", "/a"));
    assert_int_equal(evaluator->valid_until, ACL_SECONDS_PER_DAY);
}

static void an_allow_is_explained_with_both_chains(void **state)
{
    acl_store_t *store =
        fixture_store("group interns user:bo\n"
                      "group staff group:interns\n"
                      "grant viewer /genes to group:staff\n"
                      "resource /variants/1 part-of=/genes/x/y");

    (void)state;
    assert_string_equal(
        why(evaluator_of(store, (acl_caller_t){.user = "bo"}), "view",
            "/variants/1/notes/a"),
        "Allowed: bo may view /variants/1/notes/a.\n"
        "The grant of viewer on /genes to group:staff (test.acl:3) gives "
        "view.\n"
        "  user:bo is in group:interns (test.acl:1), which is in group:staff "
        "(test.acl:2).\n"
        "  /variants/1/notes/a lies below /variants/1, which is part of "
        "/genes/x/y (test.acl:4), which lies below /genes.");
}

static void a_refusal_says_what_was_missing(void **state)
{
    acl_store_t *store =
        fixture_store("resource /a inherit=no\n"
                      "grant viewer /a to user:bo until=2020-01-31\n"
                      "grant viewer /a to user:bo mfa=yes\n"
                      "deny edit /a to anyone");
    acl_evaluator_t *evaluator =
        evaluator_of(store, (acl_caller_t){.user = "bo"});
    const char *reasons = why(evaluator, "view", "/a/b");

    (void)state;
    assert_non_null(
        strstr(reasons, "(test.acl:2) expired at 2020-02-01T00:00:00Z."));
    assert_non_null(
        strstr(reasons, "(test.acl:3) needs a login with a second factor."));
    assert_non_null(strstr(reasons, "/a has inherit=no (test.acl:1)"));
    assert_non_null(strstr(why(evaluator, "edit", "/a/b"),
                           "\"deny edit /a to anyone\" (test.acl:4)"));
}

/* LEVELS copies of LINE, in which "<" is the level and ">" the next one. */
static const char *ladder(const char *line, int levels, const char *last)
{
    apr_array_header_t *parts = acl_array_make(fixture_pool);

    for (int level = 0; level < levels; level++) {
        for (const char *at = line; *at; at++) {
            acl_array_add(parts,
                          strchr("<>", *at)
                              ? apr_itoa(fixture_pool, level + (*at == '>'))
                              : apr_pstrmemdup(fixture_pool, at, 1));
        }
    }
    acl_array_add(parts, last);
    return apr_array_pstrcat(fixture_pool, parts, '\0');
}

/* Each has 2^2000 routes to the top, and would not finish if they were walked.
 */
static void diamonds_stay_linear(void **state)
{
    acl_store_t *links =
        fixture_store(ladder("resource /l< part-of=/l> part-of=/r>\nresource "
                             "/r< part-of=/l> part-of=/r>\n",
                             2000, "grant viewer /r2000 to user:al"));
    acl_store_t *groups = fixture_store(
        ladder("group l> group:l< group:r<\ngroup r> group:l< group:r<\n", 2000,
               "group l0 user:al\ngroup r0\ngrant viewer / to group:r2000"));

    (void)state;
    assert_true(fixture_allows(links, "view /l0 user=al"));
    assert_false(fixture_allows(links, "view /l0 user=bo"));
    assert_true(fixture_allows(groups, "view /x user=al"));
    assert_false(fixture_allows(groups, "view /x user=bo"));
}

static void rules_that_ask_children_of_each_other_stay_linear(void **state)
{
    acl_store_t *store = fixture_store(apr_pstrcat(
        fixture_pool,
        "allow a,b if child(a)\nallow a,b if child(b)\nallow a if view\n"
        "grant viewer ",
        ladder("/d<", ACL_MAX_DEPTH, " to user:al"), NULL));

    (void)state;
    assert_true(fixture_allows(store, "b / user=al"));
    assert_false(fixture_allows(store, "b / user=bo"));
}

static void past_a_limit_there_is_an_error_and_no_allow(void **state)
{
    acl_store_t *store = fixture_store(
        ladder("group g> group:g<\n", ACL_MAX_GROUPS + 1, "group g0"));
    /* Only another module can put a user in too many groups. */
    const acl_caller_t caller = {.user = "al",
                                 .groups =
                                     apr_cstr_split("g0", " ", 0, fixture_pool),
                                 .now = 1};
    acl_evaluator_t *evaluator;
    acl_view_t *view;

    (void)state;
    assert_ok(acl_store_view(&view, store, fixture_pool));
    assert_fails(acl_evaluator_make(&evaluator, view, &caller, fixture_pool),
                 ACL_ERR_LIMIT, "groups");
    assert_fails(fixture_apply(store, "links",
                               ladder("resource /a part-of=/t<\n",
                                      ACL_MAX_LINKS + 1, "")),
                 ACL_ERR_LIMIT, "links");
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        FIXTURE_TEST(a_token_confines_even_an_admin),
        FIXTURE_TEST(a_share_link_gives_no_more_than_its_maker_may_share),
        FIXTURE_TEST(the_horizon_is_the_next_date_that_matters),
        FIXTURE_TEST(an_allow_is_explained_with_both_chains),
        FIXTURE_TEST(a_refusal_says_what_was_missing),
        FIXTURE_TEST(diamonds_stay_linear),
        FIXTURE_TEST(rules_that_ask_children_of_each_other_stay_linear),
        FIXTURE_TEST(past_a_limit_there_is_an_error_and_no_allow),
    };

    return cmocka_run_group_tests(tests, NULL, NULL);
}
