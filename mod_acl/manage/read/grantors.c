#include "manage/read/grantors.h"

#include <apr_strings.h>

#include "engine/decide.h"
#include "manage/rights/admin_context.h"
#include "store/policy/query.h"
#include "util/name.h"
#include "util/path.h"

enum { MOST_FOUND = 10, MOST_TRIED = 200, MOST_GRANTS = 1000 };

typedef struct search_t {
    acl_view_t *view;
    const acl_rules_t *rules;
    const char *path;
    apr_array_header_t *subjects; /* those before `next` have been tried */
    int next;
    apr_array_header_t *found;
    apr_pool_t *pool;
} search_t;

static void enlist(search_t *search, const char *subject)
{
    if (search->subjects->nelts < MOST_TRIED
        && !acl_array_has(search->subjects, subject)) {
        acl_array_add(search->subjects, subject);
    }
}

/* They are tried as if they had given their second factor, which they can do
 * when they follow the mail. */
static acl_error_t *try_user(search_t *search, const char *subject,
                             apr_pool_t *scratch)
{
    const acl_caller_t caller = {.user =
                                     acl_subject_name(subject, ACL_USER_PREFIX),
                                 .mfa = 1,
                                 .now = acl_time_now()};
    const apr_array_header_t *roles = search->rules->roles;
    acl_decision_t decision = {0};
    acl_evaluator_t *evaluator;
    const acl_record_t *record;

    ACL_TRY(acl_view_record(&record, search->view, subject, scratch));
    if (!record->merged || !record->merged->email) {
        return NULL;
    }
    ACL_TRY(acl_evaluator_make(&evaluator, search->view, &caller, scratch));
    for (int i = 0; i < roles->nelts && !decision.allowed; i++) {
        const acl_role_t *role = acl_array_at(roles, i);

        ACL_TRY(
            acl_decide(&decision, evaluator,
                       apr_pstrcat(scratch, ACL_GRANT_ACTION, role->name, NULL),
                       search->path, scratch));
    }
    if (decision.allowed) {
        acl_array_add(search->found, caller.user);
    }
    return NULL;
}

static acl_error_t *enlist_members(search_t *search, const char *group)
{
    const acl_query_t query = {
        .kind = ACL_KIND_MEMBER, .other = group, .limit = MOST_TRIED};
    apr_array_header_t *members;

    ACL_TRY(acl_store_find(&members, search->view, &query, search->pool));
    for (int i = 0; i < members->nelts; i++) {
        enlist(search,
               ((const acl_statement_t *)acl_array_at(members, i))->about);
    }
    return NULL;
}

/* Whether STATEMENT grants a role that has to do with managing. Trying only the
 * holders of those keeps a folder's many readers out of the search. */
static int may_empower(const search_t *search, const acl_statement_t *statement)
{
    const acl_role_t *role =
        statement->kind == ACL_KIND_GRANT
            ? acl_rules_role(search->rules, statement->role)
            : NULL;
    const apr_array_header_t *rights =
        role ? acl_managing_rights(search->rules, search->pool) : NULL;

    for (int i = 0; rights && i < rights->nelts; i++) {
        if (acl_role_has(role, acl_array_at(rights, i))) {
            return 1;
        }
    }
    return role && acl_role_has(role, "admin");
}

static acl_error_t *enlist_holders(search_t *search, const char *path)
{
    const acl_query_t query = {
        .kind = ACL_KIND_GRANT, .about = path, .limit = MOST_GRANTS};
    apr_array_header_t *grants = acl_array_make(search->pool);
    const acl_record_t *record;

    ACL_TRY(acl_view_record(&record, search->view, path, search->pool));
    if (record->partial) {
        ACL_TRY(acl_store_find(&grants, search->view, &query, search->pool));
    }
    for (int i = 0; i < record->count; i++) {
        acl_array_add(grants, &record->statements[i]);
    }
    for (int i = 0; i < grants->nelts; i++) {
        const acl_statement_t *grant = acl_array_at(grants, i);

        if (may_empower(search, grant)) {
            enlist(search, grant->other);
        }
    }
    return NULL;
}

static acl_error_t *try_enlisted(search_t *search, apr_pool_t *scratch)
{
    while (search->next < search->subjects->nelts
           && search->found->nelts < MOST_FOUND) {
        const char *subject = acl_array_at(search->subjects, search->next++);

        apr_pool_clear(scratch);
        if (acl_subject_name(subject, ACL_USER_PREFIX)) {
            ACL_TRY(try_user(search, subject, scratch));
        }
        else if (acl_subject_name(subject, ACL_GROUP_PREFIX)) {
            ACL_TRY(enlist_members(search, subject));
        }
    }
    return NULL;
}

acl_error_t *acl_grantors_find(apr_array_header_t **users, acl_view_t *view,
                               const char *path, apr_pool_t *pool)
{
    search_t search = {.view = view,
                       .path = path,
                       .subjects = acl_array_make(pool),
                       .found = acl_array_make(pool),
                       .pool = pool};
    apr_pool_t *scratch;

    *users = search.found;
    apr_pool_create(&scratch, pool);
    ACL_TRY(acl_view_begin_snapshot(view, pool));
    ACL_TRY(acl_view_rules(&search.rules, view, pool));
    for (; path && search.found->nelts == 0;
         path = acl_path_parent(path, pool)) {
        ACL_TRY(enlist_holders(&search, path));
        ACL_TRY(try_enlisted(&search, scratch));
    }
    return NULL;
}
