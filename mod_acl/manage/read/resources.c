#include "manage/read/resources.h"

#include <apr_strings.h>

#include "engine/decide.h"
#include "engine/lookup/rule.h"
#include "engine/pattern_resource.h"
#include "manage/read/pager.h"
#include "manage/rights/admin_scope.h"
#include "store/lookup/lookup.h"
#include "store/policy/scan.h"
#include "util/path.h"
#include "util/pattern.h"
#include "util/set.h"

enum { BATCH = 200 };

static void add_statements(acl_resource_info_t *info,
                           const acl_record_t *record)
{
    for (int i = 0; i < record->count; i++) {
        const acl_statement_t *statement = &record->statements[i];

        if (statement->kind == ACL_KIND_LINK) {
            acl_array_add(info->links, statement->other);
        }
        if (statement->kind == ACL_KIND_LINK
            || statement->kind == ACL_KIND_RESOURCE) {
            acl_array_add(info->sources, statement);
        }
    }
    acl_strings_sort(info->links);
}

static acl_error_t *describe(acl_resource_info_t **described,
                             const acl_admin_ctx_t *admin, acl_graph_t *graph,
                             const char *path)
{
    apr_pool_t *pool = graph->pool;
    acl_resource_info_t *info = apr_pcalloc(pool, sizeof(*info));
    apr_array_header_t *children;
    acl_resource_t *resource;
    int manages;

    *described = info;
    info->path = apr_pstrdup(pool, path);
    info->links = acl_array_make(pool);
    info->sources = acl_array_make(pool);
    ACL_TRY(acl_graph_resource(&resource, graph, info->path));
    info->type = resource->type;
    info->status = resource->status;
    info->inherits = resource->inherits || !path[1];
    if (resource->record->merged) {
        info->own_type = resource->record->merged->type;
        info->own_status = resource->record->merged->status;
    }
    ACL_TRY(acl_view_is_registered(&info->registered, admin->view, path, pool));
    ACL_TRY(acl_view_children(&children, admin->view, path, NULL, 1, pool));
    info->has_children = children->nelts > 0;
    ACL_TRY(acl_admin_allows(&info->may_share, admin, "share", path, pool));
    ACL_TRY(acl_admin_allows(&info->may_publish, admin, "publish", path, pool));
    ACL_TRY(acl_admin_manages(&manages, admin, path, pool));
    if (manages) {
        add_statements(info, resource->record);
    }
    return NULL;
}

static acl_error_t *make_graph(acl_graph_t **graph,
                               const acl_admin_ctx_t *admin, apr_pool_t *pool)
{
    const acl_rules_t *rules;

    ACL_TRY(acl_view_rules(&rules, admin->view, pool));
    *graph = acl_graph_make(admin->view, rules, pool);
    return NULL;
}

/* The denies on a linked resource are shown only to those who manage that. */
static acl_error_t *add_denies(acl_resource_info_t *info,
                               const acl_admin_ctx_t *admin, acl_graph_t *graph,
                               acl_resource_t *resource)
{
    apr_hash_t *seen =
        apr_hash_make(graph->pool); /* a pattern may match twice */
    apr_array_header_t *steps;

    ACL_TRY(acl_graph_walk(&steps, graph, resource, ACL_WALK_ALL));
    for (int i = 0; i < steps->nelts && info->denies->nelts < ACL_PAGE_MOST;
         i++) {
        const acl_step_t *step = acl_array_at(steps, i);
        const acl_query_t query = {.kind = ACL_KIND_DENY,
                                   .about = step->resource->path,
                                   .limit = ACL_PAGE_MOST};
        apr_array_header_t *denies;
        int shown = acl_path_within(resource->path, query.about);

        ACL_TRY(
            shown ? NULL
                  : acl_admin_manages(&shown, admin, query.about, graph->pool));
        if (!shown) {
            continue;
        }
        ACL_TRY(acl_store_find(&denies, graph->view, &query, graph->pool));
        apr_array_cat(info->denies, denies);
        denies = acl_pattern_statements(graph, step->resource, ACL_KIND_DENY);
        for (int j = 0; j < denies->nelts; j++) {
            const acl_statement_t *deny = acl_array_at(denies, j);

            if (acl_set_add(seen, apr_off_t_toa(graph->pool, deny->id))) {
                acl_array_add(info->denies, deny);
            }
        }
    }
    return NULL;
}

static acl_error_t *add_roles(acl_resource_info_t *info,
                              const acl_admin_ctx_t *admin,
                              const acl_rules_t *rules, apr_pool_t *pool)
{
    for (int i = 0; i < rules->roles->nelts; i++) {
        const acl_role_t *role = acl_array_at(rules->roles, i);
        int allowed;

        ACL_TRY(acl_admin_allows(
            &allowed, admin,
            apr_pstrcat(pool, ACL_GRANT_ACTION, role->name, NULL), info->path,
            pool));
        if (allowed && (!info->path[1] || !acl_role_has(role, "admin"))) {
            acl_array_add(info->roles, role);
        }
    }
    return NULL;
}

/* A pattern inherits nothing and has no children: only its own lines count. */
static acl_error_t *describe_pattern(acl_resource_info_t *info,
                                     const acl_admin_ctx_t *admin,
                                     const acl_rules_t *rules, apr_pool_t *pool)
{
    const acl_query_t denies = {
        .kind = ACL_KIND_DENY, .about = info->path, .limit = ACL_PAGE_MOST};
    const acl_record_t *record;

    ACL_TRY(acl_view_record(&record, admin->view, info->path, pool));
    add_statements(info, record);
    info->registered = record->count > 0;
    info->inherits = !record->merged || record->merged->inherit != ACL_NO;
    info->type = info->own_type = record->merged ? record->merged->type : NULL;
    info->status = info->own_status =
        record->merged ? record->merged->status : NULL;
    info->may_share = info->may_publish = 1;
    info->statuses = rules->statuses;
    info->grant_days = rules->grant_days;
    ACL_TRY(acl_store_find(&info->denies, admin->view, &denies, pool));
    return add_roles(info, admin, rules, pool);
}

acl_error_t *acl_resource_get(const acl_resource_info_t **info,
                              const acl_admin_ctx_t *admin, const char *path,
                              apr_pool_t *pool)
{
    acl_resource_info_t *full;
    acl_resource_t *resource;
    acl_graph_t *graph;
    int is_admin;

    ACL_TRY(acl_admin_require_visible(admin, path, pool));
    ACL_TRY(make_graph(&graph, admin, pool));
    if (acl_is_pattern(path)) {
        const acl_resource_info_t blank = {.path = path,
                                           .links = acl_array_make(pool),
                                           .sources = acl_array_make(pool),
                                           .roles = acl_array_make(pool)};

        *info = full = apr_pmemdup(pool, &blank, sizeof(blank));
        return describe_pattern(full, admin, graph->rules, pool);
    }
    ACL_TRY(describe(&full, admin, graph, path));
    ACL_TRY(acl_graph_resource(&resource, graph, path));
    if (acl_graph_judged_as(graph, resource) != resource) {
        full->judged_as = acl_graph_judged_as(graph, resource)->path;
    }
    full->denies = acl_array_make(pool);
    full->roles = acl_array_make(pool);
    full->statuses =
        full->may_publish ? graph->rules->statuses : acl_array_make(pool);
    full->grant_days = graph->rules->grant_days;
    *info = full;
    ACL_TRY(acl_admin_is_full(&is_admin, admin, path, pool));
    if (full->may_share || is_admin) {
        ACL_TRY(add_denies(full, admin, graph, resource));
    }
    return add_roles(full, admin, graph->rules, pool);
}

/* Lists */

typedef struct listing_t {
    acl_pager_t pager;
    const acl_admin_ctx_t *admin;
    acl_graph_t *graph;
    const char *top;
    int sees_all;
    const char *after; /* how far it has come; NULL again at the end */
} listing_t;

static acl_error_t *add(listing_t *listing, const char *path, const char *key)
{
    acl_resource_info_t *info;

    ACL_TRY(describe(&info, listing->admin, listing->graph, path));
    return acl_pager_add(&listing->pager, info, key);
}

static const char *last_of_batch(const apr_array_header_t *paths)
{
    return paths->nelts < BATCH ? NULL : acl_array_at(paths, BATCH - 1);
}

static acl_error_t *step_all_children(listing_t *listing, apr_pool_t *scratch)
{
    apr_array_header_t *paths;

    ACL_TRY(acl_view_children(&paths, listing->admin->view, listing->top,
                              listing->after, BATCH, scratch));
    for (int i = 0; i < paths->nelts; i++) {
        ACL_TRY(add(listing, acl_array_at(paths, i), acl_array_at(paths, i)));
    }
    listing->after = last_of_batch(paths);
    return NULL;
}

/* Goes through what the actor manages, and leaps over the rest of a child
 * once something below it has shown that it leads somewhere. */
static acl_error_t *step_own_children(listing_t *listing, apr_pool_t *scratch)
{
    const acl_list_t range = {
        .top = listing->top, .after = listing->after, .limit = BATCH};
    apr_size_t start = listing->top[1] ? strlen(listing->top) + 1 : 1;
    apr_array_header_t *paths;

    ACL_TRY(acl_admin_scope_paths(&paths, listing->admin, &range, scratch));
    for (int i = 0; i < paths->nelts; i++) {
        const char *path = acl_array_at(paths, i);
        const char *slash;
        const char *child;
        int was_listed = 0;

        if (strlen(path) <= start
            || (listing->after && strcmp(path, listing->after) <= 0)) {
            continue;
        }
        slash = strchr(path + start, '/');
        child = slash
                    ? apr_pstrmemdup(scratch, path, (apr_size_t)(slash - path))
                    : path;
        listing->after =
            slash ? apr_pstrcat(scratch, child, "/\xff\xff\xff\xff", NULL)
                  : path;
        if (slash) {
            ACL_TRY(
                acl_admin_manages(&was_listed, listing->admin, child, scratch));
        }
        if (strcmp(path, listing->after) > 0) {
            listing->after = path;
        }
        else if (!was_listed) {
            ACL_TRY(add(listing, child, listing->after));
        }
    }
    listing->after = paths->nelts < BATCH ? NULL : listing->after;
    return NULL;
}

/* The store finds what matches and the engine what is the actor's, and each
 * goes on from where the other stopped: either can skip most of a big site. */
static acl_error_t *step_search(listing_t *listing, apr_pool_t *scratch)
{
    const char *search = listing->pager.search;
    acl_list_t range = {.top = listing->top, .limit = BATCH};
    apr_array_header_t *paths;

    ACL_TRY(acl_lookups_paths(&paths, listing->admin->view, listing->top,
                              listing->after, search, BATCH, scratch));
    for (int i = 0; i < paths->nelts; i++) {
        const char *path = acl_array_at(paths, i);
        int manages = listing->sees_all;

        ACL_TRY(manages ? NULL
                        : acl_admin_manages(&manages, listing->admin, path,
                                            scratch));
        ACL_TRY(manages ? add(listing, path, path) : NULL);
    }
    range.after = listing->after = last_of_batch(paths);
    if (listing->sees_all || !listing->after) {
        return NULL;
    }
    ACL_TRY(acl_admin_scope_paths(&paths, listing->admin, &range, scratch));
    for (int i = 0; i < paths->nelts; i++) {
        const char *path = acl_array_at(paths, i);

        ACL_TRY(!search || strcasestr(path, search) ? add(listing, path, path)
                                                    : NULL);
    }
    listing->after = last_of_batch(paths);
    return NULL;
}

static acl_error_t *begin(listing_t *listing, acl_page_t *page,
                          const acl_admin_ctx_t *admin, const char *top,
                          apr_pool_t *pool)
{
    *listing = (listing_t){.admin = admin, .top = top ? top : "/"};
    ACL_TRY(acl_pager_begin(&listing->pager, page, pool));
    listing->after = listing->pager.after;
    if (listing->after && !acl_path_within(listing->after, listing->top)) {
        return acl_pager_misfit(pool);
    }
    ACL_TRY(acl_admin_scope_require(admin, NULL, pool));
    ACL_TRY(acl_admin_is_full(&listing->sees_all, admin, listing->top, pool));
    ACL_TRY(make_graph(&listing->graph, admin, pool));
    page->partial =
        acl_lookup_partial_notice(listing->graph->rules, listing->top, pool);
    return NULL;
}

static acl_error_t *fill(listing_t *listing,
                         acl_error_t *(*step)(listing_t *, apr_pool_t *),
                         apr_pool_t *pool)
{
    apr_pool_t *scratch;
    acl_error_t *error;

    apr_pool_create(&scratch, pool);
    do {
        error = acl_error_wrap(pool, step(listing, scratch), NULL);
        listing->after = apr_pstrdup(pool, listing->after);
        apr_pool_clear(scratch);
    } while (!error && listing->after);
    apr_pool_destroy(scratch);
    return acl_scan_outcome(error);
}

acl_error_t *acl_resources_children(acl_page_t *page,
                                    const acl_admin_ctx_t *admin,
                                    const char *parent, apr_pool_t *pool)
{
    listing_t listing;

    ACL_TRY(begin(&listing, page, admin, parent, pool));
    return fill(&listing,
                listing.sees_all ? step_all_children : step_own_children, pool);
}

acl_error_t *acl_resources_list(acl_page_t *page, const acl_admin_ctx_t *admin,
                                const char *within, apr_pool_t *pool)
{
    listing_t listing;

    ACL_TRY(begin(&listing, page, admin, within, pool));
    return fill(&listing, step_search, pool);
}

/* Patterns */

static acl_error_t *add_pattern(void *baton, const acl_statement_t *statement,
                                apr_pool_t *scratch)
{
    listing_t *listing = baton;

    return acl_grant_has_ended(statement, listing->admin->now)
               ? NULL
               : acl_pager_add(
                   &listing->pager,
                   acl_statement_copy(statement, listing->pager.pool),
                   acl_pager_key(statement, scratch));
}

acl_error_t *acl_patterns_list(acl_page_t *page, const acl_admin_ctx_t *admin,
                               apr_pool_t *pool)
{
    acl_query_t query = {.about_prefix = ACL_PATTERN_PREFIX};
    listing_t listing = {.admin = admin};

    ACL_TRY(acl_admin_require_full(admin, "/", "list patterns", pool));
    ACL_TRY(acl_pager_begin(&listing.pager, page, pool));
    ACL_TRY(acl_pager_statement(&query.after, &listing.pager));
    query.search = listing.pager.search;
    return acl_scan(admin->view, &query, add_pattern, &listing, pool);
}
