#include "change/change.h"

#include <assert.h>

#include <apr_strings.h>

#include "change/validate.h"
#include "change/validate_names.h"
#include "credential/credential.h"
#include "util/name.h"
#include "store/policy/accounts.h"
#include "change/escalation/escalation.h"

static acl_error_t *prepare(acl_change_t *change, const acl_caller_t *caller)
{
    acl_caller_t actor;

    ACL_TRY(acl_validation_make(&change->validation, change->writer,
                                change->now, change->pool));
    if (!caller) {
        return NULL;
    }
    actor = *caller;
    actor.now = change->now;
    return acl_evaluator_make(&change->evaluator, change->view, &actor,
                              change->pool);
}

acl_error_t *acl_change_begin(acl_change_t **change, acl_store_t *store,
                              const acl_actor_t *actor, apr_pool_t *pool)
{
    const acl_caller_t *caller = actor->caller;
    const char *name = actor->name || !caller ? actor->name : caller->user;
    const acl_changeset_t changeset = {
        apr_pstrdup(pool, name ? name : "-"),
        caller ? acl_address_print(&caller->address, pool) : "-",
        apr_pstrdup(pool, actor->note ? actor->note : "")};
    acl_change_t *made = apr_pcalloc(pool, sizeof(*made));
    acl_error_t *error;

    ACL_TRY(acl_writer_begin(&made->writer, store, &changeset, pool));
    made->view = acl_writer_view(made->writer);
    /* Read once the lock is held: the wait for it may have been long. */
    made->now = acl_time_now();
    made->pool = pool;
    error = prepare(made, caller);
    if (error) {
        acl_change_abandon(made);
    }
    *change = made;
    return error;
}

static int is_same_statement(const acl_statement_t *before,
                             const acl_statement_t *after)
{
    return acl_statement_compare(before, after) == 0
           && strcmp(before->role, after->role) == 0
           && strcmp(before->source, after->source) == 0;
}

/* Remembers whose credentials the commit must prune. */
static void note_user(acl_change_t *change, const char *subject)
{
    const char *user = acl_subject_name(subject, ACL_USER_PREFIX);

    if (!change->account) {
        change->account = apr_pstrdup(change->pool, user);
    }
    else if (strcmp(change->account, user) != 0) {
        change->account = "";
    }
}

static void note_account(acl_change_t *change, const acl_statement_t *before,
                         const acl_statement_t *after)
{
    const acl_statement_t *statement = after ? after : before;

    if (statement->kind >= ACL_KIND_USER
        && statement->kind <= ACL_KIND_FACTOR) {
        change->may_revive |= !after || after->disabled != ACL_YES;
        note_user(change, statement->about);
    }
}

/* A lookup runs SQL with the server's access to files and databases, and can
 * make anyone anything. What it gives is the application's to change. */
static acl_error_t *check_lookups(const acl_change_t *change,
                                  const acl_statement_t *statement,
                                  apr_pool_t *pool)
{
    if (statement->looked_up) {
        return acl_error(pool, ACL_ERR_CONFLICT,
                         "this %s comes from an application's database (%s): "
                         "change it in the application",
                         acl_kind_name(statement->kind),
                         acl_statement_where(statement, pool));
    }
    if (change->evaluator
        && (statement->kind == ACL_KIND_DATABASE
            || statement->kind == ACL_KIND_LOOKUP)) {
        return acl_error(
            pool, ACL_ERR_FORBIDDEN,
            "only the operator changes a %s line, with aclctl apply",
            acl_kind_name(statement->kind));
    }
    return NULL;
}

static acl_error_t *write_one(acl_change_t *change,
                              const acl_statement_t *before,
                              acl_statement_t *after, apr_pool_t *pool)
{
    int altered =
        before && after && !acl_statement_options_equal(before, after);

    assert(before || after);
    ACL_TRY(check_lookups(change, before ? before : after, pool));
    if (after) {
        ACL_TRY(acl_error_at(after, acl_validate_shape(after, pool), pool));
    }
    if (before && after && !is_same_statement(before, after)) {
        return acl_error(pool, ACL_ERR_INVALID,
                         "only the options of a statement can change");
    }
    ACL_TRY(acl_escalation_note(change, before, after, pool));
    ACL_TRY(acl_writer_put(change->writer, before, after, pool));
    change->id = acl_writer_change_id(change->writer);
    change->added += !before;
    change->removed += !after;
    change->altered += altered;
    note_account(change, before, after);
    return acl_validation_note(change->validation, before, after, pool);
}

acl_error_t *acl_change_renew_account_id(acl_change_t *change,
                                         const char *subject, apr_pool_t *pool)
{
    note_user(change, subject);
    return acl_store_account_id_put(change->view, subject, change->id, pool);
}

/* Follows the adding or removing of one USER statement. If that made or removed
 * the account, nothing of the name's earlier holder may remain. */
static acl_error_t *follow_account(acl_change_t *change, const char *user,
                                   int was_added, apr_pool_t *pool)
{
    static const acl_kind_t kinds[] = {ACL_KIND_PASSWORD, ACL_KIND_FACTOR};
    int has_others;

    ACL_TRY(acl_writer_has_more(&has_others, change->writer, user,
                                ACL_KIND_USER, was_added, pool));
    if (has_others) {
        return NULL;
    }
    ACL_TRY(acl_change_renew_account_id(change, user, pool));
    for (int i = 0; !was_added && i < ACL_COUNT(kinds); i++) {
        const acl_query_t query = {.kind = kinds[i], .about = user};
        apr_array_header_t *found;

        ACL_TRY(acl_store_find(&found, change->view, &query, pool));
        for (int j = 0; j < found->nelts; j++) {
            ACL_TRY(write_one(change, acl_array_at(found, j), NULL, pool));
        }
    }
    return NULL;
}

acl_error_t *acl_change_put(acl_change_t *change, const acl_statement_t *before,
                            acl_statement_t *after, apr_pool_t *pool)
{
    const acl_statement_t *either = before ? before : after;
    acl_error_t *error;

    if (!either) {
        return NULL;
    }
    error = write_one(change, before, after, pool);
    if (!error && !(before && after) && either->kind == ACL_KIND_USER) {
        error = follow_account(change, either->about, !before, pool);
    }
    change->spoiled |= error != NULL;
    return error;
}

acl_error_t *acl_change_validate(acl_change_t *change, apr_pool_t *pool)
{
    if (change->spoiled) {
        return acl_error(pool, ACL_ERR_CONFLICT, "part of this change failed");
    }
    return acl_validation_run(change->validation, pool);
}

/* By the committed policy, which does not show CHANGE until it has ended. */
static acl_error_t *prune_credentials(const acl_change_t *change,
                                      apr_pool_t *pool)
{
    return acl_credentials_prune(acl_store_of(change->view),
                                 *change->account ? change->account : NULL,
                                 pool);
}

acl_error_t *acl_change_commit(acl_change_t *change, apr_pool_t *pool)
{
    acl_error_t *error = acl_change_validate(change, pool);

    if (!error) {
        error = acl_escalation_check(change, pool);
    }
    /* An earlier change may have died between its commit and its pruning. */
    if (!error && change->may_revive) {
        error = prune_credentials(change, pool);
    }

    if (!error) {
        error = acl_writer_commit(change->writer, change->now, pool);
    }
    acl_change_abandon(change);
    if (!error && change->account) {
        /* A failure does no harm: the policy already refuses these sessions and
         * tokens. */
        prune_credentials(change, pool);
    }
    return error;
}

void acl_change_abandon(acl_change_t *change)
{
    acl_writer_abandon(change->writer);
}
