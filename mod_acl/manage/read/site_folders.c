#include "manage/read/site_folders.h"

#include <limits.h>
#include <stdlib.h>

#include <apr_file_info.h>
#include <apr_strings.h>

#include "engine/host.h"
#include "engine/resource_graph.h"
#include "manage/read/pager.h"
#include "manage/rights/admin_scope.h"
#include "store/policy/scan.h"
#include "util/path.h"

enum { MOST_SCOPES = 1000, MOST_CHILDREN_TRIED = 100 };

/* The disk */

static const char *real_path(const char *file, apr_pool_t *pool)
{
    char resolved[PATH_MAX];

    return realpath(file, resolved) ? apr_pstrdup(pool, resolved) : NULL;
}

/* The directory that holds the content of PATH, or NULL. */
static const char *find_directory(const apr_array_header_t *sites,
                                  const acl_rules_t *rules, const char *path,
                                  apr_pool_t *pool)
{
    const acl_site_t *best = NULL;
    const char *below = NULL;
    const char *top;
    const char *directory;

    for (int i = 0; sites && i < sites->nelts; i++) {
        const acl_site_t *site = acl_array_at(sites, i);
        const char *url =
            acl_host_url_path(acl_host_root(rules, site->name), path);

        if (url && (!below || strlen(url) < strlen(below))) {
            best = site;
            below = url;
        }
    }
    top = best ? real_path(best->document_root, pool) : NULL;
    directory =
        top ? real_path(apr_pstrcat(pool, top, below, NULL), pool) : NULL;
    return directory && acl_path_within(directory, top) ? directory : NULL;
}

static int is_folder(const char *directory, const apr_finfo_t *entry,
                     apr_pool_t *pool)
{
    apr_finfo_t target;

    if (entry->filetype != APR_LNK) {
        /* mod_dav_fs keeps its own files in .DAV. */
        return entry->filetype == APR_DIR && strcmp(entry->name, ".DAV") != 0;
    }
    return apr_stat(&target,
                    apr_pstrcat(pool, directory, "/", entry->name, NULL),
                    APR_FINFO_TYPE, pool)
               == APR_SUCCESS
           && target.filetype == APR_DIR;
}

static void add_from_disk(apr_array_header_t *paths, const char *directory,
                          const char *parent)
{
    apr_pool_t *pool = paths->pool;
    apr_finfo_t entry;
    apr_dir_t *dir;

    if (!directory || apr_dir_open(&dir, directory, pool) != APR_SUCCESS) {
        return;
    }
    while (apr_dir_read(&entry, APR_FINFO_NAME | APR_FINFO_TYPE, dir)
           == APR_SUCCESS) {
        const char *path;

        /* "." and "..", and names that no URL can have, are no paths. */
        if (is_folder(directory, &entry, pool)
            && !acl_path_canonical(
                &path, apr_pstrcat(pool, parent, "/", entry.name, NULL),
                pool)) {
            acl_array_add(paths, path);
        }
    }
    apr_dir_close(dir);
}

apr_array_header_t *acl_site_subfolders(const apr_array_header_t *sites,
                                        const acl_rules_t *rules,
                                        const char *path, apr_pool_t *pool)
{
    apr_array_header_t *paths = acl_array_make(pool);

    add_from_disk(paths, find_directory(sites, rules, path, pool), path);
    for (int i = 0; i < rules->hosts->nelts; i++) {
        const acl_host_t *host = acl_array_at(rules->hosts, i);
        const char *below = acl_host_url_path(path, host->root);

        if (below && below[1]) {
            const char *end = below + 1 + strcspn(below + 1, "/");

            acl_array_add(paths,
                          apr_pstrmemdup(pool, host->root,
                                         (apr_size_t)(end - host->root)));
        }
    }
    acl_strings_sort(paths);
    return paths;
}

/* Within the actor's rights */

typedef struct listing_t {
    acl_pager_t pager;
    const acl_admin_ctx_t *admin;
    const acl_rules_t *rules;
    const apr_array_header_t *sites;
    apr_array_header_t *scopes; /* the topmost paths that the actor manages */
} listing_t;

static acl_error_t *is_visible(int *visible, const listing_t *listing,
                               const char *path, apr_pool_t *pool)
{
    ACL_TRY(acl_admin_is_full(visible, listing->admin, path, pool));
    for (int i = 0; !*visible && i < listing->scopes->nelts; i++) {
        const char *scope = acl_array_at(listing->scopes, i);

        *visible = acl_path_within(scope, path) && strcmp(scope, path) != 0;
    }
    if (*visible) {
        return NULL;
    }
    ACL_TRY(acl_admin_allows(visible, listing->admin, "view", path, pool));
    return *visible ? acl_admin_manages(visible, listing->admin, path, pool)
                    : NULL;
}

static acl_error_t *describe(acl_folder_info_t *info, const listing_t *listing,
                             apr_pool_t *pool)
{
    acl_view_t *view = listing->admin->view;
    const apr_array_header_t *children =
        acl_site_subfolders(listing->sites, listing->rules, info->path, pool);
    acl_resource_t *resource;

    ACL_TRY(acl_store_is_registered(&info->registered, view, info->path, pool));
    ACL_TRY(acl_graph_resource(
        &resource, acl_graph_make(view, listing->rules, pool), info->path));
    info->inherits = resource->inherits;
    for (int i = 0; !info->has_children && i < children->nelts; i++) {
        ACL_TRY(is_visible(&info->has_children, listing,
                           acl_array_at(children, i), pool));
        info->has_children |= i == MOST_CHILDREN_TRIED;
    }
    return NULL;
}

static acl_error_t *consider(listing_t *listing, const char *path,
                             apr_pool_t *scratch)
{
    acl_folder_info_t *info;
    int visible;

    ACL_TRY(is_visible(&visible, listing, path, scratch));
    if (!visible) {
        return NULL;
    }
    info = apr_pcalloc(listing->pager.pool, sizeof(*info));
    info->path = path;
    ACL_TRY(describe(info, listing, scratch));
    return acl_pager_add(&listing->pager, info, path);
}

acl_error_t *acl_site_folders_list(acl_page_t *page,
                                   const acl_admin_ctx_t *admin,
                                   const apr_array_header_t *sites,
                                   const char *parent, apr_pool_t *pool)
{
    listing_t listing = {.admin = admin, .sites = sites};
    const apr_array_header_t *paths;
    acl_error_t *error = NULL;
    apr_pool_t *scratch;
    const char *after;

    ACL_TRY(acl_pager_begin(&listing.pager, page, pool));
    ACL_TRY(acl_admin_scope_require(admin, NULL, pool));
    ACL_TRY(acl_admin_scope(&listing.scopes, admin, NULL, MOST_SCOPES, pool));
    ACL_TRY(acl_view_rules(&listing.rules, admin->view, pool));
    paths = acl_site_subfolders(sites, listing.rules, parent, pool);
    after = listing.pager.after;
    apr_pool_create(&scratch, pool);
    for (int i = 0; !error && i < paths->nelts; i++) {
        if (!after || strcmp(acl_array_at(paths, i), after) > 0) {
            apr_pool_clear(scratch);
            error = consider(&listing, acl_array_at(paths, i), scratch);
        }
    }
    return acl_scan_outcome(error);
}
