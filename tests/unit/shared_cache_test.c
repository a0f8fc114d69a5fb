/* The cache that a server's children share. */
#include "support/fixture.h"

#include <signal.h>
#include <sys/wait.h>
#include <unistd.h>

#include "store/shared_read.h"
#include "util/shared_cache.h"

enum { CAPACITY = 4 * ACL_SHARED_CACHE_MOST_BYTES, KEYS = 100, KILLS = 30 };

/* A value is one byte repeated, and both that and its size follow from KEY. */
static apr_size_t size_for(int key)
{
    return (apr_size_t)key * 150 + 1;
}

static void put(acl_shared_cache_t *cache, int key, apr_pool_t *pool)
{
    void *value = memset(apr_palloc(pool, size_for(key)), key, size_for(key));

    acl_shared_cache_put(cache, &key, sizeof(key), value, size_for(key), pool);
}

/* Whether KEY is there. A wrong value fails the test. */
static int has(acl_shared_cache_t *cache, int key, apr_pool_t *pool)
{
    apr_size_t size;
    const char *value =
        acl_shared_cache_get(&size, cache, &key, sizeof(key), pool);

    if (value) {
        assert_int_equal(size, size_for(key));
        assert_int_equal(value[0], key);
        assert_int_equal(memcmp(value, value + 1, size - 1), 0);
    }
    return value != NULL;
}

static void what_is_in_use_outlives_what_is_not(void **state)
{
    acl_shared_cache_t *cache = acl_shared_cache_make(CAPACITY, fixture_pool);

    (void)state;
    assert_false(has(cache, 0, fixture_pool));
    for (int key = 0; key < KEYS; key++) {
        put(cache, key, fixture_pool);
        assert_true(has(cache, 0, fixture_pool));
    }
    assert_false(has(cache, 1, fixture_pool));
    assert_true(has(cache, KEYS - 1, fixture_pool));
}

static pid_t start_writer(acl_shared_cache_t *cache, apr_pool_t *scratch)
{
    pid_t parent = getpid();
    pid_t writer = fork();

    assert_true(writer >= 0);
    for (int key = 0; writer == 0; key = (key + 7) % KEYS) {
        apr_pool_clear(scratch);
        put(cache, key, scratch);
        if (getppid() != parent) {
            _exit(0);
        }
    }
    return writer;
}

/* The writers go round the small ring all the time, over what is being read. */
static void killed_writers_leave_no_wrong_value(void **state)
{
    acl_shared_cache_t *cache = acl_shared_cache_make(CAPACITY, fixture_pool);
    apr_pool_t *scratch;

    (void)state;
    apr_pool_create(&scratch, fixture_pool);
    for (int round = 0; round < KILLS; round++) {
        pid_t writer = start_writer(cache, scratch);

        for (int key = 0, hits = 0; hits < 1000; key = (key + 1) % KEYS) {
            apr_pool_clear(scratch);
            hits += has(cache, key, scratch);
        }
        kill(writer, SIGKILL);
        waitpid(writer, NULL, 0);
        put(cache, 1, scratch);
        assert_true(has(cache, 1, scratch));
    }
}

static acl_store_t *child_of(const char *location, acl_shared_cache_t *cache)
{
    const acl_store_options_t options = {.serving = 1, .shared_cache = cache};
    acl_store_t *store;

    assert_ok(acl_store_open(&store, location, &options, fixture_pool));
    return store;
}

static void a_shared_record_holds_for_its_revision_only(void **state)
{
    acl_shared_cache_t *cache = acl_shared_cache_make(CAPACITY, fixture_pool);
    const char *location = fixture_shared_store();
    acl_store_t *writer = fixture_store_at(
        location, "grant viewer /a to anyone\ndeny * /a/b to anyone");
    acl_store_t *second = child_of(location, cache);
    acl_view_t *view;

    (void)state;
    assert_false(fixture_allows(child_of(location, cache), "view /a/b"));
    assert_ok(acl_store_view(&view, second, fixture_pool));
    assert_non_null(acl_shared_read_find(
        second,
        (acl_read_key_t){'r', (apr_int64_t)acl_store_revision(view), "/a/b"},
        fixture_pool));
    assert_false(fixture_allows(second, "view /a/b"));
    assert_true(fixture_allows(second, "view /a"));
    assert_ok(fixture_apply(writer, "more.acl", "deny * /a to anyone"));
    assert_false(fixture_allows(child_of(location, cache), "view /a"));
    assert_false(fixture_allows(second, "view /a"));
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        FIXTURE_TEST(what_is_in_use_outlives_what_is_not),
        FIXTURE_TEST(killed_writers_leave_no_wrong_value),
        FIXTURE_TEST(a_shared_record_holds_for_its_revision_only),
    };

    return cmocka_run_group_tests(tests, NULL, NULL);
}
