/* The shortcuts that a large file takes must not change what applying means. */
#include "support/fixture.h"

#include <apr_strings.h>

#include "change/apply.h"
#include "policy/parse.h"
#include "store/policy/query.h"

enum { FILLER_LINES = 2500 };

/* HEAD, and then enough statements to be worth a plan. */
static const char *large(const char *head)
{
    apr_array_header_t *lines = acl_array_make(fixture_pool);

    acl_array_add(lines, head);
    for (int i = 0; i < FILLER_LINES; i++) {
        acl_array_add(lines,
                      apr_psprintf(fixture_pool, "resource /m/%04d type=t", i));
    }
    return apr_array_pstrcat(fixture_pool, lines, '\n');
}

static acl_store_t *store_with(const char *text)
{
    acl_store_t *store;

    assert_ok(
        acl_store_open(&store, fixture_shared_store(), NULL, fixture_pool));
    assert_ok(fixture_apply(store, "test.acl", text));
    return store;
}

static acl_apply_t prepare(acl_store_t *store, const char *text)
{
    acl_apply_t apply = {.source = "test.acl", .file = "test.acl"};
    acl_policy_t *policy;

    assert_ok(acl_policy_parse(&policy, text, apply.file, fixture_pool));
    apply.statements = policy->statements;
    assert_ok(acl_apply_prepare(&apply, store, fixture_pool));
    assert_non_null(apply.plan);
    return apply;
}

static const acl_change_t *commit(acl_store_t *store, const acl_apply_t *apply)
{
    acl_change_t *change;

    assert_ok(
        acl_change_begin(&change, store, &(acl_actor_t){0}, fixture_pool));
    assert_ok(acl_apply(change, apply, fixture_pool));
    assert_ok(acl_change_commit(change, fixture_pool));
    return change;
}

static int line_of(acl_store_t *store, const char *about)
{
    apr_array_header_t *found;
    acl_view_t *view;

    assert_ok(acl_store_view(&view, store, fixture_pool));
    assert_ok(acl_store_find(&found, view, &(acl_query_t){.about = about},
                             fixture_pool));
    acl_store_release(view);
    assert_int_equal(found->nelts, 1);
    return ((const acl_statement_t *)acl_array_at(found, 0))->line;
}

static void lines_follow_after_the_change_but_a_rules_within_it(void **state)
{
    acl_store_t *store = store_with(large("status open\ndeny * /a to anyone"));
    acl_apply_t apply =
        prepare(store, large("\n\nstatus open\ngrant viewer /a to anyone"));
    const acl_change_t *change = commit(store, &apply);

    (void)state;
    assert_int_equal(change->added, 1);
    assert_int_equal(change->removed, 1);
    assert_true(fixture_allows(store, "view /a"));
    assert_int_equal(line_of(store, ACL_RULES), 3);
    assert_int_equal(line_of(store, "/m/0000"), 3);
    assert_ok(acl_apply_renumber(&apply, store, fixture_pool));
    assert_int_equal(line_of(store, "/m/0000"), 5);
}

static void a_change_since_the_comparison_is_overwritten_too(void **state)
{
    const char *text = large("grant viewer / to anyone\ndeny * /a to anyone");
    acl_store_t *store = store_with(text);
    acl_apply_t apply = prepare(store, text);

    (void)state;
    assert_ok(
        fixture_apply(store, "test.acl",
                      large("grant viewer / to anyone\ndeny * /b to anyone")));
    commit(store, &apply);
    assert_false(fixture_allows(store, "view /a"));
    assert_true(fixture_allows(store, "view /b"));
}

/* The other source's statement ends a gap, or lies at the start of one. */
static void a_disagreement_amid_new_statements_is_found(void **state)
{
    static const char *const others[] = {"resource /m/0007 type=other",
                                         "resource /m/0008 type=other",
                                         "resource /m/1234 type=other"};

    (void)state;
    for (int i = 0; i < ACL_COUNT(others); i++) {
        assert_fails(
            fixture_apply(store_with(others[i]), "large.acl", large("")),
            ACL_ERR_CONFLICT, "stated differently");
    }
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        FIXTURE_TEST(lines_follow_after_the_change_but_a_rules_within_it),
        FIXTURE_TEST(a_change_since_the_comparison_is_overwritten_too),
        FIXTURE_TEST(a_disagreement_amid_new_statements_is_found),
    };

    return cmocka_run_group_tests(tests, NULL, NULL);
}
