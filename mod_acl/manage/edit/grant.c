#include "manage/edit/grant.h"

#include "change/manual_source.h"
#include "change/validate_names.h"
#include "engine/decide.h"
#include "manage/rights/owners.h"
#include "manage/rights/grant_rules.h"
#include "store/policy/scan.h"
#include "util/name.h"
#include "util/path.h"

static void give(const acl_statement_t **result, const acl_statement_t *grant)
{
    if (result) {
        *result = grant;
    }
}

/* Making */

/* A new grant with the subject and conditions of LIKE, and with EDIT's role
 * and dates, if the actor may make it. */
static acl_error_t *draft(acl_statement_t **grant, acl_change_t *change,
                          const acl_statement_t *like,
                          const acl_grant_edit_t *edit, apr_pool_t *pool)
{
    const acl_admin_ctx_t *admin = acl_admin_ctx_of(change);
    acl_period_t period;
    int manages;

    *grant = acl_statement_make(ACL_KIND_GRANT, like->about, like->other,
                                acl_name_fold(edit->role, pool), pool);
    (*grant)->net = like->net ? acl_name_fold(like->net, pool) : NULL;
    (*grant)->mfa = like->mfa == ACL_YES ? ACL_YES : ACL_UNSET;
    ACL_TRY(acl_validate_shape(*grant, pool));
    ACL_TRY(acl_period_edit(&period, NULL, edit, change, pool));
    (*grant)->from = period.start;
    (*grant)->until = period.end;
    /* A hint at the nearest name is not for just anyone. */
    ACL_TRY(acl_admin_manages(&manages, admin, like->about, pool));
    if (manages) {
        ACL_TRY(acl_validate_statement(change->view, *grant, pool));
    }
    return acl_grant_require_create(admin, *grant, pool);
}

static int is_repeat(const acl_statement_t *grant, const acl_statement_t *known,
                     acl_time_t now)
{
    acl_time_t start = acl_grant_start(known);

    return acl_statement_is_manual(known) && known->mfa == grant->mfa
           && acl_strings_equal(known->net, grant->net)
           && (start > now ? start : now) == grant->from
           && acl_grant_end(known) == grant->until;
}

acl_error_t *acl_grant_create(const acl_statement_t **made,
                              acl_change_t *change,
                              const acl_statement_t *wanted, apr_pool_t *pool)
{
    const acl_grant_edit_t edit = {wanted->role, acl_grant_start(wanted),
                                   acl_grant_end(wanted)};
    apr_array_header_t *known;
    acl_statement_t *grant;
    int sees;

    ACL_TRY(draft(&grant, change, wanted, &edit, pool));
    ACL_TRY(acl_grant_is_covered(&sees, acl_admin_ctx_of(change),
                                 ACL_SEE_ACTION, grant, pool));
    ACL_TRY(acl_statements_like(&known, change->view, grant, pool));
    for (int i = 0; sees && i < known->nelts; i++) {
        if (is_repeat(grant, acl_array_at(known, i), change->now)) {
            give(made, acl_array_at(known, i));
            return NULL;
        }
    }
    give(made, grant);
    return acl_change_put(change, NULL, grant, pool);
}

/* Correcting and ending */

static acl_statement_t *corrected(const acl_statement_t *grant,
                                  acl_period_t period, apr_pool_t *pool)
{
    acl_statement_t *after = acl_statement_copy(grant, pool);

    after->manual_from = period.start ? period.start : ACL_TIME_DAWN;
    after->manual_until = period.end;
    after->corrected = ACL_YES;
    return after;
}

static acl_error_t *require_successor(acl_change_t *change,
                                      const acl_statement_t *grant,
                                      acl_time_t instant, apr_pool_t *pool)
{
    int is_last;

    ACL_TRY(acl_grant_is_last_owner(&is_last, acl_admin_ctx_of(change), grant,
                                    instant, pool));
    return is_last ? acl_error(pool, ACL_ERR_CONFLICT,
                               "%s is the last owner of %s: first make someone "
                               "an owner who can act for as long",
                               grant->other, acl_path_print(grant->about, pool))
                   : NULL;
}

static acl_error_t *retire(const acl_statement_t **result, acl_change_t *change,
                           const acl_statement_t *grant,
                           acl_tristate_t content_gone, apr_pool_t *pool)
{
    acl_time_t start = acl_grant_start(grant);
    acl_statement_t *after = NULL;

    if (acl_grant_has_ended(grant, change->now)) {
        give(result, grant);
        return NULL;
    }
    /* The next apply would bring back a file's grant that was deleted. */
    if (start <= change->now || !acl_statement_is_manual(grant)) {
        after = corrected(
            grant,
            (acl_period_t){start, start > change->now ? start : change->now},
            pool);
        after->content_gone = content_gone;
    }
    give(result, after);
    return acl_change_put(change, grant, after, pool);
}

acl_error_t *acl_grant_retire(const acl_statement_t **result,
                              acl_change_t *change,
                              const acl_statement_t *grant, apr_pool_t *pool)
{
    return retire(result, change, grant, ACL_UNSET, pool);
}

acl_error_t *acl_grant_retire_with_content(const acl_statement_t **result,
                                           acl_change_t *change,
                                           const acl_statement_t *grant,
                                           apr_pool_t *pool)
{
    return retire(result, change, grant, ACL_YES, pool);
}

static acl_error_t *find_to_change(const acl_statement_t **grant,
                                   acl_change_t *change, apr_int64_t id,
                                   apr_pool_t *pool)
{
    const acl_admin_ctx_t *admin = acl_admin_ctx_of(change);

    ACL_TRY(acl_grant_find(grant, admin, id, pool));
    return acl_grant_require_edit(admin, *grant, pool);
}

static acl_error_t *require_unended(const acl_statement_t *grant,
                                    acl_time_t now, apr_pool_t *pool)
{
    return acl_grant_has_ended(grant, now)
               ? acl_error(pool, ACL_ERR_CONFLICT,
                           "the past is fixed: grant %" APR_INT64_T_FMT
                           " has already ended",
                           grant->id)
               : NULL;
}

acl_error_t *acl_grant_revoke(const acl_statement_t **result,
                              acl_change_t *change, apr_int64_t id,
                              apr_pool_t *pool)
{
    const acl_statement_t *grant;

    ACL_TRY(find_to_change(&grant, change, id, pool));
    ACL_TRY(require_unended(grant, change->now, pool));
    ACL_TRY(require_successor(change, grant, change->now, pool));
    return acl_grant_retire(result, change, grant, pool);
}

acl_error_t *acl_grant_delete(acl_change_t *change, apr_int64_t id,
                              apr_pool_t *pool)
{
    const acl_statement_t *grant;

    ACL_TRY(find_to_change(&grant, change, id, pool));
    if (acl_grant_start(grant) <= change->now) {
        return acl_error(pool, ACL_ERR_CONFLICT,
                         "the past is fixed: grant %" APR_INT64_T_FMT
                         " has begun, so it can be closed but not deleted",
                         id);
    }
    return acl_statement_is_manual(grant)
               ? acl_change_put(change, grant, NULL, pool)
               : acl_manual_refusal(grant, change, pool);
}

acl_error_t *acl_grant_revoke_like(acl_change_t *change,
                                   const acl_statement_t *like,
                                   apr_pool_t *pool)
{
    const acl_admin_ctx_t *admin = acl_admin_ctx_of(change);
    apr_array_header_t *found;
    int count = 0;
    int sees;

    ACL_TRY(acl_grant_is_covered(&sees, admin, ACL_SEE_ACTION, like, pool));
    ACL_TRY(acl_statements_like(&found, change->view, like, pool));
    for (int i = 0; sees && i < found->nelts; i++) {
        const acl_statement_t *grant = acl_array_at(found, i);

        if (acl_grant_has_ended(grant, change->now)) {
            continue;
        }
        /* Once, since the first may be the actor's own. */
        if (count++ == 0) {
            ACL_TRY(acl_grant_require_edit(admin, grant, pool));
        }
        ACL_TRY(require_successor(change, grant, change->now, pool));
        ACL_TRY(acl_grant_retire(NULL, change, grant, pool));
    }
    return count ? NULL
                 : acl_error(pool, ACL_ERR_NOT_FOUND,
                             "there is no grant of \"%s\" on %s to %s%s",
                             like->role, acl_path_print(like->about, pool),
                             like->other,
                             change->evaluator ? " that you may see" : "");
}

static acl_error_t *replace_role(const acl_statement_t **result,
                                 acl_change_t *change,
                                 const acl_statement_t *grant,
                                 const acl_grant_edit_t *edit, apr_pool_t *pool)
{
    acl_statement_t *successor;

    ACL_TRY(require_unended(grant, change->now, pool));
    if (!acl_statement_is_manual(grant)) {
        return acl_manual_refusal(grant, change, pool);
    }
    ACL_TRY(draft(&successor, change, grant, edit, pool));
    ACL_TRY(require_successor(change, grant, change->now, pool));
    ACL_TRY(acl_grant_retire(NULL, change, grant, pool));
    give(result, successor);
    return acl_change_put(change, NULL, successor, pool);
}

acl_error_t *acl_grant_edit(const acl_statement_t **result,
                            acl_change_t *change, apr_int64_t id,
                            const acl_grant_edit_t *edit, apr_pool_t *pool)
{
    const acl_statement_t *grant;
    acl_statement_t *after;
    acl_period_t period;
    acl_period_t was;

    ACL_TRY(find_to_change(&grant, change, id, pool));
    was = (acl_period_t){acl_grant_start(grant), acl_grant_end(grant)};
    ACL_TRY(acl_period_edit(&period, &was, edit, change, pool));
    if (edit->role && !acl_word_is(edit->role, grant->role)) {
        const acl_grant_edit_t rest = {
            edit->role, period.start > change->now ? period.start : 0,
            period.end};

        return replace_role(result, change, grant, &rest, pool);
    }
    if (period.start == was.start && period.end == was.end) {
        give(result, grant);
        return NULL;
    }
    after = corrected(grant, period, pool);
    if (period.end && (!was.end || period.end < was.end)) {
        ACL_TRY(require_successor(change, grant, period.end, pool));
    }
    give(result, after);
    return acl_change_put(change, grant, after, pool);
}

/* Denies */

acl_error_t *acl_deny_add(acl_change_t *change, const acl_statement_t *deny,
                          apr_pool_t *pool)
{
    ACL_TRY(acl_admin_require_full(acl_admin_ctx_of(change), deny->about,
                                   "add a deny", pool));
    return acl_manual_add(change, deny, pool);
}

acl_error_t *acl_deny_remove(acl_change_t *change, const acl_statement_t *deny,
                             apr_pool_t *pool)
{
    ACL_TRY(acl_admin_require_full(acl_admin_ctx_of(change), deny->about,
                                   "remove a deny", pool));
    ACL_TRY(acl_validate_shape(deny, pool));
    return acl_manual_remove(change, deny, pool);
}
