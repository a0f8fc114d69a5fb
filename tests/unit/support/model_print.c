#include "model.h"

#include <apr_strings.h>

enum { CROWD = 260 };

static const char *const rights[RIGHTS] = {"view",  "edit", "extra",
                                           "share", "boss", "admin"};
static const char *const roles[ROLES] = {"owner", "admin", "r2",
                                         "r3",    "r4",    "r5"};

__attribute__((format(printf, 2, 3))) static void put(apr_array_header_t *out,
                                                      const char *format, ...)
{
    va_list arguments;

    va_start(arguments, format);
    acl_array_add(out, apr_pvsprintf(out->pool, format, arguments));
    va_end(arguments);
}

static void put_number(apr_array_header_t *out, const char *before, int number)
{
    if (number != NONE) {
        put(out, "%s%d", before, number);
    }
}

static void put_day(apr_array_header_t *out, const char *option, int day)
{
    if (day != NONE) {
        put(out, " %s=2020-01-0%dT00:00:00Z", option, day + 1);
    }
}

static void put_subject(apr_array_header_t *out, int subject)
{
    if (subject < FIRST_USER) {
        put(out, " %s", subject == ANYONE ? "anyone" : "authenticated");
    }
    else if (subject < FIRST_GROUP) {
        put_number(out, " user:u", subject - FIRST_USER);
    }
    else if (subject < FIRST_NETWORK) {
        put_number(out, " group:g", subject - FIRST_GROUP);
    }
    else {
        put_number(out, " net:n", subject - FIRST_NETWORK);
    }
}

const char *model_action(int action, apr_pool_t *pool)
{
    if (action < RIGHTS) {
        return rights[action];
    }
    return apr_pstrcat(pool, action < FIRST_SEE ? "grant:" : "see:",
                       roles[(action - RIGHTS) % ROLES], NULL);
}

static void put_resource(apr_array_header_t *out,
                         const model_resource_t *resource, const char *path)
{
    if (resource->stated) {
        put(out, "\nresource %s%s", path,
            resource->no_inherit ? " inherit=no" : "");
        put_number(out, " type=t", resource->type);
        put_number(out, " status=s", resource->status);
    }
    for (int i = 0; i < MOST_LINKS; i++) {
        if (resource->links[i] != NONE) {
            put(out, " part-of=%s", model_path(resource->links[i], out->pool));
        }
    }
}

static void put_resources(apr_array_header_t *out, const model_t *model)
{
    for (int type = 0; type < TYPES; type++) {
        put(out, "\ntype t%d%s%s", type,
            model->types[type].unsecured ? " secured=no" : "",
            model->types[type].ignores_links ? " part-of=no" : "");
    }
    for (int path = 0; path < PATHS; path++) {
        put_resource(out, &model->resources[path], model_path(path, out->pool));
    }
    if (model->partial_path != NONE) {
        put(out, "\ngrant viewer %s to",
            model_path(model->partial_path, out->pool));
        for (int i = 0; i < CROWD; i++) {
            put_number(out, " user:bystander", i);
        }
    }
}

static void put_people(apr_array_header_t *out, const model_t *model)
{
    for (int user = 0; user < USERS; user++) {
        put(out, "\nuser u%d%s", user,
            model->users[user].disabled ? " disabled=yes" : "");
        put_number(out, " net=n", model->users[user].network);
        put_day(out, "until", model->users[user].until);
    }
    for (int group = 0; group < GROUPS; group++) {
        put_number(out, "\ngroup g", group);
        for (int subject = 0; subject < SUBJECTS; subject++) {
            if (model->member[subject][group]) {
                put_subject(out, subject);
            }
        }
    }
    for (int i = 0; i < model->colleague_count; i++) {
        put(out, "\ncolleague u%d %s to", model->colleagues[i].user,
            roles[model->colleagues[i].role]);
        put_subject(out, model->colleagues[i].subject);
    }
}

static void put_roles(apr_array_header_t *out, const model_t *model)
{
    static const char *const reaches[] = {"", "@self", "@below", "@global"};

    for (int role = 0; role < ROLES; role++) {
        if (role == ADMIN_ROLE) {
            continue;
        }
        put(out, "\nrole %s", roles[role]);
        for (int right = 0; right < RIGHTS; right++) {
            if (model->reach[role][right] != NONE) {
                put(out, " %s%s", rights[right],
                    reaches[model->reach[role][right]]);
            }
        }
    }
    if (model->managed != NONE) {
        put(out, "\nmanages boss %s", rights[model->managed]);
    }
    if (model->seen != NONE) {
        put(out, "\nsees boss %s", rights[model->seen]);
        if (model->seen_with != NONE) {
            put(out, " with=%s", rights[model->seen_with]);
        }
    }
}

static void put_grant(apr_array_header_t *out, const model_grant_t *grant,
                      const char *path)
{
    put(out, "\ngrant %s %s to", roles[grant->role], path);
    put_subject(out, grant->subject);
    put(out, "%s", grant->mfa ? " mfa=yes" : "");
    put_number(out, " net=n", grant->network);
    put_day(out, "from", grant->from);
    put_day(out, "until", grant->until);
    put_day(out, "manual-from", grant->manual_from);
    put_day(out, "manual-until", grant->manual_until);
}

static void put_deny(apr_array_header_t *out, int action, const char *path,
                     int subject)
{
    put(out, "\ndeny %s %s to", action == NONE ? "*" : rights[action], path);
    put_subject(out, subject);
}

static void put_grants(apr_array_header_t *out, const model_t *model)
{
    for (int i = 0; i < model->grant_count; i++) {
        put_grant(out, &model->grants[i],
                  model_path(model->grants[i].path, out->pool));
    }
    for (int i = 0; i < model->deny_count; i++) {
        put_deny(out, model->denies[i].action,
                 model_path(model->denies[i].path, out->pool),
                 model->denies[i].subject);
    }
}

static void put_patterns(apr_array_header_t *out, const model_t *model)
{
    for (int i = 0; i < model->pattern_grant_count; i++) {
        put_grant(out, &model->pattern_grants[i].grant,
                  model_pattern(&model->pattern_grants[i].pattern, out->pool));
    }
    for (int i = 0; i < model->pattern_deny_count; i++) {
        put_deny(out, model->pattern_denies[i].action,
                 model_pattern(&model->pattern_denies[i].pattern, out->pool),
                 model->pattern_denies[i].subject);
    }
    for (int i = 0; i < model->pattern_resource_count; i++) {
        put_resource(
            out, &model->pattern_resources[i].resource,
            model_pattern(&model->pattern_resources[i].pattern, out->pool));
    }
}

static void put_term(apr_array_header_t *out, const model_term_t *term)
{
    switch (term->kind) {
    case TERM_RIGHT:
        put(out, " %s", rights[term->name]);
        break;
    case TERM_SUBJECT:
        put_subject(out, term->name);
        break;
    case TERM_ANY:
    case TERM_NONE:
        put(out, " %s(t%d)", term->kind == TERM_ANY ? "any" : "none",
            term->type);
        break;
    case TERM_CHILD:
        put(out, " child(%s)", rights[term->name]);
        break;
    default:
        put(out, " %s(t%d,%s)", term->kind == TERM_ALL ? "all" : "any",
            term->type, rights[term->name]);
    }
}

const char *model_print(const model_t *model, apr_pool_t *pool)
{
    apr_array_header_t *out = acl_array_make(pool);

    put(out, "status s0 s1\nnetwork n0 10.0.0.0/16\nnetwork n1 10.1.*");
    put_resources(out, model);
    put_people(out, model);
    put_roles(out, model);
    put_grants(out, model);
    put_patterns(out, model);
    for (int i = 0; i < model->rule_count; i++) {
        const model_rule_t *rule = &model->rules[i];

        put(out, "\nallow %s", rights[rule->action]);
        put_number(out, " type=t", rule->type);
        put_number(out, " status=s", rule->status);
        for (int j = 0; j < rule->term_count; j++) {
            put(out, " %s", j ? "and" : "if");
            put_term(out, &rule->terms[j]);
        }
    }
    return apr_array_pstrcat(pool, out, '\0');
}
