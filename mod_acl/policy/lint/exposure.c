#include "policy/lint/exposure.h"

#include <stdlib.h>

#include <apr_hash.h>
#include <apr_strings.h>

#include "engine/decide.h"
#include "policy/lint/affected.h"
#include "store/policy/query.h"
#include "util/name.h"
#include "util/path.h"
#include "util/pattern.h"
#include "util/set.h"

/* A valid name that nobody has: U+FFFF is not a character. */
#define STRANGER "\xef\xbf\xbf"

enum {
    MOST_PATHS = 20000,
    /* If more paths than that are affected, the list cannot be complete, and
     * only this many of them are examined. */
    SAMPLED_PATHS = 100,
    /* Past this many changed paths, it is quicker to take all as affected. */
    MOST_TRACED = 200,
    MOST_DECISIONS = 400000,
    MOST_PATTERN_DECISIONS = 100000
};

/* The two general subjects, the wider one first. */
enum { ANYONE, AUTHENTICATED, PUBLICS };

static const char *const subjects[PUBLICS] = {ACL_ANYONE, ACL_AUTHENTICATED};

typedef struct place_t {
    const char *path;
    acl_time_t from; /* 0 for now */
} place_t;

struct acl_exposures_t {
    acl_time_t now;
    int may_open;
    int may_open_anywhere;
    apr_hash_t *roles; /* that were granted to the public */
    /* Arrays of place_t. The first has the paths where a grant or deny to a
     * general subject changed, and the second those where a resource or link
     * did. */
    apr_array_header_t *granted;
    apr_array_header_t *rearranged;
    /* The patterns that may open something, or NULL. */
    acl_pattern_index_t *patterns;
    apr_array_header_t *starts; /* acl_time_t: 0, and when their grants begin */

    /* While finding. */
    acl_view_t *before;
    acl_view_t *after;
    apr_array_header_t *actions; /* that the public could be allowed at all */
    apr_hash_t *gains;           /* gain_t * by time and path */
    apr_array_header_t *list;
    acl_pattern_index_t *listed_patterns; /* with the actions as their role */
    int decisions;
    apr_pool_t *scratch;
    apr_pool_t *pool;
};

/* The actions that each general subject has gained at one place. */
typedef struct gain_t {
    const char *actions[PUBLICS];
    int listed;
} gain_t;

acl_exposures_t *acl_exposures_make(acl_time_t now, apr_pool_t *pool)
{
    acl_exposures_t *exposures = apr_pcalloc(pool, sizeof(*exposures));

    exposures->now = now;
    exposures->granted = apr_array_make(pool, 4, sizeof(place_t));
    exposures->rearranged = apr_array_make(pool, 4, sizeof(place_t));
    exposures->starts = apr_array_make(pool, 4, sizeof(acl_time_t));
    APR_ARRAY_PUSH(exposures->starts, acl_time_t) = 0;
    exposures->listed_patterns = acl_pattern_index_make(pool);
    exposures->roles = apr_hash_make(pool);
    exposures->gains = apr_hash_make(pool);
    exposures->pool = pool;
    apr_pool_create(&exposures->scratch, pool);
    return exposures;
}

static void remember(acl_exposures_t *exposures, apr_array_header_t *places,
                     const char *path, acl_time_t from)
{
    exposures->may_open = 1;
    if (places->nelts <= MOST_PATHS) {
        APR_ARRAY_PUSH(places, place_t) =
            (place_t){apr_pstrdup(exposures->pool, path),
                      from > exposures->now ? from : 0};
    }
}

static int is_public(const char *subject)
{
    return !strcmp(subject, ACL_ANYONE) || !strcmp(subject, ACL_AUTHENTICATED);
}

static void remember_start(acl_exposures_t *exposures, acl_time_t start)
{
    int is_known = start <= exposures->now;

    for (int i = 0; i < exposures->starts->nelts; i++) {
        is_known |= APR_ARRAY_IDX(exposures->starts, i, acl_time_t) == start;
    }
    if (!is_known) {
        APR_ARRAY_PUSH(exposures->starts, acl_time_t) = start;
    }
}

/* Remembers the pattern of STATEMENT, unless it cannot concern the public. */
static void remember_pattern(acl_exposures_t *exposures,
                             const acl_statement_t *statement)
{
    if (statement->kind < ACL_KIND_DENY || is_public(statement->other)) {
        if (!exposures->patterns) {
            exposures->patterns = acl_pattern_index_make(exposures->pool);
        }
        acl_pattern_index_add(exposures->patterns,
                              acl_statement_copy(statement, exposures->pool));
        exposures->may_open = 1;
    }
}

void acl_exposures_observe(acl_exposures_t *exposures,
                           const acl_statement_t *before,
                           const acl_statement_t *after)
{
    const acl_statement_t *statement = after ? after : before;
    acl_kind_t kind = statement->kind;

    if (acl_is_pattern(statement->about)) {
        if (kind != ACL_KIND_DENY || !after) {
            exposures->may_open_anywhere = 1;
            remember_pattern(exposures, statement);
            remember_start(exposures, acl_grant_start(statement));
        }
    }
    else if (kind == ACL_KIND_RESOURCE || kind == ACL_KIND_LINK) {
        remember(exposures, exposures->rearranged, statement->about, 0);
    }
    else if ((kind == ACL_KIND_GRANT || kind == ACL_KIND_DENY)
             && is_public(statement->other)) {
        remember(exposures, exposures->granted, statement->about,
                 acl_grant_start(statement));
        acl_set_add(exposures->roles, statement->role);
    }
    else if (kind == ACL_KIND_ROLE || kind == ACL_KIND_TYPE
             || kind == ACL_KIND_ALLOW) {
        exposures->may_open = exposures->may_open_anywhere = 1;
    }
}

/* Actions */

static void add_action(acl_exposures_t *exposures, const char *action)
{
    if (!acl_array_has(exposures->actions, action)) {
        acl_array_add(exposures->actions, apr_pstrdup(exposures->pool, action));
    }
}

static acl_error_t *
add_granted_actions(void *baton, const acl_statement_t *grant, apr_pool_t *pool)
{
    acl_exposures_t *exposures = baton;
    const acl_rules_t *rules;
    const acl_role_t *role;

    ACL_TRY(acl_view_rules(&rules, exposures->after, pool));
    role = acl_rules_role(rules, grant->role);
    for (int i = 0; role && i < role->rights->nelts; i++) {
        const acl_right_t *right = acl_array_at(role->rights, i);

        add_action(exposures, right->name);
    }
    return NULL;
}

static acl_error_t *gather_actions(acl_exposures_t *exposures, apr_pool_t *pool)
{
    const acl_rules_t *rules;

    exposures->actions = acl_array_make(pool);
    for (int i = 0; i < PUBLICS; i++) {
        ACL_TRY(acl_store_each(
            exposures->after,
            &(acl_query_t){.kind = ACL_KIND_GRANT, .other = subjects[i]},
            add_granted_actions, exposures, pool));
    }
    ACL_TRY(acl_view_rules(&rules, exposures->after, pool));
    for (int i = 0; i < rules->allows->nelts; i++) {
        const acl_allow_t *allow = acl_array_at(rules->allows, i);

        for (int j = 0; j < allow->actions->nelts; j++) {
            add_action(exposures, acl_array_at(allow->actions, j));
        }
    }
    return NULL;
}

/* Comparing */

static acl_error_t *allows(int *allowed, acl_exposures_t *exposures,
                           acl_view_t *view, int public, const char *action,
                           place_t place)
{
    acl_caller_t caller = {.user = public == AUTHENTICATED ? STRANGER : NULL,
                           .mfa = public == AUTHENTICATED,
                           .now = place.from ? place.from : exposures->now};
    acl_decision_t decision;
    acl_evaluator_t *evaluator;

    exposures->decisions++;
    ACL_TRY(acl_evaluator_make(&evaluator, view, &caller, exposures->scratch));
    ACL_TRY(acl_decide(&decision, evaluator, action, place.path,
                       exposures->scratch));
    *allowed = decision.allowed;
    return NULL;
}

/* Adds ACTION to GAIN for the widest general subject that has gained it at
 * PLACE. */
static acl_error_t *compare(gain_t *gain, acl_exposures_t *exposures,
                            const char *action, place_t place)
{
    for (int public = 0; public < PUBLICS; public ++) {
        const char *so_far = gain->actions[public];
        int is_open;
        int was_open = 1;

        ACL_TRY(allows(&is_open, exposures, exposures->after, public, action,
                       place));
        if (is_open) {
            ACL_TRY(allows(&was_open, exposures, exposures->before, public,
                           action, place));
        }
        if (!was_open) {
            gain->actions[public] = apr_pstrcat(
                exposures->pool, so_far, *so_far ? "," : "", action, NULL);
            break;
        }
    }
    return NULL;
}

static acl_error_t *gain_at(gain_t **gain, acl_exposures_t *exposures,
                            const char *path, acl_time_t from)
{
    const char *key =
        apr_psprintf(exposures->scratch, "%" APR_INT64_T_FMT "%s", from, path);

    *gain = apr_hash_get(exposures->gains, key, APR_HASH_KEY_STRING);
    if (*gain) {
        return NULL;
    }
    *gain = apr_palloc(exposures->pool, sizeof(**gain));
    **gain = (gain_t){{"", ""}, 0};
    apr_hash_set(exposures->gains, apr_pstrdup(exposures->pool, key),
                 APR_HASH_KEY_STRING, *gain);
    for (int i = 0; i < exposures->actions->nelts; i++) {
        ACL_TRY(compare(*gain, exposures, acl_array_at(exposures->actions, i),
                        (place_t){path, from}));
    }
    return NULL;
}

static void list_exposure(acl_exposures_t *exposures, acl_exposure_t exposure)
{
    if (*exposure.actions) {
        exposure.path = apr_pstrdup(exposures->pool, exposure.path);
        acl_array_add(exposures->list, apr_pmemdup(exposures->pool, &exposure,
                                                   sizeof(exposure)));
    }
}

static acl_error_t *examine(acl_exposures_t *exposures, const char *path,
                            acl_time_t from)
{
    apr_pool_t *scratch = exposures->scratch;
    const char *parent = acl_path_parent(path, scratch);
    gain_t *around = &(gain_t){{"", ""}, 0};
    gain_t *here;
    gain_t *below;

    ACL_TRY(gain_at(&here, exposures, path, from));
    if (here->listed) {
        return NULL;
    }
    here->listed = 1;
    ACL_TRY(gain_at(&below, exposures, acl_path_unnamed_child(path, scratch),
                    from));
    if (parent) {
        ACL_TRY(gain_at(&around, exposures,
                        acl_path_unnamed_child(parent, scratch), from));
    }
    for (int i = 0; i < PUBLICS; i++) {
        int is_tree = strcmp(here->actions[i], below->actions[i]) == 0;

        if (strcmp(here->actions[i], around->actions[i]) != 0) {
            list_exposure(exposures,
                          (acl_exposure_t){
                              path, is_tree ? ACL_REACH_TREE : ACL_REACH_SELF,
                              subjects[i], here->actions[i], from});
        }
        if (!is_tree) {
            list_exposure(exposures,
                          (acl_exposure_t){path, ACL_REACH_BELOW, subjects[i],
                                           below->actions[i], from});
        }
    }
    return NULL;
}

/* Reads the records of the PLACES from FIRST on in one query for each view. */
static acl_error_t *prefetch(const acl_exposures_t *exposures,
                             const apr_array_header_t *places, int first)
{
    apr_array_header_t *paths = acl_array_make(exposures->scratch);

    for (int i = first; i < places->nelts && i < first + ACL_MOST_PREFETCHED;
         i++) {
        acl_array_add(paths, APR_ARRAY_IDX(places, i, place_t).path);
    }
    ACL_TRY(acl_store_prefetch(exposures->before, paths, exposures->scratch));
    return acl_store_prefetch(exposures->after, paths, exposures->scratch);
}

static acl_error_t *examine_all(int *complete, acl_exposures_t *exposures,
                                const apr_array_header_t *places)
{
    for (int i = 0; i < places->nelts; i++) {
        place_t place = APR_ARRAY_IDX(places, i, place_t);

        if (i == MOST_PATHS || exposures->decisions > MOST_DECISIONS) {
            *complete = 0;
            break;
        }
        apr_pool_clear(exposures->scratch);
        if (i % ACL_MOST_PREFETCHED == 0) {
            ACL_TRY(prefetch(exposures, places, i));
        }
        ACL_TRY(examine(exposures, place.path, place.from));
    }
    return NULL;
}

/* Patterns */

/* Whether a pattern that is already listed says EXPOSURE of the path EXAMPLE.
 */
static int is_covered(const acl_exposures_t *exposures,
                      const acl_exposure_t *exposure, const char *example)
{
    const acl_pattern_match_t *match = acl_pattern_match_path(
        exposures->listed_patterns, example, exposures->scratch);

    for (int i = 0; match && i < match->patterns->nelts; i++) {
        const acl_pattern_t *pattern = acl_array_at(match->patterns, i);

        for (int j = 0; j < pattern->statements->nelts; j++) {
            const acl_statement_t *listed =
                acl_array_at(pattern->statements, j);

            if (strcmp(listed->other, exposure->subject) == 0
                && strcmp(listed->role, exposure->actions) == 0) {
                return 1;
            }
        }
    }
    return 0;
}

/* Lists PATTERN if what it matches has gained other actions than the rest of
 * the same folder. */
static acl_error_t *examine_pattern(acl_exposures_t *exposures,
                                    const char *pattern, acl_time_t from)
{
    apr_pool_t *scratch = exposures->scratch;
    const char *example = acl_pattern_example(pattern, STRANGER, scratch);
    gain_t *around;
    gain_t *here;

    ACL_TRY(gain_at(&here, exposures, example, from));
    ACL_TRY(gain_at(
        &around, exposures,
        acl_path_unnamed_child(acl_pattern_base(pattern, scratch), scratch),
        from));
    /* Where the pattern matches a registered path or any child of one, that
     * path is listed already. */
    for (int i = 0; i < PUBLICS && !here->listed; i++) {
        acl_exposure_t exposure = {pattern, ACL_REACH_TREE, subjects[i],
                                   here->actions[i], from};

        if (!strpbrk(pattern, "*{")) {
            exposure.path = example;
        }
        if (*exposure.actions
            && (exposure.path == example
                || strcmp(exposure.actions, around->actions[i]) != 0)
            && !is_covered(exposures, &exposure, example)) {
            list_exposure(exposures, exposure);
            acl_pattern_index_add(
                exposures->listed_patterns,
                acl_statement_make(
                    ACL_KIND_GRANT, apr_pstrdup(exposures->pool, pattern),
                    subjects[i], exposure.actions, exposures->pool));
        }
    }
    return NULL;
}

/* Examines what the patterns can match below PATH. Since PATH's own statements
 * count there too, the answers may differ from those further up. */
static acl_error_t *examine_patterns_below(int *complete,
                                           acl_exposures_t *exposures,
                                           const char *path, apr_pool_t *pool)
{
    apr_array_header_t *patterns = acl_array_make(pool);

    acl_pattern_match_remainders(
        patterns, acl_pattern_match_path(exposures->patterns, path, pool),
        path);
    for (int i = 0; i < patterns->nelts * exposures->starts->nelts; i++) {
        if (exposures->decisions > MOST_PATTERN_DECISIONS) {
            *complete = 0;
            break;
        }
        apr_pool_clear(exposures->scratch);
        ACL_TRY(examine_pattern(
            exposures, acl_array_at(patterns, i % patterns->nelts),
            APR_ARRAY_IDX(exposures->starts, i / patterns->nelts, acl_time_t)));
    }
    return NULL;
}

static acl_error_t *examine_patterns(int *complete, acl_exposures_t *exposures,
                                     apr_array_header_t *paths,
                                     apr_pool_t *pool)
{
    const acl_rules_t *rules;
    apr_pool_t *scratch;

    ACL_TRY(acl_view_rules(&rules, exposures->after, pool));
    for (int i = 0; i < rules->patterns->nelts; i++) {
        const acl_statement_t *statement = acl_array_at(rules->patterns, i);

        if (statement->kind != ACL_KIND_DENY) {
            remember_pattern(exposures, statement);
        }
    }
    /* A path that the change has unregistered may have been a closed one. */
    for (int i = 0; i < exposures->rearranged->nelts; i++) {
        acl_array_add(paths,
                      APR_ARRAY_IDX(exposures->rearranged, i, place_t).path);
    }
    for (int i = 0; i < exposures->granted->nelts; i++) {
        acl_array_add(paths,
                      APR_ARRAY_IDX(exposures->granted, i, place_t).path);
    }
    acl_strings_sort(paths);
    exposures->decisions = 0;
    apr_pool_create(&scratch, pool);
    for (int i = 0; exposures->patterns && i < paths->nelts; i++) {
        apr_pool_clear(scratch);
        ACL_TRY(examine_patterns_below(complete, exposures,
                                       acl_array_at(paths, i), scratch));
        if (exposures->decisions > MOST_PATTERN_DECISIONS) {
            *complete = 0;
            break;
        }
    }
    return NULL;
}

static int by_path(const void *left_item, const void *right_item)
{
    const acl_exposure_t *left = *(const acl_exposure_t *const *)left_item;
    const acl_exposure_t *right = *(const acl_exposure_t *const *)right_item;
    int order = strcmp(left->path, right->path);

    order = order ? order : strcmp(left->subject, right->subject);
    return order ? order : (int)left->reach - (int)right->reach;
}

/* The registered PATHS that the change may have opened: MOST_PATHS + 1 at most.
 */
static acl_error_t *find_affected(apr_array_header_t **paths,
                                  const acl_exposures_t *exposures,
                                  apr_pool_t *pool)
{
    const apr_array_header_t *places =
        apr_array_append(pool, exposures->granted, exposures->rearranged);
    apr_array_header_t *changed = acl_array_make(pool);
    int is_anywhere =
        exposures->may_open_anywhere || places->nelts > MOST_TRACED;
    const acl_rules_t *rules;

    ACL_TRY(acl_view_rules(&rules, exposures->after, pool));
    for (int i = 0; i < rules->roles->nelts; i++) {
        const acl_role_t *role = acl_array_at(rules->roles, i);

        is_anywhere |= acl_role_is_global(role)
                       && acl_set_has(exposures->roles, role->name);
    }
    for (int i = 0; i < (is_anywhere ? 1 : places->nelts); i++) {
        acl_array_add(changed, is_anywhere
                                   ? "/"
                                   : APR_ARRAY_IDX(places, i, place_t).path);
    }
    return acl_paths_affected(paths, exposures->after, changed, MOST_PATHS,
                              pool);
}

static acl_error_t *find_exposures(apr_array_header_t **list, int *complete,
                                   acl_exposures_t *exposures,
                                   acl_view_t *before, acl_view_t *after,
                                   apr_pool_t *pool)
{
    apr_array_header_t *registered = apr_array_make(pool, 4, sizeof(place_t));
    apr_array_header_t *paths;

    *list = exposures->list = acl_array_make(pool);
    *complete = 1;
    if (!exposures->may_open) {
        return NULL;
    }
    exposures->before = before;
    exposures->after = after;
    ACL_TRY(gather_actions(exposures, pool));
    if (exposures->actions->nelts == 0) {
        return NULL;
    }
    ACL_TRY(find_affected(&paths, exposures, pool));
    if (paths->nelts > MOST_PATHS) {
        *complete = 0;
        paths->nelts = SAMPLED_PATHS;
    }
    remember(exposures, exposures->granted, "/", 0);
    for (int i = 0; i < paths->nelts; i++) {
        remember(exposures, registered, acl_array_at(paths, i), 0);
    }
    ACL_TRY(examine_all(complete, exposures, exposures->granted));
    ACL_TRY(examine_all(complete, exposures, exposures->rearranged));
    ACL_TRY(examine_all(complete, exposures, registered));
    ACL_TRY(examine_patterns(complete, exposures, paths, pool));
    qsort((*list)->elts, (apr_size_t)(*list)->nelts, sizeof(void *), by_path);
    return NULL;
}

/* What lookups open changes with the applications' data, not with this change.
 */
acl_error_t *acl_exposures_find(apr_array_header_t **list, int *complete,
                                acl_exposures_t *exposures, acl_view_t *before,
                                acl_view_t *after, apr_pool_t *pool)
{
    acl_error_t *error;

    before->skips_lookups = after->skips_lookups = 1;
    error = find_exposures(list, complete, exposures, before, after, pool);
    before->skips_lookups = after->skips_lookups = 0;
    return error;
}
