/* Undoing a change, through the operations that would do it by hand. */
#include "manage/read/audit.h"

#include <apr_strings.h>

#include "change/manual_source.h"
#include "manage/edit/definition.h"
#include "manage/edit/resource.h"
#include "manage/edit/subject.h"
#include "manage/rights/grant_rules.h"
#include "manage/rights/subject_rights.h"
#include "policy/print.h"
#include "store/policy/scan.h"
#include "util/name.h"
#include "credential/account.h"
#include "util/set.h"

enum { MOST_ENTRIES = 100000 };

/* The undoing of one change. */
typedef struct undo_t {
    acl_change_t *change;
    apr_int64_t first_added; /* the id of the first statement that it added */
    /* The paths that had no owner before it, and those that had one. */
    apr_hash_t *unowned, *owned;
} undo_t;

static acl_error_t *changed_since(const acl_audit_entry_t *entry,
                                  apr_pool_t *pool)
{
    return acl_error(pool, ACL_ERR_CONFLICT, "\"%s\" has changed since",
                     acl_statement_print(acl_entry_statement(entry), pool));
}

/* Refuses unless what was made by hand among CURRENT is as ENTRY left it. */
static acl_error_t *require_unchanged(const acl_statement_t **manual,
                                      const acl_audit_entry_t *entry,
                                      const apr_array_header_t *current,
                                      apr_pool_t *pool)
{
    *manual = NULL;
    for (int i = 0; i < current->nelts; i++) {
        if (acl_statement_is_manual(acl_array_at(current, i))) {
            *manual = acl_array_at(current, i);
        }
    }
    return acl_strings_equal(
               *manual ? acl_statement_encode(*manual, pool) : NULL,
               entry->after ? acl_statement_encode(entry->after, pool) : NULL)
               ? NULL
               : changed_since(entry, pool);
}

/* The option words that turn AFTER into BEFORE, from those of each. */
static apr_array_header_t *words_back(const apr_array_header_t *before,
                                      const apr_array_header_t *after,
                                      apr_pool_t *pool)
{
    apr_array_header_t *words = apr_array_copy(pool, before);

    for (int i = 0; i < after->nelts; i++) {
        const char *word = acl_array_at(after, i);
        const char *name = apr_pstrmemdup(pool, word, strcspn(word, "=") + 1);
        int is_switch =
            acl_word_is(name, "secured=") || acl_word_is(name, "part-of=");

        if (!acl_options_name(before, word, pool)) {
            acl_array_add(
                words, apr_pstrcat(pool, name, is_switch ? "yes" : "", NULL));
        }
    }
    return words;
}

static acl_error_t *words_of(apr_array_header_t **words,
                             const acl_statement_t *statement, apr_pool_t *pool)
{
    apr_array_header_t *alone = acl_array_make(pool);

    if (statement && acl_kind_is_rule(statement->kind)) {
        acl_array_add(alone, statement);
        *words = acl_definitions_words(alone, pool);
        return NULL;
    }
    return acl_words_split(
        words, statement ? acl_statement_print_options(statement, pool) : "",
        pool);
}

static acl_error_t *options_back(apr_array_header_t **words,
                                 const acl_audit_entry_t *entry,
                                 apr_pool_t *pool)
{
    apr_array_header_t *before;
    apr_array_header_t *after;

    ACL_TRY(words_of(&before, entry->before, pool));
    ACL_TRY(words_of(&after, entry->after, pool));
    *words = words_back(before, after, pool);
    return NULL;
}

/* Refuses if a change after ENTRY's has touched something that names KEY and,
 * unless that is NULL, has the subject and role of the grant LIKE. */
static acl_error_t *require_untouched(acl_change_t *change,
                                      const acl_audit_entry_t *entry,
                                      const char *key,
                                      const acl_statement_t *like,
                                      apr_pool_t *pool)
{
    acl_audit_query_t query = {
        .names = key, .before_change = change->id, .limit = ACL_PAGE_DEFAULT};
    apr_array_header_t *entries;

    do {
        ACL_TRY(acl_store_audit(&entries, change->view, &query, pool));
        for (int i = 0; i < entries->nelts; i++) {
            const acl_audit_entry_t *later = acl_array_at(entries, i);
            const acl_statement_t *touched = acl_entry_statement(later);

            if (later->change <= entry->change) {
                return NULL;
            }
            if (!like
                || (strcmp(touched->other, like->other) == 0
                    && strcmp(touched->role, like->role) == 0)) {
                return changed_since(entry, pool);
            }
            query.before_id = later->id;
        }
    } while (entries->nelts == query.limit);
    return NULL;
}

/* Grants */

static acl_error_t *grant_again(acl_change_t *change,
                                const acl_audit_entry_t *entry,
                                apr_pool_t *pool)
{
    const acl_statement_t *was = entry->before;
    acl_statement_t *wanted = acl_statement_make(ACL_KIND_GRANT, was->about,
                                                 was->other, was->role, pool);

    ACL_TRY(require_untouched(change, entry, was->about, was, pool));
    wanted->net = was->net;
    wanted->mfa = was->mfa;
    wanted->from =
        acl_grant_start(was) > change->now ? acl_grant_start(was) : 0;
    wanted->until = acl_grant_end(was);
    return acl_grant_create(NULL, change, wanted, pool);
}

/* Whether PATH had an owner just before the change, which was MADE then. */
static acl_error_t *had_owner(int *had, const undo_t *undo, const char *path,
                              acl_time_t made, apr_pool_t *pool)
{
    const acl_query_t query = {
        .kind = ACL_KIND_GRANT, .about = path, .role = "owner"};
    apr_array_header_t *owners;

    *had = acl_set_has(undo->owned, path);
    if (*had || acl_set_has(undo->unowned, path)) {
        return NULL;
    }
    ACL_TRY(acl_store_find(&owners, undo->change->view, &query, pool));
    for (int i = 0; i < owners->nelts; i++) {
        const acl_statement_t *owner = acl_array_at(owners, i);

        *had |= owner->id < undo->first_added
                && (!acl_grant_end(owner) || acl_grant_end(owner) >= made);
    }
    acl_set_add(*had ? undo->owned : undo->unowned, path);
    return NULL;
}

/* First owners who were made by mistake may go: there was none to keep. */
static acl_error_t *take_back(const undo_t *undo, const acl_statement_t *grant,
                              acl_time_t made, apr_pool_t *pool)
{
    acl_change_t *change = undo->change;
    int had;

    ACL_TRY(had_owner(&had, undo, grant->about, made, pool));
    if (had || acl_grant_has_ended(grant, change->now)) {
        return acl_grant_revoke(NULL, change, grant->id, pool);
    }
    ACL_TRY(acl_grant_require_edit(acl_admin_ctx_of(change), grant, pool));
    return acl_grant_retire(NULL, change, grant, pool);
}

static acl_error_t *undo_grant(const undo_t *undo,
                               const acl_audit_entry_t *entry,
                               const apr_array_header_t *current,
                               apr_pool_t *pool)
{
    acl_change_t *change = undo->change;
    const acl_statement_t *grant = NULL;
    acl_grant_edit_t dates = {0};

    if (!entry->after) {
        return grant_again(change, entry, pool);
    }
    for (int i = 0; i < current->nelts; i++) {
        const acl_statement_t *other = acl_array_at(current, i);

        grant = other->id == entry->after->id ? other : grant;
    }
    if (!grant || grant->closed != entry->after->closed
        || acl_grant_start(grant) != acl_grant_start(entry->after)
        || acl_grant_end(grant) != acl_grant_end(entry->after)) {
        return changed_since(entry, pool);
    }
    if (!entry->before) {
        return take_back(undo, grant, entry->at, pool);
    }
    if (acl_grant_end(grant) && acl_grant_end(grant) <= change->now) {
        return grant_again(change, entry, pool);
    }
    dates.start = acl_grant_start(entry->before);
    dates.end = acl_grant_end(entry->before) ? acl_grant_end(entry->before)
                                             : ACL_TIME_NEVER;
    return acl_grant_edit(NULL, change, grant->id, &dates, pool);
}

/* Resources */

static acl_error_t *undo_link(acl_change_t *change,
                              const acl_audit_entry_t *entry, apr_pool_t *pool)
{
    const acl_statement_t *link = acl_entry_statement(entry);
    const acl_query_t query = {.kind = ACL_KIND_LINK, .about = link->about};
    apr_array_header_t *targets = acl_array_make(pool);
    const acl_resource_edit_t edit = {.links = targets};
    apr_array_header_t *links;

    ACL_TRY(acl_store_find(&links, change->view, &query, pool));
    for (int i = 0; i < links->nelts; i++) {
        const acl_statement_t *other = acl_array_at(links, i);

        if (strcmp(other->other, link->other) != 0) {
            acl_array_add(targets, other->other);
        }
    }
    if (entry->before) {
        acl_array_add(targets, link->other);
    }
    return acl_resource_edit(change, link->about, &edit, pool);
}

static const char *value_back(const char *before, const char *after)
{
    if (acl_strings_equal(before, after)) {
        return NULL;
    }
    return before ? before : "";
}

/* Drops the statement like LIKE that was made by hand, if there still is one.
 */
static acl_error_t *undeclare(acl_change_t *change, const acl_statement_t *like,
                              apr_pool_t *pool)
{
    apr_array_header_t *found;

    ACL_TRY(acl_statements_like(&found, change->view, like, pool));
    for (int i = 0; i < found->nelts; i++) {
        if (acl_statement_is_manual(acl_array_at(found, i))) {
            ACL_TRY(acl_change_put(change, acl_array_at(found, i), NULL, pool));
        }
    }
    return NULL;
}

static acl_error_t *undo_resource(acl_change_t *change,
                                  const acl_audit_entry_t *entry,
                                  apr_pool_t *pool)
{
    static const acl_statement_t nothing = {0};
    const acl_statement_t *before = entry->before ? entry->before : &nothing;
    const acl_statement_t *after = entry->after ? entry->after : &nothing;
    acl_resource_edit_t edit = {.type = value_back(before->type, after->type),
                                .status =
                                    value_back(before->status, after->status)};

    if (before->inherit != after->inherit) {
        edit.inherit = before->inherit == ACL_NO ? ACL_NO : ACL_YES;
    }
    ACL_TRY(acl_resource_edit(change, acl_entry_statement(entry)->about, &edit,
                              pool));
    return entry->before ? NULL : undeclare(change, after, pool);
}

/* People */

static const char *name_in(const char *subject)
{
    return strchr(subject, ':') + 1;
}

/* Whoever gets the name next must not find what was given to it since. */
static acl_error_t *undo_declaration(acl_change_t *change,
                                     const acl_audit_entry_t *entry,
                                     apr_pool_t *pool)
{
    const acl_admin_ctx_t *admin = acl_admin_ctx_of(change);
    const char *subject = entry->after->about;

    ACL_TRY(
        entry->after->kind == ACL_KIND_USER
            ? acl_subject_require_manager(admin, subject, pool)
            : acl_group_require_edit_members(admin, subject, subject, pool));
    ACL_TRY(require_untouched(change, entry, subject, NULL, pool));
    return undeclare(change, entry->after, pool);
}

static acl_error_t *undo_subject(acl_change_t *change,
                                 const acl_audit_entry_t *entry,
                                 const apr_array_header_t *current,
                                 apr_pool_t *pool)
{
    const acl_statement_t *info = acl_entry_statement(entry);
    const char *name = info->spelling ? info->spelling : name_in(info->about);
    apr_array_header_t *options;

    if (!entry->before && current->nelts == 1) {
        return undo_declaration(change, entry, pool);
    }
    if (info->kind == ACL_KIND_GROUP) {
        return entry->after ? changed_since(entry, pool)
                            : acl_group_add(change, name, pool);
    }
    ACL_TRY(options_back(&options, entry, pool));
    return current->nelts ? acl_user_edit(change, name, options, pool)
                          : acl_user_add(change, name, options, pool);
}

/* Rules */

static acl_error_t *undo_definition(acl_change_t *change,
                                    const acl_audit_entry_t *entry,
                                    apr_pool_t *pool)
{
    const acl_statement_t *statement = acl_entry_statement(entry);
    const acl_statement_t *manual;
    const acl_rules_t *rules;
    apr_array_header_t *current;
    apr_array_header_t *words;
    const char *name;

    ACL_TRY(acl_words_split(&words, statement->text, pool));
    name = acl_array_at(words, 0);
    ACL_TRY(acl_view_rules(&rules, change->view, pool));
    current = acl_definitions_of(rules, statement->kind, name, pool);
    ACL_TRY(require_unchanged(&manual, entry, current, pool));
    if (statement->kind == ACL_KIND_TYPE) {
        ACL_TRY(options_back(&words, entry, pool));
        return entry->before ? acl_type_put(change, name, words, pool)
                             : acl_type_remove(change, name, pool);
    }
    ACL_TRY(words_of(&words, entry->before, pool));
    if (statement->kind == ACL_KIND_ROLE) {
        return entry->before ? acl_role_put(change, name, words, pool)
                             : acl_role_remove(change, name, pool);
    }
    for (int i = 0; i < current->nelts; i++) {
        apr_array_header_t *ranges;

        ACL_TRY(words_of(&ranges,
                         acl_array_at(current, i) == manual
                             ? NULL
                             : acl_array_at(current, i),
                         pool));
        apr_array_cat(words, ranges);
    }
    return words->nelts ? acl_network_put(change, name, words, pool)
                        : acl_network_remove(change, name, pool);
}

/* A whole change */

static acl_error_t *undo_tie(acl_change_t *change,
                             const acl_audit_entry_t *entry, apr_pool_t *pool)
{
    const acl_statement_t *tie = acl_entry_statement(entry);

    switch (tie->kind) {
    case ACL_KIND_LINK:
        return undo_link(change, entry, pool);
    case ACL_KIND_DENY:
        return (entry->before ? acl_deny_add : acl_deny_remove)(change, tie,
                                                                pool);
    case ACL_KIND_MEMBER:
        return (entry->before ? acl_member_add : acl_member_remove)(
            change, name_in(tie->other), tie->about, pool);
    default:
        return (entry->before ? acl_colleague_add : acl_colleague_remove)(
            change, name_in(tie->other), tie->role, tie->about, pool);
    }
}

static acl_error_t *undo_entry(const undo_t *undo,
                               const acl_audit_entry_t *entry, apr_pool_t *pool)
{
    const acl_statement_t *statement = acl_entry_statement(entry);
    acl_change_t *change = undo->change;
    const acl_statement_t *manual;
    apr_array_header_t *current;

    if (acl_kind_is_rule(statement->kind)) {
        return undo_definition(change, entry, pool);
    }
    ACL_TRY(acl_statements_like(&current, change->view, statement, pool));
    if (statement->kind == ACL_KIND_GRANT) {
        return undo_grant(undo, entry, current, pool);
    }
    ACL_TRY(require_unchanged(&manual, entry, current, pool));
    if (statement->kind == ACL_KIND_RESOURCE) {
        return undo_resource(change, entry, pool);
    }
    return acl_kind_merges(statement->kind)
               ? undo_subject(change, entry, current, pool)
               : undo_tie(change, entry, pool);
}

static int was_by_hand(const acl_audit_entry_t *entry, apr_pool_t *pool)
{
    const acl_statement_t *statement = acl_entry_statement(entry);
    acl_statement_t redated;

    if (acl_statement_is_manual(statement)) {
        return 1;
    }
    if (!entry->before || !entry->after || entry->after->corrected != ACL_YES) {
        return 0;
    }
    redated = *entry->before;
    redated.manual_from = entry->after->manual_from;
    redated.manual_until = entry->after->manual_until;
    redated.corrected = ACL_YES;
    return strcmp(acl_statement_encode(&redated, pool),
                  acl_statement_encode(entry->after, pool))
           == 0;
}

static int is_credential(const acl_audit_entry_t *entry)
{
    acl_kind_t kind = acl_entry_statement(entry)->kind;

    return kind == ACL_KIND_PASSWORD || kind == ACL_KIND_FACTOR;
}

/* People may undo their own changes without the right to read the history, but
 * not those of an earlier account of their name. */
static acl_error_t *require_undoable(acl_change_t *change,
                                     const apr_array_header_t *entries,
                                     apr_int64_t id, apr_pool_t *pool)
{
    const acl_admin_ctx_t *admin = acl_admin_ctx_of(change);
    acl_account_t own = {0};
    int visible = entries->nelts > 0;

    if (change->evaluator && change->evaluator->user) {
        ACL_TRY(acl_account_read(&own, change->view, change->evaluator->user,
                                 pool));
    }
    for (int i = 0; visible && i < entries->nelts; i++) {
        const acl_audit_entry_t *entry = acl_array_at(entries, i);

        if (!own.user || !acl_word_is(entry->actor, own.user) || id < own.id) {
            ACL_TRY(acl_history_is_visible(&visible, admin, entry, pool));
        }
    }
    if (!visible) {
        return acl_error(pool, ACL_ERR_NOT_FOUND,
                         "there is no change %" APR_INT64_T_FMT, id);
    }
    for (int i = 0; i < entries->nelts; i++) {
        const acl_audit_entry_t *entry = acl_array_at(entries, i);

        if (!is_credential(entry) && !was_by_hand(entry, pool)) {
            return acl_error(pool, ACL_ERR_CONFLICT,
                             "change %" APR_INT64_T_FMT
                             " came from the source \"%s\": correct its file "
                             "and apply that again",
                             id, acl_entry_statement(entry)->source);
        }
    }
    return entries->nelts > MOST_ENTRIES ? acl_error(
               pool, ACL_ERR_LIMIT,
               "a change of more than %d statements cannot be undone",
               MOST_ENTRIES)
                                         : NULL;
}

acl_error_t *acl_history_undo(acl_change_t *change, apr_int64_t id,
                              apr_pool_t *pool)
{
    const acl_audit_query_t query = {.change = id > 0 ? id : -1,
                                     .limit = MOST_ENTRIES + 1};
    apr_array_header_t *entries;
    undo_t undo = {change, 0, apr_hash_make(pool), apr_hash_make(pool)};
    apr_pool_t *scratch;
    int count = 0;

    ACL_TRY(acl_store_audit(&entries, change->view, &query, pool));
    ACL_TRY(require_undoable(change, entries, id, pool));
    for (int i = 0; i < entries->nelts; i++) {
        const acl_audit_entry_t *entry = acl_array_at(entries, i);

        undo.first_added = entry->before ? undo.first_added : entry->after->id;
    }
    apr_pool_create(&scratch, pool);
    for (int i = 0; i < entries->nelts; i++) {
        if (!is_credential(acl_array_at(entries, i))) {
            apr_pool_clear(scratch);
            ACL_TRY(undo_entry(&undo, acl_array_at(entries, i), scratch));
            count++;
        }
    }
    return count ? NULL
                 : acl_error(pool, ACL_ERR_CONFLICT,
                             "the history keeps no password or second factor, "
                             "so that cannot be undone: set a new one");
}
