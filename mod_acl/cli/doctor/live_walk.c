/* Lists a site's files by their URLs, as httpd would find them: through links
 * and aliases too. */
#include "cli/doctor/live.h"

#include <dirent.h>

#include <apr_strings.h>

#include "engine/host.h"
#include "store/policy/scan.h"
#include "util/path.h"
#include "util/set.h"
#include "util/unicode.h"

enum { MOST_ENTRIES = 200000, MOST_NAMED = 2000 };

typedef struct walk_t {
    acl_live_t *live;
    apr_hash_t *named; /* the URLs that the policy closes by name, as a set */
    apr_array_header_t *named_in_order;
    apr_hash_t *seen; /* the URLs of the entries, in NFC */
    apr_pool_t *scratch;
} walk_t;

static acl_error_t *note_named(void *baton, const acl_statement_t *statement,
                               apr_pool_t *scratch)
{
    walk_t *walk = baton;
    const char *url = acl_host_url_path(walk->live->top, statement->about);

    if (!url || !acl_path_within(url, walk->live->client.path)
        || (statement->kind == ACL_KIND_RESOURCE
            && statement->inherit != ACL_NO)) {
        return NULL;
    }
    if (walk->named_in_order->nelts == MOST_NAMED) {
        walk->live->incomplete = "the policy closes more than 2,000 paths";
        return acl_scan_stop(scratch);
    }
    if (acl_set_add(walk->named, url)) {
        acl_array_add(walk->named_in_order, apr_pstrdup(walk->live->pool, url));
    }
    return NULL;
}

static void offer_sample(const acl_site_entry_t *file)
{
    for (acl_site_entry_t *above = file->parent;
         above && above->closed_at == file->closed_at; above = above->parent) {
        /* A file that is served as it is shows a leak beyond doubt. */
        if (above->sample
            && (!strstr(above->sample->url, ".php")
                || strstr(file->url, ".php"))) {
            break;
        }
        above->sample = file;
    }
}

static acl_error_t *add_entry(walk_t *walk, acl_site_entry_t *parent,
                              const char *url)
{
    acl_live_t *live = walk->live;
    acl_site_entry_t *entry = apr_pcalloc(live->pool, sizeof(*entry));
    const char *place = acl_site_place(live->site, url, live->pool);
    struct stat status;

    apr_pool_clear(walk->scratch);
    acl_cli_progress("Listing the site's files", live->entries->nelts, 0);
    acl_set_add(walk->seen, acl_nfc(url, walk->scratch));
    entry->url = url;
    entry->parent = parent;
    if (place && stat(place, &status) == 0
        && (S_ISDIR(status.st_mode) || S_ISREG(status.st_mode))) {
        entry->place = place;
        entry->id.device = status.st_dev;
        entry->id.inode = status.st_ino;
        entry->is_folder = S_ISDIR(status.st_mode);
    }
    ACL_TRY(acl_live_is_open(&entry->is_open, live,
                             acl_live_target(url, walk->scratch),
                             walk->scratch));
    if (!entry->is_open) {
        entry->closed_at =
            parent && !parent->is_open
                    && !acl_set_has(walk->named, acl_nfc(url, walk->scratch))
                ? parent->closed_at
                : entry;
    }
    if (entry->place && !entry->is_folder) {
        entry->sample = entry;
        /* httpd refuses these by itself, which would prove nothing. */
        if (!strstr(url, "/.ht")) {
            offer_sample(entry);
        }
    }
    acl_array_add(live->entries, entry);
    return NULL;
}

/* Whether FOLDER's URL leads through it twice before it ends there. A link to a
 * folder above is followed once, since it gives all in there a second URL. */
static int is_circular(const acl_site_entry_t *folder)
{
    int visits = 0;

    for (const acl_site_entry_t *above = folder->parent; above;
         above = above->parent) {
        visits += memcmp(&above->id, &folder->id, sizeof(folder->id)) == 0;
    }
    return visits > 1;
}

static acl_error_t *list_folder(walk_t *walk, acl_site_entry_t *folder)
{
    acl_live_t *live = walk->live;
    struct dirent **names = NULL;
    int count = scandir(folder->place, &names, NULL, alphasort);
    acl_error_t *error = NULL;

    if (count < 0) {
        live->incomplete =
            apr_pstrcat(live->pool, folder->place, " cannot be listed", NULL);
    }
    for (int i = 0; i < count; i++) {
        const char *url =
            apr_pstrcat(live->pool, folder->url[1] ? folder->url : "", "/",
                        names[i]->d_name, NULL);
        const char *canonical;

        if (live->entries->nelts >= MOST_ENTRIES) {
            live->incomplete = "it has more than 200,000 files";
        }
        else if (!error
                 && !acl_path_canonical(&canonical, url, walk->scratch)) {
            error = add_entry(walk, folder, url);
        }
        free(names[i]);
    }
    free(names);
    return error;
}

/* Adds URL, unless it has been met, and all that lies below it. */
static acl_error_t *walk_from(walk_t *walk, const char *url)
{
    const apr_array_header_t *entries = walk->live->entries;
    int next = entries->nelts;

    if (acl_set_has(walk->seen, url)
        || !acl_path_within(url, walk->live->client.path)) {
        return NULL;
    }
    ACL_TRY(add_entry(walk, NULL, url));
    for (; next < entries->nelts; next++) {
        acl_site_entry_t *entry = acl_array_at(entries, next);

        if (entry->is_folder && !is_circular(entry)) {
            ACL_TRY(list_folder(walk, entry));
        }
    }
    return NULL;
}

acl_error_t *acl_live_walk(acl_live_t *live)
{
    const acl_query_t denies = {.kind = ACL_KIND_DENY};
    const acl_query_t resources = {.kind = ACL_KIND_RESOURCE};
    const apr_array_header_t *folders = live->site->folders;
    walk_t walk = {live, apr_hash_make(live->pool), acl_array_make(live->pool),
                   apr_hash_make(live->pool), NULL};

    apr_pool_create(&walk.scratch, live->pool);
    ACL_TRY(acl_scan(live->view, &denies, note_named, &walk, live->pool));
    ACL_TRY(acl_scan(live->view, &resources, note_named, &walk, live->pool));
    ACL_TRY(walk_from(&walk, live->client.path));
    for (int i = 0; i < folders->nelts; i++) {
        ACL_TRY(walk_from(
            &walk, ((const acl_site_folder_t *)acl_array_at(folders, i))->url));
    }
    for (int i = 0; i < walk.named_in_order->nelts; i++) {
        ACL_TRY(walk_from(&walk, acl_array_at(walk.named_in_order, i)));
    }
    return NULL;
}
