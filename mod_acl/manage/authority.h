/* Someone's authority to look at and manage the policy.
 *
 * Throughout manage/, what the actor may not see is ACL_ERR_NOT_FOUND, what
 * they see but may not change is ACL_ERR_FORBIDDEN, and what a policy file
 * states or an invariant protects is ACL_ERR_CONFLICT. Paths are canonical,
 * subjects are as acl_subject_parse() gives them, and other names may be in
 * any letter case. docs/delegation.md has the rules.
 */
#ifndef ACL_MANAGE_AUTHORITY_H
#define ACL_MANAGE_AUTHORITY_H

#include "manage/change.h"

#define ACL_MANAGE_USERS "manage_users"
#define ACL_READ_USERS "read_users"
#define ACL_MANAGE_ROLES "manage_roles"
#define ACL_READ_LOGS "read_logs"

typedef struct acl_authority_t {
    acl_view_t *view;   /* pinned */
    acl_judge_t *judge; /* NULL for the operator */
    acl_time_t now;
} acl_authority_t;

/* For reading through VIEW, which this pins. No CALLER is the operator. */
acl_error_t *acl_authority_make(const acl_authority_t **authority,
                                acl_view_t *view, const acl_caller_t *caller,
                                apr_pool_t *pool);

/* That of CHANGE's actor, which also shows the change's own writes. */
const acl_authority_t *acl_authority_of(acl_change_t *change);

/* acl_decide(), except that the operator may do all and a visitor nothing. */
acl_error_t *acl_authority_allows(int *allowed,
                                  const acl_authority_t *authority,
                                  const char *action, const char *path,
                                  apr_pool_t *pool);

/* The same, as an error that says what is missing. */
acl_error_t *acl_authority_require(const acl_authority_t *authority,
                                   const char *action, const char *path,
                                   apr_pool_t *pool);

/* Whether this is the operator, or an admin whose token lets them be one on
 * PATH. Without a PATH, the token does not matter. */
acl_error_t *acl_authority_is_admin(int *is_admin,
                                    const acl_authority_t *authority,
                                    const char *path, apr_pool_t *pool);

/* The same, as the error "only an admin may WHAT". */
acl_error_t *acl_authority_require_admin(const acl_authority_t *authority,
                                         const char *path, const char *what,
                                         apr_pool_t *pool);

/* Whether any part of management is open to them on PATH. */
acl_error_t *acl_authority_manages(int *manages,
                                   const acl_authority_t *authority,
                                   const char *path, apr_pool_t *pool);

/* ACL_ERR_NOT_FOUND unless they manage PATH or may view it. */
acl_error_t *acl_authority_require_sight(const acl_authority_t *authority,
                                         const char *path, apr_pool_t *pool);

/* The rights (strings) that open some part of management. */
apr_array_header_t *acl_managing_rights(const acl_rules_t *rules,
                                        apr_pool_t *pool);

/* Whether SUBJECT is one that the actor has, or can have by going elsewhere
 * or logging out. */
acl_error_t *acl_authority_fits(int *fits, const acl_authority_t *authority,
                                const char *subject, apr_pool_t *pool);

/* The actor, for messages. */
const char *acl_authority_name(const acl_authority_t *authority);

#endif
