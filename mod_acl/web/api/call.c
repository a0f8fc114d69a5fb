#include "web/api/call.h"

#include <apr_strings.h>

acl_error_t *acl_api_refuse(acl_api_call_t *call, int status, const char *code,
                            const char *message)
{
    call->refusal = code;
    call->refusal_status = status;
    return acl_error(call->pool, ACL_ERR_FORBIDDEN, "%s", message);
}

acl_error_t *acl_api_require_recent(acl_api_call_t *call)
{
    if (acl_identity_is_recent(&call->identity, call->request->authn)) {
        return NULL;
    }
    if (call->identity.proof != ACL_AUTHN_SESSION) {
        return acl_error(call->pool, ACL_ERR_FORBIDDEN,
                         "a token may not change accounts, roles or "
                         "credentials");
    }
    return acl_api_refuse(call, 403, "recent_login_required",
                          "give your password again to do this");
}

acl_store_t *acl_api_leave_view(acl_api_call_t *call)
{
    acl_view_t *view = call->request->authn->view;

    acl_store_release(view);
    call->admin = NULL;
    return acl_store_of(view);
}

acl_error_t *acl_api_answer_page(acl_api_call_t *call, acl_json_fn *form)
{
    call->result = acl_json_page(&call->page, form, call->pool);
    if (call->page.partial) {
        json_object_set_new(call->result, "partial", json_true());
    }
    return NULL;
}

const char *acl_api_text(const acl_api_call_t *call, const char *name)
{
    const json_t *value = json_object_get(call->input, name);

    return json_is_null(value) ? "" : json_string_value(value);
}

apr_array_header_t *acl_api_texts(const acl_api_call_t *call, const char *name)
{
    const json_t *values = json_object_get(call->input, name);
    apr_array_header_t *texts = values ? acl_array_make(call->pool) : NULL;

    for (size_t i = 0; i < json_array_size(values); i++) {
        acl_array_add(texts, json_string_value(json_array_get(values, i)));
    }
    return texts;
}

apr_int64_t acl_api_number(const acl_api_call_t *call, const char *name)
{
    return json_integer_value(json_object_get(call->input, name));
}

acl_tristate_t acl_api_switch(const acl_api_call_t *call, const char *name)
{
    const json_t *value = json_object_get(call->input, name);

    if (!json_is_boolean(value)) {
        return ACL_UNSET;
    }
    return json_is_true(value) ? ACL_YES : ACL_NO;
}

acl_time_t acl_api_time(const acl_api_call_t *call, const char *name)
{
    const char *text = acl_api_text(call, name);
    acl_time_t time = 0;

    if (text && !*text) {
        return ACL_TIME_NEVER;
    }
    /* acl_api_spec_read() has rewritten the time in its full form, so this
     * cannot fail. */
    if (text) {
        (void)acl_time_parse(&time, text, ACL_DAY_START, call->pool);
    }
    return time;
}

void acl_api_add_option(apr_array_header_t *words, const acl_api_call_t *call,
                        const char *name, const char *option)
{
    acl_tristate_t given = acl_api_switch(call, name);
    const char *value = acl_api_text(call, name);

    if (given != ACL_UNSET) {
        value = given == ACL_YES ? "yes" : "no";
    }
    if (value) {
        acl_array_add(words, apr_pstrcat(call->pool, option, "=", value, NULL));
    }
}
