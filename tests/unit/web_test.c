#include "support/fixture.h"

#include "web/http.h"
#include "web/template.h"

static const char *fill(const char *template, const char *name)
{
    apr_table_t *values = apr_table_make(fixture_pool, 1);
    const char *html;

    apr_table_setn(values, "name", name);
    assert_ok(acl_template_fill(&html, template, values, NULL, fixture_pool));
    return html;
}

static void values_stay_text(void **state)
{
    (void)state;
    assert_string_equal(fill("<p title='{{name}}'>{{other}}", "<'&\">{{name}}"),
                        "<p title='&lt;&#39;&amp;&quot;&gt;{{name}}'>");
}

static void sections_follow_their_value(void **state)
{
    const char *template = "a{{#name}}b{{^other}}c{{/other}}{{#other}}d"
                           "{{/other}}e{{/name}}{{^name}}f{{/name}}g";

    (void)state;
    assert_string_equal(fill(template, "x"), "abceg");
    assert_string_equal(fill(template, ""), "afg");
}

static void malformed_templates_fail(void **state)
{
    static const char *const cases[][2] = {
        {"{{name", "has no }}"},
        {"{{}}", "not a placeholder"},
        {"{{{name}}}", "not a placeholder"},
        {"{{#a}}", "{{/a}} is missing"},
        {"{{#a}}{{/b}}", "closes no open section"},
        {"{{/a}}", "closes no open section"}};
    const char *html;

    (void)state;
    for (int i = 0; i < ACL_COUNT(cases); i++) {
        assert_fails(acl_template_fill(&html, cases[i][0],
                                       apr_table_make(fixture_pool, 1), NULL,
                                       fixture_pool),
                     ACL_ERR_INVALID, cases[i][1]);
    }
}

static int is_cross_site(const char *origin, const char *site)
{
    apr_table_t *headers = apr_table_make(fixture_pool, 2);

    if (origin) {
        apr_table_setn(headers, "Origin", origin);
    }
    if (site) {
        apr_table_setn(headers, "Sec-Fetch-Site", site);
    }
    return acl_web_is_cross_site(
        &(acl_web_request_t){.headers = headers, .origin = "http://a.example"});
}

static void other_origins_are_told_apart(void **state)
{
    (void)state;
    assert_false(is_cross_site(NULL, NULL));
    assert_false(is_cross_site(NULL, "none"));
    assert_false(is_cross_site("http://A.example", NULL));
    assert_false(is_cross_site("https://a.example", "same-origin"));
    assert_true(is_cross_site("https://a.example", NULL));
    assert_true(is_cross_site("http://a.example:81", NULL));
    assert_true(is_cross_site("http://a.example.b.example", NULL));
    assert_true(is_cross_site("null", "none"));
    assert_true(is_cross_site("http://a.example", "same-site"));
    assert_true(is_cross_site(NULL, "unheard-of"));
}

static void failures_are_for_the_log_alone(void **state)
{
    const acl_error_t *error =
        acl_error(fixture_pool, ACL_ERR_STORE, "/var/site.db is damaged");
    acl_web_response_t response;

    (void)state;
    acl_web_start(&response, fixture_pool);
    assert_null(strstr(acl_web_disclose(&response, error), "site.db"));
    assert_ptr_equal(response.failure, error);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        FIXTURE_TEST(values_stay_text),
        FIXTURE_TEST(sections_follow_their_value),
        FIXTURE_TEST(malformed_templates_fail),
        FIXTURE_TEST(other_origins_are_told_apart),
        FIXTURE_TEST(failures_are_for_the_log_alone),
    };

    return cmocka_run_group_tests(tests, NULL, NULL);
}
