#include "manage/edit/credential.h"

#include <apr_cstr.h>

#include "authn/own_account.h"
#include "change/manual_source.h"
#include "credential/account.h"
#include "manage/edit/subject.h"
#include "store/policy/audit.h"
#include "store/state/directory_groups.h"
#include "util/name.h"

enum { HISTORY_PAGE = 100 };

static acl_error_t *begin(const acl_admin_ctx_t **admin, acl_store_t *store,
                          const acl_actor_t *actor, apr_pool_t *pool)
{
    acl_view_t *view;

    ACL_TRY(acl_store_view(&view, store, pool));
    return acl_admin_ctx_make(admin, view, actor->caller, pool);
}

/* Gives back the connection of ADMIN, and passes OUTCOME on. */
static acl_error_t *end(const acl_admin_ctx_t *admin, acl_error_t *outcome)
{
    acl_store_release(admin->view);
    return outcome;
}

static int is_refusal(const acl_error_t *error)
{
    return error
           && (error->code == ACL_ERR_FORBIDDEN
               || error->code == ACL_ERR_NOT_FOUND);
}

static int is_actor(const acl_admin_ctx_t *admin, const char *user)
{
    return user && admin->evaluator && admin->evaluator->user
           && acl_word_is(admin->evaluator->user, user);
}

/* Succeeds for USER and for those who manage that account. Without a USER, the
 * credentials are everyone's or an application's, which is for admins. */
static acl_error_t *require_access(const acl_admin_ctx_t *admin,
                                   const char *user, apr_pool_t *pool)
{
    if (!user || !*user) {
        return acl_admin_require_full(
            admin, "/", "do this for other people or for applications", pool);
    }
    return !admin->evaluator || is_actor(admin, user)
               ? NULL
               : acl_user_require_manager(admin, user, pool);
}

/* Making */

static acl_error_t *require_maker(const acl_admin_ctx_t *admin,
                                  acl_credential_kind_t kind,
                                  const acl_credential_params_t *params,
                                  apr_pool_t *pool)
{
    if (!admin->evaluator) {
        return NULL;
    }
    if (kind == ACL_CREDENTIAL_LINK) {
        return acl_admin_require_visible(admin, params->path, pool);
    }
    if (kind == ACL_CREDENTIAL_INVITATION) {
        ACL_TRY(acl_user_require_manager(admin, params->user, pool));
        return params->email ? acl_invitation_check_email(
                   admin->view, params->user, params->email, pool)
                             : NULL;
    }
    if (kind == ACL_CREDENTIAL_TOKEN) {
        acl_account_t account;

        /* A token would outlive the next change of a shared password. */
        ACL_TRY(acl_account_read(&account, admin->view,
                                 params->user ? params->user : "", pool));
        ACL_TRY(is_actor(admin, account.user)
                    ? acl_own_account_check(&account, pool)
                    : NULL);
    }
    if (params->mfa && !admin->evaluator->caller.mfa) {
        return acl_error(pool, ACL_ERR_FORBIDDEN,
                         "this login has shown no second factor to pass on");
    }
    /* A token is its user's access, which their manager must not gain. */
    return kind == ACL_CREDENTIAL_TOKEN && is_actor(admin, params->user)
               ? NULL
               : require_access(admin, NULL, pool);
}

acl_error_t *acl_credential_issue(acl_issued_t *issued, acl_store_t *store,
                                  const acl_actor_t *actor,
                                  acl_credential_kind_t kind,
                                  const acl_credential_params_t *params,
                                  apr_pool_t *pool)
{
    acl_credential_params_t own = *params;
    const acl_admin_ctx_t *admin;

    ACL_TRY(begin(&admin, store, actor, pool));
    ACL_TRY(end(admin, require_maker(admin, kind, params, pool)));
    switch (kind) {
    case ACL_CREDENTIAL_LINK:
        return acl_share_link_create(issued, store, actor, params, pool);
    case ACL_CREDENTIAL_INVITATION:
        own.maker = actor->caller;
        return acl_invitation_create(issued, store, actor, &own, pool);
    case ACL_CREDENTIAL_APPLICATION:
        return acl_application_create(issued, store, actor, params, pool);
    default:
        return acl_token_create(issued, store, actor, params, pool);
    }
}

/* Makes CALLER the user NAME as they would be if they came back now from
 * ADDRESS, without a second factor. ACCOUNT is the one that has the name now.
 */
static acl_error_t *recall(acl_caller_t *caller, acl_account_t *account,
                           acl_view_t *view, const char *name,
                           const char *address, apr_pool_t *pool)
{
    const char *groups;

    name = acl_name_fold(name, pool);
    ACL_TRY(acl_store_directory_groups(&groups, acl_store_of(view), name, NULL,
                                       pool));
    ACL_TRY(acl_view_begin_snapshot(view, pool));
    ACL_TRY(acl_account_read(account, view, name, pool));
    *caller = (acl_caller_t){.user = account->user,
                             .groups = apr_cstr_split(groups, ",", 0, pool),
                             .now = acl_time_now()};
    return strcmp(address, "-") == 0
               ? NULL
               : acl_address_parse(&caller->address, address, pool);
}

static acl_error_t *require_manager(acl_view_t *view,
                                    const acl_caller_t *caller,
                                    const char *user, apr_pool_t *pool)
{
    const acl_admin_ctx_t *admin;

    ACL_TRY(acl_admin_ctx_make(&admin, view, caller, pool));
    return acl_user_require_manager(admin, user, pool);
}

static int has_email(const acl_statement_t *statement, const char *email)
{
    return statement && statement->email
           && strcmp(statement->email, email) == 0;
}

/* Finds the latest ENTRY of the history that gave STATEMENT its address, or
 * NULL. */
static acl_error_t *find_email_entry(const acl_audit_entry_t **entry,
                                     acl_view_t *view,
                                     const acl_statement_t *statement,
                                     apr_pool_t *pool)
{
    acl_audit_query_t query = {.names = statement->about,
                               .limit = HISTORY_PAGE};
    apr_array_header_t *entries;

    do {
        ACL_TRY(acl_store_audit(&entries, view, &query, pool));
        for (int i = 0; i < entries->nelts; i++) {
            *entry = acl_array_at(entries, i);
            if (has_email((*entry)->after, statement->email)
                && (*entry)->after->id == statement->id
                && !has_email((*entry)->before, statement->email)) {
                return NULL;
            }
            query.before_id = (*entry)->id;
        }
    } while (entries->nelts == HISTORY_PAGE);
    *entry = NULL;
    return NULL;
}

/* A user could have a name like the operator's, but comes with an address. */
static int is_by_operator(const acl_audit_entry_t *entry)
{
    return strcmp(entry->address, "-") == 0
           && apr_cstr_skip_prefix(entry->actor, "operator (");
}

/* Succeeds if whoever put the address into USER's STATEMENT by hand could take
 * the account over anyway. */
static acl_error_t *require_email_setter(acl_view_t *view, const char *user,
                                         const acl_statement_t *statement,
                                         apr_pool_t *pool)
{
    const acl_audit_entry_t *entry;
    acl_account_t account;
    acl_caller_t setter;

    ACL_TRY(find_email_entry(&entry, view, statement, pool));
    if (!entry) {
        return acl_error(pool, ACL_ERR_NOT_FOUND, "the setter is unknown");
    }
    if (is_by_operator(entry)) {
        return NULL;
    }
    ACL_TRY(
        recall(&setter, &account, view, entry->actor, entry->address, pool));
    if (account.id > entry->change) {
        return acl_error(pool, ACL_ERR_NOT_FOUND, "that account is gone");
    }
    setter.mfa = account.factor != NULL;
    return acl_word_is(setter.user, user)
               ? NULL
               : require_manager(view, &setter, user, pool);
}

acl_error_t *acl_invitation_check_email(acl_view_t *view, const char *user,
                                        const char *email, apr_pool_t *pool)
{
    const acl_statement_t *manual = NULL;
    const acl_record_t *record;
    acl_error_t *error;

    ACL_TRY(acl_view_begin_snapshot(view, pool));
    ACL_TRY(acl_view_stored_record(
        &record, view, acl_subject_make(ACL_USER_PREFIX, user, pool), pool));
    for (int i = 0; i < record->count; i++) {
        if (has_email(&record->statements[i], email)) {
            manual = &record->statements[i];
            if (!acl_statement_is_manual(manual)) {
                return NULL;
            }
        }
    }
    if (!manual) {
        return acl_error(pool, ACL_ERR_FORBIDDEN,
                         "links are mailed only to an address that the account "
                         "has in the store, and not to a looked-up one");
    }
    error = require_email_setter(view, user, manual, pool);
    return is_refusal(error)
               ? acl_error(pool, ACL_ERR_FORBIDDEN,
                           "the account's e-mail address was set by someone "
                           "who may no longer manage it: check the address, "
                           "remove it and set it again")
               : error;
}

static acl_error_t *check_invitation(acl_view_t *view,
                                     const acl_credential_t *invitation,
                                     apr_pool_t *pool)
{
    acl_account_t account;
    acl_caller_t maker;

    if (*invitation->maker) {
        ACL_TRY(recall(&maker, &account, view, invitation->maker,
                       invitation->address, pool));
        maker.user = account.id == invitation->maker_id ? maker.user : NULL;
        maker.mfa = *invitation->factor
                    && acl_account_has_factor(&account, invitation->factor);
        ACL_TRY(require_manager(view, &maker, invitation->user, pool));
    }
    return *invitation->target ? acl_invitation_check_email(
               view, invitation->user, invitation->target, pool)
                               : NULL;
}

acl_error_t *acl_invitation_check_maker(acl_view_t *view,
                                        const acl_credential_t *invitation,
                                        apr_pool_t *pool)
{
    acl_error_t *error = check_invitation(view, invitation, pool);

    return is_refusal(error)
               ? acl_error(pool, ACL_ERR_NOT_FOUND,
                           "this link has expired or was used already")
               : error;
}

/* Seeing and ending */

static acl_error_t *may_see(int *sees, const acl_admin_ctx_t *admin,
                            const acl_credential_t *credential,
                            apr_pool_t *pool)
{
    acl_error_t *error;

    ACL_TRY(acl_admin_is_full(sees, admin, "/", pool));
    if (!*sees && credential->kind == ACL_CREDENTIAL_LINK) {
        ACL_TRY(acl_admin_allows(sees, admin, "share", credential->path, pool));
    }
    if (*sees) {
        return NULL;
    }
    error = require_access(admin, credential->user, pool);
    *sees = !error;
    return is_refusal(error) ? NULL : error;
}

static acl_error_t *keep_visible(apr_array_header_t *credentials,
                                 const acl_admin_ctx_t *admin, apr_pool_t *pool)
{
    int count = credentials->nelts;

    credentials->nelts = 0;
    for (int i = 0; i < count; i++) {
        const acl_credential_t *credential = acl_array_at(credentials, i);
        int sees;

        ACL_TRY(may_see(&sees, admin, credential, pool));
        if (sees) {
            acl_array_add(credentials, credential);
        }
    }
    return NULL;
}

/* Finds the first page of QUERY that holds anything that the actor may see. */
static acl_error_t *find_visible(apr_array_header_t **credentials,
                                 acl_store_t *store, const acl_actor_t *actor,
                                 acl_credential_query_t query, apr_pool_t *pool)
{
    do {
        const acl_admin_ctx_t *admin;

        ACL_TRY(acl_credentials_list(credentials, store, &query, pool));
        if ((*credentials)->nelts == 0) {
            break;
        }
        query.after = acl_array_at(*credentials, (*credentials)->nelts - 1);
        ACL_TRY(begin(&admin, store, actor, pool));
        ACL_TRY(end(admin, keep_visible(*credentials, admin, pool)));
    } while ((*credentials)->nelts == 0);
    return NULL;
}

acl_error_t *acl_credentials_find(apr_array_header_t **credentials,
                                  acl_store_t *store, const acl_actor_t *actor,
                                  const acl_credential_query_t *query,
                                  apr_pool_t *pool)
{
    const char *path = query->path ? query->path : query->within;
    acl_credential_query_t own = *query;
    const acl_admin_ctx_t *admin;

    if (own.kind == ACL_CREDENTIAL_LINK && !path && !own.user
        && actor->caller) {
        own.user = actor->caller->user;
    }
    ACL_TRY(begin(&admin, store, actor, pool));
    ACL_TRY(end(admin, own.kind == ACL_CREDENTIAL_LINK && path
                           ? acl_admin_require(admin, "share", path, pool)
                           : require_access(admin, own.user, pool)));
    /* A part of the tree may be closed to someone who shares its top. */
    return own.within ? find_visible(credentials, store, actor, own, pool)
                      : acl_credentials_list(credentials, store, &own, pool);
}

/* Gives QUERY the kind of the credential that it names by id. Someone else's
 * credential gets the same answer as one that does not exist. */
static acl_error_t *require_by_id(acl_credential_query_t *query,
                                  acl_store_t *store, const acl_actor_t *actor,
                                  apr_pool_t *pool)
{
    const acl_credential_query_t by_id = {.id = query->id};
    const acl_credential_t *credential;
    apr_array_header_t *found;

    ACL_TRY(find_visible(&found, store, actor, by_id, pool));
    credential = found->nelts ? acl_array_at(found, 0) : NULL;
    if (credential && credential->kind == ACL_CREDENTIAL_APPLICATION
        && query->kind == ACL_CREDENTIAL_TOKEN) {
        query->kind = credential->kind;
    }
    if (credential && credential->kind == query->kind) {
        return NULL;
    }
    return acl_error(pool, ACL_ERR_NOT_FOUND, "there is no %s with the id %s%s",
                     acl_credential_kind_name(query->kind), query->id,
                     actor->caller ? " that you may see" : "");
}

acl_error_t *acl_credentials_revoke(int *count, acl_store_t *store,
                                    const acl_actor_t *actor,
                                    const acl_credential_query_t *query,
                                    apr_pool_t *pool)
{
    acl_credential_query_t own = *query;
    const acl_admin_ctx_t *admin;

    if (own.id) {
        ACL_TRY(require_by_id(&own, store, actor, pool));
    }
    else {
        ACL_TRY(begin(&admin, store, actor, pool));
        ACL_TRY(end(admin, require_access(admin, own.user, pool)));
    }
    return acl_credentials_end(count, store, actor, &own, pool);
}

static acl_error_t *confine_events(acl_event_query_t *query,
                                   const acl_admin_ctx_t *admin,
                                   apr_pool_t *pool)
{
    acl_account_t account;
    int is_admin;

    ACL_TRY(require_access(admin, query->user, pool));
    ACL_TRY(acl_admin_is_full(&is_admin, admin, "/", pool));
    if (!is_admin) {
        ACL_TRY(acl_account_read(&account, admin->view, query->user, pool));
        query->account_id = account.id;
    }
    return NULL;
}

acl_error_t *acl_credential_events_find(apr_array_header_t **events,
                                        acl_store_t *store,
                                        const acl_actor_t *actor,
                                        const acl_event_query_t *query,
                                        apr_pool_t *pool)
{
    acl_event_query_t own = *query;
    const acl_admin_ctx_t *admin;

    ACL_TRY(begin(&admin, store, actor, pool));
    ACL_TRY(end(admin, confine_events(&own, admin, pool)));
    return acl_credentials_history(events, store, &own, pool);
}
