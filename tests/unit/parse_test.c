/* From policy text to statements, seen through how they print. */
#include "support/fixture.h"

#include <apr_strings.h>

#include "policy/expect.h"
#include "policy/parse.h"
#include "policy/print.h"

#define HASH "{SHA}W6ph5Mm5Pz8GgiULbPgzG37mj9g="

/* Each statement of TEXT as "LINE statement", parted by " | ". */
static const char *parsed(const char *text)
{
    apr_array_header_t *lines = acl_array_make(fixture_pool);
    acl_policy_t *policy;

    assert_ok(acl_policy_parse(&policy, text, "f", fixture_pool));
    for (int i = 0; i < policy->statements->nelts; i++) {
        const acl_statement_t *statement = acl_array_at(policy->statements, i);

        assert_string_equal(statement->source, "f");
        acl_array_add(
            lines, apr_psprintf(fixture_pool, "%s%d %s", i ? " | " : "",
                                statement->line,
                                acl_statement_print(statement, fixture_pool)));
    }
    return apr_array_pstrcat(fixture_pool, lines, 0);
}

static void refuses(const char *text, const char *message)
{
    acl_policy_t *policy;

    assert_fails(acl_policy_parse(&policy, text, "f", fixture_pool),
                 ACL_ERR_INVALID, message);
}

static void makes_a_statement_for_each_item(void **state)
{
    (void)state;
    assert_string_equal(parsed("GRANT Viewer /a/ TO user:Al MFA=yes net:lab"),
                        "1 grant viewer /a to user:al mfa=yes | "
                        "1 grant viewer /a to net:lab mfa=yes");
    assert_string_equal(parsed("\ndeny view,edit /a to anyone"),
                        "2 deny view /a to anyone | 2 deny edit /a to anyone");
    assert_string_equal(parsed("group Lab user:Al group:b"),
                        "1 group Lab | 1 group lab user:al | "
                        "1 group lab group:b");
    assert_string_equal(parsed("resource /a%20b part-of=/c type=T"),
                        "1 resource \"/a b\" type=T | "
                        "1 resource \"/a b\" part-of=/c");
    assert_string_equal(parsed("colleague Al Viewer to group:b"),
                        "1 colleague al viewer to group:b");
    assert_string_equal(parsed("grant viewer / to user:cn=al,o=lab"),
                        "1 grant viewer / to user:cn=al,o=lab");
    assert_string_equal(parsed("status\ta  \"b c\" # d"), "1 status a \"b c\"");
}

static void never_prints_a_hash(void **state)
{
    (void)state;
    assert_string_equal(parsed("user Al password=" HASH " name=\"A L\""),
                        "1 user Al password=(hidden) name=\"A L\"");
}

static void continues_lines(void **state)
{
    (void)state;
    assert_string_equal(parsed("status a\\\nb \\ \n c \\ # why\n d\nstatus e"),
                        "1 status a b c d | 5 status e");
    assert_string_equal(parsed("status \"a \\\nb\""), "1 status \"a b\"");
    assert_string_equal(parsed("status a \\\n  # b \\\n  c"), "1 status a c");
    assert_string_equal(parsed("status a \\\n\nstatus b"),
                        "1 status a | 3 status b");
    refuses("\ngrant viewer / to anyone \\\n", "f:2: the file ends after");
}

static void lets_no_comment_swallow_a_line(void **state)
{
    (void)state;
    assert_string_equal(parsed("# C:\\\ndeny * /a to anyone # x \\\nstatus b"),
                        "2 deny * /a to anyone | 3 status b");
    assert_string_equal(parsed("status a \\\n# b\nstatus c"),
                        "1 status a | 3 status c");
    assert_string_equal(parsed("resource /a#b"), "1 resource /a#b");
}

static void reads_text_pasted_from_documents(void **state)
{
    (void)state;
    assert_string_equal(
        parsed("resource\u00a0“/a\u00a0b” status=„in review“\u202f# it’s"),
        "1 resource \"/a b\" status=\"in review\"");
    assert_string_equal(parsed("deny * / to user:“Al B”"),
                        "1 deny * / to \"user:al b\"");
    refuses("deny * /hr to user:bob\u200b", "invisible character U+200B");
}

static void keeps_what_only_looks_pasted(void **state)
{
    (void)state;
    assert_string_equal(parsed("resource /“a”"),
                        "1 resource /%E2%80%9Ca%E2%80%9D");
    assert_string_equal(parsed("resource \"/a\u00a0b\u200b\""),
                        "1 resource /a%C2%A0b%E2%80%8B");
}

static void names_the_line_and_the_cause(void **state)
{
    (void)state;
    refuses("\n\ngrnat viewer / to anyone",
            "f:3: unknown keyword \"grnat\" (did you mean \"grant\"?)");
    refuses("grant viewer / to anyone untl=2030-01-01", "\"until\"?");
    refuses("grant viewer / to anyone until=03/04/2027", "ambiguous");
    refuses("grant viewer /my docs to anyone", "needs quotes");
    refuses("grant viewer / anyone", "expected: grant ROLE PATH to");
    refuses("grant viewer / to mfa=yes", "expected a subject");
    refuses("grant viewer / to alice", "not a subject");
    refuses("grant viewer docs to anyone", "must start with a slash");
    refuses("deny * /a/../b to anyone", "\"..\" segment");
    refuses("deny * /a to anyone until=2030-01-01", "not a subject");
    refuses("deny view,* /a to anyone", "may not hold \"*\"");
    refuses("group lab anyone", "expected user:NAME or group:NAME");
    refuses("group user:a user:b", "bare name of a group");
    refuses("colleague al viewer to net:lab", "expected user:NAME");
    refuses("user", "expected: user NAME");
    refuses("user al password=hunter2", "plain text is never accepted");
    refuses("user al factor=x", "factor");
    refuses("resource /a inherit=no inherit=yes", "given twice");
    refuses("status \"a", "f:1: a quote is not closed");
    refuses("status a\033b", "control character");
}

static void reads_expect_lines(void **state)
{
    const acl_expect_t *expect;
    acl_policy_t *policy;

    (void)state;
    assert_ok(acl_policy_parse(
        &policy,
        "expect deny Grant:Viewer /a%20b/ user=Al at=1970-01-02 mfa=yes\n"
        "expect allow POST /a%20b?c=d body=e=f ip=::1",
        "f", fixture_pool));
    expect = acl_array_at(policy->expects, 0);
    assert_false(expect->allowed || expect->question.is_request);
    assert_string_equal(expect->question.action, "grant:viewer");
    assert_string_equal(expect->question.path, "/a b");
    assert_string_equal(expect->question.caller.user, "Al");
    assert_int_equal(expect->question.caller.now, 86400);
    assert_true(expect->question.caller.mfa);
    expect = acl_array_at(policy->expects, 1);
    assert_true(expect->allowed && expect->question.is_request);
    assert_int_equal(expect->line, 2);
    assert_string_equal(expect->question.path, "/a%20b?c=d");
    assert_string_equal(expect->question.body, "e=f");
    assert_int_equal(expect->question.caller.address.family, ACL_IPV6);

    refuses("expect view /a", "expect allow|deny");
    refuses("expect allow view", "an action and a path");
    refuses("expect allow view /a usr=al", "\"user\"?");
    refuses("expect allow view /a user=a user=b", "given twice");
    refuses("expect allow view /a body=x", "goes with a method");
    refuses("expect allow GET a", "must start with a slash");
}

static const char *repeated(const char *item, int count)
{
    apr_array_header_t *items = acl_array_make(fixture_pool);

    while (count-- > 0) {
        acl_array_add(items, item);
    }
    return apr_array_pstrcat(fixture_pool, items, 0);
}

static void reads_very_long_lines(void **state)
{
    acl_policy_t *policy;

    (void)state;
    assert_ok(
        acl_policy_parse(&policy,
                         apr_pstrcat(fixture_pool, "group big",
                                     repeated(" user:someone", 100000), NULL),
                         "f", fixture_pool));
    assert_int_equal(policy->statements->nelts, 100001);
}

static void bounds_what_one_line_multiplies_to(void **state)
{
    acl_policy_t *policy;

    (void)state;
    assert_fails(acl_policy_parse(&policy,
                                  apr_pstrcat(fixture_pool, "deny ",
                                              repeated("a,", 5000), "a / to",
                                              repeated(" anyone", 5000), NULL),
                                  "f", fixture_pool),
                 ACL_ERR_LIMIT, "at most 10000000 statements");
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        FIXTURE_TEST(makes_a_statement_for_each_item),
        FIXTURE_TEST(never_prints_a_hash),
        FIXTURE_TEST(continues_lines),
        FIXTURE_TEST(lets_no_comment_swallow_a_line),
        FIXTURE_TEST(reads_text_pasted_from_documents),
        FIXTURE_TEST(keeps_what_only_looks_pasted),
        FIXTURE_TEST(names_the_line_and_the_cause),
        FIXTURE_TEST(reads_expect_lines),
        FIXTURE_TEST(reads_very_long_lines),
        FIXTURE_TEST(bounds_what_one_line_multiplies_to),
    };

    return cmocka_run_group_tests(tests, NULL, NULL);
}
