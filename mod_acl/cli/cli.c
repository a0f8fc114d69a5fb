/* A command's arguments, and its way to the store. */
#include "cli/help.h"

#include <errno.h>
#include <unistd.h>

#include <apr_lib.h>
#include <apr_strings.h>

#include "import/httpd/conf.h"

const char *acl_cli_argument(const acl_cli_t *cli, int index)
{
    return index < cli->arguments->nelts ? acl_array_at(cli->arguments, index)
                                         : NULL;
}

const char *acl_cli_option(const acl_cli_t *cli, const char *name)
{
    return apr_table_get(cli->options, name);
}

static int collect(void *values, const char *name, const char *value)
{
    (void)name;
    acl_array_add(values, value);
    return 1;
}

apr_array_header_t *acl_cli_option_list(const acl_cli_t *cli, const char *name,
                                        apr_pool_t *pool)
{
    apr_array_header_t *values = acl_array_make(pool);

    apr_table_do(collect, values, cli->options, name, NULL);
    return values;
}

acl_error_t *acl_cli_number(apr_int64_t *number, const char *what,
                            const char *text, apr_pool_t *pool)
{
    char *end = NULL;

    *number = apr_strtoi64(text, &end, 10);
    if (!apr_isdigit(*text) || *end || errno || *number < 1) {
        return acl_error(pool, ACL_ERR_INVALID,
                         "%s must be a number above zero, not \"%s\"", what,
                         text);
    }
    return NULL;
}

acl_error_t *acl_cli_usage(const acl_cli_t *cli, const char *complaint,
                           apr_pool_t *pool)
{
    return acl_error(pool, ACL_ERR_INVALID, "%s; usage: %s", complaint,
                     acl_cli_synopsis(cli->command, pool));
}

acl_error_t *acl_cli_store(acl_store_t **store, acl_cli_t *cli)
{
    if (!cli->store) {
        ACL_TRY(acl_store_open(&cli->store, cli->location, NULL, cli->pool));
    }
    *store = cli->store;
    return NULL;
}

acl_error_t *acl_cli_view(acl_view_t **view, acl_cli_t *cli)
{
    acl_store_t *store;

    ACL_TRY(acl_cli_store(&store, cli));
    ACL_TRY(acl_store_view(view, store, cli->pool));
    return acl_view_begin_snapshot(*view, cli->pool);
}

acl_error_t *acl_cli_change(acl_change_t **change, acl_cli_t *cli)
{
    acl_store_t *store;

    ACL_TRY(acl_cli_store(&store, cli));
    return acl_change_begin(change, store, &cli->actor, cli->pool);
}

acl_error_t *acl_cli_httpd_config(const char **file, const acl_cli_t *cli)
{
    *file = acl_cli_option(cli, "config");
    if (*file && access(*file, R_OK) != 0) {
        return acl_error(cli->pool, ACL_ERR_INVALID, "cannot read %s: %s",
                         *file, strerror(errno));
    }
    *file = *file ? *file : acl_server_find(cli->pool);
    return NULL;
}
