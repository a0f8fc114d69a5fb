/* The directives for logins, mail and languages. login_directives.c reads them,
 * and login.c works out what they mean for each virtual host. */
#ifndef ACL_HTTPD_CONFIG_LOGIN_H
#define ACL_HTTPD_CONFIG_LOGIN_H

#include <httpd.h>
#include <http_config.h>

#include "web/login/settings.h"

/* A pointer is NULL, and a number is ACL_INHERIT, if no directive has set it.
 * "Off" makes a string "", a list empty and a number 0. */
typedef struct acl_login_conf_t {
    int remember;
    int trust_browser;
    int defer_factor;
    const char *host;
    const apr_array_header_t *receivers;
    const apr_array_header_t *framed_by;
    const apr_array_header_t *request_paths;
    const char *passkeys; /* "on", or a domain */
    const char *mail_program;
    int mail_timeout;
    const char *mail_from;
    const apr_array_header_t *language_tags;
    apr_array_header_t *catalogues; /* the built-in ones and AclCatalogue's */

    acl_login_settings_t settings; /* made when the configuration is checked */
    struct acl_mailer_t *mailer;   /* made in each child */
} acl_login_conf_t;

void acl_login_conf_init(acl_login_conf_t *conf);

/* MERGED may be INNER. */
void acl_login_conf_merge(acl_login_conf_t *merged,
                          const acl_login_conf_t *outer,
                          const acl_login_conf_t *inner);

/* The origin of R's host by its ServerName, whatever the Host header says. */
const char *acl_login_conf_origin(const request_rec *r, apr_pool_t *pool);

void acl_login_conf_register(void);

/* The handlers of the directives. */

/* CMD's info is the offset of an int within acl_server_conf_t. */
const char *acl_login_set_time(cmd_parms *cmd, void *section, const char *text);
const char *acl_login_set_second_factor(cmd_parms *cmd, void *section,
                                        const char *text);
const char *acl_login_set_host(cmd_parms *cmd, void *section, const char *text);
const char *acl_login_add_receiver(cmd_parms *cmd, void *section,
                                   const char *text);
const char *acl_login_add_framer(cmd_parms *cmd, void *section,
                                 const char *text);
const char *acl_login_add_request_path(cmd_parms *cmd, void *section,
                                       const char *text);
const char *acl_login_set_passkeys(cmd_parms *cmd, void *section,
                                   const char *text);
const char *acl_login_set_mailer(cmd_parms *cmd, void *section,
                                 const char *program, const char *timeout);
const char *acl_login_set_mail_from(cmd_parms *cmd, void *section,
                                    const char *text);
const char *acl_login_add_language(cmd_parms *cmd, void *section,
                                   const char *text);
const char *acl_login_add_catalogue(cmd_parms *cmd, void *section,
                                    const char *text);

#endif
