/* Undoing a change from the history. */
#include "support/acting.h"

#include "authn/password.h"
#include "manage/edit/definition.h"
#include "manage/edit/grant.h"
#include "manage/edit/resource.h"
#include "manage/edit/subject.h"
#include "manage/read/audit.h"

#define SITE                                                                   \
    "status public\n"                                                          \
    "allow view status=public if anyone\n"                                     \
    "role auditor read_logs\n"                                                 \
    "network lab 10.0.0.0/8\n"                                                 \
    "group team\n"                                                             \
    "grant admin / to user:root\n"                                             \
    "grant owner /p to user:olga\n"                                            \
    "grant auditor /p to user:aud user:olga\n"                                 \
    "grant viewer /p to user:filed\n"                                          \
    "grant viewer /t to group:team net:lab\n"                                  \
    "grant viewer /study to user:sue\n"

/* The number of the change that ERROR comes from. */
static apr_int64_t made(acl_error_t *error)
{
    assert_ok(error);
    return acting_change->id;
}

static acl_error_t *undo(const char *who, apr_int64_t id)
{
    return AS(who, acl_history_undo, id);
}

static acl_error_t *end_at(const char *line, acl_time_t end)
{
    const acl_grant_edit_t edit = {.end = end};
    apr_int64_t id = acting_find(line)->id;

    acting_begin("olga");
    return acting_finish(
        acl_grant_edit(NULL, acting_change, id, &edit, fixture_pool));
}

static void a_grant_is_closed_and_a_revoked_one_made_anew(void **state)
{
    apr_int64_t id;

    (void)state;
    acting_start(SITE);
    id = made(
        acting_grant("olga", "editor /p to user:bob mfa=yes until=2900-01-01"));
    id = made(undo("olga", id));
    assert_refuses("view /p user=bob mfa=yes");
    assert_ok(undo("olga", id));
    assert_allows("edit /p user=bob mfa=yes");
    assert_refuses("edit /p user=bob");
    assert_refuses("edit /p user=bob mfa=yes at=2901-01-01");
    assert_conflict(undo("olga", id), "changed since");
}

static void several_grants_come_back_together(void **state)
{
    apr_int64_t id;

    (void)state;
    acting_start(SITE);
    assert_ok(acting_grant("olga", "viewer /p to user:filed net=lab"));
    assert_ok(acting_grant("olga", "viewer /p to user:filed from=2900-01-01"));
    id = made(acting_revoke("olga", "viewer /p to user:filed"));
    assert_refuses("view /p user=filed");
    assert_ok(undo("olga", id));
    assert_int_equal(acting_change->added, 3);
    assert_allows("view /p user=filed");
}

static void corrections_are_undone_last_first(void **state)
{
    const acl_time_t year_2920 = 30000000000;
    apr_int64_t first;
    apr_int64_t second;

    (void)state;
    acting_start(SITE);
    first = made(end_at("viewer /p to user:filed", year_2920));
    second = made(end_at("viewer /p to user:filed", year_2920 / 2));
    assert_conflict(undo("olga", first), "changed since");
    assert_ok(undo("olga", second));
    assert_allows("view /p user=filed at=2900-01-01");
    assert_refuses("view /p user=filed at=2950-01-01");
    assert_ok(undo("olga", first));
    assert_allows("view /p user=filed at=2950-01-01");
}

static void undoing_meets_the_same_checks(void **state)
{
    apr_int64_t inside;
    apr_int64_t outside;
    apr_int64_t own;

    (void)state;
    acting_start(SITE "grant owner /q to user:quinn\n");
    inside = made(acting_grant("root", "viewer /p to user:bob"));
    outside = made(acting_grant("root", "viewer /q to user:bob"));
    own = made(acting_grant("quinn", "editor /q to user:bob"));
    assert_hidden(undo("olga", outside));
    assert_hidden(undo("quinn", outside));
    assert_hidden(undo("olga", 999));
    assert_hidden(undo(OPERATOR, 0));
    assert_non_null(undo("aud", inside));
    assert_allows("view /p user=bob");
    assert_ok(undo("olga", inside));
    assert_ok(undo("quinn", own));
    assert_conflict(undo("root", 1), "apply");
}

static void undoing_is_no_way_back_up(void **state)
{
    apr_int64_t denied;
    apr_int64_t revoked;

    (void)state;
    acting_start(SITE "role keeper give read_logs\n"
                      "manages give view\n"
                      "sees give view\n"
                      "grant keeper /study to user:sue\n");
    denied = made(AS("root", acl_deny_add,
                     acting_statement("deny edit /p to user:olga")));
    revoked = made(acting_revoke("root", "viewer /study to user:sue"));
    assert_forbidden(undo("olga", denied), "only an admin");
    assert_forbidden(undo("sue", revoked), "own rights");
    assert_ok(undo("root", denied));
    assert_allows("edit /p user=olga");
}

static void only_a_first_owner_may_be_undone_alone(void **state)
{
    apr_int64_t id;

    (void)state;
    acting_start(SITE);
    assert_ok(undo(OPERATOR,
                   made(acting_grant(OPERATOR, "owner /typo to user:bob"))));
    assert_refuses("view /typo user=bob");
    id = made(acting_grant("olga", "owner /p to user:heir"));
    assert_ok(acting_revoke("olga", "owner /p to user:olga"));
    assert_conflict(undo(OPERATOR, id), "last owner");
}

static void resources_go_back(void **state)
{
    apr_int64_t id;

    (void)state;
    acting_start(SITE "grant viewer /open to user:olga user:sue\n");
    id = made(acting_resource("olga", "/p/x", "status=public part-of=/open"));
    assert_ok(undo("olga", id));
    assert_refuses("view /p/x user=sue");
    assert_conflict(undo("olga", id), "changed since");
    assert_ok(acting_resource("root", "/p/y", "inherit=no part-of=/study"));
    assert_ok(acting_grant("root", "editor /p/y to user:bob"));
    assert_ok(undo("root", made(AS("root", acl_resource_remove, "/p/y"))));
    assert_refuses("view /p/y user=olga");
    assert_allows("view /p/y user=sue");
    assert_allows("edit /p/y user=bob");
}

static void people_go_back(void **state)
{
    apr_int64_t added;

    (void)state;
    acting_start(SITE);
    assert_ok(undo("root", made(AS("root", acl_user_add, "slip", NULL))));
    assert_ok(undo("root", made(AS("root", acl_group_add, "slip"))));
    added =
        made(AS("root", acl_user_add, "bob", acting_words("until=2900-01-01")));
    assert_ok(AS("root", acl_member_add, "team", "user:bob"));
    assert_conflict(undo("root", added), "changed since");
    assert_ok(undo("root", made(AS("root", acl_user_edit, "bob",
                                   acting_words("disabled=yes until=")))));
    assert_ok(undo("root", made(AS("root", acl_user_remove, "bob"))));
    assert_allows("view /t user=bob");
    assert_refuses("view /t user=bob at=2901-01-01");
    assert_ok(undo("root", made(AS("root", acl_user_edit, "sue",
                                   acting_words("disabled=yes")))));
    assert_allows("view /study user=sue");
    assert_ok(undo("olga", made(AS("olga", acl_colleague_add, "olga", "viewer",
                                   "user:bob"))));
    assert_refuses("view /p user=bob");
    assert_conflict(undo("root", made(AS("root", acl_password_put, "bob",
                                         "{SHA}qUqP5cyxm6YcTAhz05Hph5gvu9M="))),
                    "password");
}

static void definitions_go_back(void **state)
{
    const acl_rules_t *rules;

    (void)state;
    acting_start(SITE);
    assert_ok(undo("root", made(AS("root", acl_role_put, "viewer",
                                   acting_words("view edit")))));
    assert_refuses("edit /p user=filed");
    assert_ok(undo("root", made(AS("root", acl_network_put, "lab",
                                   acting_words("10.0.0.0/8 11.*")))));
    assert_refuses("view /t ip=11.0.0.1");
    assert_allows("view /t ip=10.0.0.1");
    assert_ok(AS("root", acl_type_put, "t", acting_words("creator=owner")));
    assert_ok(undo(
        "root",
        made(AS("root", acl_type_put, "t",
                acting_words("secured=no creator= default=viewer:anyone")))));
    assert_ok(acl_definitions_get(&rules, acting_admin_ctx("root"),
                                  ACL_KIND_TYPE, fixture_pool));
    assert_string_equal(acl_rules_type(rules, "t")->statement->text,
                        "t creator=owner");
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        FIXTURE_TEST(a_grant_is_closed_and_a_revoked_one_made_anew),
        FIXTURE_TEST(several_grants_come_back_together),
        FIXTURE_TEST(corrections_are_undone_last_first),
        FIXTURE_TEST(undoing_meets_the_same_checks),
        FIXTURE_TEST(undoing_is_no_way_back_up),
        FIXTURE_TEST(only_a_first_owner_may_be_undone_alone),
        FIXTURE_TEST(resources_go_back),
        FIXTURE_TEST(people_go_back),
        FIXTURE_TEST(definitions_go_back),
    };

    return cmocka_run_group_tests(tests, NULL, NULL);
}
