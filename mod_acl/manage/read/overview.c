#include "manage/read/overview.h"

#include <apr_strings.h>

#include "store/policy/query.h"
#include "util/name.h"
#include "util/pattern.h"
#include "util/set.h"

enum { MOST_ADMINS = 50, MOST_SHOWN = 8 };

typedef struct reader_t {
    acl_overview_t *overview;
    const acl_admin_ctx_t *admin;
    const acl_rules_t *rules;
    apr_hash_t *seen_admins;
    apr_array_header_t *groups; /* whose members are admins; a queue */
    const char *via;            /* the one whose members are being read */
    apr_pool_t *pool;
} reader_t;

static int is_usable(const reader_t *reader, const acl_record_t *record)
{
    return acl_account_state(record->merged, NULL, NULL, reader->admin->now)
           == ACL_ACCOUNT_USABLE;
}

static int lacks_factor(const acl_record_t *record)
{
    return acl_record_find(record, ACL_KIND_USER)
           && !acl_record_find(record, ACL_KIND_FACTOR);
}

/* What ends soon */

static void note_end(reader_t *reader, const acl_statement_t *statement)
{
    acl_sample_t *ending = &reader->overview->ending;
    apr_array_header_t *items = ending->items;
    acl_time_t now = reader->admin->now;
    acl_time_t end = acl_grant_end(statement);
    int at = items->nelts;

    if (!end || acl_grant_has_ended(statement, now)
        || end > now + ACL_OVERVIEW_DAYS * ACL_SECONDS_PER_DAY) {
        return;
    }
    ending->total++;
    while (at > 0 && acl_grant_end(acl_array_at(items, at - 1)) > end) {
        at--;
    }
    if (at == MOST_SHOWN) {
        return;
    }
    if (items->nelts < MOST_SHOWN) {
        apr_array_push(items);
    }
    for (int i = items->nelts - 1; i > at; i--) {
        APR_ARRAY_IDX(items, i, void *) = acl_array_at(items, i - 1);
    }
    APR_ARRAY_IDX(items, at, void *) =
        acl_statement_copy(statement, reader->pool);
}

/* Admins */

static acl_error_t *add_admin(reader_t *reader, const char *subject,
                              apr_pool_t *scratch)
{
    acl_sample_t *admins = &reader->overview->admins;
    int is_group = acl_subject_name(subject, ACL_GROUP_PREFIX) != NULL;
    const acl_record_t *record;

    if (!acl_set_add(reader->seen_admins, subject)) {
        return NULL;
    }
    subject = apr_pstrdup(reader->pool, subject);
    if (is_group) {
        acl_array_add(reader->groups, subject);
    }
    ACL_TRY(acl_view_record(&record, reader->admin->view, subject, scratch));
    if (is_usable(reader, record) && admins->total++ < MOST_ADMINS) {
        const acl_overview_admin_t admin = {
            subject,
            record->merged ? apr_pstrdup(reader->pool, record->merged->name)
                           : NULL,
            reader->via, lacks_factor(record)};

        acl_array_add(admins->items,
                      apr_pmemdup(reader->pool, &admin, sizeof(admin)));
    }
    return NULL;
}

static acl_error_t *read_member(void *reader, const acl_statement_t *member,
                                apr_pool_t *scratch)
{
    return add_admin(reader, member->about, scratch);
}

/* Grants and accounts */

static acl_error_t *read_grant(void *baton, const acl_statement_t *grant,
                               apr_pool_t *scratch)
{
    reader_t *reader = baton;
    const acl_role_t *role = acl_rules_role(reader->rules, grant->role);
    acl_time_t now = reader->admin->now;

    note_end(reader, grant);
    return role && acl_role_has(role, "admin") && acl_grant_start(grant) <= now
                   && !acl_grant_has_ended(grant, now)
               ? add_admin(reader, grant->other, scratch)
               : NULL;
}

static acl_error_t *read_account(void *baton, const acl_statement_t *user,
                                 apr_pool_t *scratch)
{
    reader_t *reader = baton;
    acl_sample_t *sample = &reader->overview->without_factor;
    const acl_statement_t *first;
    const acl_record_t *record;

    ACL_TRY(
        acl_view_record(&record, reader->admin->view, user->about, scratch));
    /* Several sources may state one account. */
    first = acl_record_find(record, ACL_KIND_USER);
    if (!first || first->id != user->id || !is_usable(reader, record)) {
        return NULL;
    }
    reader->overview->accounts++;
    note_end(reader, record->merged);
    if (lacks_factor(record) && sample->total++ < MOST_SHOWN) {
        acl_array_add(sample->items,
                      acl_statement_copy(record->merged, reader->pool));
    }
    return NULL;
}

acl_error_t *acl_overview_read(acl_overview_t *overview,
                               const acl_admin_ctx_t *admin, apr_pool_t *pool)
{
    const acl_query_t grants = {.kind = ACL_KIND_GRANT};
    const acl_query_t patterns = {.kind = ACL_KIND_GRANT,
                                  .about_prefix = ACL_PATTERN_PREFIX};
    const acl_query_t accounts = {.kind = ACL_KIND_USER};
    reader_t reader = {.overview = overview,
                       .admin = admin,
                       .seen_admins = apr_hash_make(pool),
                       .groups = acl_array_make(pool),
                       .pool = pool};

    *overview = (acl_overview_t){.admins.items = acl_array_make(pool),
                                 .ending.items = acl_array_make(pool),
                                 .without_factor.items = acl_array_make(pool)};
    ACL_TRY(acl_admin_require_full(admin, "/", "see the overview", pool));
    ACL_TRY(acl_view_rules(&reader.rules, admin->view, pool));
    ACL_TRY(acl_store_each(admin->view, &grants, read_grant, &reader, pool));
    ACL_TRY(acl_store_each(admin->view, &patterns, read_grant, &reader, pool));
    for (int i = 0; i < reader.groups->nelts; i++) {
        const acl_query_t members = {.kind = ACL_KIND_MEMBER,
                                     .other = acl_array_at(reader.groups, i)};

        reader.via = members.other;
        ACL_TRY(
            acl_store_each(admin->view, &members, read_member, &reader, pool));
    }
    return acl_store_each(admin->view, &accounts, read_account, &reader, pool);
}
