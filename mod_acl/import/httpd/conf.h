/* What can be learnt about this machine's httpd from its files.
 *
 * They are read here, and not by httpd, since they matter most when it refuses
 * them. Include, Define, ${VARIABLE}, <IfModule>, <IfDefine> and <IfFile> are
 * followed. <IfVersion> assumes a recent 2.4, and a <Macro> is not expanded.
 */
#ifndef ACL_CLI_DOCTOR_HTTPD_CONF_H
#define ACL_CLI_DOCTOR_HTTPD_CONF_H

#include <apr_hash.h>

#include "util/array.h"

typedef struct acl_directive_t {
    const char *name;          /* a section's starts with "<" */
    apr_array_header_t *words; /* its arguments, unquoted and expanded */
    const char *place;         /* FILE:LINE */
    const struct acl_directive_t *section; /* the innermost, or NULL */
    const struct acl_directive_t *host;    /* its <VirtualHost>, or NULL */
    /* The lines that it takes up. A section's last one is its closing tag. */
    int first_line, last_line;
} acl_directive_t;

typedef struct acl_server_t {
    const char *file;
    const char *root;               /* ServerRoot */
    apr_array_header_t *directives; /* those in force, in order */
    apr_array_header_t *faults;     /* sentences on what could not be read */
    apr_hash_t *modules;            /* a set, as "x_module" and as "mod_x.c" */
    apr_table_t *variables;         /* from Debian's envvars */
    apr_table_t *defines;
    apr_pool_t *pool;
} acl_server_t;

/* The main configuration file, or NULL. Like apache2ctl, it looks in
 * $APACHE_CONFDIR if that is set. */
const char *acl_server_find(apr_pool_t *pool);

/* Reads the configuration whose main file is FILE. With a NULL FILE, it has no
 * directives, and every module counts as loaded. */
acl_server_t *acl_server_read(const char *file, apr_pool_t *pool);

/* The path that FOLDER's .htaccess file has, or would have. */
const char *acl_server_htaccess_path(const acl_server_t *server,
                                     const char *folder);

/* The directives of that file, as if they stood in a <Directory>. If it exists
 * and cannot be read whole, that adds to SERVER's `faults`. */
apr_array_header_t *acl_server_read_htaccess(const acl_server_t *server,
                                             const char *folder);

/* DIRECTIVE's argument INDEX; "" if either is missing. */
const char *acl_directive_word(const acl_directive_t *directive, int index);

/* The last directive NAME that bears on HOST: its own, or else the main
 * server's. HOST is NULL for the main server. With a WORD, only those count
 * that have it as their first argument. NULL if there is none. */
const acl_directive_t *acl_server_setting(const acl_server_t *server,
                                          const acl_directive_t *host,
                                          const char *name, const char *word);

/* PATH from the folder BASE on, or from the current one if that is NULL. If it
 * exists, it has no symbolic links. */
const char *acl_real_path(const char *base, const char *path, apr_pool_t *pool);

/* The same, from the ServerRoot on. */
const char *acl_server_path(const acl_server_t *server, const char *path);

/* The existing account and group that SERVER's children run as, or NULL. */
const char *acl_server_user_of(const acl_server_t *server);
const char *acl_server_group_of(const acl_server_t *server);

/* That group for this machine's httpd, or the usual one, or NULL. */
const char *acl_server_group(apr_pool_t *pool);

#endif
