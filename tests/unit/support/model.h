/* Random policies as plain arrays, for property tests. Everything is a small
 * number; NONE means "not given". Nothing here uses the engine. */
#ifndef TESTS_MODEL_H
#define TESTS_MODEL_H

#include "engine/evaluator.h"

enum {
    NONE = -1,
    FAN_OUT = 4,
    PATHS = 1 + 4 + 16 + 64, /* path N's parent is (N - 1) / FAN_OUT */
    USERS = 4,
    GROUPS = 3,
    NETWORKS = 2,
    TYPES = 3,
    STATUSES = 2,
    DAYS = 4,
    MOST_LINKS = 2,
    MOST_TERMS = 3,
    MOST_SEGMENTS = 4
};

enum { ANYONE, AUTHENTICATED, FIRST_USER };
enum {
    FIRST_GROUP = FIRST_USER + USERS,
    FIRST_NETWORK = FIRST_GROUP + GROUPS,
    SUBJECTS = FIRST_NETWORK + NETWORKS
};

/* Rights are actions too. After them come grant: and see: of each role. */
enum { VIEW, EDIT, EXTRA, SHARE, BOSS, ADMIN, RIGHTS };
enum { OWNER_ROLE, ADMIN_ROLE, ROLES = 6 };
enum {
    FIRST_GRANT = RIGHTS,
    FIRST_SEE = FIRST_GRANT + ROLES,
    ACTIONS = FIRST_SEE + ROLES
};
enum { TREE, SELF, BELOW, GLOBAL };
enum {
    TERM_RIGHT,
    TERM_SUBJECT,
    TERM_ANY,
    TERM_NONE,
    TERM_ANY_RIGHT,
    TERM_ALL,
    TERM_CHILD,
    TERM_KINDS
};

typedef struct model_resource_t {
    int stated, type, status, no_inherit;
    int links[MOST_LINKS];
} model_resource_t;

typedef struct model_grant_t {
    int role, path, subject, network, mfa;
    int from, until, manual_from, manual_until; /* days */
} model_grant_t;

/* A pattern's segments, as they are written, and then NULL. */
typedef struct model_pattern_t {
    const char *segments[MOST_SEGMENTS + 1];
} model_pattern_t;

typedef struct model_term_t {
    int kind, type, name;
} model_term_t;

typedef struct model_rule_t {
    int action, type, status, term_count;
    model_term_t terms[MOST_TERMS];
} model_rule_t;

typedef struct model_t {
    model_resource_t resources[PATHS];
    int partial_path;
    int reach[ROLES][RIGHTS];
    struct {
        int disabled, network, until;
    } users[USERS];
    int member[SUBJECTS][GROUPS];
    struct {
        int unsecured, ignores_links;
    } types[TYPES];
    int grant_count, deny_count, colleague_count, rule_count;
    model_grant_t grants[24];
    struct {
        int action, path, subject;
    } denies[3];
    struct {
        int user, role, subject;
    } colleagues[3];
    model_rule_t rules[5];
    /* Statements about patterns. Their `path` is not used. */
    int pattern_grant_count, pattern_deny_count, pattern_resource_count;
    struct {
        model_pattern_t pattern;
        model_grant_t grant;
    } pattern_grants[6];
    struct {
        model_pattern_t pattern;
        int action, subject;
    } pattern_denies[2];
    struct {
        model_pattern_t pattern;
        model_resource_t resource;
    } pattern_resources[2];
    int managed; /* the right that BOSS manages */
    int seen;    /* the right that BOSS sees */
    int seen_with;
} model_t;

typedef struct model_request_t {
    int user, network, mfa, day;
} model_request_t;

void model_seed(unsigned seed);
int model_random(int bound);
void model_generate(model_t *model);
model_request_t model_random_request(void);

/* The policy file. */
const char *model_print(const model_t *model, apr_pool_t *pool);

/* The last segment of a PATH other than the root. */
const char *model_segment(int path);
const char *model_pattern(const model_pattern_t *pattern, apr_pool_t *pool);
int model_has_placeholder(const model_pattern_t *pattern);
const char *model_path(int path, apr_pool_t *pool);
const char *model_action(int action, apr_pool_t *pool);
acl_caller_t model_caller(model_request_t request, apr_pool_t *pool);

/* The naive evaluator, which follows the manual's wording with no regard for
 * speed. If BELOW, the question is about an unregistered child of PATH. */
int naive_allows(const model_t *model, model_request_t request, int action,
                 int path, int below);
int naive_is_registered(const model_t *model, int path);

#endif
