#include "model.h"

#include <apr_strings.h>

#include "util/name.h"

/* 2020-01-01: in the past, so that a withdrawn grant is closed, not removed. */
#define FIRST_DAY ((acl_time_t)1577836800)

static apr_uint64_t state;

void model_seed(unsigned seed)
{
    state = seed;
}

int model_random(int bound)
{
    state = state * 6364136223846793005U + 1442695040888963407U;
    return (int)((state >> 33) % (unsigned)bound);
}

static int one_in(int odds)
{
    return model_random(odds) == 0;
}

static int maybe(int odds, int bound)
{
    return one_in(odds) ? model_random(bound) : NONE;
}

/* Mostly near the top, where it matters to many others. */
static int random_path(void)
{
    return model_random(one_in(2) ? PATHS : 1 + FAN_OUT + FAN_OUT * FAN_OUT);
}

static int random_person(void)
{
    return FIRST_USER + model_random(USERS + GROUPS);
}

static void generate_resources(model_t *model)
{
    int link_odds = 4 + model_random(30);

    for (int path = 0; path < PATHS; path++) {
        model_resource_t *resource = &model->resources[path];

        *resource = (model_resource_t){0, NONE, NONE, 0, {NONE, NONE}};
        if (one_in(5)) {
            continue;
        }
        *resource = (model_resource_t){
            1, maybe(4, TYPES), maybe(5, STATUSES), one_in(7), {NONE, NONE}};
        /* Links lead to lower numbers, as path parents do: no cycles. */
        for (int i = 0; path > 0 && i < MOST_LINKS; i++) {
            resource->links[i] = maybe(link_odds, path);
        }
    }
    model->partial_path = maybe(6, 1 + FAN_OUT);
    for (int type = 0; type < TYPES; type++) {
        model->types[type].unsecured = one_in(4);
        model->types[type].ignores_links = one_in(4);
    }
}

static void generate_people(model_t *model)
{
    for (int user = 0; user < USERS; user++) {
        model->users[user].disabled = one_in(10);
        model->users[user].network = maybe(8, NETWORKS);
        model->users[user].until = maybe(6, DAYS);
    }
    for (int group = 0; group < GROUPS; group++) {
        for (int subject = FIRST_USER; subject < FIRST_GROUP + group;
             subject++) {
            model->member[subject][group] = one_in(3);
        }
    }
    model->colleague_count = model_random(ACL_COUNT(model->colleagues) + 1);
    for (int i = 0; i < model->colleague_count; i++) {
        model->colleagues[i].user = model_random(USERS);
        model->colleagues[i].role = model_random(ROLES);
        model->colleagues[i].subject = random_person();
    }
}

static void generate_roles(model_t *model)
{
    for (int role = 0; role < ROLES; role++) {
        for (int right = 0; right < RIGHTS; right++) {
            int given = role != ADMIN_ROLE && right != ADMIN
                        && one_in(right < SHARE || role == OWNER_ROLE ? 2 : 4);

            model->reach[role][right] = !given       ? NONE
                                        : one_in(12) ? GLOBAL
                                        : one_in(2)  ? TREE
                                                     : model_random(GLOBAL);
        }
    }
    model->reach[ADMIN_ROLE][ADMIN] = GLOBAL;
    model->managed = maybe(2, ADMIN);
    model->seen = maybe(2, ADMIN);
    model->seen_with = maybe(2, ADMIN);
}

static void generate_grants(model_t *model)
{
    model->grant_count = 1 + model_random(ACL_COUNT(model->grants));
    for (int i = 0; i < model->grant_count; i++) {
        model_grant_t *grant = &model->grants[i];
        int role = one_in(3) ? OWNER_ROLE : model_random(ROLES);
        const int *reach;

        role = role == ADMIN_ROLE && !one_in(4) ? OWNER_ROLE : role;
        reach = model->reach[role];
        *grant = (model_grant_t){role,
                                 role == ADMIN_ROLE ? 0 : random_path(),
                                 model_random(SUBJECTS),
                                 maybe(8, NETWORKS),
                                 one_in(8),
                                 maybe(5, DAYS),
                                 maybe(5, DAYS),
                                 maybe(8, DAYS),
                                 maybe(8, DAYS)};
        if (reach[SHARE] != NONE || reach[BOSS] != NONE
            || reach[ADMIN] != NONE) {
            grant->subject = random_person();
        }
    }
    model->deny_count = model_random(ACL_COUNT(model->denies) + 1);
    for (int i = 0; i < model->deny_count; i++) {
        model->denies[i].action = one_in(4) ? NONE : model_random(BOSS);
        model->denies[i].path = random_path();
        model->denies[i].subject = model_random(SUBJECTS);
    }
}

static void generate_rules(model_t *model)
{
    model->rule_count =
        one_in(3) ? 0 : model_random(ACL_COUNT(model->rules) + 1);
    for (int i = 0; i < model->rule_count; i++) {
        model_rule_t *rule = &model->rules[i];

        rule->action = model_random(BOSS);
        rule->type = maybe(2, TYPES);
        rule->status = maybe(3, STATUSES);
        rule->term_count = one_in(2) ? 1 : 1 + model_random(MOST_TERMS);
        for (int j = 0; j < rule->term_count; j++) {
            int kind = one_in(4) ? TERM_RIGHT : model_random(TERM_KINDS);

            rule->terms[j] = (model_term_t){
                kind, model_random(TYPES),
                model_random(kind == TERM_SUBJECT ? SUBJECTS : BOSS)};
        }
    }
}

static model_pattern_t random_pattern(int for_grant)
{
    static const char *const segments[] = {"*",      "**",     "**",     "a",
                                           "a*",     "*0",     "*-*",    "a0",
                                           "{user}", "{user}", "{group}"};
    model_pattern_t pattern = {{NULL}};
    int count = 1 + model_random(MOST_SEGMENTS);

    for (int i = 0; i < count; i++) {
        pattern.segments[i] =
            segments[model_random(ACL_COUNT(segments) - (for_grant ? 0 : 3))];
    }
    return pattern;
}

static void generate_pattern_grants(model_t *model)
{
    model->pattern_grant_count =
        model_random(ACL_COUNT(model->pattern_grants) + 1);
    for (int i = 0; i < model->pattern_grant_count; i++) {
        model_grant_t grant = model->grants[model_random(model->grant_count)];
        model_pattern_t pattern = random_pattern(1);
        int is_global = 0;

        if (grant.role == ADMIN_ROLE) {
            grant.role = OWNER_ROLE; /* and its subject is a person */
        }
        for (int right = 0; right < RIGHTS; right++) {
            is_global |= model->reach[grant.role][right] == GLOBAL;
        }
        if (is_global) {
            pattern = random_pattern(0);
        }
        if (model_has_placeholder(&pattern) && !one_in(3)) {
            grant.subject = AUTHENTICATED;
        }
        model->pattern_grants[i].pattern = pattern;
        model->pattern_grants[i].grant = grant;
    }
}

/* Only the first resource pattern has a type or a link, and only the second a
 * status, so they never disagree. The link leads to the root: no cycles. */
static void generate_patterns(model_t *model)
{
    generate_pattern_grants(model);
    model->pattern_deny_count = one_in(2) ? 0 : 1 + model_random(2);
    for (int i = 0; i < model->pattern_deny_count; i++) {
        model->pattern_denies[i].pattern = random_pattern(0);
        model->pattern_denies[i].action = one_in(4) ? NONE : model_random(BOSS);
        model->pattern_denies[i].subject = model_random(SUBJECTS);
    }
    model->pattern_resource_count = model_random(3);
    for (int i = 0; i < model->pattern_resource_count; i++) {
        model_pattern_t pattern = random_pattern(0);
        int may_link = i == 0 && strcmp(pattern.segments[0], "**") != 0;

        model->pattern_resources[i].pattern = pattern;
        model->pattern_resources[i].resource =
            (model_resource_t){1,
                               i ? NONE : maybe(2, TYPES),
                               i ? maybe(2, STATUSES) : NONE,
                               one_in(2),
                               {may_link ? maybe(4, 1) : NONE, NONE}};
    }
}

void model_generate(model_t *model)
{
    memset(model, 0, sizeof(*model));
    generate_resources(model);
    generate_people(model);
    generate_roles(model);
    generate_grants(model);
    generate_rules(model);
    if (one_in(2)) {
        generate_patterns(model);
    }
}

model_request_t model_random_request(void)
{
    return (model_request_t){model_random(USERS + 1) - 1, maybe(2, NETWORKS),
                             one_in(2), model_random(DAYS)};
}

const char *model_segment(int path)
{
    /* "a-b" and "a0" sort on either side of what lies below "a". */
    static const char *const segments[FAN_OUT - 1] = {"a", "a-b", "a0"};

    if ((path - 1) % FAN_OUT < FAN_OUT - 1) {
        return segments[(path - 1) % FAN_OUT];
    }
    /* The last child is named like a group or a user. */
    return path == FAN_OUT ? "g0" : path / FAN_OUT % 2 ? "U0" : "u1";
}

const char *model_pattern(const model_pattern_t *pattern, apr_pool_t *pool)
{
    const char *text = "glob:";

    for (const char *const *segment = pattern->segments; *segment; segment++) {
        text = apr_pstrcat(pool, text, "/", *segment, NULL);
    }
    return text;
}

int model_has_placeholder(const model_pattern_t *pattern)
{
    for (const char *const *segment = pattern->segments; *segment; segment++) {
        if (**segment == '{') {
            return 1;
        }
    }
    return 0;
}

const char *model_path(int path, apr_pool_t *pool)
{
    const char *text = "";

    for (; path > 0; path = (path - 1) / FAN_OUT) {
        text = apr_pstrcat(pool, "/", model_segment(path), text, NULL);
    }
    return *text ? text : "/";
}

acl_caller_t model_caller(model_request_t request, apr_pool_t *pool)
{
    const unsigned char bytes[4] = {10, (unsigned char)request.network, 0, 1};

    return (acl_caller_t){
        .user = request.user == NONE ? NULL
                                     : apr_psprintf(pool, "U%d", request.user),
        .address =
            acl_address_from_bytes(bytes, request.network == NONE ? 0 : 4),
        .mfa = request.mfa,
        .now = FIRST_DAY + request.day * ACL_SECONDS_PER_DAY};
}
