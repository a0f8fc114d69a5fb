/* What most unit tests start from: a pool and a store made from a policy. */
#ifndef TESTS_FIXTURE_H
#define TESTS_FIXTURE_H

#include <setjmp.h>
#include <stdarg.h>
#include <stddef.h>
#include <stdint.h>

#include <cmocka.h>

#include "store/store.h"

/* A pool that lives for one FIXTURE_TEST. */
extern apr_pool_t *fixture_pool;

int fixture_setup(void **state);
int fixture_teardown(void **state);

#define FIXTURE_TEST(test)                                                     \
    cmocka_unit_test_setup_teardown(test, fixture_setup, fixture_teardown)

/* Fails the test, with the message, if EXPRESSION gives an error. */
#define assert_ok(expression) fixture_assert_ok(expression, __FILE__, __LINE__)

/* Fails the test unless EXPRESSION gives CODE and a message that holds TEXT. */
#define assert_fails(expression, code, text)                                   \
    fixture_assert_fails(expression, code, text, __FILE__, __LINE__)

void fixture_assert_ok(const acl_error_t *error, const char *file, int line);
void fixture_assert_fails(const acl_error_t *error, acl_code_t code,
                          const char *text, const char *file, int line);

/* A store with POLICY applied as the source "test.acl": in memory, or in
 * PostgreSQL under `make test-postgresql`. */
acl_store_t *fixture_store(const char *policy);

/* The same for the empty store at LOCATION. */
acl_store_t *fixture_store_at(const char *location, const char *policy);

/* The location of a new, empty store in a folder that goes with the pool. */
const char *fixture_store_file(void);

/* The same, or a PostgreSQL URI as above: for opening a store more than once.
 */
const char *fixture_shared_store(void);

/* Applies POLICY to STORE as SOURCE, and commits. */
acl_error_t *fixture_apply(acl_store_t *store, const char *source,
                           const char *policy);

/* Whether STORE allows QUESTION, as in "view /a user=bob ip=10.0.0.1". It may
 * also have at= and mfa=yes. */
int fixture_allows(acl_store_t *store, const char *question);

#endif
