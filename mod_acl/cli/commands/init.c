/* aclctl init */
#include "cli/commands/init.h"

#include <errno.h>
#include <grp.h>
#include <sys/stat.h>
#include <unistd.h>

#include <apr_strings.h>

#include "import/httpd/conf.h"
#include "manage/edit/grant.h"
#include "util/name.h"

/* Only root can give files to a group that it is not in. Anyone else is taken
 * to run a server of their own. */
static const char *default_group(apr_pool_t *pool)
{
    const char *name = acl_server_group(pool);
    const struct group *group = name ? getgrnam(name) : NULL;

    return group && (geteuid() == 0 || group_member(group->gr_gid)) ? name
                                                                    : NULL;
}

acl_store_access_t acl_cli_access(const acl_cli_t *cli, apr_pool_t *pool)
{
    const char *group = acl_cli_option(cli, "group");

    return (acl_store_access_t){group ? group : default_group(pool),
                                acl_cli_option(cli, "read-only") != NULL};
}

/* The server must be able to pass through them, whatever the umask. */
acl_error_t *acl_cli_make_folders(apr_array_header_t *made,
                                  const char *location, apr_pool_t *pool)
{
    if (acl_store_is_uri(location)) {
        return NULL;
    }
    for (const char *slash = strchr(location + 1, '/'); slash;
         slash = strchr(slash + 1, '/')) {
        const char *folder =
            apr_pstrmemdup(pool, location, (apr_size_t)(slash - location));

        if (access(folder, F_OK) == 0) {
            continue;
        }
        if (mkdir(folder, 0755) != 0 || chmod(folder, 0755) != 0) {
            return acl_error(pool, ACL_ERR_SYSTEM,
                             "cannot make the folder %s: %s", folder,
                             strerror(errno));
        }
        acl_array_add(made, folder);
    }
    return NULL;
}

acl_error_t *acl_cli_create_store(const char *location,
                                  const acl_store_access_t *access,
                                  apr_pool_t *pool)
{
    apr_array_header_t *made = acl_array_make(pool);
    acl_error_t *error = acl_cli_make_folders(made, location, pool);

    error = error ? error : acl_store_create(location, access, pool);
    for (int i = made->nelts - 1; error && i >= 0; i--) {
        (void)rmdir(acl_array_at(made, i));
    }
    return error;
}

/* A member may also POST, so the site's forms go on working. */
static acl_error_t *open_to_anyone(acl_cli_t *cli, apr_pool_t *pool)
{
    const acl_statement_t *grant =
        acl_statement_make(ACL_KIND_GRANT, "/", ACL_ANYONE, "member", pool);
    acl_change_t *change;

    ACL_TRY(acl_cli_change(&change, cli));
    ACL_TRY(acl_grant_create(NULL, change, grant, pool));
    return acl_change_commit(change, pool);
}

static acl_error_t *run_init(acl_cli_t *cli, apr_pool_t *pool)
{
    acl_store_access_t access = acl_cli_access(cli, pool);
    int is_open = acl_cli_option(cli, "open") != NULL;
    acl_store_t *store;

    ACL_TRY(acl_cli_create_store(cli->location, &access, pool));
    ACL_TRY(acl_cli_store(&store, cli));
    ACL_TRY(is_open ? open_to_anyone(cli, pool) : NULL);
    if (cli->json) {
        return acl_cli_print_json(
            json_pack("{ss ss? sb sb}", "store", acl_store_name(store), "group",
                      access.group, "read_only", access.policy_read_only,
                      "open", is_open),
            pool);
    }
    if (acl_store_is_uri(cli->location)) {
        acl_cli_print("Made the store %s.", acl_store_name(store));
    }
    else {
        acl_cli_print("Made the store %s, which %s%s can %s.",
                      acl_store_name(store),
                      access.group ? "the group " : "your own group",
                      access.group ? access.group : "",
                      access.policy_read_only ? "read and keep sessions in"
                                              : "read and write");
    }
    if (is_open) {
        acl_cli_print(
            "Anyone may read pages and send forms. To close a folder:");
    }
    else {
        acl_cli_print("It lets nobody in yet. To open all but one folder:");
        acl_cli_print("  aclctl grant member / to anyone");
    }
    acl_cli_print("  aclctl user add alice --password --group staff");
    acl_cli_print("  aclctl grant member /private to group:staff --only");
    return NULL;
}

const acl_cli_command_t acl_cli_init_commands[] = {
    {.name = "init",
     .summary = "Make an empty store that the server can use",
     .description =
         "Makes the store and any missing folder above it, and gives it to "
         "the group that httpd's configuration names. An existing store is "
         "never touched.",
     .examples = "init --open\n"
                 "init --store /srv/wiki/acl.db --group apache --read-only",
     .options = ACL_CLI_OPTIONS(
         {"group", "NAME", "The group that the server runs in."},
         {"open", NULL,
          "Let anyone read pages and send forms, until you close parts: this "
          "grants member on / to anyone."},
         {"read-only", NULL,
          "Let the server keep sessions, but not change the policy. The "
          "console, the API's writes and WebDAV's need to."}),
     .run = run_init},
    {0}};
