#include "cli/logs/application.h"

#include <apr_hash.h>
#include <apr_strings.h>

#include "engine/host.h"

enum { MOST_FIXED_PATHS = 200 }; /* of one route */

apr_array_header_t *acl_applications(const acl_rules_t *rules, apr_pool_t *pool)
{
    apr_array_header_t *applications = acl_array_make(pool);
    apr_hash_t *by_name = apr_hash_make(pool);

    for (int i = 0; i < rules->routes->nelts; i++) {
        const acl_route_t *route = acl_array_at(rules->routes, i);
        const acl_mount_t *mount = route->mount;
        const char *name =
            mount ? apr_psprintf(pool, "the mount %s (%s)", mount->name,
                                 acl_statement_where(mount->statement, pool))
                  : route->statement->source;
        acl_application_t *application =
            apr_hash_get(by_name, name, APR_HASH_KEY_STRING);

        if (!application) {
            application = apr_palloc(pool, sizeof(*application));
            *application = (acl_application_t){
                name, mount, mount ? mount->path : "/", acl_array_make(pool)};
            apr_hash_set(by_name, name, APR_HASH_KEY_STRING, application);
            acl_array_add(applications, application);
        }
        acl_array_add(application->routes, route);
    }
    return applications;
}

/* Returns each of PATHS followed by each segment that PIECE spells out. */
static apr_array_header_t *extended(const apr_array_header_t *paths,
                                    const acl_piece_t *piece, apr_pool_t *pool)
{
    const apr_array_header_t *choices =
        piece->capture ? piece->capture->choices : NULL;
    apr_array_header_t *longer = acl_array_make(pool);
    int count = choices ? choices->nelts : !piece->capture;

    for (int i = 0; i < paths->nelts; i++) {
        for (int j = 0; j < count && longer->nelts < MOST_FIXED_PATHS; j++) {
            const char *path = acl_array_at(paths, i);
            const char *segment =
                choices ? acl_array_at(choices, j) : piece->literal;

            acl_array_add(longer, apr_pstrcat(pool, path, "/", segment, NULL));
        }
    }
    return longer;
}

apr_array_header_t *acl_route_fixed_paths(const acl_route_t *route,
                                          apr_pool_t *pool)
{
    apr_array_header_t *paths = acl_array_make(pool);
    apr_array_header_t *below = acl_array_make(pool);

    acl_array_add(paths, "");
    for (int i = 0; i < route->segments->nelts; i++) {
        apr_array_header_t *longer =
            extended(paths, acl_array_at(route->segments, i), pool);

        if (longer->nelts == 0) {
            break;
        }
        paths = longer;
    }
    for (int i = 0; i < paths->nelts; i++) {
        const char *path = acl_array_at(paths, i);
        const char *rest = *path ? acl_host_url_path(
                               route->mount ? route->mount->path : "/", path)
                                 : NULL;

        if (rest && rest[1]) {
            acl_array_add(below, rest);
        }
    }
    return below;
}

int acl_is_script_name(const char *path)
{
    static const char *const extensions[] = {
        ".php", ".phtml", ".phar", ".cgi", ".fcgi", ".pl",
        ".py",  ".wsgi",  ".jsp",  ".asp", ".aspx"};
    const char *dot = strrchr(path, '.');

    for (int i = 0; dot && i < ACL_COUNT(extensions); i++) {
        if (acl_word_is(dot, extensions[i])) {
            return 1;
        }
    }
    return 0;
}
