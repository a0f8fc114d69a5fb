/* Decides what one person may see and change of the policy.
 *
 * Throughout manage/, what the actor may not see is ACL_ERR_NOT_FOUND, what
 * they see but may not change is ACL_ERR_FORBIDDEN, and what a policy file
 * states or an invariant protects is ACL_ERR_CONFLICT. Paths are canonical,
 * subjects are as acl_subject_parse() gives them, and other names may be in
 * any letter case. docs/delegation.md has the rules.
 */
#ifndef ACL_MANAGE_RIGHTS_ADMIN_CONTEXT_H
#define ACL_MANAGE_RIGHTS_ADMIN_CONTEXT_H

#include "change/change.h"

#define ACL_MANAGE_USERS "manage_users"
#define ACL_READ_USERS "read_users"
#define ACL_MANAGE_ROLES "manage_roles"
#define ACL_READ_LOGS "read_logs"

typedef struct acl_admin_ctx_t {
    acl_view_t *view;           /* pinned */
    acl_evaluator_t *evaluator; /* NULL for the operator */
    acl_time_t now;
} acl_admin_ctx_t;

/* For reading through VIEW, which this pins. No CALLER is the operator. */
acl_error_t *acl_admin_ctx_make(const acl_admin_ctx_t **admin, acl_view_t *view,
                                const acl_caller_t *caller, apr_pool_t *pool);

/* That of CHANGE's actor, which also shows the change's own writes. */
const acl_admin_ctx_t *acl_admin_ctx_of(acl_change_t *change);

/* acl_decide(), except that the operator may do all and a visitor nothing. */
acl_error_t *acl_admin_allows(int *allowed, const acl_admin_ctx_t *admin,
                              const char *action, const char *path,
                              apr_pool_t *pool);

/* The same, as an error that says what is missing. */
acl_error_t *acl_admin_require(const acl_admin_ctx_t *admin, const char *action,
                               const char *path, apr_pool_t *pool);

/* Whether this is the operator, or an admin whose token lets them be one on
 * PATH. Without a PATH, the token does not matter. */
acl_error_t *acl_admin_is_full(int *is_admin, const acl_admin_ctx_t *admin,
                               const char *path, apr_pool_t *pool);

/* The same, as the error "only an admin may WHAT". */
acl_error_t *acl_admin_require_full(const acl_admin_ctx_t *admin,
                                    const char *path, const char *what,
                                    apr_pool_t *pool);

/* Whether any part of management is open to them on PATH. */
acl_error_t *acl_admin_manages(int *manages, const acl_admin_ctx_t *admin,
                               const char *path, apr_pool_t *pool);

/* ACL_ERR_NOT_FOUND unless they manage PATH or may view it. */
acl_error_t *acl_admin_require_visible(const acl_admin_ctx_t *admin,
                                       const char *path, apr_pool_t *pool);

/* The rights (strings) that open some part of management. */
apr_array_header_t *acl_managing_rights(const acl_rules_t *rules,
                                        apr_pool_t *pool);

/* Whether SUBJECT is one that the actor has, or can have by going elsewhere
 * or logging out. */
acl_error_t *acl_admin_can_assume(int *fits, const acl_admin_ctx_t *admin,
                                  const char *subject, apr_pool_t *pool);

/* The actor, for messages. */
const char *acl_admin_name(const acl_admin_ctx_t *admin);

#endif
