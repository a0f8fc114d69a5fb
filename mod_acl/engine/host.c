#include "engine/host.h"

#include <apr_strings.h>

#include "util/limits.h"
#include "util/name.h"
#include "util/path.h"

#define NAME_CHARACTERS "abcdefghijklmnopqrstuvwxyz0123456789.-_"
#define IPV6_CHARACTERS "abcdef0123456789.:"

/* Writes NAME to KEY in lower case and without a final dot. Returns its length,
 * which is 0 if NAME is too long. */
static apr_size_t make_key(char key[ACL_MAX_NAME + 1], const char *name)
{
    apr_size_t length = strlen(name);

    length -= length > 0 && name[length - 1] == '.';
    length = length > ACL_MAX_NAME ? 0 : length;
    for (apr_size_t i = 0; i < length; i++) {
        key[i] = (char)(name[i] >= 'A' && name[i] <= 'Z' ? name[i] - 'A' + 'a'
                                                         : name[i]);
    }
    key[length] = '\0';
    return length;
}

acl_error_t *acl_host_name_parse(const char **name, const char *text,
                                 apr_pool_t *pool)
{
    char key[ACL_MAX_NAME + 1];
    apr_size_t length = make_key(key, text);
    int is_ipv6 = strchr(key, ':') != strrchr(key, ':');

    if (!length
        || strspn(key, is_ipv6 ? IPV6_CHARACTERS : NAME_CHARACTERS) < length) {
        return acl_error(pool, ACL_ERR_INVALID,
                         "\"%.100s\" is no host name: write the ServerName in "
                         "ASCII, without a scheme, port or wildcard",
                         text);
    }
    *name = apr_pstrdup(pool, key);
    return NULL;
}

acl_error_t *acl_host_compile(acl_rules_t *rules,
                              const apr_array_header_t *words,
                              const acl_statement_t *statement,
                              apr_pool_t *pool)
{
    acl_host_t *host = apr_palloc(pool, sizeof(*host));
    const acl_host_t *known;

    if (!acl_word_is(acl_array_at(words, 1), "at")) {
        return acl_error(pool, ACL_ERR_INVALID, "expected: host NAME at PATH");
    }
    host->statement = statement;
    ACL_TRY(acl_host_name_parse(&host->name, acl_array_at(words, 0), pool));
    ACL_TRY(acl_path_parse(&host->root, acl_array_at(words, 2), pool));
    known = acl_host_find(rules, host->name);
    if (known && strcmp(known->root, host->root) != 0) {
        return acl_error(pool, ACL_ERR_CONFLICT,
                         "host \"%s\" is stated differently at %s", host->name,
                         acl_statement_where(known->statement, pool));
    }
    if (!known) {
        acl_array_add(rules->hosts, host);
        apr_hash_set(rules->hosts_by_name, host->name, APR_HASH_KEY_STRING,
                     host);
    }
    return NULL;
}

const acl_host_t *acl_host_find(const acl_rules_t *rules, const char *name)
{
    char key[ACL_MAX_NAME + 1];

    return name && rules->hosts->nelts && make_key(key, name)
               ? apr_hash_get(rules->hosts_by_name, key, APR_HASH_KEY_STRING)
               : NULL;
}

const char *acl_host_root(const acl_rules_t *rules, const char *name)
{
    const acl_host_t *host = acl_host_find(rules, name);

    return host ? host->root : "/";
}

const char *acl_host_resource(const char *root, const char *url_path,
                              apr_pool_t *pool)
{
    if (!root[1]) {
        return url_path;
    }
    return apr_pstrcat(pool, root, url_path[1] ? url_path : "", NULL);
}

const char *acl_host_url_path(const char *root, const char *path)
{
    if (!acl_path_within(path, root)) {
        return NULL;
    }
    path += root[1] ? strlen(root) : 0;
    return *path ? path : "/";
}

const acl_host_t *acl_host_serving(const acl_rules_t *rules, const char *path,
                                   const char *preferred)
{
    const acl_host_t *best = acl_host_find(rules, preferred);

    if (best && !acl_path_within(path, best->root)) {
        best = NULL;
    }
    for (int i = 0; i < rules->hosts->nelts; i++) {
        const acl_host_t *host = acl_array_at(rules->hosts, i);

        if (acl_path_within(path, host->root)
            && (!best || strlen(host->root) > strlen(best->root))) {
            best = host;
        }
    }
    return best;
}
