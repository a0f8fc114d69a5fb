#include "manage/read/allowed_resources_skip.h"

#include "engine/lookup/rule.h"
#include "engine/pattern_resource.h"
#include "store/policy/query.h"
#include "util/name.h"
#include "util/path.h"
#include "util/pattern.h"
#include "util/set.h"

enum { FIRST_BUDGET = 32 };

/* Finding the entrances may cost more than trying paths does, as for a caller
 * with a million grants. So it is attempted with a budget as large as the
 * number of refusals so far, and again each time that has doubled. */
struct acl_shortcuts_t {
    acl_evaluator_t *evaluator;
    apr_array_header_t *rights; /* one of which is needed */
    int refusals;
    int next_attempt;
    /* Each entrance, and the start of what lies below it, sorted; or NULL. */
    apr_array_header_t *stops;
    apr_pool_t *pool;
};

typedef struct search_t {
    acl_view_t *view;
    apr_array_header_t *entrances;
    apr_hash_t *seen;
    int budget; /* statements that may still be read; negative once spent */
    apr_pool_t *pool;
} search_t;

/* Whether RULE can hold only with a right that the caller lacks globally, which
 * is then added to the shortcuts, or cannot hold for the caller at all. */
static int add_needed_right(acl_shortcuts_t *shortcuts, const acl_allow_t *rule,
                            const apr_array_header_t *global)
{
    const acl_evaluator_t *evaluator = shortcuts->evaluator;

    for (int i = 0; i < rule->terms->nelts; i++) {
        const acl_term_t *term = acl_array_at(rule->terms, i);

        if (term->kind == ACL_TERM_SUBJECT
            && !acl_evaluator_subject(evaluator, term->name)) {
            return 1;
        }
        if (term->kind == ACL_TERM_RIGHT
            && !acl_effective_grants_find(global, evaluator->rules, term->name,
                                          ACL_HELD_GLOBALLY)) {
            acl_array_add(shortcuts->rights, term->name);
            return 1;
        }
    }
    return 0;
}

/* A link by pattern leads into any number of places that cannot be listed. */
static int has_pattern_links(const acl_rules_t *rules)
{
    for (int i = 0; i < rules->patterns->nelts; i++) {
        const acl_statement_t *statement = acl_array_at(rules->patterns, i);

        if (statement->kind == ACL_KIND_LINK) {
            return 1;
        }
    }
    return 0;
}

acl_error_t *acl_shortcuts_make(acl_shortcuts_t **shortcuts,
                                acl_evaluator_t *evaluator, const char *action,
                                apr_pool_t *pool)
{
    const acl_rules_t *rules = evaluator->rules;
    acl_shortcuts_t made = {
        evaluator, acl_array_make(pool), 0, FIRST_BUDGET, NULL, NULL};
    apr_array_header_t *global;

    *shortcuts = NULL;
    ACL_TRY(acl_effective_grants_gather(
        &global, evaluator, acl_graph_make(evaluator->view, rules, pool),
        NULL));
    if (evaluator->caller.link_maker || strchr(action, ':')
        || has_pattern_links(rules) || acl_lookups_describe_paths(rules)
        || acl_effective_grants_find(global, rules, "admin", ACL_HELD_GLOBALLY)
        || acl_effective_grants_find(global, rules, action,
                                     ACL_HELD_GLOBALLY)) {
        return NULL;
    }
    acl_array_add(made.rights, action);
    for (int i = 0; i < rules->allows->nelts; i++) {
        const acl_allow_t *rule = acl_array_at(rules->allows, i);

        if (acl_array_has(rule->actions, action)
            && !add_needed_right(&made, rule, global)) {
            return NULL;
        }
    }
    apr_pool_create(&made.pool, pool);
    *shortcuts = apr_pmemdup(pool, &made, sizeof(made));
    return NULL;
}

static int is_of_use(const acl_shortcuts_t *shortcuts,
                     const acl_statement_t *statement)
{
    const acl_role_t *role =
        acl_rules_role(shortcuts->evaluator->rules, statement->role);

    for (int i = 0; role && i < shortcuts->rights->nelts; i++) {
        if (acl_role_has(role, acl_array_at(shortcuts->rights, i))) {
            return 1;
        }
    }
    return statement->kind == ACL_KIND_LINK;
}

static acl_error_t *add_entrances(search_t *search,
                                  const acl_shortcuts_t *shortcuts,
                                  acl_query_t query)
{
    apr_array_header_t *found;

    if (search->budget < 0) {
        return NULL;
    }
    query.limit = search->budget + 1;
    ACL_TRY(acl_store_find(&found, search->view, &query, search->pool));
    search->budget -= found->nelts;
    for (int i = 0; i < found->nelts; i++) {
        const acl_statement_t *statement = acl_array_at(found, i);
        const char *path = acl_pattern_base(statement->about, search->pool);

        if (is_of_use(shortcuts, statement)
            && acl_set_add(search->seen, path)) {
            acl_array_add(search->entrances, path);
        }
    }
    return NULL;
}

static acl_error_t *find_stops(acl_shortcuts_t *shortcuts)
{
    const acl_evaluator_t *evaluator = shortcuts->evaluator;
    apr_pool_t *pool = shortcuts->pool;
    search_t search = {evaluator->view, acl_array_make(pool),
                       apr_hash_make(pool), shortcuts->refusals, pool};
    const acl_query_t any_link = {
        .kind = ACL_KIND_LINK, .other_prefix = "/", .limit = 1};
    apr_array_header_t *stops = acl_array_make(pool);
    apr_array_header_t *links;

    for (int i = 0; i < evaluator->subjects->nelts; i++) {
        const acl_subject_t *subject = acl_array_at(evaluator->subjects, i);

        ACL_TRY(add_entrances(
            &search, shortcuts,
            (acl_query_t){.kind = ACL_KIND_GRANT, .other = subject->key}));
    }
    for (int i = 0; i < evaluator->colleague_owners->nelts; i++) {
        const acl_colleague_owner_t *colleague_owner =
            acl_array_at(evaluator->colleague_owners, i);

        ACL_TRY(
            add_entrances(&search, shortcuts,
                          (acl_query_t){.kind = ACL_KIND_GRANT,
                                        .other = colleague_owner->owner->key,
                                        .role = "owner"}));
    }
    ACL_TRY(acl_store_find(&links, evaluator->view, &any_link, pool));
    for (int i = 0; i < search.entrances->nelts; i++) {
        const char *path = acl_array_at(search.entrances, i);
        const char *below = path[1] ? apr_pstrcat(pool, path, "/", NULL) : path;

        acl_array_add(stops, path);
        acl_array_add(stops, below);
        if (links->nelts) {
            ACL_TRY(add_entrances(
                &search, shortcuts,
                (acl_query_t){.kind = ACL_KIND_LINK, .other = path}));
            ACL_TRY(add_entrances(
                &search, shortcuts,
                (acl_query_t){.kind = ACL_KIND_LINK, .other_prefix = below}));
        }
    }
    acl_array_sort(stops);
    shortcuts->stops = search.budget < 0 ? NULL : stops;
    return NULL;
}

static acl_error_t *holds_any(int *holds, const acl_shortcuts_t *shortcuts,
                              acl_graph_t *graph, acl_resource_t *resource,
                              acl_held_t where)
{
    apr_array_header_t *grants_held;

    ACL_TRY(acl_effective_grants_gather(&grants_held, shortcuts->evaluator,
                                        graph, resource));
    for (int i = 0; i < shortcuts->rights->nelts; i++) {
        *holds |=
            acl_effective_grants_find(grants_held, graph->rules,
                                      acl_array_at(shortcuts->rights, i), where)
            != NULL;
    }
    return NULL;
}

static acl_error_t *hands_anything_down(int *does,
                                        const acl_shortcuts_t *shortcuts,
                                        const char *path, apr_pool_t *pool)
{
    const acl_evaluator_t *evaluator = shortcuts->evaluator;
    acl_graph_t *graph =
        acl_graph_make(evaluator->view, evaluator->rules, pool);
    acl_resource_t *resource;
    const acl_type_t *type;

    ACL_TRY(acl_graph_resource(&resource, graph, path));
    *does = acl_pattern_match_goes_on(
        acl_pattern_match_grants(graph, resource, evaluator->subjects_by_key));
    type = acl_rules_type(evaluator->rules, resource->type);
    if (type && type->secured == ACL_NO) {
        ACL_TRY(holds_any(does, shortcuts, graph,
                          acl_graph_judged_as(graph, resource), ACL_HELD_HERE));
    }
    return holds_any(does, shortcuts, graph, resource, ACL_HELD_BELOW);
}

/* The first of the sorted STOPS after PATH, or NULL. */
static const char *stop_after(const apr_array_header_t *stops, const char *path)
{
    int low = 0;
    int high = stops->nelts;

    while (low < high) {
        int middle = low + (high - low) / 2;

        if (strcmp(acl_array_at(stops, middle), path) > 0) {
            high = middle;
        }
        else {
            low = middle + 1;
        }
    }
    return low < stops->nelts ? acl_array_at(stops, low) : NULL;
}

acl_error_t *acl_shortcuts_next(const char **next, acl_shortcuts_t *shortcuts,
                                const char *path, apr_pool_t *pool)
{
    const char *parent = acl_path_parent(path, pool);
    const char *stop;
    int hands_down;

    *next = NULL;
    if (!shortcuts->stops && ++shortcuts->refusals == shortcuts->next_attempt) {
        shortcuts->next_attempt *= 2;
        apr_pool_clear(shortcuts->pool);
        ACL_TRY(acl_error_wrap(pool, find_stops(shortcuts), NULL));
    }
    if (!shortcuts->stops || !parent) {
        return NULL;
    }
    ACL_TRY(hands_anything_down(&hands_down, shortcuts, parent, pool));
    if (!hands_down) {
        /* "0" is the byte after "/", so this follows all below PARENT. */
        *next = apr_pstrcat(pool, parent[1] ? parent : "", "0", NULL);
        stop = stop_after(shortcuts->stops, path);
        *next = stop && strcmp(stop, *next) < 0 ? stop : *next;
    }
    return NULL;
}
