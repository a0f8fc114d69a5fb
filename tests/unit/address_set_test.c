/* A network of many ranges gives the answers of testing each range in turn. */
#include "support/fixture.h"
#include "support/model.h"

#include <apr_strings.h>

#include "util/address_set.h"

static const char *random_range(void)
{
    int a = model_random(4);
    int b = model_random(200);
    int c = b + model_random(8);

    switch (model_random(6)) {
    case 0:
        return apr_psprintf(fixture_pool, "10.0.%d.%d", a, b);
    case 1:
        return apr_psprintf(fixture_pool, "10.0.%d.%d/29", a, b & ~7);
    case 2:
        return apr_psprintf(fixture_pool, "10.0.%d.%d-10.0.%d.%d", a, b, a, c);
    case 3:
        return apr_psprintf(fixture_pool, "10.0.%d-2.%d-%d", a % 3, b, c);
    case 4:
        return apr_psprintf(fixture_pool, "10.0.%d.%d-%d", a, b, c);
    default:
        return apr_psprintf(fixture_pool, "a00:%x::-a00:%x::", b, c);
    }
}

static void check_address(const acl_address_set_t *set,
                          const apr_array_header_t *ranges, const char *text)
{
    acl_address_t address;
    int wanted = 0;

    assert_ok(acl_address_parse(&address, text, fixture_pool));
    for (int i = 0; i < ranges->nelts; i++) {
        wanted |= acl_range_contains(&APR_ARRAY_IDX(ranges, i, acl_range_t),
                                     &address);
    }
    if (acl_address_set_contains(set, &address) != wanted) {
        fail_msg("%s should give %d", text, wanted);
    }
}

static void a_set_agrees_with_its_ranges(void **state)
{
    const acl_address_t nowhere = {0};

    (void)state;
    for (unsigned seed = 0; seed < 30; seed++) {
        apr_array_header_t *ranges =
            apr_array_make(fixture_pool, 1, sizeof(acl_range_t));
        const acl_address_set_t *set;

        model_seed(seed);
        for (unsigned i = 0; i < seed * 5; i++) {
            assert_ok(acl_range_parse(apr_array_push(ranges), random_range(),
                                      fixture_pool));
        }
        set = acl_address_set_make(ranges, fixture_pool);
        assert_false(acl_address_set_contains(set, &nowhere));
        for (int i = 0; i < 1024; i++) {
            check_address(
                set, ranges,
                apr_psprintf(fixture_pool, "10.0.%d.%d", i / 256, i % 256));
            check_address(
                set, ranges,
                apr_psprintf(fixture_pool, "a00:%x::%d", i / 4, i % 4));
        }
    }
}

static void thousands_of_lines_for_a_network_all_count(void **state)
{
    apr_array_header_t *lines = acl_array_make(fixture_pool);
    acl_store_t *store;

    (void)state;
    acl_array_add(lines, "grant viewer /a to net:a\n"
                         "grant viewer /b to \"net:b c\"");
    for (int i = 0; i < 3000; i++) {
        acl_array_add(lines,
                      apr_psprintf(fixture_pool, "network %s 10.%d.%d.0/25",
                                   i % 2 ? "\"b c\"" : "a", i / 256, i % 256));
    }
    store = fixture_store(apr_array_pstrcat(fixture_pool, lines, '\n'));
    for (int i = 0; i < 3000; i += 97) {
        for (int inside = 0; inside < 2; inside++) {
            const char *question = apr_psprintf(
                fixture_pool, "view /%c ip=10.%d.%d.%d", i % 2 ? 'b' : 'a',
                i / 256, i % 256, inside ? 127 : 128);

            assert_int_equal(fixture_allows(store, question), inside);
        }
    }
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        FIXTURE_TEST(a_set_agrees_with_its_ranges),
        FIXTURE_TEST(thousands_of_lines_for_a_network_all_count),
    };

    return cmocka_run_group_tests(tests, NULL, NULL);
}
