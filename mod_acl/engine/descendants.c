#include "engine/descendants.h"

#include <apr_strings.h>

#include "engine/pattern_resource.h"
#include "util/path.h"
#include "util/pattern.h"

enum { CHILDREN_PER_PAGE = 64 };

typedef struct search_t {
    acl_evaluator_t *evaluator;
    const char *action;
    int only_listed;
    const char *refused;
    apr_pool_t *pool; /* holds the result */
} search_t;

static acl_error_t *try_path(search_t *search, const char *path,
                             apr_pool_t *scratch)
{
    acl_decision_t decision;

    if (search->refused) {
        return NULL;
    }
    ACL_TRY(acl_decide(&decision, search->evaluator, search->action, path,
                       scratch));
    search->refused = decision.allowed ? NULL : apr_pstrdup(search->pool, path);
    return NULL;
}

static acl_error_t *try_unregistered(search_t *search, const char *path,
                                     apr_pool_t *scratch)
{
    acl_graph_t *graph = acl_graph_make(search->evaluator->view,
                                        search->evaluator->rules, scratch);
    const apr_array_header_t *patterns;
    acl_resource_t *resource;

    ACL_TRY(acl_graph_resource(&resource, graph, path));
    patterns = acl_patterns_below(graph, resource);
    for (int i = 0; i < patterns->nelts; i++) {
        ACL_TRY(try_path(
            search,
            acl_pattern_example(acl_array_at(patterns, i), NULL, scratch),
            scratch));
    }
    return try_path(search, acl_path_unnamed_child(path, scratch), scratch);
}

static acl_error_t *try_below(search_t *search, const char *path,
                              apr_pool_t *pool);

/* Tries the children of PATH after *LAST, a page of them, and what lies below
 * them. Leaves the last in *LAST, or NULL if there are no more. */
static acl_error_t *try_page(search_t *search, const char *path,
                             const char **last, apr_pool_t *scratch)
{
    apr_array_header_t *page;

    ACL_TRY(acl_view_children(&page, search->evaluator->view, path, *last,
                              CHILDREN_PER_PAGE, scratch));
    for (int i = 0; i < page->nelts && !search->refused; i++) {
        ACL_TRY(try_path(search, acl_array_at(page, i), scratch));
        ACL_TRY(try_below(search, acl_array_at(page, i), scratch));
    }
    *last = page->nelts == CHILDREN_PER_PAGE
                ? acl_array_at(page, page->nelts - 1)
                : NULL;
    return NULL;
}

/* Recurses down the path, so ACL_MAX_DEPTH times at most. */
static acl_error_t *try_below(search_t *search, const char *path,
                              apr_pool_t *pool)
{
    const char *last = NULL;
    acl_error_t *error;
    apr_pool_t *scratch;

    apr_pool_create(&scratch, pool);
    do {
        apr_pool_clear(scratch);
        error = try_page(search, path, &last, scratch);
        last = apr_pstrdup(pool, last);
    } while (!error && last && !search->refused);
    if (!error && !search->only_listed) {
        error = try_unregistered(search, path, scratch);
    }
    error = acl_error_wrap(pool, error, NULL);
    apr_pool_destroy(scratch);
    return error;
}

acl_error_t *acl_find_refused_descendant(const char **refused,
                                         acl_evaluator_t *evaluator,
                                         const char *action, const char *path,
                                         int only_listed, apr_pool_t *pool)
{
    search_t search = {evaluator, action, only_listed, NULL, pool};

    ACL_TRY(try_below(&search, path, pool));
    *refused = search.refused;
    return NULL;
}
