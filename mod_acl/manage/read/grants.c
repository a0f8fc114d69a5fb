#include "manage/read/grants.h"

#include <apr_strings.h>

#include "engine/decide.h"
#include "engine/lookup/rule.h"
#include "engine/pattern_resource.h"
#include "manage/read/pager.h"
#include "manage/rights/admin_scope.h"
#include "manage/rights/grant_rules.h"
#include "store/lookup/lookup.h"
#include "store/policy/scan.h"
#include "util/name.h"
#include "util/path.h"
#include "util/pattern.h"
#include "manage/rights/owners.h"

/* After this many hidden grants in a row, skip to the actor's next path. */
enum { TIMEOUT = 400 };

static const char *const state_names[] = {
    [ACL_ACCESS_RUNNING] = "running",
    [ACL_ACCESS_FUTURE] = "future",
    [ACL_ACCESS_ENDED] = "ended",
    [ACL_ACCESS_RUNNING | ACL_ACCESS_FUTURE | ACL_ACCESS_ENDED] = "all"};

const char *acl_access_state_name(acl_access_state_t state)
{
    return state_names[state];
}

acl_error_t *acl_access_states_parse(unsigned *states, const char *text,
                                     apr_pool_t *pool)
{
    apr_array_header_t *names;

    *states = 0;
    ACL_TRY(acl_word_list(&names, "state", text, pool));
    for (int i = 0; i < names->nelts; i++) {
        int bits = ACL_COUNT(state_names) - 1;

        while (
            bits
            && !acl_strings_equal(state_names[bits], acl_array_at(names, i))) {
            bits--;
        }
        if (!bits) {
            return acl_error(
                pool, ACL_ERR_INVALID,
                "a state is running, future, ended or all, not \"%s\"",
                (const char *)acl_array_at(names, i));
        }
        *states |= (unsigned)bits;
    }
    return NULL;
}

static acl_access_state_t state_of(const acl_statement_t *grant, acl_time_t now)
{
    if (acl_grant_has_ended(grant, now)) {
        return ACL_ACCESS_ENDED;
    }
    return acl_grant_start(grant) > now ? ACL_ACCESS_FUTURE
                                        : ACL_ACCESS_RUNNING;
}

static acl_error_t *describe(acl_grant_info_t *access,
                             const acl_admin_ctx_t *admin,
                             const acl_statement_t *grant, apr_pool_t *pool)
{
    const acl_query_t lines = {.kind = ACL_KIND_COLLEAGUE,
                               .other = grant->other,
                               .limit = ACL_PAGE_MOST};
    const acl_record_t *holder;

    ACL_TRY(acl_view_record(&holder, admin->view, grant->other, pool));
    *access =
        (acl_grant_info_t){.grant = grant,
                           .state = state_of(grant, admin->now),
                           .name = holder->merged ? holder->merged->name : NULL,
                           .colleagues = acl_array_make(pool)};
    if (access->state == ACL_ACCESS_ENDED || grant->looked_up) {
        return NULL;
    }
    ACL_TRY(acl_grant_is_covered(&access->may_change, admin, ACL_SEE_ACTION,
                                 grant, pool));
    if (access->may_change) {
        ACL_TRY(acl_grant_is_covered(&access->may_change, admin,
                                     ACL_GRANT_ACTION, grant, pool));
    }
    ACL_TRY(acl_grant_is_last_owner(&access->last_owner, admin, grant,
                                    admin->now, pool));
    access->may_end = access->may_change && !access->last_owner;
    return strcmp(grant->role, "owner") == 0
               ? acl_store_find(&access->colleagues, admin->view, &lines, pool)
               : NULL;
}

acl_error_t *acl_access_describe(const acl_grant_info_t **access,
                                 const acl_admin_ctx_t *admin,
                                 const acl_statement_t *grant, apr_pool_t *pool)
{
    acl_grant_info_t *made = apr_palloc(pool, sizeof(*made));

    *access = made;
    return describe(made, admin, grant, pool);
}

acl_error_t *acl_access_get(const acl_grant_info_t **access,
                            const acl_admin_ctx_t *admin, apr_int64_t id,
                            apr_pool_t *pool)
{
    const acl_statement_t *grant;

    ACL_TRY(acl_grant_find(&grant, admin, id, pool));
    return acl_access_describe(access, admin, grant, pool);
}

/* Lists */

typedef struct listing_t {
    acl_pager_t pager;
    const acl_admin_ctx_t *admin;
    const acl_rules_t *rules;
    const acl_access_query_t *wanted;
    acl_query_t query;
    int may_share;        /* on the resource asked about */
    int hidden;           /* grants in a row that the actor may not see */
    const char *given_up; /* the path at which they became too many */
} listing_t;

static int reaches_below(const acl_role_t *role)
{
    for (int i = 0; role && i < role->rights->nelts; i++) {
        const acl_right_t *right = acl_array_at(role->rights, i);

        if (right->reach != ACL_REACH_SELF) {
            return 1;
        }
    }
    return 0;
}

static int is_inherited(const listing_t *listing, const acl_statement_t *grant)
{
    return listing->wanted->resource
           && strcmp(grant->about, listing->wanted->resource) != 0;
}

static int is_wanted(const listing_t *listing, const acl_statement_t *grant)
{
    const acl_access_query_t *wanted = listing->wanted;
    unsigned states = wanted->states ? wanted->states
                                     : ACL_ACCESS_RUNNING | ACL_ACCESS_FUTURE;

    return (states & state_of(grant, listing->admin->now))
           && (!is_inherited(listing, grant) || acl_is_pattern(grant->about)
               || reaches_below(acl_rules_role(listing->rules, grant->role)));
}

/* Whoever shares a resource also sees who has access to it from the folders
 * above. Not so through a link, or linking would be a way to read grants. */
static acl_error_t *is_visible(int *visible, const listing_t *listing,
                               const acl_statement_t *grant, apr_pool_t *pool)
{
    acl_statement_t here = *grant;

    ACL_TRY(acl_grant_is_covered(visible, listing->admin, ACL_SEE_ACTION, grant,
                                 pool));
    if (*visible || !listing->may_share
        || !acl_path_within(listing->wanted->resource,
                            acl_pattern_base(grant->about, pool))) {
        return NULL;
    }
    here.about = listing->wanted->resource;
    return acl_grant_is_covered(visible, listing->admin, ACL_SEE_ACTION, &here,
                                pool);
}

static acl_error_t *consider(void *baton, const acl_statement_t *grant,
                             apr_pool_t *scratch)
{
    listing_t *listing = baton;
    apr_pool_t *pool = listing->pager.pool;
    acl_grant_info_t *access;
    int visible;

    if (!is_wanted(listing, grant)) {
        return NULL;
    }
    ACL_TRY(is_visible(&visible, listing, grant, scratch));
    listing->hidden = visible ? 0 : listing->hidden + 1;
    if (!visible) {
        int manages = 1;

        if (listing->hidden % TIMEOUT == 0 && !acl_is_pattern(grant->about)
            && !listing->query.about && !listing->query.other) {
            ACL_TRY(acl_admin_manages(&manages, listing->admin, grant->about,
                                      scratch));
        }
        listing->given_up = manages ? NULL : apr_pstrdup(pool, grant->about);
        return manages ? NULL : acl_scan_stop(scratch);
    }
    access = apr_palloc(pool, sizeof(*access));
    ACL_TRY(describe(access, listing->admin, acl_statement_copy(grant, pool),
                     pool));
    access->inherited = is_inherited(listing, grant);
    return acl_pager_add(&listing->pager, access,
                         acl_pager_key(grant, scratch));
}

static acl_error_t *scan(listing_t *listing, apr_pool_t *pool)
{
    return acl_scan(listing->admin->view, &listing->query, consider, listing,
                    pool);
}

/* Goes through the looked-up grants on the path of the listing's query, after
 * the stored ones. They have no ids, so they are numbered from -1 downwards. */
static acl_error_t *scan_looked_up(listing_t *listing, apr_pool_t *pool)
{
    const acl_query_t *query = &listing->query;
    const apr_array_header_t *statements;

    ACL_TRY(acl_lookups_statements(&statements, listing->admin->view,
                                   query->about, pool));
    for (int i = 0; statements && i < statements->nelts; i++) {
        acl_statement_t grant = *(acl_statement_t *)acl_array_at(statements, i);

        grant.id = -1 - i;
        if (grant.kind == ACL_KIND_GRANT
            && (!query->after || grant.id < query->after->id)
            && (!query->other || strcmp(query->other, grant.other) == 0)
            && (!query->role || strcmp(query->role, grant.role) == 0)
            && (!query->source || strcmp(query->source, grant.source) == 0)
            && (!query->search || strcasestr(grant.other, query->search)
                || strcasestr(grant.about, query->search))) {
            ACL_TRY(consider(listing, &grant, pool));
        }
    }
    return NULL;
}

static acl_error_t *scan_place(listing_t *listing, apr_pool_t *pool)
{
    if (!listing->query.after || listing->query.after->id >= 0) {
        ACL_TRY(scan(listing, pool));
    }
    return listing->pager.page->next
               ? NULL
               : acl_scan_outcome(scan_looked_up(listing, pool));
}

/* Adds to PLACES the other paths, and then the patterns, whose grants reach
 * PATH. */
static acl_error_t *add_places_above(apr_array_header_t *places,
                                     const listing_t *listing, const char *path)
{
    acl_graph_t *graph =
        acl_graph_make(listing->admin->view, listing->rules, places->pool);
    apr_array_header_t *patterns = acl_array_make(places->pool);
    acl_resource_t *resource;
    apr_array_header_t *steps;

    ACL_TRY(acl_graph_resource(&resource, graph, path));
    ACL_TRY(acl_graph_walk(&steps, graph, acl_graph_judged_as(graph, resource),
                           ACL_WALK_PARENTS));
    for (int i = 0; i < steps->nelts; i++) {
        const acl_step_t *step = acl_array_at(steps, i);
        const acl_pattern_match_t *match =
            acl_pattern_match_grants(graph, step->resource, NULL);

        if (step->resource != resource) {
            acl_array_add(places, step->resource->path);
        }
        for (int j = 0; match && j < match->patterns->nelts; j++) {
            const acl_pattern_t *pattern = acl_array_at(match->patterns, j);

            acl_array_add(patterns, pattern->text);
        }
    }
    acl_strings_sort(patterns);
    apr_array_cat(places, patterns);
    return NULL;
}

static acl_error_t *list_on_resource(listing_t *listing, const char *path,
                                     apr_pool_t *pool)
{
    apr_array_header_t *places = acl_array_make(pool);

    ACL_TRY(acl_admin_require_visible(listing->admin, path, pool));
    ACL_TRY(acl_admin_allows(&listing->may_share, listing->admin, "share", path,
                             pool));
    acl_array_add(places, path);
    ACL_TRY(acl_is_pattern(path) ? NULL
                                 : add_places_above(places, listing, path));
    for (int i = 0; i < places->nelts && !listing->pager.page->next; i++) {
        listing->query.about = acl_array_at(places, i);
        if (!listing->query.after
            || strcmp(listing->query.after->about, listing->query.about) == 0) {
            ACL_TRY(scan_place(listing, pool));
            listing->query.after = NULL;
        }
    }
    return listing->query.after ? acl_pager_misfit(pool) : NULL;
}

static acl_error_t *list_by_prefix(listing_t *listing, const char *top,
                                   apr_pool_t *pool)
{
    for (;;) {
        acl_list_t range = {.top = top, .limit = 1};
        apr_array_header_t *next;

        listing->given_up = NULL;
        ACL_TRY(scan(listing, pool));
        if (!listing->given_up) {
            return NULL;
        }
        range.after = listing->given_up;
        ACL_TRY(acl_admin_scope_paths(&next, listing->admin, &range, pool));
        if (!next->nelts) {
            return NULL;
        }
        listing->query.after = acl_statement_make(
            ACL_KIND_GRANT, acl_array_at(next, 0), NULL, NULL, pool);
    }
}

/* Whether the path or pattern ABOUT concerns TOP or something below it. For a
 * pattern, only the part before its first wildcard is compared. */
static int lies_within(const char *about, const char *top, apr_pool_t *pool)
{
    const char *base = acl_pattern_base(about, pool);

    return acl_path_within(base, top)
           || (acl_is_pattern(about) && acl_path_within(top, base));
}

static acl_error_t *consider_if_within(void *baton,
                                       const acl_statement_t *grant,
                                       apr_pool_t *scratch)
{
    const listing_t *listing = baton;
    const char *top = listing->wanted->within;

    return !top || lies_within(grant->about, top, scratch)
               ? consider(baton, grant, scratch)
               : NULL;
}

static acl_error_t *list_on_paths(listing_t *listing, const char *top,
                                  apr_pool_t *pool)
{
    acl_query_t *query = &listing->query;

    if (!top[1]) {
        return list_by_prefix(listing, "/", pool);
    }
    if (!query->after || strcmp(query->after->about, top) == 0) {
        query->about = top;
        ACL_TRY(scan(listing, pool));
    }
    query->about = NULL;
    query->about_prefix = apr_pstrcat(pool, top, "/", NULL);
    return listing->pager.page->next ? NULL
                                     : list_by_prefix(listing, top, pool);
}

static acl_error_t *list_within(listing_t *listing, const char *top,
                                apr_pool_t *pool)
{
    acl_query_t *query = &listing->query;

    ACL_TRY(acl_admin_scope_require(listing->admin, NULL, pool));
    listing->pager.page->partial =
        acl_lookup_giving_notice(listing->rules, ACL_KIND_GRANT, pool);
    if (query->other) {
        /* A subject's grants come by role, with the patterns among them. */
        query->about_prefix = listing->rules->grant_patterns ? NULL : top;
    }
    else {
        ACL_TRY(list_on_paths(listing, top ? top : "/", pool));
        query->about_prefix = ACL_PATTERN_PREFIX;
    }
    return listing->pager.page->next
               ? NULL
               : acl_scan(listing->admin->view, query, consider_if_within,
                          listing, pool);
}

acl_error_t *acl_accesses_list(acl_page_t *page, const acl_admin_ctx_t *admin,
                               const acl_access_query_t *query,
                               apr_pool_t *pool)
{
    listing_t listing = {.admin = admin, .wanted = query};

    if (query->resource && query->within) {
        return acl_error(
            pool, ACL_ERR_INVALID,
            "ask for the grants on a resource or within one, not both");
    }
    ACL_TRY(acl_pager_begin(&listing.pager, page, pool));
    listing.query = (acl_query_t){
        .kind = ACL_KIND_GRANT,
        .other = query->subject,
        .role = query->role ? acl_name_fold(query->role, pool) : NULL,
        .source = query->source,
        .search = listing.pager.search};
    ACL_TRY(acl_pager_statement(&listing.query.after, &listing.pager));
    ACL_TRY(acl_view_rules(&listing.rules, admin->view, pool));
    return query->resource ? list_on_resource(&listing, query->resource, pool)
                           : list_within(&listing, query->within, pool);
}

typedef struct denials_t {
    acl_pager_t pager;
    const char *within;
} denials_t;

static acl_error_t *consider_deny(void *baton, const acl_statement_t *deny,
                                  apr_pool_t *scratch)
{
    denials_t *denials = baton;

    return lies_within(deny->about, denials->within, scratch)
               ? acl_pager_add(&denials->pager,
                               acl_statement_copy(deny, denials->pager.pool),
                               acl_pager_key(deny, scratch))
               : NULL;
}

acl_error_t *acl_denies_list(acl_page_t *page, const acl_admin_ctx_t *admin,
                             const char *within, apr_pool_t *pool)
{
    denials_t denials = {.within = within ? within : "/"};
    acl_query_t query = {.kind = ACL_KIND_DENY, .about_prefix = denials.within};

    ACL_TRY(acl_admin_require_full(admin, denials.within, "list denies", pool));
    ACL_TRY(acl_pager_begin(&denials.pager, page, pool));
    ACL_TRY(acl_pager_statement(&query.after, &denials.pager));
    query.search = denials.pager.search;
    ACL_TRY(acl_scan(admin->view, &query, consider_deny, &denials, pool));
    query.about_prefix = ACL_PATTERN_PREFIX;
    return page->next
               ? NULL
               : acl_scan(admin->view, &query, consider_deny, &denials, pool);
}
