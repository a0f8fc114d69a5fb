#include "manage/residents.h"

#include <apr_hash.h>
#include <apr_strings.h>

#include "core/name.h"
#include "manage/list.h"
#include "manage/scan.h"

enum { BATCH = 1000 };

struct acl_residents_t {
    const acl_authority_t *authority;
    apr_hash_t *subjects;
    apr_array_header_t *groups; /* those of them whose members count too */
};

static void admit(acl_residents_t *residents, const char *subject)
{
    if (!apr_hash_get(residents->subjects, subject, APR_HASH_KEY_STRING)) {
        subject = apr_pstrdup(residents->groups->pool, subject);
        apr_hash_set(residents->subjects, subject, APR_HASH_KEY_STRING,
                     subject);
        if (acl_subject_name(subject, ACL_GROUP_PREFIX)) {
            acl_array_add(residents->groups, subject);
        }
    }
}

static acl_error_t *admit_named(void *residents,
                                const acl_statement_t *statement,
                                apr_pool_t *scratch)
{
    (void)scratch;
    admit(residents, statement->kind == ACL_KIND_MEMBER ? statement->about
                                                        : statement->other);
    return NULL;
}

static acl_error_t *admit_where_held(acl_residents_t *residents,
                                     const char *right, apr_pool_t *scratch)
{
    const acl_authority_t *authority = residents->authority;
    acl_list_t list = {.action = right, .top = "/", .limit = BATCH};
    apr_array_header_t *paths;

    do {
        list.after = apr_pstrdup(residents->groups->pool, list.after);
        apr_pool_clear(scratch);
        ACL_TRY(acl_list(&paths, authority->judge, &list, scratch));
        for (int i = 0; i < paths->nelts; i++) {
            const acl_query_t grants = {.kind = ACL_KIND_GRANT,
                                        .about = acl_array_at(paths, i)};

            list.after = grants.about;
            ACL_TRY(acl_store_each(authority->view, &grants, admit_named,
                                   residents, scratch));
        }
    } while (paths->nelts == BATCH);
    return NULL;
}

acl_error_t *acl_residents_find(const acl_residents_t **residents,
                                const acl_authority_t *authority,
                                apr_pool_t *pool)
{
    acl_residents_t *found = apr_palloc(pool, sizeof(*found));
    apr_pool_t *scratch;

    *found =
        (acl_residents_t){authority, apr_hash_make(pool), acl_array_make(pool)};
    *residents = found;
    apr_pool_create(&scratch, pool);
    admit(found, acl_subject_make(ACL_USER_PREFIX,
                                  acl_authority_name(authority), pool));
    ACL_TRY(admit_where_held(found, ACL_READ_USERS, scratch));
    ACL_TRY(admit_where_held(found, ACL_MANAGE_USERS, scratch));
    for (int i = 0; i < found->groups->nelts; i++) {
        const acl_query_t members = {.kind = ACL_KIND_MEMBER,
                                     .other = acl_array_at(found->groups, i)};

        ACL_TRY(acl_store_each(authority->view, &members, admit_named, found,
                               scratch));
    }
    return NULL;
}

static acl_error_t *shows_a_grant(int *shows, const acl_authority_t *authority,
                                  const char *subject, apr_pool_t *pool)
{
    const acl_query_t query = {.kind = ACL_KIND_GRANT, .other = subject};
    const acl_statement_t *first;

    ACL_TRY(acl_scan_first(&first, authority->view, &query, pool));
    *shows = first && !acl_grant_has_ended(first, authority->now);
    return NULL;
}

/* Someone without any grant is visible, so it takes one to exclude them. */
acl_error_t *acl_residents_exclude(int *excluded,
                                   const acl_residents_t *residents,
                                   const char *subject, apr_pool_t *pool)
{
    const acl_authority_t *authority = residents->authority;
    const acl_record_t *record;

    *excluded = 0;
    if (apr_hash_get(residents->subjects, subject, APR_HASH_KEY_STRING)) {
        return NULL;
    }
    ACL_TRY(shows_a_grant(excluded, authority, subject, pool));
    if (*excluded) {
        return NULL;
    }
    ACL_TRY(acl_view_record(&record, authority->view, subject, pool));
    for (int i = 0; !*excluded && i < record->count; i++) {
        if (record->statements[i].kind == ACL_KIND_MEMBER) {
            ACL_TRY(shows_a_grant(excluded, authority,
                                  record->statements[i].other, pool));
        }
    }
    return NULL;
}
