/* What the benchmark does below HTTP, on the store in ACL_STORE, whose shape
 * scripts/bench/site.sh gives:
 *
 *   probe sessions USERS     logs each user in, and prints their secrets
 *   probe decide RESOURCES   times decisions and pages of a list
 *   probe write SECONDS      makes 100 changes a second
 *   probe delay CHANGES      times how soon a server obeys a change
 */
#include <stdio.h>
#include <time.h>

#include <apr_strings.h>
#include <sodium.h>

#include "credential/account.h"
#include "credential/credential.h"
#include "credential/transaction.h"
#include "manage/edit/grant.h"
#include "manage/read/allowed_resources.h"
#include "util/name.h"

enum { RESOURCES_PER_USER = 10, WRITES_PER_SECOND = 100, PAGE = 100 };

typedef struct bench_t {
    acl_store_t *command; /* opened as aclctl does */
    acl_store_t *server;  /* and as a server's child does */
    int count;
    apr_pool_t *scratch;
} bench_t;

/* One thing to be timed. */
typedef acl_error_t *step_fn(bench_t *bench, int number);

static double microseconds(void)
{
    struct timespec now;

    clock_gettime(CLOCK_MONOTONIC, &now);
    return (double)now.tv_sec * 1e6 + (double)now.tv_nsec / 1e3;
}

static int by_value(const void *left, const void *right)
{
    return (*(const double *)left > *(const double *)right)
           - (*(const double *)left < *(const double *)right);
}

static void report(const char *what, double *times, int count)
{
    qsort(times, (size_t)count, sizeof(*times), by_value);
    printf("| %s | %.2f | %.2f |\n", what, times[count / 2],
           times[count * 99 / 100]);
}

static acl_error_t *time_steps(const char *what, step_fn *step, int count,
                               bench_t *bench, apr_pool_t *pool)
{
    double *times = apr_palloc(pool, (size_t)count * sizeof(*times));

    for (int i = 0; i < count; i++) {
        double start = microseconds();

        ACL_TRY(step(bench, i));
        apr_pool_clear(bench->scratch);
        times[i] = microseconds() - start;
    }
    report(what, times, count);
    return NULL;
}

static const char *path_of(int resource, apr_pool_t *pool)
{
    return apr_psprintf(pool, "/data/p%d/s%d/r%d/file", resource / 10000,
                        resource / 100 % 100, resource % 100);
}

static acl_error_t *evaluator_of(acl_evaluator_t **evaluator, bench_t *bench,
                                 const char *user, apr_pool_t *pool)
{
    const acl_caller_t caller = {.user = user, .now = acl_time_now()};
    acl_view_t *view;

    ACL_TRY(acl_store_view(&view, bench->server, pool));
    return acl_evaluator_make(evaluator, view, &caller, pool);
}

static acl_error_t *expect_allowed(acl_evaluator_t *evaluator, const char *path,
                                   apr_pool_t *pool)
{
    acl_decision_t decision;

    ACL_TRY(acl_decide(&decision, evaluator, "view", path, pool));
    return decision.allowed
               ? NULL
               : acl_error(pool, ACL_ERR_FORBIDDEN, "%s was refused", path);
}

/* Decisions */

static acl_evaluator_t *warm_evaluator;

static acl_error_t *decide_warm(bench_t *bench, int number)
{
    (void)number;
    return expect_allowed(warm_evaluator, "/data/p0/s0/r1/file",
                          bench->scratch);
}

static acl_error_t *check_warm(bench_t *bench, int number)
{
    acl_evaluator_t *evaluator;

    (void)number;
    ACL_TRY(evaluator_of(&evaluator, bench, "u1", bench->scratch));
    return expect_allowed(evaluator, "/data/p0/s0/r1/file", bench->scratch);
}

static const char *user_of(const bench_t *bench, int resource)
{
    return apr_psprintf(bench->scratch, "u%d",
                        resource % (bench->count / RESOURCES_PER_USER));
}

static int random_resource(const bench_t *bench)
{
    return (int)(random() % bench->count);
}

static acl_error_t *check_random(bench_t *bench, int number)
{
    int resource = random_resource(bench);
    acl_evaluator_t *evaluator;

    (void)number;
    ACL_TRY(evaluator_of(&evaluator, bench, user_of(bench, resource),
                         bench->scratch));
    return expect_allowed(evaluator, path_of(resource, bench->scratch),
                          bench->scratch);
}

static acl_error_t *list_page(bench_t *bench, const char *user,
                              const char *after, int wanted)
{
    const acl_list_t list = {"view", "/data", after, PAGE};
    apr_array_header_t *paths;
    acl_evaluator_t *evaluator;

    ACL_TRY(evaluator_of(&evaluator, bench, user, bench->scratch));
    ACL_TRY(acl_list(&paths, evaluator, &list, bench->scratch));
    return paths->nelts == wanted ? NULL
                                  : acl_error(bench->scratch, ACL_ERR_INVALID,
                                              "%d were listed", paths->nelts);
}

static acl_error_t *list_few(bench_t *bench, int number)
{
    (void)number;
    return list_page(bench, user_of(bench, random_resource(bench)), NULL,
                     RESOURCES_PER_USER);
}

static acl_error_t *list_many(bench_t *bench, int number)
{
    (void)number;
    return list_page(bench, "auditor",
                     path_of(random_resource(bench) / 2, bench->scratch), PAGE);
}

static acl_error_t *run_decide(bench_t *bench, apr_pool_t *pool)
{
    ACL_TRY(evaluator_of(&warm_evaluator, bench, "u1", pool));
    ACL_TRY(decide_warm(bench, 0));
    acl_store_release(warm_evaluator->view);
    ACL_TRY(time_steps("The decision alone, warm", decide_warm, 200000, bench,
                       pool));
    ACL_TRY(time_steps("With the look at the store and the user's groups, warm",
                       check_warm, 200000, bench, pool));
    ACL_TRY(time_steps("The same for a random user and resource", check_random,
                       100000, bench, pool));
    ACL_TRY(time_steps("`list`: all 10 resources of a random user", list_few,
                       300, bench, pool));
    return time_steps("`list`: a page of 100, for one who sees all", list_many,
                      300, bench, pool);
}

/* Sessions */

static acl_error_t *add_session(bench_t *bench, acl_view_t *view, acl_db_t *db,
                                int user)
{
    apr_pool_t *pool = bench->scratch;
    acl_credential_t *session;
    acl_account_t account;
    const char *secret;

    apr_pool_clear(pool);
    ACL_TRY(acl_account_read(&account, view, apr_psprintf(pool, "u%d", user),
                             pool));
    session = acl_credential_make(&secret, ACL_CREDENTIAL_SESSION,
                                  acl_time_now(), pool);
    session->user = account.user;
    session->account_id = account.id;
    session->stamp = acl_account_password_version(&account);
    session->used = session->created;
    session->idle = ACL_SECONDS_PER_DAY;
    session->expires = session->created + ACL_SECONDS_PER_DAY;
    puts(secret);
    return acl_store_credential_add(db, session, pool);
}

static acl_error_t *run_sessions(bench_t *bench, apr_pool_t *pool)
{
    acl_view_t *view;
    acl_db_t *db;

    ACL_TRY(acl_store_view(&view, bench->command, pool));
    ACL_TRY(acl_state_write(&db, bench->command, pool));
    for (int user = 0; user < bench->count; user++) {
        ACL_TRY(add_session(bench, view, db, user));
    }
    return acl_db_commit(db, pool);
}

/* Changes */

static acl_error_t *grant_something(const char **path, bench_t *bench)
{
    const acl_actor_t actor = {.name = "benchmark"};
    apr_pool_t *pool = bench->scratch;
    acl_change_t *change;

    apr_pool_clear(pool);
    *path = apr_psprintf(pool, "/written/%08x", randombytes_random());
    ACL_TRY(acl_change_begin(&change, bench->command, &actor, pool));
    ACL_TRY(acl_grant_create(NULL, change,
                             acl_statement_make(ACL_KIND_GRANT, *path,
                                                ACL_USER_PREFIX "u2", "viewer",
                                                pool),
                             pool));
    return acl_change_commit(change, pool);
}

/* Prints how many changes a second it achieved. */
static acl_error_t *run_write(bench_t *bench, apr_pool_t *pool)
{
    double start = microseconds();
    const char *path;
    int done = 0;

    (void)pool;
    while (microseconds() - start < bench->count * 1e6) {
        double early = start + ++done * 1e6 / WRITES_PER_SECOND;

        ACL_TRY(grant_something(&path, bench));
        early -= microseconds();
        apr_sleep(early > 0 ? (apr_interval_time_t)early : 0);
    }
    printf("%d\n", done / bench->count);
    return NULL;
}

static acl_error_t *run_delay(bench_t *bench, apr_pool_t *pool)
{
    double *times = apr_palloc(pool, (size_t)bench->count * sizeof(*times));
    int late = 0;

    for (int i = 0; i < bench->count; i++) {
        double start = microseconds();
        acl_evaluator_t *evaluator;
        const char *path;
        apr_uint64_t before;

        ACL_TRY(evaluator_of(&evaluator, bench, NULL, bench->scratch));
        before = acl_store_revision(evaluator->view);
        ACL_TRY(grant_something(&path, bench));
        for (int tries = 0;
             tries == 0 || acl_store_revision(evaluator->view) == before;
             tries++) {
            late += tries == 1;
            ACL_TRY(evaluator_of(&evaluator, bench, NULL, bench->scratch));
            acl_store_release(evaluator->view);
        }
        times[i] = (microseconds() - start) / 1e3;
    }
    report("From starting a change to its holding in a server, in ms", times,
           bench->count);
    printf("\nNot yet holding when confirmed: %d of %d.\n", late, bench->count);
    return NULL;
}

static acl_error_t *run(const char *command, const char *count,
                        apr_pool_t *pool)
{
    static const struct {
        const char *name;
        acl_error_t *(*run)(bench_t *bench, apr_pool_t *pool);
    } commands[] = {{"sessions", run_sessions},
                    {"decide", run_decide},
                    {"write", run_write},
                    {"delay", run_delay}};
    const char *location = getenv("ACL_STORE");
    bench_t bench = {.count = (int)apr_atoi64(count)};

    for (int i = 0; location && bench.count > 0 && i < ACL_COUNT(commands);
         i++) {
        if (strcmp(commands[i].name, command) == 0) {
            ACL_TRY(acl_store_open(&bench.command, location, NULL, pool));
            ACL_TRY(acl_store_open(&bench.server, location,
                                   &(acl_store_options_t){.serving = 1}, pool));
            apr_pool_create(&bench.scratch, pool);
            return commands[i].run(&bench, pool);
        }
    }
    return acl_error(
        pool, ACL_ERR_INVALID,
        "usage: ACL_STORE=... probe sessions|decide|write|delay NUMBER");
}

int main(int argc, char **argv)
{
    const acl_error_t *error;
    apr_pool_t *pool;

    apr_initialize();
    apr_pool_create(&pool, NULL);
    error = run(argc == 3 ? argv[1] : "", argc == 3 ? argv[2] : "", pool);
    if (error) {
        fprintf(stderr, "probe: %s\n", error->message);
    }
    apr_terminate();
    return error != NULL;
}
