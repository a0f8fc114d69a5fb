/* Looking things up in httpd's configuration. import/httpd/conf_parse.c
 * reads it. */
#include "import/httpd/conf.h"

#include <grp.h>
#include <pwd.h>
#include <unistd.h>

#include <apr_file_info.h>
#include <apr_strings.h>

#include "util/words.h"

static const char *find_in(const char *folder, apr_pool_t *pool)
{
    static const char *const names[] = {"apache2.conf", "httpd.conf"};

    for (int i = 0; i < ACL_COUNT(names); i++) {
        const char *file = apr_pstrcat(pool, folder, "/", names[i], NULL);

        if (access(file, F_OK) == 0) {
            return file;
        }
    }
    return NULL;
}

const char *acl_server_find(apr_pool_t *pool)
{
    static const char *const folders[] = {"/etc/apache2", "/etc/httpd/conf",
                                          "/usr/local/apache2/conf",
                                          "/usr/local/etc/apache24"};
    const char *folder = getenv("APACHE_CONFDIR");
    const char *file = NULL;

    if (folder && *folder) {
        return find_in(folder, pool);
    }
    for (int i = 0; !file && i < ACL_COUNT(folders); i++) {
        file = find_in(folders[i], pool);
    }
    return file;
}

const char *acl_directive_word(const acl_directive_t *directive, int index)
{
    return directive && index < directive->words->nelts
               ? acl_array_at(directive->words, index)
               : "";
}

const acl_directive_t *acl_server_setting(const acl_server_t *server,
                                          const acl_directive_t *host,
                                          const char *name, const char *word)
{
    const acl_directive_t *inherited = NULL;

    for (int i = server->directives->nelts - 1; i >= 0; i--) {
        const acl_directive_t *line = acl_array_at(server->directives, i);

        if (!acl_word_is(line->name, name)
            || (word && !acl_word_is(acl_directive_word(line, 0), word))) {
            continue;
        }
        if (line->host == host) {
            return line;
        }
        if (!line->host && !inherited) {
            inherited = line;
        }
    }
    return inherited;
}

const char *acl_real_path(const char *base, const char *path, apr_pool_t *pool)
{
    char real[PATH_MAX];
    char *whole;

    if (apr_filepath_merge(&whole, base, path, 0, pool) != APR_SUCCESS) {
        return path;
    }
    return realpath(whole, real) ? apr_pstrdup(pool, real) : whole;
}

const char *acl_server_path(const acl_server_t *server, const char *path)
{
    return acl_real_path(server->root, path, server->pool);
}

const char *acl_server_user_of(const acl_server_t *server)
{
    const char *name =
        acl_directive_word(acl_server_setting(server, NULL, "User", NULL), 0);
    const struct passwd *user =
        name[0] == '#' ? getpwuid((uid_t)strtol(name + 1, NULL, 10))
                       : getpwnam(name);

    return user ? apr_pstrdup(server->pool, user->pw_name) : NULL;
}

const char *acl_server_group_of(const acl_server_t *server)
{
    const char *name =
        acl_directive_word(acl_server_setting(server, NULL, "Group", NULL), 0);
    const struct group *group =
        name[0] == '#' ? getgrgid((gid_t)strtol(name + 1, NULL, 10))
                       : getgrnam(name);

    return group ? apr_pstrdup(server->pool, group->gr_name) : NULL;
}

const char *acl_server_group(apr_pool_t *pool)
{
    const char *file = acl_server_find(pool);

    if (file) {
        return acl_server_group_of(acl_server_read(file, pool));
    }
    return !getenv("APACHE_CONFDIR") && getgrnam("www-data") ? "www-data"
                                                             : NULL;
}
