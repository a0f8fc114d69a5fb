/* The paths and users that `lookup list` lines add to the store's listings. */
#include "store/lookup/lookup.h"

#include <apr_strings.h>

#include "store/lookup/query.h"
#include "store/policy/query.h"
#include "store/private.h"
#include "util/path.h"

enum { PAGE = 1000 };

/* A search for what is listed below one path. */
typedef struct search_t {
    acl_view_t *view;
    const char *top;
    int children_only;
    apr_array_header_t *paths;
    apr_pool_t *pool; /* of PATHS */
} search_t;

static const char *child_of(const char *path, const char *name,
                            apr_pool_t *pool)
{
    return apr_pstrcat(pool, path, path[1] ? "/" : "", name, NULL);
}

/* Adds PATH and its ancestors, as far as they lie below the search's top. */
static void add_path(const search_t *search, const char *path)
{
    const char *slash = path + (search->top[1] ? strlen(search->top) : 0);

    if (!acl_path_within(path, search->top) || !*slash) {
        return;
    }
    do {
        slash = strchr(slash + 1, '/');
        acl_array_add(search->paths,
                      slash ? apr_pstrmemdup(search->pool, path,
                                             (apr_size_t)(slash - path))
                            : path);
    } while (slash && !search->children_only);
}

static acl_error_t *run_listing(apr_array_header_t *list, acl_view_t *view,
                                const acl_lookup_rule_t *rule,
                                const acl_lookup_values_t *inputs)
{
    acl_rows_t rows;
    acl_error_t *error =
        acl_lookup_rule_run(&rows, view, rule, inputs, list->pool);

    return acl_lookup_rule_error(
        error ? error : acl_rows_list(list, &rows, rule, inputs, list->pool),
        rule, NULL, list->pool);
}

static acl_error_t *expand(const search_t *search,
                           const acl_lookup_rule_t *rule, const char *path);

/* RULE's query needs a value that PATH lacks, so it runs once for each child of
 * PATH that is registered or that another line lists. */
static acl_error_t *expand_children(const search_t *search,
                                    const acl_lookup_rule_t *rule,
                                    const char *path)
{
    const char *after = NULL;
    apr_array_header_t *page;

    do {
        ACL_TRY(acl_lookups_children(&page, search->view, path, after, PAGE,
                                     search->pool));
        for (int i = 0; i < page->nelts; i++) {
            after = acl_array_at(page, i);
            ACL_TRY(expand(search, rule, after));
        }
    } while (page->nelts == PAGE);
    return NULL;
}

/* Adds what RULE lists below PATH. Recurses once for each of its segments. */
static acl_error_t *expand(const search_t *search,
                           const acl_lookup_rule_t *rule, const char *path)
{
    const acl_lookup_template_t *template = &rule->template;
    acl_lookup_values_t inputs = {{NULL}};
    int known =
        acl_lookup_template_match(&inputs, template, path, search->pool);
    apr_array_header_t *listed;

    if (known > 0 && template->segments[known - 1].kind == ACL_SEGMENT_REST) {
        known--;
    }
    if (known < 0 || known == template->count) {
        return NULL;
    }
    if (!template->segments[known].name) {
        path = child_of(path, template->segments[known].before, search->pool);
        add_path(search, path);
        return search->children_only ? NULL : expand(search, rule, path);
    }
    if (known < rule->input_depth) {
        return search->children_only ? NULL
                                     : expand_children(search, rule, path);
    }
    listed = acl_array_make(search->pool);
    ACL_TRY(run_listing(listed, search->view, rule, &inputs));
    for (int i = 0; i < listed->nelts; i++) {
        add_path(search, acl_array_at(listed, i));
    }
    return NULL;
}

/* The sorted PATHS that are listed below TOP, or NULL if no line fits there. */
static acl_error_t *find_listed(const apr_array_header_t **paths,
                                acl_view_t *view, const char *top,
                                int children_only, apr_pool_t *pool)
{
    search_t search = {view, top, children_only, NULL, NULL};
    const acl_rules_t *rules;
    const char *key = NULL;

    *paths = NULL;
    ACL_TRY(acl_lookup_rules_of(&rules, view, pool));
    for (int i = 0; rules && i < rules->lookups->nelts; i++) {
        const acl_lookup_rule_t *rule = acl_array_at(rules->lookups, i);

        if (!rule->is_listing || rule->is_about_users
            || acl_lookup_template_match(NULL, &rule->template, top, NULL)
                   < 0) {
            continue;
        }
        if (!key) {
            view->lookups++;
            key = apr_pstrcat(pool, children_only ? "\tchildren" : "\tall", top,
                              NULL);
            *paths = acl_lookup_recall(view, key);
            if (*paths) {
                return NULL;
            }
            search.pool = acl_lookup_pool(view, pool);
            search.paths = acl_array_make(search.pool);
        }
        ACL_TRY(expand(&search, rule, top));
    }
    if (key) {
        acl_strings_sort(search.paths);
        acl_lookup_keep(view, key, search.paths);
        *paths = search.paths;
    }
    return NULL;
}

/* The index of the first of the SORTED strings that comes after AFTER. */
static int index_after(const apr_array_header_t *sorted, const char *after)
{
    int low = 0;
    int high = after ? sorted->nelts : 0;

    while (low < high) {
        int middle = low + (high - low) / 2;

        if (strcmp(acl_array_at(sorted, middle), after) <= 0) {
            low = middle + 1;
        }
        else {
            high = middle;
        }
    }
    return low;
}

/* Merges into the store's PAGE the LISTED paths that belong on it. */
static void merge_page(apr_array_header_t *page,
                       const apr_array_header_t *listed, const char *after,
                       const char *search, int limit)
{
    int added = 0;

    for (int i = index_after(listed, after); i < listed->nelts && added < limit;
         i++) {
        if (!search || strcasestr(acl_array_at(listed, i), search)) {
            acl_array_add(page, acl_array_at(listed, i));
            added++;
        }
    }
    acl_strings_sort(page);
    page->nelts = page->nelts < limit ? page->nelts : limit;
}

acl_error_t *acl_lookups_children(apr_array_header_t **paths, acl_view_t *view,
                                  const char *path, const char *after,
                                  int limit, apr_pool_t *pool)
{
    const apr_array_header_t *listed;

    ACL_TRY(find_listed(&listed, view, path, 1, pool));
    ACL_TRY(acl_store_children(paths, view, path, after, limit, pool));
    if (listed) {
        merge_page(*paths, listed, after, NULL, limit);
    }
    return NULL;
}

acl_error_t *acl_lookups_paths(apr_array_header_t **paths, acl_view_t *view,
                               const char *top, const char *after,
                               const char *search, int limit, apr_pool_t *pool)
{
    const apr_array_header_t *listed;
    const acl_rules_t *rules;
    int has_top = 0;

    ACL_TRY(acl_lookup_rules_of(&rules, view, pool));
    ACL_TRY(find_listed(&listed, view, top, 0, pool));
    ACL_TRY(acl_store_paths(paths, view, top, after, search, limit, pool));
    if (!rules) {
        return NULL;
    }
    if ((!after || strcmp(top, after) > 0)
        && (!search || strcasestr(top, search))) {
        ACL_TRY(acl_lookups_is_registered(&has_top, view, top, pool));
        if (has_top || (listed && listed->nelts)) {
            acl_array_add(*paths, top);
        }
    }
    merge_page(*paths, listed ? listed : acl_array_make(pool), after, search,
               limit);
    return NULL;
}

acl_error_t *acl_lookups_users(const apr_array_header_t **subjects,
                               acl_view_t *view, apr_pool_t *pool)
{
    static const acl_lookup_values_t no_inputs;
    apr_array_header_t *found = acl_array_make(pool);
    const acl_rules_t *rules;

    *subjects = found;
    ACL_TRY(acl_lookup_rules_of(&rules, view, pool));
    for (int i = 0; rules && i < rules->lookups->nelts; i++) {
        const acl_lookup_rule_t *rule = acl_array_at(rules->lookups, i);

        if (rule->is_listing && rule->is_about_users) {
            view->lookups++;
            ACL_TRY(run_listing(found, view, rule, &no_inputs));
        }
    }
    acl_strings_sort(found);
    return NULL;
}
