#include "core/judge.h"

#include <apr_hash.h>

#include "core/limits.h"
#include "core/name.h"

void acl_judge_expect_change(acl_judge_t *judge, acl_time_t instant)
{
    if (instant > judge->caller.now && instant < judge->horizon) {
        judge->horizon = instant;
    }
}

static int is_in_network(const acl_judge_t *judge, const char *name)
{
    const acl_network_t *network = acl_rules_network(judge->rules, name);

    return network && acl_network_contains(network, &judge->caller.address);
}

acl_grant_state_t acl_judge_grant(acl_judge_t *judge,
                                  const acl_statement_t *grant)
{
    if (acl_grant_has_ended(grant, judge->caller.now)) {
        return ACL_GRANT_ENDED;
    }
    acl_judge_expect_change(judge, acl_grant_start(grant));
    acl_judge_expect_change(judge, acl_grant_end(grant));
    if (acl_grant_start(grant) > judge->caller.now) {
        return ACL_GRANT_NOT_BEGUN;
    }
    if (grant->net && !is_in_network(judge, grant->net)) {
        return ACL_GRANT_WRONG_NETWORK;
    }
    if (grant->mfa == ACL_YES && !(judge->caller.mfa && judge->user)) {
        return ACL_GRANT_NEEDS_MFA;
    }
    return ACL_GRANT_VALID;
}

/* A user without an ACCOUNT is one that another module knows. */
static acl_account_state_t account_state(acl_judge_t *judge,
                                         const acl_statement_t *account)
{
    acl_time_t now = judge->caller.now;

    if (!account) {
        return ACL_ACCOUNT_USABLE;
    }
    if (account->disabled == ACL_YES) {
        return ACL_ACCOUNT_DISABLED;
    }
    acl_judge_expect_change(judge, account->from);
    acl_judge_expect_change(judge, account->until);
    if (account->from > now || (account->until && account->until <= now)) {
        return ACL_ACCOUNT_OUT_OF_DATE;
    }
    if (account->net && !is_in_network(judge, account->net)) {
        return ACL_ACCOUNT_WRONG_NETWORK;
    }
    return ACL_ACCOUNT_USABLE;
}

const acl_subject_t *acl_judge_subject(const acl_judge_t *judge,
                                       const char *key)
{
    return apr_hash_get(judge->subjects_by_key, key, APR_HASH_KEY_STRING);
}

static acl_error_t *load_subject(acl_subject_t **subject, acl_judge_t *judge,
                                 const char *key)
{
    *subject = apr_pcalloc(judge->pool, sizeof(**subject));
    (*subject)->key = key;
    return acl_view_record(&(*subject)->record, judge->view, key, judge->pool);
}

static void keep_subject(acl_judge_t *judge, const acl_subject_t *subject)
{
    acl_array_add(judge->subjects, subject);
    apr_hash_set(judge->subjects_by_key, subject->key, APR_HASH_KEY_STRING,
                 subject);
}

static acl_error_t *add_subject(acl_judge_t *judge, const char *key,
                                const acl_subject_t *via,
                                const acl_statement_t *membership)
{
    acl_subject_t *subject;

    if (acl_judge_subject(judge, key)) {
        return NULL;
    }
    if (judge->subjects->nelts > ACL_MAX_GROUPS) {
        return acl_error(judge->pool, ACL_ERR_LIMIT,
                         "a user may be in at most %d groups", ACL_MAX_GROUPS);
    }
    ACL_TRY(load_subject(&subject, judge, key));
    subject->via = via;
    subject->membership = membership;
    keep_subject(judge, subject);
    return NULL;
}

static acl_error_t *add_lender(acl_judge_t *judge,
                               const acl_subject_t *receiver,
                               const acl_statement_t *statement)
{
    acl_subject_t *owner;
    acl_account_state_t state;

    ACL_TRY(load_subject(&owner, judge, statement->other));
    state = account_state(judge, owner->record->merged);
    /* The owner's net= says where they may log in, not their colleagues. */
    if (state == ACL_ACCOUNT_USABLE || state == ACL_ACCOUNT_WRONG_NETWORK) {
        acl_lender_t *lender = apr_palloc(judge->pool, sizeof(*lender));

        *lender = (acl_lender_t){owner, receiver, statement};
        acl_array_add(judge->lenders, lender);
    }
    return NULL;
}

/* The array of subjects is its own queue, so nesting needs no recursion. */
static acl_error_t *add_groups_and_lenders(acl_judge_t *judge)
{
    for (int i = 0; i < judge->subjects->nelts; i++) {
        const acl_subject_t *subject = acl_array_at(judge->subjects, i);

        for (int j = 0; j < subject->record->count; j++) {
            const acl_statement_t *statement = &subject->record->statements[j];

            if (statement->kind == ACL_KIND_MEMBER) {
                ACL_TRY(
                    add_subject(judge, statement->other, subject, statement));
            }
            else if (statement->kind == ACL_KIND_COLLEAGUE) {
                ACL_TRY(add_lender(judge, subject, statement));
            }
        }
    }
    return NULL;
}

static acl_error_t *add_user(acl_judge_t *judge)
{
    const acl_caller_t *caller = &judge->caller;
    const acl_statement_t *account;
    acl_subject_t *user;

    ACL_TRY(acl_name_check("user", caller->user, judge->pool));
    ACL_TRY(load_subject(
        &user, judge,
        acl_subject_make(ACL_USER_PREFIX, caller->user, judge->pool)));
    account = user->record->merged;
    judge->account_state = account_state(judge, account);
    if (judge->account_state != ACL_ACCOUNT_USABLE) {
        return NULL;
    }
    judge->user =
        account && account->spelling ? account->spelling : caller->user;
    keep_subject(judge, user);
    ACL_TRY(add_subject(judge, ACL_AUTHENTICATED, NULL, NULL));
    for (int i = 0; caller->groups && i < caller->groups->nelts; i++) {
        const char *name = acl_array_at(caller->groups, i);

        /* No policy can name a group that fails the check. */
        if (!acl_name_check("group", name, judge->pool)) {
            ACL_TRY(add_subject(
                judge, acl_subject_make(ACL_GROUP_PREFIX, name, judge->pool),
                NULL, NULL));
        }
    }
    return add_groups_and_lenders(judge);
}

static acl_error_t *find_subjects(acl_judge_t *judge)
{
    judge->user = NULL;
    judge->account_state = ACL_ACCOUNT_USABLE;
    judge->subjects = apr_array_make(judge->pool, 8, sizeof(void *));
    judge->lenders = acl_array_make(judge->pool);
    judge->subjects_by_key = apr_hash_make(judge->pool);
    ACL_TRY(acl_view_rules(&judge->rules, judge->view, judge->pool));
    if (judge->caller.user && *judge->caller.user) {
        ACL_TRY(add_user(judge));
    }
    for (int i = 0; i < judge->rules->networks->nelts; i++) {
        const acl_network_t *network = acl_array_at(judge->rules->networks, i);

        if (acl_network_contains(network, &judge->caller.address)) {
            ACL_TRY(add_subject(judge, network->subject, NULL, NULL));
        }
    }
    return add_subject(judge, ACL_ANYONE, NULL, NULL);
}

acl_error_t *acl_judge_renew(acl_judge_t *judge, apr_pool_t *pool)
{
    while (judge->moves != judge->view->moves) {
        unsigned moves = judge->view->moves;

        ACL_TRY(acl_error_wrap(pool, find_subjects(judge), NULL));
        judge->moves = moves;
    }
    return NULL;
}

acl_error_t *acl_judge_make(acl_judge_t **judge, acl_view_t *view,
                            const acl_caller_t *caller, apr_pool_t *pool)
{
    *judge = apr_palloc(pool, sizeof(**judge));
    **judge = (acl_judge_t){.view = view,
                            .caller = *caller,
                            .horizon = ACL_TIME_NEVER,
                            .moves = view->moves - 1,
                            .pool = pool};
    if (caller->now <= 0) {
        /* It would revive every grant that has ended. */
        return acl_error(pool, ACL_ERR_INVALID, "a decision needs the time");
    }
    return acl_judge_renew(*judge, pool);
}

apr_array_header_t *acl_judge_names(const acl_judge_t *judge,
                                    const char *prefix, apr_pool_t *pool)
{
    apr_array_header_t *names = acl_array_make(pool);
    int networks = strcmp(prefix, ACL_NET_PREFIX) == 0;

    for (int i = 0; i < judge->subjects->nelts; i++) {
        const acl_subject_t *subject = acl_array_at(judge->subjects, i);
        const acl_statement_t *declared = subject->record->merged;
        const char *name = acl_subject_name(subject->key, prefix);

        if (name && networks) {
            acl_array_add(names,
                          acl_rules_network(judge->rules, name)->spelling);
        }
        else if (name) {
            acl_array_add(names, declared && declared->spelling
                                     ? declared->spelling
                                     : name);
        }
    }
    acl_array_sort(names);
    return names;
}
