#include "support/visitor.h"

#include <apr_strings.h>

#include "authn/share_link.h"
#include "authn/ticket.h"
#include "credential/credential.h"
#include "engine/decide.h"
#include "manage/edit/subject.h"
#include "store/policy/writer.h"
#include "manage/edit/credential.h"

#define ACCOUNTS "user alice\nuser bob\n"
#define POLICY                                                                 \
    ACCOUNTS "grant owner /a to user:alice\ngrant owner /b to user:alice\n"    \
             "grant viewer /a to user:bob\n"

typedef acl_error_t *create_fn(acl_issued_t *, acl_store_t *,
                               const acl_actor_t *,
                               const acl_credential_params_t *, apr_pool_t *);

static acl_error_t *try_issue(acl_issued_t *issued, const visitor_t *visitor,
                              create_fn *create, acl_credential_params_t params)
{
    acl_caller_t caller = {.user = params.user, .now = visitor->authn.now};
    acl_actor_t actor = {.caller = &caller};

    return create(issued, visitor->store, &actor, &params, fixture_pool);
}

static acl_issued_t issue(const visitor_t *visitor, create_fn *create,
                          acl_credential_params_t params)
{
    acl_issued_t issued;

    assert_ok(try_issue(&issued, visitor, create, params));
    return issued;
}

static void end(const visitor_t *visitor, const char *id)
{
    acl_credential_query_t query = {.id = id};
    int count;

    assert_ok(acl_credentials_end(&count, visitor->store, &visitor_operator,
                                  &query, fixture_pool));
    assert_int_equal(count, 1);
}

static void send_bearer(visitor_t *visitor, const char *secret)
{
    visitor->authn.authorization =
        apr_pstrcat(fixture_pool, "bearer  ", secret, NULL);
}

static int allows(visitor_t *visitor, acl_identity_t identity,
                  const char *action, const char *path)
{
    acl_evaluator_t *evaluator;
    acl_decision_t decision;

    assert_ok(acl_evaluator_make(&evaluator, visitor_next(visitor)->view,
                                 &identity.caller, fixture_pool));
    assert_ok(acl_decide(&decision, evaluator, action, path, fixture_pool));
    acl_store_release(visitor->authn.view);
    return decision.allowed;
}

static int may(visitor_t *visitor, const char *action, const char *path)
{
    visitor->authn.path = path;
    return allows(visitor, visitor_identify(visitor), action, path);
}

static void a_token_is_confined_and_can_be_ended(void **state)
{
    visitor_t *visitor = visitor_make(POLICY);
    acl_credential_params_t params = {
        .user = "Alice", .label = "backup", .path = "/a"};
    apr_array_header_t *actions;
    apr_array_header_t *events;
    acl_identity_t identity;
    acl_issued_t token;

    (void)state;
    assert_ok(acl_word_list(&actions, "action", "view,create", fixture_pool));
    params.actions = actions;
    token = issue(visitor, acl_token_create, params);
    send_bearer(visitor, token.secret);
    identity = visitor_identify(visitor);
    assert_false(acl_identity_is_recent(&identity, &visitor->authn));
    assert_true(may(visitor, "view", "/a/x"));
    assert_true(may(visitor, "create", "/a/x"));
    assert_false(may(visitor, "delete", "/a/x"));
    assert_false(may(visitor, "view", "/b"));
    end(visitor, token.credential->id);
    assert_fails(visitor_identify(visitor).refusal, ACL_ERR_CREDENTIALS,
                 "revoked");
    assert_ok(acl_credentials_history(
        &events, visitor->store,
        &(acl_event_query_t){.user = "alice", .limit = 10}, fixture_pool));
    assert_int_equal(events->nelts, 2);
    assert_string_equal(
        ((acl_credential_event_t *)acl_array_at(events, 0))->what,
        apr_psprintf(fixture_pool,
                     "ended token %s \"backup\" for view,create on /a",
                     token.credential->id));
}

static void a_token_ends_with_its_time_or_its_account(void **state)
{
    visitor_t *visitor = visitor_make(POLICY);
    acl_credential_params_t params = {
        .user = "bob", .label = "x", .expires = visitor->authn.now + 1000};

    (void)state;
    visitor_send_basic(visitor, "anything",
                       issue(visitor, acl_token_create, params).secret);
    visitor->authn.now += 999;
    assert_string_equal(visitor_user(visitor), "bob");
    visitor->authn.now += 1;
    assert_string_equal(visitor_user(visitor), "-");
    visitor->authn.now -= 1;
    assert_ok(fixture_apply(visitor->store, "test.acl", "user alice"));
    assert_string_equal(visitor_user(visitor), "-");
}

static void bad_orders_are_refused(void **state)
{
    visitor_t *visitor = visitor_make(POLICY "user carol disabled=yes");
    const struct {
        create_fn *create;
        acl_credential_params_t params;
        acl_code_t code;
        const char *text;
    } cases[] = {
        {acl_token_create, {.user = "bob"}, ACL_ERR_INVALID, "missing"},
        {acl_token_create,
         {.user = "bob", .label = "a\nb"},
         ACL_ERR_INVALID,
         "control"},
        {acl_token_create,
         {.user = "bob", .label = "x", .expires = 5},
         ACL_ERR_INVALID,
         "passed"},
        {acl_token_create,
         {.user = "bob", .label = "x", .expires = ACL_TIME_NEVER},
         ACL_ERR_LIMIT,
         "ten years"},
        {acl_token_create,
         {.user = "bob", .label = "x", .actions = acl_array_make(fixture_pool)},
         ACL_ERR_INVALID,
         "one action"},
        {acl_token_create,
         {.user = "carol", .label = "x"},
         ACL_ERR_CONFLICT,
         "disabled"},
        {acl_invitation_create,
         {.user = "dave"},
         ACL_ERR_NOT_FOUND,
         "no account"},
        {acl_share_link_create,
         {.user = "bob", .path = "/a"},
         ACL_ERR_FORBIDDEN,
         "share"},
        {acl_share_link_create, {.path = "/a"}, ACL_ERR_FORBIDDEN, "person"},
        {acl_share_link_create,
         {.user = "alice", .path = "/a", .target = "//elsewhere"},
         ACL_ERR_INVALID,
         "this site"},
    };
    acl_issued_t issued;

    (void)state;
    for (int i = 0; i < ACL_COUNT(cases); i++) {
        assert_fails(
            try_issue(&issued, visitor, cases[i].create, cases[i].params),
            cases[i].code, cases[i].text);
    }
}

static acl_error_t *open_link(visitor_t *visitor, acl_issued_t link)
{
    const char *cookie;
    const char *target;

    ACL_TRY(acl_share_link_open(&cookie, &target, visitor_next(visitor),
                                link.secret, fixture_pool));
    assert_string_equal(target, link.credential->target);
    visitor_keep(visitor, cookie);
    return NULL;
}

static void links_show_their_subtrees_while_the_maker_may_share(void **state)
{
    visitor_t *visitor = visitor_make(POLICY);
    acl_issued_t first =
        issue(visitor, acl_share_link_create,
              (acl_credential_params_t){.user = "alice", .path = "/a/my plan"});
    acl_issued_t second =
        issue(visitor, acl_share_link_create,
              (acl_credential_params_t){.user = "alice", .path = "/b"});

    (void)state;
    assert_string_equal(first.credential->target, "/a/my%20plan");
    assert_ok(open_link(visitor, first));
    assert_ok(open_link(visitor, second));
    assert_true(may(visitor, "view", "/a/my plan/1"));
    assert_true(may(visitor, "view", "/b"));
    assert_false(may(visitor, "edit", "/b"));
    assert_false(may(visitor, "view", "/a"));
    assert_ok(acl_credentials_end(NULL, visitor->store, &visitor_operator,
                                  &(acl_credential_query_t){.within = "/a/my"},
                                  fixture_pool));
    assert_ok(acl_credentials_end(NULL, visitor->store, &visitor_operator,
                                  &(acl_credential_query_t){.within = "/b"},
                                  fixture_pool));
    assert_true(may(visitor, "view", "/a/my plan/1"));
    assert_false(may(visitor, "view", "/b"));
    assert_ok(fixture_apply(visitor->store, "test.acl",
                            ACCOUNTS "grant viewer /a to user:alice"));
    visitor->authn.now = acl_time_now();
    assert_false(may(visitor, "view", "/a/my plan/1"));
    assert_fails(open_link(visitor, first), ACL_ERR_NOT_FOUND, "withdrawn");
}

static acl_error_t *accept_with(visitor_t *visitor, acl_issued_t invitation,
                                const char *password)
{
    acl_login_t login;

    ACL_TRY(acl_login_accept(&login, visitor_next(visitor), invitation.secret,
                             password, acl_invitation_check_maker,
                             fixture_pool));
    visitor_keep(visitor, login.cookie);
    return NULL;
}

static void only_the_newest_invitation_works_and_only_once(void **state)
{
    visitor_t *visitor = visitor_make(POLICY);
    acl_credential_params_t params = {.user = "bob"};
    acl_issued_t earlier = issue(visitor, acl_invitation_create, params);
    acl_issued_t invitation = issue(visitor, acl_invitation_create, params);

    (void)state;
    assert_fails(accept_with(visitor, earlier, "blue kettle"),
                 ACL_ERR_NOT_FOUND, "expired");
    assert_fails(accept_with(visitor, invitation, "short"), ACL_ERR_INVALID,
                 "shorter");
    assert_ok(accept_with(visitor, invitation, "blue kettle"));
    assert_string_equal(visitor_user(visitor), "bob");
    assert_fails(accept_with(visitor, invitation, "red kettle drum"),
                 ACL_ERR_NOT_FOUND, "used already");
    invitation = issue(visitor, acl_invitation_create, params);
    visitor->authn.now = invitation.credential->created + 3600;
    assert_fails(accept_with(visitor, invitation, "red kettle drum"),
                 ACL_ERR_NOT_FOUND, "expired");
}

static const char *ticket_of(visitor_t *visitor)
{
    acl_identity_t identity = visitor_identify(visitor);
    const char *ticket;

    assert_ok(
        acl_ticket_issue(&ticket, &visitor->authn, &identity, fixture_pool));
    return ticket;
}

static acl_error_t *redeem(acl_identity_t *identity, visitor_t *application,
                           const char *ticket)
{
    acl_error_t *error;

    *identity = visitor_identify(application);
    error =
        acl_ticket_redeem(identity, &application->authn, ticket, fixture_pool);
    acl_store_release(application->authn.view);
    return error;
}

static void an_application_acts_only_for_a_proved_visitor(void **state)
{
    visitor_t *visitor = visitor_make(POLICY);
    visitor_t *application = visitor_beside(visitor, "127.0.0.1");
    acl_credential_params_t params = {.label = "shop", .path = "/a"};
    acl_identity_t identity;
    char *ticket;

    (void)state;
    assert_ok(visitor_login(visitor, "alice", VISITOR_PASSWORD));
    assert_null(ticket_of(visitor));
    send_bearer(application,
                issue(visitor, acl_application_create, params).secret);
    assert_string_equal(visitor_user(application), "-");
    ticket = apr_pstrdup(fixture_pool, ticket_of(visitor));
    assert_fails(redeem(&identity, visitor, ticket), ACL_ERR_FORBIDDEN,
                 "only an application");
    assert_ok(redeem(&identity, application, ticket));
    assert_memory_equal(&identity.caller.address, &visitor->authn.address,
                        sizeof(acl_address_t));
    assert_true(allows(application, identity, "create", "/a/1"));
    assert_false(allows(application, identity, "view", "/b"));
    for (char *letter = ticket; *letter; letter++) {
        *letter ^= 1;
        assert_fails(redeem(&identity, application, ticket),
                     ACL_ERR_CREDENTIALS, "ticket");
        *letter ^= 1;
    }
    application->authn.now += ACL_TICKET_SECONDS;
    assert_fails(redeem(&identity, application, ticket), ACL_ERR_CREDENTIALS,
                 "ticket");
    application->authn.now -= 1;
    assert_ok(redeem(&identity, application, ticket));
    assert_ok(acl_logout(visitor_next(visitor), fixture_pool));
    assert_fails(redeem(&identity, application, ticket), ACL_ERR_CREDENTIALS,
                 "ticket");
}

static void a_ticket_keeps_its_tokens_limits(void **state)
{
    visitor_t *visitor = visitor_make(POLICY);
    visitor_t *application = visitor_beside(visitor, "127.0.0.1");
    acl_credential_params_t params = {
        .user = "alice", .label = "x", .path = "/a"};
    acl_identity_t identity;

    (void)state;
    send_bearer(application,
                issue(visitor, acl_application_create, params).secret);
    params.path = "/a/1";
    send_bearer(visitor, issue(visitor, acl_token_create, params).secret);
    assert_ok(redeem(&identity, application, ticket_of(visitor)));
    assert_true(allows(application, identity, "view", "/a/1"));
    assert_false(allows(application, identity, "view", "/a/2"));
    params.path = "/b";
    send_bearer(visitor, issue(visitor, acl_token_create, params).secret);
    assert_fails(redeem(&identity, application, ticket_of(visitor)),
                 ACL_ERR_FORBIDDEN, "another part");
}

static void lists_and_endings_go_through_every_page(void **state)
{
    visitor_t *visitor = visitor_make(POLICY);
    acl_credential_query_t query = {.kind = ACL_CREDENTIAL_TOKEN, .limit = 500};
    apr_array_header_t *page;
    int count = 0;

    (void)state;
    for (int i = 0; i < 1100; i++) {
        acl_credential_params_t params = {.user = apr_itoa(fixture_pool, i),
                                          .label = "x"};

        issue(visitor, acl_token_create, params);
    }
    do {
        assert_ok(
            acl_credentials_list(&page, visitor->store, &query, fixture_pool));
        count += page->nelts;
        query.after = acl_array_at(page, page->nelts - 1);
    } while (page->nelts == query.limit);
    assert_int_equal(count, 1100);
    assert_ok(acl_credentials_prune(visitor->store, NULL, fixture_pool));
    assert_ok(acl_credentials_end(&count, visitor->store, &visitor_operator,
                                  &query, fixture_pool));
    assert_int_equal(count, 1100);
}

static void a_reset_ends_what_an_intruder_may_have_made(void **state)
{
    visitor_t *visitor = visitor_make(POLICY);
    visitor_t *intruder = visitor_beside(visitor, "127.0.0.1");
    acl_credential_params_t params = {
        .user = "alice", .label = "x", .path = "/a"};
    acl_issued_t link = issue(visitor, acl_share_link_create, params);
    acl_issued_t reset = issue(visitor, acl_invitation_create, params);

    (void)state;
    send_bearer(intruder, issue(visitor, acl_token_create, params).secret);
    assert_fails(accept_with(visitor, reset, "short"), ACL_ERR_INVALID,
                 "shorter");
    assert_string_equal(visitor_user(intruder), "alice");
    assert_ok(accept_with(visitor, reset, "blue kettle"));
    assert_string_equal(visitor_user(intruder), "-");
    assert_fails(open_link(intruder, link), ACL_ERR_NOT_FOUND, "withdrawn");
}

static acl_change_t *edit_bob(const visitor_t *visitor, const char *option)
{
    apr_array_header_t *options = acl_array_make(fixture_pool);
    acl_change_t *change;

    acl_array_add(options, option);
    assert_ok(acl_change_begin(&change, visitor->store, &visitor_operator,
                               fixture_pool));
    assert_ok(acl_user_edit(change, "bob", options, fixture_pool));
    return change;
}

static void enabling_an_account_revives_nothing(void **state)
{
    /* In memory, a reader would see the change before its commit. */
    visitor_t *visitor =
        visitor_of(fixture_store_at(fixture_shared_store(), POLICY));
    acl_credential_params_t params = {.user = "bob", .label = "x"};
    acl_change_t *change;

    (void)state;
    send_bearer(visitor, issue(visitor, acl_token_create, params).secret);
    /* As if the process had died between the commit and the pruning. */
    change = edit_bob(visitor, "disabled=yes");
    assert_ok(acl_writer_commit(change->writer, change->now, fixture_pool));
    acl_change_abandon(change);
    assert_ok(acl_change_commit(edit_bob(visitor, "disabled="), fixture_pool));
    assert_string_equal(visitor_user(visitor), "-");
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        FIXTURE_TEST(a_token_is_confined_and_can_be_ended),
        FIXTURE_TEST(a_token_ends_with_its_time_or_its_account),
        FIXTURE_TEST(bad_orders_are_refused),
        FIXTURE_TEST(links_show_their_subtrees_while_the_maker_may_share),
        FIXTURE_TEST(only_the_newest_invitation_works_and_only_once),
        FIXTURE_TEST(an_application_acts_only_for_a_proved_visitor),
        FIXTURE_TEST(a_ticket_keeps_its_tokens_limits),
        FIXTURE_TEST(lists_and_endings_go_through_every_page),
        FIXTURE_TEST(a_reset_ends_what_an_intruder_may_have_made),
        FIXTURE_TEST(enabling_an_account_revives_nothing),
    };

    return cmocka_run_group_tests(tests, NULL, NULL);
}
