#include "policy/lint/affected.h"

#include <apr_strings.h>

#include "store/policy/query.h"
#include "util/path.h"
#include "util/set.h"

typedef struct search_t {
    acl_view_t *view;
    apr_array_header_t *tops; /* of the trees to go through */
    apr_hash_t *in_a_tree;    /* the paths of those that were gone through */
    apr_hash_t *listed;
    apr_array_header_t *paths;
    int most;
    apr_pool_t *pool;
} search_t;

/* Returns whether PATH is new. */
static int list(search_t *search, const char *path)
{
    int is_new = acl_set_add(search->listed, path);

    if (is_new) {
        acl_array_add(search->paths, path);
    }
    return is_new;
}

static acl_error_t *add_linking(search_t *search, acl_query_t query)
{
    apr_array_header_t *links;

    query.kind = ACL_KIND_LINK;
    query.limit = search->most + 1;
    ACL_TRY(acl_store_find(&links, search->view, &query, search->pool));
    for (int i = 0; i < links->nelts; i++) {
        const acl_statement_t *link = acl_array_at(links, i);

        acl_array_add(search->tops, link->about);
    }
    /* Links may repeat a path, so a full page need not fill the list. */
    if (links->nelts == query.limit) {
        acl_array_add(search->tops, "/");
    }
    return NULL;
}

static acl_error_t *add_tree(search_t *search, const char *top)
{
    apr_pool_t *pool = search->pool;
    apr_array_header_t *paths;
    const char *above = top;

    ACL_TRY(acl_store_paths(&paths, search->view, top, NULL, NULL,
                            search->most + 1, pool));
    if (paths->nelts > search->most) {
        search->paths = paths;
        return NULL;
    }
    for (int i = 0; i < paths->nelts; i++) {
        acl_set_add(search->in_a_tree, acl_array_at(paths, i));
        list(search, acl_array_at(paths, i));
    }
    do {
        above = acl_path_parent(above, pool);
    } while (above && list(search, above));
    if (!top[1]) {
        return NULL;
    }
    ACL_TRY(add_linking(search, (acl_query_t){.other = top}));
    return add_linking(search, (acl_query_t){.other_prefix = apr_pstrcat(
                                                 pool, top, "/", NULL)});
}

acl_error_t *acl_paths_affected(apr_array_header_t **paths, acl_view_t *view,
                                const apr_array_header_t *changed, int most,
                                apr_pool_t *pool)
{
    search_t search = {.view = view,
                       .tops = apr_array_copy(pool, changed),
                       .in_a_tree = apr_hash_make(pool),
                       .listed = apr_hash_make(pool),
                       .paths = acl_array_make(pool),
                       .most = most,
                       .pool = pool};

    for (int i = 0; i < search.tops->nelts && search.paths->nelts <= most;
         i++) {
        const char *top = acl_array_at(search.tops, i);

        if (acl_set_add(search.in_a_tree, top)) {
            ACL_TRY(add_tree(&search, top));
        }
    }
    acl_strings_sort(search.paths);
    *paths = search.paths;
    return NULL;
}
