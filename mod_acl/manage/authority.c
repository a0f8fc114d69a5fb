#include "manage/authority.h"

#include <apr_strings.h>

#include "core/decide.h"
#include "core/name.h"
#include "core/path.h"

acl_error_t *acl_authority_make(const acl_authority_t **authority,
                                acl_view_t *view, const acl_caller_t *caller,
                                apr_pool_t *pool)
{
    acl_authority_t *made = apr_palloc(pool, sizeof(*made));

    *made =
        (acl_authority_t){view, NULL, caller ? caller->now : acl_time_now()};
    *authority = made;
    ACL_TRY(acl_store_pin(view, pool));
    return caller ? acl_judge_make(&made->judge, view, caller, pool) : NULL;
}

const acl_authority_t *acl_authority_of(acl_change_t *change)
{
    const acl_authority_t authority = {change->view, change->judge,
                                       change->now};

    return apr_pmemdup(change->pool, &authority, sizeof(authority));
}

const char *acl_authority_name(const acl_authority_t *authority)
{
    if (!authority->judge) {
        return "the operator";
    }
    return authority->judge->caller.user ? authority->judge->caller.user
                                         : "a visitor";
}

acl_error_t *acl_authority_allows(int *allowed,
                                  const acl_authority_t *authority,
                                  const char *action, const char *path,
                                  apr_pool_t *pool)
{
    acl_verdict_t verdict;

    *allowed = !authority->judge;
    if (authority->judge) {
        ACL_TRY(acl_decide(&verdict, authority->judge, action, path, pool));
        *allowed = verdict.allowed && authority->judge->user;
    }
    return NULL;
}

/* Names no grant or deny, since the actor may not see those. */
static const char *refusal_reason(const acl_verdict_t *verdict,
                                  apr_pool_t *pool)
{
    switch (verdict->reason) {
    case ACL_REFUSED_BY_SCOPE:
        return ": the token is not for that";
    case ACL_REFUSED_BY_DENY:
        return ": a deny forbids it";
    case ACL_REFUSED_UNCOVERED:
        return apr_psprintf(
            pool, ": that takes share and %s%s, or a right that manages it",
            verdict->uncovered->name,
            acl_reach_suffix(verdict->uncovered->reach));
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

static acl_error_t *not_logged_in(const acl_authority_t *authority,
                                  apr_pool_t *pool)
{
    return acl_error(pool, ACL_ERR_FORBIDDEN, "%s does not count as logged in",
                     acl_authority_name(authority));
}

acl_error_t *acl_authority_require(const acl_authority_t *authority,
                                   const char *action, const char *path,
                                   apr_pool_t *pool)
{
    acl_verdict_t verdict;

    if (!authority->judge) {
        return NULL;
    }
    ACL_TRY(acl_decide(&verdict, authority->judge, action, path, pool));
    if (!authority->judge->user) {
        return not_logged_in(authority, pool);
    }
    if (verdict.allowed) {
        return NULL;
    }
    if (verdict.reason != ACL_REFUSED_BY_SCOPE) {
        ACL_TRY(acl_authority_require_sight(authority, path, pool));
    }
    return acl_error(pool, ACL_ERR_FORBIDDEN, "%s %s on %s%s",
                     acl_authority_name(authority),
                     action_in_words(action, pool), acl_path_print(path, pool),
                     refusal_reason(&verdict, pool));
}

acl_error_t *acl_authority_is_admin(int *is_admin,
                                    const acl_authority_t *authority,
                                    const char *path, apr_pool_t *pool)
{
    const acl_scope_t *scope;

    *is_admin = !authority->judge;
    if (!authority->judge) {
        return NULL;
    }
    scope = path ? authority->judge->caller.scope : NULL;
    if (scope
        && ((scope->path && !acl_path_within(path, scope->path))
            || (scope->actions && !acl_array_has(scope->actions, "admin")))) {
        return NULL;
    }
    return acl_decide_is_admin(is_admin, authority->judge, pool);
}

acl_error_t *acl_authority_require_admin(const acl_authority_t *authority,
                                         const char *path, const char *what,
                                         apr_pool_t *pool)
{
    int is_admin;

    ACL_TRY(acl_authority_is_admin(&is_admin, authority, path, pool));
    return is_admin ? NULL
                    : acl_error(pool, ACL_ERR_FORBIDDEN,
                                "only an admin may %s%s", what,
                                authority->judge->caller.scope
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

acl_error_t *acl_authority_manages(int *manages,
                                   const acl_authority_t *authority,
                                   const char *path, apr_pool_t *pool)
{
    acl_judge_t *judge = authority->judge;
    const apr_array_header_t *rights;
    acl_verdict_t share;

    *manages = !judge;
    if (!judge) {
        return NULL;
    }
    ACL_TRY(acl_decide(&share, judge, "share", path, pool));
    *manages = share.allowed && judge->user;
    rights = acl_managing_rights(judge->rules, pool);
    for (int i = 1; !*manages && judge->user && i < rights->nelts; i++) {
        const char *right = acl_array_at(rights, i);

        /* What was gathered for one right settles the others, unless a deny
         * or the token cut that decision short. */
        if (share.holdings) {
            *manages = acl_holdings_find(share.holdings, judge->rules, right,
                                         ACL_HELD_HERE)
                       != NULL;
        }
        else {
            ACL_TRY(
                acl_authority_allows(manages, authority, right, path, pool));
        }
    }
    return NULL;
}

acl_error_t *acl_authority_require_sight(const acl_authority_t *authority,
                                         const char *path, apr_pool_t *pool)
{
    int sees;

    ACL_TRY(acl_authority_allows(&sees, authority, "view", path, pool));
    if (!sees) {
        ACL_TRY(acl_authority_manages(&sees, authority, path, pool));
    }
    if (!sees) {
        ACL_TRY(acl_authority_manages(
            &sees, authority, acl_path_unnamed_child(path, pool), pool));
    }
    if (!sees) {
        ACL_TRY(acl_authority_is_admin(&sees, authority, path, pool));
    }
    return sees ? NULL
                : acl_error(pool, ACL_ERR_NOT_FOUND,
                            "there is nothing at %s that %s may see",
                            acl_path_print(path, pool),
                            acl_authority_name(authority));
}

acl_error_t *acl_authority_fits(int *fits, const acl_authority_t *authority,
                                const char *subject, apr_pool_t *pool)
{
    *fits = 0;
    if (authority->judge) {
        ACL_TRY(acl_judge_renew(authority->judge, pool));
        *fits = !acl_subject_is_named(subject)
                || acl_judge_subject(authority->judge, subject);
    }
    return NULL;
}
