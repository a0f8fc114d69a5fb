#include "change/validate_groups.h"

#include "store/policy/scan.h"
#include "util/limits.h"
#include "util/name.h"
#include "util/set.h"

/* The subjects that a breadth-first search has met, in order. */
typedef struct search_t {
    apr_hash_t *met;
    apr_array_header_t *queue;
} search_t;

static void meet(search_t *search, const char *subject)
{
    if (acl_set_add(search->met, subject)) {
        acl_array_add(search->queue, apr_pstrdup(search->queue->pool, subject));
    }
}

static acl_error_t *check_subject(acl_view_t *view, const char *subject,
                                  apr_pool_t *pool)
{
    search_t groups = {apr_hash_make(pool), acl_array_make(pool)};

    meet(&groups, subject);
    for (int i = 0; i < groups.queue->nelts; i++) {
        const acl_record_t *record;

        ACL_TRY(acl_view_record(&record, view, acl_array_at(groups.queue, i),
                                pool));
        for (int j = 0; j < record->count; j++) {
            if (record->statements[j].kind == ACL_KIND_MEMBER) {
                meet(&groups, record->statements[j].other);
            }
        }
        if (groups.queue->nelts - 1 > ACL_MAX_GROUPS) {
            return acl_error(
                pool, ACL_ERR_LIMIT,
                "%s would be in more than %d groups, counting nested ones",
                subject, ACL_MAX_GROUPS);
        }
    }
    return NULL;
}

static acl_error_t *count_group(void *count, const acl_statement_t *group,
                                apr_pool_t *scratch)
{
    (void)group;
    return ++*(int *)count > ACL_MAX_GROUPS ? acl_scan_stop(scratch) : NULL;
}

static acl_error_t *meet_member(void *search, const acl_statement_t *membership,
                                apr_pool_t *scratch)
{
    (void)scratch;
    meet(search, membership->about);
    return NULL;
}

/* Checks the users among the subjects of SEARCH, and those in its groups. */
static acl_error_t *check_users(search_t *search, acl_view_t *view,
                                apr_pool_t *pool)
{
    apr_pool_t *scratch;

    apr_pool_create(&scratch, pool);
    for (int i = 0; i < search->queue->nelts; i++) {
        const char *subject = acl_array_at(search->queue, i);
        const acl_query_t members = {.kind = ACL_KIND_MEMBER, .other = subject};

        apr_pool_clear(scratch);
        ACL_TRY(
            acl_subject_name(subject, ACL_USER_PREFIX)
                ? check_subject(view, subject, scratch)
                : acl_store_each(view, &members, meet_member, search, scratch));
    }
    return NULL;
}

acl_error_t *acl_validate_group_counts(acl_view_t *view, apr_hash_t *members,
                                       apr_pool_t *pool)
{
    const acl_query_t groups = {.kind = ACL_KIND_GROUP,
                                .about_prefix = ACL_GROUP_PREFIX};
    search_t search = {apr_hash_make(pool), acl_array_make(pool)};
    int count = 0;

    for (apr_hash_index_t *at = apr_hash_first(pool, members); at;
         at = apr_hash_next(at)) {
        meet(&search, apr_hash_this_key(at));
    }
    if (search.queue->nelts == 0) {
        return NULL;
    }
    /* One user is quick to check. For more, it is quicker to find that the
     * store does not even have that many groups. */
    if (search.queue->nelts > 1
        || !acl_subject_name(acl_array_at(search.queue, 0), ACL_USER_PREFIX)) {
        ACL_TRY(acl_scan(view, &groups, count_group, &count, pool));
        if (count <= ACL_MAX_GROUPS) {
            return NULL;
        }
    }
    return check_users(&search, view, pool);
}
