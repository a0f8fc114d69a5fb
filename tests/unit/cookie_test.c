#include "support/fixture.h"

#include <apr_strings.h>

#include "authn/cookie.h"
#include "util/array.h"

/* "-" if there is no such cookie. */
static const char *value_of(const char *header, acl_cookie_kind_t kind,
                            int secure)
{
    acl_authn_request_t authn = {
        .settings = &acl_account_defaults, .cookie = header, .secure = secure};
    acl_cookie_t cookies[ACL_COOKIE_COUNT];

    acl_cookies_read(cookies, &authn);
    return cookies[kind].text ? apr_pstrmemdup(fixture_pool, cookies[kind].text,
                                               cookies[kind].size)
                              : "-";
}

static const char *others_of(const char *header)
{
    acl_cookies_t jar;

    acl_cookies_parse(&jar, header, "acl_session", fixture_pool);
    return jar.others;
}

static void the_session_is_read_and_stripped(void **state)
{
    static const struct {
        const char *header;
        const char *plain;
        const char *secure;
        const char *stripped;
    } cases[] = {
        {"acl_session=x", "x", "-", NULL},
        {"__Host-acl_session=x", "-", "x", NULL},
        {"acl_session=x; __Host-acl_session=y", "x", "y", NULL},
        {"a=1; acl_session=x; b=2", "x", "-", "a=1; b=2"},
        {"a=1,2;acl_session=x ", "x", "-", "a=1,2"},
        {"acl_session=x, b=2", "x, b=2", "-", NULL},
        {"a=1, acl_session=x", "-", "-", "a=1, acl_session=x"},
        {"a=1,__Host-acl_session=x", "-", "-", "a=1,__Host-acl_session=x"},
        {"a=1,acl_session=y; acl_session=x", "x", "-", "a=1,acl_session=y"},
        {"acl_session=x; acl_session=x", "x", "-", NULL},
        {"acl_session=x; a=1; acl_session=y", "", "-", "a=1"},
        {"acl_session=x; acl_session=y; acl_session=x", "", "-", NULL},
        {"acl_session=; acl_session=x", "", "-", NULL},
        {"acl_session_links=l; a=1", "-", "-", "a=1"},
        {"my_acl_session=x", "-", "-", "my_acl_session=x"},
        {"acl_session2=x", "-", "-", "acl_session2=x"},
        {"a=acl_session=x", "-", "-", "a=acl_session=x"},
        {"x__Host-acl_session=x", "-", "-", "x__Host-acl_session=x"},
        {"ACL_SESSION=x; acl_session", "-", "-", "ACL_SESSION=x; acl_session"},
        {"", "-", "-", ""},
    };

    (void)state;
    for (int i = 0; i < ACL_COUNT(cases); i++) {
        const char *header = cases[i].header;
        const char *stripped = others_of(header);

        assert_string_equal(value_of(header, ACL_COOKIE_SESSION, 0),
                            cases[i].plain);
        assert_string_equal(value_of(header, ACL_COOKIE_SESSION, 1),
                            cases[i].secure);
        assert_string_equal(stripped ? stripped : "(none)",
                            cases[i].stripped ? cases[i].stripped : "(none)");
    }
    assert_string_equal(
        value_of("acl_session=x; acl_session_links=l", ACL_COOKIE_LINKS, 0),
        "l");
}

static void cookies_are_set_with_their_protections(void **state)
{
    acl_authn_request_t authn = {.settings = &acl_account_defaults};

    (void)state;
    assert_string_equal(
        acl_cookie_header(&authn, ACL_COOKIE_SESSION, "x", fixture_pool),
        "acl_session=x; Path=/; HttpOnly; SameSite=Lax");
    authn.secure = 1;
    assert_string_equal(
        acl_cookie_header(&authn, ACL_COOKIE_LINKS, NULL, fixture_pool),
        "__Host-acl_session_links=; Max-Age=0; Path=/; HttpOnly; SameSite=Lax; "
        "Secure");
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        FIXTURE_TEST(the_session_is_read_and_stripped),
        FIXTURE_TEST(cookies_are_set_with_their_protections),
    };

    return cmocka_run_group_tests(tests, NULL, NULL);
}
