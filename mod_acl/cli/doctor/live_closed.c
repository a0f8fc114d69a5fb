/* Asks for each place that the policy closes, in the spellings that servers and
 * applications are known to take for the same URL. */
#include "cli/doctor/live.h"

#include <apr_lib.h>
#include <apr_strings.h>

#include "util/path.h"

enum { MOST_REDIRECTS = 3 };

typedef enum {
    AS_IT_IS,
    FINAL_SLASH,
    DOUBLED_SLASH,
    DOT_SEGMENT,
    CLIMBING_BACK,
    ENCODED_LETTER,
    ENCODED_SLASH,
    WITH_QUERY,
    WITH_PATH_INFO,
    WITHOUT_EXTENSION,
    BEHIND_INDEX,
    /* The rest change the name of the closed place itself. */
    OTHER_CASE,
    WITH_PARAMETER,
    FINAL_DOT,
    FINAL_BLANK,
    SPELLINGS
} spelling_t;

/* A URL in three encoded parts, of which NAME is that of the closed place. */
typedef struct parts_t {
    const char *folder; /* ends in a slash */
    const char *name;
    const char *rest; /* "" or from a slash on */
} parts_t;

static const char *other_case(const char *name, apr_pool_t *pool)
{
    char *changed = apr_pstrdup(pool, name);

    for (char *at = changed; *at; at += *at == '%' ? 3 : 1) {
        if (apr_isalpha(*at)) {
            *at ^= 'a' - 'A';
            break;
        }
    }
    return changed;
}

/* The target for PARTS in SPELLING, or NULL if there is no such spelling. */
static const char *spell(const parts_t *parts, spelling_t spelling,
                         apr_pool_t *pool)
{
    static const char *const before_name[SPELLINGS] = {
        [DOUBLED_SLASH] = "/",
        [DOT_SEGMENT] = "./",
        [CLIMBING_BACK] = "x/%2e%2e/",
        [BEHIND_INDEX] = "index.php/"};
    static const char *const after_name[SPELLINGS] = {
        [WITH_PARAMETER] = ";x", [FINAL_DOT] = ".", [FINAL_BLANK] = "%20"};
    static const char *const at_end[SPELLINGS] = {
        [FINAL_SLASH] = "/", [WITH_QUERY] = "?x", [WITH_PATH_INFO] = "/x.css"};
    const char *name = parts->name;
    const char *rest = parts->rest;
    char *target;
    char *dot;

    if (spelling == ENCODED_LETTER && *name && *name != '%') {
        name = apr_psprintf(pool, "%%%02x%s", *name, name + 1);
    }
    else if (spelling == OTHER_CASE) {
        name = other_case(name, pool);
    }
    else if (spelling == ENCODED_SLASH && *rest) {
        rest = apr_pstrcat(pool, "%2f", rest + 1, NULL);
    }
    target =
        apr_psprintf(pool, "%s%s%s%s%s%s", parts->folder,
                     before_name[spelling] ? before_name[spelling] : "", name,
                     after_name[spelling] ? after_name[spelling] : "", rest,
                     at_end[spelling] ? at_end[spelling] : "");
    dot = strrchr(strrchr(target, '/'), '.');
    if (spelling == WITHOUT_EXTENSION && dot && dot[-1] != '/') {
        *dot = '\0';
    }
    return spelling == AS_IT_IS
                   || strcmp(target,
                             apr_pstrcat(pool, parts->folder, parts->name,
                                         parts->rest, NULL))
                          != 0
               ? target
               : NULL;
}

/* Asks for *TARGET, and follows redirects as long as they lead to closed URLs.
 * One that leads to an open page, such as a login form, is a refusal. */
static acl_error_t *fetch(acl_response_t *response, const char **target,
                          acl_live_t *live, apr_pool_t *pool)
{
    ACL_TRY(acl_live_get(response, live, *target, pool));
    for (int i = 0; i < MOST_REDIRECTS && response->location; i++) {
        const acl_directive_t *prefix = acl_server_setting(
            live->site->server, live->site->host, "AclPrefix", NULL);
        int is_open;

        ACL_TRY(acl_live_is_open(&is_open, live, response->location, pool));
        if (is_open
            || acl_path_within(response->location,
                               prefix ? acl_directive_word(prefix, 0)
                                      : "/_acl")) {
            break;
        }
        *target = response->location;
        ACL_TRY(acl_live_get(response, live, *target, pool));
    }
    return NULL;
}

static int exists_on_disk(const acl_live_t *live, const char *target,
                          apr_pool_t *pool)
{
    const char *url;
    const char *place = acl_path_parse(&url, target, pool)
                            ? NULL
                            : acl_site_place(live->site, url, pool);
    struct stat status;

    return place && stat(place, &status) == 0;
}

/* Whether the success in RESPONSE for the open TARGET gave away ENTRY. Some
 * sites answer any URL with a page, so the same spelling of a name that does
 * not exist must fail. A file of that very name is a twin, and is reported as
 * one. */
static acl_error_t *gives_away(int *leaks, acl_live_t *live,
                               const acl_response_t *response,
                               const acl_site_entry_t *entry, parts_t parts,
                               spelling_t spelling, apr_pool_t *pool)
{
    acl_response_t baseline;

    *leaks = 0;
    if (exists_on_disk(live, spell(&parts, spelling, pool), pool)
        && spelling >= OTHER_CASE) {
        return NULL;
    }
    if (response->size > 0 && acl_live_has_content(response, entry)) {
        *leaks = 1;
    }
    else if (spelling >= BEHIND_INDEX) {
        parts.name = "no-such-page-aclctl";
        ACL_TRY(
            acl_live_get(&baseline, live, spell(&parts, spelling, pool), pool));
        *leaks = baseline.status >= 400;
    }
    return NULL;
}

static void report(acl_live_t *live, const acl_site_entry_t *closed,
                   const char *target, int is_open, int status,
                   apr_pool_t *pool)
{
    acl_doctor_t *doctor = live->doctor;
    const char *url;

    if (is_open
        && !acl_path_parse(
            &url, apr_pstrmemdup(pool, target, strcspn(target, "?")), pool)) {
        acl_doctor_report(
            doctor, ACL_DOCTOR_ERROR, "leak-by-spelling",
            acl_doctor_text(doctor,
                            "The policy closes %s, but the site serves it to a "
                            "visitor as %s (%d).",
                            acl_live_word(live, closed->url), target, status),
            acl_doctor_text(doctor,
                            "Make the site stop answering that spelling, or "
                            "add: deny * %s to anyone",
                            acl_live_word(live, url)));
        return;
    }
    acl_doctor_report(
        doctor, ACL_DOCTOR_ERROR, "leak",
        acl_doctor_text(
            doctor,
            "The policy closes %s, but the site serves %s to a visitor (%d).",
            acl_live_word(live, closed->url), target, status),
        "Reload httpd. If that does not help, see that this host has the "
        "AclStore, \"Require acl\" and \"AclMandatory On\", and that no cache "
        "stands before it.");
}

/* Tries the spellings of ENTRY, which lies in CLOSED, until one leaks. */
static acl_error_t *try_spellings(int *leaks, acl_live_t *live,
                                  const acl_site_entry_t *closed,
                                  const acl_site_entry_t *entry,
                                  apr_pool_t *pool)
{
    const char *name = strrchr(closed->url, '/') + 1;
    const parts_t parts = {
        acl_live_target(
            apr_pstrmemdup(pool, closed->url, (apr_size_t)(name - closed->url)),
            pool),
        acl_live_target(name, pool),
        acl_live_target(entry->url + strlen(closed->url), pool)};

    for (spelling_t spelling = 0; spelling < SPELLINGS && !*leaks; spelling++) {
        const char *target = spell(&parts, spelling, pool);
        acl_response_t response = {0};
        int is_open;

        ACL_TRY(target ? fetch(&response, &target, live, pool) : NULL);
        if (response.status / 100 != 2) {
            continue;
        }
        ACL_TRY(acl_live_is_open(&is_open, live, target, pool));
        *leaks = !is_open;
        ACL_TRY(is_open ? gives_away(leaks, live, &response, entry, parts,
                                     spelling, pool)
                        : NULL);
        if (*leaks) {
            report(live, closed, target, is_open, response.status, pool);
        }
    }
    return NULL;
}

acl_error_t *acl_live_check_closed(acl_live_t *live)
{
    apr_pool_t *scratch;

    apr_pool_create(&scratch, live->pool);
    /* Folders come first, in case there are too many single files for all. */
    for (int files = 0; files <= 1; files++) {
        for (int i = 0; i < live->entries->nelts; i++) {
            const acl_site_entry_t *entry = acl_array_at(live->entries, i);
            int leaks = 0;

            if (entry->closed_at != entry
                || (entry->sample == entry) != files) {
                continue;
            }
            apr_pool_clear(scratch);
            if (entry->sample && !files) {
                ACL_TRY(
                    try_spellings(&leaks, live, entry, entry->sample, scratch));
            }
            ACL_TRY(try_spellings(&leaks, live, entry, entry, scratch));
        }
    }
    return NULL;
}
