#include "manage/rights/grant_rules.h"

#include <time.h>

#include <apr_strings.h>

#include "engine/decide.h"
#include "store/policy/scan.h"
#include "util/path.h"

/* Dates */

static acl_error_t *has_passed(const char *which, acl_time_t date,
                               apr_pool_t *pool)
{
    return acl_error(
        pool, ACL_ERR_CONFLICT,
        "the past is fixed: the grant's %s%s%s has passed, and cannot change",
        which, date > ACL_TIME_DAWN ? " " : "",
        date > ACL_TIME_DAWN ? acl_time_print(date, pool) : "");
}

static acl_error_t *lies_in_past(const char *which, acl_time_t date,
                                 apr_pool_t *pool)
{
    return acl_error(
        pool, ACL_ERR_INVALID,
        "the past is fixed: a new %s cannot be %s, which lies in the past",
        which, acl_time_print(date, pool));
}

static acl_time_t day_of(acl_time_t instant)
{
    return instant - instant % ACL_SECONDS_PER_DAY;
}

static acl_error_t *edit_start(acl_period_t *period, const acl_period_t *was,
                               acl_time_t start, acl_time_t now,
                               apr_pool_t *pool)
{
    if (was && (!start || start == was->start)) {
        period->start = was->start;
        return NULL;
    }
    if (was && was->start <= now) {
        /* A form that shows only days sends back the day that it showed. */
        period->start = was->start;
        return start == day_of(was->start)
                   ? NULL
                   : has_passed("start", was->start, pool);
    }
    if (start && start < day_of(now)) {
        return lies_in_past("start", start, pool);
    }
    period->start = start > now ? start : now;
    return NULL;
}

static acl_error_t *edit_end(acl_period_t *period, const acl_period_t *was,
                             acl_time_t end, acl_time_t now, apr_pool_t *pool)
{
    if (was && was->end && was->end <= now) {
        return has_passed("end", was->end, pool);
    }
    if (end && end < now) {
        return lies_in_past("end", end, pool);
    }
    period->end = end || !was ? end : was->end;
    if (period->end == ACL_TIME_NEVER) {
        period->end = 0;
    }
    return NULL;
}

/* When a grant that begins at START ends, if nobody says otherwise. */
static acl_time_t default_end(const acl_rules_t *rules, acl_time_t start)
{
    const time_t instant = (time_t)start;
    struct tm date;

    if (!rules->grant_years || !gmtime_r(&instant, &date)) {
        return start + rules->grant_days * ACL_SECONDS_PER_DAY;
    }
    date.tm_year += rules->grant_years;
    return timegm(&date);
}

acl_error_t *acl_period_edit(acl_period_t *period, const acl_period_t *was,
                             const acl_grant_edit_t *edit,
                             const acl_change_t *change, apr_pool_t *pool)
{
    const acl_rules_t *rules;

    ACL_TRY(edit_end(period, was, edit->end, change->now, pool));
    ACL_TRY(edit_start(period, was, edit->start, change->now, pool));
    ACL_TRY(acl_view_rules(&rules, change->view, pool));
    if (change->evaluator && rules->grant_days && !period->end) {
        if (edit->end == ACL_TIME_NEVER) {
            return acl_error(pool, ACL_ERR_INVALID,
                             "grants on this site must end (grant-%s is %d)",
                             rules->grant_years ? "years" : "days",
                             rules->grant_years ? rules->grant_years
                                                : rules->grant_days);
        }
        period->end = default_end(rules, period->start);
        if (period->end <= change->now) {
            period->end = default_end(rules, change->now);
        }
    }
    if (period->end && period->end <= period->start) {
        return acl_error(pool, ACL_ERR_INVALID,
                         "the grant would end (%s) before it starts (%s)",
                         acl_time_print(period->end, pool),
                         acl_time_print(period->start, pool));
    }
    return NULL;
}

int acl_grant_runs_at(const acl_statement_t *grant, acl_time_t instant)
{
    return acl_grant_start(grant) <= instant
           && !acl_grant_has_ended(grant, instant);
}

/* Rights */

acl_error_t *acl_grant_is_covered(int *covered, const acl_admin_ctx_t *admin,
                                  const char *prefix,
                                  const acl_statement_t *grant,
                                  apr_pool_t *pool)
{
    const acl_rules_t *rules;

    /* A grant that has ended may outlive its role. */
    ACL_TRY(acl_view_rules(&rules, admin->view, pool));
    if (!acl_rules_role(rules, grant->role)) {
        return acl_admin_is_full(covered, admin, grant->about, pool);
    }
    return acl_admin_allows(covered, admin,
                            apr_pstrcat(pool, prefix, grant->role, NULL),
                            grant->about, pool);
}

acl_error_t *acl_grant_find(const acl_statement_t **grant,
                            const acl_admin_ctx_t *admin, apr_int64_t id,
                            apr_pool_t *pool)
{
    const acl_query_t query = {.id = id, .kind = ACL_KIND_GRANT};
    int sees = 0;

    *grant = NULL;
    if (id > 0) {
        ACL_TRY(acl_scan_first(grant, admin->view, &query, pool));
    }
    if (*grant) {
        ACL_TRY(
            acl_grant_is_covered(&sees, admin, ACL_SEE_ACTION, *grant, pool));
    }
    return sees ? NULL
                : acl_error(pool, ACL_ERR_NOT_FOUND,
                            "there is no grant %" APR_INT64_T_FMT, id);
}

acl_error_t *acl_grant_require_create(const acl_admin_ctx_t *admin,
                                      const acl_statement_t *grant,
                                      apr_pool_t *pool)
{
    return acl_admin_require(
        admin, apr_pstrcat(pool, ACL_GRANT_ACTION, grant->role, NULL),
        grant->about, pool);
}

acl_error_t *acl_grant_require_edit(const acl_admin_ctx_t *admin,
                                    const acl_statement_t *grant,
                                    apr_pool_t *pool)
{
    int sees;

    ACL_TRY(acl_grant_is_covered(&sees, admin, ACL_SEE_ACTION, grant, pool));
    if (!sees) {
        return acl_error(pool, ACL_ERR_FORBIDDEN,
                         "this would end a grant that %s may not see",
                         acl_admin_name(admin));
    }
    return acl_grant_require_create(admin, grant, pool);
}
