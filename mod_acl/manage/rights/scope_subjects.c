#include "manage/rights/scope_subjects.h"

#include <apr_hash.h>
#include <apr_strings.h>

#include "manage/read/allowed_resources.h"
#include "store/policy/scan.h"
#include "util/name.h"

enum { BATCH = 1000 };

struct acl_scope_subjects_t {
    const acl_admin_ctx_t *admin;
    apr_hash_t *subjects;
    apr_array_header_t *groups; /* those of them whose members count too */
};

static void admit(acl_scope_subjects_t *in_scope, const char *subject)
{
    if (!apr_hash_get(in_scope->subjects, subject, APR_HASH_KEY_STRING)) {
        subject = apr_pstrdup(in_scope->groups->pool, subject);
        apr_hash_set(in_scope->subjects, subject, APR_HASH_KEY_STRING, subject);
        if (acl_subject_name(subject, ACL_GROUP_PREFIX)) {
            acl_array_add(in_scope->groups, subject);
        }
    }
}

static acl_error_t *admit_named(void *in_scope,
                                const acl_statement_t *statement,
                                apr_pool_t *scratch)
{
    (void)scratch;
    admit(in_scope, statement->kind == ACL_KIND_MEMBER ? statement->about
                                                       : statement->other);
    return NULL;
}

static acl_error_t *admit_where_held(acl_scope_subjects_t *in_scope,
                                     const char *right, apr_pool_t *scratch)
{
    const acl_admin_ctx_t *admin = in_scope->admin;
    acl_list_t list = {.action = right, .top = "/", .limit = BATCH};
    apr_array_header_t *paths;

    do {
        list.after = apr_pstrdup(in_scope->groups->pool, list.after);
        apr_pool_clear(scratch);
        ACL_TRY(acl_list(&paths, admin->evaluator, &list, scratch));
        for (int i = 0; i < paths->nelts; i++) {
            const acl_query_t grants = {.kind = ACL_KIND_GRANT,
                                        .about = acl_array_at(paths, i)};

            list.after = grants.about;
            ACL_TRY(acl_store_each(admin->view, &grants, admit_named, in_scope,
                                   scratch));
        }
    } while (paths->nelts == BATCH);
    return NULL;
}

acl_error_t *acl_scope_subjects_find(const acl_scope_subjects_t **in_scope,
                                     const acl_admin_ctx_t *admin,
                                     apr_pool_t *pool)
{
    acl_scope_subjects_t *found = apr_palloc(pool, sizeof(*found));
    apr_pool_t *scratch;

    *found = (acl_scope_subjects_t){admin, apr_hash_make(pool),
                                    acl_array_make(pool)};
    *in_scope = found;
    apr_pool_create(&scratch, pool);
    admit(found,
          acl_subject_make(ACL_USER_PREFIX, acl_admin_name(admin), pool));
    ACL_TRY(admit_where_held(found, ACL_READ_USERS, scratch));
    ACL_TRY(admit_where_held(found, ACL_MANAGE_USERS, scratch));
    for (int i = 0; i < found->groups->nelts; i++) {
        const acl_query_t members = {.kind = ACL_KIND_MEMBER,
                                     .other = acl_array_at(found->groups, i)};

        ACL_TRY(
            acl_store_each(admin->view, &members, admit_named, found, scratch));
    }
    return NULL;
}

static acl_error_t *shows_a_grant(int *shows, const acl_admin_ctx_t *admin,
                                  const char *subject, apr_pool_t *pool)
{
    const acl_query_t query = {.kind = ACL_KIND_GRANT, .other = subject};
    const acl_statement_t *first;

    ACL_TRY(acl_scan_first(&first, admin->view, &query, pool));
    *shows = first && !acl_grant_has_ended(first, admin->now);
    return NULL;
}

/* Someone without any grant is visible, so it takes one to exclude them. */
acl_error_t *acl_scope_subjects_exclude(int *excluded,
                                        const acl_scope_subjects_t *in_scope,
                                        const char *subject, apr_pool_t *pool)
{
    const acl_admin_ctx_t *admin = in_scope->admin;
    const acl_record_t *record;

    *excluded = 0;
    if (apr_hash_get(in_scope->subjects, subject, APR_HASH_KEY_STRING)) {
        return NULL;
    }
    ACL_TRY(shows_a_grant(excluded, admin, subject, pool));
    if (*excluded) {
        return NULL;
    }
    ACL_TRY(acl_view_record(&record, admin->view, subject, pool));
    for (int i = 0; !*excluded && i < record->count; i++) {
        if (record->statements[i].kind == ACL_KIND_MEMBER) {
            ACL_TRY(shows_a_grant(excluded, admin, record->statements[i].other,
                                  pool));
        }
    }
    return NULL;
}
