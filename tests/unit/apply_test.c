/* Sources living together, and what no change may break. */
#include "support/fixture.h"

#include "change/change.h"
#include "store/policy/audit.h"
#include "store/policy/query.h"

#define HASH_1 "{SHA}W6ph5Mm5Pz8GgiULbPgzG37mj9g="
#define HASH_2 "{SHA}5en6G6MezRroT3XKqkdPOmY/BfQ="

static acl_view_t *view_of(acl_store_t *store)
{
    acl_view_t *view;

    assert_ok(acl_store_view(&view, store, fixture_pool));
    return view;
}

static apr_array_header_t *all_of(acl_store_t *store, acl_kind_t kind)
{
    apr_array_header_t *found;

    assert_ok(acl_store_find(&found, view_of(store),
                             &(acl_query_t){.kind = kind}, fixture_pool));
    return found;
}

static acl_statement_t *only(acl_store_t *store, acl_kind_t kind)
{
    apr_array_header_t *found = all_of(store, kind);

    assert_int_equal(found->nelts, 1);
    return acl_array_at(found, 0);
}

static void replace_by_hand(acl_store_t *store, acl_statement_t *after)
{
    const acl_statement_t *before = only(store, after->kind);
    acl_change_t *change;

    assert_ok(acl_change_begin(&change, store, &(acl_actor_t){.name = "al"},
                               fixture_pool));
    assert_ok(acl_change_put(change, before, after, fixture_pool));
    assert_ok(acl_change_commit(change, fixture_pool));
}

static apr_array_header_t *history(acl_store_t *store)
{
    acl_view_t *view = view_of(store);
    apr_array_header_t *entries;

    assert_ok(
        acl_store_audit(&entries, view, &(acl_audit_query_t){0}, fixture_pool));
    acl_store_release(view);
    return entries;
}

static void applying_again_changes_nothing(void **state)
{
    static const char policy[] =
        "role r view\nuser al password=" HASH_1 "\ngroup g user:al user:al\n"
        "grant r /a to group:g\ngrant r /a to group:g";
    acl_store_t *store = fixture_store(policy);
    int entries = history(store)->nelts;

    (void)state;
    assert_int_equal(entries, 6);
    assert_ok(fixture_apply(store, "test.acl", policy));
    assert_int_equal(history(store)->nelts, entries);
}

static void a_withdrawn_grant_is_closed_and_other_sources_stay(void **state)
{
    acl_store_t *store =
        fixture_store("role r view\ngrant r /a to user:al\ngrant r /a to "
                      "user:cy from=2999-01-01");

    (void)state;
    assert_ok(fixture_apply(store, "feed", "grant viewer /b to user:al"));
    assert_ok(fixture_apply(store, "test.acl", "role r view"));
    assert_false(fixture_allows(store, "view /a user=al"));
    assert_true(fixture_allows(store, "view /a user=al at=2020-01-01"));
    assert_true(fixture_allows(store, "view /b user=al"));
    assert_int_equal(all_of(store, ACL_KIND_GRANT)->nelts, 2);

    /* What is on record does not hold its role in place. */
    assert_ok(fixture_apply(store, "test.acl", "grant viewer /a to user:al"));
    assert_true(fixture_allows(store, "view /a user=al"));
    assert_int_equal(all_of(store, ACL_KIND_GRANT)->nelts, 3);
}

static void a_correction_survives_the_feed(void **state)
{
    acl_store_t *store =
        fixture_store("grant viewer /a to user:al until=2990-01-01");
    acl_statement_t *grant = only(store, ACL_KIND_GRANT);

    (void)state;
    grant->corrected = ACL_YES;
    grant->manual_from = 1;
    grant->manual_until = acl_time_now();
    replace_by_hand(store, grant);
    assert_ok(
        fixture_apply(store, "test.acl",
                      "\ngrant viewer /a to user:al until=2995-01-01 mfa=yes"));
    assert_false(fixture_allows(store, "view /a user=al mfa=yes"));
    assert_true(only(store, ACL_KIND_GRANT)->until > grant->until);
    assert_int_equal(only(store, ACL_KIND_GRANT)->line, 2);
}

static void
a_changed_password_survives_until_the_file_has_a_new_one(void **state)
{
    acl_store_t *store = fixture_store("user al password=" HASH_1);
    acl_statement_t *password = only(store, ACL_KIND_PASSWORD);

    (void)state;
    assert_string_equal(password->secret, HASH_1);
    password->secret = password->stamp = "changed";
    replace_by_hand(store, password);
    assert_ok(
        fixture_apply(store, "test.acl", "user al name=Al password=" HASH_1));
    assert_string_equal(only(store, ACL_KIND_PASSWORD)->secret, "changed");
    assert_ok(fixture_apply(store, "test.acl", "user al password=" HASH_2));
    assert_string_equal(only(store, ACL_KIND_PASSWORD)->secret, HASH_2);
    assert_fails(fixture_apply(store, "other", "user al password=" HASH_1),
                 ACL_ERR_CONFLICT, "other:1: password=");
    assert_ok(fixture_apply(store, "test.acl", "user al"));
    assert_int_equal(all_of(store, ACL_KIND_PASSWORD)->nelts, 0);
    assert_string_equal(
        ((const acl_audit_entry_t *)acl_array_at(history(store), 1))
            ->before->secret,
        ACL_AUDIT_HIDDEN);
}

static void faults_name_their_line_and_change_nothing(void **state)
{
    static const struct {
        const char *policy;
        acl_code_t code;
        const char *message;
    } cases[] = {
        {"\ngrant veiwer /x to anyone\ngrant nope /y to anyone",
         ACL_ERR_INVALID,
         "new:2: unknown role \"veiwer\" (did you mean \"viewer\"?)"},
        {"deny * /x to group:staf", ACL_ERR_INVALID, "did you mean \"staff\""},
        {"user al net=home", ACL_ERR_INVALID, "new:1: unknown network"},
        {"resource /x status=opn", ACL_ERR_INVALID, "did you mean \"open\""},
        {"allow view if group:x", ACL_ERR_INVALID, "new:1: unknown group"},
        {"type t default=owner:anyone", ACL_ERR_INVALID, "named person"},
        {"grant owner /x to authenticated", ACL_ERR_INVALID, "named person"},
        {"grant admin /x to user:al", ACL_ERR_INVALID, "only on /"},
        {"role viewer view share", ACL_ERR_CONFLICT, "named person"},
        {"manages view edit", ACL_ERR_CONFLICT, "named person"},
        {"role r edit", ACL_ERR_CONFLICT, "stated differently"},
        {"resource /a type=u", ACL_ERR_CONFLICT,
         "new:1: type= of /a is stated differently at test.acl:4"},
        {"resource /x type=t\nresource /x type=u", ACL_ERR_CONFLICT,
         "new:2: type="},
        {"group staff group:x\ngroup x group:staff", ACL_ERR_CONFLICT,
         "cycle of groups"},
        {"resource /a part-of=/a/b", ACL_ERR_CONFLICT,
         "new:1: a cycle of resources"},
        {"role-check view needs edit strict=yes", ACL_ERR_INVALID,
         "needs edit"},
    };
    acl_store_t *store =
        fixture_store("status open\ngroup staff\nrole r view\nresource /a "
                      "type=t\ngrant viewer /a to anyone");
    int entries = history(store)->nelts;

    (void)state;
    for (int i = 0; i < ACL_COUNT(cases); i++) {
        assert_fails(fixture_apply(store, "new", cases[i].policy),
                     cases[i].code, cases[i].message);
        assert_int_equal(history(store)->nelts, entries);
    }
}

static void a_source_cannot_take_away_what_another_needs(void **state)
{
    acl_store_t *store = fixture_store("group g\nnetwork n 10.*");

    (void)state;
    assert_ok(fixture_apply(store, "feed", "deny * /a to group:g net:n"));
    assert_fails(fixture_apply(store, "test.acl", "group g"), ACL_ERR_CONFLICT,
                 "unknown network");
    assert_fails(fixture_apply(store, "test.acl", "network n 10.*"),
                 ACL_ERR_CONFLICT, "unknown group");
}

static void a_switch_cannot_close_a_cycle(void **state)
{
    static const char *const breakers[] = {
        "resource /a/b inherit=no", "resource /a type=t\ntype t part-of=no"};

    (void)state;
    for (int i = 0; i < ACL_COUNT(breakers); i++) {
        acl_store_t *store = fixture_store(breakers[i]);

        assert_ok(fixture_apply(store, "links", "resource /a part-of=/a/b"));
        assert_fails(fixture_apply(store, "test.acl", "resource /a type=t"),
                     ACL_ERR_CONFLICT, "cycle");
        assert_fails(fixture_apply(store, "test.acl", "type t part-of=no"),
                     ACL_ERR_CONFLICT, "cycle");
    }
}

static void paths_are_registered_while_something_names_them(void **state)
{
    acl_store_t *store =
        fixture_store("resource /a/b/c part-of=/t/u\nresource /a-b");
    apr_array_header_t *paths;

    (void)state;
    assert_ok(acl_store_paths(&paths, view_of(store), "/", NULL, NULL, 0,
                              fixture_pool));
    assert_int_equal(paths->nelts, 7);
    assert_ok(fixture_apply(store, "test.acl", "resource /a"));
    assert_ok(acl_store_paths(&paths, view_of(store), "/", NULL, NULL, 0,
                              fixture_pool));
    assert_int_equal(paths->nelts, 2);
    assert_string_equal(acl_array_at(paths, 1), "/a");
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        FIXTURE_TEST(applying_again_changes_nothing),
        FIXTURE_TEST(a_withdrawn_grant_is_closed_and_other_sources_stay),
        FIXTURE_TEST(a_correction_survives_the_feed),
        FIXTURE_TEST(a_changed_password_survives_until_the_file_has_a_new_one),
        FIXTURE_TEST(faults_name_their_line_and_change_nothing),
        FIXTURE_TEST(a_source_cannot_take_away_what_another_needs),
        FIXTURE_TEST(a_switch_cannot_close_a_cycle),
        FIXTURE_TEST(paths_are_registered_while_something_names_them),
    };

    return cmocka_run_group_tests(tests, NULL, NULL);
}
