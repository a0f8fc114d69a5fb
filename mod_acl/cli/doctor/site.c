#include "cli/doctor/site.h"

#include <sys/stat.h>

#include <apr_cstr.h>
#include <apr_fnmatch.h>
#include <apr_lib.h>
#include <apr_strings.h>

#include "import/htaccess/globs.h"
#include "util/path.h"

static void add_folder(acl_site_t *site, const char *url, const char *place)
{
    apr_pool_t *pool = site->folders->pool;
    acl_site_folder_t folder = {.place = acl_server_path(site->server, place)};

    if (!acl_path_canonical(&folder.url, url, pool)) {
        acl_array_add(site->folders,
                      apr_pmemdup(pool, &folder, sizeof(folder)));
    }
}

static void add_aliases(acl_site_t *site, const acl_directive_t *host)
{
    for (int i = 0; i < site->server->directives->nelts; i++) {
        const acl_directive_t *line = acl_array_at(site->server->directives, i);
        int has_url = line->words->nelts > 1;

        if (line->host == host
            && (acl_word_is(line->name, "Alias")
                || acl_word_is(line->name, "ScriptAlias"))) {
            add_folder(site,
                       acl_directive_word(has_url ? line : line->section, 0),
                       acl_directive_word(line, has_url));
        }
    }
}

const acl_site_t *acl_site_make(const acl_doctor_t *doctor,
                                const acl_directive_t *host)
{
    acl_site_t *site = apr_palloc(doctor->pool, sizeof(*site));
    const acl_directive_t *root;

    *site = (acl_site_t){
        .server = doctor->server ? doctor->server
                                 : acl_server_read(NULL, doctor->pool),
        .host = host,
        .name = doctor->server ? acl_doctor_host_name(doctor, host) : "",
        .folders = acl_array_make(doctor->pool)};
    if (host) {
        add_aliases(site, host);
    }
    add_aliases(site, NULL);
    root = acl_server_setting(site->server, host, "DocumentRoot", NULL);
    if (root) {
        site->root = acl_server_path(site->server, acl_directive_word(root, 0));
        add_folder(site, "/", site->root);
    }
    return site;
}

static int has_alias(const acl_server_t *server, const acl_directive_t *host,
                     const char *name)
{
    for (int i = 0; i < server->directives->nelts; i++) {
        const acl_directive_t *line = acl_array_at(server->directives, i);

        for (int j = 0;
             line->host == host && acl_word_is(line->name, "ServerAlias")
             && j < line->words->nelts;
             j++) {
            if (apr_fnmatch(acl_directive_word(line, j), name,
                            APR_FNM_CASE_BLIND)
                == APR_SUCCESS) {
                return 1;
            }
        }
    }
    return 0;
}

const acl_site_t *acl_site_find(const acl_doctor_t *doctor, const char *name,
                                int port)
{
    const acl_directive_t *best = NULL;
    int best_score = -1;

    for (int i = 0; i < doctor->hosts->nelts; i++) {
        const acl_directive_t *host = acl_array_at(doctor->hosts, i);
        const char *own_port = strrchr(acl_directive_word(host, 0), ':');
        int score = own_port && apr_atoi64(own_port + 1) == port ? 2 : 0;

        score += name
                 && (acl_word_is(acl_doctor_host_name(doctor, host), name)
                     || has_alias(doctor->server, host, name));
        if (score > best_score) {
            best = host;
            best_score = score;
        }
    }
    return acl_site_make(doctor, best);
}

const char *acl_site_place(const acl_site_t *site, const char *url,
                           apr_pool_t *pool)
{
    for (int i = 0; i < site->folders->nelts; i++) {
        const acl_site_folder_t *folder = acl_array_at(site->folders, i);

        if (acl_path_within(url, folder->url)) {
            const char *rest = folder->url[1] ? url + strlen(folder->url) : url;

            return apr_pstrcat(pool, folder->place,
                               strcmp(rest, "/") ? rest : "", NULL);
        }
    }
    return NULL;
}

const acl_directive_t *acl_directive_scope(const acl_directive_t *line)
{
    const acl_directive_t *section = line->section;

    while (
        section
        && (!apr_cstr_casecmpn(section->name, "<Require", strlen("<Require"))
            || !apr_cstr_casecmpn(section->name, "<Limit", strlen("<Limit")))) {
        section = section->section;
    }
    return section == line->host ? NULL : section;
}

const char *acl_directive_text(const acl_directive_t *line, apr_pool_t *pool)
{
    return apr_pstrcat(pool, line->name, " ",
                       apr_array_pstrcat(pool, line->words, ' '), NULL);
}

static int is_own(const acl_site_t *site, const acl_directive_t *line)
{
    return !line->host || line->host == site->host;
}

/* Whether SECTION is the <Directory> of FOLDER. */
static int is_directory(const acl_site_t *site, const acl_directive_t *section,
                        const char *folder)
{
    return section && acl_word_is(section->name, "<Directory")
           && strcmp(
                  acl_server_path(site->server, acl_directive_word(section, 0)),
                  folder)
                  == 0;
}

int acl_site_reads_htaccess(const acl_site_t *site, const char *folder,
                            apr_pool_t *pool)
{
    const apr_array_header_t *all = site->server->directives;

    /* The last AllowOverride of the nearest <Directory> counts. */
    for (const char *above = folder; above;
         above = acl_path_parent(above, pool)) {
        for (int i = all->nelts - 1; i >= 0; i--) {
            const acl_directive_t *line = acl_array_at(all, i);

            if (acl_word_is(line->name, "AllowOverride") && is_own(site, line)
                && is_directory(site, line->section, above)) {
                return !acl_word_is(acl_directive_word(line, 0), "None");
            }
        }
    }
    return 0;
}

static int applies_to_file(const acl_directive_t *section, const char *name,
                           apr_pool_t *pool)
{
    acl_ht_names_t names;
    int matches = 0;

    return (acl_word_is(section->name, "<Files")
            || acl_word_is(section->name, "<FilesMatch"))
           && !acl_ht_names_read(&names, section, pool)
           && !acl_ht_names_match(&matches, &names, name, pool) && matches;
}

/* Adds those of LINES that stand in the <Directory> of FOLDER, or outside any
 * section if FOLDER is NULL. Those in a <Files> for NAME there go to FILES. */
static void add_lines(apr_array_header_t *found, apr_array_header_t *files,
                      const acl_site_t *site, const apr_array_header_t *lines,
                      const char *folder, const char *name)
{
    for (int i = 0; i < lines->nelts; i++) {
        const acl_directive_t *line = acl_array_at(lines, i);
        const acl_directive_t *scope = acl_directive_scope(line);
        int in_files = scope && applies_to_file(scope, name, found->pool);
        const acl_directive_t *outer =
            in_files ? acl_directive_scope(scope) : scope;

        if (is_own(site, line)
            && (folder ? is_directory(site, outer, folder) : !outer)) {
            acl_array_add(in_files ? files : found, line);
        }
    }
}

apr_array_header_t *acl_site_directives(const acl_site_t *site, const char *url,
                                        apr_pool_t *pool)
{
    const apr_array_header_t *all = site->server->directives;
    const char *name = apr_filepath_name_get(url);
    apr_array_header_t *found = acl_array_make(pool);
    apr_array_header_t *files = acl_array_make(pool);
    apr_array_header_t *folders = acl_array_make(pool);

    for (const char *place = acl_site_place(site, url, pool); place;
         place = acl_path_parent(place, pool)) {
        struct stat status;

        /* The rest of the URL is then a script's PATH_INFO. */
        if (stat(place, &status) == 0 && S_ISREG(status.st_mode)) {
            name = apr_filepath_name_get(place);
        }
        acl_array_add(folders, place);
    }
    add_lines(found, files, site, all, NULL, name);
    for (int i = folders->nelts - 1; i >= 0; i--) {
        const char *folder = acl_array_at(folders, i);

        add_lines(found, files, site, all, folder, name);
        if (acl_site_reads_htaccess(site, folder, pool)) {
            add_lines(found, files, site,
                      acl_server_read_htaccess(site->server, folder),
                      acl_server_path(site->server, folder), name);
        }
    }
    apr_array_cat(found, files);
    for (int i = 0; i < all->nelts; i++) {
        const acl_directive_t *line = acl_array_at(all, i);
        const acl_directive_t *scope = acl_directive_scope(line);
        const char *path;

        if (scope && is_own(site, line) && acl_word_is(scope->name, "<Location")
            && !acl_path_canonical(&path, acl_directive_word(scope, 0), pool)
            && acl_path_within(url, path)) {
            acl_array_add(found, line);
        }
    }
    return found;
}
