/* A server's views and its cache, while another process writes. */
#include "support/fixture.h"

#include <pthread.h>
#include <stdatomic.h>

#include <apr_file_io.h>
#include <apr_strings.h>

#include "change/change.h"
#include "engine/decide.h"
#include "util/cache.h"

enum { READERS = 4, FLIPS = 60 };

typedef struct site_t {
    acl_store_t *writer;
    acl_store_t *server;
    atomic_int confirmed; /* the last flip that has been committed */
    atomic_int faults;
    atomic_int decisions;
} site_t;

/* Only a mixture of an odd and an even flip lets al view /a/b. Flip N alone
 * lets anyone view /only/N, and all later ones deny it. */
static void flip(site_t *site, int number)
{
    assert_ok(fixture_apply(
        site->writer, "test.acl",
        apr_psprintf(fixture_pool,
                     "group g %s\n%s\nresource /now part-of=/only/%d\ngrant "
                     "viewer /only/%d to anyone",
                     number % 2 ? "user:al" : "",
                     number % 2 ? "" : "grant viewer /a/b to group:g", number,
                     number)));
    site->confirmed = number;
}

static void open_site(site_t *site)
{
    const char *location = fixture_shared_store();

    assert_ok(acl_store_open(&site->writer, location, NULL, fixture_pool));
    assert_ok(acl_store_open(&site->server, location,
                             &(acl_store_options_t){.serving = 1},
                             fixture_pool));
    flip(site, 1);
}

static acl_error_t *judge_al(acl_evaluator_t **evaluator, acl_view_t *view,
                             apr_pool_t *pool)
{
    /* Later than any closing, which is to the second. */
    const acl_caller_t caller = {.user = "al", .now = acl_time_now() + 3600};

    return acl_evaluator_make(evaluator, view, &caller, pool);
}

static void a_decision_never_mixes_two_policies(void **state)
{
    site_t site = {0};
    acl_decision_t decision;
    acl_evaluator_t *evaluator;
    acl_view_t *view;

    (void)state;
    open_site(&site);
    assert_ok(acl_store_view(&view, site.server, fixture_pool));
    assert_ok(judge_al(&evaluator, view, fixture_pool));
    assert_non_null(acl_evaluator_subject(evaluator, "group:g"));
    acl_store_release(view);
    flip(&site, 2);
    assert_ok(acl_decide(&decision, evaluator, "view", "/a/b", fixture_pool));
    assert_false(decision.allowed);
    assert_null(acl_evaluator_subject(evaluator, "group:g"));
}

static int is_refused(site_t *site, const char *path, apr_pool_t *pool)
{
    acl_decision_t decision;
    acl_evaluator_t *evaluator;
    acl_view_t *view;

    return !acl_store_view(&view, site->server, pool)
           && !judge_al(&evaluator, view, pool)
           && !acl_decide(&decision, evaluator, "view", path, pool)
           && !decision.allowed;
}

static void *keep_asking(void *data)
{
    site_t *site = data;
    apr_pool_t *pool;

    apr_pool_create_unmanaged(&pool);
    for (int confirmed = 0; confirmed < FLIPS; apr_pool_clear(pool)) {
        confirmed = site->confirmed;
        site->faults +=
            !is_refused(site, "/a/b", pool)
            + !is_refused(site, apr_psprintf(pool, "/only/%d", confirmed - 1),
                          pool)
            + is_refused(site, "/now", pool);
        site->decisions++;
    }
    apr_pool_destroy(pool);
    return NULL;
}

static void threads_see_each_confirmed_change_and_no_mixture(void **state)
{
    pthread_t threads[READERS];
    site_t site = {0};

    (void)state;
    open_site(&site);
    for (int i = 0; i < READERS; i++) {
        assert_int_equal(pthread_create(&threads[i], NULL, keep_asking, &site),
                         0);
    }
    for (int number = 2; number <= FLIPS; number++) {
        flip(&site, number);
    }
    for (int i = 0; i < READERS; i++) {
        pthread_join(threads[i], NULL);
    }
    assert_int_equal(site.faults, 0);
    assert_true(site.decisions >= READERS);
}

static void the_cache_keeps_to_its_capacity_and_what_is_in_use(void **state)
{
    acl_cache_t *cache = acl_cache_make(16384, fixture_pool);
    const int *first = NULL;
    int kept = 0;

    (void)state;
    for (int key = 0; key < 1000; key++) {
        int *block =
            acl_cache_reserve(cache, &key, sizeof(key), 200, fixture_pool);

        *block = key;
        acl_cache_publish(cache, block);
        first = acl_cache_get(cache, &(int){0}, sizeof(key), fixture_pool);
        assert_non_null(first);
    }
    for (int key = 0; key < 1000; key++) {
        kept += acl_cache_get(cache, &key, sizeof(key), fixture_pool) != NULL;
    }
    assert_in_range(kept, 40, 16384 / 200);
    acl_cache_clear(cache);
    assert_null(acl_cache_get(cache, &(int){0}, sizeof(int), fixture_pool));
    assert_int_equal(*first, 0);
}

static acl_store_t *file_granting(const char *path)
{
    return fixture_store_at(
        fixture_store_file(),
        apr_pstrcat(fixture_pool, "grant viewer ", path, " to anyone", NULL));
}

static void an_overwritten_file_is_obeyed_within_a_second(void **state)
{
    const char *file = acl_store_name(file_granting("/a"));
    const char *other = acl_store_name(file_granting("/b"));
    acl_store_t *server;

    (void)state;
    assert_ok(acl_store_open(
        &server, file, &(acl_store_options_t){.serving = 1}, fixture_pool));
    assert_true(fixture_allows(server, "view /a"));
    /* This is past the grain of the file's time. */
    apr_sleep(apr_time_from_msec(30));
    assert_int_equal(
        apr_file_copy(other, file, APR_FPROT_FILE_SOURCE_PERMS, fixture_pool),
        APR_SUCCESS);
    apr_sleep(apr_time_from_sec(1));
    assert_false(fixture_allows(server, "view /a"));
    assert_true(fixture_allows(server, "view /b"));
}

static void a_change_to_a_replaced_file_is_not_confirmed(void **state)
{
    acl_store_t *store = file_granting("/a");
    const char *other = acl_store_name(file_granting("/b"));
    acl_change_t *change;

    (void)state;
    assert_ok(
        acl_change_begin(&change, store, &(acl_actor_t){0}, fixture_pool));
    assert_ok(acl_change_put(
        change, NULL,
        acl_statement_make(ACL_KIND_DENY, "/b", "anyone", "*", fixture_pool),
        fixture_pool));
    assert_int_equal(
        apr_file_rename(other, acl_store_name(store), fixture_pool),
        APR_SUCCESS);
    assert_fails(acl_change_commit(change, fixture_pool), ACL_ERR_STORE,
                 "replaced");
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        FIXTURE_TEST(a_decision_never_mixes_two_policies),
        FIXTURE_TEST(threads_see_each_confirmed_change_and_no_mixture),
        FIXTURE_TEST(the_cache_keeps_to_its_capacity_and_what_is_in_use),
        FIXTURE_TEST(an_overwritten_file_is_obeyed_within_a_second),
        FIXTURE_TEST(a_change_to_a_replaced_file_is_not_confirmed),
    };

    return cmocka_run_group_tests(tests, NULL, NULL);
}
