#include "util/file_spelling.h"

#include <dirent.h>
#include <sys/stat.h>

#include <apr_strings.h>

#include "util/array.h"
#include "util/unicode.h"

/* Adds to FOUND the names for NAME in FOLDER: as it is spelled, whether or not
 * it exists, and each other spelling that does. */
static void add_spellings(apr_array_header_t *found, const char *folder,
                          const char *name, apr_pool_t *pool)
{
    const char *prefix = apr_pstrcat(pool, folder, "/", NULL);
    const char *normal = acl_nfc(name, pool);
    DIR *entries = acl_may_have_other_spelling(name) ? opendir(prefix) : NULL;

    acl_array_add(found, apr_pstrcat(pool, prefix, name, NULL));
    if (!entries) {
        return;
    }
    for (const struct dirent *entry; (entry = readdir(entries));) {
        if (strcmp(entry->d_name, name) != 0
            && strcmp(acl_nfc(entry->d_name, pool), normal) == 0) {
            acl_array_add(found,
                          apr_pstrcat(pool, prefix, entry->d_name, NULL));
        }
    }
    closedir(entries);
}

/* Some file systems, such as ZFS, can take both spellings for one file. */
static int is_another_file(const char *candidate, const char *file)
{
    struct stat other;
    struct stat own;

    return lstat(candidate, &other) == 0
           && (lstat(file, &own) != 0 || own.st_ino != other.st_ino
               || own.st_dev != other.st_dev);
}

const char *acl_file_twin(const char *file, apr_pool_t *pool)
{
    apr_array_header_t *candidates;
    char *rest;

    if (!acl_may_have_other_spelling(file)) {
        return NULL;
    }
    candidates = acl_array_make(pool);
    acl_array_add(candidates, "");
    for (const char *name = apr_strtok(apr_pstrdup(pool, file), "/", &rest);
         name; name = apr_strtok(NULL, "/", &rest)) {
        const apr_array_header_t *folders = candidates;

        candidates = acl_array_make(pool);
        for (int i = 0; i < folders->nelts; i++) {
            add_spellings(candidates, acl_array_at(folders, i), name, pool);
        }
    }
    /* The first is FILE itself. */
    for (int i = 1; i < candidates->nelts; i++) {
        if (is_another_file(acl_array_at(candidates, i),
                            acl_array_at(candidates, 0))) {
            return acl_array_at(candidates, i);
        }
    }
    return NULL;
}
