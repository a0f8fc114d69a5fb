/* What export carries that no policy file put there. */
#include "support/fixture.h"

#include <apr_strings.h>

#include "authn/password.h"
#include "credential/totp.h"
#include "policy/export.h"
#include "policy/print.h"

static acl_error_t *append(void *baton, const char *line, apr_pool_t *scratch)
{
    const char **text = baton;

    (void)scratch;
    *text = apr_pstrcat(fixture_pool, *text, line, "\n", NULL);
    return NULL;
}

static const char *exported(acl_store_t *store, int without_secrets)
{
    const char *text = "";
    acl_view_t *view;

    assert_ok(acl_store_view(&view, store, fixture_pool));
    assert_ok(acl_policy_export(
        view, &(acl_export_t){NULL, without_secrets, append, &text},
        fixture_pool));
    acl_store_release(view);
    return text;
}

static acl_change_t *begin(acl_store_t *store)
{
    static const acl_actor_t actor = {NULL, "test", "change"};
    acl_change_t *change;

    assert_ok(acl_change_begin(&change, store, &actor, fixture_pool));
    return change;
}

static const acl_statement_t *stored(acl_view_t *view, const char *about,
                                     acl_kind_t kind)
{
    const acl_record_t *record;

    assert_ok(acl_view_record(&record, view, about, fixture_pool));
    assert_non_null(acl_record_find(record, kind));
    return acl_record_find(record, kind);
}

static void carries_a_second_factor(void **state)
{
    acl_store_t *store = fixture_store("user al");
    acl_change_t *change = begin(store);
    const acl_statement_t *copy;
    apr_array_header_t *codes;
    acl_factor_offer_t offer;
    const char *factor;

    (void)state;
    assert_ok(acl_factor_offer(&offer, "site", "al", NULL, fixture_pool));
    assert_ok(acl_factor_make(&factor, &codes, offer.secret, fixture_pool));
    assert_ok(acl_factor_put(change, "al", factor, fixture_pool));
    assert_ok(acl_change_commit(change, fixture_pool));

    copy = stored(begin(fixture_store(exported(store, 0)))->view, "user:al",
                  ACL_KIND_FACTOR);
    assert_string_equal(copy->secret, factor);
    assert_string_equal(acl_statement_print(copy, fixture_pool),
                        "user al factor=(hidden)");
    assert_string_equal(exported(store, 1), "# Accounts\nuser al\n");
}

static void carries_a_correction(void **state)
{
    acl_store_t *store = fixture_store(
        "grant viewer /a to user:al from=2090-01-01 until=2090-01-31");
    acl_change_t *change = begin(store);
    const acl_statement_t *grant = stored(change->view, "/a", ACL_KIND_GRANT);
    acl_statement_t *corrected = acl_statement_copy(grant, fixture_pool);

    (void)state;
    corrected->corrected = ACL_YES;
    corrected->manual_from = grant->from + ACL_SECONDS_PER_DAY;
    corrected->manual_until = grant->until + ACL_SECONDS_PER_DAY;
    assert_ok(acl_change_put(change, grant, corrected, fixture_pool));
    assert_ok(acl_change_commit(change, fixture_pool));

    store = fixture_store(exported(store, 0));
    assert_false(fixture_allows(store, "view /a user=al at=2090-01-01"));
    assert_true(fixture_allows(store, "view /a user=al at=2090-02-01"));
    assert_false(fixture_allows(store, "view /a user=al at=2090-02-02"));
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        FIXTURE_TEST(carries_a_second_factor),
        FIXTURE_TEST(carries_a_correction),
    };

    return cmocka_run_group_tests(tests, NULL, NULL);
}
