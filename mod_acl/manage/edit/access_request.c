#include "manage/edit/access_request.h"

#include <apr_cstr.h>
#include <apr_strings.h>

#include "credential/account.h"
#include "credential/event_log.h"
#include "manage/edit/grant.h"
#include "manage/read/resources.h"
#include "util/limits.h"
#include "util/name.h"
#include "util/path.h"

enum {
    OPEN_DAYS = 30,
    MOST_OPEN = 20,       /* requests of one user */
    MOST_SEARCHED = 5000, /* requests that a list is picked from */
    MOST_LISTED = 200
};

/* Asking */

static acl_error_t *read_reason(const char **reason, const char *typed,
                                apr_pool_t *pool)
{
    int characters = 0;

    *reason =
        apr_array_pstrcat(pool, apr_cstr_split(typed, " \t\r\n", 0, pool), ' ');
    for (const char *at = *reason; *at; at++) {
        characters += ((unsigned char)*at & 0xc0) != 0x80;
    }
    if (characters == 0 || characters > ACL_MAX_REASON
        || acl_text_fault(*reason)) {
        return acl_error(pool, ACL_ERR_INVALID,
                         "give a reason, in plain text of up to %d characters",
                         ACL_MAX_REASON);
    }
    return NULL;
}

/* Sets *REQUEST to NULL if it repeats an open one. */
static acl_error_t *add(const acl_credential_t **request, acl_db_t *db,
                        const acl_actor_t *actor, apr_pool_t *pool)
{
    const acl_credential_t *wanted = *request;
    const acl_credential_query_t own = {
        .kind = wanted->kind, .user = wanted->user, .live_at = wanted->created};
    apr_array_header_t *open;

    ACL_TRY(acl_store_credentials(&open, db, &own, pool));
    for (int i = 0; i < open->nelts; i++) {
        const acl_credential_t *earlier = acl_array_at(open, i);

        if (strcmp(earlier->path, wanted->path) == 0) {
            *request = NULL;
            return NULL;
        }
    }
    if (open->nelts >= MOST_OPEN) {
        return acl_error(pool, ACL_ERR_THROTTLED,
                         "too many of your requests are waiting for an answer");
    }
    ACL_TRY(acl_store_credential_add(db, wanted, pool));
    return acl_event_log_add_credential(db, actor, "made", wanted, pool);
}

acl_error_t *acl_access_request_make(const acl_credential_t **request,
                                     acl_store_t *store,
                                     const acl_actor_t *actor,
                                     const acl_access_wish_t *wish,
                                     apr_pool_t *pool)
{
    const char *unused_secret;
    acl_credential_t *made =
        acl_credential_make(&unused_secret, ACL_CREDENTIAL_ACCESS_REQUEST,
                            actor->caller->now, pool);
    acl_account_t account;
    acl_db_t *db;

    if (strlen(wish->path) > ACL_MAX_REGISTERED_PATH
        || acl_text_fault(wish->path)
        || acl_name_check("action", wish->action, pool)) {
        return acl_error(pool, ACL_ERR_INVALID,
                         "you cannot ask for access to this");
    }
    ACL_TRY(read_reason(&made->label, wish->reason, pool));
    ACL_TRY(acl_account_read_now(&account, store, actor->caller->user, pool));
    made->user = account.user;
    made->account_id = account.id;
    made->stamp = account.statement ? ACL_STAMP_ACCOUNT : "";
    made->path = wish->path;
    made->actions = wish->action;
    made->target = wish->language;
    made->address = acl_event_log_address(actor, pool);
    made->expires = made->created + OPEN_DAYS * ACL_SECONDS_PER_DAY;
    *request = made;
    ACL_TRY(acl_state_write(&db, store, pool));
    return acl_state_commit(db, add(request, db, actor, pool), pool);
}

/* Deciding */

/* Adds REQUEST to SHOWN if its account still stands and ADMIN may decide it. */
static acl_error_t *add_if_theirs(apr_array_header_t *shown,
                                  const acl_admin_ctx_t *admin,
                                  const acl_credential_t *request,
                                  apr_pool_t *scratch)
{
    apr_pool_t *pool = shown->pool;
    const acl_resource_info_t *resource;
    acl_open_request_t *open;
    acl_account_t account;
    int manages;

    ACL_TRY(acl_admin_manages(&manages, admin, request->path, scratch));
    if (!manages) {
        return NULL;
    }
    ACL_TRY(acl_resource_get(&resource, admin, request->path, scratch));
    ACL_TRY(acl_account_read(&account, admin->view, request->user, scratch));
    if (resource->roles->nelts == 0
        || !acl_account_accepts_credential(&account, request)) {
        return NULL;
    }
    open = apr_palloc(pool, sizeof(*open));
    *open = (acl_open_request_t){
        request,
        apr_pstrdup(pool, account.statement ? account.statement->name : NULL),
        acl_array_make(pool)};
    for (int i = 0; i < resource->roles->nelts; i++) {
        const acl_role_t *role = acl_array_at(resource->roles, i);

        acl_array_add(open->roles, apr_pstrdup(pool, role->name));
    }
    acl_array_add(shown, open);
    return NULL;
}

static acl_error_t *pick(apr_array_header_t *shown,
                         const apr_array_header_t *all, acl_view_t *view,
                         const acl_actor_t *actor)
{
    const acl_admin_ctx_t *admin;
    apr_pool_t *scratch;

    ACL_TRY(acl_admin_ctx_make(&admin, view, actor->caller, shown->pool));
    apr_pool_create(&scratch, shown->pool);
    for (int i = 0; i < all->nelts && shown->nelts < MOST_LISTED; i++) {
        apr_pool_clear(scratch);
        ACL_TRY(add_if_theirs(shown, admin, acl_array_at(all, i), scratch));
    }
    return NULL;
}

acl_error_t *acl_access_requests_find(apr_array_header_t **requests,
                                      acl_store_t *store,
                                      const acl_actor_t *actor, const char *id,
                                      apr_pool_t *pool)
{
    const acl_credential_query_t query = {.kind = ACL_CREDENTIAL_ACCESS_REQUEST,
                                          .id = id,
                                          .live_at = acl_time_now(),
                                          .limit = MOST_SEARCHED};
    apr_array_header_t *all;
    acl_error_t *error;
    acl_view_t *view;

    ACL_TRY(acl_credentials_list(&all, store, &query, pool));
    ACL_TRY(acl_store_view(&view, store, pool));
    *requests = acl_array_make(pool);
    error = pick(*requests, all, view, actor);
    acl_store_release(view);
    if (!error && id && (*requests)->nelts == 0) {
        return acl_error(pool, ACL_ERR_NOT_FOUND,
                         "there is no such request; it may have been answered");
    }
    return error;
}

acl_error_t *acl_access_request_grant(const acl_statement_t **grant,
                                      acl_change_t *change,
                                      const acl_credential_t *request,
                                      const char *path, const char *role,
                                      acl_time_t until, apr_pool_t *pool)
{
    acl_statement_t *wanted = acl_statement_make(
        ACL_KIND_GRANT, path,
        acl_subject_make(ACL_USER_PREFIX, request->user, pool),
        acl_name_fold(role, pool), pool);
    acl_account_t account;

    ACL_TRY(acl_name_check("role", role, pool));
    if (!acl_path_within(request->path, path)) {
        return acl_error(pool, ACL_ERR_INVALID,
                         "the path must be the one that was asked for, or lie "
                         "above it");
    }
    ACL_TRY(acl_account_read(&account, change->view, request->user, pool));
    if (!acl_account_accepts_credential(&account, request)) {
        return acl_error(pool, ACL_ERR_NOT_FOUND,
                         "the account has changed meanwhile");
    }
    wanted->until = until;
    return acl_grant_create(grant, change, wanted, pool);
}

/* People can read the events of their own account. So the asker's event names
 * nobody, and the decider gets one of their own. */
static acl_error_t *remove_and_record(int *was_open, acl_db_t *db,
                                      const acl_actor_t *actor,
                                      const acl_credential_t *request,
                                      const char *verb, apr_pool_t *pool)
{
    const acl_actor_t nobody = {.name = "(a manager)"};

    ACL_TRY(acl_store_credential_remove(was_open, db, request->id, pool));
    if (!*was_open) {
        return NULL;
    }
    ACL_TRY(acl_event_log_add_credential(db, &nobody, verb, request, pool));
    return acl_event_log_add(
        db, actor, actor->caller ? actor->caller->user : "",
        apr_psprintf(pool, "%s access request %s of %s for %s", verb,
                     request->id, request->user,
                     acl_path_print(request->path, pool)),
        pool);
}

acl_error_t *acl_access_request_close(int *was_open, acl_store_t *store,
                                      const acl_actor_t *actor,
                                      const acl_credential_t *request,
                                      int is_approved, apr_pool_t *pool)
{
    acl_db_t *db;

    ACL_TRY(acl_state_write(&db, store, pool));
    return acl_state_commit(
        db,
        remove_and_record(was_open, db, actor, request,
                          is_approved ? "approved" : "declined", pool),
        pool);
}
