/* Routes that name scripts which are not there. If the application is at other
 * URLs than its routes say, they decide nothing about it. */
#include "cli/doctor/site.h"

#include <errno.h>
#include <fts.h>
#include <unistd.h>

#include <apr_strings.h>

#include "cli/logs/application.h"
#include "engine/host.h"
#include "policy/print.h"
#include "util/path.h"

/* The search for an application looks for its first few scripts, in a limited
 * number of folders. */
enum {
    MOST_SOUGHT = 20,
    MOST_FOLDERS = 20000,
    MOST_LEVELS = 4,
    MOST_NAMED = 3
};

typedef struct search_t {
    const acl_application_t *application;
    const apr_array_header_t *scripts; /* their paths below the application */
    const char *prefix; /* the best so far, as a resource's path; or NULL */
    int found;          /* how many of the sought scripts lie there */
    int folders;
    apr_pool_t *pool;
} search_t;

/* The scripts that APPLICATION's routes name, each once. */
static apr_array_header_t *scripts_of(const acl_application_t *application,
                                      apr_pool_t *pool)
{
    apr_array_header_t *scripts = acl_array_make(pool);

    for (int i = 0; i < application->routes->nelts; i++) {
        const apr_array_header_t *paths =
            acl_route_fixed_paths(acl_array_at(application->routes, i), pool);

        for (int j = 0; j < paths->nelts; j++) {
            const char *path = acl_array_at(paths, j);

            /* What follows a script's name is its PATH_INFO. */
            while (path && !acl_is_script_name(path)) {
                path = acl_path_parent(path, pool);
            }
            if (path) {
                acl_array_add(scripts, path);
            }
        }
    }
    acl_strings_sort(scripts);
    return scripts;
}

static int is_proxied(const acl_site_t *site, const char *url, apr_pool_t *pool)
{
    const apr_array_header_t *lines = acl_site_directives(site, url, pool);

    for (int i = 0; i < lines->nelts; i++) {
        const acl_directive_t *line = acl_array_at(lines, i);
        const char *first = acl_directive_word(line, 0);

        /* In a <Location>, the first word is the backend's URL. */
        if (acl_word_is(line->name, "ProxyPass") && *first != '!'
            && *acl_directive_word(line, 1) != '!'
            && (*first != '/' || strncmp(url, first, strlen(first)) == 0)) {
            return 1;
        }
    }
    return 0;
}

/* Whether PATH would be a file of some of SITES, and none of them has it. */
static int is_missing(const apr_array_header_t *sites, const acl_rules_t *rules,
                      const char *path, apr_pool_t *pool)
{
    int missing = 0;

    for (int i = 0; i < sites->nelts; i++) {
        const acl_site_t *site = acl_array_at(sites, i);
        const char *url =
            acl_host_url_path(acl_host_root(rules, site->name), path);
        const char *file = url ? acl_site_place(site, url, pool) : NULL;

        if (url && is_proxied(site, url, pool)) {
            return 0;
        }
        /* A folder that the doctor may not enter tells nothing. */
        if (file && (access(file, F_OK) == 0 || errno == EACCES)) {
            return 0;
        }
        missing |= file != NULL;
    }
    return missing;
}

static void try_folder(search_t *search, const char *folder, const char *prefix)
{
    int found = 0;

    for (int i = 0; i < search->scripts->nelts && i < MOST_SOUGHT; i++) {
        char file[PATH_MAX];

        apr_snprintf(file, sizeof(file), "%s%s", folder,
                     (const char *)acl_array_at(search->scripts, i));
        found += access(file, F_OK) == 0;
    }
    if (found > search->found
        || (found == search->found && search->prefix
            && strlen(prefix) < strlen(search->prefix))) {
        search->found = found;
        search->prefix = prefix;
    }
}

/* Tries FOLDER and those below it. ROOT is that of its host. */
static void search_below(search_t *search, const acl_site_folder_t *folder,
                         const char *root)
{
    apr_pool_t *pool = search->pool;
    char *places[] = {apr_pstrdup(pool, folder->place), NULL};
    FTS *tree = fts_open(places, FTS_LOGICAL | FTS_NOCHDIR, NULL);
    FTSENT *entry;

    while (tree && search->folders < MOST_FOLDERS && (entry = fts_read(tree))) {
        const char *url;

        if (entry->fts_info != FTS_D) {
            continue;
        }
        search->folders++;
        if (!acl_path_canonical(&url,
                                apr_pstrcat(pool, folder->url, "/",
                                            entry->fts_path + strlen(places[0]),
                                            NULL),
                                pool)) {
            try_folder(search, entry->fts_path,
                       acl_host_resource(root, url, pool));
        }
        if (entry->fts_level == MOST_LEVELS) {
            fts_set(tree, entry, FTS_SKIP);
        }
    }
    if (tree) {
        fts_close(tree);
    }
}

static void report(acl_doctor_t *doctor, const search_t *search,
                   apr_array_header_t *missing)
{
    const acl_application_t *application = search->application;
    const char *prefix =
        search->prefix ? acl_path_word(search->prefix, doctor->pool) : NULL;
    int count = missing->nelts;
    const char *fix;

    missing->nelts = count < MOST_NAMED ? count : MOST_NAMED;
    if (!prefix) {
        fix = "Correct their paths, or remove the routes of the scripts that "
              "this site does not have.";
    }
    else if (application->mount) {
        fix = acl_doctor_text(doctor,
                              "They are under %s, so write: mount %s at %s",
                              prefix, application->mount->name, prefix);
    }
    else {
        fix = acl_doctor_text(
            doctor, "They are under %s, so start their patterns with that.",
            prefix);
    }
    acl_doctor_report(
        doctor, ACL_DOCTOR_WARNING, "route-script-missing",
        acl_doctor_text(doctor,
                        "The routes of %s name scripts that are not at those "
                        "URLs (%d of %d): %s%s.",
                        application->name, count, search->scripts->nelts,
                        apr_array_pstrcat(doctor->pool, missing, ' '),
                        count > MOST_NAMED ? " and more" : ""),
        fix);
}

static void check_application(acl_doctor_t *doctor,
                              const acl_application_t *application,
                              const apr_array_header_t *sites,
                              const acl_rules_t *rules)
{
    apr_pool_t *pool = doctor->pool;
    search_t search = {.application = application,
                       .scripts = scripts_of(application, pool),
                       .pool = pool};
    apr_array_header_t *missing = acl_array_make(pool);

    for (int i = 0; i < search.scripts->nelts; i++) {
        const char *path = acl_host_resource(
            application->path, acl_array_at(search.scripts, i), pool);

        if (is_missing(sites, rules, path, pool)) {
            acl_array_add(missing, acl_path_word(path, pool));
        }
        else {
            /* Another prefix is named only if it has more of them. */
            search.found += i < MOST_SOUGHT;
        }
    }
    for (int i = 0; missing->nelts > 0 && i < sites->nelts; i++) {
        const acl_site_t *site = acl_array_at(sites, i);

        for (int j = 0; j < site->folders->nelts; j++) {
            search_below(&search, acl_array_at(site->folders, j),
                         acl_host_root(rules, site->name));
        }
    }
    if (missing->nelts > 0) {
        report(doctor, &search, missing);
    }
}

acl_error_t *acl_doctor_check_route_scripts(acl_doctor_t *doctor,
                                            acl_view_t *view)
{
    apr_array_header_t *sites = acl_array_make(doctor->pool);
    const apr_array_header_t *applications;
    const acl_rules_t *rules;

    ACL_TRY(acl_view_rules(&rules, view, doctor->pool));
    applications = acl_applications(rules, doctor->pool);
    for (int i = 0; i < doctor->hosts->nelts; i++) {
        acl_array_add(sites,
                      acl_site_make(doctor, acl_array_at(doctor->hosts, i)));
    }
    for (int i = 0; i < applications->nelts; i++) {
        check_application(doctor, acl_array_at(applications, i), sites, rules);
    }
    return NULL;
}
