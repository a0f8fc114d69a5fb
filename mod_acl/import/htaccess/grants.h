/* Works out the grants that give httpd's answers under some configuration. */
#ifndef ACL_IMPORT_HTACCESS_GRANTS_H
#define ACL_IMPORT_HTACCESS_GRANTS_H

#include "import/htaccess/users.h"

typedef struct acl_ht_grant_t {
    const char *role;
    const char *rest; /* the words after "to" */
} acl_ht_grant_t;

typedef struct acl_ht_access_t {
    apr_array_header_t *grants; /* acl_ht_grant_t * */
    const char *text;           /* equal for two that have the same grants */
    /* A few of httpd's answers to a GET, each as the caller's words on an
     * expect line. */
    apr_array_header_t *allowed, *refused;
} acl_ht_access_t;

/* The ACCESS that lets in whoever all of the CONFIGS (acl_ht_config_t *) let
 * in. It declares the groups, networks and roles that it needs in DRAFT. */
acl_error_t *acl_ht_access_make(const acl_ht_access_t **access,
                                acl_draft_t *draft, const acl_ht_users_t *users,
                                const apr_array_header_t *configs,
                                apr_pool_t *scratch);

#endif
