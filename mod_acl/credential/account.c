#include "credential/account.h"

#include "credential/totp.h"
#include "util/name.h"

acl_error_t *acl_account_of_subject(acl_account_t *account, acl_view_t *view,
                                    const char *subject, apr_pool_t *pool)
{
    const acl_record_t *record;

    ACL_TRY(acl_view_record(&record, view, subject, pool));
    *account = (acl_account_t){.user = subject + strlen(ACL_USER_PREFIX),
                               .id = record->account_id,
                               .statement = record->merged};
    for (int i = 0; record->merged && i < record->count
                    && record->statements[i].kind <= ACL_KIND_FACTOR;
         i++) {
        const acl_statement_t *statement = &record->statements[i];

        if (statement->kind == ACL_KIND_PASSWORD && statement->secret) {
            account->password = statement;
        }
        else if (statement->kind == ACL_KIND_FACTOR && statement->secret) {
            account->factor = statement;
        }
    }
    return NULL;
}

acl_error_t *acl_account_read(acl_account_t *account, acl_view_t *view,
                              const char *user, apr_pool_t *pool)
{
    return acl_account_of_subject(
        account, view, acl_subject_make(ACL_USER_PREFIX, user, pool), pool);
}

acl_error_t *acl_account_read_now(acl_account_t *account, acl_store_t *store,
                                  const char *user, apr_pool_t *pool)
{
    acl_view_t *view;
    acl_error_t *error;

    ACL_TRY(acl_store_view(&view, store, pool));
    error = acl_account_read(account, view, user, pool);
    acl_store_release(view);
    return error;
}

acl_error_t *acl_account_require(const acl_account_t *account, apr_pool_t *pool)
{
    return account->statement
               ? NULL
               : acl_error(pool, ACL_ERR_NOT_FOUND,
                           "there is no account \"%s\"", account->user);
}

const char *acl_account_password_version(const acl_account_t *account)
{
    if (!account->password) {
        return "";
    }
    return account->password->stamp ? account->password->stamp : "-";
}

int acl_account_has_factor(const acl_account_t *account, const char *factor)
{
    return account->factor ? acl_factor_has_id(account->factor->secret, factor)
                           : !*factor;
}

int acl_account_accepts_credential(const acl_account_t *account,
                                   const acl_credential_t *credential)
{
    if (account->statement && account->statement->disabled == ACL_YES) {
        return 0;
    }
    if (*credential->user && credential->account_id != account->id) {
        return 0;
    }
    switch (credential->kind) {
    case ACL_CREDENTIAL_SESSION:
    case ACL_CREDENTIAL_PENDING:
    case ACL_CREDENTIAL_TRUSTED_BROWSER:
        return account->password
               && strcmp(credential->stamp,
                         acl_account_password_version(account))
                      == 0
               && acl_account_has_factor(account, credential->factor);
    case ACL_CREDENTIAL_INVITATION:
        return account->statement
               && strcmp(credential->stamp,
                         acl_account_password_version(account))
                      == 0;
    case ACL_CREDENTIAL_TOKEN:
    case ACL_CREDENTIAL_LINK:
    case ACL_CREDENTIAL_APPLICATION:
    case ACL_CREDENTIAL_ACCESS_REQUEST:
        return account->statement || !*credential->stamp;
    case ACL_CREDENTIAL_HOST_COOKIE:
    case ACL_CREDENTIAL_HOST_CODE:
    case ACL_CREDENTIAL_CHALLENGE:
        return 1; /* They belong to no account, and open nothing alone. */
    }
    return 0;
}

acl_error_t *acl_account_is_usable(int *usable, const acl_account_t *account,
                                   acl_view_t *view,
                                   const acl_address_t *address, acl_time_t now,
                                   apr_pool_t *pool)
{
    const acl_rules_t *rules;

    *usable = 0;
    ACL_TRY(acl_view_rules(&rules, view, pool));
    *usable = acl_account_state(account->statement, rules, address, now)
              == ACL_ACCOUNT_USABLE;
    return NULL;
}
