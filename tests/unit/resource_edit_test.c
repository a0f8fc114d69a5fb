/* Who may create, register, move and remove which resource. */
#include "support/acting.h"

#include "manage/edit/resource.h"

#define SITE                                                                   \
    "status draft public\n"                                                    \
    "role curator view create curate\n"                                        \
    "role sharer view create share\n"                                          \
    "role publisher view publish\n"                                            \
    "group lab user:lee\n"                                                     \
    "type row creator=owner default=viewer:group:lab\n"                        \
    "allow view status=public if anyone\n"                                     \
    "resource /rows type=row status=draft\n"                                   \
    "grant admin / to user:root\n"                                             \
    "grant editor /rows to user:ed\n"                                          \
    "grant owner /p to user:olga\n"                                            \
    "grant sharer /p to user:shay\n"                                           \
    "grant publisher /p to user:pub\n"

static void creating_gives_the_types_grants(void **state)
{
    (void)state;
    acting_start(SITE);
    assert_forbidden(acting_create("olga", "/rows/1", "", NULL), "create");
    assert_forbidden(acting_create("", "/rows/1", "", NULL), "create");
    assert_ok(acting_create("ed", "/rows/1", "", NULL));
    assert_allows("share /rows/1 user=ed");
    assert_allows("view /rows/1 user=lee");
    assert_refuses("view /rows/2 user=lee");
    assert_ok(acting_create("ed", "/rows/2", "", "user:given"));
    assert_allows("share /rows/2 user=given");
    assert_refuses("share /rows/2 user=ed");
}

static void creating_claims_nothing_that_exists(void **state)
{
    (void)state;
    acting_start(SITE "grant viewer /rows/granted to user:x\n"
                      "resource /rows/parent/child\n"
                      "resource /elsewhere part-of=/rows/target\n"
                      "grant owner /rows/gone to user:x until=2001-01-01\n"
                      "grant editor /plain to user:ed\n");
    assert_conflict(acting_create("ed", "/rows", "", NULL), "already");
    assert_conflict(acting_create("ed", "/rows/granted", "", NULL), "already");
    assert_conflict(acting_create("ed", "/rows/parent", "", NULL), "already");
    assert_conflict(acting_create("ed", "/rows/target", "", NULL), "already");
    assert_forbidden(acting_create("olga", "/rows/granted", "", NULL),
                     "create");
    assert_forbidden(acting_create("ed", "/plain/1", "", "user:ed"),
                     "may not grant");
    assert_ok(acting_create("ed", "/rows/gone", "", NULL));
}

static void creating_is_judged_as_it_would_be(void **state)
{
    (void)state;
    acting_start(SITE "grant editor /study to user:sue\n");
    assert_forbidden(acting_create("ed", "/rows/1", "status=public", NULL),
                     "publish");
    assert_forbidden(acting_create("ed", "/rows/1", "inherit=no", NULL),
                     "create");
    assert_ok(acting_create("ed", "/rows/1", "status=draft", NULL));
    assert_forbidden(acting_create("sue", "/rows/2", "", NULL), "create");
    assert_ok(acting_create("sue", "/rows/2", "part-of=/study", NULL));
    assert_allows("share /rows/2 user=sue");
    assert_ok(acting_create("root", "/rows/3", "status=public", NULL));
    assert_allows("view /rows/3");
}

static void content_that_was_made_gets_grants_once(void **state)
{
    (void)state;
    acting_start(SITE "set grant-days 10\n");
    assert_ok(AS("ed", acl_resource_add_default_grants, "/rows/file"));
    assert_int_equal(acting_change->added, 2);
    assert_allows("share /rows/file user=ed");
    assert_allows("share /rows/file user=ed at=2900-01-01");
    assert_refuses("view /rows/file user=lee at=2900-01-01");
    assert_ok(AS("", acl_resource_add_default_grants, "/rows/anonymous"));
    assert_int_equal(acting_change->added, 1);
    assert_ok(AS("olga", acl_resource_add_default_grants, "/p/untyped"));
    assert_int_equal(acting_change->added, 0);
    assert_ok(AS(OPERATOR, acl_resource_add_default_grants, "/rows/twice"));
    assert_ok(AS(OPERATOR, acl_resource_add_default_grants, "/rows/twice"));
    assert_int_equal(acting_change->added, 0);
}

static void registering_by_hand_takes_share(void **state)
{
    (void)state;
    acting_start(SITE);
    assert_forbidden(acting_resource("ed", "/rows/1", ""), "share");
    assert_hidden(acting_resource("olga", "/rows/1", ""));
    assert_forbidden(acting_resource("pub", "/p/new", "status=public"),
                     "share");
    assert_ok(acting_resource("shay", "/p/new", ""));
    assert_refuses("edit /p/new user=shay");
}

static void a_status_takes_publish(void **state)
{
    (void)state;
    acting_start(SITE);
    assert_forbidden(acting_resource("shay", "/p", "status=public"), "publish");
    assert_refuses("view /p/x");
    assert_ok(acting_resource("pub", "/p", "status=public"));
    assert_ok(acting_resource("pub", "/p", "status=public"));
    assert_allows("view /p/x");
    assert_forbidden(acting_resource("shay", "/p", "status="), "publish");
    assert_forbidden(acting_resource("pub", "/p", "status=draft inherit=no"),
                     "share");
    assert_fails(acting_resource("pub", "/p", "status=pubic"), ACL_ERR_INVALID,
                 "public");
    assert_conflict(acting_resource("root", "/rows", "status=public"),
                    "test.acl:8");
}

static void inherit_is_no_way_round_publish(void **state)
{
    (void)state;
    acting_start(SITE "resource /p status=public\n"
                      "grant sharer /p/x to user:shay\n"
                      "grant owner /p/x to user:olga\n");
    assert_forbidden(acting_resource("shay", "/p/x", "inherit=no"), "publish");
    assert_ok(acting_resource("olga", "/p/x", "inherit=no"));
    assert_refuses("view /p/x");
    assert_forbidden(acting_resource("shay", "/p/x", "inherit=yes"), "publish");
}

static void inherit_neither_raises_nor_locks_out(void **state)
{
    (void)state;
    acting_start(SITE "grant curator /p to user:olga\n"
                      "grant owner /p/x to user:olga user:kim\n");
    assert_forbidden(acting_resource("olga", "/p/y", "inherit=no"),
                     "afterwards");
    assert_ok(acting_resource("kim", "/p/x", "inherit=no"));
    assert_forbidden(acting_resource("olga", "/p/x", "inherit=yes"), "curate");
    assert_forbidden(AS("olga", acl_resource_remove, "/p/x"), "curate");
    assert_refuses("curate /p/x user=olga");
    assert_ok(acting_resource("kim", "/p/x", "inherit=yes"));
    assert_allows("curate /p/x user=olga");
}

static void links_take_share_before_and_create_after(void **state)
{
    (void)state;
    acting_start(SITE "role onlyshare share\n"
                      "grant onlyshare /q to user:os\n"
                      "grant viewer /study to user:sue user:os user:olga\n"
                      "grant viewer /hidden to user:sue\n"
                      "grant viewer /q to user:os\n"
                      "resource /filed part-of=/study\n");
    assert_forbidden(acting_resource("ed", "/rows/1", "part-of=/study"),
                     "share");
    assert_forbidden(acting_resource("os", "/q", "part-of=/study"), "create");
    assert_hidden(acting_resource("olga", "/p", "part-of=/unregistered"));
    assert_hidden(acting_resource("olga", "/p", "part-of=/hidden"));
    assert_ok(acting_resource("olga", "/p", "part-of=/study"));
    assert_allows("view /p user=sue");
    assert_ok(acting_resource("olga", "/p", "part-of="));
    assert_refuses("view /p user=sue");
    assert_conflict(acting_resource("root", "/filed", "part-of="),
                    "test.acl:19");
    assert_conflict(acting_resource("olga", "/p", "part-of=/p/x"), "cycle");
}

static void nobody_links_their_way_up(void **state)
{
    (void)state;
    acting_start(SITE "grant curator /gene to user:olga\n"
                      "grant curator /soon to user:olga from=2900-01-01\n"
                      "grant viewer /soon to user:olga\n"
                      "grant viewer /tag to user:olga\n"
                      "grant owner /lease to user:tim until=2900-01-01\n"
                      "grant owner /home to user:tim\n"
                      "resource /tag type=centre\n"
                      "allow approve if any(centre)\n");
    assert_forbidden(acting_resource("olga", "/p", "part-of=/gene"), "curate");
    assert_forbidden(acting_resource("olga", "/p", "part-of=/soon"), "curate");
    assert_forbidden(acting_resource("tim", "/lease", "part-of=/home"),
                     "beyond");
    assert_forbidden(acting_resource("olga", "/p", "part-of=/tag"), "approve");
    acting_confine("/", "share");
    assert_forbidden(acting_resource("olga", "/p", "part-of=/tag"), "approve");
    assert_ok(acting_resource("tim", "/home", "part-of=/lease"));
    assert_ok(acting_resource("root", "/p", "part-of=/gene"));
}

static void nobody_unlinks_from_a_deny_or_a_rule(void **state)
{
    (void)state;
    acting_start(SITE "deny delete /frozen to anyone\n"
                      "resource /tag type=centre\n"
                      "allow approve if none(centre)\n");
    assert_ok(acting_resource(OPERATOR, "/p/a", "part-of=/frozen"));
    assert_ok(acting_resource(OPERATOR, "/p/b", "part-of=/tag"));
    assert_forbidden(acting_resource("olga", "/p/a", "part-of="), "denied");
    assert_forbidden(acting_resource("olga", "/p/b", "part-of="), "approve");
    assert_forbidden(AS("olga", acl_resource_remove, "/p/b"), "approve");
    assert_ok(acting_resource("root", "/p/a", "part-of="));
}

static void nobody_retypes_their_way_up(void **state)
{
    (void)state;
    acting_start(SITE "allow approve type=open if view\n"
                      "allow stamp if all(centre,view)\n"
                      "type rich creator=curator\n"
                      "type table secured=no\n");
    assert_forbidden(acting_resource("olga", "/p/new", "type=open"), "approve");
    assert_forbidden(acting_resource("olga", "/p/new", "type=rich"), "curate");
    assert_forbidden(acting_resource("olga", "/p", "type=centre"),
                     "only an admin");
    assert_forbidden(acting_resource("olga", "/p", "type=table"),
                     "only an admin");
    assert_ok(acting_resource("olga", "/p/tag", "type=centre"));
    assert_forbidden(acting_resource("olga", "/p/tag", "type="),
                     "only an admin");
    assert_ok(acting_resource("olga", "/p/row", "type=row"));
    assert_ok(acting_resource("olga", "/p", "type=label"));
    assert_ok(acting_resource("root", "/p", "type=open"));
}

static void removing_takes_share_and_delete(void **state)
{
    (void)state;
    acting_start(SITE);
    assert_ok(acting_grant("olga", "owner /p/x to user:kim"));
    assert_ok(acting_resource("olga", "/p/x", "status=public"));
    assert_ok(acting_grant("root", "curator /p/x to user:cy"));
    assert_forbidden(AS("shay", acl_resource_remove, "/p/x"), "delete");
    assert_forbidden(AS("kim", acl_resource_remove, "/p/x"), "curate");
    assert_ok(acting_revoke("root", "curator /p/x to user:cy"));
    assert_ok(AS("kim", acl_resource_remove, "/p/x"));
    assert_refuses("view /p/x user=kim");
    assert_hidden(AS("olga", acl_resource_remove, "/p/x"));
    assert_conflict(AS("root", acl_resource_remove, "/rows"), "test.acl:8");
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        FIXTURE_TEST(creating_gives_the_types_grants),
        FIXTURE_TEST(creating_claims_nothing_that_exists),
        FIXTURE_TEST(creating_is_judged_as_it_would_be),
        FIXTURE_TEST(content_that_was_made_gets_grants_once),
        FIXTURE_TEST(registering_by_hand_takes_share),
        FIXTURE_TEST(a_status_takes_publish),
        FIXTURE_TEST(inherit_is_no_way_round_publish),
        FIXTURE_TEST(inherit_neither_raises_nor_locks_out),
        FIXTURE_TEST(links_take_share_before_and_create_after),
        FIXTURE_TEST(nobody_links_their_way_up),
        FIXTURE_TEST(nobody_unlinks_from_a_deny_or_a_rule),
        FIXTURE_TEST(nobody_retypes_their_way_up),
        FIXTURE_TEST(removing_takes_share_and_delete),
    };

    return cmocka_run_group_tests(tests, NULL, NULL);
}
