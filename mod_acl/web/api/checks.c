/* The API: what callers may ask about themselves, and admins about anyone. */
#include "credential/account.h"
#include "credential/totp.h"
#include "engine/lookup/rule.h"
#include "manage/read/allowed_resources.h"
#include "policy/expect.h"
#include "util/name.h"
#include "util/path.h"
#include "web/api/call.h"
#include "web/api/spec.h"
#include "web/asset.h"
#include "engine/host.h"

static acl_error_t *describe(acl_api_call_t *call, apr_pool_t *pool)
{
    (void)pool;
    return acl_asset_send(call->response, call->request, ACL_API_SPEC);
}

static json_t *names_of(const acl_evaluator_t *evaluator, const char *prefix,
                        apr_pool_t *pool)
{
    return acl_json_array(acl_evaluator_names(evaluator, prefix, pool),
                          acl_json_string, pool);
}

static acl_error_t *get_me(acl_api_call_t *call, apr_pool_t *pool)
{
    static const char *const proofs[] = {[ACL_AUTHN_NONE] = "none",
                                         [ACL_AUTHN_SESSION] = "session",
                                         [ACL_AUTHN_PASSWORD] = "password",
                                         [ACL_AUTHN_TOKEN] = "token",
                                         [ACL_AUTHN_APPLICATION] =
                                             "application",
                                         [ACL_AUTHN_FOREIGN] = "foreign"};
    const acl_evaluator_t *evaluator = call->admin->evaluator;
    const acl_identity_t *identity = &call->identity;
    acl_account_t account = {0};
    acl_admin_rights_t admin_rights = {0};
    int codes_left = 0;

    if (evaluator->user) {
        ACL_TRY(
            acl_account_read(&account, evaluator->view, evaluator->user, pool));
        ACL_TRY(acl_admin_rights_get(&admin_rights, call->admin, pool));
    }
    call->result = json_pack(
        "{so so so ss sb sb sb sb sn so so ss so sb so}", "user",
        acl_json_text(evaluator->user, pool), "name",
        acl_json_text(account.statement ? account.statement->name : NULL, pool),
        "email",
        acl_json_text(account.statement ? account.statement->email : NULL,
                      pool),
        "proof", proofs[identity->proof], "mfa", identity->caller.mfa, "recent",
        acl_identity_is_recent(identity, call->request->authn), "has_password",
        account.password != NULL, "has_factor", account.factor != NULL,
        "recovery_codes_left", "groups",
        names_of(evaluator, ACL_GROUP_PREFIX, pool), "networks",
        names_of(evaluator, ACL_NET_PREFIX, pool), "address",
        acl_address_print(&identity->caller.address, pool), "now",
        acl_json_time(identity->caller.now, pool), "console",
        call->request->settings->console, "powers",
        acl_json_admin_rights(&admin_rights, pool));
    json_object_set_new(
        call->result, "root",
        acl_json_path(
            acl_host_root(evaluator->rules, call->request->settings->host_name),
            pool));
    if (account.factor) {
        ACL_TRY(acl_factor_codes_left(&codes_left, acl_api_leave_view(call),
                                      account.factor->secret, pool));
        json_object_set_new(call->result, "recovery_codes_left",
                            json_integer(codes_left));
    }
    return NULL;
}

/* Reads TEXT as an expect line does. A method is refused: taken for a right's
 * name, it would get an answer that has nothing to do with the routes. */
static acl_error_t *parse_action(const char **action, const char *text,
                                 apr_pool_t *pool)
{
    apr_array_header_t *words = acl_array_make(pool);
    acl_check_t question;

    acl_array_add(words, text);
    acl_array_add(words, "/");
    ACL_TRY(acl_check_parse(&question, words, 0, pool));
    *action = question.action;
    return question.is_request
               ? acl_error(pool, ACL_ERR_INVALID,
                           "%.40s is a method; name an action such as view",
                           text)
               : NULL;
}

static acl_error_t *check_one(json_t *answers, acl_evaluator_t *evaluator,
                              const json_t *question, apr_pool_t *pool)
{
    acl_decision_t decision;
    const char *action;

    ACL_TRY(parse_action(
        &action, json_string_value(json_object_get(question, "action")), pool));
    ACL_TRY(acl_decide(&decision, evaluator, action,
                       json_string_value(json_object_get(question, "path")),
                       pool));
    return json_array_append_new(answers, json_boolean(decision.allowed)) == 0
               ? NULL
               : acl_error(pool, ACL_ERR_SYSTEM, "out of memory");
}

static acl_error_t *check(acl_api_call_t *call, apr_pool_t *pool)
{
    const json_t *checks = json_object_get(call->input, "checks");
    apr_pool_t *scratch;

    call->result = json_pack("{s[]}", "allowed");
    apr_pool_create(&scratch, pool);
    for (size_t i = 0; i < json_array_size(checks); i++) {
        apr_pool_clear(scratch);
        ACL_TRY(check_one(json_object_get(call->result, "allowed"),
                          call->admin->evaluator, json_array_get(checks, i),
                          scratch));
    }
    return NULL;
}

static acl_error_t *list(acl_api_call_t *call, apr_pool_t *pool)
{
    const char *top = acl_api_text(call, "path");
    acl_evaluator_t *evaluator = call->admin->evaluator;
    acl_page_t *page = &call->page;
    acl_list_t query = {.top = top ? top : "/", .limit = page->limit};
    acl_decision_t unregistered;

    ACL_TRY(parse_action(&query.action, acl_api_text(call, "action"), pool));
    if (page->after) {
        ACL_TRY(acl_error_wrap(
            pool, acl_path_parse(&query.after, page->after, pool), "after"));
    }
    ACL_TRY(acl_list(&page->items, evaluator, &query, pool));
    ACL_TRY(acl_decide(&unregistered, evaluator, query.action,
                       acl_path_unnamed_child(query.top, pool), pool));
    if (page->items->nelts == page->limit) {
        page->next =
            acl_path_print(acl_array_at(page->items, page->limit - 1), pool);
    }
    page->partial =
        acl_lookup_partial_notice(evaluator->rules, query.top, pool);
    ACL_TRY(acl_api_answer_page(call, acl_json_path));
    json_object_set_new(call->result, "unregistered",
                        json_boolean(unregistered.allowed));
    return NULL;
}

static acl_error_t *explain(acl_api_call_t *call, apr_pool_t *pool)
{
    static const char *const options[] = {"user", "ip",   "at",
                                          "mfa",  "body", "host"};
    apr_array_header_t *words = acl_array_make(pool);
    acl_check_t question;
    acl_check_result_t answer;

    ACL_TRY(acl_admin_require_full(call->admin, "/",
                                   "see the reasons for a decision", pool));
    acl_array_add(words, acl_api_text(call, "action"));
    acl_array_add(words, acl_api_text(call, "path"));
    for (int i = 0; i < ACL_COUNT(options); i++) {
        acl_api_add_option(words, call, options[i], options[i]);
    }
    ACL_TRY(acl_check_parse(&question, words, 0, pool));
    ACL_TRY(acl_check_run(&answer, call->admin->view, &question, 1, pool));
    call->result = json_pack(
        "{sb so so so}", "allowed", answer.allowed, "action",
        acl_json_text(answer.action, pool), "resource",
        answer.resource ? acl_json_path(answer.resource, pool) : json_null(),
        "reasons", acl_json_array(answer.reasons, acl_json_string, pool));
    return NULL;
}

const acl_api_operation_t acl_api_check_operations[] = {
    {"describe", ACL_API_NO_POLICY_TXN, describe},
    {"getMe", ACL_API_NO_POLICY_TXN, get_me},
    {"check", ACL_API_NO_POLICY_TXN, check},
    {"list", ACL_API_NO_POLICY_TXN, list},
    {"explain", ACL_API_NO_POLICY_TXN, explain},
    {0},
};
