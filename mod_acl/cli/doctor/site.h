/* One host of httpd's configuration: where its URLs lie on disk, and which
 * directives apply to them. Regular expressions in <DirectoryMatch>,
 * <LocationMatch> and AliasMatch are not followed. */
#ifndef ACL_CLI_DOCTOR_SITE_H
#define ACL_CLI_DOCTOR_SITE_H

#include "cli/doctor/doctor.h"

/* The DocumentRoot, or an Alias. */
typedef struct acl_site_folder_t {
    const char *url;
    const char *place;
} acl_site_folder_t;

typedef struct acl_site_t {
    const acl_server_t *server;
    const acl_directive_t *host; /* NULL for the main server */
    const char *name;            /* as acl_doctor_host_name() gives it */
    const char *root;            /* its DocumentRoot, or NULL */
    apr_array_header_t *folders; /* acl_site_folder_t *, the first match wins */
} acl_site_t;

/* The site of DOCTOR's that is called NAME and listens on PORT, or the one that
 * comes nearest. NAME may be NULL, and PORT 0. Without a configuration, the
 * site is empty. */
const acl_site_t *acl_site_find(const acl_doctor_t *doctor, const char *name,
                                int port);

const acl_site_t *acl_site_make(const acl_doctor_t *doctor,
                                const acl_directive_t *host);

/* The file that the canonical URL path names, or NULL if there is no folder. */
const char *acl_site_place(const acl_site_t *site, const char *url,
                           apr_pool_t *pool);

/* Whether AllowOverride lets httpd read a .htaccess in FOLDER. */
int acl_site_reads_htaccess(const acl_site_t *site, const char *folder,
                            apr_pool_t *pool);

/* The directives that apply to URL, in the order in which httpd merges them. */
apr_array_header_t *acl_site_directives(const acl_site_t *site, const char *url,
                                        apr_pool_t *pool);

/* The <Directory>, <Files> or <Location> that LINE stands in, or NULL. */
const acl_directive_t *acl_directive_scope(const acl_directive_t *line);

/* LINE as it is written, without any quotes. */
const char *acl_directive_text(const acl_directive_t *line, apr_pool_t *pool);

#endif
