/* Plays a scenario's steps through the API's dispatcher, and through the
 * functions that WebDAV calls. */
#include "scenario.h"

#include <apr_strings.h>
#include <jansson.h>

#include "acting.h"
#include "authn/directory_groups.h"
#include "authn/share_link.h"
#include "authn/ticket.h"
#include "credential/credential.h"
#include "engine/decide.h"
#include "manage/dav/operation.h"
#include "manage/edit/definition.h"
#include "manage/edit/resource.h"
#include "web/api/dispatch.h"

/* What every site has. Wanda and Walt work where no random step goes. */
static const char common[] =
    "network office 10.0.0.0/8\n"
    "network vault 172.16.0.0/12\n"
    "status public\n"
    "role reader read\n"
    "role near view@self edit@below\n"
    "role keeper give share view manage_users read_logs manage_roles@global\n"
    "role doorman manage_users@global\n"
    "manages give read stamp\n"
    "sees give read stamp\n"
    "group team\ngroup outer\ngroup contractors\n"
    "grant admin / to user:root\n"
    "resource /work inherit=no\n"
    "grant owner /work to user:wanda\n"
    "grant doorman /work to user:walt\n";

static const char *const feeds[] = {
    "", "grant editor /a to user:bob", "grant editor /a to user:bob",
    "grant viewer /bob to user:bob from=2001-01-01 until=2001-12-31",
    "grant viewer /bob to user:bob from=2003-01-01 until=2003-12-31"};

site_t *site_make(const apr_array_header_t *policy, apr_pool_t *pool)
{
    const acl_credential_params_t params = {.label = "shop"};
    site_t *site = apr_pcalloc(pool, sizeof(*site));
    acl_issued_t issued;

    acting_start(common);
    site->store = acting_store;
    site->cache = acl_authn_cache_make(site->store, pool);
    site->pool = pool;
    assert_ok(AS(OPERATOR, acl_role_put, "loose", acting_words("view")));
    assert_ok(acl_application_create(&issued, site->store,
                                     &(acl_actor_t){.name = "operator"},
                                     &params, pool));
    site->application = issued.secret;
    return fixture_apply(site->store, "site.acl",
                         apr_array_pstrcat(pool, policy, '\n'))
               ? NULL
               : site;
}

/* Identities */

person_t site_person(const char *user, int in_office, int mfa)
{
    return (person_t){
        user, acl_strings_equal(user, "dirk") ? "group:contractors" : NULL,
        in_office, mfa, acl_time_now()};
}

static acl_authn_request_t *begin_request(site_t *site, int in_office)
{
    acl_authn_request_t *authn = apr_palloc(site->pool, sizeof(*authn));

    *authn = (acl_authn_request_t){.accounts = site->cache,
                                   .settings = &acl_account_defaults,
                                   .now = acl_time_now()};
    assert_ok(acl_store_view(&authn->view, site->store, site->pool));
    assert_ok(acl_address_parse(
        &authn->address, in_office ? "10.0.0.1" : "192.0.2.1", site->pool));
    return authn;
}

static void present(acl_authn_request_t *authn,
                    const held_credential_t *credential, apr_pool_t *pool)
{
    const char *cookie, *target;

    if (credential && credential->kind == 't') {
        authn->authorization =
            apr_pstrcat(pool, "Bearer ", credential->secret, NULL);
    }
    else if (credential
             && !acl_share_link_open(&cookie, &target, authn,
                                     credential->secret, pool)) {
        authn->cookie = apr_pstrmemdup(pool, cookie, strcspn(cookie, ";"));
    }
}

acl_caller_t site_identify(site_t *site, const held_credential_t *credential,
                           int in_office)
{
    acl_authn_request_t *authn = begin_request(site, in_office);
    acl_identity_t identity;

    present(authn, credential, site->pool);
    assert_ok(acl_identify(&identity, authn, site->pool));
    acl_store_release(authn->view);
    return identity.caller;
}

static const held_credential_t *latest(const site_t *site, char kind,
                                       const char *maker)
{
    for (int i = site->credential_count - 1; i >= 0; i--) {
        const held_credential_t *one = &site->credentials[i];

        if (one->kind == kind && (!maker || strcmp(one->maker, maker) == 0)) {
            return one;
        }
    }
    return NULL;
}

/* Without a token, another module vouches for the user, as httpd/ would say. */
static acl_identity_t identify(site_t *site, acl_authn_request_t *authn,
                               const step_t *step)
{
    apr_array_header_t *groups = acl_array_make(site->pool);
    acl_identity_t identity;

    present(authn, step->with_link ? latest(site, 'l', NULL) : NULL,
            site->pool);
    present(authn, step->by_token ? latest(site, 't', step->user) : NULL,
            site->pool);
    assert_ok(acl_identify(&identity, authn, site->pool));
    if (step->user && !authn->authorization) {
        if (site_person(step->user, 0, 0).directory_group) {
            acl_array_add(groups, "contractors");
        }
        assert_ok(acl_directory_groups_note(authn, step->user, "MEMBER_OF",
                                            groups, site->pool));
        identity.proof = ACL_AUTHN_FOREIGN;
        identity.caller.user = step->user;
        identity.caller.groups = groups;
        identity.caller.mfa = step->mfa;
    }
    acl_store_release(authn->view);
    return identity;
}

/* The API */

static void act_as_application(acl_identity_t *identity, site_t *site,
                               acl_authn_request_t *authn, apr_table_t *headers)
{
    const char *ticket;

    assert_ok(acl_ticket_issue(&ticket, authn, identity, site->pool));
    apr_table_setn(headers, ACL_API_TICKET, ticket);
    authn->authorization =
        apr_pstrcat(site->pool, "Bearer ", site->application, NULL);
    assert_ok(acl_identify(identity, authn, site->pool));
}

int site_call(const char **body, site_t *site, const step_t *step,
              const char *request)
{
    static const acl_web_settings_t settings = {.prefix = "/_acl",
                                                .console = 1};
    acl_authn_request_t *authn = begin_request(site, step->in_office);
    acl_identity_t identity = identify(site, authn, step);
    apr_table_t *headers = apr_table_make(site->pool, 2);
    char *rest = apr_pstrdup(site->pool, request);
    acl_web_request_t web = {.method = strsep(&rest, " "),
                             .headers = headers,
                             .origin = "http://localhost",
                             .authn = authn,
                             .identity = &identity,
                             .settings = &settings,
                             .pool = site->pool};
    char *url = strsep(&rest, " ");
    acl_web_response_t response;

    web.path = strsep(&url, "?");
    web.query = url;
    for (char *at = rest; at && *at; at++, web.body_size++) {
        *at = (char)(*at == '\'' ? '"' : *at);
    }
    web.body = rest;
    apr_table_setn(headers, "Content-Type", "application/json");
    if (*web.method != 'G' && strcmp(web.path, ACL_API_ROOT "/resources") == 0
        && !identity.refusal) {
        act_as_application(&identity, site, authn, headers);
    }
    acl_web_serve(&response, &web);
    acl_store_release(authn->view);
    if (apr_table_get(response.headers, "Acl-Change")) {
        site->last_change =
            apr_atoi64(apr_table_get(response.headers, "Acl-Change"));
    }
    *body = response.failure
                ? response.failure->message
                : apr_pstrmemdup(site->pool, response.body ? response.body : "",
                                 response.body_size);
    return response.status;
}

static apr_int64_t some_grant(const oracle_t *oracle, const step_t *step)
{
    apr_int64_t ids[8];
    int count = 0;

    for (int i = oracle->statements->nelts - 1; i >= 0 && count < 8; i--) {
        const acl_statement_t *it = acl_array_at(oracle->statements, i);

        if (it->kind == ACL_KIND_GRANT
            && strcmp(it->about, oracle_path(step->path)) == 0) {
            ids[count++] = it->id;
        }
    }
    return count ? ids[step->pick % count] : 1;
}

static const char *step_user(const step_t *step)
{
    static const char *const users[] = {"newt", "newt", "dirk", "bob", "olga"};

    return users[step->pick % ACL_COUNT(users)];
}

static const char *value_of(char letter, const site_t *site, const step_t *step,
                            const oracle_t *oracle)
{
    static const char *const groups[] = {"team", "outer", "contractors", "new"};
    apr_int64_t change = site->last_change - step->pick % 3;

    switch (letter) {
    case 'p':
        return oracle_path(step->path);
    case 'q':
        return oracle_path(step->other_path);
    case 's':
        return step->subject;
    case 'u':
        return step_user(step);
    case 'g':
        return groups[step->pick % ACL_COUNT(groups)];
    case 'r':
        return step->role;
    case 'o':
        return step->option;
    case 'e':
        return step->edit;
    case 'i':
        return apr_off_t_toa(site->pool, some_grant(oracle, step));
    case 'c':
        return apr_off_t_toa(site->pool, change > 0 ? change : 1);
    default:
        return site->credential_count
                   ? site->credentials[step->pick % site->credential_count].id
                   : "none";
    }
}

static const char *fill_in(const site_t *site, const step_t *step,
                           const oracle_t *oracle)
{
    const char *rest = strchr(step->operation, ' ') + 1;
    const char *text =
        apr_psprintf(site->pool, "%.*s" ACL_API_ROOT,
                     (int)(rest - step->operation), step->operation);

    for (const char *at; (at = strchr(rest, '%')); rest = at + 2) {
        text = apr_psprintf(site->pool, "%s%.*s%s", text, (int)(at - rest),
                            rest, value_of(at[1], site, step, oracle));
    }
    return apr_pstrcat(site->pool, text, rest, NULL);
}

static void keep_credential(site_t *site, const outcome_t *outcome)
{
    json_t *answer = json_loads(outcome->body, 0, NULL);
    const char *url = json_string_value(json_object_get(answer, "url"));
    const char *secret =
        url ? strchr(url, '=') + 1
            : json_string_value(json_object_get(answer, "secret"));
    const json_t *credential = json_object_get(answer, "credential");

    if (secret && credential && site->credential_count < MOST_CREDENTIALS) {
        site->credentials[site->credential_count++] = (held_credential_t){
            secret[3],
            apr_pstrdup(site->pool,
                        json_string_value(json_object_get(credential, "id"))),
            apr_pstrdup(site->pool, secret),
            outcome->step->user,
            step_user(outcome->step),
            0};
    }
    json_decref(answer);
    for (int i = 0; i < site->credential_count; i++) {
        site->credentials[i].outlived_account |=
            strcmp(outcome->step->operation, "DELETE /user?user=%u") == 0
            && strcmp(site->credentials[i].maker, step_user(outcome->step))
                   == 0;
    }
}

/* WebDAV */

static acl_error_t *put_content(site_t *site, const acl_actor_t *actor,
                                const char *path)
{
    acl_decision_t decision;
    acl_change_t *change;
    acl_error_t *error;

    ACL_TRY(acl_change_begin(&change, site->store, actor, site->pool));
    error =
        acl_decide(&decision, change->evaluator, "create", path, site->pool);
    if (!error) {
        error = decision.allowed
                    ? acl_resource_add_default_grants(change, path, site->pool)
                    : acl_error(site->pool, ACL_ERR_FORBIDDEN, "no right");
    }
    error = error ? error : acl_change_commit(change, site->pool);
    acl_change_abandon(change);
    return error;
}

static acl_error_t *play_dav(site_t *site, const step_t *step, int target)
{
    acl_identity_t identity =
        identify(site, begin_request(site, step->in_office), step);
    const acl_actor_t actor = {&identity.caller, step->user, "WebDAV"};
    char verb = step->operation[strlen("DAV ")];
    acl_dav_op_t op = {.verb = verb == 'D'   ? ACL_TREE_DELETE
                               : verb == 'M' ? ACL_TREE_MOVE
                               : verb == 'C' ? ACL_TREE_COPY
                                             : ACL_TREE_LOCK,
                       .source.path = oracle_path(step->path),
                       .overwrite = step->pick % 2};
    acl_dav_txn_t *txn;

    if (verb == 'P') {
        return put_content(site, &actor, op.source.path);
    }
    op.target.path = verb == 'M' || verb == 'C' ? oracle_path(target) : NULL;
    ACL_TRY(acl_dav_txn_begin(&txn, site->store, &actor, &op, site->pool));
    return acl_dav_txn_confirm(txn, site->pool);
}

outcome_t site_play(site_t *site, const step_t *step, const oracle_t *before)
{
    outcome_t outcome = {
        .person = site_person(step->user, step->in_office, step->mfa),
        .before = before,
        .body = ""};
    step_t *played = apr_pmemdup(site->pool, step, sizeof(*step));
    acl_error_t *error = NULL;

    outcome.step = played;
    played->by_token &= latest(site, 't', step->user) != NULL;
    outcome.person.mfa &= !played->by_token;
    if (strcmp(step->operation, "FEED") == 0) {
        const char *feed = feeds[step->pick % ACL_COUNT(feeds)];

        outcome.request = apr_pstrcat(site->pool, "FEED ", feed, NULL);
        assert_ok(fixture_apply(site->store, "feed", feed));
    }
    else if (strncmp(step->operation, "DAV ", 4) == 0) {
        /* A target at the same depth keeps the members within the tree. */
        int first = step->path < 3 ? 1 : step->path < 7 ? 3 : 7;

        played->other_path = first + step->other_path % (first + 1);
        outcome.request = apr_psprintf(site->pool, "%s %s (to %s)",
                                       step->operation, oracle_path(step->path),
                                       oracle_path(played->other_path));
        error = play_dav(site, step, played->other_path);
    }
    else {
        outcome.request = fill_in(site, step, before);
        outcome.status = site_call(&outcome.body, site, step, outcome.request);
    }
    if (!outcome.status) {
        outcome.status = error ? acl_web_status(error->code) : 204;
    }
    if (outcome.status < 300) {
        keep_credential(site, &outcome);
    }
    outcome.after = outcome.status < 300 && *outcome.request != 'G'
                        ? oracle_read(site->store, site->pool)
                        : before;
    return outcome;
}
