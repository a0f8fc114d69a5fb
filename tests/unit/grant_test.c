/* Who may make, change and end which grant, and when. */
#include "support/acting.h"

#include "manage/edit/grant.h"
#include "manage/edit/subject.h"

#define SITE                                                                   \
    "network campus 10.0.0.0/8\n"                                              \
    "group team user:olga user:ed\n"                                           \
    "grant admin / to user:root\n"                                             \
    "grant owner /p to user:olga\n"                                            \
    "grant editor /p to user:ed\n"

/* Mia hands out what she does not hold; Sam only looks. */
#define MANAGERS                                                               \
    "role reader read\n"                                                       \
    "role manager give look\n"                                                 \
    "role blind give\n"                                                        \
    "role onlooker look\n"                                                     \
    "manages give read\n"                                                      \
    "sees look read\n"                                                         \
    "group office user:mia\n"                                                  \
    "grant manager /h to user:mia\n"                                           \
    "grant blind /h to user:bo\n"                                              \
    "grant onlooker /h to user:sam\n"

static acl_time_t day(const char *date, acl_day_edge_t edge)
{
    acl_time_t time;

    assert_ok(acl_time_parse(&time, date, edge, fixture_pool));
    return time;
}

static acl_error_t *edit(const char *who, const char *line,
                         acl_grant_edit_t wanted)
{
    apr_int64_t id = acting_find(line)->id;

    acting_begin(who);
    return acting_finish(
        acl_grant_edit(NULL, acting_change, id, &wanted, fixture_pool));
}

static acl_error_t *end_on(const char *who, const char *line, const char *date)
{
    return edit(who, line,
                (acl_grant_edit_t){.end = date ? day(date, ACL_DAY_END)
                                               : ACL_TIME_NEVER});
}

static acl_error_t *start_on(const char *who, const char *line,
                             const char *date)
{
    return edit(who, line,
                (acl_grant_edit_t){.start = day(date, ACL_DAY_START)});
}

static acl_error_t *change_role(const char *who, const char *line,
                                const char *role)
{
    return edit(who, line, (acl_grant_edit_t){.role = role});
}

static void granting_takes_share_and_the_rights(void **state)
{
    (void)state;
    acting_start(SITE "role curator view curate\n");
    assert_ok(acting_grant("olga", "editor /p/x to user:bob"));
    assert_allows("edit /p/x user=bob");
    assert_forbidden(acting_grant("ed", "viewer /p to user:bob"),
                     "may not grant");
    assert_forbidden(acting_grant("olga", "curator /p to user:bob"), "curate");
    assert_hidden(acting_grant("olga", "viewer /q to user:bob"));
    assert_hidden(acting_grant("olga", "admin / to user:bob"));
    assert_forbidden(acting_grant("", "viewer /p to user:bob"), "logged in");
    assert_refuses("view /p user=bob");
    assert_ok(acting_grant("root", "curator /p to user:bob"));
    assert_allows("curate /p user=bob");
}

static void unknown_names_and_general_subjects_are_refused(void **state)
{
    (void)state;
    acting_start(SITE);
    assert_fails(acting_grant("olga", "veiwer /p to user:bob"), ACL_ERR_INVALID,
                 "viewer");
    assert_fails(acting_grant(OPERATOR, "viewer /p to group:taem"),
                 ACL_ERR_INVALID, "team");
    assert_fails(acting_grant(OPERATOR, "owner /p to anyone"), ACL_ERR_INVALID,
                 "named person");
    assert_fails(acting_grant("root", "admin /p to user:bob"), ACL_ERR_INVALID,
                 "only on /");
}

static void a_disabled_or_denied_owner_grants_nothing(void **state)
{
    (void)state;
    acting_start(SITE "deny share /p/sealed to anyone\n"
                      "user off disabled=yes\n"
                      "grant owner /p to user:off\n");
    assert_forbidden(acting_grant("off", "viewer /p to user:bob"), "logged in");
    assert_forbidden(acting_grant("olga", "viewer /p/sealed to user:bob"),
                     "deny");
    assert_forbidden(acting_grant("root", "viewer /p/sealed to user:bob"),
                     "deny");
}

static void changing_takes_both_granting_and_seeing(void **state)
{
    (void)state;
    acting_start(MANAGERS);
    assert_ok(acting_grant("bo", "reader /h/a to user:doc"));
    assert_hidden(acting_revoke("bo", "reader /h/a to user:doc"));
    assert_hidden(end_on("bo", "reader /h/a to user:doc", "2900-01-01"));
    assert_hidden(end_on("doc", "reader /h/a to user:doc", "2900-01-01"));
    assert_forbidden(acting_revoke("sam", "reader /h/a to user:doc"),
                     "may not grant");
    assert_forbidden(end_on("sam", "reader /h/a to user:doc", "2900-01-01"),
                     "may not grant");
    assert_allows("read /h/a user=doc at=2901-01-01");
    assert_ok(end_on("mia", "reader /h/a to user:doc", "2900-01-01"));
    assert_refuses("read /h/a user=doc at=2901-01-01");
    assert_ok(acting_revoke("mia", "reader /h/a to user:doc"));
    assert_refuses("read /h/a user=doc");
}

static void nobody_grants_themselves_more_by_any_subject(void **state)
{
    (void)state;
    acting_start(MANAGERS "network lab 10.0.0.0/8\n"
                          "group all group:office\n"
                          "group others user:doc\n");
    assert_forbidden(acting_grant("mia", "reader /h to user:MIA"),
                     "own rights");
    assert_forbidden(acting_grant("mia", "reader /h to group:office"),
                     "own rights");
    assert_forbidden(acting_grant("mia", "reader /h to group:all"),
                     "own rights");
    assert_forbidden(acting_grant("mia", "reader /h to anyone"), "own rights");
    assert_forbidden(acting_grant("mia", "reader /h to authenticated"),
                     "own rights");
    assert_forbidden(acting_grant("mia", "reader /h to net:lab"), "own rights");
    assert_forbidden(
        acting_grant("mia", "reader /h to user:mia from=2900-01-01"),
        "own rights");
    assert_ok(acting_grant("mia", "reader /h to group:others"));
    assert_refuses("read /h user=mia ip=10.0.0.1");
}

static void nobody_grants_themselves_more_as_a_colleague(void **state)
{
    (void)state;
    acting_start("role keeper keep\n"
                 "manages keep view execute edit create delete publish share\n"
                 "grant keeper /h to user:mia\n"
                 "colleague pal editor to user:mia\n");
    assert_forbidden(acting_grant("mia", "owner /h/x to user:pal"),
                     "own rights");
    assert_ok(acting_grant("mia", "editor /h/x to user:pal"));
    assert_ok(acting_grant("mia", "owner /h/x to user:other"));
    assert_refuses("view /h/x user=mia");
}

static void nobody_outlasts_their_own_dates(void **state)
{
    (void)state;
    acting_start("group team user:tim\n"
                 "grant owner /t to user:tim until=2900-06-30\n"
                 "grant admin / to user:root until=2900-06-30\n");
    assert_forbidden(acting_grant("tim", "viewer /t to user:tim"),
                     "beyond 2900-07-01");
    assert_forbidden(
        acting_grant("tim", "viewer /t/x to group:team until=2900-07-01"),
        "beyond");
    assert_forbidden(acting_grant("tim", "viewer /t to anyone"), "beyond");
    assert_forbidden(end_on("tim", "owner /t to user:tim", "2950-01-01"),
                     "beyond");
    assert_forbidden(end_on("tim", "owner /t to user:tim", NULL), "beyond");
    assert_ok(acting_grant("tim", "viewer /t to group:team until=2900-06-30"));
    assert_forbidden(end_on("tim", "viewer /t to group:team", "2900-07-01"),
                     "beyond");
    assert_ok(acting_grant("tim", "viewer /t to user:bob"));
    assert_refuses("view /t user=tim at=2900-07-01");
    assert_ok(acting_grant("root", "viewer /t to user:root"));
}

/* Tim has logged in with a password that does not bring his group. */
static void a_withheld_group_does_not_hide_a_gain(void **state)
{
    const acl_caller_t tim = {
        .user = "tim", .withheld_groups = "group:team", .now = acl_time_now()};
    const acl_actor_t actor = {&tim, NULL, "test"};

    (void)state;
    acting_start("group team user:tim\n"
                 "grant owner /t to group:team\n"
                 "grant owner /t to user:tim until=2900-06-30\n");
    assert_ok(
        acl_change_begin(&acting_change, acting_store, &actor, fixture_pool));
    assert_forbidden(
        acting_finish(acl_grant_create(
            NULL, acting_change,
            acting_statement("grant viewer /t to user:tim"), fixture_pool)),
        "beyond");
    assert_ok(acting_grant("tim", "viewer /t to user:tim"));
}

static void own_grants_may_follow_one_another(void **state)
{
    (void)state;
    acting_start(
        "grant owner /t to user:tim until=2900-06-30\n"
        "grant viewer /t to user:tim from=2900-07-01 until=2910-01-01\n"
        "grant viewer /t to user:tim from=2920-01-01\n");
    assert_ok(acting_grant("tim", "viewer /t to anyone until=2910-01-01"));
    assert_forbidden(
        acting_grant("tim", "viewer /t to anyone until=2925-01-01"),
        "beyond 2910");
    assert_forbidden(start_on("tim", "viewer /t to user:tim", "2915-01-01"),
                     "own rights");
    assert_ok(start_on("tim", "viewer /t to user:tim", "2921-01-01"));
}

static void nobody_sheds_their_own_conditions(void **state)
{
    (void)state;
    acting_start("network lab 10.0.0.0/8\n"
                 "network wide 10.0.0.0/7\n"
                 "grant owner /m to user:mo mfa=yes\n"
                 "grant owner /n to user:ned net=lab\n");
    assert_hidden(acting_grant("mo", "viewer /m to user:bob"));
    assert_forbidden(acting_grant("mo mfa=yes", "viewer /m to user:mo"),
                     "own rights");
    assert_ok(acting_grant("mo mfa=yes", "viewer /m to user:mo mfa=yes"));
    assert_forbidden(acting_grant("ned ip=10.0.0.1", "viewer /n to user:ned"),
                     "own rights");
    assert_forbidden(
        acting_grant("ned ip=10.0.0.1", "viewer /n to user:ned net=wide"),
        "own rights");
    assert_forbidden(acting_grant("ned ip=10.0.0.1", "viewer /n to net:wide"),
                     "own rights");
    assert_ok(acting_grant("ned ip=10.0.0.1", "viewer /n to user:ned net=lab"));
    assert_ok(acting_grant("ned ip=10.0.0.1", "viewer /n to net:lab"));
}

static void nobody_widens_their_own_reach(void **state)
{
    (void)state;
    acting_start("role near read@self give\n"
                 "role deep read\n"
                 "role far read@global\n"
                 "role same read@self\n"
                 "manages give read\n"
                 "grant near /h to user:mia\n"
                 "grant deep /h/sub to user:mia\n");
    assert_forbidden(acting_grant("mia", "deep /h to user:mia"), "own rights");
    assert_forbidden(acting_grant("mia", "far /h/sub to user:mia"),
                     "own rights");
    assert_ok(acting_grant("mia", "same /h to user:mia"));
    assert_ok(acting_grant("mia", "deep /h/sub/x to user:mia"));
}

static void the_past_is_fixed_for_everyone(void **state)
{
    const char *const actors[] = {"olga", "root", OPERATOR};

    (void)state;
    acting_start(
        SITE "grant viewer /p to user:old from=2001-01-01 until=2002-01-01\n"
             "grant viewer /p to user:cur from=2001-01-01\n");
    for (int i = 0; i < ACL_COUNT(actors); i++) {
        const char *who = actors[i];

        assert_fails(acting_grant(who, "viewer /p to user:b from=2020-01-01"),
                     ACL_ERR_INVALID, "past");
        assert_fails(acting_grant(who, "viewer /p to user:b until=2020-01-01"),
                     ACL_ERR_INVALID, "past");
        assert_fails(
            acting_grant(who, "viewer /p to user:b manual-from=2020-01-01"),
            ACL_ERR_INVALID, "past");
        assert_fails(
            acting_grant(
                who, "viewer /p to user:b from=2901-01-01 until=2900-01-01"),
            ACL_ERR_INVALID, "before it starts");
        assert_conflict(end_on(who, "viewer /p to user:old", "2900-01-01"),
                        "has passed");
        assert_conflict(start_on(who, "viewer /p to user:cur", "2900-01-01"),
                        "has passed");
        assert_fails(end_on(who, "viewer /p to user:cur", "2020-01-01"),
                     ACL_ERR_INVALID, "past");
        assert_hidden(acting_revoke(who, "viewer /p to user:old"));
    }
    assert_ok(start_on("olga", "viewer /p to user:cur", "2001-01-01"));
    assert_int_equal(acting_change->altered, 0);
}

static void a_start_of_today_means_now(void **state)
{
    acl_statement_t *wanted = acting_statement("grant viewer /p to user:bob");

    (void)state;
    acting_start(SITE);
    acting_begin("olga");
    wanted->from =
        acting_change->now - acting_change->now % ACL_SECONDS_PER_DAY;
    assert_ok(acting_finish(
        acl_grant_create(NULL, acting_change, wanted, fixture_pool)));
    assert_int_equal(acting_find("viewer /p to user:bob")->from,
                     acting_change->now);
}

static void a_running_grant_is_closed_and_a_future_one_deleted(void **state)
{
    const acl_statement_t *closed;
    apr_int64_t id;

    (void)state;
    acting_start(SITE);
    id = acting_find("editor /p to user:ed")->id;
    assert_conflict(AS("olga", acl_grant_delete, id), "closed but not deleted");
    assert_ok(acting_revoke("olga", "editor /p to user:ed"));
    closed = acting_find("editor /p to user:ed");
    assert_int_equal(closed->manual_until, acting_change->now);
    assert_true(closed->manual_from);
    assert_refuses("edit /p user=ed");
    assert_allows("edit /p user=ed at=2001-01-01");
    assert_ok(acting_grant("olga", "viewer /p to user:bob from=2900-01-01"));
    assert_ok(acting_revoke("olga", "viewer /p to user:bob"));
    assert_null(acting_find("viewer /p to user:bob"));
}

static void a_files_grant_takes_only_dates_and_keeps_them(void **state)
{
    const char *policy =
        SITE "grant viewer /p to user:later from=2900-01-01\n"
             "grant viewer /p to user:term from=2001-01-01 until=2900-01-01\n";
    apr_int64_t id;

    (void)state;
    acting_start(policy);
    id = acting_find("viewer /p to user:later")->id;
    assert_conflict(change_role("olga", "editor /p to user:ed", "viewer"),
                    "test.acl:5");
    assert_conflict(AS("olga", acl_grant_delete, id), "test.acl:6");
    assert_ok(acting_revoke("olga", "editor /p to user:ed"));
    assert_ok(acting_revoke("olga", "viewer /p to user:later"));
    assert_ok(end_on("olga", "viewer /p to user:term", NULL));
    assert_ok(fixture_apply(acting_store, "test.acl", policy));
    assert_refuses("view /p user=ed");
    assert_refuses("view /p user=later at=2901-01-01");
    assert_allows("view /p user=term at=2901-01-01");
    assert_refuses("view /p user=term at=2000-01-01");
}

static void a_new_role_takes_over_dates_and_conditions(void **state)
{
    (void)state;
    acting_start(SITE "role curator view curate\n");
    assert_ok(
        acting_grant("olga", "viewer /p to user:bob mfa=yes until=2900-01-01"));
    assert_forbidden(change_role("olga", "viewer /p to user:bob", "curator"),
                     "curate");
    assert_ok(change_role("olga", "viewer /p to user:bob", "Editor"));
    assert_allows("edit /p user=bob mfa=yes");
    assert_refuses("view /p user=bob");
    assert_refuses("view /p user=bob mfa=yes at=2901-01-01");
    assert_true(acl_grant_has_ended(acting_find("viewer /p to user:bob"),
                                    acting_change->now));
}

static void granting_twice_writes_once(void **state)
{
    (void)state;
    acting_start(SITE);
    assert_ok(acting_grant("olga", "viewer /p to user:bob"));
    assert_int_equal(acting_change->added, 1);
    assert_ok(acting_grant("olga", "viewer /p to user:Bob"));
    assert_int_equal(acting_change->added, 0);
    assert_ok(acting_grant("olga", "viewer /p to user:bob net=campus"));
    assert_int_equal(acting_change->added, 1);
    assert_ok(acting_revoke("olga", "viewer /p to user:bob"));
    assert_refuses("view /p user=bob ip=10.0.0.1");
}

static void grant_days_end_what_people_grant(void **state)
{
    const acl_statement_t *grant;

    (void)state;
    acting_start(SITE "set grant-days 30\n");
    assert_ok(acting_grant("root", "viewer /p to user:a from=2900-01-01"));
    grant = acting_find("viewer /p to user:a");
    assert_int_equal(grant->until - grant->from, 30 * ACL_SECONDS_PER_DAY);
    assert_ok(acting_grant("olga", "viewer /p to user:b until=2900-01-01"));
    assert_allows("view /p user=b at=2899-01-01");
    assert_fails(end_on("root", "viewer /p to user:b", NULL), ACL_ERR_INVALID,
                 "must end");
    assert_ok(acting_grant(OPERATOR, "viewer /p to user:c"));
    assert_allows("view /p user=c at=2900-01-01");
    assert_ok(change_role("olga", "viewer /p to user:c", "editor"));
    assert_allows("edit /p user=c");
    assert_refuses("view /p user=c at=2900-01-01");
}

static void the_last_owner_stays(void **state)
{
    (void)state;
    acting_start("grant admin / to user:root\n"
                 "user off disabled=yes\n"
                 "grant owner /p to user:off\n"
                 "grant owner /p to user:old until=2001-01-01\n"
                 "grant owner /p to user:next from=2900-01-01\n"
                 "grant owner / to user:above\n");
    assert_ok(acting_grant(OPERATOR, "owner /p to user:olga"));
    assert_conflict(acting_revoke("olga", "owner /p to user:olga"),
                    "last owner");
    assert_conflict(acting_revoke("root", "owner /p to user:olga"),
                    "last owner");
    assert_conflict(acting_revoke(OPERATOR, "owner /p to user:olga"),
                    "last owner");
    assert_conflict(change_role("olga", "owner /p to user:olga", "viewer"),
                    "last owner");
    assert_conflict(end_on("olga", "owner /p to user:olga", "2800-01-01"),
                    "last owner");
    assert_conflict(AS(OPERATOR, acl_user_remove, "olga"), "last owner");
    assert_ok(end_on("olga", "owner /p to user:olga", "2899-12-31"));
    assert_ok(acting_grant("olga", "owner /p to user:heir"));
    assert_ok(change_role("olga", "owner /p to user:olga", "viewer"));
    assert_refuses("share /p user=olga");
    assert_conflict(acting_revoke("heir", "owner /p to user:heir"),
                    "last owner");
}

static void only_admins_handle_denies(void **state)
{
    const acl_statement_t *deny = acting_statement("deny edit /p to user:ed");

    (void)state;
    acting_start(SITE "deny view /q to anyone\n");
    assert_forbidden(AS("olga", acl_deny_add, deny), "only an admin");
    assert_ok(AS("root", acl_deny_add, deny));
    assert_refuses("edit /p user=ed");
    assert_forbidden(AS("olga", acl_deny_remove, deny), "only an admin");
    assert_ok(AS("root", acl_deny_remove, deny));
    assert_allows("edit /p user=ed");
    assert_hidden(AS("root", acl_deny_remove, deny));
    assert_conflict(AS(OPERATOR, acl_deny_remove,
                       acting_statement("deny view /q to anyone")),
                    "test.acl:6");
}

static void a_token_confines_granting(void **state)
{
    (void)state;
    acting_start(SITE);
    acting_confine("/p/in", NULL);
    assert_ok(acting_grant("root", "viewer /p/in to user:bob"));
    assert_forbidden(acting_grant("root", "viewer /p to user:bob"), "token");
    assert_hidden(acting_revoke("root", "editor /p to user:ed"));
    assert_forbidden(
        AS("root", acl_deny_add, acting_statement("deny view /p to user:ed")),
        "token");
    acting_confine("/", "view");
    assert_forbidden(acting_grant("olga", "viewer /p to user:bob"), "token");
    assert_forbidden(
        AS("root", acl_deny_add, acting_statement("deny view /p to user:ed")),
        "token");
    acting_confine("/", "share");
    assert_ok(acting_grant("olga", "viewer /p to user:bob"));
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        FIXTURE_TEST(granting_takes_share_and_the_rights),
        FIXTURE_TEST(unknown_names_and_general_subjects_are_refused),
        FIXTURE_TEST(a_disabled_or_denied_owner_grants_nothing),
        FIXTURE_TEST(changing_takes_both_granting_and_seeing),
        FIXTURE_TEST(nobody_grants_themselves_more_by_any_subject),
        FIXTURE_TEST(nobody_grants_themselves_more_as_a_colleague),
        FIXTURE_TEST(nobody_outlasts_their_own_dates),
        FIXTURE_TEST(a_withheld_group_does_not_hide_a_gain),
        FIXTURE_TEST(own_grants_may_follow_one_another),
        FIXTURE_TEST(nobody_sheds_their_own_conditions),
        FIXTURE_TEST(nobody_widens_their_own_reach),
        FIXTURE_TEST(the_past_is_fixed_for_everyone),
        FIXTURE_TEST(a_start_of_today_means_now),
        FIXTURE_TEST(a_running_grant_is_closed_and_a_future_one_deleted),
        FIXTURE_TEST(a_files_grant_takes_only_dates_and_keeps_them),
        FIXTURE_TEST(a_new_role_takes_over_dates_and_conditions),
        FIXTURE_TEST(granting_twice_writes_once),
        FIXTURE_TEST(grant_days_end_what_people_grant),
        FIXTURE_TEST(the_last_owner_stays),
        FIXTURE_TEST(only_admins_handle_denies),
        FIXTURE_TEST(a_token_confines_granting),
    };

    return cmocka_run_group_tests(tests, NULL, NULL);
}
