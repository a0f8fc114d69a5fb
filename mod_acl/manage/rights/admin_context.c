#include "manage/rights/admin_context.h"

#include <apr_strings.h>

#include "engine/decide.h"
#include "util/name.h"
#include "util/path.h"
#include "util/pattern.h"

acl_error_t *acl_admin_ctx_make(const acl_admin_ctx_t **admin, acl_view_t *view,
                                const acl_caller_t *caller, apr_pool_t *pool)
{
    acl_admin_ctx_t *made = apr_palloc(pool, sizeof(*made));

    *made =
        (acl_admin_ctx_t){view, NULL, caller ? caller->now : acl_time_now()};
    *admin = made;
    ACL_TRY(acl_view_begin_snapshot(view, pool));
    return caller ? acl_evaluator_make(&made->evaluator, view, caller, pool)
                  : NULL;
}

const acl_admin_ctx_t *acl_admin_ctx_of(acl_change_t *change)
{
    const acl_admin_ctx_t admin = {change->view, change->evaluator,
                                   change->now};

    return apr_pmemdup(change->pool, &admin, sizeof(admin));
}

const char *acl_admin_name(const acl_admin_ctx_t *admin)
{
    if (!admin->evaluator) {
        return "the operator";
    }
    return admin->evaluator->caller.user ? admin->evaluator->caller.user
                                         : "a visitor";
}

acl_error_t *acl_admin_allows(int *allowed, const acl_admin_ctx_t *admin,
                              const char *action, const char *path,
                              apr_pool_t *pool)
{
    acl_decision_t decision;

    if (acl_is_pattern(path)) {
        return acl_admin_is_full(allowed, admin, path, pool);
    }
    *allowed = !admin->evaluator;
    if (admin->evaluator) {
        ACL_TRY(acl_decide(&decision, admin->evaluator, action, path, pool));
        *allowed = decision.allowed && admin->evaluator->user;
    }
    return NULL;
}

/* Names no grant or deny, since the actor may not see those. */
static const char *refusal_reason(const acl_decision_t *decision,
                                  apr_pool_t *pool)
{
    switch (decision->reason) {
    case ACL_REFUSED_BY_SCOPE:
        return ": the token is not for that";
    case ACL_REFUSED_BY_DENY:
        return ": a deny forbids it";
    case ACL_REFUSED_MISSING_RIGHT:
        return apr_psprintf(
            pool, ": that takes share and %s%s, or a right that manages it",
            decision->missing_right->name,
            acl_reach_suffix(decision->missing_right->reach));
    default:
        return "";
    }
}

static const char *action_in_words(const char *action, apr_pool_t *pool)
{
    const char *granted = acl_subject_name(action, ACL_GRANT_ACTION);

    return granted ? apr_psprintf(pool, "may not grant or end the role \"%s\"",
                                  granted)
                   : apr_psprintf(pool, "lacks the right %s", action);
}

static acl_error_t *not_logged_in(const acl_admin_ctx_t *admin,
                                  apr_pool_t *pool)
{
    return acl_error(pool, ACL_ERR_FORBIDDEN, "%s does not count as logged in",
                     acl_admin_name(admin));
}

acl_error_t *acl_admin_require(const acl_admin_ctx_t *admin, const char *action,
                               const char *path, apr_pool_t *pool)
{
    acl_decision_t decision;

    if (!admin->evaluator) {
        return NULL;
    }
    if (acl_is_pattern(path)) {
        return acl_admin_require_full(admin, path, "change a pattern", pool);
    }
    ACL_TRY(acl_decide(&decision, admin->evaluator, action, path, pool));
    if (!admin->evaluator->user) {
        return not_logged_in(admin, pool);
    }
    if (decision.allowed) {
        return NULL;
    }
    if (decision.reason != ACL_REFUSED_BY_SCOPE) {
        ACL_TRY(acl_admin_require_visible(admin, path, pool));
    }
    return acl_error(pool, ACL_ERR_FORBIDDEN, "%s %s on %s%s",
                     acl_admin_name(admin), action_in_words(action, pool),
                     acl_path_print(path, pool),
                     refusal_reason(&decision, pool));
}

acl_error_t *acl_admin_is_full(int *is_admin, const acl_admin_ctx_t *admin,
                               const char *path, apr_pool_t *pool)
{
    const acl_scope_t *scope;

    *is_admin = !admin->evaluator;
    if (!admin->evaluator) {
        return NULL;
    }
    scope = path ? admin->evaluator->caller.scope : NULL;
    if (scope && acl_is_pattern(path)) {
        path = "/"; /* it may match anywhere */
    }
    if (scope
        && ((scope->path && !acl_path_within(path, scope->path))
            || (scope->actions && !acl_array_has(scope->actions, "admin")))) {
        return NULL;
    }
    return acl_decide_is_admin(is_admin, admin->evaluator, pool);
}

acl_error_t *acl_admin_require_full(const acl_admin_ctx_t *admin,
                                    const char *path, const char *what,
                                    apr_pool_t *pool)
{
    int is_admin;

    ACL_TRY(acl_admin_is_full(&is_admin, admin, path, pool));
    return is_admin ? NULL
                    : acl_error(pool, ACL_ERR_FORBIDDEN,
                                "only an admin may %s%s", what,
                                admin->evaluator->caller.scope
                                    ? ", and not with a token that is for less"
                                    : "");
}

static void add_holders(apr_array_header_t *rights,
                        const apr_array_header_t *delegations)
{
    for (int i = 0; i < delegations->nelts; i++) {
        const acl_delegation_t *delegation = acl_array_at(delegations, i);

        if (!acl_array_has(rights, delegation->holder)) {
            acl_array_add(rights, delegation->holder);
        }
    }
}

apr_array_header_t *acl_managing_rights(const acl_rules_t *rules,
                                        apr_pool_t *pool)
{
    apr_array_header_t *rights = acl_array_make(pool);

    acl_array_add(rights, "share");
    add_holders(rights, rules->manages);
    add_holders(rights, rules->sees);
    acl_array_add(rights, ACL_MANAGE_USERS);
    acl_array_add(rights, ACL_READ_USERS);
    acl_array_add(rights, ACL_READ_LOGS);
    return rights;
}

acl_error_t *acl_admin_manages(int *manages, const acl_admin_ctx_t *admin,
                               const char *path, apr_pool_t *pool)
{
    acl_evaluator_t *evaluator = admin->evaluator;
    const apr_array_header_t *rights;
    acl_decision_t share;

    if (!evaluator || acl_is_pattern(path)) {
        return acl_admin_is_full(manages, admin, path, pool);
    }
    ACL_TRY(acl_decide(&share, evaluator, "share", path, pool));
    *manages = share.allowed && evaluator->user;
    rights = acl_managing_rights(evaluator->rules, pool);
    for (int i = 1; !*manages && evaluator->user && i < rights->nelts; i++) {
        const char *right = acl_array_at(rights, i);

        /* What was gathered for one right settles the others, unless a deny
         * or the token cut that decision short. */
        if (share.grants_held) {
            *manages =
                acl_effective_grants_find(share.grants_held, evaluator->rules,
                                          right, ACL_HELD_HERE)
                != NULL;
        }
        else {
            ACL_TRY(acl_admin_allows(manages, admin, right, path, pool));
        }
    }
    return NULL;
}

acl_error_t *acl_admin_require_visible(const acl_admin_ctx_t *admin,
                                       const char *path, apr_pool_t *pool)
{
    int sees;

    ACL_TRY(acl_admin_allows(&sees, admin, "view", path, pool));
    if (!sees) {
        ACL_TRY(acl_admin_manages(&sees, admin, path, pool));
    }
    if (!sees) {
        ACL_TRY(acl_admin_manages(&sees, admin,
                                  acl_path_unnamed_child(path, pool), pool));
    }
    if (!sees) {
        ACL_TRY(acl_admin_is_full(&sees, admin, path, pool));
    }
    return sees ? NULL
                : acl_error(pool, ACL_ERR_NOT_FOUND,
                            "there is nothing at %s that %s may see",
                            acl_path_print(path, pool), acl_admin_name(admin));
}

acl_error_t *acl_admin_can_assume(int *fits, const acl_admin_ctx_t *admin,
                                  const char *subject, apr_pool_t *pool)
{
    *fits = 0;
    if (admin->evaluator) {
        ACL_TRY(acl_evaluator_renew(admin->evaluator, pool));
        *fits = !acl_subject_is_named(subject)
                || acl_evaluator_subject(admin->evaluator, subject);
    }
    return NULL;
}
