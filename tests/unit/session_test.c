#include "support/visitor.h"

#include <apr_strings.h>

#include "authn/throttle.h"
#include "credential/account.h"
#include "credential/credential.h"
#include "credential/password_hash.h"
#include "credential/transaction.h"
#include "store/private.h"

/* The MD5 of "plum kayak". */
#define WEAK_HASH "c96a2c948b95295008677181e46e8f71"

static visitor_t *logged_in(const char *policy)
{
    visitor_t *visitor = visitor_make(policy);

    assert_ok(visitor_login(visitor, "Alice", VISITOR_PASSWORD));
    assert_string_equal(visitor_user(visitor), "alice");
    return visitor;
}

static void a_login_gives_a_new_session_and_ends_the_old(void **state)
{
    visitor_t *visitor = logged_in("user alice");
    visitor_t *thief = visitor_beside(visitor, "10.0.0.2");
    acl_identity_t identity = visitor_identify(visitor);

    (void)state;
    assert_int_equal(identity.proof, ACL_AUTHN_SESSION);
    assert_false(identity.caller.mfa);
    thief->authn.cookie = visitor->authn.cookie;
    assert_string_equal(visitor_user(thief), "alice");
    assert_ok(visitor_login(visitor, "alice", VISITOR_PASSWORD));
    assert_true(visitor_identify(thief).session_ended);
    assert_string_equal(visitor_user(visitor), "alice");
    assert_ok(acl_logout(visitor_next(visitor), fixture_pool));
    assert_string_equal(visitor_user(visitor), "-");
}

static void only_the_whole_secret_is_a_session(void **state)
{
    visitor_t *visitor = logged_in("user alice");
    const char *cookie = visitor->authn.cookie;

    (void)state;
    for (apr_size_t i = 0; cookie[i]; i++) {
        char *altered = apr_pstrdup(fixture_pool, cookie);

        altered[i] ^= 1;
        visitor->authn.cookie = altered;
        assert_string_equal(visitor_user(visitor), "-");
        visitor->authn.cookie = apr_pstrmemdup(fixture_pool, cookie, i);
        assert_string_equal(visitor_user(visitor), "-");
    }
}

static void use_postpones_the_idle_limit_but_not_the_lifetime(void **state)
{
    visitor_t *visitor = logged_in("user alice");
    visitor_t *idler = visitor_beside(visitor, "10.0.0.2");
    acl_time_t end = visitor->authn.now + visitor->settings.session_lifetime;

    (void)state;
    assert_ok(visitor_login(idler, "alice", VISITOR_PASSWORD));
    assert_string_equal(visitor_user(idler), "alice");
    idler->authn.now += idler->settings.session_idle;
    assert_string_equal(visitor_user(idler), "-");
    while (visitor->authn.now + 3000 < end) {
        visitor->authn.now += 3000;
        assert_string_equal(visitor_user(visitor), "alice");
    }
    visitor->authn.now = end - 1;
    assert_string_equal(visitor_user(visitor), "alice");
    visitor->authn.now = end;
    assert_string_equal(visitor_user(visitor), "-");
}

static void lowered_limits_hold_for_running_sessions(void **state)
{
    visitor_t *visitor = logged_in("user alice");
    acl_identity_t identity = visitor_identify(visitor);

    (void)state;
    assert_true(acl_identity_is_recent(&identity, &visitor->authn));
    visitor->authn.now += visitor->settings.recent_login;
    identity = visitor_identify(visitor);
    assert_false(acl_identity_is_recent(&identity, &visitor->authn));
    visitor->settings.session_lifetime = 60;
    assert_string_equal(visitor_user(visitor), "-");
}

static void an_ended_session_is_not_revived(void **state)
{
    static const char *const endings[] = {"user alice disabled=yes",
                                          "user bob"};

    (void)state;
    for (int i = 0; i < ACL_COUNT(endings); i++) {
        visitor_t *visitor = logged_in("user alice");

        assert_ok(fixture_apply(visitor->store, "test.acl", endings[i]));
        assert_string_equal(visitor_user(visitor), "-");
        assert_ok(fixture_apply(visitor->store, "test.acl", "user alice"));
        assert_string_equal(visitor_user(visitor), "-");
    }
}

/* The request finds the old account in the cache. It then has to load the
 * rules, which moves its view to the revision that has the new password. The
 * session is put back, as if the change had died before it could remove it. */
static void a_password_change_during_a_request_ends_the_session(void **state)
{
    const char *location = fixture_shared_store();
    acl_store_t *store = fixture_store_at(location, "user alice");
    acl_store_t *writer = fixture_store_at(location, "user alice");
    visitor_t *visitor = visitor_of(store);
    const acl_authn_request_t *authn;
    apr_array_header_t *sessions;
    acl_identity_t identity;
    acl_account_t account;
    acl_db_t *db;

    (void)state;
    assert_ok(visitor_login(visitor, "alice", VISITOR_PASSWORD));
    assert_ok(acl_state_read(&db, store, fixture_pool));
    assert_ok(acl_state_end(
        db, acl_store_credentials(&sessions, db,
                                  &(acl_credential_query_t){.user = "alice"},
                                  fixture_pool)));
    assert_int_equal(sessions->nelts, 1);
    assert_ok(acl_account_read_now(&account, store, "alice", fixture_pool));
    acl_store_forget_rules(store);
    authn = visitor_next(visitor);

    /* Another process makes the change, so this one's cache stays behind. */
    visitor_put_hash(&(visitor_t){.store = writer}, "alice", WEAK_HASH);
    assert_ok(acl_state_write(&db, store, fixture_pool));
    assert_ok(acl_state_commit(
        db,
        acl_store_credential_add(db, acl_array_at(sessions, 0), fixture_pool),
        fixture_pool));
    assert_ok(acl_identify(&identity, authn, fixture_pool));
    assert_string_equal(visitor_user(visitor), "-");
}

static void a_session_follows_the_accounts_network(void **state)
{
    visitor_t *visitor =
        logged_in("network lab 10.0.0.0/24\nuser alice net=lab");
    visitor_t *away = visitor_beside(visitor, "10.9.0.1");

    (void)state;
    assert_fails(visitor_login(away, "alice", VISITOR_PASSWORD),
                 ACL_ERR_CREDENTIALS, "wrong user name or password");
    away->authn.cookie = visitor->authn.cookie;
    assert_string_equal(visitor_user(away), "-");
    assert_ok(acl_credentials_prune(visitor->store, NULL, fixture_pool));
    assert_string_equal(visitor_user(visitor), "alice");
}

static void changing_ones_password_ends_the_other_sessions(void **state)
{
    visitor_t *visitor = logged_in("user alice");
    visitor_t *other = visitor_beside(visitor, "10.0.0.2");
    acl_login_t login;

    (void)state;
    assert_ok(visitor_login(other, "alice", VISITOR_PASSWORD));
    assert_fails(acl_own_password_change(&login, visitor_next(visitor), "guess",
                                         "blue kettle", fixture_pool),
                 ACL_ERR_CREDENTIALS, "current password");
    assert_fails(acl_own_password_change(&login, visitor_next(visitor),
                                         VISITOR_PASSWORD, "password1",
                                         fixture_pool),
                 ACL_ERR_INVALID, "common");
    assert_string_equal(visitor_user(other), "alice");
    assert_ok(acl_own_password_change(&login, visitor_next(visitor),
                                      VISITOR_PASSWORD, "blue kettle",
                                      fixture_pool));
    visitor_keep(visitor, login.cookie);
    assert_string_equal(visitor_user(visitor), "alice");
    assert_string_equal(visitor_user(other), "-");
    assert_fails(visitor_login(other, "alice", VISITOR_PASSWORD),
                 ACL_ERR_CREDENTIALS, "wrong");
    assert_ok(visitor_login(other, "alice", "blue kettle"));
}

static void a_weak_hash_is_upgraded_without_ending_the_session(void **state)
{
    visitor_t *visitor = visitor_make("user alice");
    acl_account_t account;

    (void)state;
    visitor_put_hash(visitor, "alice", WEAK_HASH);
    assert_ok(visitor_login(visitor, "alice", "plum kayak"));
    assert_string_equal(visitor_user(visitor), "alice");
    assert_ok(
        acl_account_read_now(&account, visitor->store, "alice", fixture_pool));
    assert_true(acl_hash_is_current(account.password->secret));
    assert_ok(visitor_login(visitor, "alice", "plum kayak"));
}

static void basic_is_remembered_until_the_password_changes(void **state)
{
    visitor_t *visitor = visitor_make("user alice");

    (void)state;
    visitor_send_basic(visitor, "ALICE", VISITOR_PASSWORD);
    assert_int_equal(visitor_identify(visitor).proof, ACL_AUTHN_PASSWORD);
    assert_string_equal(visitor_user(visitor), "alice");
    assert_string_equal(visitor->log, "alice: Basic\n");
    visitor->authn.ignore_password = 1;
    assert_false(visitor_identify(visitor).used_authorization);
    visitor->authn.ignore_password = 0;
    visitor_put_hash(visitor, "alice", WEAK_HASH);
    assert_fails(visitor_identify(visitor).refusal, ACL_ERR_CREDENTIALS,
                 "wrong");
}

static void the_applications_own_authorization_is_left_alone(void **state)
{
    visitor_t *visitor = logged_in("user alice");

    (void)state;
    visitor_send_basic(visitor, "app", "its own");
    assert_false(visitor_identify(visitor).used_authorization);
    assert_string_equal(visitor_user(visitor), "alice");
    visitor->authn.cookie = NULL;
    visitor->authn.authorization = "Bearer its.own.token";
    assert_false(visitor_identify(visitor).used_authorization);
}

static void fail_once(const visitor_t *beside, const char *address,
                      const char *user)
{
    assert_fails(visitor_login(visitor_beside(beside, address), user, "guess"),
                 ACL_ERR_CREDENTIALS, "wrong user name or password");
}

static acl_error_t *login_from(const visitor_t *beside, const char *address)
{
    return visitor_login(visitor_beside(beside, address), "alice",
                         VISITOR_PASSWORD);
}

static void guesses_from_one_address_wait_their_turn(void **state)
{
    visitor_t *visitor = visitor_make("user alice");

    (void)state;
    for (int i = 0; i < visitor->settings.login_attempts; i++) {
        fail_once(visitor, apr_psprintf(fixture_pool, "2001:db8::%d", i),
                  i % 2 ? "ALICE" : "alice");
    }
    assert_fails(login_from(visitor, "2001:db8::99"), ACL_ERR_THROTTLED,
                 "in 3 minutes");
    assert_ok(login_from(visitor, "2001:db8:0:1::1"));
    visitor->authn.now += 179;
    assert_fails(login_from(visitor, "2001:db8::99"), ACL_ERR_THROTTLED,
                 "in 1 minute");
    visitor->authn.now += 1;
    assert_ok(login_from(visitor, "2001:db8::99"));
}

static void strangers_cannot_lock_the_owner_out(void **state)
{
    visitor_t *owner = logged_in("user alice");
    int lifted;

    (void)state;
    owner->settings.login_attempts = 1;
    for (int i = 0; i < 4; i++) {
        fail_once(owner, apr_psprintf(fixture_pool, "192.0.2.%d", i), "alice");
    }
    assert_fails(login_from(owner, "192.0.2.9"), ACL_ERR_THROTTLED, "too many");
    assert_string_equal(visitor_user(owner), "alice");
    assert_ok(login_from(owner, "10.0.0.1"));
    assert_ok(acl_throttle_lift(&lifted, owner->store, &visitor_operator,
                                "Alice", NULL, fixture_pool));
    assert_true(lifted);
    assert_ok(login_from(owner, "192.0.2.9"));
}

static void an_address_that_tries_many_names_is_throttled(void **state)
{
    visitor_t *visitor = visitor_make("user alice");
    int lifted;

    (void)state;
    visitor->settings.login_attempts = 1;
    for (int i = 0; i < 10; i++) {
        fail_once(visitor, "10.0.0.1", apr_psprintf(fixture_pool, "\xff%d", i));
    }
    assert_fails(login_from(visitor, "10.0.0.1"), ACL_ERR_THROTTLED,
                 "too many");
    assert_ok(login_from(visitor, "10.0.0.2"));
    assert_ok(acl_throttle_lift(&lifted, visitor->store, &visitor_operator,
                                NULL, &visitor->authn.address, fixture_pool));
    assert_ok(login_from(visitor, "10.0.0.1"));
}

static void a_remembered_password_is_no_way_round_the_throttle(void **state)
{
    visitor_t *visitor = visitor_make("user alice");

    (void)state;
    visitor->settings.login_attempts = 1;
    visitor_send_basic(visitor, "alice", VISITOR_PASSWORD);
    assert_string_equal(visitor_user(visitor), "alice");
    visitor_send_basic(visitor, "alice", "guess");
    assert_string_equal(visitor_user(visitor), "-");
    visitor_send_basic(visitor, "alice", VISITOR_PASSWORD);
    assert_fails(visitor_identify(visitor).refusal, ACL_ERR_THROTTLED,
                 "too many");
    assert_int_equal(visitor_identify(visitor).retry_after, 900);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        FIXTURE_TEST(a_login_gives_a_new_session_and_ends_the_old),
        FIXTURE_TEST(only_the_whole_secret_is_a_session),
        FIXTURE_TEST(use_postpones_the_idle_limit_but_not_the_lifetime),
        FIXTURE_TEST(lowered_limits_hold_for_running_sessions),
        FIXTURE_TEST(an_ended_session_is_not_revived),
        FIXTURE_TEST(a_password_change_during_a_request_ends_the_session),
        FIXTURE_TEST(a_session_follows_the_accounts_network),
        FIXTURE_TEST(changing_ones_password_ends_the_other_sessions),
        FIXTURE_TEST(a_weak_hash_is_upgraded_without_ending_the_session),
        FIXTURE_TEST(basic_is_remembered_until_the_password_changes),
        FIXTURE_TEST(the_applications_own_authorization_is_left_alone),
        FIXTURE_TEST(guesses_from_one_address_wait_their_turn),
        FIXTURE_TEST(strangers_cannot_lock_the_owner_out),
        FIXTURE_TEST(an_address_that_tries_many_names_is_throttled),
        FIXTURE_TEST(a_remembered_password_is_no_way_round_the_throttle),
    };

    return cmocka_run_group_tests(tests, NULL, NULL);
}
