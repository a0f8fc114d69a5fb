/* What each person sees of the policy, a page at a time. */
#include "support/acting.h"

#include <apr_strings.h>
#include "manage/edit/definition.h"
#include "manage/read/json.h"

#define SITE                                                                   \
    "role reader read\n"                                                       \
    "role boss give look manage_users read_logs\n"                             \
    "role corner read@self\n"                                                  \
    "manages give read\n"                                                      \
    "sees look read\n"                                                         \
    "user near name=\"Nea Rby\" email=n@example.org\n"                         \
    "user far\n"                                                               \
    "user idle\n"                                                              \
    "group local user:near\n"                                                  \
    "group distant user:far\n"                                                 \
    "grant admin / to user:root\n"                                             \
    "grant viewer / to user:all\n"                                             \
    "grant corner /h to user:top\n"                                            \
    "grant boss /h/a to user:mia\n"                                            \
    "grant reader /h to user:above\n"                                          \
    "grant reader /h/a to group:local\n"                                       \
    "grant reader /h/a/1 to user:past until=2001-01-01\n"                      \
    "grant editor /h/a/1 to user:ed\n"                                         \
    "grant reader /h/a-b to group:distant\n"                                   \
    "resource /v/1 part-of=/h/a\n"                                             \
    "grant reader /v/1 to user:linked\n"                                       \
    "grant reader /v/2 to user:far\n"                                          \
    "grant owner /h/o to user:olga\n"                                          \
    "colleague olga viewer to user:pal\n"

typedef acl_error_t *list_fn(acl_page_t *page, const acl_admin_ctx_t *admin,
                             const void *query, apr_pool_t *pool);

/* KEY of every item, joined by blanks. The size of a page must not matter. */
static const char *all(list_fn *list, const char *who, const void *query,
                       const char *search, acl_json_fn *form, const char *key)
{
    static const int limits[] = {ACL_PAGE_MOST, 1, 2};
    const char *joined[ACL_COUNT(limits)];

    for (int i = 0; i < ACL_COUNT(limits); i++) {
        acl_page_t page = {.limit = limits[i], .search = search};

        joined[i] = "";
        do {
            assert_ok(list(&page, acting_admin_ctx(who), query, fixture_pool));
            assert_true(page.items->nelts == limits[i] || !page.next);
            for (int j = 0; j < page.items->nelts; j++) {
                json_t *item = form(acl_array_at(page.items, j), fixture_pool);

                joined[i] = apr_pstrcat(
                    fixture_pool, joined[i], *joined[i] ? " " : "",
                    json_string_value(json_object_get(item, key)), NULL);
                json_decref(item);
            }
            page.after = page.next;
        } while (page.after);
        assert_string_equal(joined[i], joined[0]);
    }
    return joined[0];
}

#define LIST(name, call)                                                       \
    static acl_error_t *name(acl_page_t *page, const acl_admin_ctx_t *admin,   \
                             const void *query, apr_pool_t *pool)              \
    {                                                                          \
        (void)query;                                                           \
        return call;                                                           \
    }

LIST(accesses, acl_accesses_list(page, admin, query, pool))
LIST(children, acl_resources_children(page, admin, query, pool))
LIST(resources, acl_resources_list(page, admin, query, pool))
LIST(users, acl_users_list(page, admin, pool))
LIST(groups, acl_groups_list(page, admin, pool))
LIST(history, acl_history_list(page, admin, query, pool))

static const char *subjects(const char *who, acl_access_query_t query)
{
    return all(accesses, who, &query, NULL, acl_json_grant, "subject");
}

static const char *paths(list_fn *list, const char *who, const char *top,
                         const char *search)
{
    return all(list, who, top, search, acl_json_resource, "path");
}

static acl_error_t *first_page(list_fn *list, const char *who,
                               const void *query)
{
    acl_page_t page = {0};

    return list(&page, acting_admin_ctx(who), query, fixture_pool);
}

static void an_owner_sees_who_has_access_and_from_where(void **state)
{
    const acl_access_query_t query = {.resource = "/h/o"};
    const acl_grant_info_t *access;
    acl_page_t page = {0};

    (void)state;
    acting_start(SITE);
    assert_string_equal(subjects("olga", query),
                        "user:olga user:all user:root");
    assert_string_equal(subjects("root", query),
                        "user:olga user:above user:all user:root");
    assert_string_equal(subjects("all", query), "");
    assert_hidden(first_page(accesses, "mia", &query));
    assert_ok(acl_accesses_list(&page, acting_admin_ctx("olga"), &query,
                                fixture_pool));
    access = acl_array_at(page.items, 0);
    assert_true(!access->inherited && access->may_change && access->last_owner
                && !access->may_end);
    assert_int_equal(access->colleagues->nelts, 1);
    access = acl_array_at(page.items, 1);
    assert_true(access->inherited && !access->may_change && !access->may_end);
    assert_hidden(acl_access_get(&access, acting_admin_ctx("olga"),
                                 access->grant->id, fixture_pool));
}

static void a_local_manager_sees_only_their_grants(void **state)
{
    const acl_access_query_t everything = {0};

    (void)state;
    acting_start(SITE);
    assert_string_equal(subjects("mia", everything), "group:local user:linked");
    assert_string_equal(
        subjects("mia", (acl_access_query_t){.resource = "/h/a/1"}),
        "group:local");
    assert_string_equal(
        subjects("mia", (acl_access_query_t){.states = ACL_ACCESS_ENDED}),
        "user:past");
    assert_string_equal(
        subjects("mia", (acl_access_query_t){.subject = "user:far"}), "");
    assert_string_equal(
        subjects("root", (acl_access_query_t){.within = "/h/a"}),
        "group:local user:mia user:ed");
    assert_string_equal(
        subjects("root", (acl_access_query_t){.within = "/h/a",
                                              .subject = "group:distant"}),
        "");
    assert_forbidden(first_page(accesses, "all", &everything),
                     "manages nothing");
}

static void the_tree_shows_the_way_to_a_perimeter(void **state)
{
    (void)state;
    acting_start(SITE);
    assert_string_equal(paths(children, "root", "/h", NULL),
                        "/h/a /h/a-b /h/o");
    assert_string_equal(paths(children, "mia", "/", NULL), "/h /v");
    assert_string_equal(paths(children, "mia", "/h", NULL), "/h/a");
    assert_string_equal(paths(children, "mia", "/v", NULL), "/v/1");
    assert_string_equal(paths(resources, "mia", "/", NULL), "/h/a /h/a/1 /v/1");
    assert_string_equal(paths(resources, "mia", "/", "/A"), "/h/a /h/a/1");
    assert_string_equal(paths(resources, "root", "/h", "a-"), "/h/a-b");
    assert_forbidden(first_page(children, "", "/"), "manages nothing");
}

static void lists_leap_over_what_is_not_theirs(void **state)
{
    const acl_audit_query_t any = {0};
    const char *policy = "role boss share view read_logs\n"
                         "grant boss /m to user:mia\n"
                         "grant viewer /m/x to user:a\n"
                         "resource /zz/x part-of=/m\n"
                         "grant viewer /zz/x to user:b\n";

    (void)state;
    for (int i = 0; i < 450; i++) {
        policy = apr_psprintf(
            fixture_pool,
            "%sgrant viewer /a/x%d to user:c\ngrant viewer /z/x%d to user:c\n",
            policy, i, i);
    }
    acting_start(policy);
    assert_string_equal(subjects("mia", (acl_access_query_t){0}),
                        "user:mia user:a user:b");
    assert_string_equal(paths(resources, "mia", "/", "x"), "/m/x /zz/x");
    assert_string_equal(paths(children, "mia", "/", NULL), "/m /zz");
    assert_string_equal(
        all(history, "mia", &any, NULL, acl_json_entry, "about"), "/m/x /m");
}

static void a_resource_says_what_may_be_done_with_it(void **state)
{
    const acl_resource_info_t *info;

    (void)state;
    acting_start(SITE "status draft\n"
                      "deny edit /h to user:ed\n");
    assert_ok(acl_resource_get(&info, acting_admin_ctx("olga"), "/h/o/new",
                               fixture_pool));
    assert_true(info->may_share && info->may_publish && !info->registered);
    assert_int_equal(info->roles->nelts, 4);
    assert_int_equal(info->statuses->nelts, 1);
    assert_int_equal(info->denies->nelts, 1);
    assert_ok(
        acl_resource_get(&info, acting_admin_ctx("mia"), "/v/1", fixture_pool));
    assert_int_equal(info->roles->nelts, 2);
    assert_int_equal(info->links->nelts, 1);
    assert_ok(
        acl_resource_get(&info, acting_admin_ctx("all"), "/v/1", fixture_pool));
    assert_int_equal(
        info->roles->nelts + info->links->nelts + info->denies->nelts, 0);
    assert_hidden(
        acl_resource_get(&info, acting_admin_ctx("mia"), "/v/2", fixture_pool));
}

static void people_are_seen_by_their_grants(void **state)
{
    const acl_subject_info_t *info;
    acl_page_t page = {0};

    (void)state;
    acting_start(SITE);
    assert_ok(fixture_apply(acting_store, "more.acl", "user near\n"));
    assert_string_equal(all(users, "root", NULL, NULL, acl_json_user, "user"),
                        "far idle near");
    assert_string_equal(all(users, "mia", NULL, NULL, acl_json_user, "user"),
                        "idle near");
    assert_string_equal(
        all(users, "mia", NULL, "EXAMPLE", acl_json_user, "user"), "near");
    assert_string_equal(all(groups, "mia", NULL, NULL, acl_json_group, "group"),
                        "local");
    assert_forbidden(first_page(users, "olga", NULL), "read_users");
    assert_hidden(
        acl_user_get(&info, acting_admin_ctx("mia"), "far", fixture_pool));
    assert_hidden(
        acl_user_get(&info, acting_admin_ctx("olga"), "idle", fixture_pool));
    assert_hidden(acl_members_list(&page, acting_admin_ctx("mia"), "distant",
                                   fixture_pool));
    assert_hidden(acl_colleagues_list(&page, acting_admin_ctx("pal"), "olga",
                                      fixture_pool));
    assert_ok(
        acl_user_get(&info, acting_admin_ctx("far"), "FAR", fixture_pool));
    assert_false(info->may_manage);
    assert_ok(
        acl_user_get(&info, acting_admin_ctx("mia"), "near", fixture_pool));
    assert_true(info->may_manage);
}

static void a_few_people_are_found_among_many(void **state)
{
    const char *policy =
        "role boss read_users\n"
        "grant boss /m to user:zmia\n"
        "user zmia\nuser zidle\nuser zlinked\nuser znested\nuser zpast\nuser "
        "zfar\n"
        "group inner user:znested\n"
        "group outer group:inner\n"
        "group away user:zfar user:znested\n"
        "grant viewer /m/x to group:outer\n"
        "grant viewer /m/x to user:zpast until=2001-01-01\n"
        "resource /v part-of=/m\n"
        "grant viewer /v to user:zlinked\n"
        "grant viewer /a to group:away user:zlinked user:zpast\n";

    (void)state;
    for (int i = 0; i < 110; i++) {
        policy = apr_psprintf(fixture_pool,
                              "%suser a%d\ngrant viewer /a to user:a%d\n",
                              policy, i, i);
    }
    acting_start(policy);
    assert_string_equal(all(users, "zmia", NULL, NULL, acl_json_user, "user"),
                        "zidle zlinked zmia znested");
}

static const char *suggested(const char *who, const char *search)
{
    acl_page_t page = {.search = search};
    const char *joined = "";

    assert_ok(acl_subjects_suggest(&page, acting_admin_ctx(who), fixture_pool));
    for (int i = 0; i < page.items->nelts; i++) {
        const acl_suggestion_t *suggestion = acl_array_at(page.items, i);

        joined = apr_pstrcat(fixture_pool, joined, i ? " " : "",
                             suggestion->subject, NULL);
    }
    return joined;
}

static void owners_find_people_but_cannot_list_them(void **state)
{
    acl_page_t page = {.search = "near"};

    (void)state;
    acting_start(SITE);
    assert_string_equal(suggested("olga", "rby"), "user:near");
    assert_string_equal(suggested("olga", "user:fa"), "user:far");
    assert_string_equal(suggested("olga", "example.org"), "");
    assert_string_equal(suggested("olga", ""), "authenticated anyone");
    assert_string_equal(suggested("olga", "dist"), "group:distant");
    assert_forbidden(
        acl_subjects_suggest(&page, acting_admin_ctx("all"), fixture_pool),
        "manages nothing");
}

static void the_history_takes_read_logs(void **state)
{
    const acl_audit_query_t any = {0};
    const acl_audit_query_t far = {.names = "user:far"};

    (void)state;
    acting_start(SITE);
    assert_string_equal(
        all(history, "mia", &any, NULL, acl_json_entry, "about"),
        "/h/a/1 /h/a/1 /h/a /h/a");
    assert_string_equal(all(history, "mia", &far, NULL, acl_json_entry, "kind"),
                        "");
    assert_int_equal(
        strlen(all(history, "root", &far, NULL, acl_json_entry, "kind")),
        strlen("grant member user"));
    assert_forbidden(first_page(history, "olga", &any), "read_logs");
}

static void powers_and_definitions_follow_rights_and_tokens(void **state)
{
    const acl_rules_t *rules;
    acl_admin_rights_t admin_rights;

    (void)state;
    acting_start(SITE);
    assert_ok(acl_admin_rights_get(&admin_rights, acting_admin_ctx("mia"),
                                   fixture_pool));
    assert_true(admin_rights.manage_users && admin_rights.read_users
                && admin_rights.read_logs && admin_rights.delegate);
    assert_false(admin_rights.admin || admin_rights.manage_roles);
    assert_string_equal(acl_array_at(admin_rights.scopes, 0), "/h/a");
    assert_ok(acl_definitions_get(&rules, acting_admin_ctx("olga"),
                                  ACL_KIND_ROLE, fixture_pool));
    assert_forbidden(acl_definitions_get(&rules, acting_admin_ctx("olga"),
                                         ACL_KIND_TYPE, fixture_pool),
                     "admin");
    assert_forbidden(acl_definitions_get(&rules, acting_admin_ctx("all"),
                                         ACL_KIND_ROLE, fixture_pool),
                     "nothing");
    acting_confine("/v", NULL);
    assert_string_equal(subjects("root", (acl_access_query_t){0}),
                        "user:linked user:far");
    assert_string_equal(paths(resources, "root", "/", NULL), "/v /v/1 /v/2");
    acting_confine("/", "view");
    assert_ok(acl_admin_rights_get(&admin_rights, acting_admin_ctx("root"),
                                   fixture_pool));
    assert_false(admin_rights.admin || admin_rights.read_users
                 || admin_rights.delegate || admin_rights.scopes->nelts);
}

static void bad_pages_are_refused(void **state)
{
    const acl_access_query_t everything = {0};
    const acl_page_t pages[] = {{.after = "!"},
                                {.after = "YQ"},
                                {.limit = -1},
                                {.limit = ACL_PAGE_MOST + 1},
                                {.search = "\xff"}};

    (void)state;
    acting_start(SITE);
    for (int i = 0; i < ACL_COUNT(pages); i++) {
        acl_page_t page = pages[i];

        assert_fails(acl_accesses_list(&page, acting_admin_ctx("root"),
                                       &everything, fixture_pool),
                     ACL_ERR_INVALID, "");
    }
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        FIXTURE_TEST(an_owner_sees_who_has_access_and_from_where),
        FIXTURE_TEST(a_local_manager_sees_only_their_grants),
        FIXTURE_TEST(the_tree_shows_the_way_to_a_perimeter),
        FIXTURE_TEST(lists_leap_over_what_is_not_theirs),
        FIXTURE_TEST(a_resource_says_what_may_be_done_with_it),
        FIXTURE_TEST(people_are_seen_by_their_grants),
        FIXTURE_TEST(a_few_people_are_found_among_many),
        FIXTURE_TEST(owners_find_people_but_cannot_list_them),
        FIXTURE_TEST(the_history_takes_read_logs),
        FIXTURE_TEST(powers_and_definitions_follow_rights_and_tokens),
        FIXTURE_TEST(bad_pages_are_refused),
    };

    return cmocka_run_group_tests(tests, NULL, NULL);
}
