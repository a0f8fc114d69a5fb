/* Properties of seeded random policies. A failure prints its seed and policy.
 * ACL_TEST_SEEDS sets how many are tried. */
#include "support/fixture.h"
#include "support/model.h"

#include <apr_strings.h>

#include "engine/explain.h"
#include "manage/read/allowed_resources.h"
#include "policy/export.h"
#include "util/name.h"
#include "util/path.h"

typedef struct trial_t {
    unsigned seed;
    model_t model;
    const char *text;
    acl_view_t *view;
    apr_pool_t *pool;
} trial_t;

static int answers[2];

static void for_seeds(unsigned count, void (*check)(trial_t *trial))
{
    const char *asked = getenv("ACL_TEST_SEEDS");
    apr_pool_t *outer = fixture_pool;

    count = asked ? (unsigned)strtoul(asked, NULL, 10) : count;
    answers[0] = answers[1] = 0;
    apr_pool_create(&fixture_pool, outer);
    for (unsigned seed = 1; seed <= count; seed++) {
        trial_t trial = {.seed = seed, .pool = fixture_pool};

        model_seed(seed);
        model_generate(&trial.model);
        trial.text = model_print(&trial.model, trial.pool);
        assert_ok(
            acl_store_view(&trial.view, fixture_store(trial.text), trial.pool));
        check(&trial);
        apr_pool_clear(fixture_pool);
    }
    fixture_pool = outer;
    /* Agreement would mean little if nearly every answer were the same. */
    assert_true(answers[0] * 50 > answers[1] && answers[1] * 50 > answers[0]);
}

static void agree(const trial_t *trial, int got, int wanted,
                  model_request_t request, int action, const char *path)
{
    answers[wanted]++;
    if (got != wanted) {
        fail_msg("seed %u: %s %s for user %d, network %d, mfa %d, day %d gave "
                 "%d under\n%s",
                 trial->seed, model_action(action, trial->pool), path,
                 request.user, request.network, request.mfa, request.day, got,
                 trial->text);
    }
}

static acl_evaluator_t *evaluator_of(const trial_t *trial,
                                     model_request_t request)
{
    acl_caller_t caller = model_caller(request, trial->pool);
    acl_evaluator_t *evaluator;

    assert_ok(
        acl_evaluator_make(&evaluator, trial->view, &caller, trial->pool));
    return evaluator;
}

static void check_decisions(trial_t *trial)
{
    for (int round = 0; round < 12; round++) {
        model_request_t request = model_random_request();
        acl_evaluator_t *evaluator = evaluator_of(trial, request);

        for (int i = 0; i < 25; i++) {
            int action = model_random(i % 2 ? ACTIONS : BOSS);
            int number = model_random(PATHS);
            int below = model_random(5) == 0;
            const char *path = model_path(number, trial->pool);
            acl_decision_t decision;
            apr_array_header_t *reasons;

            path = below ? acl_path_unnamed_child(path, trial->pool) : path;
            assert_ok(acl_decide(&decision, evaluator,
                                 model_action(action, trial->pool), path,
                                 trial->pool));
            agree(trial, decision.allowed,
                  naive_allows(&trial->model, request, action, number, below),
                  request, action, path);
            reasons = acl_explain(&decision, evaluator,
                                  model_action(action, trial->pool), path,
                                  trial->pool);
            assert_true(reasons->nelts >= 2);
            assert_memory_equal(acl_array_at(reasons, 0),
                                decision.allowed ? "Allowed" : "Refused", 7);
        }
    }
}

static apr_array_header_t *
list_in_pages(const trial_t *trial, acl_evaluator_t *evaluator, acl_list_t list)
{
    apr_array_header_t *all = acl_array_make(trial->pool);
    apr_array_header_t *page;

    do {
        assert_ok(acl_list(&page, evaluator, &list, trial->pool));
        for (int i = 0; i < page->nelts; i++) {
            assert_true(!list.after
                        || strcmp(list.after, acl_array_at(page, i)) < 0);
            list.after = acl_array_at(page, i);
            acl_array_add(all, list.after);
        }
    } while (page->nelts == list.limit);
    return all;
}

static void check_lists(trial_t *trial)
{
    for (int round = 0; round < 6; round++) {
        model_request_t request = model_random_request();
        int action = model_random(round ? BOSS : ACTIONS);
        const char *top =
            model_path(round == 1 ? model_random(PATHS) : 0, trial->pool);
        const acl_list_t list = {model_action(action, trial->pool), top, NULL,
                                 round % 2 ? 1 + model_random(9) : 1000};
        apr_array_header_t *listed =
            list_in_pages(trial, evaluator_of(trial, request), list);

        for (int number = 0; number < PATHS; number++) {
            const char *path = model_path(number, trial->pool);

            agree(
                trial, acl_array_has(listed, path),
                acl_path_within(path, top)
                    && naive_is_registered(&trial->model, number)
                    && naive_allows(&trial->model, request, action, number, 0),
                request, action, path);
        }
    }
}

static void check_who(trial_t *trial)
{
    model_request_t request = {NONE, model_random(NETWORKS), 1,
                               model_random(DAYS)};
    acl_caller_t circumstances = model_caller(request, trial->pool);

    for (int round = 0; round < 3; round++) {
        int action = model_random(BOSS);
        int number = model_random(PATHS);
        const char *path = model_path(number, trial->pool);
        apr_array_header_t *subjects = acl_array_make(trial->pool);
        apr_array_header_t *people;

        assert_ok(acl_who(&people, trial->view, &circumstances,
                          model_action(action, trial->pool), path,
                          trial->pool));
        for (int i = 0; i < people->nelts; i++) {
            acl_array_add(
                subjects,
                ((const acl_who_t *)acl_array_at(people, i))->subject);
        }
        for (request.user = NONE; request.user < USERS; request.user++) {
            const char *subject =
                request.user == NONE
                    ? ACL_ANYONE
                    : apr_psprintf(trial->pool, "user:u%d", request.user);

            agree(trial, acl_array_has(subjects, subject),
                  naive_allows(&trial->model, request, action, number, 0),
                  request, action, path);
        }
    }
}

static acl_error_t *collect(void *lines, const char *line, apr_pool_t *scratch)
{
    (void)scratch;
    acl_array_add(lines,
                  apr_pstrdup(((apr_array_header_t *)lines)->pool, line));
    return NULL;
}

static void check_export(trial_t *trial)
{
    apr_array_header_t *lines = acl_array_make(trial->pool);
    const acl_export_t export = {.write = collect, .baton = lines};

    assert_ok(acl_policy_export(trial->view, &export, trial->pool));
    assert_ok(acl_store_view(
        &trial->view,
        fixture_store(apr_array_pstrcat(trial->pool, lines, '\n')),
        trial->pool));
    check_decisions(trial);
}

/* A serving store, whose cache is warm, follows another's small changes. */
static void check_cache(trial_t *trial)
{
    const acl_store_options_t serving = {.serving = 1};
    const char *location = fixture_shared_store();
    acl_store_t *writer;
    acl_store_t *reader;

    assert_ok(acl_store_open(&writer, location, NULL, trial->pool));
    assert_ok(acl_store_open(&reader, location, &serving, trial->pool));
    for (int round = 0; round < 8; round++) {
        model_t *model = &trial->model;
        int user = model_random(USERS);

        trial->text = model_print(model, trial->pool);
        assert_ok(fixture_apply(writer, "test.acl", trial->text));
        assert_ok(acl_store_view(&trial->view, reader, trial->pool));
        check_decisions(trial);
        acl_store_release(trial->view);

        /* None of these moves a line, so the cache forgets only a part. */
        model->grants[model_random(model->grant_count)].until =
            model_random(DAYS + 1) - 1;
        model->grants[model_random(model->grant_count)].mfa ^= 1;
        model->member[FIRST_USER + user][model_random(GROUPS)] ^= 1;
        model->users[user].disabled = model_random(4) == 0;
        model->denies[0].subject = model_random(SUBJECTS);
        model->resources[user + 1].no_inherit ^=
            model->resources[user + 1].stated;
    }
}

static void the_engine_and_explain_agree_with_the_naive_evaluator(void **state)
{
    (void)state;
    for_seeds(150, check_decisions);
}

static void list_agrees(void **state)
{
    (void)state;
    for_seeds(100, check_lists);
}

static void who_agrees(void **state)
{
    (void)state;
    for_seeds(40, check_who);
}

static void export_then_apply_changes_no_answer(void **state)
{
    (void)state;
    for_seeds(50, check_export);
}

static void cached_answers_follow_each_change(void **state)
{
    (void)state;
    for_seeds(20, check_cache);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        FIXTURE_TEST(the_engine_and_explain_agree_with_the_naive_evaluator),
        FIXTURE_TEST(list_agrees),
        FIXTURE_TEST(who_agrees),
        FIXTURE_TEST(export_then_apply_changes_no_answer),
        FIXTURE_TEST(cached_answers_follow_each_change),
    };

    return cmocka_run_group_tests(tests, NULL, NULL);
}
