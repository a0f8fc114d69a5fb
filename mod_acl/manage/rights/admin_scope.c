#include "manage/rights/admin_scope.h"

#include <apr_hash.h>
#include <apr_strings.h>

#include "manage/read/allowed_resources.h"
#include "store/policy/scan.h"
#include "util/path.h"
#include "util/pattern.h"
#include "util/name.h"

enum { SCOPES_SHOWN = 100 };

typedef struct search_t {
    const acl_admin_ctx_t *admin;
    const char *right;          /* or NULL */
    apr_array_header_t *rights; /* any of which may lead to it */
    int is_global;              /* in the role that is being looked at */
    int limit;
    apr_array_header_t *tops;
} search_t;

/* An `allow` rule may give an action to the holders of other rights. */
static void add_rights_of_rules(apr_array_header_t *rights,
                                const acl_rules_t *rules)
{
    int wanted = rights->nelts;

    for (int i = 0; i < rules->allows->nelts; i++) {
        const acl_allow_t *allow = acl_array_at(rules->allows, i);
        int concerned = 0;

        for (int j = 0; j < wanted; j++) {
            concerned |= acl_array_has(allow->actions, acl_array_at(rights, j));
        }
        for (int j = 0; concerned && j < allow->terms->nelts; j++) {
            const acl_term_t *term = acl_array_at(allow->terms, j);

            if (term->kind == ACL_TERM_RIGHT) {
                acl_array_add(rights, term->name);
            }
        }
    }
}

static acl_error_t *counts_on(int *counts, const search_t *search,
                              const char *path, apr_pool_t *pool)
{
    return search->right ? acl_admin_allows(counts, search->admin,
                                            search->right, path, pool)
                         : acl_admin_manages(counts, search->admin, path, pool);
}

static acl_error_t *consider_top(search_t *search, const char *top,
                                 const char *example, apr_pool_t *scratch)
{
    const acl_scope_t *scope = search->admin->evaluator->caller.scope;
    int counts;

    if (scope && scope->path && acl_path_within(scope->path, top)) {
        top = scope->path;
        example = acl_path_within(example, top) ? example : top;
    }
    ACL_TRY(counts_on(&counts, search, example, scratch));
    if (!counts) {
        ACL_TRY(counts_on(&counts, search,
                          acl_path_unnamed_child(example, scratch), scratch));
    }
    if (counts) {
        acl_array_add(search->tops, apr_pstrdup(search->tops->pool, top));
    }
    return search->limit && search->tops->nelts >= search->limit
               ? acl_scan_stop(scratch)
               : NULL;
}

/* A pattern counts from its last folder before any wildcard. */
static acl_error_t *consider_pattern(search_t *search, const char *pattern,
                                     apr_pool_t *scratch)
{
    const acl_evaluator_t *evaluator = search->admin->evaluator;
    apr_array_header_t *names =
        strstr(pattern, ACL_PATTERN_GROUP)
            ? acl_evaluator_names(evaluator, ACL_GROUP_PREFIX, scratch)
            : acl_array_make(scratch);

    acl_array_add(names, evaluator->user);
    for (int i = 0; i < names->nelts; i++) {
        const char *example =
            acl_pattern_example(pattern, acl_array_at(names, i), scratch);

        ACL_TRY(consider_top(
            search,
            strchr(pattern, '*') ? acl_pattern_base(pattern, scratch) : example,
            example, scratch));
    }
    return NULL;
}

static acl_error_t *consider_grant(void *baton, const acl_statement_t *grant,
                                   apr_pool_t *scratch)
{
    search_t *search = baton;
    const char *top = search->is_global ? "/" : grant->about;

    if (acl_evaluator_grant_state(search->admin->evaluator, grant)
        != ACL_GRANT_VALID) {
        return NULL;
    }
    return acl_is_pattern(top) ? consider_pattern(search, top, scratch)
                               : consider_top(search, top, top, scratch);
}

static acl_error_t *search_role(search_t *search, const acl_role_t *role,
                                apr_pool_t *pool)
{
    const acl_evaluator_t *evaluator = search->admin->evaluator;
    int matters = 0;

    search->is_global = 0;
    for (int i = 0; i < role->rights->nelts; i++) {
        const acl_right_t *right = acl_array_at(role->rights, i);

        if (acl_array_has(search->rights, right->name)) {
            matters = 1;
            search->is_global |= right->reach == ACL_REACH_GLOBAL;
        }
    }
    for (int i = 0; matters && i < evaluator->subjects->nelts; i++) {
        const acl_subject_t *subject = acl_array_at(evaluator->subjects, i);
        const acl_query_t query = {
            .kind = ACL_KIND_GRANT, .other = subject->key, .role = role->name};

        ACL_TRY(acl_store_each(evaluator->view, &query, consider_grant, search,
                               pool));
    }
    return NULL;
}

static acl_error_t *search_roles(search_t *search, apr_pool_t *pool)
{
    acl_evaluator_t *evaluator = search->admin->evaluator;

    ACL_TRY(acl_evaluator_renew(evaluator, pool));
    if (search->right) {
        search->rights = acl_array_make(pool);
        acl_array_add(search->rights, search->right);
    }
    else {
        search->rights = acl_managing_rights(evaluator->rules, pool);
    }
    add_rights_of_rules(search->rights, evaluator->rules);
    acl_array_add(search->rights, "admin");
    for (int i = 0; evaluator->user && i < evaluator->rules->roles->nelts;
         i++) {
        ACL_TRY(search_role(search, acl_array_at(evaluator->rules->roles, i),
                            pool));
    }
    return NULL;
}

static apr_array_header_t *topmost(apr_array_header_t *paths, apr_pool_t *pool)
{
    apr_array_header_t *tops = acl_array_make(pool);
    apr_hash_t *seen = apr_hash_make(pool);

    acl_strings_sort(paths);
    for (int i = 0; i < paths->nelts; i++) {
        const char *path = acl_array_at(paths, i);
        const char *above = path;

        while (above && !apr_hash_get(seen, above, APR_HASH_KEY_STRING)) {
            above = acl_path_parent(above, pool);
        }
        if (!above) {
            apr_hash_set(seen, path, APR_HASH_KEY_STRING, path);
            acl_array_add(tops, path);
        }
    }
    return tops;
}

acl_error_t *acl_admin_scope(apr_array_header_t **tops,
                             const acl_admin_ctx_t *admin, const char *right,
                             int limit, apr_pool_t *pool)
{
    search_t search = {admin, right, NULL, 0, limit, acl_array_make(pool)};

    if (admin->evaluator) {
        ACL_TRY(acl_scan_outcome(search_roles(&search, pool)));
    }
    else {
        acl_array_add(search.tops, "/");
    }
    *tops = topmost(search.tops, pool);
    return NULL;
}

acl_error_t *acl_admin_scope_exists(int *exists, const acl_admin_ctx_t *admin,
                                    const char *right, apr_pool_t *pool)
{
    apr_array_header_t *tops;

    ACL_TRY(acl_admin_scope(&tops, admin, right, 1, pool));
    *exists = tops->nelts > 0;
    return NULL;
}

acl_error_t *acl_admin_scope_require(const acl_admin_ctx_t *admin,
                                     const char *right, apr_pool_t *pool)
{
    int exists;

    ACL_TRY(acl_admin_scope_exists(&exists, admin, right, pool));
    return exists ? NULL
                  : acl_error(pool, ACL_ERR_FORBIDDEN, "%s %s%s",
                              acl_admin_name(admin),
                              right ? "lacks the right " : "manages nothing",
                              right ? right : "");
}

acl_error_t *acl_admin_scope_paths(apr_array_header_t **paths,
                                   const acl_admin_ctx_t *admin,
                                   const acl_list_t *range, apr_pool_t *pool)
{
    const apr_array_header_t *rights =
        acl_managing_rights(admin->evaluator->rules, pool);

    *paths = acl_array_make(pool);
    for (int i = 0; i < rights->nelts; i++) {
        acl_list_t list = *range;
        apr_array_header_t *found;
        int exists;

        list.action = acl_array_at(rights, i);
        ACL_TRY(acl_admin_scope_exists(&exists, admin, list.action, pool));
        if (exists) {
            ACL_TRY(acl_list(&found, admin->evaluator, &list, pool));
            apr_array_cat(*paths, found);
        }
    }
    acl_strings_sort(*paths);
    if ((*paths)->nelts > range->limit) {
        (*paths)->nelts = range->limit;
    }
    return NULL;
}

static acl_error_t *delegates(int *exists, const acl_admin_ctx_t *admin,
                              apr_pool_t *pool)
{
    const acl_rules_t *rules;
    apr_array_header_t *lines;

    ACL_TRY(acl_view_rules(&rules, admin->view, pool));
    ACL_TRY(acl_admin_scope_exists(exists, admin, "share", pool));
    lines = apr_array_append(pool, rules->manages, rules->sees);
    for (int i = 0; !*exists && i < lines->nelts; i++) {
        const acl_delegation_t *line = acl_array_at(lines, i);

        ACL_TRY(acl_admin_scope_exists(exists, admin, line->holder, pool));
    }
    return NULL;
}

acl_error_t *acl_admin_rights_get(acl_admin_rights_t *admin_rights,
                                  const acl_admin_ctx_t *admin,
                                  apr_pool_t *pool)
{
    ACL_TRY(acl_admin_is_full(&admin_rights->admin, admin, "/", pool));
    ACL_TRY(acl_admin_scope_exists(&admin_rights->manage_users, admin,
                                   ACL_MANAGE_USERS, pool));
    ACL_TRY(acl_admin_scope_exists(&admin_rights->read_users, admin,
                                   ACL_READ_USERS, pool));
    admin_rights->read_users |= admin_rights->manage_users;
    ACL_TRY(acl_admin_allows(&admin_rights->manage_roles, admin,
                             ACL_MANAGE_ROLES, "/", pool));
    ACL_TRY(acl_admin_scope_exists(&admin_rights->read_logs, admin,
                                   ACL_READ_LOGS, pool));
    ACL_TRY(delegates(&admin_rights->delegate, admin, pool));
    return acl_admin_scope(&admin_rights->scopes, admin, NULL, SCOPES_SHOWN,
                           pool);
}
