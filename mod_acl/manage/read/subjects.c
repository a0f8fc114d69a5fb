#include "manage/read/subjects.h"

#include <apr_strings.h>

#include "engine/lookup/rule.h"
#include "manage/read/pager.h"
#include "manage/rights/admin_scope.h"
#include "manage/rights/scope_subjects.h"
#include "manage/rights/subject_rights.h"
#include "store/lookup/lookup.h"
#include "store/policy/scan.h"
#include "util/name.h"
#include "manage/read/networks.h"

enum {
    SUGGESTIONS = 8 /* of each kind */,
    LEAST_LETTERS = 2,
    MOST_HIDDEN = 200
};

/* After this many hidden people, it pays to go through the perimeter. */
enum { TIMEOUT = 100 };

static const char *name_of(const char *subject, const acl_statement_t *declared)
{
    return declared && declared->spelling ? declared->spelling
                                          : strchr(subject, ':') + 1;
}

static acl_error_t *may_manage(acl_subject_info_t *info,
                               const acl_admin_ctx_t *admin, apr_pool_t *pool)
{
    acl_error_t *error =
        acl_subject_name(info->subject, ACL_USER_PREFIX)
            ? acl_subject_require_manager(admin, info->subject, pool)
            : acl_group_require_edit_members(admin, info->subject, NULL, pool);

    info->may_manage = !error;
    return error && error->code == ACL_ERR_FORBIDDEN ? NULL : error;
}

/* Whether the actor is SUBJECT, is in it, or may see it as a manager. */
static acl_error_t *knows(int *known, const acl_admin_ctx_t *admin,
                          const char *subject, apr_pool_t *pool)
{
    ACL_TRY(acl_admin_can_assume(known, admin, subject, pool));
    return *known ? NULL : acl_subject_is_visible(known, admin, subject, pool);
}

static acl_error_t *describe(const acl_subject_info_t **described,
                             const acl_admin_ctx_t *admin, const char *subject,
                             apr_pool_t *pool)
{
    acl_subject_info_t *info = apr_palloc(pool, sizeof(*info));
    const acl_statement_t *password;
    const acl_record_t *record;

    subject = apr_pstrdup(pool, subject);
    ACL_TRY(acl_view_record(&record, admin->view, subject, pool));
    password = acl_record_find(record, ACL_KIND_PASSWORD);
    *info = (acl_subject_info_t){
        .subject = subject,
        .name = name_of(subject, record->merged),
        .merged = record->merged,
        .sources = acl_array_make(pool),
        .groups = acl_array_make(pool),
        .has_password = password && password->secret,
        .has_factor = acl_record_find(record, ACL_KIND_FACTOR) != NULL};
    for (int i = 0; i < record->count; i++) {
        const acl_statement_t *statement = &record->statements[i];
        const acl_record_t *group;
        int known = 0;

        if (statement->kind == ACL_KIND_MEMBER) {
            ACL_TRY(knows(&known, admin, statement->other, pool));
        }
        if (acl_kind_merges(statement->kind)) {
            acl_array_add(info->sources, statement);
        }
        else if (known) {
            ACL_TRY(
                acl_view_record(&group, admin->view, statement->other, pool));
            acl_array_add(info->groups,
                          name_of(statement->other, group->merged));
        }
    }
    acl_strings_sort(info->groups);
    *described = info;
    return may_manage(info, admin, pool);
}

acl_error_t *acl_user_get(const acl_subject_info_t **user,
                          const acl_admin_ctx_t *admin, const char *name,
                          apr_pool_t *pool)
{
    const char *subject = acl_subject_make(ACL_USER_PREFIX, name, pool);

    ACL_TRY(acl_name_check("user", name, pool));
    ACL_TRY(acl_subject_require(admin, subject, pool));
    return describe(user, admin, subject, pool);
}

static acl_error_t *find_group(const char **subject,
                               const acl_admin_ctx_t *admin, const char *name,
                               apr_pool_t *pool)
{
    *subject = acl_subject_make(ACL_GROUP_PREFIX, name, pool);
    ACL_TRY(acl_name_check("group", name, pool));
    return acl_subject_require(admin, *subject, pool);
}

acl_error_t *acl_group_get(const acl_subject_info_t **group,
                           const acl_admin_ctx_t *admin, const char *name,
                           apr_pool_t *pool)
{
    const char *subject;

    ACL_TRY(find_group(&subject, admin, name, pool));
    return describe(group, admin, subject, pool);
}

/* Lists */

static acl_error_t *reads_users(int *reads, const acl_admin_ctx_t *admin,
                                apr_pool_t *pool)
{
    ACL_TRY(acl_admin_scope_exists(reads, admin, ACL_MANAGE_USERS, pool));
    return *reads ? NULL
                  : acl_admin_scope_exists(reads, admin, ACL_READ_USERS, pool);
}

typedef struct listing_t {
    acl_pager_t pager;
    const acl_admin_ctx_t *admin;
    int hidden;
    const acl_scope_subjects_t *in_scope; /* NULL until it pays */
    const apr_array_header_t *listed; /* the users that lookups list, or NULL */
    int listed_done;                  /* how many of them were considered */
} listing_t;

static acl_error_t *is_visible(int *visible, listing_t *listing,
                               const char *subject, apr_pool_t *scratch)
{
    int excluded = 0;

    *visible = 0;
    if (listing->in_scope) {
        ACL_TRY(acl_scope_subjects_exclude(&excluded, listing->in_scope,
                                           subject, scratch));
    }
    if (!excluded) {
        ACL_TRY(
            acl_subject_is_visible(visible, listing->admin, subject, scratch));
    }
    return !*visible && ++listing->hidden == TIMEOUT ? acl_scope_subjects_find(
               &listing->in_scope, listing->admin, listing->pager.pool)
                                                     : NULL;
}

static acl_error_t *consider(listing_t *listing, const char *subject,
                             apr_pool_t *scratch)
{
    const acl_subject_info_t *info;
    int visible;

    if (acl_strings_equal(listing->pager.after, subject)) {
        return NULL; /* declared by another source too */
    }
    ACL_TRY(is_visible(&visible, listing, subject, scratch));
    if (!visible) {
        return NULL;
    }
    ACL_TRY(describe(&info, listing->admin, subject, listing->pager.pool));
    return acl_pager_add(&listing->pager, info, subject);
}

/* Considers the listed users who sort before BEFORE, or with NULL all that are
 * left. Only their names are searched. */
static acl_error_t *consider_listed(listing_t *listing, const char *before,
                                    apr_pool_t *scratch)
{
    const acl_pager_t *pager = &listing->pager;

    for (; listing->listed && listing->listed_done < listing->listed->nelts;
         listing->listed_done++) {
        const char *subject =
            acl_array_at(listing->listed, listing->listed_done);

        if (before && strcmp(subject, before) >= 0) {
            break;
        }
        if ((!pager->after || strcmp(subject, pager->after) > 0)
            && (!pager->search
                || strcasestr(name_of(subject, NULL), pager->search))) {
            ACL_TRY(consider(listing, subject, scratch));
        }
    }
    return NULL;
}

static acl_error_t *consider_subject(void *baton,
                                     const acl_statement_t *declared,
                                     apr_pool_t *scratch)
{
    ACL_TRY(consider_listed(baton, declared->about, scratch));
    return consider(baton, declared->about, scratch);
}

/* Notes on PAGE whether lookups know statements of KIND that it cannot show. */
static acl_error_t *note_if_partial(acl_page_t *page,
                                    const acl_admin_ctx_t *admin,
                                    acl_kind_t kind, apr_pool_t *pool)
{
    const acl_rules_t *rules;

    ACL_TRY(acl_view_rules(&rules, admin->view, pool));
    page->partial = kind == ACL_KIND_USER
                        ? acl_lookup_partial_notice(rules, NULL, pool)
                        : acl_lookup_giving_notice(rules, kind, pool);
    return NULL;
}

static acl_error_t *list_parties(acl_page_t *page, const acl_admin_ctx_t *admin,
                                 acl_kind_t kind, apr_pool_t *pool)
{
    listing_t listing = {.admin = admin};
    acl_query_t query = {.kind = kind};
    int reads;

    ACL_TRY(reads_users(&reads, admin, pool));
    ACL_TRY(reads ? NULL
                  : acl_admin_scope_require(admin, ACL_READ_USERS, pool));
    ACL_TRY(acl_pager_begin(&listing.pager, page, pool));
    query.search = listing.pager.search;
    if (listing.pager.after) {
        query.after =
            acl_statement_make(kind, listing.pager.after, NULL, NULL, pool);
    }
    if (kind == ACL_KIND_USER) {
        ACL_TRY(note_if_partial(page, admin, kind, pool));
        ACL_TRY(acl_lookups_users(&listing.listed, admin->view, pool));
    }
    ACL_TRY(acl_scan(admin->view, &query, consider_subject, &listing, pool));
    return page->next ? NULL
                      : acl_scan_outcome(consider_listed(&listing, NULL, pool));
}

acl_error_t *acl_users_list(acl_page_t *page, const acl_admin_ctx_t *admin,
                            apr_pool_t *pool)
{
    return list_parties(page, admin, ACL_KIND_USER, pool);
}

acl_error_t *acl_groups_list(acl_page_t *page, const acl_admin_ctx_t *admin,
                             apr_pool_t *pool)
{
    return list_parties(page, admin, ACL_KIND_GROUP, pool);
}

static acl_error_t *consider_member(void *baton, const acl_statement_t *member,
                                    apr_pool_t *scratch)
{
    listing_t *listing = baton;
    int visible;

    ACL_TRY(is_visible(&visible, listing, member->about, scratch));
    return visible
               ? acl_pager_add(&listing->pager,
                               acl_statement_copy(member, listing->pager.pool),
                               acl_pager_key(member, scratch))
               : NULL;
}

acl_error_t *acl_members_list(acl_page_t *page, const acl_admin_ctx_t *admin,
                              const char *group, apr_pool_t *pool)
{
    acl_query_t query = {.kind = ACL_KIND_MEMBER};
    listing_t listing = {.admin = admin};

    ACL_TRY(find_group(&query.other, admin, group, pool));
    ACL_TRY(note_if_partial(page, admin, query.kind, pool));
    ACL_TRY(acl_pager_begin(&listing.pager, page, pool));
    ACL_TRY(acl_pager_statement(&query.after, &listing.pager));
    query.search = listing.pager.search;
    return acl_scan(admin->view, &query, consider_member, &listing, pool);
}

acl_error_t *acl_colleagues_list(acl_page_t *page, const acl_admin_ctx_t *admin,
                                 const char *owner, apr_pool_t *pool)
{
    const acl_query_t query = {
        .kind = ACL_KIND_COLLEAGUE,
        .other = acl_subject_make(ACL_USER_PREFIX, owner, pool)};

    ACL_TRY(acl_name_check("user", owner, pool));
    ACL_TRY(acl_subject_require(admin, query.other, pool));
    ACL_TRY(note_if_partial(page, admin, query.kind, pool));
    return acl_page_of_statements(page, admin->view, &query, pool);
}

/* Suggestions */

typedef struct suggesting_t {
    acl_pager_t pager;
    const char *search; /* "" for anything */
    const acl_admin_ctx_t *admin;
    int by_name; /* the search is long enough to look anyone up */
    int room;
    int hidden;
} suggesting_t;

static void suggest(suggesting_t *suggesting, const char *subject,
                    const char *name)
{
    apr_array_header_t *items = suggesting->pager.page->items;
    const acl_suggestion_t *last =
        items->nelts ? acl_array_at(items, items->nelts - 1) : NULL;
    const char *colon = strchr(subject, ':');

    if (items->nelts < suggesting->pager.limit
        && (!last || strcmp(last->subject, subject) != 0)
        && (strcasestr(colon ? colon + 1 : subject, suggesting->search)
            || (name && strcasestr(name, suggesting->search)))) {
        const acl_suggestion_t found = {apr_pstrdup(items->pool, subject),
                                        apr_pstrdup(items->pool, name)};

        acl_array_add(items, apr_pmemdup(items->pool, &found, sizeof(found)));
        suggesting->room--;
    }
}

static acl_error_t *suggest_subject(void *baton,
                                    const acl_statement_t *declared,
                                    apr_pool_t *scratch)
{
    suggesting_t *suggesting = baton;
    int known = suggesting->by_name;

    ACL_TRY(known ? NULL
                  : knows(&known, suggesting->admin, declared->about, scratch));
    /* On a large site it is quicker for them to type two letters. */
    if (!known && ++suggesting->hidden % MOST_HIDDEN == 0) {
        return acl_scan_stop(scratch);
    }
    if (known && declared->disabled != ACL_YES) {
        suggest(suggesting, declared->about, declared->name);
    }
    return suggesting->room
                   && suggesting->pager.page->items->nelts
                          < suggesting->pager.limit
               ? NULL
               : acl_scan_stop(scratch);
}

/* Those whose name starts with the search or, if none does, holds it. */
static acl_error_t *suggest_parties(suggesting_t *suggesting, acl_view_t *view,
                                    const char *prefix, acl_kind_t kind,
                                    apr_pool_t *pool)
{
    acl_query_t query = {
        .kind = kind,
        .about_prefix = acl_subject_make(prefix, suggesting->search, pool)};
    int before = suggesting->pager.page->items->nelts;

    suggesting->room = SUGGESTIONS;
    ACL_TRY(acl_scan(view, &query, suggest_subject, suggesting, pool));
    if (suggesting->pager.page->items->nelts > before) {
        return NULL;
    }
    query = (acl_query_t){.kind = kind, .search = suggesting->search};
    return acl_scan(view, &query, suggest_subject, suggesting, pool);
}

acl_error_t *acl_subjects_suggest(acl_page_t *page,
                                  const acl_admin_ctx_t *admin,
                                  apr_pool_t *pool)
{
    suggesting_t suggesting = {.search = "", .admin = admin};
    const acl_rules_t *rules;
    int reads;

    ACL_TRY(acl_admin_scope_require(admin, NULL, pool));
    ACL_TRY(acl_pager_begin(&suggesting.pager, page, pool));
    if (suggesting.pager.search) {
        const char *colon = strchr(suggesting.pager.search, ':');

        suggesting.search = colon ? colon + 1 : suggesting.pager.search;
    }
    ACL_TRY(reads_users(&reads, admin, pool));
    suggesting.by_name = strlen(suggesting.search) >= LEAST_LETTERS;
    if (reads || suggesting.by_name) {
        ACL_TRY(suggest_parties(&suggesting, admin->view, ACL_USER_PREFIX,
                                ACL_KIND_USER, pool));
    }
    ACL_TRY(suggest_parties(&suggesting, admin->view, ACL_GROUP_PREFIX,
                            ACL_KIND_GROUP, pool));
    ACL_TRY(suggesting.by_name ? acl_view_rules(&rules, admin->view, pool)
                               : acl_networks_visible(&rules, admin, pool));
    for (int i = 0; i < rules->networks->nelts; i++) {
        const acl_network_t *network = acl_array_at(rules->networks, i);

        suggest(&suggesting, network->subject, NULL);
    }
    suggest(&suggesting, ACL_AUTHENTICATED, NULL);
    suggest(&suggesting, ACL_ANYONE, NULL);
    return NULL;
}
