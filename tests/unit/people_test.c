/* Who may manage which account, group, colleague, role, network and type. */
#include "support/acting.h"

#include "manage/edit/definition.h"
#include "manage/edit/subject.h"

/* Una manages the users of /h, and may hand out reading there. */
#define SITE                                                                   \
    "role reader read\n"                                                       \
    "role writer write\n"                                                      \
    "role doorman manage_users give look\n"                                    \
    "role designer manage_roles@global\n"                                      \
    "manages give read\n"                                                      \
    "sees look read\n"                                                         \
    "user filed name=Filed\n"                                                  \
    "user una\n"                                                               \
    "group local\n"                                                            \
    "group distant\n"                                                          \
    "group writers\n"                                                          \
    "group admins user:root\n"                                                 \
    "grant admin / to group:admins\n"                                          \
    "grant doorman /h to user:una user:peer\n"                                 \
    "grant designer /h to user:dee\n"                                          \
    "grant reader /h/a to group:local user:near user:both\n"                   \
    "grant reader /other to group:distant user:far user:both\n"                \
    "grant writer /h to group:writers\n"

static acl_error_t *manages(const char *who, const char *user)
{
    return acl_user_require_manager(acting_admin_ctx(who), user, fixture_pool);
}

static acl_error_t *edit_user(const char *who, const char *user,
                              const char *options)
{
    return AS(who, acl_user_edit, user, acting_words(options));
}

static acl_error_t *put_role(const char *who, const char *name,
                             const char *rights)
{
    return AS(who, acl_role_put, name, acting_words(rights));
}

static void a_manager_keeps_to_their_perimeter(void **state)
{
    (void)state;
    acting_start(SITE "group distant user:member\n"
                      "grant reader /other to user:past until=2001-01-01\n"
                      "grant reader /other to user:soon from=2900-01-01\n"
                      "grant reader /h to user:soon user:member user:lent\n"
                      "grant owner /other to user:far\n"
                      "colleague far viewer to user:lent\n");
    assert_ok(manages("una", "near"));
    assert_ok(manages("una", "filed"));
    assert_ok(manages("una", "past"));
    assert_hidden(manages("una", "far"));
    assert_hidden(manages("una", "nobody"));
    assert_forbidden(manages("una", "both"), "manage_users");
    assert_forbidden(manages("una", "soon"), "manage_users");
    assert_forbidden(manages("una", "member"), "manage_users");
    assert_forbidden(manages("una", "lent"), "manage_users");
    assert_hidden(manages("near", "filed"));
    assert_forbidden(manages("near", "near"), "manage_users");
    assert_ok(manages("root", "both"));
}

static void a_manager_cannot_touch_admins_or_managers(void **state)
{
    (void)state;
    acting_start(SITE "grant doorman / to user:top\n"
                      "grant admin / to user:heir from=2900-01-01\n"
                      "grant admin / to user:careful mfa=yes\n");
    assert_forbidden(manages("top", "root"), "only an admin");
    assert_forbidden(manages("top", "heir"), "only an admin");
    assert_forbidden(manages("top", "careful"), "only an admin");
    assert_forbidden(manages("top", "una"), "only an admin");
    assert_forbidden(manages("top", "dee"), "manage_roles");
    assert_forbidden(edit_user("una", "una", "name=Me"), "only an admin");
    assert_forbidden(edit_user("top", "root", "disabled=yes"), "only an admin");
    assert_forbidden(AS("top", acl_user_remove, "peer"), "only an admin");
    assert_forbidden(AS("top", acl_member_remove, "admins", "user:root"), "");
    assert_ok(manages("top", "both"));
    assert_ok(manages("root", "una"));
}

static void a_new_account_cannot_take_a_name_with_grants(void **state)
{
    (void)state;
    acting_start(SITE "allow purge if user:named\n");
    assert_forbidden(AS("una", acl_user_add, "ROOT", NULL), "");
    assert_forbidden(AS("una", acl_user_add, "far", NULL), "manage_users");
    assert_forbidden(AS("una", acl_user_add, "named", NULL), "manage_users");
    assert_forbidden(AS("near", acl_user_add, "new", NULL), "manage_users");
    assert_ok(AS("una", acl_user_add, "New", NULL));
    assert_conflict(AS("una", acl_user_add, "NEW", NULL),
                    "\"New\" already exists");
    assert_fails(AS("una", acl_user_add, "user:x", NULL), ACL_ERR_INVALID,
                 "bare name");
    assert_fails(AS("una", acl_user_add, "x", acting_words("password=abc")),
                 ACL_ERR_INVALID, "passwd");
}

static void only_what_a_file_leaves_unsaid_can_be_edited(void **state)
{
    (void)state;
    acting_start(SITE "grant viewer /h to user:filed\n");
    assert_conflict(edit_user(OPERATOR, "filed", "name=Other"), "test.acl:7");
    assert_conflict(edit_user(OPERATOR, "filed", "name="), "test.acl:7");
    assert_conflict(AS(OPERATOR, acl_user_remove, "filed"), "test.acl:7");
    assert_ok(edit_user("una", "filed", "name=Filed disabled=yes"));
    assert_refuses("view /h user=filed");
    assert_ok(edit_user("una", "filed", "until=2900-01-01"));
    assert_refuses("view /h user=filed");
    assert_ok(edit_user("una", "filed", "disabled=no until="));
    assert_int_equal(acting_change->removed, 1);
    assert_allows("view /h user=filed at=2901-01-01");
    assert_fails(edit_user("una", "filed", "emial=a@b"), ACL_ERR_INVALID,
                 "email");
    assert_fails(edit_user("una", "filed", "net=nowhere"), ACL_ERR_INVALID,
                 "network");
}

static void a_removed_name_starts_with_nothing(void **state)
{
    (void)state;
    acting_start(SITE);
    assert_ok(AS("una", acl_user_add, "temp", NULL));
    assert_ok(AS("una", acl_member_add, "local", "user:temp"));
    assert_ok(acting_grant("una", "reader /h/b to user:temp"));
    assert_ok(acting_grant("root", "writer /h to user:temp"));
    assert_forbidden(AS("una", acl_user_remove, "temp"), "may not see");
    assert_allows("read /h/b user=temp");
    assert_ok(acting_revoke("root", "writer /h to user:temp"));
    assert_ok(AS("una", acl_user_remove, "temp"));
    assert_ok(AS("una", acl_user_add, "temp", NULL));
    assert_refuses("read /h/a user=temp");
    assert_refuses("read /h/b user=temp");
}

static void joining_takes_the_right_to_grant_all_that_it_brings(void **state)
{
    (void)state;
    acting_start(SITE "group inner\n"
                      "group distant group:inner\n"
                      "grant reader /h to group:inner\n");
    assert_ok(AS("una", acl_member_add, "Local", "user:filed"));
    assert_allows("read /h/a user=filed");
    assert_forbidden(AS("una", acl_member_add, "writers", "user:filed"),
                     "may not grant");
    assert_forbidden(AS("una", acl_member_add, "inner", "user:filed"),
                     "manage_users");
    assert_hidden(AS("una", acl_member_add, "distant", "user:filed"));
    assert_hidden(AS("una", acl_member_add, "admins", "user:filed"));
    assert_hidden(AS("near", acl_member_add, "local", "user:far"));
    assert_forbidden(AS("una", acl_member_add, "local", "user:both"),
                     "manage_users");
    assert_fails(AS("una", acl_member_add, "local", "anyone"), ACL_ERR_INVALID,
                 "user:NAME");
    assert_ok(AS("una", acl_member_remove, "local", "user:filed"));
    assert_refuses("read /h/a user=filed");
    assert_conflict(AS(OPERATOR, acl_member_remove, "admins", "user:root"),
                    "test.acl:12");
}

static void nobody_joins_their_way_up(void **state)
{
    (void)state;
    acting_start(SITE "group mine user:una\n"
                      "group ruled\n"
                      "allow purge if group:ruled\n"
                      "group typed\n"
                      "type t default=writer:group:typed\n"
                      "group pals\n"
                      "grant owner /other to user:far\n"
                      "colleague far editor to group:pals\n"
                      "grant doorman / to user:top\n");
    assert_forbidden(AS("una", acl_member_add, "local", "user:una"), "");
    assert_forbidden(AS("una", acl_member_add, "local", "group:mine"),
                     "own rights");
    assert_forbidden(AS("top", acl_member_add, "ruled", "user:filed"),
                     "allow rule");
    assert_forbidden(AS("top", acl_member_add, "typed", "user:filed"),
                     "may not grant");
    assert_forbidden(AS("top", acl_member_add, "pals", "user:filed"),
                     "may not grant");
    assert_refuses("read /h/a user=una");
    assert_ok(AS("root", acl_member_add, "ruled", "user:filed"));
    assert_allows("purge / user=filed");
}

static void nobody_leaves_a_deny_behind(void **state)
{
    (void)state;
    acting_start(SITE "group mine user:una\n"
                      "group barred\n"
                      "deny read /h to group:barred\n"
                      "group exiled\n"
                      "deny read /other to group:exiled\n");
    assert_ok(AS(OPERATOR, acl_member_add, "barred", "user:una"));
    assert_ok(AS(OPERATOR, acl_member_add, "barred", "group:mine"));
    assert_ok(AS(OPERATOR, acl_member_add, "exiled", "user:near"));
    assert_forbidden(AS("una", acl_member_remove, "barred", "user:una"),
                     "only an admin");
    assert_forbidden(AS("una", acl_member_remove, "barred", "group:mine"),
                     "only an admin");
    assert_forbidden(AS("una", acl_group_remove, "barred"), "only an admin");
    assert_forbidden(AS("una", acl_member_remove, "exiled", "user:near"),
                     "manage_users");
    assert_forbidden(AS("una", acl_user_remove, "near"), "a deny forbids you");
    assert_ok(AS("una", acl_member_add, "barred", "user:filed"));
    assert_ok(AS("una", acl_member_remove, "barred", "user:filed"));
}

static void groups_come_and_go(void **state)
{
    (void)state;
    acting_start(SITE);
    assert_forbidden(AS("near", acl_group_add, "new"), "manage_users");
    assert_ok(AS("una", acl_group_add, "new"));
    assert_conflict(AS("una", acl_group_add, "NEW"), "already exists");
    assert_ok(AS("una", acl_member_add, "new", "user:filed"));
    assert_ok(acting_grant("una", "reader /h to group:new"));
    assert_conflict(AS(OPERATOR, acl_member_add, "new", "group:new"), "cycle");
    assert_ok(AS("una", acl_group_remove, "new"));
    assert_refuses("read /h user=filed");
    assert_ok(AS("una", acl_group_add, "new"));
    assert_ok(AS("una", acl_member_add, "new", "user:filed"));
    assert_refuses("read /h user=filed");
    assert_conflict(AS(OPERATOR, acl_group_remove, "local"), "test.acl:9");
}

static void owners_choose_their_own_colleagues(void **state)
{
    (void)state;
    acting_start(SITE "grant owner /h/o to user:olga\n"
                      "grant owner /sealed to user:gagged\n"
                      "deny share /sealed to user:gagged\n");
    assert_forbidden(AS("una", acl_colleague_add, "olga", "editor", "user:una"),
                     "only olga");
    assert_forbidden(AS("bob", acl_colleague_add, "olga", "editor", "user:bob"),
                     "only olga");
    assert_forbidden(
        AS("gagged", acl_colleague_add, "gagged", "viewer", "user:bob"),
        "deny");
    assert_fails(AS("olga", acl_colleague_add, "olga", "editor", "anyone"),
                 ACL_ERR_INVALID, "user:NAME");
    assert_ok(AS("olga", acl_colleague_add, "Olga", "editor", "user:bob"));
    assert_allows("edit /h/o user=bob");
    assert_ok(AS("olga", acl_colleague_add, "olga", "viewer", "user:bob"));
    assert_refuses("edit /h/o user=bob");
    assert_hidden(AS("near", acl_colleague_remove, "olga", NULL, "user:bob"));
    assert_ok(AS("una", acl_colleague_remove, "olga", NULL, "user:bob"));
    assert_refuses("view /h/o user=bob");
}

static void editing_roles_does_not_lead_to_admin(void **state)
{
    (void)state;
    acting_start(SITE);
    assert_ok(put_role("dee", "extra", "view stamp"));
    assert_forbidden(put_role("dee", "extra", "view admin@global"),
                     "only an admin");
    assert_forbidden(put_role("dee", "viewer", "admin"), "only an admin");
    assert_non_null(put_role("root", "admin", "view"));
    assert_ok(put_role("root", "boss", "admin"));
    assert_forbidden(put_role("dee", "boss", "view"), "only an admin");
    assert_forbidden(AS("dee", acl_role_remove, "boss"), "only an admin");
    assert_forbidden(put_role("una", "extra", "view"), "manage_roles");
    assert_conflict(put_role("root", "Reader", "view"), "test.acl:1");
    assert_conflict(AS("root", acl_role_remove, "viewer"), "built in");
    assert_ok(AS("dee", acl_role_remove, "extra"));
    assert_hidden(AS("dee", acl_role_remove, "extra"));
}

static void nobody_widens_a_role_that_reaches_them(void **state)
{
    const char *const roles[] = {"held", "later", "public",
                                 "lan",  "made",  "lent"};

    (void)state;
    acting_start(SITE "network lan 10.0.0.0/8\n");
    for (int i = 0; i < ACL_COUNT(roles); i++) {
        assert_ok(put_role(OPERATOR, roles[i], "view edit@self"));
    }
    assert_ok(fixture_apply(acting_store, "more.acl",
                            "grant held /h1 to user:dee\n"
                            "grant later /h2 to user:dee from=2900-01-01\n"
                            "grant public /h3 to anyone\n"
                            "grant lan /h4 to net:lan\n"
                            "type t creator=made\n"
                            "colleague olga lent to user:dee\n"
                            "grant owner /x to user:olga\n"
                            "grant editor /y to user:dee\n"
                            "grant member /x to user:other\n"));
    for (int i = 0; i < ACL_COUNT(roles); i++) {
        assert_forbidden(put_role("dee", roles[i], "view delete"),
                         "own rights");
        assert_ok(put_role("dee", roles[i], "view@below"));
    }
    assert_forbidden(put_role("dee", "held", "view"), "own rights");
    assert_forbidden(put_role("dee", "held", "view@global"), "own rights");
    assert_ok(put_role("dee", "editor", "view"));
    assert_forbidden(AS("dee", acl_role_remove, "editor"), "own rights");
    assert_ok(put_role("dee", "member", "view delete"));
    assert_conflict(AS("dee", acl_role_remove, "held"), "depends on");
}

static void only_admins_change_networks_and_types(void **state)
{
    (void)state;
    acting_start(SITE "network lab 10.0.0.0/8\n"
                      "grant viewer /lab to net:lab\n"
                      "type t creator=owner\n");
    assert_forbidden(AS("dee", acl_network_put, "lab",
                        acting_words("10.0.0.0/8 11.0.0.0/8")),
                     "only an admin");
    assert_forbidden(AS("una", acl_type_put, "t", acting_words("secured=no")),
                     "only an admin");
    assert_conflict(
        AS("root", acl_network_put, "lab", acting_words("11.0.0.0/8")),
        "test.acl:19");
    assert_ok(AS("root", acl_network_put, "LAB",
                 acting_words("10.0.0.0/8 11.0.0.0/8")));
    assert_allows("view /lab ip=11.0.0.1");
    assert_ok(AS("root", acl_network_put, "lab", acting_words("10.0.0.0/8")));
    assert_refuses("view /lab ip=11.0.0.1");
    assert_conflict(AS("root", acl_network_remove, "lab"), "test.acl:19");
    assert_fails(AS("root", acl_network_put, "x", acting_words("junk")),
                 ACL_ERR_INVALID, "junk");
    assert_conflict(
        AS("root", acl_type_put, "t", acting_words("creator=editor")),
        "test.acl:21");
    assert_conflict(AS("root", acl_type_put, "t", acting_words("creator=")),
                    "test.acl:21");
    assert_ok(AS("root", acl_type_put, "t",
                 acting_words("creator=owner secured=no")));
    assert_ok(AS("root", acl_type_put, "t", acting_words("secured=yes")));
    assert_int_equal(acting_change->removed, 1);
}

static void a_token_confines_management(void **state)
{
    (void)state;
    acting_start(SITE "grant owner /h/o to user:olga\n");
    acting_confine("/", "view");
    assert_forbidden(AS("root", acl_user_add, "new", NULL), "manage_users");
    assert_forbidden(AS("root", acl_group_add, "new"), "manage_users");
    assert_forbidden(put_role("root", "extra", "view"), "manage_roles");
    assert_forbidden(
        AS("olga", acl_colleague_add, "olga", "viewer", "user:bob"), "");
    acting_confine("/h", NULL);
    assert_ok(manages("root", "near"));
    assert_forbidden(manages("root", "both"), "manage_users");
    assert_forbidden(manages("root", "root"), "only an admin");
    assert_forbidden(put_role("root", "extra", "view"), "manage_roles");
    assert_forbidden(AS("root", acl_network_put, "n", acting_words("10.*")),
                     "token");
    assert_forbidden(
        AS("olga", acl_colleague_add, "olga", "viewer", "user:bob"), "");
}

static void a_manager_must_reach_as_far_as_the_account(void **state)
{
    apr_array_header_t *name;

    (void)state;
    acting_start("role local manage_users\nrole spot manage_users@self\n"
                 "role auditor view@global\nrole peek view@self\n"
                 "user ann\nuser bob\nuser cy\n"
                 "grant local /a to user:mia\ngrant spot /a to user:sam\n"
                 "grant auditor /a to user:ann\ngrant viewer /a to user:bob\n"
                 "grant peek /a to user:cy\n");
    name = acting_words("name=x");
    assert_fails(AS("mia", acl_user_edit, "ann", name), ACL_ERR_FORBIDDEN,
                 "manage_users");
    assert_fails(AS("sam", acl_user_edit, "bob", name), ACL_ERR_FORBIDDEN,
                 "manage_users");
    assert_ok(AS("mia", acl_user_edit, "bob", name));
    assert_ok(AS("sam", acl_user_edit, "cy", name));
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        FIXTURE_TEST(a_manager_keeps_to_their_perimeter),
        FIXTURE_TEST(a_manager_cannot_touch_admins_or_managers),
        FIXTURE_TEST(a_new_account_cannot_take_a_name_with_grants),
        FIXTURE_TEST(only_what_a_file_leaves_unsaid_can_be_edited),
        FIXTURE_TEST(a_removed_name_starts_with_nothing),
        FIXTURE_TEST(joining_takes_the_right_to_grant_all_that_it_brings),
        FIXTURE_TEST(nobody_joins_their_way_up),
        FIXTURE_TEST(nobody_leaves_a_deny_behind),
        FIXTURE_TEST(groups_come_and_go),
        FIXTURE_TEST(owners_choose_their_own_colleagues),
        FIXTURE_TEST(editing_roles_does_not_lead_to_admin),
        FIXTURE_TEST(nobody_widens_a_role_that_reaches_them),
        FIXTURE_TEST(only_admins_change_networks_and_types),
        FIXTURE_TEST(a_token_confines_management),
        FIXTURE_TEST(a_manager_must_reach_as_far_as_the_account),
    };

    return cmocka_run_group_tests(tests, NULL, NULL);
}
