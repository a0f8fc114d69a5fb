#include "visitor.h"

#include <apr_encode.h>
#include <apr_strings.h>

#include "authn/password.h"

/* VISITOR_PASSWORD, so that a test need not begin by hashing it. */
#define HASH                                                                   \
    "$argon2id$v=19$m=19456,t=2,p=1$MnI3SkNlTWJvQUxXN09idQ$"                   \
    "bt8YeWNxgZXGLd1uWjsWC3slumk8DKmywE43lqA1BRw"

const acl_actor_t visitor_operator = {.name = "operator"};

static void record(void *baton, acl_event_t event, const char *user,
                   const char *detail)
{
    visitor_t *visitor = baton;

    (void)event;
    visitor->log = apr_psprintf(fixture_pool, "%s%s: %s\n", visitor->log,
                                user ? user : "-", detail);
}

visitor_t *visitor_beside(const visitor_t *other, const char *address)
{
    visitor_t *visitor = apr_pmemdup(fixture_pool, other, sizeof(*other));

    visitor->log = "";
    visitor->authn = (acl_authn_request_t){.accounts = other->authn.accounts,
                                           .settings = &visitor->settings,
                                           .now = other->authn.now,
                                           .log = record,
                                           .log_baton = visitor};
    assert_ok(
        acl_address_parse(&visitor->authn.address, address, fixture_pool));
    return visitor;
}

visitor_t *visitor_make(const char *policy)
{
    return visitor_of(fixture_store(policy));
}

visitor_t *visitor_of(acl_store_t *store)
{
    visitor_t first = {.store = store,
                       .settings = acl_account_defaults,
                       .authn.now = acl_time_now()};

    first.settings.failure_millis = 1;
    first.authn.accounts = acl_authn_cache_make(first.store, fixture_pool);
    visitor_put_hash(&first, "alice", HASH);
    return visitor_beside(&first, "10.0.0.1");
}

const acl_authn_request_t *visitor_next(visitor_t *visitor)
{
    if (visitor->authn.view) {
        acl_store_release(visitor->authn.view);
    }
    assert_ok(
        acl_store_view(&visitor->authn.view, visitor->store, fixture_pool));
    return &visitor->authn;
}

acl_identity_t visitor_identify(visitor_t *visitor)
{
    acl_identity_t identity;

    assert_ok(acl_identify(&identity, visitor_next(visitor), fixture_pool));
    acl_store_release(visitor->authn.view);
    return identity;
}

const char *visitor_user(visitor_t *visitor)
{
    const char *user = visitor_identify(visitor).caller.user;

    return user ? user : "-";
}

void visitor_keep(visitor_t *visitor, const char *header)
{
    assert_non_null(header);
    visitor->authn.cookie =
        apr_pstrmemdup(fixture_pool, header, strcspn(header, ";"));
}

acl_error_t *visitor_login(visitor_t *visitor, const char *user,
                           const char *password)
{
    acl_login_t login;

    ACL_TRY(
        acl_login(&login, visitor_next(visitor), user, password, fixture_pool));
    if (login.cookie) {
        visitor_keep(visitor, login.cookie);
    }
    return NULL;
}

void visitor_send_basic(visitor_t *visitor, const char *user,
                        const char *password)
{
    const char *plain = apr_pstrcat(fixture_pool, user, ":", password, NULL);

    visitor->authn.authorization =
        apr_pstrcat(fixture_pool, "Basic ",
                    apr_pencode_base64(fixture_pool, plain, APR_ENCODE_STRING,
                                       APR_ENCODE_NONE, NULL),
                    NULL);
}

void visitor_put_hash(const visitor_t *visitor, const char *user,
                      const char *hash)
{
    acl_change_t *change;

    assert_ok(acl_change_begin(&change, visitor->store, &visitor_operator,
                               fixture_pool));
    assert_ok(acl_password_put(change, user, hash, fixture_pool));
    assert_ok(acl_change_commit(change, fixture_pool));
}
