/* Writes a plan in two transactions, one before the content changes and one
 * after. */
#include "manage/dav/plan.h"

#include <apr_hash.h>
#include <apr_strings.h>

#include "credential/credential.h"
#include "manage/edit/grant.h"
#include "store/policy/audit.h"
#include "store/policy/query.h"
#include "util/name.h"
#include "util/path.h"
#include "change/escalation/escalation.h"

/* More than any one operation writes. */
enum { MAX_ENTRIES = 1000000 };

struct acl_dav_txn_t {
    acl_store_t *store;
    acl_actor_t actor;
    apr_array_header_t *edits; /* acl_tree_edit_t *, as they were written */
    apr_array_header_t *seals; /* acl_statement_t * */
    /* By path, the acl_tree_t * that had content at the start, and statements
     * or share links to lose with it. */
    apr_hash_t *occupied;
    apr_int64_t change_id;
};

static acl_dav_txn_t *txn_make(acl_store_t *store, const acl_actor_t *actor,
                               apr_pool_t *pool)
{
    acl_dav_txn_t txn = {store,
                         *actor,
                         acl_array_make(pool),
                         acl_array_make(pool),
                         apr_hash_make(pool),
                         0};

    return apr_pmemdup(pool, &txn, sizeof(txn));
}

static int concerns(const acl_tree_plan_t *plan, const char *top)
{
    for (int i = 0; top && i < plan->edits->nelts; i++) {
        const acl_tree_edit_t *edit = acl_array_at(plan->edits, i);
        const acl_statement_t *statement =
            edit->before ? edit->before : edit->after;

        if (acl_path_within(statement->about, top)
            || (statement->kind == ACL_KIND_LINK
                && acl_path_within(statement->other, top))) {
            return 1;
        }
    }
    return acl_array_has(plan->vacated, top);
}

static acl_error_t *seal(acl_dav_txn_t *txn, acl_change_t *change,
                         const char *path, apr_pool_t *pool)
{
    acl_statement_t *deny =
        acl_statement_make(ACL_KIND_DENY, path, ACL_ANYONE, "*", pool);

    deny->source = ACL_SOURCE_SEAL;
    acl_array_add(txn->seals, deny);
    return acl_change_put(change, NULL, deny, pool);
}

static void note_occupied(acl_dav_txn_t *txn, const acl_tree_t *tree,
                          const char *path, apr_pool_t *pool)
{
    acl_tree_t member = {.path = path};

    if (!tree->file || !acl_path_within(path, tree->path)) {
        return;
    }
    member.file =
        apr_pstrcat(pool, tree->file, path + strlen(tree->path), NULL);
    if (acl_tree_content(&member, "", pool) != ACL_CONTENT_NONE) {
        apr_hash_set(txn->occupied, path, APR_HASH_KEY_STRING,
                     apr_pmemdup(pool, &member, sizeof(member)));
    }
}

static int has_gone(const acl_dav_txn_t *txn, const char *path,
                    apr_pool_t *pool)
{
    const acl_tree_t *member =
        apr_hash_get(txn->occupied, path, APR_HASH_KEY_STRING);

    return member && acl_tree_content(member, "", pool) == ACL_CONTENT_NONE;
}

/* Seals TREE if PLAN concerns it, and notes what a failure may yet remove. */
static acl_error_t *secure(acl_dav_txn_t *txn, acl_change_t *change,
                           const acl_tree_plan_t *plan, const acl_tree_t *tree)
{
    acl_credential_query_t query = {.kind = ACL_CREDENTIAL_LINK,
                                    .within = tree->path,
                                    .live_at = plan->evaluator->caller.now,
                                    .limit = MAX_ENTRIES};
    apr_array_header_t *links;

    if (!concerns(plan, tree->path)) {
        return NULL;
    }
    for (int i = 0; i < plan->edits->nelts; i++) {
        const acl_tree_edit_t *edit = acl_array_at(plan->edits, i);

        if (edit->before) {
            note_occupied(txn, tree, edit->before->about, plan->pool);
        }
    }
    ACL_TRY(acl_credentials_list(&links, txn->store, &query, plan->pool));
    for (int i = 0; i < links->nelts; i++) {
        const acl_credential_t *link = acl_array_at(links, i);

        note_occupied(txn, tree, link->path, plan->pool);
    }
    return seal(txn, change, tree->path, plan->pool);
}

static acl_error_t *write_edit(acl_change_t *change, acl_tree_edit_t *edit,
                               apr_pool_t *pool)
{
    const acl_statement_t *closed;

    if (!edit->before || edit->before->kind != ACL_KIND_GRANT) {
        return acl_change_put(change, edit->before, edit->after, pool);
    }
    ACL_TRY(acl_grant_retire_with_content(&closed, change, edit->before, pool));
    edit->after = closed ? acl_statement_copy(closed, pool) : NULL;
    return NULL;
}

/* Plans under the write lock, so that the plan is true when it is written. */
static acl_error_t *write_plan(acl_dav_txn_t *txn, acl_change_t *change,
                               const acl_dav_op_t *op, apr_pool_t *pool)
{
    acl_tree_plan_t *plan;

    ACL_TRY(acl_tree_plan(&plan, change->evaluator, op, pool));
    txn->edits = plan->edits;
    for (int i = 0; i < plan->edits->nelts; i++) {
        ACL_TRY(write_edit(change, acl_array_at(plan->edits, i), pool));
    }
    /* The old paths are left empty, and the plan has seen to it that nobody
     * gains on the content at the new ones. A copy leaves its source as it was.
     */
    ACL_TRY(op->verb == ACL_TREE_COPY
                ? acl_escalation_check_new_content(change, op->target.path,
                                                   NULL, pool)
                : acl_escalation_check_new_content(change, op->source.path,
                                                   op->target.path, pool));
    ACL_TRY(secure(txn, change, plan, &op->source));
    ACL_TRY(secure(txn, change, plan, &op->target));
    txn->change_id = change->id;
    return acl_change_commit(change, pool);
}

acl_error_t *acl_dav_txn_begin(acl_dav_txn_t **txn, acl_store_t *store,
                               const acl_actor_t *actor, const acl_dav_op_t *op,
                               apr_pool_t *pool)
{
    acl_change_t *change;
    acl_error_t *error;

    *txn = txn_make(store, actor, pool);
    ACL_TRY(acl_change_begin(&change, store, actor, pool));
    error = write_plan(*txn, change, op, pool);
    acl_change_abandon(change);
    return error;
}

/* Takes back one edit, unless somebody has changed its statement since. */
static acl_error_t *take_back(acl_change_t *change, acl_tree_edit_t edit,
                              apr_pool_t *pool)
{
    acl_statement_t *restored =
        edit.before ? acl_statement_copy(edit.before, pool) : NULL;
    acl_query_t query = {0};
    apr_array_header_t *found;

    if (!edit.after) {
        return acl_change_put(change, NULL, restored, pool);
    }
    query.id = edit.after->id;
    ACL_TRY(acl_store_find(&found, change->view, &query, pool));
    if (found->nelts == 0
        || strcmp(acl_statement_encode(acl_array_at(found, 0), pool),
                  acl_statement_encode(edit.after, pool))
               != 0) {
        return NULL;
    }
    return acl_change_put(change, acl_array_at(found, 0), restored, pool);
}

static acl_error_t *write_ending(const acl_dav_txn_t *txn, acl_change_t *change,
                                 int reverting, apr_pool_t *pool)
{
    for (int i = 0; i < txn->seals->nelts; i++) {
        acl_tree_edit_t edit = {NULL, acl_array_at(txn->seals, i)};

        ACL_TRY(take_back(change, edit, pool));
    }
    /* With no seal left, somebody else has ended the transaction. */
    reverting = reverting && change->removed > 0;
    for (int i = reverting ? txn->edits->nelts : 0; i > 0; i--) {
        const acl_tree_edit_t *edit = acl_array_at(txn->edits, i - 1);

        if (!edit->before || !has_gone(txn, edit->before->about, pool)) {
            ACL_TRY(take_back(change, *edit, pool));
        }
    }
    acl_escalation_accept_revert(change);
    return acl_change_commit(change, pool);
}

static acl_error_t *end(const acl_dav_txn_t *txn, int reverting,
                        apr_pool_t *pool)
{
    acl_actor_t actor = txn->actor;
    acl_change_t *change;
    acl_error_t *error;

    actor.note =
        apr_pstrcat(pool, actor.note, reverting ? ": failed" : ": done", NULL);
    ACL_TRY(acl_change_begin(&change, txn->store, &actor, pool));
    error = write_ending(txn, change, reverting, pool);
    acl_change_abandon(change);
    return error;
}

static acl_error_t *end_links(const acl_dav_txn_t *txn, const char *path,
                              apr_pool_t *pool)
{
    acl_credential_query_t links = {.kind = ACL_CREDENTIAL_LINK,
                                    .within = path};

    return acl_credentials_end(NULL, txn->store, &txn->actor, &links, pool);
}

acl_error_t *acl_dav_txn_confirm(acl_dav_txn_t *txn, apr_pool_t *pool)
{
    for (int i = 0; i < txn->seals->nelts; i++) {
        const acl_statement_t *deny = acl_array_at(txn->seals, i);

        ACL_TRY(end_links(txn, deny->about, pool));
    }
    return end(txn, 0, pool);
}

acl_error_t *acl_dav_txn_revert(acl_dav_txn_t *txn, apr_pool_t *pool)
{
    for (apr_hash_index_t *at = apr_hash_first(pool, txn->occupied); at;
         at = apr_hash_next(at)) {
        if (has_gone(txn, apr_hash_this_key(at), pool)) {
            ACL_TRY(end_links(txn, apr_hash_this_key(at), pool));
        }
    }
    return end(txn, 1, pool);
}

apr_int64_t acl_dav_txn_change_id(const acl_dav_txn_t *txn)
{
    return txn->change_id;
}

static acl_error_t *add_origin(apr_array_header_t *entries, acl_view_t *view,
                               const acl_statement_t *deny, apr_pool_t *pool)
{
    acl_audit_query_t query = {.names = deny->about, .limit = MAX_ENTRIES};
    apr_array_header_t *found;

    ACL_TRY(acl_store_audit(&found, view, &query, pool));
    for (int i = 0; i < found->nelts; i++) {
        const acl_audit_entry_t *entry = acl_array_at(found, i);

        if (!entry->before && entry->after->id == deny->id) {
            acl_array_add(entries, entry);
        }
    }
    return NULL;
}

acl_error_t *acl_tree_seals(apr_array_header_t **entries, acl_view_t *view,
                            apr_pool_t *pool)
{
    acl_query_t query = {.kind = ACL_KIND_DENY, .source = ACL_SOURCE_SEAL};
    apr_array_header_t *seals;

    *entries = acl_array_make(pool);
    ACL_TRY(acl_store_find(&seals, view, &query, pool));
    for (int i = 0; i < seals->nelts; i++) {
        ACL_TRY(add_origin(*entries, view, acl_array_at(seals, i), pool));
    }
    return NULL;
}

static acl_error_t *read_history(acl_dav_txn_t *txn, acl_view_t *view,
                                 apr_pool_t *pool)
{
    acl_audit_query_t query = {.change = txn->change_id, .limit = MAX_ENTRIES};
    apr_array_header_t *entries;

    ACL_TRY(acl_tree_seals(&entries, view, pool));
    for (int i = 0; i < entries->nelts; i++) {
        const acl_audit_entry_t *entry = acl_array_at(entries, i);

        if (entry->change == txn->change_id) {
            acl_array_add(txn->seals, entry->after);
        }
    }
    if (txn->seals->nelts == 0) {
        return acl_error(pool, ACL_ERR_NOT_FOUND,
                         "change %" APR_INT64_T_FMT " has left nothing sealed",
                         txn->change_id);
    }
    ACL_TRY(acl_store_audit(&entries, view, &query, pool));
    for (int i = entries->nelts; i > 0; i--) {
        const acl_audit_entry_t *entry = acl_array_at(entries, i - 1);
        acl_tree_edit_t edit = {
            entry->before,
            entry->after ? acl_statement_copy(entry->after, pool) : NULL};

        acl_array_add(txn->edits, apr_pmemdup(pool, &edit, sizeof(edit)));
    }
    return NULL;
}

acl_error_t *acl_dav_txn_recall(acl_dav_txn_t **txn, acl_store_t *store,
                                const acl_actor_t *actor, apr_int64_t change_id,
                                apr_pool_t *pool)
{
    acl_view_t *view;
    acl_error_t *error;

    *txn = txn_make(store, actor, pool);
    (*txn)->change_id = change_id;
    ACL_TRY(acl_store_view(&view, store, pool));
    error = read_history(*txn, view, pool);
    acl_store_release(view);
    return error;
}
