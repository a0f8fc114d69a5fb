/* Finds what the policy leaves open, though it is unlikely to be meant to. */
#include "cli/doctor/live.h"

#include <apr_cstr.h>
#include <apr_fnmatch.h>
#include <apr_lib.h>
#include <apr_strings.h>

#include "policy/print.h"
#include "util/name.h"
#include "util/pattern.h"
#include "util/set.h"
#include "util/unicode.h"

static const struct {
    const char *what;
    const char *globs;
} never_public[] = {
    {"version control data", ".git .svn .hg .bzr"},
    {"secrets",
     ".env .env.* .ssh .aws .netrc .npmrc .pgpass .htpasswd* *.htpasswd id_rsa "
     "id_ecdsa id_ed25519 *.key *.p12 *.pfx .*_history"},
    {"a database or a dump of one",
     "*.sql *.sql.* *.dump *.sqlite *.sqlite3 *.db"},
    {"a backup copy", "*~ *.bak *.backup *.old *.orig *.save *.swp *.swo #*# "
                      "*.php.txt backup*.zip backup*.tar* backup*.tgz"},
    {"a list of file names", ".DS_Store"},
};

/* What people put after a name when they copy or pack it. */
static const char *const copy_suffixes[] = {
    ".bak", ".old", ".orig",   ".zip",    ".tgz",  ".tar",  ".tar.gz",
    "-old", "_old", "-backup", "_backup", "-copy", " copy", "~"};

typedef struct search_t {
    acl_live_t *live;
    apr_hash_t *closed_by_id;   /* acl_site_entry_t * */
    apr_hash_t *closed_by_name; /* likewise, by loose_name() */
    apr_hash_t *reported;       /* a set of patterns and URLs */
    apr_pool_t *scratch;
} search_t;

/* URL without the differences that people and some file systems overlook. */
static const char *loose_name(const char *url, apr_pool_t *pool)
{
    const char *name = acl_name_fold(acl_nfc(url, pool), pool);
    apr_size_t size = strlen(name);

    while (size > 1 && strchr(". ", name[size - 1])) {
        size--;
    }
    return apr_pstrmemdup(pool, name, size);
}

/* Whether the site gives a visitor ENTRY, or a file in it. A script's answer is
 * not its file, so any success counts for one. */
static acl_error_t *is_served(int *served, search_t *search,
                              const acl_site_entry_t *entry)
{
    const acl_site_entry_t *file = entry->sample;
    acl_response_t response = {0};

    ACL_TRY(file ? acl_live_get(&response, search->live,
                                acl_live_target(file->url, search->scratch),
                                search->scratch)
                 : NULL);
    *served = response.status / 100 == 2
              && (acl_live_has_content(&response, file)
                  || apr_fnmatch("*.php", file->url, 0) == APR_SUCCESS
                  || apr_fnmatch("*.cgi", file->url, 0) == APR_SUCCESS);
    return NULL;
}

/* The glob of never_public that NAME matches, or NULL. A name in another letter
 * case gets a glob of its own. */
static const char *secret_glob(const char **what, const char *name,
                               apr_pool_t *pool)
{
    for (int i = 0; i < ACL_COUNT(never_public); i++) {
        const apr_array_header_t *globs =
            apr_cstr_split(never_public[i].globs, " ", 0, pool);

        for (int j = 0; j < globs->nelts; j++) {
            const char *glob = acl_array_at(globs, j);

            if (apr_fnmatch(glob, name, APR_FNM_CASE_BLIND) == APR_SUCCESS) {
                *what = never_public[i].what;
                return apr_fnmatch(glob, name, 0) == APR_SUCCESS
                           ? glob
                           : acl_pattern_escape(name, pool);
            }
        }
    }
    return NULL;
}

static acl_error_t *check_name(search_t *search, const acl_site_entry_t *entry)
{
    acl_live_t *live = search->live;
    acl_doctor_t *doctor = live->doctor;
    const char *what;
    const char *glob =
        secret_glob(&what, apr_filepath_name_get(entry->url), search->scratch);
    int served = 0;

    if (glob && !acl_set_has(search->reported, glob)) {
        ACL_TRY(is_served(&served, search, entry));
    }
    if (served) {
        const char *pattern = apr_pstrcat(
            live->pool, ACL_PATTERN_PREFIX,
            acl_pattern_escape(live->top[1] ? live->top : "", live->pool),
            "/**/", glob, NULL);

        acl_set_add(search->reported, glob);
        acl_doctor_report(
            doctor, ACL_DOCTOR_ERROR, "never-public",
            acl_doctor_text(
                doctor, "The site serves %s to a visitor, which looks like %s.",
                acl_live_target(entry->sample->url, live->pool), what),
            acl_doctor_text(doctor, "Remove it, or add: deny * %s to anyone",
                            acl_path_word(pattern, live->pool)));
    }
    return NULL;
}

/* Reports the open ENTRY as another way to CLOSED, if the site serves it. */
static acl_error_t *report_twin(search_t *search, const acl_site_entry_t *entry,
                                const acl_site_entry_t *closed,
                                acl_doctor_level_t level, const char *check,
                                const char *relation)
{
    acl_live_t *live = search->live;
    acl_doctor_t *doctor = live->doctor;
    const char *word = acl_live_word(live, entry->url);
    int served;

    for (const acl_site_entry_t *above = entry->parent; above;
         above = above->parent) {
        if (acl_set_has(search->reported, above->url)) {
            return NULL;
        }
    }
    ACL_TRY(is_served(&served, search, entry));
    if (served && acl_set_add(search->reported, entry->url)) {
        acl_doctor_report(
            doctor, level, check,
            acl_doctor_text(
                doctor,
                "The site serves %s to a visitor, and %s %s the closed %s.",
                acl_live_target(entry->sample->url, live->pool), word, relation,
                acl_live_word(live, closed->url)),
            acl_doctor_text(doctor, "Remove it, or add: deny * %s to anyone",
                            word));
    }
    return NULL;
}

static acl_error_t *check_twins(search_t *search, const acl_site_entry_t *entry)
{
    const char *name = loose_name(entry->url, search->scratch);
    const acl_site_entry_t *closed =
        apr_hash_get(search->closed_by_id, &entry->id, sizeof(entry->id));

    if (closed) {
        return report_twin(search, entry, closed, ACL_DOCTOR_ERROR,
                           "second-way-in", "is a link or an alias to");
    }
    closed = apr_hash_get(search->closed_by_name, name, APR_HASH_KEY_STRING);
    if (closed) {
        /* Two that both exist may be different things. If the closed one does
         * not, the policy has misspelt it. */
        return report_twin(search, entry, closed,
                           closed->place ? ACL_DOCTOR_WARNING
                                         : ACL_DOCTOR_ERROR,
                           "twin-spelling", "is another spelling of");
    }
    for (int i = 0; i < ACL_COUNT(copy_suffixes); i++) {
        apr_ssize_t size =
            (apr_ssize_t)strlen(name) - (apr_ssize_t)strlen(copy_suffixes[i]);

        closed = size > 0 && !strcmp(name + size, copy_suffixes[i])
                     ? apr_hash_get(search->closed_by_name, name, size)
                     : NULL;
        if (closed) {
            return report_twin(search, entry, closed, ACL_DOCTOR_ERROR,
                               "copy-of-closed", "seems to be a copy of");
        }
    }
    return NULL;
}

acl_error_t *acl_live_check_open(acl_live_t *live)
{
    search_t search = {live, apr_hash_make(live->pool),
                       apr_hash_make(live->pool), apr_hash_make(live->pool),
                       NULL};

    apr_pool_create(&search.scratch, live->pool);
    for (int i = 0; i < live->entries->nelts; i++) {
        const acl_site_entry_t *entry = acl_array_at(live->entries, i);

        /* Where the whole site is closed by default, a link that has a grant is
         * the way in that the operator chose. */
        if (entry->is_open || strcmp(entry->closed_at->url, "/") == 0) {
            continue;
        }
        if (entry->place
            && !apr_hash_get(search.closed_by_id, &entry->id,
                             sizeof(entry->id))) {
            apr_hash_set(search.closed_by_id, &entry->id, sizeof(entry->id),
                         entry);
        }
        if (entry->closed_at == entry) {
            apr_hash_set(search.closed_by_name,
                         loose_name(entry->url, live->pool),
                         APR_HASH_KEY_STRING, entry);
        }
    }
    for (int i = 0; i < live->entries->nelts; i++) {
        const acl_site_entry_t *entry = acl_array_at(live->entries, i);

        if (entry->is_open && entry->place) {
            apr_pool_clear(search.scratch);
            ACL_TRY(check_twins(&search, entry));
            ACL_TRY(check_name(&search, entry));
        }
    }
    return NULL;
}
