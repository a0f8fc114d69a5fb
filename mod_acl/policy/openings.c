#include "policy/openings.h"

#include <stdlib.h>

#include <apr_hash.h>
#include <apr_strings.h>

#include "core/decide.h"
#include "core/name.h"
#include "core/path.h"
#include "store/query.h"

/* A valid name that nobody has: U+FFFF is not a character. */
#define STRANGER "\xef\xbf\xbf"

enum { MOST_PATHS = 20000, MOST_DECISIONS = 400000 };

/* The two publics, the wider first. */
enum { ANYONE, AUTHENTICATED, PUBLICS };

static const char *const subjects[PUBLICS] = {ACL_ANYONE, ACL_AUTHENTICATED};

typedef struct place_t {
    const char *path;
    acl_time_t from; /* 0 for now */
} place_t;

struct acl_openings_t {
    acl_time_t now;
    int may_open;
    /* Of place_t: where the public's grants and denies changed, and where
     * resources and links did. */
    apr_array_header_t *granted;
    apr_array_header_t *rearranged;

    /* While finding. */
    acl_view_t *before;
    acl_view_t *after;
    apr_array_header_t *actions; /* that the public could be allowed at all */
    apr_hash_t *gains;           /* gain_t * by time and path */
    apr_array_header_t *list;
    int decisions;
    apr_pool_t *scratch;
    apr_pool_t *pool;
};

/* The actions that each public has gained at one place. */
typedef struct gain_t {
    const char *actions[PUBLICS];
    int listed;
} gain_t;

acl_openings_t *acl_openings_make(acl_time_t now, apr_pool_t *pool)
{
    acl_openings_t *openings = apr_pcalloc(pool, sizeof(*openings));

    openings->now = now;
    openings->granted = apr_array_make(pool, 4, sizeof(place_t));
    openings->rearranged = apr_array_make(pool, 4, sizeof(place_t));
    openings->gains = apr_hash_make(pool);
    openings->pool = pool;
    apr_pool_create(&openings->scratch, pool);
    return openings;
}

static void remember(acl_openings_t *openings, apr_array_header_t *places,
                     const char *path, acl_time_t from)
{
    openings->may_open = 1;
    if (places->nelts <= MOST_PATHS) {
        APR_ARRAY_PUSH(places, place_t) = (place_t){
            apr_pstrdup(openings->pool, path), from > openings->now ? from : 0};
    }
}

static int is_public(const char *subject)
{
    return !strcmp(subject, ACL_ANYONE) || !strcmp(subject, ACL_AUTHENTICATED);
}

void acl_openings_observe(acl_openings_t *openings,
                          const acl_statement_t *before,
                          const acl_statement_t *after)
{
    const acl_statement_t *statement = after ? after : before;
    acl_kind_t kind = statement->kind;

    if (kind == ACL_KIND_RESOURCE || kind == ACL_KIND_LINK) {
        remember(openings, openings->rearranged, statement->about, 0);
    }
    else if ((kind == ACL_KIND_GRANT || kind == ACL_KIND_DENY)
             && is_public(statement->other)) {
        remember(openings, openings->granted, statement->about,
                 acl_grant_start(statement));
    }
    else if (kind == ACL_KIND_ROLE || kind == ACL_KIND_TYPE
             || kind == ACL_KIND_ALLOW) {
        openings->may_open = 1;
    }
}

/* Actions */

static void add_action(acl_openings_t *openings, const char *action)
{
    if (!acl_array_has(openings->actions, action)) {
        acl_array_add(openings->actions, apr_pstrdup(openings->pool, action));
    }
}

static acl_error_t *
add_granted_actions(void *baton, const acl_statement_t *grant, apr_pool_t *pool)
{
    acl_openings_t *openings = baton;
    const acl_rules_t *rules;
    const acl_role_t *role;

    ACL_TRY(acl_view_rules(&rules, openings->after, pool));
    role = acl_rules_role(rules, grant->role);
    for (int i = 0; role && i < role->rights->nelts; i++) {
        const acl_right_t *right = acl_array_at(role->rights, i);

        add_action(openings, right->name);
    }
    return NULL;
}

static acl_error_t *gather_actions(acl_openings_t *openings, apr_pool_t *pool)
{
    const acl_rules_t *rules;

    openings->actions = acl_array_make(pool);
    for (int i = 0; i < PUBLICS; i++) {
        ACL_TRY(acl_store_each(
            openings->after,
            &(acl_query_t){.kind = ACL_KIND_GRANT, .other = subjects[i]},
            add_granted_actions, openings, pool));
    }
    ACL_TRY(acl_view_rules(&rules, openings->after, pool));
    for (int i = 0; i < rules->allows->nelts; i++) {
        const acl_allow_t *allow = acl_array_at(rules->allows, i);

        for (int j = 0; j < allow->actions->nelts; j++) {
            add_action(openings, acl_array_at(allow->actions, j));
        }
    }
    return NULL;
}

/* Comparing */

static acl_error_t *allows(int *allowed, acl_openings_t *openings,
                           acl_view_t *view, int public, const char *action,
                           place_t place)
{
    acl_caller_t caller = {.user = public == AUTHENTICATED ? STRANGER : NULL,
                           .mfa = public == AUTHENTICATED,
                           .now = place.from ? place.from : openings->now};
    acl_verdict_t verdict;
    acl_judge_t *judge;

    openings->decisions++;
    ACL_TRY(acl_judge_make(&judge, view, &caller, openings->scratch));
    ACL_TRY(acl_decide(&verdict, judge, action, place.path, openings->scratch));
    *allowed = verdict.allowed;
    return NULL;
}

/* Notes ACTION for the widest public that has gained it at PLACE. */
static acl_error_t *compare(gain_t *gain, acl_openings_t *openings,
                            const char *action, place_t place)
{
    for (int public = 0; public < PUBLICS; public ++) {
        const char *so_far = gain->actions[public];
        int is_open;
        int was_open = 1;

        ACL_TRY(
            allows(&is_open, openings, openings->after, public, action, place));
        if (is_open) {
            ACL_TRY(allows(&was_open, openings, openings->before, public,
                           action, place));
        }
        if (!was_open) {
            gain->actions[public] = apr_pstrcat(
                openings->pool, so_far, *so_far ? "," : "", action, NULL);
            break;
        }
    }
    return NULL;
}

static acl_error_t *gain_at(gain_t **gain, acl_openings_t *openings,
                            const char *path, acl_time_t from)
{
    const char *key =
        apr_psprintf(openings->scratch, "%" APR_INT64_T_FMT "%s", from, path);

    *gain = apr_hash_get(openings->gains, key, APR_HASH_KEY_STRING);
    if (*gain) {
        return NULL;
    }
    *gain = apr_palloc(openings->pool, sizeof(**gain));
    **gain = (gain_t){{"", ""}, 0};
    apr_hash_set(openings->gains, apr_pstrdup(openings->pool, key),
                 APR_HASH_KEY_STRING, *gain);
    for (int i = 0; i < openings->actions->nelts; i++) {
        ACL_TRY(compare(*gain, openings, acl_array_at(openings->actions, i),
                        (place_t){path, from}));
    }
    return NULL;
}

static void list_opening(acl_openings_t *openings, acl_opening_t opening)
{
    if (*opening.actions) {
        opening.path = apr_pstrdup(openings->pool, opening.path);
        acl_array_add(openings->list,
                      apr_pmemdup(openings->pool, &opening, sizeof(opening)));
    }
}

static acl_error_t *examine(acl_openings_t *openings, const char *path,
                            acl_time_t from)
{
    apr_pool_t *scratch = openings->scratch;
    const char *parent = acl_path_parent(path, scratch);
    gain_t *around = &(gain_t){{"", ""}, 0};
    gain_t *here;
    gain_t *below;

    ACL_TRY(gain_at(&here, openings, path, from));
    if (here->listed) {
        return NULL;
    }
    here->listed = 1;
    ACL_TRY(
        gain_at(&below, openings, acl_path_unnamed_child(path, scratch), from));
    if (parent) {
        ACL_TRY(gain_at(&around, openings,
                        acl_path_unnamed_child(parent, scratch), from));
    }
    for (int i = 0; i < PUBLICS; i++) {
        int is_tree = strcmp(here->actions[i], below->actions[i]) == 0;

        if (strcmp(here->actions[i], around->actions[i]) != 0) {
            list_opening(
                openings,
                (acl_opening_t){path, is_tree ? ACL_REACH_TREE : ACL_REACH_SELF,
                                subjects[i], here->actions[i], from});
        }
        if (!is_tree) {
            list_opening(openings,
                         (acl_opening_t){path, ACL_REACH_BELOW, subjects[i],
                                         below->actions[i], from});
        }
    }
    return NULL;
}

static acl_error_t *examine_all(int *complete, acl_openings_t *openings,
                                const apr_array_header_t *places)
{
    for (int i = 0; i < places->nelts; i++) {
        place_t place = APR_ARRAY_IDX(places, i, place_t);

        if (i == MOST_PATHS || openings->decisions > MOST_DECISIONS) {
            *complete = 0;
            break;
        }
        apr_pool_clear(openings->scratch);
        ACL_TRY(examine(openings, place.path, place.from));
    }
    return NULL;
}

static int by_path(const void *left_item, const void *right_item)
{
    const acl_opening_t *left = *(const acl_opening_t *const *)left_item;
    const acl_opening_t *right = *(const acl_opening_t *const *)right_item;
    int order = strcmp(left->path, right->path);

    order = order ? order : strcmp(left->subject, right->subject);
    return order ? order : (int)left->reach - (int)right->reach;
}

acl_error_t *acl_openings_find(apr_array_header_t **list, int *complete,
                               acl_openings_t *openings, acl_view_t *before,
                               acl_view_t *after, apr_pool_t *pool)
{
    apr_array_header_t *registered = apr_array_make(pool, 4, sizeof(place_t));
    apr_array_header_t *paths;

    *list = openings->list = acl_array_make(pool);
    *complete = 1;
    if (!openings->may_open) {
        return NULL;
    }
    openings->before = before;
    openings->after = after;
    ACL_TRY(gather_actions(openings, pool));
    if (openings->actions->nelts == 0) {
        return NULL;
    }
    ACL_TRY(
        acl_store_paths(&paths, after, "/", NULL, NULL, MOST_PATHS + 1, pool));
    remember(openings, openings->granted, "/", 0);
    for (int i = 0; i < paths->nelts; i++) {
        remember(openings, registered, acl_array_at(paths, i), 0);
    }
    ACL_TRY(examine_all(complete, openings, openings->granted));
    ACL_TRY(examine_all(complete, openings, openings->rearranged));
    ACL_TRY(examine_all(complete, openings, registered));
    qsort((*list)->elts, (apr_size_t)(*list)->nelts, sizeof(void *), by_path);
    return NULL;
}
