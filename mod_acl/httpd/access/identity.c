#include "httpd/access/identity.h"

#include <apr_strings.h>
#include <http_core.h>
#include <http_protocol.h>

#include "httpd/config/stores.h"
#include "httpd/log.h"
#include "util/name.h"
#include "authn/directory_groups.h"

static acl_address_t address_of(const request_rec *r)
{
    const apr_sockaddr_t *peer = r->useragent_addr;

    return acl_address_from_bytes(peer->ipaddr_ptr,
                                  (apr_size_t)peer->ipaddr_len);
}

acl_error_t *acl_identity_authn_request(acl_authn_request_t **authn,
                                        request_rec *r)
{
    acl_exchange_t *exchange = acl_request_state_of(r)->exchange;
    request_rec *first = exchange->first;
    const acl_server_conf_t *host = acl_server_conf_of(r->server);
    acl_view_t *view;

    *authn = &exchange->authn;
    if (exchange->authn.view) {
        return NULL;
    }
    if (!host->site) {
        return acl_error(first->pool, ACL_ERR_STORE,
                         "this host is gated, but has no AclStore");
    }
    if (host->site->fault) {
        return acl_error_wrap(first->pool, host->site->fault, NULL);
    }
    ACL_TRY(acl_store_view(&view, host->site->store, first->pool));
    exchange->authn = (acl_authn_request_t){
        .accounts = host->site->accounts,
        .settings = &host->account,
        .view = view,
        .address = address_of(first),
        .now = acl_time_now(),
        .secure = strcmp(ap_http_scheme(first), "https") == 0,
        .cookie = exchange->cookie,
        .jar = exchange->jar,
        .authorization = exchange->authorization,
        .path = acl_request_state_of(first)->incoming.path,
        .query = first->args,
        .log = acl_log_event,
        .log_baton = first,
    };
    return NULL;
}

static acl_error_t *own_identity(const acl_identity_t **identity,
                                 request_rec *r, int ignore_password)
{
    acl_exchange_t *exchange = acl_request_state_of(r)->exchange;
    apr_pool_t *pool = exchange->first->pool;

    if (!exchange->own[ignore_password]) {
        acl_identity_t *found = apr_palloc(pool, sizeof(*found));
        acl_authn_request_t *authn;

        ACL_TRY(acl_identity_authn_request(&authn, r));
        authn->ignore_password = ignore_password;
        ACL_TRY(acl_identify(found, authn, pool));
        exchange->own[ignore_password] = found;
    }
    *identity = exchange->own[ignore_password];
    return NULL;
}

static void add_group(apr_array_header_t *groups,
                      const acl_group_source_t *source, char *name)
{
    ap_regmatch_t matches[2];

    if (source->pattern) {
        if (ap_regexec(source->pattern, name, ACL_COUNT(matches), matches, 0)
            || matches[1].rm_so < 0) {
            return;
        }
        name[matches[1].rm_eo] = '\0';
        name += matches[1].rm_so;
    }
    name += strspn(name, " ");
    for (apr_size_t size = strlen(name); size && name[size - 1] == ' ';) {
        name[--size] = '\0';
    }
    /* No group of the policy can have a name that fails here. */
    if (!acl_name_check("group", name, groups->pool)) {
        acl_array_add(groups, name);
    }
}

/* Returns the variable NAME as it was set for R's user. A module that only
 * passes its user on to an internal redirect does not set its variables again,
 * so earlier requests are searched too. */
static const char *variable_of_user(const request_rec *r, const char *name)
{
    const char *user = r->user;
    const char *value = NULL;

    for (; r && r->user == user && !value; r = acl_request_before(r)) {
        value = apr_table_get(r->subprocess_env, name);
    }
    return value;
}

static const apr_array_header_t *vouched_groups(const request_rec *r,
                                                apr_pool_t *pool)
{
    const acl_group_source_t *source = acl_dir_conf_of(r)->group_sources;
    apr_array_header_t *groups = source ? acl_array_make(pool) : NULL;

    for (; source; source = source->next) {
        const char *list = variable_of_user(r, source->variable);

        while (list) {
            const char *end = strstr(list, source->separator);
            apr_size_t size = end ? (apr_size_t)(end - list) : strlen(list);

            add_group(groups, source, apr_pstrmemdup(pool, list, size));
            list = end ? end + strlen(source->separator) : NULL;
        }
    }
    return groups;
}

/* Remembers CALLER's groups for their tokens and share links. */
static acl_error_t *note_groups(const acl_caller_t *caller, request_rec *r,
                                apr_pool_t *pool)
{
    const char *variables = "";
    acl_authn_request_t *authn;

    for (const acl_group_source_t *source = acl_dir_conf_of(r)->group_sources;
         source; source = source->next) {
        variables = apr_pstrcat(pool, variables, source->variable, " ", NULL);
    }
    ACL_TRY(acl_identity_authn_request(&authn, r));
    return acl_directory_groups_note(authn, caller->user, variables,
                                     caller->groups, pool);
}

/* Sets *IDENTITY to the user whom another module has put in r->user. Of this
 * module's own credentials, only a share link adds to such a user's rights. */
static acl_error_t *foreign_identity(const acl_identity_t **identity,
                                     request_rec *r)
{
    acl_request_state_t *state = acl_request_state_of(r);
    apr_pool_t *pool = state->exchange->first->pool;
    const acl_identity_t *own;
    acl_identity_t *made;

    if (state->foreign && strcmp(state->foreign->caller.user, r->user) == 0) {
        *identity = state->foreign;
        return NULL;
    }
    ACL_TRY(acl_name_check("user", r->user, pool));
    ACL_TRY(own_identity(&own, r, 1));
    made = apr_palloc(pool, sizeof(*made));
    *made = (acl_identity_t){
        .caller = {.user = apr_pstrdup(pool, r->user),
                   .groups = vouched_groups(r, pool),
                   .address = own->caller.address,
                   .now = own->caller.now,
                   .link_maker = own->caller.link_maker,
                   .link_maker_groups = own->caller.link_maker_groups,
                   .link_path = own->caller.link_path},
        .proof = ACL_AUTHN_FOREIGN,
        .link_id = own->link_id,
    };
    ACL_TRY(made->caller.groups ? note_groups(&made->caller, r, pool) : NULL);
    *identity = state->foreign = made;
    return NULL;
}

/* Whether another module has authenticated a user. Some modules put an empty
 * name in r->user for a visitor. */
static int has_foreign_user(request_rec *r)
{
    return r->user && *r->user && r->user != acl_request_state_of(r)->own_user;
}

acl_error_t *acl_identity_of(const acl_identity_t **identity, request_rec *r)
{
    const acl_exchange_t *exchange = acl_request_state_of(r)->exchange;

    if (has_foreign_user(r)) {
        return foreign_identity(identity, r);
    }
    if (ap_auth_type(r)) {
        return own_identity(identity, r, 1);
    }
    if (exchange->foreign) {
        *identity = exchange->foreign;
        return NULL;
    }
    /* In the error document for a password that another module has rejected,
     * that password must not be tried against the store. */
    return own_identity(identity, r,
                        exchange->own[1] != NULL
                            && acl_request_is_error_document(r));
}

int acl_identity_may_be_known(request_rec *r)
{
    const acl_exchange_t *exchange = acl_request_state_of(r)->exchange;
    const acl_rules_t *rules;
    acl_authn_request_t *authn;
    int is_known;

    if (r->user || exchange->cookie || exchange->authorization
        || acl_identity_authn_request(&authn, r)) {
        return 1;
    }
    is_known = acl_view_rules(&rules, authn->view, r->pool) != NULL;
    for (int i = 0; !is_known && i < rules->networks->nelts; i++) {
        is_known = acl_network_contains(acl_array_at(rules->networks, i),
                                        &authn->address);
    }
    acl_store_release(authn->view);
    return is_known;
}

void acl_identity_set_user(request_rec *r, const char *user)
{
    if (user && !has_foreign_user(r)
        && !(r->user && strcmp(r->user, user) == 0)) {
        acl_request_state_of(r)->own_user = r->user =
            apr_pstrdup(r->pool, user);
    }
}

/* Whether the AUTHORIZATION header is one for the AuthType TYPE. Basic and
 * Digest would answer any other scheme with 401. */
static int suits(const char *authorization, const char *type)
{
    if (ap_cstr_casecmp(type, "Basic") == 0
        || ap_cstr_casecmp(type, "Digest") == 0) {
        return ap_cstr_casecmpn(authorization, type, strlen(type)) == 0;
    }
    return 1;
}

int acl_identity_wants_authn(request_rec *r)
{
    const acl_exchange_t *exchange = acl_request_state_of(r)->exchange;
    const char *type = ap_auth_type(r);
    const acl_identity_t *own;

    if (!type || acl_request_is_error_document(r)
        || own_identity(&own, r, 1) != NULL || own->used_authorization) {
        return 0;
    }
    return acl_dir_conf_of(r)->force_authn > 0
           || (exchange->authorization && suits(exchange->authorization, type));
}
