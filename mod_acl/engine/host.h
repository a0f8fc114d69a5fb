/* Hosts: where in the tree of resources each virtual host's URLs lie.
 *
 *     host wiki.example.org at /wiki
 *
 * A host without such a line is at "/". A host's name is its ServerName, and
 * never what the client sent.
 */
#ifndef ACL_ENGINE_HOST_H
#define ACL_ENGINE_HOST_H

#include "engine/rules.h"

typedef struct acl_host_t {
    const char *name; /* as acl_host_name_parse() gives it */
    const char *root; /* the resource of the URL "/" */
    const acl_statement_t *statement;
} acl_host_t;

/* Checks that TEXT is a bare host name or address, and folds its case. */
acl_error_t *acl_host_name_parse(const char **name, const char *text,
                                 apr_pool_t *pool);

/* Adds to RULES the host of STATEMENT, whose three WORDS follow the keyword. */
acl_error_t *acl_host_compile(acl_rules_t *rules,
                              const apr_array_header_t *words,
                              const acl_statement_t *statement,
                              apr_pool_t *pool);

/* The line for the host NAME, in any letter case. NULL if there is none, or if
 * NAME is NULL. */
const acl_host_t *acl_host_find(const acl_rules_t *rules, const char *name);

/* The root of the host NAME: that of its line, or else "/". */
const char *acl_host_root(const acl_rules_t *rules, const char *name);

/* The resource for the canonical URL_PATH on a host at ROOT. */
const char *acl_host_resource(const char *root, const char *url_path,
                              apr_pool_t *pool);

/* The inverse: the URL path of the resource PATH, or NULL if it lies outside
 * ROOT. */
const char *acl_host_url_path(const char *root, const char *path);

/* The host with the deepest root at or above PATH. Of several with that root,
 * it is the one called PREFERRED, or else the first. NULL if no line fits. */
const acl_host_t *acl_host_serving(const acl_rules_t *rules, const char *path,
                                   const char *preferred);

#endif
