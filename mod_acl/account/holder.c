#include "account/holder.h"

#include "account/factor.h"
#include "account/secret.h"
#include "core/name.h"

acl_error_t *acl_holder_of_subject(acl_holder_t *holder, acl_view_t *view,
                                   const char *subject, apr_pool_t *pool)
{
    const acl_record_t *record;

    ACL_TRY(acl_view_record(&record, view, subject, pool));
    *holder = (acl_holder_t){.user = subject + strlen(ACL_USER_PREFIX),
                             .account = record->merged};
    for (int i = 0; record->merged && i < record->count
                    && record->statements[i].kind <= ACL_KIND_FACTOR;
         i++) {
        const acl_statement_t *statement = &record->statements[i];

        if (statement->kind == ACL_KIND_PASSWORD && statement->secret) {
            holder->password = statement;
        }
        else if (statement->kind == ACL_KIND_FACTOR && statement->secret) {
            holder->factor = statement;
        }
    }
    return NULL;
}

acl_error_t *acl_holder_read(acl_holder_t *holder, acl_view_t *view,
                             const char *user, apr_pool_t *pool)
{
    return acl_holder_of_subject(
        holder, view, acl_subject_make(ACL_USER_PREFIX, user, pool), pool);
}

acl_error_t *acl_holder_read_now(acl_holder_t *holder, acl_store_t *store,
                                 const char *user, apr_pool_t *pool)
{
    acl_view_t *view;
    acl_error_t *error;

    ACL_TRY(acl_store_view(&view, store, pool));
    error = acl_holder_read(holder, view, user, pool);
    acl_store_release(view);
    return error;
}

acl_error_t *acl_holder_need_account(const acl_holder_t *holder,
                                     apr_pool_t *pool)
{
    return holder->account
               ? NULL
               : acl_error(pool, ACL_ERR_NOT_FOUND,
                           "there is no account \"%s\"", holder->user);
}

const char *acl_holder_stamp(const acl_holder_t *holder)
{
    if (!holder->password) {
        return "";
    }
    return holder->password->stamp ? holder->password->stamp : "-";
}

int acl_holder_has_factor(const acl_holder_t *holder, const char *factor)
{
    return holder->factor ? acl_factor_has_id(holder->factor->secret, factor)
                          : !*factor;
}

int acl_holder_honours(const acl_holder_t *holder,
                       const acl_credential_t *credential)
{
    if (holder->account && holder->account->disabled == ACL_YES) {
        return 0;
    }
    switch (credential->kind) {
    case ACL_CREDENTIAL_SESSION:
    case ACL_CREDENTIAL_PENDING:
        return holder->password
               && strcmp(credential->stamp, acl_holder_stamp(holder)) == 0
               && acl_holder_has_factor(holder, credential->factor);
    case ACL_CREDENTIAL_INVITATION:
        return holder->account
               && strcmp(credential->stamp, acl_holder_stamp(holder)) == 0;
    case ACL_CREDENTIAL_TOKEN:
    case ACL_CREDENTIAL_LINK:
    case ACL_CREDENTIAL_APPLICATION:
        return holder->account || !*credential->stamp;
    }
    return 0;
}

acl_error_t *acl_holder_admits(int *admitted, const acl_holder_t *holder,
                               const acl_visit_t *visit, apr_pool_t *pool)
{
    const acl_statement_t *account = holder->account;
    const acl_rules_t *rules;
    const acl_network_t *network;

    *admitted = !account
                || (account->disabled != ACL_YES && account->from <= visit->now
                    && (!account->until || visit->now < account->until));
    if (!*admitted || !account || !account->net) {
        return NULL;
    }
    *admitted = 0;
    ACL_TRY(acl_view_rules(&rules, visit->view, pool));
    network = acl_rules_network(rules, account->net);
    *admitted = network && acl_network_contains(network, &visit->address);
    return NULL;
}

acl_error_t *acl_holder_put(acl_change_t *change, const char *user,
                            acl_kind_t kind, const char *secret,
                            apr_pool_t *pool)
{
    const acl_statement_t *before;
    acl_statement_t *after;
    acl_holder_t holder;

    ACL_TRY(acl_holder_read(&holder, change->view, user, pool));
    ACL_TRY(acl_holder_need_account(&holder, pool));
    before = kind == ACL_KIND_PASSWORD ? holder.password : holder.factor;
    if (!secret) {
        return before ? acl_change_put(change, before, NULL, pool) : NULL;
    }
    after = before ? acl_statement_copy(before, pool)
                   : acl_statement_make(kind, holder.account->about, NULL, NULL,
                                        pool);
    after->secret = secret;
    if (kind == ACL_KIND_PASSWORD) {
        after->stamp = acl_secret_readable(3, pool);
    }
    return acl_change_put(change, before, after, pool);
}
