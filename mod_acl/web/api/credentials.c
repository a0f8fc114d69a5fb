/* The API: sessions, tokens, share links and invitations. */
#include <apr_cstr.h>
#include <apr_strings.h>
#include <apr_uri.h>

#include "manage/edit/credential.h"
#include "web/api/call.h"
#include "engine/host.h"
#include "manage/read/site_folders.h"

static json_t *describe(const acl_api_call_t *call,
                        const acl_credential_t *credential)
{
    const char *own = call->identity.id;
    json_t *object = acl_json_credential(credential, call->pool);

    json_object_set_new(object, "current",
                        json_boolean(own && strcmp(own, credential->id) == 0));
    return object;
}

static acl_error_t *bad_cursor(apr_pool_t *pool)
{
    return acl_error(pool, ACL_ERR_INVALID,
                     "after: is not the next of a page of this list");
}

/* A cursor is a credential's id, a hyphen and when it was made. */
static acl_error_t *read_cursor(acl_credential_t *last, const char *cursor,
                                apr_pool_t *pool)
{
    const char *hyphen = strrchr(cursor, '-');

    if (!hyphen || apr_cstr_atoi64(&last->created, hyphen + 1) != APR_SUCCESS) {
        return bad_cursor(pool);
    }
    last->id = apr_pstrmemdup(pool, cursor, (apr_size_t)(hyphen - cursor));
    return NULL;
}

static acl_error_t *answer_list(acl_api_call_t *call,
                                acl_credential_query_t query, apr_pool_t *pool)
{
    acl_credential_t after = {0};
    apr_array_header_t *found;
    const char *next = NULL;
    json_t *items;
    int has_more;

    if (call->page.after) {
        ACL_TRY(read_cursor(&after, call->page.after, pool));
        query.after = &after;
    }
    query.live_at = call->identity.caller.now;
    query.limit = call->page.limit;
    ACL_TRY(acl_credentials_find(&found, acl_api_leave_view(call), &call->actor,
                                 &query, pool));
    has_more = found->nelts == query.limit;
    /* A page from which hidden links were dropped is short, but not the last.
     */
    if (query.within && found->nelts && !has_more) {
        apr_array_header_t *more;

        query.after = acl_array_at(found, found->nelts - 1);
        ACL_TRY(acl_credentials_find(&more, acl_api_leave_view(call),
                                     &call->actor, &query, pool));
        has_more = more->nelts > 0;
    }
    items = json_array();
    for (int i = 0; i < found->nelts; i++) {
        json_array_append_new(items, describe(call, acl_array_at(found, i)));
    }
    if (has_more) {
        const acl_credential_t *last = acl_array_at(found, found->nelts - 1);

        next =
            apr_psprintf(pool, "%s-%" APR_INT64_T_FMT, last->id, last->created);
    }
    call->result = json_pack("{so ss?}", "items", items, "next", next);
    return NULL;
}

static acl_error_t *list_held(acl_api_call_t *call, acl_credential_kind_t kind,
                              const char *user, apr_pool_t *pool)
{
    return answer_list(
        call, (acl_credential_query_t){.kind = kind, .user = user}, pool);
}

static acl_error_t *list_sessions(acl_api_call_t *call, apr_pool_t *pool)
{
    return list_held(call, ACL_CREDENTIAL_SESSION, acl_api_text(call, "user"),
                     pool);
}

static acl_error_t *list_tokens(acl_api_call_t *call, apr_pool_t *pool)
{
    const char *user = acl_api_text(call, "user");

    if (acl_api_switch(call, "application") != ACL_YES) {
        return list_held(call, ACL_CREDENTIAL_TOKEN, user, pool);
    }
    return user ? acl_error(pool, ACL_ERR_INVALID,
                            "an application's token has no user")
                : list_held(call, ACL_CREDENTIAL_APPLICATION, NULL, pool);
}

static acl_error_t *list_links(acl_api_call_t *call, apr_pool_t *pool)
{
    const acl_credential_query_t query = {
        .kind = ACL_CREDENTIAL_LINK,
        .path = acl_api_text(call, "resource"),
        .within = acl_api_text(call, "within")};

    if (query.path && query.within) {
        return acl_error(
            pool, ACL_ERR_INVALID,
            "ask for the links of a resource or within one, not both");
    }
    return answer_list(call, query, pool);
}

static acl_error_t *end_one(acl_api_call_t *call, acl_credential_kind_t kind,
                            apr_pool_t *pool)
{
    const acl_credential_query_t query = {.kind = kind,
                                          .id = acl_api_text(call, "id")};

    return acl_credentials_revoke(NULL, acl_api_leave_view(call), &call->actor,
                                  &query, pool);
}

static acl_error_t *end_session(acl_api_call_t *call, apr_pool_t *pool)
{
    return end_one(call, ACL_CREDENTIAL_SESSION, pool);
}

static acl_error_t *revoke_token(acl_api_call_t *call, apr_pool_t *pool)
{
    return end_one(call, ACL_CREDENTIAL_TOKEN, pool);
}

static acl_error_t *revoke_link(acl_api_call_t *call, apr_pool_t *pool)
{
    return end_one(call, ACL_CREDENTIAL_LINK, pool);
}

static acl_error_t *create_token(acl_api_call_t *call, apr_pool_t *pool)
{
    int for_application = acl_api_switch(call, "application") == ACL_YES;
    const acl_credential_params_t params = {
        .user = for_application ? NULL : call->identity.caller.user,
        .label = acl_api_text(call, "name"),
        .path = acl_api_text(call, "path"),
        .actions = acl_api_texts(call, "actions"),
        .mfa = acl_api_switch(call, "mfa") == ACL_YES,
        .expires = acl_api_time(call, "until")};
    acl_issued_t issued;

    if (for_application && (params.actions || params.mfa)) {
        return acl_error(pool, ACL_ERR_INVALID,
                         "an application's token has neither actions nor mfa");
    }
    ACL_TRY(acl_credential_issue(
        &issued, acl_api_leave_view(call), &call->actor,
        for_application ? ACL_CREDENTIAL_APPLICATION : ACL_CREDENTIAL_TOKEN,
        &params, pool));
    call->result = json_pack("{ss so}", "secret", issued.secret, "credential",
                             describe(call, issued.credential));
    return NULL;
}

/* ROUTE is the page that takes the secret. It sets a cookie, so it must be
 * opened on the site's own host. */
static acl_error_t *answer_url(acl_api_call_t *call, const acl_issued_t *issued,
                               const char *route)
{
    const acl_web_settings_t *settings = call->request->settings;
    const char *origin =
        settings->site_origin ? settings->site_origin : call->request->origin;

    call->result = json_pack("{ss+++ so}", "url", origin, settings->prefix,
                             route, issued->secret, "credential",
                             describe(call, issued->credential));
    return NULL;
}

/* The name of the host on which a link to PATH must be opened, or NULL for the
 * site that this call came from. A target that the caller gave is on that site,
 * if it serves PATH at all. */
static const char *host_of_link(const acl_api_call_t *call,
                                const acl_credential_params_t *params)
{
    const acl_web_settings_t *settings = call->request->settings;
    const acl_rules_t *rules = call->admin->evaluator->rules;
    const acl_host_t *own = acl_host_find(rules, settings->host_name);
    const acl_host_t *host =
        acl_host_serving(rules, params->path, settings->host_name);
    const apr_array_header_t *sites;

    if (host == own
        || (params->target && !settings->site_origin
            && acl_host_url_path(own ? own->root : "/", params->path))) {
        return NULL;
    }
    sites = host || !settings->list_sites
                ? NULL
                : settings->list_sites(settings->server, call->pool);
    for (int i = 0; sites && i < sites->nelts; i++) {
        const acl_site_t *site = acl_array_at(sites, i);

        if (!acl_host_find(rules, site->name)) {
            return site->name;
        }
    }
    return host ? host->name : NULL;
}

/* Puts NAME in place of the host in the URL of CALL's result. */
static void move_url(acl_api_call_t *call, const char *name)
{
    json_t *url = json_object_get(call->result, "url");
    apr_uri_t uri;

    if (name && url
        && apr_uri_parse(call->pool, json_string_value(url), &uri)
               == APR_SUCCESS) {
        uri.hostname = apr_pstrdup(call->pool, name);
        json_string_set(url, apr_uri_unparse(call->pool, &uri, 0));
    }
}

static acl_error_t *create_link(acl_api_call_t *call, apr_pool_t *pool)
{
    const acl_credential_params_t params = {
        .label = acl_api_text(call, "name"),
        .path = acl_api_text(call, "resource"),
        .target = acl_api_text(call, "target"),
        .expires = acl_api_time(call, "until")};
    const char *host = host_of_link(call, &params);
    acl_issued_t issued;

    ACL_TRY(acl_credential_issue(&issued, acl_api_leave_view(call),
                                 &call->actor, ACL_CREDENTIAL_LINK, &params,
                                 pool));
    ACL_TRY(answer_url(call, &issued, ACL_LINK_URL));
    move_url(call, host);
    return NULL;
}

static acl_error_t *invite_user(acl_api_call_t *call, apr_pool_t *pool)
{
    const acl_credential_params_t params = {.user = acl_api_text(call, "user")};
    acl_issued_t issued;

    ACL_TRY(acl_credential_issue(&issued, acl_api_leave_view(call),
                                 &call->actor, ACL_CREDENTIAL_INVITATION,
                                 &params, pool));
    return answer_url(call, &issued, ACL_INVITATION_URL);
}

static json_t *event_form(const void *item, apr_pool_t *pool)
{
    const acl_credential_event_t *event = item;

    return json_pack("{sI so so so so so}", "id", (json_int_t)event->id, "at",
                     acl_json_time(event->at, pool), "actor",
                     acl_json_text(event->actor, pool), "address",
                     acl_json_text(event->address, pool), "user",
                     acl_json_text(event->user, pool), "what",
                     acl_json_text(event->what, pool));
}

static acl_error_t *list_events(acl_api_call_t *call, apr_pool_t *pool)
{
    acl_page_t *page = &call->page;
    acl_event_query_t query = {.user = acl_api_text(call, "user"),
                               .limit = page->limit};

    if (page->after
        && apr_cstr_atoi64(&query.before_id, page->after) != APR_SUCCESS) {
        return bad_cursor(pool);
    }
    ACL_TRY(acl_credential_events_find(&page->items, acl_api_leave_view(call),
                                       &call->actor, &query, pool));
    if (page->items->nelts == page->limit) {
        const acl_credential_event_t *last =
            acl_array_at(page->items, page->limit - 1);

        page->next = apr_psprintf(pool, "%" APR_INT64_T_FMT, last->id);
    }
    return acl_api_answer_page(call, event_form);
}

const acl_api_operation_t acl_api_credential_operations[] = {
    {"listSessions", ACL_API_NO_POLICY_TXN, list_sessions},
    {"endSession", ACL_API_NO_POLICY_TXN, end_session},
    {"listTokens", ACL_API_NO_POLICY_TXN, list_tokens},
    {"createToken", ACL_API_NO_POLICY_TXN, create_token},
    {"revokeToken", ACL_API_NO_POLICY_TXN, revoke_token},
    {"listLinks", ACL_API_NO_POLICY_TXN, list_links},
    {"createLink", ACL_API_NO_POLICY_TXN, create_link},
    {"revokeLink", ACL_API_NO_POLICY_TXN, revoke_link},
    {"inviteUser", ACL_API_NO_POLICY_TXN, invite_user},
    {"listCredentialEvents", ACL_API_NO_POLICY_TXN, list_events},
    {0},
};
