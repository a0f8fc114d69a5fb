#include "support/fixture.h"

#include <apr_strings.h>

#include "manage/dav/operation.h"
#include "store/policy/query.h"
#include "util/array.h"

#define ROOT_IS_ADMIN "grant admin / to user:root\n"

#define assert_allows(store, question)                                         \
    assert_true(fixture_allows(store, question))
#define assert_refuses(store, question)                                        \
    assert_false(fixture_allows(store, question))

static acl_error_t *begin(acl_dav_txn_t **txn, acl_store_t *store,
                          const char *user, acl_dav_op_t op)
{
    acl_caller_t *caller = apr_pcalloc(fixture_pool, sizeof(*caller));
    acl_actor_t actor = {.caller = caller, .note = "test"};

    caller->user = user;
    caller->now = acl_time_now();
    return acl_dav_txn_begin(txn, store, &actor,
                             apr_pmemdup(fixture_pool, &op, sizeof(op)),
                             fixture_pool);
}

static acl_dav_op_t moving(const char *from, const char *to)
{
    return (acl_dav_op_t){
        .verb = ACL_TREE_MOVE, .source.path = from, .target.path = to};
}

static acl_error_t *move(acl_store_t *store, const char *from, const char *to)
{
    acl_dav_txn_t *txn;

    ACL_TRY(begin(&txn, store, "root", moving(from, to)));
    return acl_dav_txn_confirm(txn, fixture_pool);
}

/* A store with POLICY in which /a/x has been moved to /b/x. */
static acl_store_t *moved(const char *policy)
{
    acl_store_t *store =
        fixture_store(apr_pstrcat(fixture_pool, ROOT_IS_ADMIN, policy, NULL));

    assert_ok(move(store, "/a/x", "/b/x"));
    return store;
}

static int count_about(acl_store_t *store, const char *path)
{
    acl_query_t query = {.about = path};
    apr_array_header_t *found;
    acl_view_t *view;

    assert_ok(acl_store_view(&view, store, fixture_pool));
    assert_ok(acl_store_find(&found, view, &query, fixture_pool));
    acl_store_release(view);
    return found->nelts;
}

static void a_move_to_a_narrower_folder_just_inherits(void **state)
{
    acl_store_t *store = moved("group all group:few\ngroup few user:ann\n"
                               "grant editor /a to group:all\n"
                               "grant viewer /b to user:ann\n");

    (void)state;
    assert_int_equal(count_about(store, "/b/x"), 0);
}

static void a_public_file_closes_in_a_private_folder(void **state)
{
    acl_store_t *store = moved("grant viewer /a to anyone\n"
                               "grant editor /b to user:ann mfa=yes\n");

    (void)state;
    assert_refuses(store, "view /b/x");
    assert_refuses(store, "view /b/x user=ann");
    assert_allows(store, "view /b/x user=ann mfa=yes");
    assert_refuses(store, "edit /b/x user=ann mfa=yes");
}

static void conditions_and_dates_come_along(void **state)
{
    acl_store_t *store =
        moved("network lab 10.0.0.0/8\n"
              "grant viewer /a to user:ann net=lab until=2090-01-01\n"
              "grant viewer /b to user:ann\n");

    (void)state;
    assert_allows(store, "view /b/x user=ann ip=10.0.0.1");
    assert_refuses(store, "view /b/x user=ann");
    assert_refuses(store, "view /b/x user=ann ip=10.0.0.1 at=2091-01-01");
}

static void a_move_does_not_publish(void **state)
{
    acl_store_t *store = moved("status draft live\n"
                               "allow view status=live if anyone\n"
                               "resource /a status=draft\n"
                               "resource /b status=live\n");

    (void)state;
    assert_allows(store, "view /b/y");
    assert_refuses(store, "view /b/x");
}

static void links_within_the_tree_follow_it(void **state)
{
    acl_store_t *store = moved("resource /a/x/1 inherit=no part-of=/a/x/2\n"
                               "grant viewer /a/x/2 to user:ann\n");

    (void)state;
    assert_allows(store, "view /b/x/1 user=ann");
    assert_refuses(store, "view /a/x/1 user=ann");
}

static void what_cannot_be_kept_is_refused(void **state)
{
    acl_store_t *store = fixture_store(
        ROOT_IS_ADMIN "type table secured=no\nresource /table type=table\n"
                      "status live\nresource /b/live status=live\n"
                      "resource /part part-of=/b/whole\n");

    (void)state;
    assert_fails(move(store, "/table/row", "/b/row"), ACL_ERR_CONFLICT,
                 "secured=no");
    assert_fails(move(store, "/a/x", "/b/live"), ACL_ERR_CONFLICT,
                 "policy file");
    assert_fails(move(store, "/a/x", "/b/whole"), ACL_ERR_CONFLICT,
                 "another resource is part");
    assert_fails(move(store, "/a", "/a/b"), ACL_ERR_FORBIDDEN, "one another");
}

static void a_tree_is_judged_to_its_last_page(void **state)
{
    const char *policy = "grant owner /a to user:ann\n"
                         "resource /a/z inherit=no\n"
                         "resource /a-sibling inherit=no\n";
    acl_dav_op_t op = {.verb = ACL_TREE_DELETE, .source.path = "/a"};
    acl_dav_txn_t *txn;

    (void)state;
    for (int i = 0; i < 1100; i++) {
        policy = apr_psprintf(fixture_pool, "%sresource /a/%d\n", policy, i);
    }
    assert_fails(begin(&txn, fixture_store(policy), "ann", op),
                 ACL_ERR_FORBIDDEN, "/a/z");
}

static void reverting_spares_a_change_made_meanwhile(void **state)
{
    acl_store_t *store =
        fixture_store(ROOT_IS_ADMIN "grant viewer /a to user:ann user:bob\n");
    acl_dav_txn_t *txn;

    (void)state;
    assert_ok(begin(&txn, store, "root", moving("/a", "/b")));
    assert_refuses(store, "view /a user=root");
    assert_refuses(store, "view /b user=root");
    assert_ok(fixture_apply(store, "test.acl",
                            ROOT_IS_ADMIN "grant viewer /a to user:ann\n"));
    assert_ok(acl_dav_txn_revert(txn, fixture_pool));
    assert_allows(store, "view /a user=ann");
    assert_refuses(store, "view /a user=bob");
    assert_int_equal(count_about(store, "/b"), 0);
}

static void a_transaction_ends_once(void **state)
{
    acl_store_t *store = moved("deny view /a/x to user:ann\n");
    acl_dav_txn_t *txn;

    (void)state;
    assert_ok(begin(&txn, store, "root", moving("/b/x", "/b/y")));
    assert_ok(acl_dav_txn_confirm(txn, fixture_pool));
    assert_ok(acl_dav_txn_revert(txn, fixture_pool));
    assert_int_equal(count_about(store, "/b/x"), 0);
    assert_int_equal(count_about(store, "/b/y"), 1);
}

static unsigned random_state;

static int roll(int sides)
{
    random_state = random_state * 1103515245U + 12345U;
    return (int)((random_state >> 16) % (unsigned)sides);
}

#define PICK(words) ((words)[roll(ACL_COUNT(words))])

static const char *random_policy(void)
{
    static const char *const paths[] = {"/",        "/a", "/a/p", "/a/p/x",
                                        "/a/p/x/y", "/b", "/b/q", "/c"};
    static const char *const roles[] = {"viewer", "editor", "here", "under"};
    static const char *const subjects[] = {
        "user:ann", "user:bob",      "group:few", "group:all",
        "net:lab",  "authenticated", "anyone"};
    static const char *const conditions[] = {"", "", "mfa=yes", "net=lab"};
    static const char *const attributes[] = {"inherit=no", "status=live",
                                             "status=draft", "part-of=/c"};
    const char *text = ROOT_IS_ADMIN
        "network lab 10.0.0.0/8\nstatus draft live\n"
        "group few user:ann\ngroup all group:few user:bob\n"
        "role here view edit@self\nrole under view@below edit@below\n"
        "allow view if view\nallow view status=live if authenticated\n"
        "colleague ann editor to user:cat\n";

    for (int i = 0; i < ACL_COUNT(paths); i++) {
        const char *path = paths[i];

        while (roll(2)) {
            const char *role = PICK(roles);
            const char *subject = PICK(subjects);

            role = subject[0] != 'n' && subject[0] != 'a' && !roll(3) ? "owner"
                                                                      : role;
            text = apr_psprintf(fixture_pool, "%sgrant %s %s to %s %s\n", text,
                                role, path, subject, PICK(conditions));
        }
        if (i > 0 && i < ACL_COUNT(paths) - 1 && !roll(3)) {
            text = apr_psprintf(fixture_pool, "%sresource %s %s\n", text, path,
                                PICK(attributes));
        }
        if (!roll(8)) {
            text = apr_psprintf(fixture_pool, "%sdeny view %s to %s\n", text,
                                path, subjects[roll(5)]);
        }
    }
    return text;
}

enum { QUESTIONS = 3 * 3 * 4 * 3 };

static const char *question(int number, const char *top)
{
    static const char *const actions[] = {"view", "edit", "delete"};
    static const char *const below[] = {"", "/y", "/z"};
    static const char *const users[] = {"", " user=ann", " user=bob",
                                        " user=cat"};
    static const char *const ways[] = {"", " mfa=yes", " ip=10.0.0.1"};

    return apr_psprintf(fixture_pool, "%s %s%s%s%s", actions[number % 3], top,
                        below[number / 3 % 3], users[number / 9 % 4],
                        ways[number / 36]);
}

/* Returns how many answers are still allows. */
static int compare_move(const char *target, int is_rename)
{
    const char *policy = random_policy();
    acl_store_t *store = fixture_store(policy);
    int before[QUESTIONS];
    int kept = 0;

    for (int i = 0; i < QUESTIONS; i++) {
        before[i] = fixture_allows(store, question(i, "/a/p/x"));
    }
    assert_ok(move(store, "/a/p/x", target));
    for (int i = 0; i < QUESTIONS; i++) {
        int after = fixture_allows(store, question(i, target));

        if (after > before[i] || (is_rename && after != before[i])) {
            fail_msg("%s has changed under\n%s", question(i, target), policy);
        }
        kept += after;
    }
    return kept;
}

static void nobody_gains_by_a_move_or_loses_by_a_rename(void **state)
{
    apr_pool_t *whole_test = fixture_pool;
    int kept = 0;

    (void)state;
    for (unsigned seed = 1; seed <= 40; seed++) {
        /* Or the stores' connections would add up. */
        apr_pool_create(&fixture_pool, whole_test);
        random_state = seed;
        compare_move("/a/p/renamed", 1);
        kept += compare_move("/b/q/x", 0) + compare_move("/a/x", 0);
        apr_pool_destroy(fixture_pool);
        fixture_pool = whole_test;
    }
    assert_true(kept > 400);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        FIXTURE_TEST(a_move_to_a_narrower_folder_just_inherits),
        FIXTURE_TEST(a_public_file_closes_in_a_private_folder),
        FIXTURE_TEST(conditions_and_dates_come_along),
        FIXTURE_TEST(a_move_does_not_publish),
        FIXTURE_TEST(links_within_the_tree_follow_it),
        FIXTURE_TEST(what_cannot_be_kept_is_refused),
        FIXTURE_TEST(a_tree_is_judged_to_its_last_page),
        FIXTURE_TEST(reverting_spares_a_change_made_meanwhile),
        FIXTURE_TEST(a_transaction_ends_once),
        FIXTURE_TEST(nobody_gains_by_a_move_or_loses_by_a_rename),
    };

    return cmocka_run_group_tests(tests, NULL, NULL);
}
