#include "support/visitor.h"

#include <apr_strings.h>

#include "credential/account.h"
#include "credential/credential.h"
#include "credential/totp.h"

/* RFC 6238's key for SHA-1, and the last six digits of its codes. */
#define SECRET "GEZDGNBVGY3TQOJQGEZDGNBVGY3TQOJQ"
#define FIRST_TIME 1111111109
#define FIRST_CODE "081804"
#define NEXT_CODE "050471"
#define LATER_TIME 1234567890
#define LATER_CODE "005924"

/* Alice, who has just set up a second factor at FIRST_TIME. */
static visitor_t *enrolled(apr_array_header_t **recovery_codes)
{
    visitor_t *visitor = visitor_make("user alice");
    acl_login_t login;

    visitor->authn.now = FIRST_TIME;
    assert_ok(visitor_login(visitor, "alice", VISITOR_PASSWORD));
    assert_fails(acl_own_factor_enrol(&login, recovery_codes,
                                      visitor_next(visitor), SECRET, LATER_CODE,
                                      fixture_pool),
                 ACL_ERR_CREDENTIALS, "code");
    assert_ok(acl_own_factor_enrol(&login, recovery_codes,
                                   visitor_next(visitor), SECRET, FIRST_CODE,
                                   fixture_pool));
    assert_string_equal(visitor_user(visitor), "-");
    visitor_keep(visitor, login.cookie);
    assert_true(visitor_identify(visitor).caller.mfa);
    return visitor;
}

static const char *give_password(visitor_t *visitor)
{
    acl_login_t login;

    assert_ok(acl_login(&login, visitor_next(visitor), "alice",
                        VISITOR_PASSWORD, fixture_pool));
    assert_null(login.cookie);
    return login.pending;
}

static acl_error_t *give_code(visitor_t *visitor, const char *pending,
                              const char *code)
{
    acl_login_t login;

    ACL_TRY(acl_login_code(&login, visitor_next(visitor), pending, code,
                           fixture_pool));
    visitor_keep(visitor, login.cookie);
    assert_true(visitor_identify(visitor).caller.mfa);
    return NULL;
}

static void a_code_works_once_and_near_its_time(void **state)
{
    apr_array_header_t *codes;
    visitor_t *visitor = enrolled(&codes);
    const char *pending = give_password(visitor);

    (void)state;
    assert_fails(give_code(visitor, pending, FIRST_CODE), ACL_ERR_CREDENTIALS,
                 "used before");
    assert_fails(give_code(visitor, pending, ""), ACL_ERR_CREDENTIALS, "wrong");
    assert_ok(give_code(visitor, pending, "050 471"));
    assert_fails(give_code(visitor, pending, acl_array_at(codes, 0)),
                 ACL_ERR_NOT_FOUND, "start again");
    assert_fails(give_code(visitor, give_password(visitor), NEXT_CODE),
                 ACL_ERR_CREDENTIALS, "used before");
    visitor->authn.now = LATER_TIME + 60;
    assert_fails(give_code(visitor, give_password(visitor), LATER_CODE),
                 ACL_ERR_CREDENTIALS, "wrong");
    visitor->authn.now = LATER_TIME + 59;
    assert_ok(give_code(visitor, give_password(visitor), LATER_CODE));
}

static void a_recovery_code_works_once(void **state)
{
    apr_array_header_t *codes;
    visitor_t *visitor = enrolled(&codes);
    const char *code = acl_array_at(codes, 3);
    acl_account_t account;
    int left;

    (void)state;
    assert_ok(give_code(visitor, give_password(visitor), code));
    assert_fails(give_code(visitor, give_password(visitor), code),
                 ACL_ERR_CREDENTIALS, "used before");
    assert_ok(
        acl_account_read_now(&account, visitor->store, "alice", fixture_pool));
    assert_null(strstr(account.factor->secret, code));
    assert_ok(acl_factor_codes_left(&left, visitor->store,
                                    account.factor->secret, fixture_pool));
    assert_int_equal(left, 9);
}

static void the_password_alone_gives_nothing(void **state)
{
    apr_array_header_t *codes;
    visitor_t *visitor = visitor_beside(enrolled(&codes), "10.0.0.2");
    const char *pending = give_password(visitor);

    (void)state;
    visitor->authn.cookie =
        apr_pstrcat(fixture_pool, "acl_session=", pending, NULL);
    visitor_send_basic(visitor, "alice", VISITOR_PASSWORD);
    assert_string_equal(visitor_user(visitor), "-");
    assert_non_null(strstr(visitor->log, "Basic needs a token"));
    visitor->authn.now += 300;
    assert_fails(give_code(visitor, pending, acl_array_at(codes, 0)),
                 ACL_ERR_NOT_FOUND, "start again");
}

static void the_password_buys_no_more_guesses_at_the_code(void **state)
{
    apr_array_header_t *codes;
    visitor_t *visitor = enrolled(&codes);
    const char *pending = give_password(visitor);

    (void)state;
    for (int i = 0; i < visitor->settings.login_attempts; i++) {
        assert_fails(give_code(visitor, give_password(visitor), "000000"),
                     ACL_ERR_CREDENTIALS, "wrong");
    }
    assert_fails(give_code(visitor, pending, NEXT_CODE), ACL_ERR_THROTTLED,
                 "too many");
}

static void a_token_counts_as_the_factor_only_while_that_stays(void **state)
{
    apr_array_header_t *codes;
    visitor_t *visitor = enrolled(&codes);
    visitor_t *script = visitor_beside(visitor, "10.0.0.2");
    acl_credential_params_t params = {.user = "alice", .label = "x", .mfa = 1};
    acl_issued_t token;
    acl_login_t login;

    (void)state;
    assert_ok(acl_token_create(&token, visitor->store, &visitor_operator,
                               &params, fixture_pool));
    visitor_send_basic(script, "alice", token.secret);
    assert_true(visitor_identify(script).caller.mfa);
    assert_ok(
        acl_own_factor_remove(&login, visitor_next(visitor), fixture_pool));
    assert_string_equal(visitor_user(visitor), "-");
    assert_string_equal(visitor_user(script), "alice");
    assert_false(visitor_identify(script).caller.mfa);
}

static void an_offer_keeps_names_apart_from_its_syntax(void **state)
{
    acl_factor_offer_t offer;

    (void)state;
    assert_ok(
        acl_factor_offer(&offer, "lab:8443", "a&b <é>", NULL, fixture_pool));
    assert_string_equal(
        offer.uri,
        apr_pstrcat(fixture_pool,
                    "otpauth://totp/lab%3A8443:a%26b%20%3C%C3%A9%3E?secret=",
                    offer.secret, "&issuer=lab%3A8443", NULL));
    assert_int_equal(strlen(offer.secret), 32);
    assert_memory_equal(offer.qr_svg, "<svg ", 5);
    assert_fails(acl_factor_check(offer.secret, fixture_pool), ACL_ERR_INVALID,
                 "second factor");
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        FIXTURE_TEST(a_code_works_once_and_near_its_time),
        FIXTURE_TEST(a_recovery_code_works_once),
        FIXTURE_TEST(the_password_alone_gives_nothing),
        FIXTURE_TEST(the_password_buys_no_more_guesses_at_the_code),
        FIXTURE_TEST(a_token_counts_as_the_factor_only_while_that_stays),
        FIXTURE_TEST(an_offer_keeps_names_apart_from_its_syntax),
    };

    return cmocka_run_group_tests(tests, NULL, NULL);
}
