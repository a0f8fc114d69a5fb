#include "support/fixture.h"

#include <sys/mman.h>
#include <sys/wait.h>
#include <unistd.h>

#include <apr_strings.h>

#include "authn/password.h"
#include "credential/password_hash.h"

/* Made by htpasswd, openssl, PHP, Perl and Python. */
static const struct {
    const char *password;
    const char *hash;
} imported[] = {
    {"p:ss wörd",
     "$2y$05$/OzE8Xd2mo6WPB6dn9Nsqefwv5FVo6JRlaPZkh2fXLWjJxfjwIFby"},
    {"p:ss wörd",
     "$2b$04$abcdefghijklmnopqrstuuRy83sFrDCc/bnOGxnuNhVRD3NK54qoW"},
    {"p:ss wörd", "$apr1$NFuaCbaz$5sonbTw12Cl8J8w7aK9ym0"},
    {"p:ss wörd", "{SHA}399krMU+4UceMURP+SuAz3WFPxk="},
    {"p:ss wörd", "{SSHA}uNi6accF5hka0ZbEgzimoj5DRgwAc2H/bHQxMg=="},
    {"p:ss wörd", "{SSHA}ykXx4qbtQQcGBpdEU+eAVn7txEAAc2H/"},
    {"p:ss wörd",
     "{SSHA256}JqDr96D+LX6lH8iuj0zDuIQMPc440Nc05Hcc4QsMyJEAc2H/bHQxMg=="},
    {"p:ss wörd",
     "{SSHA512}HkAFTMyqzEDymaGLdZIIhRzbaF/"
     "mxv736FxZaTAeuIh0mhd2UuaqWy0lvxnQKfWqqn11fPJtFFemjEqnufWssgBzYf9sdDEy"},
    {"p:ss wörd", "{SMD5}F1XvOAsmLKKVh+G8COPPmwBzYf9sdDEy"},
    {"p:ss wörd", "{MD5}o9TPR5Vc23e4KCxK0D3kQQ=="},
    {"p:ss wörd", "{CRYPT}$1$JXTzK/m9$AWywjGS.ApdtFTvQeB4/b0"},
    {"p:ss wörd", "gN7thk81QeZjE"},
    {"p:ss wörd", "$1$JXTzK/m9$AWywjGS.ApdtFTvQeB4/b0"},
    {"p:ss wörd",
     "$5$G.Rbbj45PwOkdpsP$fu3ExYeMuaRg09w.gXplqhrzeDEBjVqKLQ1JNHMBCcA"},
    {"p:ss wörd", "$6$ZV7pUyyd4MO25xLC$7Bhgb7WCll2aTxUbmb04EHoC5pLDSSry/"
                  "5Tkw7ozJtba0pXTjzznvvznN7VvmzkhMiU7.vCZw0Kx2AP7/ADqz/"},
    {"p:ss wörd",
     "$y$j9T$abcdefghijklmnop$yV5zWPQ0HIfILRiBiEiNkfyQncLbTKZYQ6zlF2L7BZ1"},
    {"p:ss wörd", "$argon2id$v=19$m=1024,t=1,p=1$S3dTNmx1U295bDJjQVIzbg$"
                  "TEdgxW0Va6jlasoZmqsj9i+bx8lY63hDjM7YGt8kiaE"},
    {"p:ss wörd", "$argon2i$v=19$m=1024,t=4,p=1$enAzVUF4R2k1Uk5pRnlUMA$"
                  "CnXkyfpLghFzOnq2M2pzFi7xQOCPr925EFR8u4wVV4A"},
    {"plum kayak", "c96a2c948b95295008677181e46e8f71"},
    {"plum kayak", "53c5aa60277b1682cf0de53eba65dbe2:5eed1e55:717ea187"},
};

static void imported_hashes_verify_and_are_due_for_upgrade(void **state)
{
    (void)state;
    for (int i = 0; i < ACL_COUNT(imported); i++) {
        const char *hash = imported[i].hash;
        char *wrong = apr_pstrdup(fixture_pool, imported[i].password);

        wrong[0] = 'P';
        assert_ok(acl_hash_check(hash, fixture_pool));
        assert_true(acl_hash_verify(&(const char *){NULL}, hash,
                                    imported[i].password, fixture_pool));
        assert_false(
            acl_hash_verify(&(const char *){NULL}, hash, wrong, fixture_pool));
        assert_false(
            acl_hash_verify(&(const char *){NULL}, hash, hash, fixture_pool));
        assert_false(acl_hash_is_current(hash));
    }
}

static void other_forms_and_costs_are_refused(void **state)
{
    static const char *const refused[] = {
        "",
        "*",
        "plain text",
        "thirteen-long",
        "!$apr1$NFuaCbaz$5sonbTw12Cl8J8w7aK9ym0",
        "$apr1$NFuaCbaz$5sonbTw12Cl8J8w7aK9ym0\n",
        "$2y$31$/OzE8Xd2mo6WPB6dn9Nsqefwv5FVo6JRlaPZkh2fXLWjJxfjwIFby",
        "$2y$05$/OzE8Xd2mo6WPB6dn9Nsqe",
        "$5$rounds=9999999$G$fu3ExYeMuaRg09w.gXplqhrzeDEBjVqKLQ1JNHMBCcA",
        "$argon2id$v=19$m=999999,t=1,p=1$S3dTNmx1U29$TEdgxW0Va6jlasoZmqsj9i",
    };

    (void)state;
    for (int i = 0; i < ACL_COUNT(refused); i++) {
        assert_fails(acl_hash_check(refused[i], fixture_pool), ACL_ERR_INVALID,
                     "not a hash");
        assert_false(acl_hash_verify(&(const char *){NULL}, refused[i],
                                     refused[i], fixture_pool));
    }
    assert_false(
        acl_hash_verify(&(const char *){NULL}, NULL, "anything", fixture_pool));
    /* The MD5 of nothing. */
    assert_false(acl_hash_verify(&(const char *){NULL},
                                 "d41d8cd98f00b204e9800998ecf8427e", "",
                                 fixture_pool));
}

static void new_hashes_are_salted_argon2id_of_the_whole_password(void **state)
{
    char *password = apr_psprintf(fixture_pool, "%-1023s.",
                                  acl_password_generate(fixture_pool));
    const char *hash;
    const char *again;

    (void)state;
    assert_ok(acl_password_prepare(&hash, "alice", password, fixture_pool));
    assert_ok(acl_hash_make(&again, password, fixture_pool));
    assert_memory_equal(hash, "$argon2id$v=19$m=19456,t=2,p=1$", 31);
    assert_string_not_equal(hash, again);
    assert_true(acl_hash_is_current(hash));
    assert_true(
        acl_hash_verify(&(const char *){NULL}, hash, password, fixture_pool));
    password[1023] = ',';
    assert_false(
        acl_hash_verify(&(const char *){NULL}, hash, password, fixture_pool));
}

static void poor_passwords_are_refused_with_the_reason(void **state)
{
    const struct {
        const char *password;
        const char *reason;
    } cases[] = {
        {"", "shorter"},
        {"xk3vq9z", "shorter"},
        {"ключик", "shorter"},
        {"password123", "common"},
        {"qwertyuiop", "common"},
        {"1q2w3e4r5t", "common"},
        {"aaaaaaaaaaaaaaaaaaaa", "common"},
        {"Zrinkovaq1", "common"},
        {"caf\xe9 au lait", "UTF-8"},
        {apr_psprintf(fixture_pool, "%1025s", "x"), "longer"},
    };
    const char *hash;

    (void)state;
    for (int i = 0; i < ACL_COUNT(cases); i++) {
        assert_fails(acl_password_prepare(&hash, "zrinkovaq", cases[i].password,
                                          fixture_pool),
                     ACL_ERR_INVALID, cases[i].reason);
    }
    assert_ok(acl_password_prepare(&hash, "alice", "Zrinkovaq1", fixture_pool));
    assert_ok(
        acl_password_prepare(&hash, "alice", "blue kettle", fixture_pool));
}

typedef struct crowd_t {
    _Atomic int inside;
    _Atomic int most;
} crowd_t;

/* Takes a turn and dies in it. */
static void take_turn(crowd_t *crowd)
{
    int inside;
    int turn;

    if (acl_hashing_enter(&turn, fixture_pool)) {
        _exit(1);
    }
    inside = ++crowd->inside;
    apr_sleep(apr_time_from_msec(20));
    if (inside > crowd->most) {
        crowd->most = inside;
    }
    crowd->inside--;
    _exit(0);
}

static void processes_share_turns_and_the_dead_give_theirs_back(void **state)
{
    enum { CHILDREN = 24 };
    crowd_t *crowd = mmap(NULL, sizeof(*crowd), PROT_READ | PROT_WRITE,
                          MAP_SHARED | MAP_ANONYMOUS, -1, 0);
    int status;

    (void)state;
    assert_ok(acl_hashing_limit(fixture_pool));
    for (int i = 0; i < CHILDREN; i++) {
        if (fork() == 0) {
            take_turn(crowd);
        }
    }
    for (int i = 0; i < CHILDREN; i++) {
        assert_true(wait(&status) > 0);
        assert_int_equal(status, 0);
    }
    assert_in_range(crowd->most, 1, 8);
    munmap(crowd, sizeof(*crowd));
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        FIXTURE_TEST(imported_hashes_verify_and_are_due_for_upgrade),
        FIXTURE_TEST(other_forms_and_costs_are_refused),
        FIXTURE_TEST(new_hashes_are_salted_argon2id_of_the_whole_password),
        FIXTURE_TEST(poor_passwords_are_refused_with_the_reason),
        FIXTURE_TEST(processes_share_turns_and_the_dead_give_theirs_back),
    };

    return cmocka_run_group_tests(tests, NULL, NULL);
}
