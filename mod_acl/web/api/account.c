/* The API: how people log in to their own account, and mailed invitations. */
#include "authn/own_account.h"
#include "authn/passkey.h"
#include "credential/account.h"
#include "credential/totp.h"
#include "manage/edit/credential.h"
#include "web/api/call.h"
#include "web/api/spec.h"
#include "web/asset.h"
#include "web/mail/letters.h"

/* The request, after it has given up its connection to the store, since hashing
 * a password is slow. */
static const acl_authn_request_t *released_request(acl_api_call_t *call)
{
    (void)acl_api_leave_view(call);
    return call->request->authn;
}

/* Answers with LOGIN's new cookie, or with the ERROR that was met instead. A
 * wrong password is no 401, since the caller is still logged in. */
static acl_error_t *conclude(acl_api_call_t *call, const acl_login_t *login,
                             acl_error_t *error)
{
    if (!error) {
        apr_table_addn(call->response->headers, "Set-Cookie", login->cookie);
        return NULL;
    }
    call->identity.retry_after = login->retry_after;
    return error->code == ACL_ERR_CREDENTIALS
               ? acl_api_refuse(call, 403, "wrong_credentials", error->message)
               : error;
}

/* Like conclude(), after an attempt to change WHAT. */
static acl_error_t *conclude_change(acl_api_call_t *call, acl_changed_t what,
                                    const acl_login_t *login,
                                    acl_error_t *error)
{
    ACL_TRY(conclude(call, login, error));
    acl_mail_change(call->request, login->user, what);
    return NULL;
}

static acl_error_t *log_in_again(acl_api_call_t *call, apr_pool_t *pool)
{
    const acl_authn_request_t *authn = released_request(call);
    const char *code = acl_api_text(call, "code");
    acl_login_t login = {0};
    acl_error_t *error;

    if (call->identity.proof != ACL_AUTHN_SESSION) {
        return acl_error(pool, ACL_ERR_FORBIDDEN,
                         "this needs a session from the login page");
    }
    error = acl_login(&login, authn, call->identity.caller.user,
                      acl_api_text(call, "password"), pool);
    if (!error && login.pending) {
        error = code && *code
                    ? acl_login_code(&login, authn, login.pending, code, pool)
                    : acl_api_refuse(call, 403, "code_required",
                                     "give a code from your authenticator too");
    }
    return conclude(call, &login, error);
}

static acl_error_t *change_password(acl_api_call_t *call, apr_pool_t *pool)
{
    acl_login_t login = {0};

    if (call->identity.factor_deferred) {
        return acl_api_require_recent(call);
    }
    return conclude_change(
        call, ACL_CHANGED_PASSWORD, &login,
        acl_own_password_change(&login, released_request(call),
                                acl_api_text(call, "old_password"),
                                acl_api_text(call, "new_password"), pool));
}

static acl_error_t *offer_factor(acl_api_call_t *call, apr_pool_t *pool)
{
    acl_factor_offer_t offer;

    ACL_TRY(acl_factor_offer(&offer, acl_web_host_of(call->request->origin),
                             call->identity.caller.user, NULL, pool));
    call->result = json_pack("{ss ss ss}", "secret", offer.secret, "uri",
                             offer.uri, "qr_svg", offer.qr_svg);
    return NULL;
}

static acl_error_t *enrol_factor(acl_api_call_t *call, apr_pool_t *pool)
{
    apr_array_header_t *codes = NULL;
    acl_login_t login = {0};

    ACL_TRY(conclude_change(
        call, ACL_CHANGED_FACTOR, &login,
        acl_own_factor_enrol(&login, &codes, released_request(call),
                             acl_api_text(call, "secret"),
                             acl_api_text(call, "code"), pool)));
    call->result = json_pack("{so}", "recovery_codes",
                             acl_json_array(codes, acl_json_string, pool));
    return NULL;
}

static acl_error_t *remove_factor(acl_api_call_t *call, apr_pool_t *pool)
{
    acl_login_t login = {0};

    return conclude_change(
        call, ACL_CHANGED_FACTOR, &login,
        acl_own_factor_remove(&login, released_request(call), pool));
}

static json_t *passkey_form(const void *item, apr_pool_t *pool)
{
    const acl_passkey_t *passkey = item;

    return json_pack("{ss so so}", "id", passkey->id, "name",
                     acl_json_text(passkey->name, pool), "created",
                     acl_json_time(passkey->created, pool));
}

static acl_credential_query_t own_browsers(const acl_api_call_t *call)
{
    return (acl_credential_query_t){.kind = ACL_CREDENTIAL_TRUSTED_BROWSER,
                                    .user = call->identity.caller.user,
                                    .live_at = call->identity.caller.now};
}

static acl_error_t *get_account(acl_api_call_t *call, apr_pool_t *pool)
{
    const acl_web_settings_t *settings = call->request->settings;
    const acl_credential_query_t query = own_browsers(call);
    apr_array_header_t *browsers;
    acl_relying_party_t party;
    acl_account_t account;
    acl_factor_t factor;

    ACL_TRY(acl_account_read(&account, call->admin->view, query.user, pool));
    ACL_TRY(acl_factor_parse(
        &factor, account.factor ? account.factor->secret : NULL, pool));
    ACL_TRY(acl_credentials_list(&browsers, acl_api_leave_view(call), &query,
                                 pool));
    call->result =
        json_pack("{sb sb so si sb sb ss?}", "shared",
                  acl_own_account_check(&account, pool) != NULL,
                  "has_authenticator", factor.authenticator != NULL, "passkeys",
                  acl_json_array(factor.passkeys, passkey_form, pool),
                  "trusted_browsers", browsers->nelts, "offers_passkeys",
                  acl_web_relying_party(&party, call->request), "offers_mail",
                  settings->mailer != NULL, "login_host", settings->login.host);
    return NULL;
}

static acl_error_t *offer_passkey(acl_api_call_t *call, apr_pool_t *pool)
{
    acl_relying_party_t party;

    ACL_TRY(acl_web_require_passkeys(&party, call->request));
    return acl_passkey_begin_adding(&call->result, released_request(call),
                                    &party, pool);
}

static acl_error_t *add_passkey(acl_api_call_t *call, apr_pool_t *pool)
{
    acl_relying_party_t party;
    acl_login_t login = {0};

    ACL_TRY(acl_web_require_passkeys(&party, call->request));
    return conclude_change(call, ACL_CHANGED_FACTOR, &login,
                           acl_passkey_add(&login, released_request(call),
                                           &party, acl_api_text(call, "name"),
                                           acl_api_text(call, "response"),
                                           pool));
}

static acl_error_t *remove_passkey(acl_api_call_t *call, apr_pool_t *pool)
{
    acl_login_t login = {0};

    return conclude_change(
        call, ACL_CHANGED_FACTOR, &login,
        acl_own_passkey_remove(&login, released_request(call),
                               acl_api_text(call, "id"), pool));
}

static acl_error_t *forget_browsers(acl_api_call_t *call, apr_pool_t *pool)
{
    const acl_credential_query_t query = own_browsers(call);

    return acl_credentials_end(NULL, acl_api_leave_view(call), &call->actor,
                               &query, pool);
}

static acl_error_t *mail_invitation(acl_api_call_t *call, apr_pool_t *pool)
{
    acl_credential_params_t params = {.user = acl_api_text(call, "user")};
    acl_account_t account;
    acl_issued_t issued;

    if (!call->request->settings->mailer) {
        return acl_error(pool, ACL_ERR_CONFLICT, "this site has no AclMailer");
    }
    ACL_TRY(acl_account_read_now(&account, acl_api_leave_view(call),
                                 params.user, pool));
    params.email = account.statement ? account.statement->email : NULL;
    ACL_TRY(acl_credential_issue(&issued, acl_api_leave_view(call),
                                 &call->actor, ACL_CREDENTIAL_INVITATION,
                                 &params, pool));
    return acl_mail_invitation(call->request, issued.credential, issued.secret);
}

static acl_error_t *describe(acl_api_call_t *call, apr_pool_t *pool)
{
    (void)pool;
    return acl_asset_send(call->response, call->request, ACL_API_MORE_SPEC);
}

const acl_api_operation_t acl_api_account_operations[] = {
    {"logInAgain", ACL_API_NO_POLICY_TXN, log_in_again},
    {"changePassword", ACL_API_NO_POLICY_TXN, change_password},
    {"offerFactor", ACL_API_NO_POLICY_TXN, offer_factor},
    {"enrolFactor", ACL_API_NO_POLICY_TXN, enrol_factor},
    {"removeFactor", ACL_API_NO_POLICY_TXN, remove_factor},
    {"getAccount", ACL_API_NO_POLICY_TXN, get_account},
    {"offerPasskey", ACL_API_NO_POLICY_TXN, offer_passkey},
    {"addPasskey", ACL_API_NO_POLICY_TXN, add_passkey},
    {"removePasskey", ACL_API_NO_POLICY_TXN, remove_passkey},
    {"forgetBrowsers", ACL_API_NO_POLICY_TXN, forget_browsers},
    {"mailInvitation", ACL_API_NO_POLICY_TXN, mail_invitation},
    {"describeMore", ACL_API_NO_POLICY_TXN, describe},
    {0},
};
