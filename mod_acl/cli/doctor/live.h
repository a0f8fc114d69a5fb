/* What the checks of doctor --url share: a list of the site's files with the
 * policy's answer to a visitor for each, and a client to ask the site itself.
 */
#ifndef ACL_CLI_DOCTOR_LIVE_H
#define ACL_CLI_DOCTOR_LIVE_H

#include <sys/stat.h>

#include "cli/doctor/client.h"
#include "cli/doctor/site.h"

/* A file or folder of the site, or a path that only the policy names. */
typedef struct acl_site_entry_t {
    const char *url;   /* decoded, and spelt as on disk */
    const char *place; /* NULL if it is not on disk */
    struct {
        dev_t device;
        ino_t inode;
    } id;
    int is_folder;
    int is_open; /* the policy lets a visitor GET it */
    struct acl_site_entry_t *parent;
    /* If it is closed: the entry, perhaps itself, at which that begins. */
    struct acl_site_entry_t *closed_at;
    /* A file at or below it that is as open or closed as it is, or NULL. */
    const struct acl_site_entry_t *sample;
} acl_site_entry_t;

typedef struct acl_live_t {
    acl_doctor_t *doctor;
    acl_view_t *view;
    const acl_site_t *site;
    const char *top; /* the site's root in the policy */
    acl_client_t client;
    apr_array_header_t *entries; /* acl_site_entry_t *, each after its parent */
    acl_time_t deadline;
    const char *incomplete; /* why not everything was tried, or NULL */
    apr_pool_t *pool;
} acl_live_t;

/* Whether the policy lets the doctor, as a visitor, GET the encoded TARGET. */
acl_error_t *acl_live_is_open(int *is_open, const acl_live_t *live,
                              const char *target, apr_pool_t *pool);

/* The decoded URL as a request's target. */
const char *acl_live_target(const char *url, apr_pool_t *pool);

/* The word for URL in a policy line. */
const char *acl_live_word(const acl_live_t *live, const char *url);

/* Asks for TARGET, unless a limit has been reached: then the status is 0. */
acl_error_t *acl_live_get(acl_response_t *response, acl_live_t *live,
                          const char *target, apr_pool_t *pool);

/* Whether RESPONSE succeeded, and holds the start of the file ENTRY. */
int acl_live_has_content(const acl_response_t *response,
                         const acl_site_entry_t *entry);

/* Fills in LIVE's entries. */
acl_error_t *acl_live_walk(acl_live_t *live);

/* Asks for each closed place, in several spellings. */
acl_error_t *acl_live_check_closed(acl_live_t *live);

/* Asks for the open files that are second ways to closed ones, or that no site
 * should publish. */
acl_error_t *acl_live_check_open(acl_live_t *live);

#endif
