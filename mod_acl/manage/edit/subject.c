#include "manage/edit/subject.h"

#include "change/manual_source.h"
#include "manage/rights/grant_rules.h"
#include "manage/rights/subject_rights.h"
#include "policy/parse.h"
#include "store/policy/scan.h"
#include "util/name.h"
#include "manage/rights/admin_scope.h"

/* The statement that the line "KEYWORD NAME" makes. */
static acl_error_t *declaration(const acl_statement_t **statement,
                                const char *keyword, const char *name,
                                apr_pool_t *pool)
{
    apr_array_header_t *words = acl_array_make(pool);
    apr_array_header_t *statements;

    acl_array_add(words, keyword);
    acl_array_add(words, name);
    ACL_TRY(acl_policy_parse_words(&statements, words, pool));
    *statement = acl_array_at(statements, 0);
    return NULL;
}

static acl_error_t *require_new(acl_change_t *change,
                                const acl_statement_t *declared,
                                apr_pool_t *pool)
{
    apr_array_header_t *found;

    ACL_TRY(acl_statements_like(&found, change->view, declared, pool));
    if (found->nelts) {
        const acl_statement_t *known = acl_array_at(found, 0);

        return acl_error(pool, ACL_ERR_CONFLICT, "the %s \"%s\" already exists",
                         acl_kind_name(known->kind),
                         known->spelling ? known->spelling
                                         : declared->spelling);
    }
    return NULL;
}

static acl_error_t *end_grant(void *baton, const acl_statement_t *grant,
                              apr_pool_t *scratch)
{
    acl_change_t *change = baton;

    if (acl_grant_has_ended(grant, change->now)) {
        return NULL;
    }
    ACL_TRY(acl_grant_require_edit(acl_admin_ctx_of(change), grant, scratch));
    return acl_grant_revoke(NULL, change, grant->id, scratch);
}

/* Takes away all that SUBJECT was given, and then its declaration. */
static acl_error_t *dissolve(acl_change_t *change,
                             const acl_statement_t *declared, apr_pool_t *pool)
{
    const char *subject = declared->about;
    const acl_query_t grants = {.kind = ACL_KIND_GRANT, .other = subject};
    const acl_query_t ties[] = {{.kind = ACL_KIND_MEMBER, .about = subject},
                                {.kind = ACL_KIND_MEMBER, .other = subject},
                                {.kind = ACL_KIND_COLLEAGUE, .about = subject},
                                {.kind = ACL_KIND_COLLEAGUE, .other = subject}};
    apr_array_header_t *declarations;

    ACL_TRY(acl_statements_like(&declarations, change->view, declared, pool));
    for (int i = 0; i < declarations->nelts; i++) {
        if (!acl_statement_is_manual(acl_array_at(declarations, i))) {
            return acl_manual_refusal(acl_array_at(declarations, i), change,
                                      pool);
        }
    }
    ACL_TRY(acl_store_each(change->view, &grants, end_grant, change, pool));
    for (int i = 0; i < ACL_COUNT(ties); i++) {
        apr_array_header_t *found;

        ACL_TRY(acl_store_find(&found, change->view, &ties[i], pool));
        ACL_TRY(acl_manual_drop(change, found, pool));
    }
    /* The closed grants must pass while what they name still exists. */
    ACL_TRY(acl_change_validate(change, pool));
    return acl_manual_drop(change, declarations, pool);
}

/* Users */

acl_error_t *acl_user_require_manager(const acl_admin_ctx_t *admin,
                                      const char *name, apr_pool_t *pool)
{
    const char *subject = acl_subject_make(ACL_USER_PREFIX, name, pool);

    ACL_TRY(acl_name_check("user", name, pool));
    ACL_TRY(acl_subject_require(admin, subject, pool));
    return acl_subject_require_manager(admin, subject, pool);
}

static acl_error_t *put_user(acl_change_t *change, const acl_statement_t *user,
                             const apr_array_header_t *options,
                             apr_pool_t *pool)
{
    options = options ? options : acl_array_make(pool);
    if (acl_options_name(options, "password", pool)) {
        return acl_error(
            pool, ACL_ERR_INVALID,
            "password= is for hashes in policy files: set a password with "
            "\"aclctl passwd\" or an invitation");
    }
    return acl_manual_set(change, user, options, pool);
}

/* A policy that has the right add_users keeps new accounts to its holders. */
static acl_error_t *require_adder(acl_change_t *change, apr_pool_t *pool)
{
    const acl_rules_t *rules;

    ACL_TRY(acl_view_rules(&rules, change->view, pool));
    for (int i = 0; i < rules->roles->nelts; i++) {
        if (acl_role_has(acl_array_at(rules->roles, i), "add_users")) {
            return acl_admin_scope_require(acl_admin_ctx_of(change),
                                           "add_users", pool);
        }
    }
    return NULL;
}

acl_error_t *acl_user_add(acl_change_t *change, const char *name,
                          const apr_array_header_t *options, apr_pool_t *pool)
{
    const acl_statement_t *user;

    ACL_TRY(declaration(&user, "user", name, pool));
    /* The name may already have grants, which the account would get. */
    ACL_TRY(acl_subject_require_manager(acl_admin_ctx_of(change), user->about,
                                        pool));
    ACL_TRY(require_adder(change, pool));
    ACL_TRY(require_new(change, user, pool));
    return put_user(change, user, options, pool);
}

acl_error_t *acl_user_edit(acl_change_t *change, const char *name,
                           const apr_array_header_t *options, apr_pool_t *pool)
{
    const acl_statement_t *user;

    ACL_TRY(declaration(&user, "user", name, pool));
    ACL_TRY(acl_user_require_manager(acl_admin_ctx_of(change), name, pool));
    return put_user(change, user, options, pool);
}

acl_error_t *acl_user_remove(acl_change_t *change, const char *name,
                             apr_pool_t *pool)
{
    const acl_admin_ctx_t *admin = acl_admin_ctx_of(change);
    const acl_statement_t *user;
    const acl_record_t *record;

    ACL_TRY(declaration(&user, "user", name, pool));
    ACL_TRY(acl_user_require_manager(admin, name, pool));
    ACL_TRY(acl_view_record(&record, change->view, user->about, pool));
    for (int i = 0; i < record->count; i++) {
        if (record->statements[i].kind == ACL_KIND_MEMBER) {
            ACL_TRY(acl_group_require_edit_members(
                admin, record->statements[i].other, NULL, pool));
        }
    }
    ACL_TRY(dissolve(change, user, pool));
    /* Another module's user has no account here, but may have tokens. */
    return change->id ? acl_change_renew_account_id(change, user->about, pool)
                      : NULL;
}

/* Groups */

acl_error_t *acl_group_add(acl_change_t *change, const char *name,
                           apr_pool_t *pool)
{
    const acl_statement_t *group;

    ACL_TRY(declaration(&group, "group", name, pool));
    ACL_TRY(acl_group_require_edit_members(acl_admin_ctx_of(change),
                                           group->about, NULL, pool));
    ACL_TRY(require_new(change, group, pool));
    return acl_manual_add(change, group, pool);
}

acl_error_t *acl_group_remove(acl_change_t *change, const char *name,
                              apr_pool_t *pool)
{
    const acl_admin_ctx_t *admin = acl_admin_ctx_of(change);
    const acl_statement_t *group;
    apr_array_header_t *members;
    acl_query_t query = {.kind = ACL_KIND_MEMBER};

    ACL_TRY(declaration(&group, "group", name, pool));
    ACL_TRY(acl_subject_require(admin, group->about, pool));
    ACL_TRY(acl_group_require_edit_members(admin, group->about, group->about,
                                           pool));
    query.other = group->about;
    ACL_TRY(acl_store_find(&members, change->view, &query, pool));
    for (int i = 0; i < members->nelts; i++) {
        const acl_statement_t *member = acl_array_at(members, i);

        ACL_TRY(acl_subject_require_manager(admin, member->about, pool));
    }
    return dissolve(change, group, pool);
}

static acl_error_t *require_named(const char *subject, apr_pool_t *pool)
{
    return acl_subject_is_named(subject)
               ? NULL
               : acl_error(pool, ACL_ERR_INVALID,
                           "expected user:NAME or group:NAME, not \"%s\"",
                           subject);
}

/* The statement that MEMBER is in GROUP, if the actor may make or end it. */
static acl_error_t *membership(acl_statement_t **statement,
                               acl_change_t *change, const char *group,
                               const char *member, apr_pool_t *pool)
{
    const acl_admin_ctx_t *admin = acl_admin_ctx_of(change);
    const char *subject = acl_subject_make(ACL_GROUP_PREFIX, group, pool);

    *statement =
        acl_statement_make(ACL_KIND_MEMBER, member, subject, NULL, pool);
    ACL_TRY(require_named(member, pool));
    ACL_TRY(acl_subject_require(admin, subject, pool));
    return acl_group_require_edit_members(admin, subject, member, pool);
}

acl_error_t *acl_member_add(acl_change_t *change, const char *group,
                            const char *member, apr_pool_t *pool)
{
    acl_statement_t *statement;

    ACL_TRY(membership(&statement, change, group, member, pool));
    return acl_manual_add(change, statement, pool);
}

acl_error_t *acl_member_remove(acl_change_t *change, const char *group,
                               const char *member, apr_pool_t *pool)
{
    acl_statement_t *statement;

    ACL_TRY(membership(&statement, change, group, member, pool));
    return acl_manual_remove(change, statement, pool);
}

/* Colleagues */

/* A line is about all that the owner has, so a token must be for all too. */
static acl_error_t *speaks_for(int *speaks, const acl_admin_ctx_t *admin,
                               const char *owner, apr_pool_t *pool)
{
    const acl_scope_t *scope =
        admin->evaluator ? admin->evaluator->caller.scope : NULL;

    ACL_TRY(acl_admin_is_full(speaks, admin, "/", pool));
    if (*speaks
        || (scope
            && ((scope->path && scope->path[1])
                || (scope->actions
                    && !acl_array_has(scope->actions, "share"))))) {
        return NULL;
    }
    return acl_admin_can_assume(speaks, admin, owner, pool);
}

acl_error_t *acl_colleague_add(acl_change_t *change, const char *owner,
                               const char *role, const char *subject,
                               apr_pool_t *pool)
{
    const acl_admin_ctx_t *admin = acl_admin_ctx_of(change);
    const char *colleague_owner =
        acl_subject_make(ACL_USER_PREFIX, owner, pool);
    acl_statement_t *line = acl_statement_make(ACL_KIND_COLLEAGUE, subject,
                                               colleague_owner, NULL, pool);
    apr_array_header_t *known;
    int speaks;

    ACL_TRY(require_named(subject, pool));
    ACL_TRY(speaks_for(&speaks, admin, colleague_owner, pool));
    if (!speaks) {
        return acl_error(pool, ACL_ERR_FORBIDDEN,
                         "only %s or an admin may choose their colleagues",
                         owner);
    }
    if (strcmp(subject, colleague_owner) == 0) {
        return acl_error(pool, ACL_ERR_INVALID,
                         "nobody is their own colleague");
    }
    ACL_TRY(acl_statements_like(&known, change->view, line, pool));
    line->role = acl_name_fold(role, pool);
    ACL_TRY(acl_name_check("role", role, pool));
    for (int i = 0; i < known->nelts; i++) {
        const acl_statement_t *earlier = acl_array_at(known, i);

        if (acl_statement_is_manual(earlier)
            && strcmp(earlier->role, line->role) != 0) {
            ACL_TRY(acl_change_put(change, earlier, NULL, pool));
        }
    }
    return acl_manual_add(change, line, pool);
}

acl_error_t *acl_colleague_remove(acl_change_t *change, const char *owner,
                                  const char *role, const char *subject,
                                  apr_pool_t *pool)
{
    const acl_admin_ctx_t *admin = acl_admin_ctx_of(change);
    const char *colleague_owner =
        acl_subject_make(ACL_USER_PREFIX, owner, pool);
    int speaks;

    ACL_TRY(require_named(subject, pool));
    ACL_TRY(speaks_for(&speaks, admin, colleague_owner, pool));
    if (!speaks) {
        ACL_TRY(acl_user_require_manager(admin, owner, pool));
    }
    return acl_manual_remove(
        change,
        acl_statement_make(ACL_KIND_COLLEAGUE, subject, colleague_owner,
                           role ? acl_name_fold(role, pool) : NULL, pool),
        pool);
}
