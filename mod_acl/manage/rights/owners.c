#include "manage/rights/owners.h"

#include "engine/decide.h"
#include "manage/rights/grant_rules.h"
#include "store/policy/scan.h"
#include "store/state/directory_groups.h"
#include "util/name.h"
#include "util/pattern.h"
#include "util/set.h"

/* A search for how long a resource has an owner without a break. */
typedef struct succession_t {
    acl_view_t *view;
    const char *path;
    apr_int64_t leaving; /* the id of a grant that does not count */
    acl_time_t reached;  /* it has one until then */
    acl_time_t wanted;   /* the search stops once this is reached */
    /* For the grant at hand: its end, and the groups that were looked into. */
    acl_time_t end;
    apr_hash_t *groups;
} succession_t;

static acl_error_t *extend(succession_t *succession, const char *subject,
                           apr_pool_t *pool);

static acl_time_t earlier_end(acl_time_t one, acl_time_t other)
{
    one = one ? one : ACL_TIME_NEVER;
    return other && other < one ? other : one;
}

static acl_error_t *extend_by_user(succession_t *succession,
                                   const char *subject, apr_pool_t *pool)
{
    const acl_caller_t caller = {.user =
                                     acl_subject_name(subject, ACL_USER_PREFIX),
                                 .now = succession->reached};
    const acl_statement_t *deny;
    const acl_record_t *record;
    acl_evaluator_t *evaluator;

    ACL_TRY(acl_view_record(&record, succession->view, subject, pool));
    if (acl_account_state(record->merged, NULL, NULL, caller.now)
        != ACL_ACCOUNT_USABLE) {
        return NULL;
    }
    ACL_TRY(acl_evaluator_make(&evaluator, succession->view, &caller, pool));
    ACL_TRY(
        acl_decide_denial(&deny, evaluator, "share", succession->path, pool));
    /* A deny to anyone binds the owner who leaves just as much. */
    if (!deny || !acl_subject_is_named(deny->other)) {
        succession->reached = earlier_end(
            succession->end, record->merged ? record->merged->until : 0);
    }
    return NULL;
}

static acl_error_t *extend_by_member(void *baton, const acl_statement_t *member,
                                     apr_pool_t *scratch)
{
    succession_t *succession = baton;

    ACL_TRY(extend(succession, member->about, scratch));
    return succession->reached >= succession->end ? acl_scan_stop(scratch)
                                                  : NULL;
}

static acl_error_t *extend(succession_t *succession, const char *subject,
                           apr_pool_t *pool)
{
    const char *group = acl_subject_name(subject, ACL_GROUP_PREFIX);
    const acl_query_t members = {.kind = ACL_KIND_MEMBER, .other = subject};
    int has_member = 0;

    if (!group) {
        return acl_subject_is_named(subject)
                   ? extend_by_user(succession, subject, pool)
                   : NULL;
    }
    if (!acl_set_add(succession->groups, subject)) {
        return NULL;
    }
    ACL_TRY(acl_scan(succession->view, &members, extend_by_member, succession,
                     pool));
    if (succession->reached < succession->end) {
        ACL_TRY(acl_store_directory_has_member(
            &has_member, acl_store_of(succession->view), group, pool));
    }
    succession->reached = has_member ? succession->end : succession->reached;
    return NULL;
}

static acl_error_t *extend_by_grant(void *baton, const acl_statement_t *grant,
                                    apr_pool_t *scratch)
{
    succession_t *succession = baton;

    if (grant->id == succession->leaving
        || !acl_grant_runs_at(grant, succession->reached)) {
        return NULL;
    }
    succession->end = earlier_end(acl_grant_end(grant), 0);
    succession->groups = apr_hash_make(scratch);
    ACL_TRY(extend(succession, grant->other, scratch));
    return succession->reached >= succession->wanted ? acl_scan_stop(scratch)
                                                     : NULL;
}

/* One owner may take over from another, so this repeats while it gets on. */
static acl_error_t *follow(succession_t *succession, apr_pool_t *pool)
{
    const acl_query_t owners = {
        .kind = ACL_KIND_GRANT, .about = succession->path, .role = "owner"};
    acl_time_t before;

    do {
        before = succession->reached;
        ACL_TRY(acl_scan(succession->view, &owners, extend_by_grant, succession,
                         pool));
    } while (succession->reached > before
             && succession->reached < succession->wanted);
    return NULL;
}

acl_error_t *acl_grant_is_last_owner(int *is_last, const acl_admin_ctx_t *admin,
                                     const acl_statement_t *grant,
                                     acl_time_t instant, apr_pool_t *pool)
{
    succession_t succession = {.view = admin->view,
                               .path = grant->about,
                               .leaving = grant->id,
                               .reached = instant};
    const acl_record_t *record;

    *is_last = 0;
    if (strcmp(grant->role, "owner") != 0 || acl_is_pattern(grant->about)
        || !acl_grant_runs_at(grant, admin->now)) {
        return NULL;
    }
    ACL_TRY(acl_view_record(&record, admin->view, grant->other, pool));
    succession.wanted = earlier_end(acl_grant_end(grant),
                                    record->merged ? record->merged->until : 0);
    if (succession.wanted <= instant) {
        succession.wanted = instant + 1;
    }
    ACL_TRY(follow(&succession, pool));
    *is_last = succession.reached < succession.wanted;
    return NULL;
}

typedef struct survey_t {
    acl_view_t *view;
    apr_array_header_t *paths;
    int limit;
    acl_time_t now;
    const char *last; /* the path that was looked at last */
    apr_pool_t *last_pool;
} survey_t;

static acl_error_t *survey_grant(void *baton, const acl_statement_t *grant,
                                 apr_pool_t *scratch)
{
    survey_t *survey = baton;
    succession_t succession = {.view = survey->view,
                               .path = grant->about,
                               .reached = survey->now,
                               .wanted = survey->now + 1};

    /* A grant that was ended on purpose is no sign of a loss. */
    if (acl_strings_equal(survey->last, grant->about)
        || acl_is_pattern(grant->about) || grant->closed
        || acl_grant_start(grant) > survey->now
        || (grant->corrected == ACL_YES
            && acl_grant_has_ended(grant, survey->now))) {
        return NULL;
    }
    apr_pool_clear(survey->last_pool);
    survey->last = apr_pstrdup(survey->last_pool, grant->about);
    ACL_TRY(follow(&succession, scratch));
    if (succession.reached < succession.wanted) {
        acl_array_add(survey->paths,
                      apr_pstrdup(survey->paths->pool, grant->about));
    }
    return survey->paths->nelts == survey->limit ? acl_scan_stop(scratch)
                                                 : NULL;
}

acl_error_t *acl_owners_find_missing(apr_array_header_t **paths,
                                     acl_view_t *view, int limit,
                                     apr_pool_t *pool)
{
    const acl_query_t owners = {.kind = ACL_KIND_GRANT, .role = "owner"};
    survey_t survey = {.view = view,
                       .paths = acl_array_make(pool),
                       .limit = limit,
                       .now = acl_time_now()};

    *paths = survey.paths;
    apr_pool_create(&survey.last_pool, pool);
    return acl_scan(view, &owners, survey_grant, &survey, pool);
}
