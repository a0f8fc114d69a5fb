/* On random policies, no series of changes by someone who is not an admin
 * allows them anything that was refused before. */
#include "support/acting.h"

#include <stdlib.h>

#include <apr_strings.h>

#include "engine/decide.h"
#include "manage/edit/definition.h"
#include "manage/edit/resource.h"
#include "manage/edit/subject.h"
#include "manage/read/audit.h"

enum { POLICIES = 40, GRANTS = 7, ATTEMPTS = 60, KINDS_OF_ATTEMPT = 10 };

#define ACTOR "mia ip=10.0.0.1 mfa=yes"
#define PICK(choices) ((choices)[nrand48(seed) % ACL_COUNT(choices)])
#define FORMAT(...) apr_psprintf(fixture_pool, __VA_ARGS__)

static unsigned short seed[3];

static const char *const paths[] = {"/",  "/a",   "/a/b", "/a/b/c",
                                    "/d", "/d/e", "/tag"};
static const char *const rights[] = {"view", "edit", "delete", "share",
                                     "read", "give", "stamp",  "manage_users"};
static const char *const roles[] = {"viewer", "editor", "owner", "reader",
                                    "keeper", "near",   "loose"};
static const char *const groups[] = {"mine", "theirs", "outer"};
static const char *const named[] = {"user:mia",     "user:pal",
                                    "user:bob",     "group:mine",
                                    "group:theirs", "group:outer"};
static const char *const general[] = {"anyone", "authenticated", "net:lab"};
static const char *const options[] = {
    "", "", "", "until=2800-01-01", "from=2850-01-01", "mfa=yes", "net=lab"};
static const char *const edits[] = {"inherit=no", "inherit=yes", "type=open",
                                    "type=",      "part-of=",    "part-of=/a",
                                    "part-of=/d", "part-of=/tag"};

static const char rules[] =
    "network lab 10.0.0.0/8\n"
    "role reader read\n"
    "role keeper give look manage_users read_logs manage_roles@global\n"
    "role near view@self edit@below\n"
    "manages give read stamp\n"
    "sees look read stamp\n"
    "allow edit type=open if view\n"
    "allow stamp if none(centre) and edit\n"
    "allow stamp if stamp\n"
    "resource /tag type=centre\n"
    "user pal\n"
    "user bob\n"
    "group mine user:mia\n"
    "group theirs user:bob\n"
    "group outer\n"
    "colleague pal editor to user:mia\n";

static void start_at_random(void)
{
    acting_start(
        FORMAT("%sgrant keeper %s to user:mia\ngrant owner /a/b to user:mia\n",
               rules, PICK(paths)));
    assert_ok(AS(OPERATOR, acl_role_put, "loose", acting_words("view")));
    assert_ok(
        fixture_apply(acting_store, "deny.acl",
                      FORMAT("deny delete /d to group:%s\n", PICK(groups))));
    for (int i = 0; i < GRANTS; i++) {
        const char *role = PICK(roles);
        const char *path = PICK(paths);
        const char *subject = PICK(named);

        assert_ok(acting_grant(OPERATOR, FORMAT("%s %s to %s %s", role, path,
                                                subject, PICK(options))));
    }
}

static acl_error_t *attempt(int kind)
{
    const char *path = PICK(paths);
    const char *role = PICK(roles);
    const char *info = PICK(named);
    const char *group = PICK(groups);
    const char *option = PICK(options);

    switch (kind) {
    case 0:
        return acting_grant(ACTOR,
                            FORMAT("%s %s to %s %s", role, path, info, option));
    case 1:
        return acting_grant(
            ACTOR, FORMAT("%s %s to %s %s", role, path, PICK(general), option));
    case 2:
        return acting_revoke(ACTOR, FORMAT("%s %s to %s", role, path, info));
    case 3:
        return acting_resource(ACTOR, path, PICK(edits));
    case 4:
        return AS(ACTOR, acl_resource_remove, path);
    case 5:
        return AS(ACTOR, acl_member_add, group, info);
    case 6:
        return AS(ACTOR, acl_member_remove, group, info);
    case 7:
        return AS(ACTOR, acl_role_put, role,
                  acting_words(FORMAT("view %s", PICK(rights))));
    case 8:
        return AS(ACTOR, acl_colleague_add, "mia", role, info);
    default:
        return AS(ACTOR, acl_history_undo,
                  1 + nrand48(seed) % (GRANTS + KINDS_OF_ATTEMPT));
    }
}

/* Every question that the actor passes, each between line breaks. */
static const char *answers(void)
{
    static const acl_time_t times[] = {0, 27000000000, 29000000000};
    apr_array_header_t *lines = acl_array_make(fixture_pool);
    acl_view_t *view = acting_admin_ctx(OPERATOR)->view;
    apr_pool_t *scratch;

    apr_pool_create(&scratch, fixture_pool);
    for (int round = 0; round < ACL_COUNT(times) * 2; round++) {
        acl_caller_t caller = {.user = "mia", .mfa = round % 2};
        acl_evaluator_t *evaluator;

        caller.now = times[round / 2] ? times[round / 2] : acl_time_now();
        assert_ok(acl_address_parse(
            &caller.address, caller.mfa ? "10.0.0.1" : "192.0.2.1", scratch));
        assert_ok(acl_evaluator_make(&evaluator, view, &caller, scratch));
        for (int i = 0; i < ACL_COUNT(paths) * ACL_COUNT(rights); i++) {
            const char *right = rights[i % ACL_COUNT(rights)];
            const char *path = paths[i / ACL_COUNT(rights)];
            acl_decision_t decision;

            assert_ok(acl_decide(&decision, evaluator, right, path, scratch));
            if (decision.allowed) {
                acl_array_add(
                    lines, FORMAT("\n%s %s in round %d\n", right, path, round));
            }
        }
        apr_pool_clear(scratch);
    }
    return apr_array_pstrcat(fixture_pool, lines, '\0');
}

static void assert_no_gain(const char *before, const char *after, int policy,
                           int kind)
{
    char *rest = NULL;

    for (char *line = apr_strtok(apr_pstrdup(fixture_pool, after), "\n", &rest);
         line; line = apr_strtok(NULL, "\n", &rest)) {
        if (!strstr(before, FORMAT("\n%s\n", line))) {
            fail_msg("policy %d: an attempt of kind %d gained %s", policy, kind,
                     line);
        }
    }
}

static void no_change_raises_its_maker(void **state)
{
    int made[KINDS_OF_ATTEMPT] = {0};

    (void)state;
    for (int policy = 0; policy < POLICIES; policy++) {
        const char *before;

        seed[0] = seed[1] = seed[2] = (unsigned short)policy;
        start_at_random();
        before = answers();
        for (int i = 0; i < ATTEMPTS; i++) {
            int kind = (int)(nrand48(seed) % KINDS_OF_ATTEMPT);

            if (!attempt(kind) && acting_change->id) {
                const char *after = answers();

                assert_no_gain(before, after, policy, kind);
                before = after;
                made[kind]++;
            }
        }
    }
    for (int kind = 0; kind < KINDS_OF_ATTEMPT; kind++) {
        assert_true(made[kind] > 0);
    }
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        FIXTURE_TEST(no_change_raises_its_maker)};

    return cmocka_run_group_tests(tests, NULL, NULL);
}
