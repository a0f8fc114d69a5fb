#include "cli/common_credentials.h"

#include <apr_strings.h>

#include "manage/edit/subject.h"
#include "manage/read/json.h"
#include "util/path.h"

acl_error_t *acl_cli_need_admin_ctx(acl_cli_t *cli, const char *user,
                                    apr_pool_t *pool)
{
    const acl_admin_ctx_t *admin;
    acl_view_t *view;

    ACL_TRY(acl_cli_view(&view, cli));
    ACL_TRY(acl_admin_ctx_make(&admin, view, cli->actor.caller, pool));
    ACL_TRY(user && cli->actor.caller
                ? acl_user_require_manager(admin, user, pool)
                : acl_admin_require_full(admin, "/", "do this", pool));
    acl_store_release(view);
    return NULL;
}

acl_error_t *acl_cli_read_credential_params(acl_credential_params_t *params,
                                            const acl_cli_t *cli,
                                            apr_pool_t *pool)
{
    const char *until = acl_cli_option(cli, "until");
    const char *path = acl_cli_option(cli, "path");
    const char *actions = acl_cli_option(cli, "actions");
    apr_array_header_t *names = NULL;

    if (until) {
        ACL_TRY(acl_time_parse(&params->expires, until, ACL_DAY_END, pool));
    }
    if (path) {
        ACL_TRY(acl_path_parse(&params->path, path, pool));
    }
    if (actions) {
        ACL_TRY(acl_word_list(&names, "action", actions, pool));
    }
    params->actions = names;
    return NULL;
}

acl_error_t *acl_cli_print_issued(const acl_cli_t *cli,
                                  const acl_issued_t *issued, const char *route,
                                  apr_pool_t *pool)
{
    const acl_credential_t *credential = issued->credential;
    const char *base = acl_cli_option(cli, "url");
    const char *shown = issued->secret;
    json_t *object = acl_json_credential(credential, pool);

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
        ACL_TRY(acl_credentials_find(&page, store, &cli->actor, &query, pool));
        for (int i = 0; i < page->nelts; i++) {
            query.after = acl_array_at(page, i);
            json_array_append_new(rows, acl_json_credential(query.after, pool));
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

acl_error_t *acl_cli_end_chosen(acl_cli_t *cli, acl_credential_kind_t kind,
                                apr_pool_t *pool)
{
    acl_credential_query_t query = {.kind = kind,
                                    .id = acl_cli_argument(cli, 0),
                                    .user = acl_cli_option(cli, "user")};
    acl_store_t *store;
    int count;

    if (!!query.id + !!query.user + !!acl_cli_option(cli, "all") != 1) {
        return acl_cli_usage(cli, "give one of an id, --user and --all", pool);
    }
    ACL_TRY(acl_cli_store(&store, cli));
    ACL_TRY(acl_credentials_revoke(&count, store, &cli->actor, &query, pool));
    return acl_cli_report(
        cli, json_pack("{si}", "ended", count), "Ended %d %s%s.", count,
        acl_credential_kind_name(kind), count == 1 ? "" : "s");
}
