/* Here a number from PATHS up is an unregistered child of that less PATHS. */
#include "model.h"

typedef struct world_t {
    const model_t *model;
    model_request_t request;
} world_t;

static int allows(const world_t *world, int action, int asked);

static int path_parent(int path)
{
    if (path >= PATHS) {
        return path - PATHS;
    }
    return path ? (path - 1) / FAN_OUT : NONE;
}

static model_resource_t own(const model_t *model, int path)
{
    return path < PATHS ? model->resources[path]
                        : (model_resource_t){0, NONE, NONE, 0, {NONE, NONE}};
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

/* With no PATH: globally. */
static int holds(const world_t *world, int right, int path)
{
    for (int i = 0; i < world->model->grant_count; i++) {
        const model_grant_t *grant = &world->model->grants[i];
        int reach = world->model->reach[grant->role][right];

        if (reach == NONE || !is_valid(world, grant)
            || !(has_subject(world, grant->subject)
                 || is_lent(world, grant, right))) {
            continue;
        }
        if (reach == GLOBAL || (path == grant->path && reach != BELOW)
            || (path != NONE && reach != SELF
                && descends(world->model, path, grant->path, 0))) {
            return 1;
        }
    }
    return 0;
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
    /* Below an unregistered path, all is as on it. */
    int below = path < PATHS ? path + PATHS : path;

    if (reach == GLOBAL) {
        return holds(world, right, NONE);
    }
    return (reach == BELOW || holds(world, right, path))
           && (reach == SELF || holds(world, right, below));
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
