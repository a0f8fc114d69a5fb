/* Each warning, beside the nearest policy that must get none. */
#include "support/fixture.h"

#include <apr_strings.h>

#include "policy/lint/warnings.h"

/* The warnings about TEXT, applied beside OTHER, as "LINE: message\n". */
static const char *warnings_beside(const char *other, const char *text)
{
    apr_array_header_t *warnings = acl_array_make(fixture_pool);
    acl_store_t *store = fixture_store(other);
    const char *printed = "";
    acl_policy_t *policy;
    acl_view_t *view;

    assert_ok(fixture_apply(store, "f", text));
    assert_ok(acl_policy_parse(&policy, text, "f", fixture_pool));
    assert_ok(acl_store_view(&view, store, fixture_pool));
    assert_ok(acl_policy_warn(warnings, view, policy, "f", fixture_pool));
    for (int i = 0; i < warnings->nelts; i++) {
        const acl_warning_t *warning = acl_array_at(warnings, i);

        printed = apr_psprintf(fixture_pool, "%s%d: %s\n", printed,
                               warning->line, warning->message);
    }
    return printed;
}

static void warns(const char *text, const char *wanted)
{
    const char *printed = warnings_beside("", text);

    if (!strstr(printed, wanted)) {
        fail_msg("no \"%s\" in \"%s\"", wanted, printed);
    }
}

static void is_quiet(const char *other, const char *text)
{
    assert_string_equal(warnings_beside(other, text), "");
}

static void suspects_users(void **state)
{
    (void)state;
    warns("user alice\ngrant viewer / to user:alcie",
          "2: the user \"alcie\" has no account and appears nowhere else (did "
          "you mean \"alice\"?)");
    warns("deny view,edit / to user:bob", "1: the user \"bob\"");
    warns("allow view if user:bob", "1: the user \"bob\"");
    warns("user alice\ngroup a user:alcie\ngroup b user:alcie",
          "2: the user \"alcie\" has no account (did");
    warns("user alice\nexpect deny view / user=alcie", "2: the user \"alcie\"");
    is_quiet("", "user Alice\ngrant viewer / to user:ALICE");
    is_quiet("", "group a user:bob\ngrant viewer / to user:bob");
    is_quiet("", "user guest1\ngroup a user:guest2\ngroup b user:guest2");
    is_quiet("", "expect deny view / user=stranger");
    is_quiet("user bob", "grant viewer / to user:bob");
    is_quiet("grant viewer /a to user:bob", "grant viewer / to user:bob");
    is_quiet("grant viewer /a to user:bob", "");
}

static void suspects_rights_and_actions(void **state)
{
    (void)state;
    warns("role r veiw", "1: the right \"veiw\" appears nowhere else (did you "
                         "mean \"view\"?)");
    warns("role r curate\nallow edit if curat",
          "2: the right \"curat\" is in no role, so a rule that needs it can "
          "never hold (did you mean \"curate\"?)");
    warns("deny delte / to anyone", "1: the action \"delte\" is in no role");
    warns("deny View / to anyone", "(did you mean \"view\"?)");
    warns("route /a to /b action=edti", "1: the action \"edti\"");
    warns("expect deny veiw /", "1: the action \"veiw\"");
    warns("allow veiw if anyone", "1: the action \"veiw\" appears nowhere");
    warns("manages share veiw", "1: the right \"veiw\"");
    is_quiet("", "role r curate\nallow edit if curate");
    is_quiet("role r curate", "allow edit if curate\ndeny curate / to anyone");
    is_quiet("", "allow export if view\nexpect deny export /");
    is_quiet("", "role r read_logs\ndeny * / to anyone");
}

static void suspects_types(void **state)
{
    (void)state;
    warns("resource /a type=sample\nallow view type=smaple if anyone",
          "2: the type \"smaple\" is on no resource");
    warns("type Sample secured=no\nresource /a type=sample",
          "2: the type \"sample\" appears nowhere else (did you mean "
          "\"Sample\"?)");
    is_quiet("", "resource /a type=sample\nresource /b type=study");
    is_quiet("", "type sample\nallow view if any(sample)");
    is_quiet("resource /a type=sample", "allow view type=sample if anyone");
}

static void finds_what_can_never_hold(void **state)
{
    (void)state;
    warns("type t\nallow view if any(t) and none(t)", "2: the rule can never");
    warns("allow view if user:a and user:b", "exclude each other");
    warns("grant viewer / to anyone from=2031-01-01 until=2030-01-01",
          "1: the grant ends before it starts");
    warns("route /a/{x} to /b/{x}\nroute /a/{x} to /c/{x}", "2: ");
    is_quiet("", "type t\ntype u\nallow view if any(t) and none(u)");
    is_quiet("", "grant viewer / to anyone from=2030-01-01 until=2030-01-01");
}

static void suspects_paths(void **state)
{
    (void)state;
    warns("deny * / to user:rene\u0301", "combining accent");
    warns("deny * \"/my\u00a0docs\" to anyone", "no-break space");
    warns("deny * \"/docs /a\" to anyone", "a blank where none would be seen");
    is_quiet("", "deny * \"/my docs\" to anyone");
    warns("deny * /admin/* to anyone", "no wildcard");
    warns("deny * /index.php?page=admin to anyone", "takes a route");
    is_quiet("", "deny * /caf\u00e9 to anyone");
}

static void runs_role_checks(void **state)
{
    (void)state;
    warns("role-check edit needs view\nrole blind edit", "2: ");
    assert_non_null(strstr(
        warnings_beside("role blind edit", "\n\nrole-check edit needs view"),
        "3: "));
    is_quiet("", "role-check edit needs view\nrole sighted edit view");
}

static void sees_a_route_out_of_a_closed_path(void **state)
{
    (void)state;
    warns("resource /in inherit=no\nroute /in/get.php?id={i} to /out/{i}",
          "2: the route at f:2 leads out of /in");
    assert_non_null(strstr(
        warnings_beside("route /in/{i} to /out/{i}", "resource /in inherit=no"),
        "1: the route at test.acl:1 leads out of /in"));
    is_quiet("", "resource /in inherit=no\nroute /in/get?id={i} to /in/{i}");
    is_quiet("", "resource /in\nroute /in/get?id={i} to /out/{i}");
}

static void stops_after_enough(void **state)
{
    const char *text = "";
    const char *printed;

    (void)state;
    for (int i = 0; i < 100; i++) {
        text = apr_psprintf(fixture_pool, "%sgroup g user:u%d\n", text, i);
    }
    printed = warnings_beside("", text);
    assert_non_null(strstr(printed, "more warnings of this kind are left out"));
    assert_null(strstr(printed, "\"u50\""));
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        FIXTURE_TEST(suspects_users),
        FIXTURE_TEST(suspects_rights_and_actions),
        FIXTURE_TEST(suspects_types),
        FIXTURE_TEST(finds_what_can_never_hold),
        FIXTURE_TEST(suspects_paths),
        FIXTURE_TEST(runs_role_checks),
        FIXTURE_TEST(sees_a_route_out_of_a_closed_path),
        FIXTURE_TEST(stops_after_enough),
    };

    return cmocka_run_group_tests(tests, NULL, NULL);
}
