#include "cli/server.h"

#include <grp.h>
#include <stdio.h>
#include <stdlib.h>

#include <apr_strings.h>

#include "core/words.h"

/* The second word of each line of FOLDER/FILE whose first is KEYWORD. */
static apr_array_header_t *read_settings(const char *folder, const char *file,
                                         const char *keyword, apr_pool_t *pool)
{
    apr_array_header_t *values = acl_array_make(pool);
    FILE *in = fopen(apr_pstrcat(pool, folder, "/", file, NULL), "re");
    char line[1024];

    while (in && fgets(line, sizeof(line), in)) {
        char *rest = NULL;
        const char *first = apr_strtok(line, " \t\r\n", &rest);
        const char *second = first ? apr_strtok(NULL, " \t\r\n", &rest) : NULL;

        if (second && acl_word_is(first, keyword)) {
            acl_array_add(values, apr_pstrdup(pool, second));
        }
    }
    if (in) {
        (void)fclose(in);
    }
    return values;
}

static const char *unquoted(const char *text, apr_pool_t *pool)
{
    text += strspn(text, "\"'");
    return apr_pstrndup(pool, text, strcspn(text, "\"'"));
}

/* Debian's configuration says ${NAME}, and sets that in a shell script. */
static const char *expanded(const char *value, const char *folder,
                            apr_pool_t *pool)
{
    const apr_array_header_t *exports;
    const char *name;

    if (strncmp(value, "${", 2) != 0) {
        return value;
    }
    name = apr_pstrndup(pool, value + 2, strcspn(value + 2, "}"));
    exports = read_settings(folder, "envvars", "export", pool);
    for (int i = exports->nelts - 1; i >= 0; i--) {
        const char *set = acl_word_option(acl_array_at(exports, i), name);

        if (set) {
            return unquoted(set, pool);
        }
    }
    return getenv(name);
}

static const char *existing(const char *name, apr_pool_t *pool)
{
    const struct group *group = NULL;

    if (name) {
        group = name[0] == '#' ? getgrgid((gid_t)strtol(name + 1, NULL, 10))
                               : getgrnam(name);
    }
    return group ? apr_pstrdup(pool, group->gr_name) : NULL;
}

static const char *configured_in(const char *folder, apr_pool_t *pool)
{
    static const char *const files[] = {"apache2.conf", "httpd.conf",
                                        "uid.conf"};

    for (int i = 0; i < ACL_COUNT(files); i++) {
        const apr_array_header_t *groups =
            read_settings(folder, files[i], "Group", pool);

        if (groups->nelts) {
            const char *last = acl_array_at(groups, groups->nelts - 1);

            return existing(expanded(unquoted(last, pool), folder, pool), pool);
        }
    }
    return NULL;
}

const char *acl_server_group(apr_pool_t *pool)
{
    static const char *const folders[] = {"/etc/apache2", "/etc/httpd/conf",
                                          "/usr/local/apache2/conf",
                                          "/usr/local/etc/apache24"};
    const char *folder = getenv("APACHE_CONFDIR");
    const char *group = NULL;

    if (folder && *folder) {
        return configured_in(folder, pool);
    }
    for (int i = 0; !group && i < ACL_COUNT(folders); i++) {
        group = configured_in(folders[i], pool);
    }
    return group ? group : existing("www-data", pool);
}
