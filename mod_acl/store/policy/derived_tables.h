/* The derived tables, kept in step with the statements. */
#ifndef ACL_STORE_POLICY_DERIVED_TABLES_H
#define ACL_STORE_POLICY_DERIVED_TABLES_H

#include "store/db.h"

/* Registers PATH and its ancestors. KNOWN, which may be NULL, is a path that is
 * registered already, so that the ancestors of both can be skipped. */
acl_error_t *acl_registry_add(acl_db_t *db, const char *path, const char *known,
                              apr_pool_t *pool);

/* Unregisters PATH and its ancestors, as far as nothing names them. */
acl_error_t *acl_registry_prune(acl_db_t *db, const char *path,
                                apr_pool_t *pool);

/* As acl_view_children(). */
acl_error_t *acl_registry_children(apr_array_header_t **paths, acl_db_t *db,
                                   const char *path, const char *after,
                                   int limit, apr_pool_t *pool);

/* Records which of RULES' roles have a @global right. */
acl_error_t *acl_registry_set_roles(acl_db_t *db, const acl_rules_t *rules,
                                    apr_pool_t *pool);

#endif
