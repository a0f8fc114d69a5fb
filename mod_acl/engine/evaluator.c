#include "engine/evaluator.h"

#include <apr_cstr.h>
#include <apr_hash.h>

#include "util/limits.h"
#include "util/name.h"

void acl_evaluator_expire_at(acl_evaluator_t *evaluator, acl_time_t instant)
{
    if (instant > evaluator->caller.now && instant < evaluator->valid_until) {
        evaluator->valid_until = instant;
    }
}

static int is_in_network(const acl_rules_t *rules, const char *name,
                         const acl_address_t *address)
{
    const acl_network_t *network = acl_rules_network(rules, name);

    return network && acl_network_contains(network, address);
}

acl_grant_state_t acl_evaluator_grant_state(acl_evaluator_t *evaluator,
                                            const acl_statement_t *grant)
{
    if (acl_grant_has_ended(grant, evaluator->caller.now)) {
        return ACL_GRANT_ENDED;
    }
    acl_evaluator_expire_at(evaluator, acl_grant_start(grant));
    acl_evaluator_expire_at(evaluator, acl_grant_end(grant));
    if (acl_grant_start(grant) > evaluator->caller.now) {
        return ACL_GRANT_NOT_BEGUN;
    }
    if (grant->net
        && !is_in_network(evaluator->rules, grant->net,
                          &evaluator->caller.address)) {
        return ACL_GRANT_WRONG_NETWORK;
    }
    if (grant->mfa == ACL_YES && !(evaluator->caller.mfa && evaluator->user)) {
        return ACL_GRANT_NEEDS_MFA;
    }
    return ACL_GRANT_VALID;
}

acl_account_state_t acl_account_state(const acl_statement_t *account,
                                      const acl_rules_t *rules,
                                      const acl_address_t *address,
                                      acl_time_t now)
{
    if (!account) {
        return ACL_ACCOUNT_USABLE;
    }
    if (account->disabled == ACL_YES) {
        return ACL_ACCOUNT_DISABLED;
    }
    if (account->from > now || (account->until && account->until <= now)) {
        return ACL_ACCOUNT_OUT_OF_DATE;
    }
    if (account->locked == ACL_YES) {
        return ACL_ACCOUNT_LOCKED;
    }
    if (account->net && address
        && !is_in_network(rules, account->net, address)) {
        return ACL_ACCOUNT_WRONG_NETWORK;
    }
    return ACL_ACCOUNT_USABLE;
}

/* The state of the caller's ACCOUNT, whose dates also limit how long a result
 * may be cached. */
static acl_account_state_t account_state(acl_evaluator_t *evaluator,
                                         const acl_statement_t *account)
{
    if (account) {
        acl_evaluator_expire_at(evaluator, account->from);
        acl_evaluator_expire_at(evaluator, account->until);
    }
    return acl_account_state(account, evaluator->rules,
                             &evaluator->caller.address, evaluator->caller.now);
}

const acl_subject_t *acl_evaluator_subject(const acl_evaluator_t *evaluator,
                                           const char *key)
{
    return apr_hash_get(evaluator->subjects_by_key, key, APR_HASH_KEY_STRING);
}

static acl_error_t *load_subject(acl_subject_t **subject,
                                 acl_evaluator_t *evaluator, const char *key)
{
    *subject = apr_pcalloc(evaluator->pool, sizeof(**subject));
    (*subject)->key = key;
    return acl_view_record(&(*subject)->record, evaluator->view, key,
                           evaluator->pool);
}

static void keep_subject(acl_evaluator_t *evaluator,
                         const acl_subject_t *subject)
{
    acl_array_add(evaluator->subjects, subject);
    apr_hash_set(evaluator->subjects_by_key, subject->key, APR_HASH_KEY_STRING,
                 subject);
}

static int is_withheld(const acl_evaluator_t *evaluator, const char *subject)
{
    const char *withheld = evaluator->caller.withheld_groups;

    return withheld
           && acl_array_has(apr_cstr_split(withheld, ",", 0, evaluator->pool),
                            subject);
}

static acl_error_t *add_subject(acl_evaluator_t *evaluator, const char *key,
                                const acl_subject_t *via,
                                const acl_statement_t *membership)
{
    acl_subject_t *subject;

    if (acl_evaluator_subject(evaluator, key) || is_withheld(evaluator, key)) {
        return NULL;
    }
    if (acl_subject_name(key, ACL_GROUP_PREFIX)
        && ++evaluator->group_count > ACL_MAX_GROUPS) {
        return acl_error(evaluator->pool, ACL_ERR_LIMIT,
                         "a user may be in at most %d groups", ACL_MAX_GROUPS);
    }
    ACL_TRY(load_subject(&subject, evaluator, key));
    subject->via = via;
    subject->membership = membership;
    keep_subject(evaluator, subject);
    return NULL;
}

static acl_error_t *add_colleague_owner(acl_evaluator_t *evaluator,
                                        const acl_subject_t *receiver,
                                        const acl_statement_t *statement)
{
    acl_subject_t *owner;
    acl_account_state_t state;

    ACL_TRY(load_subject(&owner, evaluator, statement->other));
    state = account_state(evaluator, owner->record->merged);
    /* The owner's net= and locked= limit their own logins, not their sharing.
     */
    if (state != ACL_ACCOUNT_DISABLED && state != ACL_ACCOUNT_OUT_OF_DATE) {
        acl_colleague_owner_t *colleague_owner =
            apr_palloc(evaluator->pool, sizeof(*colleague_owner));

        *colleague_owner = (acl_colleague_owner_t){owner, receiver, statement};
        acl_array_add(evaluator->colleague_owners, colleague_owner);
    }
    return NULL;
}

/* The array of subjects is its own queue, so nesting needs no recursion. */
static acl_error_t *add_groups_and_colleague_owners(acl_evaluator_t *evaluator)
{
    for (int i = 0; i < evaluator->subjects->nelts; i++) {
        const acl_subject_t *subject = acl_array_at(evaluator->subjects, i);

        for (int j = 0; j < subject->record->count; j++) {
            const acl_statement_t *statement = &subject->record->statements[j];

            if (statement->kind == ACL_KIND_MEMBER) {
                ACL_TRY(add_subject(evaluator, statement->other, subject,
                                    statement));
            }
            else if (statement->kind == ACL_KIND_COLLEAGUE) {
                ACL_TRY(add_colleague_owner(evaluator, subject, statement));
            }
        }
    }
    return NULL;
}

static acl_error_t *add_user(acl_evaluator_t *evaluator)
{
    const acl_caller_t *caller = &evaluator->caller;
    const acl_statement_t *account;
    acl_subject_t *user;

    ACL_TRY(acl_name_check("user", caller->user, evaluator->pool));
    ACL_TRY(load_subject(
        &user, evaluator,
        acl_subject_make(ACL_USER_PREFIX, caller->user, evaluator->pool)));
    account = user->record->merged;
    evaluator->account_state = account_state(evaluator, account);
    if (evaluator->account_state != ACL_ACCOUNT_USABLE) {
        return NULL;
    }
    evaluator->user =
        account && account->spelling ? account->spelling : caller->user;
    keep_subject(evaluator, user);
    ACL_TRY(add_subject(evaluator, ACL_AUTHENTICATED, NULL, NULL));
    for (int i = 0; caller->groups && i < caller->groups->nelts; i++) {
        const char *name = acl_array_at(caller->groups, i);

        /* No policy can name a group that fails the check. */
        if (!acl_name_check("group", name, evaluator->pool)) {
            ACL_TRY(add_subject(
                evaluator,
                acl_subject_make(ACL_GROUP_PREFIX, name, evaluator->pool), NULL,
                NULL));
        }
    }
    return add_groups_and_colleague_owners(evaluator);
}

static acl_error_t *add_last_groups(acl_evaluator_t *evaluator)
{
    acl_caller_t in_person = evaluator->caller;

    in_person.groups =
        apr_cstr_split(in_person.last_groups, ",", 0, evaluator->pool);
    in_person.last_groups = NULL;
    return acl_evaluator_make(&evaluator->with_last_groups, evaluator->view,
                              &in_person, evaluator->pool);
}

static acl_error_t *find_subjects(acl_evaluator_t *evaluator)
{
    evaluator->user = NULL;
    evaluator->group_count = 0;
    evaluator->account_state = ACL_ACCOUNT_USABLE;
    evaluator->subjects = apr_array_make(evaluator->pool, 8, sizeof(void *));
    evaluator->colleague_owners = acl_array_make(evaluator->pool);
    evaluator->subjects_by_key = apr_hash_make(evaluator->pool);
    ACL_TRY(
        acl_view_rules(&evaluator->rules, evaluator->view, evaluator->pool));
    if (evaluator->caller.user && *evaluator->caller.user) {
        ACL_TRY(add_user(evaluator));
    }
    for (int i = 0; i < evaluator->rules->networks->nelts; i++) {
        const acl_network_t *network =
            acl_array_at(evaluator->rules->networks, i);

        if (acl_network_contains(network, &evaluator->caller.address)) {
            ACL_TRY(add_subject(evaluator, network->subject, NULL, NULL));
        }
    }
    ACL_TRY(evaluator->caller.last_groups ? add_last_groups(evaluator) : NULL);
    return add_subject(evaluator, ACL_ANYONE, NULL, NULL);
}

acl_error_t *acl_evaluator_renew(acl_evaluator_t *evaluator, apr_pool_t *pool)
{
    while (evaluator->version != evaluator->view->version) {
        unsigned version = evaluator->view->version;

        ACL_TRY(acl_error_wrap(pool, find_subjects(evaluator), NULL));
        evaluator->version = version;
    }
    return NULL;
}

acl_error_t *acl_evaluator_make(acl_evaluator_t **evaluator, acl_view_t *view,
                                const acl_caller_t *caller, apr_pool_t *pool)
{
    *evaluator = apr_palloc(pool, sizeof(**evaluator));
    **evaluator = (acl_evaluator_t){.view = view,
                                    .caller = *caller,
                                    .valid_until = ACL_TIME_NEVER,
                                    .version = view->version - 1,
                                    .pool = pool};
    if (caller->now <= 0) {
        /* It would revive every grant that has ended. */
        return acl_error(pool, ACL_ERR_INVALID, "a decision needs the time");
    }
    return acl_evaluator_renew(*evaluator, pool);
}

apr_array_header_t *acl_evaluator_names(const acl_evaluator_t *evaluator,
                                        const char *prefix, apr_pool_t *pool)
{
    apr_array_header_t *names = acl_array_make(pool);
    int networks = strcmp(prefix, ACL_NET_PREFIX) == 0;

    for (int i = 0; i < evaluator->subjects->nelts; i++) {
        const acl_subject_t *subject = acl_array_at(evaluator->subjects, i);
        const acl_statement_t *declared = subject->record->merged;
        const char *name = acl_subject_name(subject->key, prefix);

        if (name && networks) {
            acl_array_add(names,
                          acl_rules_network(evaluator->rules, name)->spelling);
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
