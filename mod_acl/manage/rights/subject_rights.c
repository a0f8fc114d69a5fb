#include "manage/rights/subject_rights.h"

#include <apr_hash.h>

#include "engine/decide.h"
#include "engine/lookup/rule.h"
#include "manage/rights/admin_scope.h"
#include "manage/rights/grant_rules.h"
#include "store/policy/scan.h"
#include "util/name.h"
#include "util/path.h"
#include "change/escalation/escalation.h"
#include "util/pattern.h"

/* The walk */

typedef struct walk_t {
    const acl_admin_ctx_t *admin;
    acl_statement_fn *visit;
    void *baton;
    const acl_statement_t *colleague; /* the line being followed, or NULL */
} walk_t;

static acl_error_t *pass_on(void *baton, const acl_statement_t *statement,
                            apr_pool_t *scratch)
{
    const walk_t *walk = baton;
    acl_statement_t subject_right = *statement;

    if (statement->kind == ACL_KIND_GRANT
            ? acl_grant_has_ended(statement, walk->admin->now)
            : statement->kind != ACL_KIND_DENY) {
        return NULL;
    }
    if (walk->colleague) {
        subject_right.kind = ACL_KIND_COLLEAGUE;
        subject_right.role = walk->colleague->role;
    }
    return walk->visit(walk->baton, &subject_right, scratch);
}

static acl_error_t *walk_rules(const walk_t *walk, const char *subject,
                               apr_pool_t *pool)
{
    const acl_rules_t *rules;

    ACL_TRY(acl_view_rules(&rules, walk->admin->view, pool));
    for (int i = 0; i < rules->allows->nelts; i++) {
        const acl_allow_t *allow = acl_array_at(rules->allows, i);

        for (int j = 0; j < allow->terms->nelts; j++) {
            const acl_term_t *term = acl_array_at(allow->terms, j);

            if (term->kind == ACL_TERM_SUBJECT
                && strcmp(term->name, subject) == 0) {
                ACL_TRY(walk->visit(walk->baton, allow->statement, pool));
            }
        }
    }
    for (int i = 0; i < rules->types->nelts; i++) {
        const acl_type_t *type = acl_array_at(rules->types, i);

        for (int j = 0; j < type->defaults->nelts; j++) {
            const acl_default_grant_t *grant = acl_array_at(type->defaults, j);

            if (strcmp(grant->subject, subject) == 0) {
                ACL_TRY(
                    walk->visit(walk->baton,
                                acl_statement_make(ACL_KIND_TYPE, "/", subject,
                                                   grant->role, pool),
                                pool));
            }
        }
    }
    return NULL;
}

/* A pattern with {user} or {group} gives SUBJECT a path by its name alone. */
static acl_error_t *walk_placeholders(const walk_t *walk, const char *subject,
                                      apr_pool_t *pool)
{
    const char *placeholder = acl_subject_name(subject, ACL_USER_PREFIX)
                                  ? ACL_PATTERN_USER
                                  : ACL_PATTERN_GROUP;
    const acl_rules_t *rules;

    ACL_TRY(acl_view_rules(&rules, walk->admin->view, pool));
    for (int i = 0; i < rules->patterns->nelts; i++) {
        acl_statement_t grant =
            *(const acl_statement_t *)acl_array_at(rules->patterns, i);

        if (grant.kind == ACL_KIND_GRANT && strstr(grant.about, placeholder)
            && !acl_grant_has_ended(&grant, walk->admin->now)) {
            grant.id = 0;
            grant.about = acl_pattern_example(grant.about,
                                              strchr(subject, ':') + 1, pool);
            ACL_TRY(walk->visit(walk->baton, &grant, pool));
        }
    }
    return NULL;
}

static acl_error_t *walk_subject(const walk_t *walk, const char *subject,
                                 const acl_record_t *record, apr_pool_t *pool)
{
    static const acl_kind_t kinds[] = {ACL_KIND_GRANT, ACL_KIND_DENY};
    acl_view_t *view = walk->admin->view;
    walk_t inner = *walk;

    for (int i = 0; i < ACL_COUNT(kinds); i++) {
        const acl_query_t query = {.kind = kinds[i], .other = subject};

        ACL_TRY(acl_store_each(view, &query, pass_on, &inner, pool));
    }
    for (int i = 0; i < record->count; i++) {
        const acl_statement_t *line = &record->statements[i];
        const acl_query_t owned = {
            .kind = ACL_KIND_GRANT, .other = line->other, .role = "owner"};

        if (line->kind == ACL_KIND_COLLEAGUE) {
            inner.colleague = line;
            ACL_TRY(acl_store_each(view, &owned, pass_on, &inner, pool));
        }
    }
    ACL_TRY(walk_placeholders(walk, subject, pool));
    return walk_rules(walk, subject, pool);
}

static acl_error_t *walk_upwards(const walk_t *walk, const char *start,
                                 apr_pool_t *pool)
{
    apr_array_header_t *subjects = acl_array_make(pool);
    apr_hash_t *seen = apr_hash_make(pool);

    acl_array_add(subjects, start);
    for (int i = 0; i < subjects->nelts; i++) {
        const char *subject = acl_array_at(subjects, i);
        const acl_record_t *record;

        ACL_TRY(acl_view_record(&record, walk->admin->view, subject, pool));
        for (int j = 0; j < record->count; j++) {
            const char *group = record->statements[j].other;

            if (record->statements[j].kind == ACL_KIND_MEMBER
                && !apr_hash_get(seen, group, APR_HASH_KEY_STRING)) {
                apr_hash_set(seen, group, APR_HASH_KEY_STRING, group);
                acl_array_add(subjects, group);
            }
        }
        ACL_TRY(walk_subject(walk, subject, record, pool));
    }
    return NULL;
}

acl_error_t *acl_subject_rights_each(const acl_admin_ctx_t *admin,
                                     const char *subject,
                                     acl_statement_fn *visit, void *baton,
                                     apr_pool_t *pool)
{
    const walk_t walk = {admin, visit, baton, NULL};

    return acl_scan_outcome(walk_upwards(&walk, subject, pool));
}

/* Who sees whom */

typedef struct inspection_t {
    const acl_admin_ctx_t *admin;
    const char *subject;
    const char *member; /* who would join or leave it, or NULL */
    int has_grants;
    int visible;
} inspection_t;

static acl_error_t *reads_users_on(int *reads, const acl_admin_ctx_t *admin,
                                   const char *path, apr_pool_t *pool)
{
    ACL_TRY(acl_admin_allows(reads, admin, ACL_READ_USERS, path, pool));
    return *reads
               ? NULL
               : acl_admin_allows(reads, admin, ACL_MANAGE_USERS, path, pool);
}

static acl_error_t *look_for_visible(void *baton,
                                     const acl_statement_t *subject_right,
                                     apr_pool_t *scratch)
{
    inspection_t *inspection = baton;

    /* What everyone has by their name places nobody in any part of the site. */
    if (subject_right->kind == ACL_KIND_GRANT && subject_right->id) {
        inspection->has_grants = 1;
        ACL_TRY(reads_users_on(&inspection->visible, inspection->admin,
                               subject_right->about, scratch));
    }
    return inspection->visible ? acl_scan_stop(scratch) : NULL;
}

acl_error_t *acl_subject_is_visible(int *visible, const acl_admin_ctx_t *admin,
                                    const char *subject, apr_pool_t *pool)
{
    inspection_t inspection = {.admin = admin};

    ACL_TRY(reads_users_on(visible, admin, "/", pool));
    if (!*visible && acl_subject_name(subject, ACL_USER_PREFIX)) {
        ACL_TRY(acl_admin_can_assume(visible, admin, subject, pool));
    }
    if (*visible) {
        return NULL;
    }
    ACL_TRY(acl_subject_rights_each(admin, subject, look_for_visible,
                                    &inspection, pool));
    *visible = inspection.visible;
    if (!inspection.has_grants) {
        ACL_TRY(acl_admin_scope_exists(visible, admin, ACL_MANAGE_USERS, pool));
    }
    return inspection.has_grants || *visible
               ? NULL
               : acl_admin_scope_exists(visible, admin, ACL_READ_USERS, pool);
}

acl_error_t *acl_subject_require(const acl_admin_ctx_t *admin,
                                 const char *subject, apr_pool_t *pool)
{
    const char *user = acl_subject_name(subject, ACL_USER_PREFIX);
    const acl_query_t about = {.about = subject,
                               .kind = user ? 0 : ACL_KIND_GROUP};
    const acl_query_t naming = {.other = subject};
    const acl_statement_t *found;
    int visible = 0;

    ACL_TRY(acl_scan_first(&found, admin->view, &about, pool));
    if (!found && user) {
        const acl_record_t *record;

        ACL_TRY(acl_view_record(&record, admin->view, subject, pool));
        found = record->count ? record->statements : NULL;
    }
    if (!found && user) {
        ACL_TRY(acl_scan_first(&found, admin->view, &naming, pool));
        ACL_TRY(acl_admin_can_assume(&visible, admin, subject, pool));
    }
    if (found) {
        ACL_TRY(acl_subject_is_visible(&visible, admin, subject, pool));
    }
    return visible
               ? NULL
               : acl_error(pool, ACL_ERR_NOT_FOUND, "there is no %s \"%s\"%s",
                           user ? "user" : "group", strchr(subject, ':') + 1,
                           admin->evaluator ? " that you may see" : "");
}

/* Who manages whom. Refusals name no path: the actor may not see that far. */

static acl_error_t *require_on(const inspection_t *inspection,
                               const char *action, const char *path,
                               const char *fault, apr_pool_t *pool)
{
    int allowed;

    ACL_TRY(acl_admin_allows(&allowed, inspection->admin, action, path, pool));
    return allowed ? NULL
                   : acl_error(pool, ACL_ERR_FORBIDDEN, "%s %s",
                               inspection->subject, fault);
}

static acl_error_t *require_admin_scope(const inspection_t *inspection,
                                        const char *path, apr_pool_t *pool)
{
    return require_on(
        inspection, ACL_MANAGE_USERS, path,
        "has grants or denies where you lack the right manage_users", pool);
}

static acl_error_t *only_admin(const inspection_t *inspection, const char *why,
                               apr_pool_t *pool)
{
    return acl_error(pool, ACL_ERR_FORBIDDEN,
                     "%s %s, so only an admin may do this", inspection->subject,
                     why);
}

/* The perimeter must reach as far as ROLE does from PATH. */
static acl_error_t *require_reach(const inspection_t *inspection,
                                  const acl_role_t *role, const char *path,
                                  apr_pool_t *pool)
{
    int descends = 0;

    ACL_TRY(require_admin_scope(inspection, path, pool));
    if (role && acl_role_is_global(role)) {
        path = "/";
        ACL_TRY(require_admin_scope(inspection, path, pool));
    }
    for (int i = 0; role && i < role->rights->nelts; i++) {
        const acl_right_t *right = acl_array_at(role->rights, i);

        descends |= right->reach != ACL_REACH_SELF;
    }
    return descends ? require_admin_scope(
               inspection, acl_path_unnamed_child(path, pool), pool)
                    : NULL;
}

/* Whether the actor is one of those who, by a `manages` line, hand out
 * manage_users on PATH. They stand above those who merely hold it. */
static acl_error_t *appoints_managers(int *appoints,
                                      const acl_admin_ctx_t *admin,
                                      const char *path, apr_pool_t *pool)
{
    const apr_array_header_t *lines = admin->evaluator->rules->manages;

    *appoints = 0;
    for (int i = 0; !*appoints && i < lines->nelts; i++) {
        const acl_delegation_t *line = acl_array_at(lines, i);

        if (acl_array_has(line->rights, ACL_MANAGE_USERS)
            && strcmp(line->holder, ACL_MANAGE_USERS) != 0) {
            ACL_TRY(
                acl_admin_allows(appoints, admin, line->holder, path, pool));
        }
    }
    return NULL;
}

/* Whoever manages an account can log in as it. */
static acl_error_t *inspect_managed(void *baton,
                                    const acl_statement_t *subject_right,
                                    apr_pool_t *scratch)
{
    const inspection_t *inspection = baton;
    const acl_role_t *role = acl_rules_role(inspection->admin->evaluator->rules,
                                            subject_right->role);

    if (subject_right->kind == ACL_KIND_ALLOW) {
        return require_admin_scope(inspection, "/", scratch);
    }
    if (subject_right->kind == ACL_KIND_DENY
        || subject_right->kind == ACL_KIND_TYPE) {
        return NULL;
    }
    if (subject_right->kind == ACL_KIND_GRANT && role) {
        int outranks = !acl_role_has(role, ACL_MANAGE_USERS);

        ACL_TRY(outranks ? NULL
                         : appoints_managers(&outranks, inspection->admin,
                                             subject_right->about, scratch));
        if (acl_role_has(role, "admin") || !outranks) {
            return only_admin(inspection, "holds admin or manage_users",
                              scratch);
        }
        if (acl_role_has(role, ACL_MANAGE_ROLES)) {
            ACL_TRY(require_on(inspection, ACL_MANAGE_ROLES, "/",
                               "holds manage_roles, which you lack", scratch));
        }
    }
    return require_reach(inspection, role, subject_right->about, scratch);
}

/* Succeeds for whoever holds manage_users anywhere, and says whether they are
 * free of all further checks. */
static acl_error_t *require_some_manager(int *is_free,
                                         const acl_admin_ctx_t *admin,
                                         apr_pool_t *pool)
{
    const acl_rules_t *rules;

    ACL_TRY(acl_admin_is_full(is_free, admin, "/", pool));
    if (*is_free) {
        return NULL;
    }
    ACL_TRY(acl_admin_scope_require(admin, ACL_MANAGE_USERS, pool));
    ACL_TRY(acl_view_rules(&rules, admin->view, pool));
    /* Whoever takes an account over, or joins a group, gets its grants. */
    return acl_lookup_giving(rules, ACL_KIND_GRANT)
               ? acl_error(pool, ACL_ERR_FORBIDDEN,
                           "grants are looked up in an application's database, "
                           "where nobody can list all of one person's, so only "
                           "an admin manages users and groups")
               : NULL;
}

acl_error_t *acl_subject_require_manager(const acl_admin_ctx_t *admin,
                                         const char *subject, apr_pool_t *pool)
{
    inspection_t inspection = {.admin = admin, .subject = subject};
    int is_free;
    int fits;

    ACL_TRY(require_some_manager(&is_free, admin, pool));
    if (is_free) {
        return NULL;
    }
    /* The right may come from a group that another module vouches for. */
    ACL_TRY(acl_admin_can_assume(&fits, admin, subject, pool));
    if (fits && acl_subject_name(subject, ACL_USER_PREFIX)) {
        return only_admin(&inspection, "holds manage_users", pool);
    }
    ACL_TRY(acl_subject_rights_each(admin, subject, inspect_managed,
                                    &inspection, pool));
    return acl_subject_name(subject, ACL_USER_PREFIX)
               ? acl_escalation_check_account(admin->evaluator, subject, pool)
               : NULL;
}

static acl_error_t *inspect_group(void *baton,
                                  const acl_statement_t *subject_right,
                                  apr_pool_t *scratch)
{
    const inspection_t *inspection = baton;
    int covered;

    if (subject_right->kind == ACL_KIND_ALLOW) {
        return only_admin(inspection, "is named by an allow rule", scratch);
    }
    ACL_TRY(require_admin_scope(inspection, subject_right->about, scratch));
    if (subject_right->kind == ACL_KIND_DENY) {
        /* A group may hold the actor, or an admin. */
        return inspection->member
                       && acl_subject_name(inspection->member, ACL_GROUP_PREFIX)
                   ? only_admin(inspection, "is denied something", scratch)
                   : NULL;
    }
    ACL_TRY(acl_grant_is_covered(&covered, inspection->admin, ACL_GRANT_ACTION,
                                 subject_right, scratch));
    return covered ? NULL
                   : acl_error(scratch, ACL_ERR_FORBIDDEN,
                               "%s has a role that you may not grant",
                               inspection->subject);
}

acl_error_t *acl_group_require_edit_members(const acl_admin_ctx_t *admin,
                                            const char *group,
                                            const char *member,
                                            apr_pool_t *pool)
{
    inspection_t inspection = {admin, group, member, 0, 0};
    int is_free;

    ACL_TRY(require_some_manager(&is_free, admin, pool));
    if (is_free) {
        return NULL;
    }
    ACL_TRY(acl_subject_rights_each(admin, group, inspect_group, &inspection,
                                    pool));
    return member ? acl_subject_require_manager(admin, member, pool) : NULL;
}
