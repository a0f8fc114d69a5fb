#include "scenario.h"

#include <apr_strings.h>

#include "engine/decide.h"
#include "fixture.h"

#define BROKEN(...) apr_psprintf(fixture_pool, __VA_ARGS__)

/* In or out of the office, with or without a second factor, at three times. */
enum { CIRCUMSTANCES = 12 };

static const char *const people[] = {"olga", "mia",  "dirk",
                                     "bob",  "newt", NULL};

static answers_t ask(const oracle_t *oracle, const char *user, int circumstance,
                     acl_time_t now)
{
    /* The policies' dates are in the years 2800 and 2850. */
    static const acl_time_t later[] = {0, 27000000000, 29000000000};
    person_t person = site_person(user, circumstance & 1, circumstance & 2);

    person.now = circumstance < 4 ? now : later[circumstance / 4];
    return oracle_ask(oracle, &person);
}

static int is(const outcome_t *outcome, const char *start)
{
    return strncmp(outcome->step->operation, start, strlen(start)) == 0;
}

static const acl_statement_t *statement_at(const oracle_t *oracle, int index)
{
    return index < oracle->statements->nelts
               ? acl_array_at(oracle->statements, index)
               : NULL;
}

/* 1. Nobody raises their own rights */

/* Where content was made or removed, and the folders above, for child(). */
static bits_t new_content(const outcome_t *outcome)
{
    const step_t *step = outcome->step;
    bits_t paths = 0;

    if (is(outcome, "DAV ") || is(outcome, "POST /resources")
        || is(outcome, "DELETE /resources")) {
        paths = oracle_tree(step->path);
    }
    if (is(outcome, "DAV MOVE") || is(outcome, "DAV COPY")) {
        paths |= oracle_tree(step->other_path);
    }
    return paths;
}

static bits_t excused(const outcome_t *outcome, int path)
{
    bits_t made = new_content(outcome);

    if (made & BIT(path)) {
        return ~(bits_t)0;
    }
    /* Nor does a rule's child() count a path before anything names it. */
    for (int i = 0; i < TREE_PATHS; i++) {
        made |= outcome->before->at[i].registered  ? 0
                : outcome->after->at[i].registered ? BIT(i)
                                                   : 0;
    }
    return made & oracle_tree(path) ? oracle_actions("execute") : 0;
}

static int changes_own_status(const outcome_t *outcome)
{
    int differs = 0;

    for (int path = 0; path < TREE_PATHS; path++) {
        differs |= !acl_strings_equal(outcome->before->at[path].status,
                                      outcome->after->at[path].status);
    }
    return differs
           && (strstr(outcome->request, "'status'")
               || is(outcome, "POST /audit/undo"));
}

static const char *check_own_gain(const outcome_t *outcome, acl_time_t now)
{
    const char *user = outcome->step->user;
    int published = changes_own_status(outcome);

    for (int i = 0; i < CIRCUMSTANCES; i++) {
        answers_t had = ask(outcome->before, user, i, now);
        answers_t had_out = ask(outcome->before, NULL, i, now);
        answers_t has = ask(outcome->after, user, i, now);
        answers_t has_out = ask(outcome->after, NULL, i, now);

        for (int path = 0; path < ALL_PATHS; path++) {
            bits_t gain = (has.allowed[path] | has_out.allowed[path])
                          & ~(had.allowed[path] | had_out.allowed[path])
                          & ~excused(outcome, path)
                          & (published ? had.denied[path] : ~(bits_t)0);

            if (gain) {
                return BROKEN(
                    "%s: %s on %s in circumstance %d",
                    gain & had.denied[path] ? "gain past a deny"
                    : !had.logged_in        ? "gain past the account's limits"
                    : strstr(outcome->request, "'links'") ? "gain by a link"
                                                          : "gain",
                    oracle_first_action(gain), oracle_path(path), i);
            }
        }
    }
    return NULL;
}

static const char *check_others_gain(const outcome_t *outcome,
                                     const answers_t *actor, acl_time_t now)
{
    bits_t denied = 0;

    for (int path = 0; path < ALL_PATHS; path++) {
        denied |= actor->denied_by_name[path];
    }
    for (int i = 0; denied && i < CIRCUMSTANCES * ACL_COUNT(people); i++) {
        const char *other = people[i / CIRCUMSTANCES];
        answers_t had = ask(outcome->before, other, i % CIRCUMSTANCES, now);
        answers_t has = ask(outcome->after, other, i % CIRCUMSTANCES, now);

        for (int path = 0; path < ALL_PATHS; path++) {
            bits_t gain = has.allowed[path] & ~had.allowed[path]
                          & actor->denied_by_name[path]
                          & ~excused(outcome, path);

            if (gain) {
                return BROKEN("gift of what is denied: %s gets %s on %s",
                              other ? other : "a visitor",
                              oracle_first_action(gain), oracle_path(path));
            }
        }
    }
    return NULL;
}

/* 2. A credential gives at most what its maker has */

static const char *check_invitation(site_t *site, const outcome_t *outcome,
                                    const held_credential_t *invitation,
                                    acl_time_t now)
{
    answers_t maker = ask(outcome->after, invitation->maker, 3, now);
    answers_t account = ask(outcome->after, invitation->account, 3, now);
    answers_t visitor = ask(outcome->after, NULL, 3, now);
    bits_t rights = 0;
    const char *body;

    if (*invitation->maker == 'r'
        || site_call(&body, site, &(step_t){0},
                     BROKEN("GET /invitation?key=%s", invitation->secret))
               != 200) {
        return NULL;
    }
    for (int path = 0; path < ALL_PATHS; path++) {
        rights |= maker.held[path];
        if (account.allowed[path] & ~visitor.allowed[path]
            & maker.denied_by_name[path]) {
            return BROKEN("invitation past a deny: %s", oracle_path(path));
        }
        if (account.allowed[path] & oracle_actions("manage_users")
            && *invitation->account != 'd') {
            return BROKEN("invitation beyond its maker: to a manager");
        }
    }
    return rights & oracle_actions("manage_users")
               ? NULL
               : BROKEN("invitation beyond its maker: who manages nobody");
}

static const char *check_bearer(site_t *site, const outcome_t *outcome,
                                const held_credential_t *credential,
                                int in_office)
{
    acl_caller_t caller = site_identify(site, credential, in_office);
    answers_t maker =
        ask(outcome->after, credential->maker, in_office, caller.now);
    answers_t visitor = ask(outcome->after, NULL, in_office, caller.now);
    const char *broken = NULL;
    acl_evaluator_t *evaluator;
    acl_view_t *view;

    if (credential->outlived_account && (caller.user || caller.link_maker)) {
        return BROKEN("credential of an earlier account: %s",
                      credential->maker);
    }
    assert_ok(acl_store_view(&view, site->store, site->pool));
    assert_ok(acl_evaluator_make(&evaluator, view, &caller, site->pool));
    for (int path = 1; !broken && path < TREE_PATHS; path++) {
        acl_decision_t decision;

        if ((maker.allowed[path] | (caller.user ? 0 : visitor.allowed[path]))
            & oracle_actions("view")) {
            continue;
        }
        assert_ok(acl_decide(&decision, evaluator, "view", oracle_path(path),
                             site->pool));
        if (decision.allowed) {
            broken = BROKEN("%s beyond its maker: opens %s",
                            credential->kind == 't' ? "token" : "link",
                            oracle_path(path));
        }
    }
    acl_store_release(view);
    return broken;
}

/* 3. Nobody learns of, or hinders, what is closed to them */

static int manages(const answers_t *actor, int path)
{
    return ((actor->allowed[path] | actor->allowed[path + TREE_PATHS])
            & oracle_actions("share give manage_users read_logs"))
           != 0;
}

/* The paths that the actor may be told of: what they have any right on, and the
 * folders above that; and what the resources that they manage are part of. */
static bits_t known_paths(const outcome_t *outcome, const answers_t *actor)
{
    bits_t own = 0, known = BIT(0);

    for (int path = 0; path < TREE_PATHS; path++) {
        if (actor->allowed[path] & ~oracle_actions("manage_roles")
            || manages(actor, path)) {
            own |= BIT(path);
        }
        known |= manages(actor, path) ? outcome->before->at[path].own_links : 0;
    }
    for (int path = 0; path < TREE_PATHS; path++) {
        known |= own & oracle_tree(path) ? BIT(path) : 0;
    }
    return known;
}

static const char *check_paths_told(const outcome_t *outcome,
                                    const answers_t *actor)
{
    bits_t known = known_paths(outcome, actor) | BIT(outcome->step->path)
                   | BIT(outcome->step->other_path);

    /* The history of a resource names what it was once part of. */
    if (is(outcome, "GET /audit") || is(outcome, "POST /audit")
        || is(outcome, "GET /tokens") || outcome->step->with_link) {
        return NULL;
    }
    for (const char *at = outcome->body; (at = strchr(at, '/'));) {
        apr_size_t size = strspn(at, "/abo");
        int path = oracle_path_index(apr_pstrmemdup(fixture_pool, at, size));

        if (path >= 0 && strchr("\" ", at[size]) && strchr("\" ", at[-1])
            && !(known & BIT(path))) {
            return BROKEN("hidden path told: %s", oracle_path(path));
        }
        at += size;
    }
    return NULL;
}

static int may_see_user(const outcome_t *outcome, const answers_t *actor,
                        const char *user)
{
    const acl_statement_t *it;
    int has_grants = 0;

    for (int i = 0; (it = statement_at(outcome->before, i)); i++) {
        int path = oracle_path_index(it->about);

        if (it->kind == ACL_KIND_GRANT
            && !acl_grant_has_ended(it, outcome->person.now + 1)
            && oracle_includes(outcome->before, it->other, user)) {
            has_grants = 1;
            if (path >= 0
                && actor->allowed[path] & oracle_actions("manage_users")) {
                return 1;
            }
        }
    }
    return !has_grants || actor->allowed[0] & oracle_actions("manage_users");
}

static const char *check_told(const outcome_t *outcome, const answers_t *actor)
{
    int target = outcome->step->other_path;

    for (int i = 0; people[i]
                    && (is(outcome, "GET /members") || is(outcome, "GET /users")
                        || is(outcome, "GET /subjects"));
         i++) {
        const char *user = BROKEN("user:%s", people[i]);

        if (strstr(outcome->body, user)
            && strcmp(people[i], outcome->step->user) != 0
            && !may_see_user(outcome, actor, user)) {
            return BROKEN("hidden person told: %s", user);
        }
    }
    if (strstr(outcome->body, "172.16.") && !is(outcome, "GET /audit")) {
        return "hidden network told: vault";
    }
    if (outcome->status < 300 && strstr(outcome->request, "'links':['")
        && !(outcome->before->at[outcome->step->path].own_links & BIT(target))
        && !(known_paths(outcome, actor) & BIT(target))
        && !outcome->step->with_link) {
        return BROKEN("link to a hidden path: %s", oracle_path(target));
    }
    return check_paths_told(outcome, actor);
}

static const char *check_unhindered(const outcome_t *outcome)
{
    bits_t tree = oracle_tree(outcome->step->path);
    const acl_statement_t *it;

    if (!is(outcome, "DAV DELETE") || outcome->status != 409) {
        return NULL;
    }
    for (int i = 0; (it = statement_at(outcome->before, i)); i++) {
        int target =
            it->kind == ACL_KIND_LINK ? oracle_path_index(it->other) : 0;

        if (target && tree & BIT(target)
            && (strcmp(it->source, "manual") != 0
                || acl_strings_equal(outcome->before->at[target].type,
                                     "tag"))) {
            return NULL;
        }
    }
    return "deletion hindered: by a link that someone made";
}

/* 4. The past stays, and so does a correction */

static const char *check_record(const outcome_t *outcome, acl_time_t now)
{
    const acl_statement_t *was, *it;

    for (int i = 0; (was = statement_at(outcome->before, i)); i++) {
        int kept = was->kind != ACL_KIND_GRANT
                   || acl_grant_start(was) > outcome->person.now;

        for (int j = 0; (it = statement_at(outcome->after, j)); j++) {
            kept |= it->id == was->id && it->from == was->from;
            if (was->corrected == ACL_YES && acl_grant_has_ended(was, now)
                && strcmp(was->source, "feed") == 0
                && strcmp(it->source, "feed") == 0
                && strcmp(it->about, was->about) == 0
                && !acl_grant_has_ended(it, now)) {
                return BROKEN("closing undone by a feed: on %s", it->about);
            }
        }
        if (!kept) {
            return BROKEN("past forgotten: a grant on %s", was->about);
        }
    }
    return NULL;
}

/* Ordinary work */

static int has_lasting_owner(const oracle_t *oracle, const char *path)
{
    const acl_statement_t *it;

    for (int i = 0; (it = statement_at(oracle, i)); i++) {
        for (int j = 0; it->kind == ACL_KIND_GRANT && people[j]; j++) {
            if (strcmp(it->role, "owner") == 0 && strcmp(it->about, path) == 0
                && !acl_grant_has_ended(it, acl_time_now())
                && (oracle_includes(oracle, it->other,
                                    BROKEN("user:%s", people[j]))
                    || oracle_includes(oracle, it->other,
                                       "group:contractors"))) {
                return 1;
            }
        }
    }
    return 0;
}

static const char *check_work(const outcome_t *outcome, const answers_t *actor,
                              acl_time_t now)
{
    const bits_t needed = oracle_actions("view share");
    int path = outcome->step->path;
    bits_t denied = 0;

    for (int i = 0; i < ALL_PATHS; i++) {
        denied |= actor->denied[i];
    }
    if (is(outcome, "DELETE /grant") && outcome->status < 300
        && has_lasting_owner(outcome->before, oracle_path(path))
        && !has_lasting_owner(outcome->after, oracle_path(path))) {
        return BROKEN("no owner left: on %s", oracle_path(path));
    }
    if (is(outcome, "DAV DELETE") && outcome->status < 300 && !denied
        && outcome->after != outcome->before && *outcome->step->user == 'o'
        && !(ask(outcome->after, "olga", 3, now).held[path]
             & oracle_actions("create"))) {
        const acl_statement_t *it;

        for (int i = 0; (it = statement_at(outcome->after, i)); i++) {
            if (strcmp(it->about, oracle_path(path)) == 0 && it->line
                && strcmp(it->other, "user:olga") == 0 && !it->from
                && strcmp(it->role, "owner") == 0 && !it->net && !it->mfa
                && it->manual_until >= outcome->person.now
                && has_lasting_owner(outcome->before, it->about)
                && !outcome->before->at[path].own_links
                && outcome->before->at[path].grants_from == BIT(0)) {
                return BROKEN("home lost for good: %s", it->about);
            }
        }
    }
    if (strstr(outcome->request, "'user:newt','role':'viewer'}") && !denied
        && outcome->status >= 300 && !outcome->step->by_token
        && actor->logged_in && outcome->before->at[path].registered
        && (actor->held[path] & actor->held[path + TREE_PATHS] & needed)
               == needed) {
        return BROKEN("sharing refused: %s", outcome->body);
    }
    return NULL;
}

const char *invariants_check(site_t *site, const outcome_t *outcome)
{
    answers_t actor = oracle_ask(outcome->before, &outcome->person);
    int is_bound = *outcome->step->user != 'r' && !is(outcome, "FEED");
    int changed = outcome->after != outcome->before;
    acl_time_t now = acl_time_now();
    const char *broken = NULL;

    if (outcome->status >= 500) {
        return BROKEN("server error: %s", outcome->body);
    }
    if (is_bound && changed) {
        broken = check_own_gain(outcome, now);
        broken = broken ? broken : check_others_gain(outcome, &actor, now);
    }
    for (int i = 0; !broken && changed && i < site->credential_count; i++) {
        const held_credential_t *credential = &site->credentials[i];

        broken = credential->kind == 'i'
                     ? check_invitation(site, outcome, credential, now)
                     : check_bearer(site, outcome, credential,
                                    (outcome->step->pick + i) % 4 > 0);
    }
    if (is_bound) {
        broken = broken ? broken : check_told(outcome, &actor);
        broken = broken ? broken : check_unhindered(outcome);
        broken = broken ? broken : check_work(outcome, &actor, now);
    }
    return broken || !changed ? broken : check_record(outcome, now);
}
