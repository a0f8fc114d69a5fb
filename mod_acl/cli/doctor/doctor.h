/* What the checks of aclctl doctor share. */
#ifndef ACL_CLI_DOCTOR_DOCTOR_H
#define ACL_CLI_DOCTOR_DOCTOR_H

#include "cli/cli.h"
#include "import/httpd/conf.h"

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
    json_t *findings;
    int counts[ACL_DOCTOR_ERROR + 1];
    apr_pool_t *pool;
} acl_doctor_t;

/* CHECK names the kind of finding, for programs. */
void acl_doctor_report(acl_doctor_t *doctor, acl_doctor_level_t level,
                       const char *check, const char *problem, const char *fix);

/* Text in DOCTOR's pool. */
const char *acl_doctor_text(const acl_doctor_t *doctor, const char *format, ...)
    __attribute__((format(printf, 2, 3)));

/* acl_server_setting() in the first of DOCTOR's hosts that has it. */
const acl_directive_t *acl_doctor_setting(const acl_doctor_t *doctor,
                                          const char *name, const char *word);

/* Needs a server. Also finds the hosts, so it comes first. */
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
acl_error_t *acl_doctor_check_front_controllers(acl_doctor_t *doctor,
                                                acl_view_t *view);

#endif
