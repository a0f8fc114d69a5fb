#include "cli/credentials.h"

#include <apr_cstr.h>
#include <apr_strings.h>

#include "core/path.h"
#include "manage/people.h"

acl_error_t *acl_cli_need_authority(acl_cli_t *cli, const char *user,
                                    apr_pool_t *pool)
{
    const acl_authority_t *authority;
    acl_store_t *store;
    acl_error_t *error;
    acl_view_t *view;

    if (!cli->actor.caller) {
        return NULL;
    }
    ACL_TRY(acl_cli_store(&store, cli));
    ACL_TRY(acl_store_view(&view, store, pool));
    ACL_TRY(acl_authority_make(&authority, view, cli->actor.caller, pool));
    error = user ? acl_user_require_manager(authority, user, pool)
                 : acl_authority_require_admin(
                     authority, "/", "do this for other people", pool);
    acl_store_release(view);
    return error;
}

int acl_cli_acts_as(const acl_cli_t *cli, const char *user)
{
    const acl_caller_t *caller = cli->actor.caller;

    return user && caller && caller->user && acl_word_is(caller->user, user);
}

acl_error_t *acl_cli_need_custody(acl_cli_t *cli, const char *user,
                                  apr_pool_t *pool)
{
    return acl_cli_acts_as(cli, user) ? NULL
                                      : acl_cli_need_authority(cli, user, pool);
}

acl_error_t *acl_cli_read_order(acl_credential_order_t *order,
                                const acl_cli_t *cli, apr_pool_t *pool)
{
    const char *until = acl_cli_option(cli, "until");
    const char *path = acl_cli_option(cli, "path");
    const char *actions = acl_cli_option(cli, "actions");
    apr_array_header_t *names = NULL;

    if (until) {
        ACL_TRY(acl_time_parse(&order->expires, until, ACL_DAY_END, pool));
    }
    if (path) {
        ACL_TRY(acl_path_parse(&order->path, path, pool));
    }
    if (actions) {
        ACL_TRY(acl_word_list(&names, "action", actions, pool));
    }
    order->actions = names;
    return NULL;
}

static const char *or_null(const char *text)
{
    return *text ? text : NULL;
}

static json_t *describe(const acl_credential_t *credential, apr_pool_t *pool)
{
    int is_session = credential->kind == ACL_CREDENTIAL_SESSION;
    apr_array_header_t *names =
        apr_cstr_split(credential->actions, ",", 0, pool);
    json_t *actions = names->nelts ? json_array() : NULL;

    for (int i = 0; i < names->nelts; i++) {
        json_array_append_new(actions, json_string(acl_array_at(names, i)));
    }
    return json_pack(
        "{ss ss ss* ss* ss* so* ss* sb ss ss ss* ss}", "id", credential->id,
        "kind", acl_credential_kind_name(credential->kind), "user",
        or_null(credential->user), is_session ? "agent" : "name",
        or_null(credential->label), "path",
        or_null(acl_path_print(credential->path, pool)), "actions", actions,
        "target", or_null(credential->target), "mfa", *credential->factor != 0,
        "address", credential->address, "created",
        acl_time_print(credential->created, pool), "used",
        credential->used ? acl_time_print(credential->used, pool) : NULL,
        "until", acl_time_print(credential->expires, pool));
}

acl_error_t *acl_cli_print_issued(const acl_cli_t *cli,
                                  const acl_issued_t *issued, const char *route,
                                  apr_pool_t *pool)
{
    const acl_credential_t *credential = issued->credential;
    const char *base = acl_cli_option(cli, "url");
    const char *shown = issued->secret;
    json_t *object = describe(credential, pool);

    if (route) {
        apr_size_t size = base ? strlen(base) : 0;

        size -= size > 0 && base[size - 1] == '/';
        shown =
            apr_pstrcat(pool, base ? apr_pstrmemdup(pool, base, size) : "/_acl",
                        route, shown, NULL);
    }
    json_object_set_new(object, route ? "url" : "secret", json_string(shown));
    ACL_TRY(acl_cli_report(cli, object, "%s", shown));
    if (!cli->json) {
        acl_cli_complain("made %s %s, good until %s; it is not shown again",
                         acl_credential_kind_name(credential->kind),
                         credential->id,
                         acl_time_print(credential->expires, pool));
    }
    return NULL;
}

static acl_error_t *add_rows(json_t *rows, acl_cli_t *cli,
                             acl_credential_query_t query, apr_pool_t *pool)
{
    apr_array_header_t *page;
    acl_store_t *store;

    ACL_TRY(acl_cli_store(&store, cli));
    query.live_at = acl_time_now();
    do {
        ACL_TRY(acl_credentials_list(&page, store, &query, pool));
        for (int i = 0; i < page->nelts; i++) {
            query.after = acl_array_at(page, i);
            json_array_append_new(rows, describe(query.after, pool));
        }
    } while (page->nelts > 0);
    return NULL;
}

acl_error_t *acl_cli_list_credentials(acl_cli_t *cli,
                                      const acl_credential_query_t *query,
                                      const char *keys, apr_pool_t *pool)
{
    json_t *rows = json_array();
    acl_error_t *error = add_rows(rows, cli, *query, pool);

    if (!error && query->kind == ACL_CREDENTIAL_TOKEN && !query->user) {
        error = add_rows(
            rows, cli,
            (acl_credential_query_t){.kind = ACL_CREDENTIAL_APPLICATION}, pool);
    }
    if (error) {
        json_decref(rows);
        return error;
    }
    return acl_cli_print_table(
        cli, rows, keys,
        apr_psprintf(pool, "No %ss.", acl_credential_kind_name(query->kind)));
}

static acl_error_t *find_chosen(const acl_credential_t **credential,
                                acl_cli_t *cli, acl_credential_kind_t kind,
                                apr_pool_t *pool)
{
    acl_credential_query_t query = {.id = acl_cli_argument(cli, 0)};
    apr_array_header_t *found;
    acl_store_t *store;

    ACL_TRY(acl_cli_store(&store, cli));
    ACL_TRY(acl_credentials_list(&found, store, &query, pool));
    *credential = found->nelts ? acl_array_at(found, 0) : NULL;
    if (*credential
        && ((*credential)->kind == kind
            || (kind == ACL_CREDENTIAL_TOKEN
                && (*credential)->kind == ACL_CREDENTIAL_APPLICATION))) {
        return NULL;
    }
    return acl_error(pool, ACL_ERR_NOT_FOUND, "there is no %s with the id %s",
                     acl_credential_kind_name(kind), query.id);
}

acl_error_t *acl_cli_end_chosen(acl_cli_t *cli, acl_credential_kind_t kind,
                                apr_pool_t *pool)
{
    acl_credential_query_t query = {.kind = kind,
                                    .id = acl_cli_argument(cli, 0),
                                    .user = acl_cli_option(cli, "user")};
    const acl_credential_t *credential;
    acl_store_t *store;
    int count;

    if (!!query.id + !!query.user + !!acl_cli_option(cli, "all") != 1) {
        return acl_cli_usage(cli, "give one of an id, --user and --all", pool);
    }
    if (query.id) {
        ACL_TRY(find_chosen(&credential, cli, kind, pool));
        query.kind = credential->kind;
        query.user = or_null(credential->user);
    }
    ACL_TRY(acl_cli_need_custody(cli, query.user, pool));
    ACL_TRY(acl_cli_store(&store, cli));
    ACL_TRY(acl_credentials_end(&count, store, &cli->actor, &query, pool));
    return acl_cli_report(
        cli, json_pack("{si}", "ended", count), "Ended %d %s%s.", count,
        acl_credential_kind_name(kind), count == 1 ? "" : "s");
}
