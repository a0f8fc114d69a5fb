/* The gate's summaries, and that remembering them changes no answer. */
#include "support/fixture.h"

#include <apr_strings.h>

#include "store/result_cache.h"
#include "util/name.h"

#define START ((acl_time_t)1893456000) /* 2030-01-01 */
#define PICK(choices) (choices)[next_random() % ACL_COUNT(choices)]

enum { ROUNDS = 30, QUESTIONS = 400, RESULT_CACHE_BYTES = 256 * 1024 };

static const char site[] = "network campus 10.1.0.0/16\n"
                           "network banned 10.6.0.0/16\n"
                           "user Alice\n"
                           "user bob until=2030-01-01T00:00:05Z\n"
                           "group Staff user:alice\n"
                           "group guests\n"
                           "grant admin / to user:root\n"
                           "grant owner /b to user:alice\n"
                           "grant viewer /open to anyone\n"
                           "grant viewer /campus to net:campus\n"
                           "deny view /open/picky to net:banned\n"
                           "deny view /open/gone to anyone\n"
                           "deny view /open/rude to user:bob\n"
                           "route /r.php?id={id} to /{id}\n";

static unsigned random_state;

static unsigned next_random(void)
{
    random_state = random_state * 1103515245U + 12345U;
    return random_state >> 16;
}

static acl_caller_t caller_at(const char *user, const char *address)
{
    acl_caller_t caller = {.user = user, .now = START};

    assert_ok(acl_address_parse(&caller.address, address, fixture_pool));
    return caller;
}

static acl_access_result_t summarise(const char *user, const char *address,
                                     const char *path)
{
    const acl_caller_t caller = caller_at(user, address);
    const acl_request_t request = {.method = "GET", .path = path};
    acl_access_result_t access;
    acl_view_t *view;

    assert_ok(acl_store_view(&view, fixture_store(site), fixture_pool));
    assert_ok(acl_access_check(&access, view, &caller, &request, fixture_pool));
    return access;
}

static void public_means_open_from_everywhere(void **state)
{
    (void)state;
    assert_true(summarise(NULL, "10.0.0.1", "/open/a").is_public);
    assert_true(summarise("alice", "10.1.0.1", "/open//rude/").is_public);
    assert_true(summarise(NULL, "10.0.0.1", "/open/picky").allowed);
    assert_false(summarise(NULL, "10.0.0.1", "/open/picky").is_public);
    assert_true(summarise(NULL, "10.1.0.1", "/campus").allowed);
    assert_false(summarise(NULL, "10.1.0.1", "/campus").is_public);
    assert_false(summarise("root", "10.0.0.1", "/b").is_public);
}

static void final_means_that_no_login_helps(void **state)
{
    (void)state;
    assert_false(summarise(NULL, "10.0.0.1", "/b").is_final);
    assert_false(summarise("bob", "10.0.0.1", "/open/rude").is_final);
    assert_true(summarise(NULL, "10.0.0.1", "/open/gone").is_final);
    assert_true(summarise(NULL, "10.6.0.1", "/open/picky").is_final);
    assert_true(summarise(NULL, "10.0.0.1", "/open/../b").is_final);
    assert_true(summarise(NULL, "10.0.0.1", "/r.php").is_final);
}

static const char *print(const acl_access_result_t *s, apr_pool_t *pool)
{
    return apr_psprintf(pool, "%d%d%d%d%d %d %s|%s|%s|%s|%s|%s|%s|%s",
                        s->allowed, s->is_public, s->is_final, s->needs_body,
                        s->is_routed, (int)s->route_prefix_length, s->resource,
                        s->action, s->reason, s->detail, s->user,
                        s->caller_class, s->groups, s->networks);
}

static const char *random_line(void)
{
    static const char *const starts[] = {"grant viewer", "grant editor",
                                         "grant member", "deny view"};
    static const char *const paths[] = {"/", "/a", "/b", "/b/c"};
    static const char *const subjects[] = {"anyone",      "user:bob",
                                           "group:staff", "group:guests",
                                           "net:campus",  "authenticated"};
    static const char *const options[] = {"", "mfa=yes", "net=campus",
                                          "from=2030-01-01T00:00:03Z",
                                          "until=2030-01-01T00:00:07Z"};
    const char *start = PICK(starts);
    const char *path = PICK(paths);
    const char *subject = PICK(subjects);

    return apr_psprintf(fixture_pool, "%s %s to %s %s\n", start, path, subject,
                        *start == 'g' ? PICK(options) : "");
}

static apr_array_header_t *only(const char *string, apr_pool_t *pool)
{
    apr_array_header_t *strings = acl_array_make(pool);

    acl_array_add(strings, string);
    return strings;
}

/* Changes one thing, so that a key which leaves it out meets its old entry. */
static void vary(acl_caller_t *caller, acl_request_t *request, apr_pool_t *pool)
{
    static const char *const users[] = {NULL, "alice", "bob", "root"};
    static const char *const addresses[] = {"10.0.0.1", "10.1.0.1", "10.6.0.1"};
    static const char *const methods[] = {"GET", "GET", "POST", "PUT"};
    static const char *const paths[] = {"/a", "/b/c", "/open/picky", "/r.php"};
    static const char *const queries[] = {NULL, "id=a", "id=b"};
    static const char *const actions[] = {NULL, NULL, "edit"};
    static const char *const tops[] = {"/a", "/b"};
    static const char *const makers[] = {"alice", "bob"};
    int is_on = next_random() % 3 == 0;
    acl_scope_t *scope = apr_palloc(pool, sizeof(*scope));

    scope->path = PICK(tops);
    scope->actions = next_random() % 2 ? only("edit", pool) : NULL;
    switch (next_random() % 14) {
    case 0:
        caller->user = PICK(users);
        break;
    case 1:
        caller->address = caller_at(NULL, PICK(addresses)).address;
        break;
    case 2:
        caller->groups = is_on ? only("guests", pool) : NULL;
        break;
    case 3:
        caller->mfa = !caller->mfa;
        break;
    case 4:
        caller->scope = is_on ? scope : NULL;
        break;
    case 5:
        caller->link_maker = is_on ? PICK(makers) : NULL;
        caller->link_path = is_on ? PICK(tops) : NULL;
        break;
    case 6:
        request->method = PICK(methods);
        break;
    case 7:
        request->path = PICK(paths);
        break;
    case 8:
        request->query = PICK(queries);
        break;
    case 9:
        request->action = PICK(actions);
        break;
    case 10:
        request->exists = is_on ? ACL_YES : ACL_NO;
        break;
    case 11:
        request->content_type = is_on ? ACL_FORM_URLENCODED : NULL;
        break;
    case 12:
        request->overrides = is_on ? only("DELETE", pool) : NULL;
        break;
    default:
        caller->now = START + next_random() % 10;
    }
}

/* Returns how many answers came from memory. */
static int compare_answers(acl_store_t *store, acl_result_cache_t *result_cache)
{
    acl_caller_t caller = caller_at(NULL, "10.0.0.1");
    acl_request_t request = {.method = "GET", .path = "/a"};
    const acl_access_result_t *last = NULL;
    int remembered = 0;
    apr_pool_t *pool;

    apr_pool_create(&pool, fixture_pool);
    for (int i = 0; i < QUESTIONS; i++) {
        const acl_access_result_t *known;
        acl_access_result_t fresh;
        acl_view_t *view;

        assert_ok(acl_store_view(&view, store, pool));
        assert_ok(acl_access_check_cached(&known, result_cache, view, &caller,
                                          &request, pool));
        assert_ok(acl_access_check(&fresh, view, &caller, &request, pool));
        acl_store_release(view);
        assert_string_equal(print(known, pool), print(&fresh, pool));
        remembered += known == last;
        last = known;
        vary(&caller, &request, pool);
    }
    apr_pool_destroy(pool);
    return remembered;
}

static void remembered_answers_equal_fresh_ones(void **state)
{
    /* With this many ranges, entries are kept by address. */
    static const char *const extras[] = {
        "", "network many 1::1 1::2 1::3 1::4 1::5 1::6 1::7 1::8 1::9 1::a "
            "1::b 1::c 1::d 1::e 1::f 1::10 1::11\n"};
    acl_store_t *store = fixture_store(site);
    acl_result_cache_t *result_cache =
        acl_result_cache_make(RESULT_CACHE_BYTES, fixture_pool);
    int remembered = 0;

    (void)state;
    for (unsigned round = 0; round < ROUNDS; round++) {
        const char *policy;

        random_state = round;
        policy = PICK(extras);
        for (int i = 0; i < 4; i++) {
            policy = apr_pstrcat(fixture_pool, policy, random_line(), NULL);
        }
        /* A policy that contradicts itself changes nothing, which is a case. */
        fixture_apply(store, "random.acl", policy);
        remembered += compare_answers(store, result_cache);
    }
    assert_true(remembered > ROUNDS * QUESTIONS / 10);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        FIXTURE_TEST(public_means_open_from_everywhere),
        FIXTURE_TEST(final_means_that_no_login_helps),
        FIXTURE_TEST(remembered_answers_equal_fresh_ones),
    };

    return cmocka_run_group_tests(tests, NULL, NULL);
}
