/* Paths, times, addresses, words and names. */
#include "support/fixture.h"

#include <apr_strings.h>

#include "util/limits.h"
#include "util/name.h"
#include "util/path.h"

static const char *path_of(const char *text)
{
    const char *path;

    assert_ok(acl_path_parse(&path, text, fixture_pool));
    return path;
}

static void paths_are_made_canonical(void **state)
{
    (void)state;
    assert_string_equal(path_of("/"), "/");
    assert_string_equal(path_of("///"), "/");
    assert_string_equal(path_of("/a//b/"), "/a/b");
    assert_string_equal(path_of("/my%20docs/100%"), "/my docs/100%");
    assert_string_equal(path_of("/%2541"), "/%41");
    assert_string_equal(path_of("/.../..a"), "/.../..a");
    assert_true(acl_path_within("/a/b", "/a") && acl_path_within("/a", "/"));
    assert_false(acl_path_within("/ab", "/a") || acl_path_within("/", "/a"));
}

static void bad_paths_are_refused(void **state)
{
    const char *deep = "";
    const char *path;

    (void)state;
    assert_fails(acl_path_parse(&path, "a", fixture_pool), ACL_ERR_INVALID,
                 "slash");
    assert_fails(acl_path_parse(&path, "", fixture_pool), ACL_ERR_INVALID,
                 "slash");
    assert_fails(acl_path_parse(&path, "/a/%2e%2E/b", fixture_pool),
                 ACL_ERR_INVALID, "segment");
    assert_fails(acl_path_parse(&path, "/a/.", fixture_pool), ACL_ERR_INVALID,
                 "segment");
    assert_fails(acl_path_parse(&path, "/a%00b", fixture_pool), ACL_ERR_INVALID,
                 "control");
    assert_fails(acl_path_parse(&path, "/a%0Ab", fixture_pool), ACL_ERR_INVALID,
                 "/a%0Ab");
    for (int i = 0; i < ACL_MAX_DEPTH; i++) {
        deep = apr_pstrcat(fixture_pool, deep, "/d", NULL);
    }
    assert_string_equal(path_of(deep), deep);
    assert_fails(acl_path_parse(&path,
                                apr_pstrcat(fixture_pool, deep, "/d", NULL),
                                fixture_pool),
                 ACL_ERR_LIMIT, "128 segments");
}

static void printed_paths_read_back(void **state)
{
    const char *path = "/caf\xc3\xa9/50%25/\xff\xe2\x80\x8b";

    (void)state;
    assert_string_equal(acl_path_print(path, fixture_pool),
                        "/caf\xc3\xa9/50%2525/%FF%E2%80%8B");
    assert_string_equal(path_of(acl_path_print(path, fixture_pool)), path);
}

static const char *time_of(const char *text, acl_day_edge_t edge)
{
    acl_time_t time;

    assert_ok(acl_time_parse(&time, text, edge, fixture_pool));
    assert_true(time != 0);
    return acl_time_print(time, fixture_pool);
}

static void times_are_iso_8601(void **state)
{
    static const char *const invalid[] = {
        "2030-02-30", "2030-13-01",  "2030-01-01T24:00",   "2030-01-01T",
        "2030-1-1",   "2030-01-01Z", "2030-01-01T10:00+2", ""};
    acl_time_t time;

    (void)state;
    assert_string_equal(time_of("2028-02-29", ACL_DAY_START),
                        "2028-02-29T00:00:00Z");
    assert_string_equal(time_of("2028-02-29", ACL_DAY_END),
                        "2028-03-01T00:00:00Z");
    assert_string_equal(time_of("2030-01-01 01:30+02:00", ACL_DAY_END),
                        "2029-12-31T23:30:00Z");
    assert_string_equal(time_of("2030-01-01T01:30:05.250-0130", ACL_DAY_END),
                        "2030-01-01T03:00:05Z");
    assert_string_equal(time_of("1970-01-01", ACL_DAY_START),
                        "1970-01-01T00:00:01Z");
    assert_string_equal(time_of("9999-12-31", ACL_DAY_END),
                        "9999-12-31T23:59:59Z");
    assert_fails(acl_time_parse(&time, "03/04/2027", ACL_DAY_END, fixture_pool),
                 ACL_ERR_INVALID, "ambiguous");
    for (int i = 0; i < ACL_COUNT(invalid); i++) {
        assert_fails(
            acl_time_parse(&time, invalid[i], ACL_DAY_END, fixture_pool),
            ACL_ERR_INVALID, "ISO 8601");
    }
}

static void ranges_hold_what_they_say(void **state)
{
    static const char *const cases[][3] = {
        /* range, inside, outside */
        {"10.0.0.0/9", "10.127.255.255", "10.128.0.0"},
        {"0.0.0.0/0", "::ffff:1.2.3.4", "::1"},
        {"::/0", "::1", "1.2.3.4"},
        {"::ffff:10.0.0.0/104", "10.9.9.9", "11.0.0.0"},
        {"10.0.0.250-10.0.1.5", "10.0.1.0", "10.0.1.6"},
        {"2001:db8::1-2001:db8::ff", "2001:db8::10", "2001:db8::100"},
        {"10.1.0-5.*", "10.1.5.200", "10.1.6.0"},
        {"10.*.3.4-6", "10.77.3.5", "10.77.4.5"},
        {"10.*", "10.255.0.1", "110.0.0.1"},
        {"127.0.0.1", "127.0.0.1", "127.0.0.2"},
    };
    acl_address_t address;
    acl_range_t range;

    (void)state;
    for (int i = 0; i < ACL_COUNT(cases); i++) {
        assert_ok(acl_range_parse(&range, cases[i][0], fixture_pool));
        for (int side = 1; side <= 2; side++) {
            assert_ok(
                acl_address_parse(&address, cases[i][side], fixture_pool));
            assert_int_equal(acl_range_contains(&range, &address), side == 1);
        }
        assert_false(acl_range_contains(&range, &(acl_address_t){0}));
    }
}

static void doubtful_ranges_are_refused(void **state)
{
    static const char *const ranges[] = {"10.1..",
                                         "10.1/16",
                                         "10.0.0.0/255.0.255.0",
                                         "10.1.2.3/255.0.0.0",
                                         "::/255.0.0.0",
                                         "10.0.0.1.",
                                         "10.01",
                                         "10.1.2.3/8",
                                         "10.0.0.0/33",
                                         "010.0.0.1",
                                         "10.0.0.9-10.0.0.1",
                                         "10.0.0.1-::1",
                                         "10.5-1.*",
                                         "10.256.*",
                                         "1.2.3.4.5",
                                         "10.*.",
                                         "10.0.0.0/",
                                         "10.0-255",
                                         "::ffff:0.0.0.0/90",
                                         "",
                                         "example.org"};
    acl_range_t range;

    (void)state;
    for (int i = 0; i < ACL_COUNT(ranges); i++) {
        assert_fails(acl_range_parse(&range, ranges[i], fixture_pool),
                     ACL_ERR_INVALID, ranges[i]);
    }
}

static void words_split_and_join(void **state)
{
    apr_array_header_t *words;

    (void)state;
    assert_ok(acl_words_split(&words,
                              " a#b\tk=\"x \\\"y\\\\\",z \"\" \"#c\" # rest \"",
                              fixture_pool));
    assert_string_equal(apr_array_pstrcat(fixture_pool, words, '|'),
                        "a#b|k=x \"y\\,z||#c");
    assert_string_equal(acl_words_join(words, 0, fixture_pool),
                        "a#b k=\"x \\\"y\\\\,z\" \"\" \"#c\"");
    assert_fails(acl_words_split(&words, "a \"b", fixture_pool),
                 ACL_ERR_INVALID, "not closed");
}

static void names_fold_ascii_only(void **state)
{
    const char *subject;

    (void)state;
    assert_ok(acl_subject_parse(&subject, "USER:\xc3\x89VA", fixture_pool));
    assert_string_equal(subject, "user:\xc3\x89va");
    assert_fails(acl_subject_parse(&subject, "alice", fixture_pool),
                 ACL_ERR_INVALID, "user:NAME");
    assert_fails(acl_subject_parse(&subject, "group:a,b", fixture_pool),
                 ACL_ERR_INVALID, "comma");
    assert_fails(acl_subject_parse(&subject, "user:\xe9", fixture_pool),
                 ACL_ERR_INVALID, "UTF-8");
    assert_fails(acl_subject_parse(&subject, "user:", fixture_pool),
                 ACL_ERR_INVALID, "empty");
    assert_int_equal(acl_name_distance("veiwer", "Viewer"), 1);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        FIXTURE_TEST(paths_are_made_canonical),
        FIXTURE_TEST(bad_paths_are_refused),
        FIXTURE_TEST(printed_paths_read_back),
        FIXTURE_TEST(times_are_iso_8601),
        FIXTURE_TEST(ranges_hold_what_they_say),
        FIXTURE_TEST(doubtful_ranges_are_refused),
        FIXTURE_TEST(words_split_and_join),
        FIXTURE_TEST(names_fold_ascii_only),
    };

    return cmocka_run_group_tests(tests, NULL, NULL);
}
