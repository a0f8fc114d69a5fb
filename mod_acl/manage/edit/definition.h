/* Reading and changing roles, networks and the switches of types. */
#ifndef ACL_MANAGE_EDIT_DEFINITION_H
#define ACL_MANAGE_EDIT_DEFINITION_H

#include "manage/rights/admin_context.h"

/* Gives the rules, if the actor may read those of KIND. Anyone who manages
 * something may read the roles, and the networks of their own part of the site.
 * The rest is for admins. */
acl_error_t *acl_definitions_get(const acl_rules_t **rules,
                                 const acl_admin_ctx_t *admin, acl_kind_t kind,
                                 apr_pool_t *pool);

/* The statements of KIND in RULES that define NAME. */
apr_array_header_t *acl_definitions_of(const acl_rules_t *rules,
                                       acl_kind_t kind, const char *name,
                                       apr_pool_t *pool);

/* The words after the name in each of STATEMENTS. */
apr_array_header_t *acl_definitions_words(const apr_array_header_t *statements,
                                          apr_pool_t *pool);

/* Makes or redefines a role. RIGHTS are strings such as "view@below". */
acl_error_t *acl_role_put(acl_change_t *change, const char *name,
                          const apr_array_header_t *rights, apr_pool_t *pool);

/* A built-in role gets its own rights back. */
acl_error_t *acl_role_remove(acl_change_t *change, const char *name,
                             apr_pool_t *pool);

/* RANGES are all of its ranges, with any that policy files state. */
acl_error_t *acl_network_put(acl_change_t *change, const char *name,
                             const apr_array_header_t *ranges,
                             apr_pool_t *pool);
acl_error_t *acl_network_remove(acl_change_t *change, const char *name,
                                apr_pool_t *pool);

/* OPTIONS are words of a `type` line. Each replaces what was set by hand under
 * its name, and an empty value ("creator=", "default=") takes that away. */
acl_error_t *acl_type_put(acl_change_t *change, const char *name,
                          const apr_array_header_t *options, apr_pool_t *pool);
acl_error_t *acl_type_remove(acl_change_t *change, const char *name,
                             apr_pool_t *pool);

#endif
