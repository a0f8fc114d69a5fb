/* Issuing tokens, application credentials, share links and invitations. */
#include "credential/credential.h"

#include <apr_escape.h>
#include <apr_strings.h>

#include "authn/ticket.h"
#include "credential/account.h"
#include "credential/event_log.h"
#include "credential/totp.h"
#include "engine/decide.h"
#include "util/limits.h"
#include "util/name.h"
#include "util/path.h"
#include "engine/host.h"

#define DAYS(count) ((count)*ACL_SECONDS_PER_DAY)

enum { RESET_SECONDS = 3600, MOST_DAYS = 3660, MOST_OF_A_KIND = 1000 };

/* A credential on its way to the store. */
typedef struct draft_t {
    acl_issued_t *issued;
    acl_credential_t *credential;
    acl_store_t *store;
    const acl_actor_t *actor;
    const acl_credential_params_t *params;
} draft_t;

static void start(draft_t *draft, acl_credential_kind_t kind, apr_pool_t *pool)
{
    draft->credential =
        acl_credential_make(&draft->issued->secret, kind, acl_time_now(), pool);
    draft->credential->address = acl_event_log_address(draft->actor, pool);
    draft->issued->credential = draft->credential;
}

static acl_error_t *set_expiry(draft_t *draft, acl_time_t default_life,
                               apr_pool_t *pool)
{
    acl_credential_t *credential = draft->credential;

    credential->expires = draft->params->expires
                              ? draft->params->expires
                              : credential->created + default_life;
    if (credential->expires <= credential->created) {
        return acl_error(pool, ACL_ERR_INVALID, "the end, %s, has passed",
                         acl_time_print(credential->expires, pool));
    }
    if (credential->expires > credential->created + DAYS(MOST_DAYS)) {
        return acl_error(pool, ACL_ERR_LIMIT,
                         "the end is more than ten years away");
    }
    return NULL;
}

static acl_error_t *set_label(draft_t *draft, apr_pool_t *pool)
{
    const char *kind = acl_credential_kind_name(draft->credential->kind);
    const char *label = draft->params->label ? draft->params->label : "";
    const char *fault = acl_text_fault(label);

    if (strlen(label) > ACL_MAX_NAME) {
        fault = "is too long";
    }
    if (!*label && draft->credential->kind != ACL_CREDENTIAL_LINK) {
        fault = "is missing";
    }
    draft->credential->label = label;
    return fault ? acl_error(pool, ACL_ERR_INVALID, "the %s's name %s", kind,
                             fault)
                 : NULL;
}

static acl_error_t *set_path(draft_t *draft, apr_pool_t *pool)
{
    const char *path = draft->params->path ? draft->params->path : "/";
    const char *fault = acl_text_fault(path);

    if (strlen(path) > ACL_MAX_REGISTERED_PATH) {
        fault = "is too long";
    }
    return fault ? acl_error(pool, ACL_ERR_INVALID, "the path %s", fault)
                 : acl_path_canonical(&draft->credential->path, path, pool);
}

static acl_error_t *set_actions(draft_t *draft, apr_pool_t *pool)
{
    const apr_array_header_t *actions = draft->params->actions;

    if (!actions) {
        return NULL;
    }
    for (int i = 0; i < actions->nelts; i++) {
        ACL_TRY(acl_name_check("action", acl_array_at(actions, i), pool));
    }
    draft->credential->actions = apr_array_pstrcat(pool, actions, ',');
    if (actions->nelts == 0) {
        return acl_error(pool, ACL_ERR_INVALID,
                         "a token needs at least one action");
    }
    if (strlen(draft->credential->actions) > ACL_MAX_TEXT) {
        return acl_error(pool, ACL_ERR_LIMIT, "the token has too many actions");
    }
    return NULL;
}

/* PATH without as many segments as the root of its host has. PATH may have
 * another Unicode spelling than the canonical path of DRAFT. */
static const char *url_path_of(const char *path, const draft_t *draft,
                               const acl_rules_t *rules)
{
    const acl_host_t *host =
        acl_host_serving(rules, draft->credential->path, NULL);

    for (const char *at = host && host->root[1] ? host->root : ""; *at; at++) {
        if (*at == '/') {
            path += 1 + strcspn(path + 1, "/");
        }
    }
    return *path ? path : "/";
}

static acl_error_t *set_target(draft_t *draft, acl_view_t *view,
                               apr_pool_t *pool)
{
    const char *target = draft->params->target;

    if (!target) {
        const acl_rules_t *rules;

        ACL_TRY(acl_view_rules(&rules, view, pool));
        /* The file is found only under the Unicode spelling that it has. */
        ACL_TRY(acl_path_tidy(
            &target, draft->params->path ? draft->params->path : "/", pool));
        target = apr_pescape_path(pool, url_path_of(target, draft, rules), 1);
    }
    if (!acl_url_is_local(target) || acl_text_fault(target)
        || strlen(target) > ACL_MAX_PATH) {
        return acl_error(pool, ACL_ERR_INVALID,
                         "a link must open an address on this site that "
                         "starts with one slash");
    }
    draft->credential->target = target;
    return NULL;
}

static acl_error_t *set_account(acl_account_t *account, draft_t *draft,
                                const char *user, apr_pool_t *pool)
{
    ACL_TRY(acl_name_check("user", user ? user : "", pool));
    ACL_TRY(acl_account_read_now(account, draft->store, user, pool));
    if (account->statement && account->statement->disabled == ACL_YES) {
        return acl_error(pool, ACL_ERR_CONFLICT,
                         "the account \"%s\" is disabled", user);
    }
    draft->credential->user = account->user;
    draft->credential->account_id = account->id;
    draft->credential->stamp = account->statement ? ACL_STAMP_ACCOUNT : "";
    return NULL;
}

static acl_error_t *add(const draft_t *draft, acl_db_t *db, apr_pool_t *pool)
{
    const acl_credential_t *credential = draft->credential;
    acl_credential_query_t query = {.kind = credential->kind,
                                    .user = credential->user,
                                    .live_at = credential->created,
                                    .limit = MOST_OF_A_KIND};
    apr_array_header_t *held;

    ACL_TRY(acl_store_credentials(&held, db, &query, pool));
    if (held->nelts == MOST_OF_A_KIND) {
        return acl_error(pool, ACL_ERR_LIMIT,
                         "there are %d %ss already; revoke some first",
                         MOST_OF_A_KIND, acl_credential_kind_name(query.kind));
    }
    if (credential->kind == ACL_CREDENTIAL_APPLICATION) {
        ACL_TRY(acl_ticket_provide_key(db, pool));
    }
    ACL_TRY(acl_store_credentials_sweep(db, credential->created, pool));
    ACL_TRY(acl_store_credential_add(db, credential, pool));
    return acl_event_log_add_credential(db, draft->actor, "made", credential,
                                        pool);
}

static acl_error_t *finish(const draft_t *draft, apr_pool_t *pool)
{
    acl_db_t *db;

    ACL_TRY(acl_state_write(&db, draft->store, pool));
    return acl_state_commit(db, add(draft, db, pool), pool);
}

acl_error_t *acl_token_create(acl_issued_t *issued, acl_store_t *store,
                              const acl_actor_t *actor,
                              const acl_credential_params_t *params,
                              apr_pool_t *pool)
{
    draft_t draft = {issued, NULL, store, actor, params};
    acl_account_t account;

    start(&draft, ACL_CREDENTIAL_TOKEN, pool);
    ACL_TRY(set_label(&draft, pool));
    ACL_TRY(set_path(&draft, pool));
    ACL_TRY(set_actions(&draft, pool));
    ACL_TRY(set_expiry(&draft, DAYS(90), pool));
    ACL_TRY(set_account(&account, &draft, params->user, pool));
    if (params->mfa && account.factor) {
        draft.credential->factor = acl_factor_id(account.factor->secret, pool);
    }
    return finish(&draft, pool);
}

acl_error_t *acl_application_create(acl_issued_t *issued, acl_store_t *store,
                                    const acl_actor_t *actor,
                                    const acl_credential_params_t *params,
                                    apr_pool_t *pool)
{
    draft_t draft = {issued, NULL, store, actor, params};

    start(&draft, ACL_CREDENTIAL_APPLICATION, pool);
    ACL_TRY(set_label(&draft, pool));
    ACL_TRY(set_path(&draft, pool));
    ACL_TRY(set_expiry(&draft, 5 * DAYS(365), pool));
    return finish(&draft, pool);
}

static acl_error_t *need(acl_view_t *view, const acl_caller_t *caller,
                         const char *action, const char *path, apr_pool_t *pool)
{
    acl_evaluator_t *evaluator;
    acl_decision_t decision;

    ACL_TRY(acl_evaluator_make(&evaluator, view, caller, pool));
    ACL_TRY(acl_decide(&decision, evaluator, action, path, pool));
    if (decision.allowed) {
        return NULL;
    }
    return acl_error(pool, ACL_ERR_FORBIDDEN,
                     caller->user
                         ? "a link needs the right to %s %s"
                         : "a link could not let others %s %s: it is denied to "
                           "them, or the maker's access depends on a network, "
                           "a second factor or another module's group",
                     action, acl_path_print(path, pool));
}

static acl_error_t *check_maker(acl_view_t *view, const acl_caller_t *maker,
                                const char *path, apr_pool_t *pool)
{
    acl_caller_t recipient = {.address = maker->address,
                              .now = maker->now,
                              .link_maker = maker->user,
                              .link_path = path};

    ACL_TRY(need(view, maker, "share", path, pool));
    ACL_TRY(need(view, maker, "view", path, pool));
    return need(view, &recipient, "view", path, pool);
}

acl_error_t *acl_share_link_create(acl_issued_t *issued, acl_store_t *store,
                                   const acl_actor_t *actor,
                                   const acl_credential_params_t *params,
                                   apr_pool_t *pool)
{
    draft_t draft = {issued, NULL, store, actor, params};
    acl_account_t account;
    acl_error_t *error;
    acl_view_t *view;

    if (!actor->caller || !actor->caller->user) {
        return acl_error(pool, ACL_ERR_FORBIDDEN,
                         "a link needs a person whose access it shares");
    }
    /* A link has all of its maker's groups, and so would open what the other
     * passwords open. */
    if (actor->caller->withheld_groups) {
        return acl_error(pool, ACL_ERR_FORBIDDEN,
                         "this account has several passwords, so it cannot "
                         "make links");
    }
    start(&draft, ACL_CREDENTIAL_LINK, pool);
    ACL_TRY(set_label(&draft, pool));
    ACL_TRY(set_path(&draft, pool));
    ACL_TRY(set_expiry(&draft, DAYS(30), pool));
    ACL_TRY(set_account(&account, &draft, actor->caller->user, pool));
    ACL_TRY(acl_store_view(&view, store, pool));
    error = set_target(&draft, view, pool);
    error =
        error ? error
              : check_maker(view, actor->caller, draft.credential->path, pool);
    acl_store_release(view);
    return error ? error : finish(&draft, pool);
}

static acl_error_t *set_maker(draft_t *draft, const acl_caller_t *maker,
                              apr_pool_t *pool)
{
    acl_account_t account;

    ACL_TRY(acl_account_read_now(&account, draft->store, maker->user, pool));
    draft->credential->maker = account.user;
    draft->credential->maker_id = account.id;
    if (maker->mfa && account.factor) {
        draft->credential->factor = acl_factor_id(account.factor->secret, pool);
    }
    return NULL;
}

acl_error_t *acl_invitation_create(acl_issued_t *issued, acl_store_t *store,
                                   const acl_actor_t *actor,
                                   const acl_credential_params_t *params,
                                   apr_pool_t *pool)
{
    draft_t draft = {issued, NULL, store, actor, params};
    acl_credential_query_t earlier = {.kind = ACL_CREDENTIAL_INVITATION,
                                      .user = params->user};
    acl_account_t account;

    start(&draft, ACL_CREDENTIAL_INVITATION, pool);
    ACL_TRY(set_account(&account, &draft, params->user, pool));
    ACL_TRY(acl_account_require(&account, pool));
    ACL_TRY(
        set_expiry(&draft, account.password ? RESET_SECONDS : DAYS(3), pool));
    ACL_TRY(params->maker ? set_maker(&draft, params->maker, pool) : NULL);
    draft.credential->target = params->email ? params->email : "";
    /* Setting the password changes the stamp, and so uses the link up. */
    draft.credential->stamp = acl_account_password_version(&account);
    ACL_TRY(acl_credentials_end(NULL, store, actor, &earlier, pool));
    return finish(&draft, pool);
}
