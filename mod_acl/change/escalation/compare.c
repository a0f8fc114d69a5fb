#include "change/escalation/compare.h"

#include <apr_strings.h>

#include "engine/decide.h"
#include "util/name.h"
#include "util/set.h"

#define RAISING "nobody may raise their own rights, and this would give you "

/* A user whom no policy is likely to name. */
#define STRANGER "(anyone else)"

/* What a caller has of one action. A right counts even where a rule makes it
 * useless today, since the next change of status could make it useful. */
enum { ALLOWED = 1, HELD = 2, HELD_GLOBALLY = 4, DENIED = 8 };

/* Actions and addresses */

static void add_actions(apr_array_header_t *actions, const acl_rules_t *rules)
{
    for (int i = 0; i < rules->roles->nelts; i++) {
        const acl_role_t *role = acl_array_at(rules->roles, i);

        for (int j = 0; j < role->rights->nelts; j++) {
            const acl_right_t *right = acl_array_at(role->rights, j);

            acl_array_add(actions, right->name);
        }
    }
    for (int i = 0; i < rules->allows->nelts; i++) {
        const acl_allow_t *allow = acl_array_at(rules->allows, i);

        apr_array_cat(actions, allow->actions);
    }
}

/* A search for one address in each combination of networks. */
typedef struct survey_t {
    const apr_array_header_t *networks;
    apr_array_header_t *addresses;
    apr_hash_t *seen;
    char *combination; /* a letter for each network */
} survey_t;

static void try_address(survey_t *survey, acl_address_t address)
{
    for (int i = 0; i < survey->networks->nelts; i++) {
        survey->combination[i] =
            acl_network_contains(acl_array_at(survey->networks, i), &address)
                ? 'y'
                : 'n';
    }
    if (acl_set_add(survey->seen, survey->combination)) {
        APR_ARRAY_PUSH(survey->addresses, acl_address_t) = address;
    }
}

static acl_address_t next_address(acl_address_t address)
{
    int at = address.family == ACL_IPV4 ? 3 : 15;

    while (++address.bytes[at] == 0 && at > 0) {
        at--;
    }
    return address;
}

/* An octet pattern has many edges. This tries those that lie one octet away
 * from an address that is already known. */
static void try_octets(survey_t *survey, const acl_range_t *range)
{
    for (int i = 0; i < survey->addresses->nelts; i++) {
        for (int octet = 0; octet < 4; octet++) {
            acl_address_t near =
                APR_ARRAY_IDX(survey->addresses, i, acl_address_t);

            near.bytes[octet] = range->first.bytes[octet];
            try_address(survey, near);
            near.bytes[octet] = range->last.bytes[octet] + 1;
            try_address(survey, near);
        }
    }
}

/* The combination changes only where a range starts or has just ended. */
static apr_array_header_t *find_addresses(const acl_rules_t *rules,
                                          apr_pool_t *pool)
{
    enum { FEW_ADDRESSES = 64 };
    survey_t survey = {
        rules->networks, apr_array_make(pool, 4, sizeof(acl_address_t)),
        apr_hash_make(pool), apr_pcalloc(pool, rules->networks->nelts + 1)};

    try_address(&survey, (acl_address_t){0});
    for (int pass = 0; pass < 2; pass++) {
        for (int i = 0; i < rules->networks->nelts; i++) {
            const acl_network_t *network = acl_array_at(rules->networks, i);
            acl_range_t range;

            for (apr_size_t j = 0;
                 acl_address_set_range(&range, network->addresses, j); j++) {
                if (pass == 0) {
                    try_address(&survey, range.first);
                    try_address(&survey, next_address(range.last));
                }
                else if (range.by_octet
                         && survey.addresses->nelts < FEW_ADDRESSES) {
                    try_octets(&survey, &range);
                }
            }
        }
    }
    return survey.addresses;
}

acl_error_t *acl_comparison_prepare(acl_comparison_t *comparison,
                                    apr_pool_t *pool)
{
    const acl_rules_t *rules;

    comparison->actions = acl_array_make(pool);
    ACL_TRY(acl_view_rules(&rules, comparison->before, pool));
    add_actions(comparison->actions, rules);
    ACL_TRY(acl_view_rules(&rules, comparison->after, pool));
    add_actions(comparison->actions, rules);
    acl_strings_sort(comparison->actions);
    comparison->addresses = find_addresses(rules, pool);
    return NULL;
}

/* Trying every circumstance */

typedef struct trial_t {
    const acl_comparison_t *comparison;
    const char *path;
    acl_caller_t other; /* the recipient or the account */
    acl_address_t address;
    int mfa;
    acl_time_t now;
    acl_time_t next;       /* the first later date that any decision met */
    const char *denials;   /* what the actor has here and now */
    char *allowed_earlier; /* for each action: the actor had it at some time */
} trial_t;

/* Finds the FLAGS of each action for CALLER in VIEW. */
static acl_error_t *measure(const char **flags, trial_t *trial,
                            acl_view_t *view, acl_caller_t caller,
                            apr_pool_t *pool)
{
    const apr_array_header_t *actions = trial->comparison->actions;
    char *found = apr_pcalloc(pool, actions->nelts + 1);
    apr_array_header_t *held;
    acl_evaluator_t *evaluator;
    acl_resource_t *resource;
    acl_graph_t *graph;

    caller.address = trial->address;
    caller.mfa = trial->mfa;
    caller.now = trial->now;
    ACL_TRY(acl_evaluator_make(&evaluator, view, &caller, pool));
    graph = acl_graph_make(view, evaluator->rules, pool);
    ACL_TRY(acl_graph_resource(&resource, graph, trial->path));
    ACL_TRY(acl_effective_grants_gather(&held, evaluator, graph, resource));
    for (int i = 0; i < actions->nelts; i++) {
        const char *action = acl_array_at(actions, i);
        const acl_rules_t *rules = evaluator->rules;
        acl_decision_t decision;
        int has;

        ACL_TRY(acl_decide(&decision, evaluator, action, trial->path, pool));
        has = (decision.allowed ? ALLOWED : 0) | (decision.deny ? DENIED : 0);
        if (acl_effective_grants_find(held, rules, action, ACL_HELD_HERE)) {
            has |= HELD;
        }
        if (acl_effective_grants_find(held, rules, action, ACL_HELD_GLOBALLY)) {
            has |= HELD_GLOBALLY;
        }
        found[i] = (char)has;
    }
    if (evaluator->valid_until < trial->next) {
        trial->next = evaluator->valid_until;
    }
    *flags = found;
    return NULL;
}

typedef acl_error_t *trial_fn(trial_t *trial, apr_pool_t *pool);

/* Nothing changes between two dates, so it steps from one date to the next. */
static acl_error_t *try_all(trial_t *trial, trial_fn *try, apr_pool_t *pool)
{
    const apr_array_header_t *addresses = trial->comparison->addresses;
    acl_error_t *error = NULL;
    apr_pool_t *scratch;

    apr_pool_create(&scratch, pool);
    for (trial->now = trial->comparison->actor.now;
         !error && trial->now != ACL_TIME_NEVER; trial->now = trial->next) {
        trial->next = ACL_TIME_NEVER;
        for (int i = 0; !error && i < 2 * addresses->nelts; i++) {
            trial->address = APR_ARRAY_IDX(addresses, i / 2, acl_address_t);
            trial->mfa = i % 2;
            error = acl_error_wrap(pool, try(trial, scratch), NULL);
            apr_pool_clear(scratch);
        }
    }
    apr_pool_destroy(scratch);
    return error;
}

/* The actor. No refusal names a path, since they may not know of it. */

static acl_error_t *raising(const trial_t *trial, int index, int was_denied,
                            apr_pool_t *pool)
{
    const char *action = acl_array_at(trial->comparison->actions, index);

    if (was_denied) {
        return acl_error(pool, ACL_ERR_FORBIDDEN,
                         RAISING "%s where it is denied to you", action);
    }
    if (trial->now > trial->comparison->actor.now) {
        return acl_error(pool, ACL_ERR_FORBIDDEN,
                         trial->allowed_earlier[index] ? RAISING
                             "%s beyond %s, when your own ends"
                                                       : RAISING "%s from %s",
                         action, acl_time_print(trial->now, pool));
    }
    return acl_error(pool, ACL_ERR_FORBIDDEN,
                     RAISING "%s on a path, from a network or under a "
                             "condition where you do not have it",
                     action);
}

static acl_error_t *try_actor(trial_t *trial, apr_pool_t *pool)
{
    const acl_comparison_t *comparison = trial->comparison;
    const acl_caller_t visitor = {0};
    const char *had, *had_logged_out, *has, *has_logged_out;

    ACL_TRY(measure(&had, trial, comparison->before, comparison->actor, pool));
    ACL_TRY(measure(&has, trial, comparison->after, comparison->actor, pool));
    ACL_TRY(measure(&had_logged_out, trial, comparison->before, visitor, pool));
    ACL_TRY(measure(&has_logged_out, trial, comparison->after, visitor, pool));
    for (int i = 0; i < comparison->actions->nelts; i++) {
        int before = (had[i] | had_logged_out[i]) & ~DENIED;
        int after = (has[i] | has_logged_out[i]) & ~DENIED;

        if ((after & ~before) || (had[i] & ~has[i] & DENIED)) {
            return raising(trial, i, had[i] & DENIED, pool);
        }
        if (before) {
            trial->allowed_earlier[i] = 1;
        }
    }
    return NULL;
}

acl_error_t *acl_compare_actor(const acl_comparison_t *comparison,
                               const char *path, apr_pool_t *pool)
{
    trial_t trial = {.comparison = comparison,
                     .path = path,
                     .allowed_earlier =
                         apr_pcalloc(pool, comparison->actions->nelts + 1)};

    return try_all(&trial, try_actor, pool);
}

/* Other people */

acl_caller_t acl_compare_caller(const acl_comparison_t *comparison,
                                const char *subject, apr_pool_t *pool)
{
    const char *group = acl_subject_name(subject, ACL_GROUP_PREFIX);
    acl_caller_t caller = {.user = acl_subject_name(subject, ACL_USER_PREFIX),
                           .address = comparison->actor.address,
                           .now = comparison->actor.now};

    if (group) {
        apr_array_header_t *groups = acl_array_make(pool);

        acl_array_add(groups, group);
        caller.groups = groups;
    }
    if (group || strcmp(subject, ACL_AUTHENTICATED) == 0) {
        caller.user = STRANGER;
    }
    return caller;
}

/* Starts TRIAL with the denies that bind the actor as they are now. Those stay
 * binding at times and places at which their account would not count. */
static acl_error_t *begin(trial_t *trial, const acl_comparison_t *comparison,
                          const char *path, apr_pool_t *pool)
{
    *trial = (trial_t){.comparison = comparison,
                       .path = path,
                       .address = comparison->actor.address,
                       .now = comparison->actor.now};
    return measure(&trial->denials, trial, comparison->before,
                   comparison->actor, pool);
}

acl_error_t *acl_compare_is_denied(int *denied,
                                   const acl_comparison_t *comparison,
                                   const char *path, apr_pool_t *pool)
{
    trial_t trial;

    *denied = 0;
    ACL_TRY(begin(&trial, comparison, path, pool));
    for (int i = 0; i < comparison->actions->nelts; i++) {
        *denied |= trial.denials[i] & DENIED;
    }
    return NULL;
}

/* The actor's denies, without those that depend only on where they are now. */
static acl_error_t *find_denials(const char **denials, trial_t *trial,
                                 apr_pool_t *pool)
{
    trial_t from_there = *trial;
    acl_evaluator_t *evaluator;
    acl_caller_t actor = trial->comparison->actor;

    actor.address = trial->address;
    ACL_TRY(acl_evaluator_make(&evaluator, trial->comparison->before, &actor,
                               pool));
    from_there.now = actor.now;
    *denials = trial->denials;
    return evaluator->user ? measure(denials, &from_there,
                                     trial->comparison->before, actor, pool)
                           : NULL;
}

static acl_error_t *try_recipient(trial_t *trial, apr_pool_t *pool)
{
    const acl_comparison_t *comparison = trial->comparison;
    const char *had, *has, *denials;
    int may_not_share = 0;

    ACL_TRY(find_denials(&denials, trial, pool));
    ACL_TRY(measure(&had, trial, comparison->before, trial->other, pool));
    ACL_TRY(measure(&has, trial, comparison->after, trial->other, pool));
    for (int i = 0; i < comparison->actions->nelts; i++) {
        if (strcmp(acl_array_at(comparison->actions, i), "share") == 0) {
            may_not_share = denials[i] & DENIED;
        }
    }
    for (int i = 0; i < comparison->actions->nelts; i++) {
        if ((has[i] & ~had[i] & ALLOWED)
            && (may_not_share || (denials[i] & DENIED))) {
            return acl_error(
                pool, ACL_ERR_FORBIDDEN,
                "this would give others %s on a path where a deny binds you: "
                "share only the parts that are not denied to you",
                (const char *)acl_array_at(comparison->actions, i));
        }
    }
    return NULL;
}

static acl_error_t *try_account(trial_t *trial, apr_pool_t *pool)
{
    const acl_comparison_t *comparison = trial->comparison;
    const char *public, *has, *denials;

    ACL_TRY(find_denials(&denials, trial, pool));
    ACL_TRY(
        measure(&public, trial, comparison->after, (acl_caller_t){0}, pool));
    ACL_TRY(measure(&has, trial, comparison->after, trial->other, pool));
    for (int i = 0; i < comparison->actions->nelts; i++) {
        if ((has[i] & ~public[i] & ALLOWED) && (denials[i] & DENIED)) {
            return acl_error(pool, ACL_ERR_FORBIDDEN,
                             "that account may do what a deny forbids you, so "
                             "you may not manage it");
        }
    }
    return NULL;
}

static acl_error_t *try_other(const acl_comparison_t *comparison,
                              const char *subject, const char *path,
                              trial_fn *try, apr_pool_t *pool)
{
    trial_t trial;

    ACL_TRY(begin(&trial, comparison, path, pool));
    trial.other = acl_compare_caller(comparison, subject, pool);
    return try_all(&trial, try, pool);
}

acl_error_t *acl_compare_recipient(const acl_comparison_t *comparison,
                                   const char *subject, const char *path,
                                   apr_pool_t *pool)
{
    return try_other(comparison, subject, path, try_recipient, pool);
}

acl_error_t *acl_compare_account(const acl_comparison_t *comparison,
                                 const char *subject, const char *path,
                                 apr_pool_t *pool)
{
    return try_other(comparison, subject, path, try_account, pool);
}
