/* aclctl doctor: the policy and its accounts. */
#include "cli/doctor/doctor.h"

#include <apr_strings.h>

#include "credential/password_hash.h"
#include "engine/lookup/rule.h"
#include "manage/read/allowed_resources.h"
#include "store/lookup/lookup.h"
#include "store/policy/query.h"
#include "util/name.h"
#include "manage/rights/owners.h"
#include "util/path.h"

enum { MOST_NAMED = 5 };

typedef struct weak_t {
    apr_array_header_t *names; /* the first few */
    int count;
} weak_t;

static acl_error_t *check_admin(acl_doctor_t *doctor, acl_view_t *view)
{
    const acl_caller_t now = {.now = acl_time_now()};
    int groups_are_vouched =
        acl_doctor_setting(doctor, "AclGroupsFrom", NULL) != NULL;
    apr_array_header_t *people;
    const acl_rules_t *rules;

    ACL_TRY(acl_view_rules(&rules, view, doctor->pool));
    groups_are_vouched |= acl_lookup_giving(rules, ACL_KIND_MEMBER) != NULL;
    ACL_TRY(acl_who(&people, view, &now, "admin", "/", doctor->pool));
    for (int i = 0; i < people->nelts; i++) {
        const acl_who_t *who = acl_array_at(people, i);

        if (groups_are_vouched
            || acl_subject_name(who->subject, ACL_USER_PREFIX)) {
            return NULL;
        }
    }
    acl_doctor_report(
        doctor, ACL_DOCTOR_WARNING, "no-admin",
        "Nobody is admin, so only aclctl can manage the whole site.",
        "aclctl grant admin / to user:NAME");
    return NULL;
}

static acl_error_t *check_grants(acl_doctor_t *doctor, acl_view_t *view)
{
    const acl_query_t query = {.kind = ACL_KIND_GRANT};
    acl_cursor_t *cursor = acl_cursor_make(view, &query, doctor->pool);
    const acl_statement_t *grant;
    const acl_rules_t *rules;

    ACL_TRY(acl_view_rules(&rules, view, doctor->pool));
    do {
        ACL_TRY(acl_cursor_next(&grant, cursor, doctor->pool));
    } while (grant && acl_grant_has_ended(grant, acl_time_now()));
    if (!grant && !rules->allows->nelts && !rules->grant_patterns
        && !acl_lookup_giving(rules, ACL_KIND_GRANT)) {
        acl_doctor_report(
            doctor, ACL_DOCTOR_WARNING, "nothing-granted",
            "The policy grants nothing, so every request is refused.",
            "aclctl grant member / to anyone");
    }
    return NULL;
}

static acl_error_t *check_owners(acl_doctor_t *doctor, acl_view_t *view)
{
    apr_array_header_t *paths;

    ACL_TRY(acl_owners_find_missing(&paths, view, MOST_NAMED, doctor->pool));
    for (int i = 0; i < paths->nelts; i++) {
        const char *path = acl_path_print(acl_array_at(paths, i), doctor->pool);

        acl_doctor_report(
            doctor, ACL_DOCTOR_WARNING, "no-owner",
            acl_doctor_text(doctor,
                            "%s has no owner who can act: each one's grant or "
                            "account has ended, or is a group without members.",
                            path),
            "aclctl grant owner PATH to user:NAME");
    }
    return NULL;
}

static acl_error_t *note_weak(void *baton, const acl_statement_t *password,
                              apr_pool_t *scratch)
{
    weak_t *weak = baton;

    (void)scratch;
    if (password->secret && !acl_hash_is_current(password->secret)
        && weak->count++ < MOST_NAMED) {
        acl_array_add(weak->names, weak->names->nelts ? ", " : "");
        acl_array_add(
            weak->names,
            apr_pstrdup(weak->names->pool,
                        acl_subject_name(password->about, ACL_USER_PREFIX)));
    }
    return NULL;
}

static acl_error_t *check_hashes(acl_doctor_t *doctor, acl_view_t *view)
{
    const acl_query_t query = {.kind = ACL_KIND_PASSWORD,
                               .about_prefix = ACL_USER_PREFIX};
    weak_t weak = {acl_array_make(doctor->pool), 0};

    ACL_TRY(acl_store_each(view, &query, note_weak, &weak, doctor->pool));
    if (weak.count) {
        acl_doctor_report(
            doctor, ACL_DOCTOR_WARNING, "weak-hashes",
            acl_doctor_text(
                doctor, "Passwords with a weaker hash than new ones get: %s%s.",
                apr_array_pstrcat(doctor->pool, weak.names, '\0'),
                weak.count > MOST_NAMED ? acl_doctor_text(
                    doctor, " and %d more", weak.count - MOST_NAMED)
                                        : ""),
            "A login renews the hash if the server may write the policy. For "
            "the rest, run \"aclctl passwd\" or \"aclctl invite\".");
    }
    return NULL;
}

static acl_error_t *check_lookups(acl_doctor_t *doctor, acl_view_t *view)
{
    apr_array_header_t *failures;

    ACL_TRY(acl_lookups_try(&failures, view, NULL, doctor->pool));
    for (int i = 0; i < failures->nelts; i++) {
        const acl_lookup_failure_t *failure = acl_array_at(failures, i);

        acl_doctor_report(
            doctor, ACL_DOCTOR_ERROR, "lookup-fails",
            acl_doctor_text(doctor, "Requests get 500 or 503, since %s.",
                            failure->message),
            "Correct the lookup or its database line, or start the database.");
    }
    /* The other checks would stop at the same failure. */
    view->skips_lookups = failures->nelts > 0;
    return NULL;
}

acl_error_t *acl_doctor_check_policy(acl_doctor_t *doctor, acl_view_t *view)
{
    ACL_TRY(check_lookups(doctor, view));
    ACL_TRY(check_grants(doctor, view));
    ACL_TRY(check_admin(doctor, view));
    ACL_TRY(check_owners(doctor, view));
    return check_hashes(doctor, view);
}
