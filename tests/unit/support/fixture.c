#include "fixture.h"

#include <ftw.h>
#include <stdio.h>
#include <stdlib.h>

#include <apr_file_io.h>
#include <apr_strings.h>
#include <libpq-fe.h>
#include <sodium.h>

#include "change/apply.h"
#include "engine/decide.h"
#include "policy/parse.h"
#include "util/path.h"

apr_pool_t *fixture_pool;

int fixture_setup(void **state)
{
    (void)state;
    return sodium_init() < 0 || apr_initialize()
           || apr_pool_create(&fixture_pool, NULL);
}

int fixture_teardown(void **state)
{
    (void)state;
    apr_pool_destroy(fixture_pool);
    apr_terminate();
    return 0;
}

void fixture_assert_ok(const acl_error_t *error, const char *file, int line)
{
    if (error) {
        print_error("unexpected error: %s\n", error->message);
        _fail(file, line);
    }
}

void fixture_assert_fails(const acl_error_t *error, acl_code_t code,
                          const char *text, const char *file, int line)
{
    if (!error || error->code != code || !strstr(error->message, text)) {
        print_error("expected error %d with \"%s\", got %d: %s\n", code, text,
                    error ? (int)error->code : 0,
                    error ? error->message : "none");
        _fail(file, line);
    }
}

static acl_error_t *apply_in(apr_pool_t *pool, acl_store_t *store,
                             const char *source, const char *text)
{
    const acl_actor_t actor = {NULL, "test", "apply"};
    acl_policy_t *policy;
    acl_change_t *change;
    acl_apply_t apply = {.source = source, .file = source};

    ACL_TRY(acl_policy_parse(&policy, text, source, pool));
    apply.statements = policy->statements;
    ACL_TRY(acl_change_begin(&change, store, &actor, pool));
    ACL_TRY(acl_apply(change, &apply, pool));
    return acl_change_commit(change, pool);
}

acl_error_t *fixture_apply(acl_store_t *store, const char *source,
                           const char *policy)
{
    apr_pool_t *pool;
    acl_error_t *error;

    apr_pool_create(&pool, fixture_pool);
    error = acl_error_wrap(fixture_pool, apply_in(pool, store, source, policy),
                           NULL);
    apr_pool_destroy(pool);
    return error;
}

/* A new store on the server whose URI, up to the database's name, is in
 * ACL_TEST_POSTGRESQL; or NULL if that is not set. */
static const char *postgres_store(void)
{
    const char *server = getenv("ACL_TEST_POSTGRESQL");
    const char *name =
        apr_psprintf(fixture_pool, "unit_%08x", randombytes_random());
    const char *location;
    PGconn *connection;
    PGresult *result;

    if (!server) {
        return NULL;
    }
    connection =
        PQconnectdb(apr_pstrcat(fixture_pool, server, "postgres", NULL));
    result = PQexec(connection,
                    apr_pstrcat(fixture_pool, "CREATE DATABASE ", name, NULL));
    assert_int_equal(PQresultStatus(result), PGRES_COMMAND_OK);
    PQclear(result);
    PQfinish(connection);
    location = apr_pstrcat(fixture_pool, server, name, NULL);
    assert_ok(
        acl_store_create(location, &(acl_store_access_t){0}, fixture_pool));
    return location;
}

acl_store_t *fixture_store_at(const char *location, const char *policy)
{
    acl_store_t *store;

    assert_ok(acl_store_open(&store, location, NULL, fixture_pool));
    assert_ok(fixture_apply(store, "test.acl", policy));
    return store;
}

acl_store_t *fixture_store(const char *policy)
{
    const char *location = postgres_store();

    return fixture_store_at(location ? location : ACL_STORE_IN_MEMORY, policy);
}

static int remove_entry(const char *path, const struct stat *status, int type,
                        struct FTW *position)
{
    (void)status;
    (void)type;
    (void)position;
    return remove(path);
}

static apr_status_t remove_folder(void *folder)
{
    return nftw(folder, remove_entry, 4, FTW_DEPTH | FTW_PHYS);
}

const char *fixture_store_file(void)
{
    const acl_store_access_t access = {NULL, 0};
    const char *location;
    char *folder;

    assert_int_equal(apr_temp_dir_get(&location, fixture_pool), APR_SUCCESS);
    folder = apr_pstrcat(fixture_pool, location, "/acl-unit-XXXXXX", NULL);
    assert_non_null(mkdtemp(folder));
    apr_pool_cleanup_register(fixture_pool, folder, remove_folder,
                              apr_pool_cleanup_null);
    location = apr_pstrcat(fixture_pool, folder, "/site.db", NULL);
    assert_ok(acl_store_create(location, &access, fixture_pool));
    return location;
}

static void set_circumstance(acl_caller_t *caller, const char *word,
                             apr_pool_t *pool)
{
    if (acl_word_option(word, "user")) {
        caller->user = acl_word_option(word, "user");
    }
    else if (acl_word_option(word, "ip")) {
        assert_ok(acl_address_parse(&caller->address,
                                    acl_word_option(word, "ip"), pool));
    }
    else if (acl_word_option(word, "at")) {
        assert_ok(acl_time_parse(&caller->now, acl_word_option(word, "at"),
                                 ACL_DAY_START, pool));
    }
    else {
        assert_string_equal(word, "mfa=yes");
        caller->mfa = 1;
    }
}

int fixture_allows(acl_store_t *store, const char *question)
{
    acl_caller_t caller = {.now = acl_time_now()};
    apr_array_header_t *words;
    acl_decision_t decision;
    acl_evaluator_t *evaluator;
    acl_view_t *view;
    const char *path;
    apr_pool_t *pool;

    apr_pool_create(&pool, fixture_pool);
    assert_ok(acl_words_split(&words, question, pool));
    assert_ok(acl_path_parse(&path, acl_array_at(words, 1), pool));
    for (int i = 2; i < words->nelts; i++) {
        set_circumstance(&caller, acl_array_at(words, i), pool);
    }
    assert_ok(acl_store_view(&view, store, pool));
    assert_ok(acl_evaluator_make(&evaluator, view, &caller, pool));
    assert_ok(
        acl_decide(&decision, evaluator, acl_array_at(words, 0), path, pool));
    apr_pool_destroy(pool);
    return decision.allowed;
}

const char *fixture_shared_store(void)
{
    const char *location = postgres_store();

    return location ? location : fixture_store_file();
}
