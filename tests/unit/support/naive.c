/* Here a number from PATHS up is an unregistered child of that less PATHS. */
#include "model.h"

#include <fnmatch.h>
#include <strings.h>

typedef struct world_t {
    const model_t *model;
    model_request_t request;
} world_t;

static int allows(const world_t *world, int action, int asked);
static int has_subject(const world_t *world, int subject);
static model_resource_t own(const model_t *model, int path);

static int path_parent(int path)
{
    if (path >= PATHS) {
        return path - PATHS;
    }
    return path ? (path - 1) / FAN_OUT : NONE;
}

static int is_callers_name(const world_t *world, const char *placeholder,
                           const char *name)
{
    int is_user = strcmp(placeholder, "{user}") == 0;

    return strncasecmp(name, is_user ? "u" : "g", 1) == 0
           && has_subject(world,
                          (is_user ? FIRST_USER : FIRST_GROUP) + name[1] - '0');
}

/* Whether the first COUNT of SEGMENTS match PATH, which is WHOLE or lies above
 * it. WORLD is NULL unless the pattern is a grant's. */
static int match_up(const world_t *world, const char *const *segments,
                    int count, int path, int whole)
{
    const char *last = count ? segments[count - 1] : NULL;
    int is_double = last && strcmp(last, "**") == 0;
    const char *name;

    if (is_double && match_up(world, segments, count - 1, path, whole)) {
        return 1;
    }
    if (!last || path == 0) {
        return !last && path == 0;
    }
    if (world && strchr(last, '*')
        && (path == whole
                ? path < PATHS && world->model->resources[path].no_inherit
                : own(world->model, path).no_inherit)) {
        return 0;
    }
    name = path < PATHS ? model_segment(path) : "?";
    return (*last == '{' ? world && is_callers_name(world, last, name)
                         : fnmatch(last, name, 0) == 0)
           && match_up(world, segments, is_double ? count : count - 1,
                       path_parent(path), whole);
}

static int matches(const world_t *world, const model_pattern_t *pattern,
                   int path)
{
    int count = 0;

    while (pattern->segments[count]) {
        count++;
    }
    return match_up(world, pattern->segments, count, path, path);
}

static model_resource_t own(const model_t *model, int path)
{
    model_resource_t resource =
        path < PATHS ? model->resources[path]
                     : (model_resource_t){0, NONE, NONE, 0, {NONE, NONE}};

    for (int i = 0; i < model->pattern_resource_count; i++) {
        const model_resource_t *said = &model->pattern_resources[i].resource;

        if (matches(NULL, &model->pattern_resources[i].pattern, path)) {
            resource.type = resource.type == NONE ? said->type : resource.type;
            resource.status =
                resource.status == NONE ? said->status : resource.status;
            resource.no_inherit |= said->no_inherit;
            if (resource.links[0] == NONE && resource.links[1] == NONE) {
                resource.links[0] = said->links[0];
            }
        }
    }
    return resource;
}

static model_resource_t effective(const model_t *model, int path)
{
    model_resource_t resource = own(model, path);

    if (path > 0 && !resource.no_inherit) {
        model_resource_t parent = effective(model, path_parent(path));

        resource.type = resource.type == NONE ? parent.type : resource.type;
        resource.status =
            resource.status == NONE ? parent.status : resource.status;
        if (resource.links[0] == NONE && resource.links[1] == NONE) {
            memcpy(resource.links, parent.links, sizeof(parent.links));
        }
    }
    return resource;
}

static int judged_as(const model_t *model, int path)
{
    int type = effective(model, path).type;

    return type != NONE && model->types[type].unsecured && path > 0
                   && effective(model, path_parent(path)).type == type
               ? judged_as(model, path_parent(path))
               : path;
}

/* Whether PATH lies strictly below TOP; for a deny, whatever the switches say.
 */
static int descends(const model_t *model, int path, int top, int for_deny)
{
    model_resource_t resource = own(model, path);
    int type = effective(model, path).type;
    int parents[] = {resource.no_inherit && !for_deny ? NONE
                                                      : path_parent(path),
                     resource.links[0], resource.links[1]};
    int count =
        type != NONE && model->types[type].ignores_links && !for_deny ? 1 : 3;

    for (int i = 0; i < count; i++) {
        if (parents[i] != NONE
            && (parents[i] == top
                || descends(model, parents[i], top, for_deny))) {
            return 1;
        }
    }
    return 0;
}

static int is_active(const world_t *world, int user)
{
    int until = world->model->users[user].until;

    return !world->model->users[user].disabled
           && (until == NONE || world->request.day < until);
}

static int is_logged_in(const world_t *world)
{
    int user = world->request.user;

    return user != NONE && is_active(world, user)
           && (world->model->users[user].network == NONE
               || world->model->users[user].network == world->request.network);
}

static int has_subject(const world_t *world, int subject)
{
    if (subject < FIRST_USER) {
        return subject == ANYONE || is_logged_in(world);
    }
    if (subject < FIRST_GROUP) {
        return is_logged_in(world)
               && world->request.user == subject - FIRST_USER;
    }
    if (subject >= FIRST_NETWORK) {
        return world->request.network == subject - FIRST_NETWORK;
    }
    for (int member = 0; member < SUBJECTS; member++) {
        if (world->model->member[member][subject - FIRST_GROUP]
            && has_subject(world, member)) {
            return 1;
        }
    }
    return 0;
}

static int is_valid(const world_t *world, const model_grant_t *grant)
{
    int start = grant->manual_from != NONE ? grant->manual_from : grant->from;
    int end = grant->manual_until != NONE || grant->manual_from != NONE
                  ? grant->manual_until
                  : grant->until;

    return world->request.day >= start
           && (end == NONE || world->request.day < end)
           && (grant->network == NONE
               || grant->network == world->request.network)
           && (!grant->mfa || (world->request.mfa && is_logged_in(world)));
}

static int is_lent(const world_t *world, const model_grant_t *grant, int right)
{
    const model_t *model = world->model;

    for (int i = 0; grant->role == OWNER_ROLE && right != SHARE
                    && i < model->colleague_count;
         i++) {
        int user = model->colleagues[i].user;

        if (grant->subject == FIRST_USER + user && is_active(world, user)
            && has_subject(world, model->colleagues[i].subject)
            && model->reach[model->colleagues[i].role][right] != NONE) {
            return 1;
        }
    }
    return 0;
}

/* Whether a right with REACH, granted on TOP, holds on PATH or, if BELOW,
 * passes down from PATH. */
static int reaches(const model_t *model, int reach, int top, int path,
                   int below)
{
    if (path == top) {
        return reach != (below ? SELF : BELOW);
    }
    return reach != SELF && descends(model, path, top, 0);
}

static int holds_by_pattern(const world_t *world, int right, int path,
                            int below)
{
    const model_t *model = world->model;

    for (int i = 0; i < model->pattern_grant_count; i++) {
        const model_pattern_t *pattern = &model->pattern_grants[i].pattern;
        const model_grant_t *grant = &model->pattern_grants[i].grant;
        int reach = model->reach[grant->role][right];

        if (reach == NONE || !is_valid(world, grant)
            || !(has_subject(world, grant->subject)
                 || (!model_has_placeholder(pattern)
                     && is_lent(world, grant, right)))) {
            continue;
        }
        if (reach == GLOBAL) {
            return 1;
        }
        for (int top = 0; path != NONE && top <= PATHS; top++) {
            int at = top < PATHS ? top : path;

            if (matches(world, pattern, at)
                && reaches(model, reach, at, path, below)) {
                return 1;
            }
        }
    }
    return 0;
}

/* With no PATH: globally. */
static int holds_at(const world_t *world, int right, int path, int below)
{
    for (int i = 0; i < world->model->grant_count; i++) {
        const model_grant_t *grant = &world->model->grants[i];
        int reach = world->model->reach[grant->role][right];

        if (reach == NONE || !is_valid(world, grant)
            || !(has_subject(world, grant->subject)
                 || is_lent(world, grant, right))) {
            continue;
        }
        if (reach == GLOBAL
            || (path != NONE
                && reaches(world->model, reach, grant->path, path, below))) {
            return 1;
        }
    }
    return holds_by_pattern(world, right, path, below);
}

static int holds(const world_t *world, int right, int path)
{
    return holds_at(world, right, path, 0);
}

int naive_is_registered(const model_t *model, int path)
{
    int named = model->resources[path].stated || model->partial_path == path;

    for (int i = 0; i < model->grant_count; i++) {
        named |= model->grants[i].path == path;
    }
    for (int i = 0; i < model->deny_count; i++) {
        named |= model->denies[i].path == path;
    }
    for (int i = 0; i < model->pattern_resource_count; i++) {
        named |= model->pattern_resources[i].resource.links[0] == path;
    }
    for (int other = 1; other < PATHS && !named; other++) {
        named = model->resources[other].links[0] == path
                || model->resources[other].links[1] == path
                || (path_parent(other) == path
                    && naive_is_registered(model, other));
    }
    return named;
}

static int allows_on_a_child(const world_t *world, int action, int path)
{
    for (int child = 1; child < PATHS; child++) {
        if (path_parent(child) == path
            && naive_is_registered(world->model, child)
            && judged_as(world->model, child) == child
            && allows(world, action, child)) {
            return 1;
        }
    }
    return 0;
}

static int is_true(const world_t *world, const model_term_t *term, int path)
{
    model_resource_t resource = effective(world->model, path);
    int linked = 0;
    int held = 0;

    switch (term->kind) {
    case TERM_RIGHT:
        return holds(world, term->name, path);
    case TERM_SUBJECT:
        return has_subject(world, term->name);
    case TERM_CHILD:
        return allows_on_a_child(world, term->name, path);
    default:
        break;
    }
    for (int i = 0; i < MOST_LINKS; i++) {
        if (resource.links[i] != NONE
            && effective(world->model, resource.links[i]).type == term->type) {
            linked++;
            held += holds(world, term->name, resource.links[i]);
        }
    }
    if (term->kind == TERM_ANY || term->kind == TERM_NONE) {
        return (linked > 0) == (term->kind == TERM_ANY);
    }
    return held > 0 && (term->kind == TERM_ANY_RIGHT || held == linked);
}

static int rules_allow(const world_t *world, int action, int path)
{
    model_resource_t resource = effective(world->model, path);
    int matched = 0;

    for (int i = 0; i < world->model->rule_count; i++) {
        const model_rule_t *rule = &world->model->rules[i];
        int met = 0;

        if (rule->action != action
            || (rule->type != NONE && rule->type != resource.type)
            || (rule->status != NONE && rule->status != resource.status)) {
            continue;
        }
        matched = 1;
        while (met < rule->term_count
               && is_true(world, &rule->terms[met], path)) {
            met++;
        }
        if (met == rule->term_count) {
            return 1;
        }
    }
    return !matched && holds(world, action, path);
}

static int holds_with_reach(const world_t *world, int right, int reach,
                            int path)
{
    if (reach == GLOBAL) {
        return holds(world, right, NONE);
    }
    return (reach == BELOW || holds(world, right, path))
           && (reach == SELF || holds_at(world, right, path, 1));
}

static int is_covered(const world_t *world, int action, int path)
{
    const model_t *model = world->model;
    const int *reach = model->reach[(action - RIGHTS) % ROLES];
    int to_grant = action < FIRST_SEE;
    int has_rights = 0;

    for (int right = 0; right < RIGHTS; right++) {
        int covered;

        if (reach[right] == NONE) {
            continue;
        }
        if (right == (to_grant ? model->managed : model->seen)) {
            covered = holds(world, BOSS, path)
                      && (to_grant || model->seen_with == NONE
                          || reach[model->seen_with] != NONE);
        }
        else {
            covered =
                rules_allow(world, SHARE, path)
                && (!to_grant
                    || holds_with_reach(world, right, reach[right], path));
        }
        if (!covered) {
            return 0;
        }
        has_rights = 1;
    }
    return has_rights;
}

static int is_denied_by_pattern(const world_t *world, int action, int asked)
{
    const model_t *model = world->model;

    for (int i = 0; i < model->pattern_deny_count; i++) {
        if ((model->pattern_denies[i].action != NONE
             && model->pattern_denies[i].action != action)
            || !has_subject(world, model->pattern_denies[i].subject)) {
            continue;
        }
        for (int top = 0; top <= PATHS; top++) {
            int at = top < PATHS ? top : asked;

            if (matches(NULL, &model->pattern_denies[i].pattern, at)
                && (at == asked || descends(model, asked, at, 1))) {
                return 1;
            }
        }
    }
    return 0;
}

static int allows(const world_t *world, int action, int asked)
{
    const model_t *model = world->model;
    int path = judged_as(model, asked);

    for (int i = 0; i < model->deny_count; i++) {
        if ((model->denies[i].action == NONE
             || model->denies[i].action == (action < RIGHTS ? action : SHARE))
            && has_subject(world, model->denies[i].subject)
            && (asked == model->denies[i].path
                || descends(model, asked, model->denies[i].path, 1))) {
            return 0;
        }
    }
    if (is_denied_by_pattern(world, action < RIGHTS ? action : SHARE, asked)) {
        return 0;
    }
    if (holds(world, ADMIN, NONE)) {
        return 1;
    }
    return action < RIGHTS
               ? rules_allow(world, action, path)
               : is_logged_in(world) && is_covered(world, action, path);
}

int naive_allows(const model_t *model, model_request_t request, int action,
                 int path, int below)
{
    const world_t world = {model, request};

    return allows(&world, action, below ? path + PATHS : path);
}
