/* What the checks of aclctl doctor share. */
#ifndef ACL_CLI_DOCTOR_DOCTOR_H
#define ACL_CLI_DOCTOR_DOCTOR_H

#include "cli/cli.h"
#include "import/httpd/conf.h"
#include "policy/expect.h"

typedef enum { ACL_DOCTOR_WARNING, ACL_DOCTOR_ERROR } acl_doctor_level_t;

typedef struct acl_doctor_t {
    const char *store; /* its name; for a file, the real path */
    int is_file;
    const acl_server_t *server; /* NULL if no configuration was found */
    /* The <VirtualHost> sections that use the store; else NULL for the main
     * server, if that does. */
    apr_array_header_t *hosts;
    /* The paths of the AuthUserFiles that have been read, and their users by
     * folded name. */
    apr_hash_t *user_files;
    apr_hash_t *foreign_users;
    apr_hash_t *front_controllers; /* those that have been checked, as a set */
    const char *asked;             /* a sentence on what --url did, or NULL */
    json_t *findings;
    int counts[ACL_DOCTOR_ERROR + 1];
    apr_pool_t *pool;
} acl_doctor_t;

/* Reads httpd's configuration, and finds the hosts that use CLI's store. It
 * leaves `findings` NULL. */
acl_error_t *acl_doctor_open(acl_doctor_t *doctor, acl_cli_t *cli);

/* CHECK names the kind of finding, for programs. */
void acl_doctor_report(acl_doctor_t *doctor, acl_doctor_level_t level,
                       const char *check, const char *problem, const char *fix);

/* Text in DOCTOR's pool. */
const char *acl_doctor_text(const acl_doctor_t *doctor, const char *format, ...)
    __attribute__((format(printf, 2, 3)));

/* acl_server_setting() in the first of DOCTOR's hosts that has it. */
const acl_directive_t *acl_doctor_setting(const acl_doctor_t *doctor,
                                          const char *name, const char *word);

/* These need a server. */
void acl_doctor_find_hosts(acl_doctor_t *doctor);
void acl_doctor_check_server(acl_doctor_t *doctor);

/* For a store that is a file, and exists. */
void acl_doctor_check_files(acl_doctor_t *doctor);

/* The ServerName of HOST, in lower case and without scheme or port; or "". */
const char *acl_doctor_host_name(const acl_doctor_t *doctor,
                                 const acl_directive_t *host);

/* Whether LINE bears on any of DOCTOR's hosts. */
int acl_doctor_concerns(const acl_doctor_t *doctor,
                        const acl_directive_t *line);

/* Checks the hosts' other modules, document roots and PHP. The two functions
 * after it are its parts. The first does nothing unless LINE is an
 * AuthUserFile. */
acl_error_t *acl_doctor_check_site(acl_doctor_t *doctor, acl_view_t *view);
void acl_doctor_check_user_file(acl_doctor_t *doctor,
                                const acl_directive_t *line);
void acl_doctor_check_php(acl_doctor_t *doctor);

acl_error_t *acl_doctor_check_hosts(acl_doctor_t *doctor, acl_view_t *view);
acl_error_t *acl_doctor_check_policy(acl_doctor_t *doctor, acl_view_t *view);

struct acl_site_t;

/* Checks the front controllers that the directives LINES of SITE make. */
acl_error_t *
acl_doctor_check_front_controllers(acl_doctor_t *doctor, acl_view_t *view,
                                   const struct acl_site_t *site,
                                   const apr_array_header_t *lines);

/* Reports each directive of LINES that asks for a login of httpd's own. */
void acl_doctor_check_leftovers(acl_doctor_t *doctor,
                                const apr_array_header_t *lines);

/* Reports the scripts that routes name and the hosts do not have. */
acl_error_t *acl_doctor_check_route_scripts(acl_doctor_t *doctor,
                                            acl_view_t *view);

/* Reports the closed URLs that certificate renewal or monitoring needs. */
acl_error_t *acl_doctor_check_probes(acl_doctor_t *doctor, acl_view_t *view);

/* Asks the running site at URL. CA_FILE may be NULL. It is an error if the site
 * does not answer. */
acl_error_t *acl_doctor_check_url(acl_doctor_t *doctor, acl_view_t *view,
                                  const char *url, const char *ca_file);

/* Adds a sentence to NOTES for each thing in httpd's configuration that could
 * make the server refuse CHECK, although the policy allows it. */
acl_error_t *acl_doctor_explain(apr_array_header_t *notes, acl_cli_t *cli,
                                acl_view_t *view, const acl_check_t *check);

#endif
