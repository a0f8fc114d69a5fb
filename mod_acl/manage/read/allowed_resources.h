/* Listing: the decision, asked of many resources or many people. Each answer
 * is confirmed by acl_decide(), so a list always agrees with a check. */
#ifndef ACL_MANAGE_READ_ALLOWED_RESOURCES_H
#define ACL_MANAGE_READ_ALLOWED_RESOURCES_H

#include "engine/decide.h"

typedef struct acl_list_t {
    const char *action;
    const char *top;   /* this path and what lies below it */
    const char *after; /* the last path of the page before, or NULL */
    int limit;
} acl_list_t;

/* Up to `limit` registered paths on which EVALUATOR's caller may do the action,
 * in byte order. Fewer means that there are no more. */
acl_error_t *acl_list(apr_array_header_t **paths, acl_evaluator_t *evaluator,
                      const acl_list_t *list, apr_pool_t *pool);

/* Someone who passes. */
typedef struct acl_who_t {
    /* "anyone", "authenticated", or a net:, group: or user: subject. A group
     * stands for a member of it who has nothing else. */
    const char *subject;
    int needs_mfa;       /* passes only with a second factor */
    const char *network; /* passes only from this network, or NULL */
} acl_who_t;

/* Who may do ACTION on PATH (acl_who_t *): the general subjects first, then
 * groups and then every user that the policy names, by name. Each is tried with
 * the time, address and second factor of CIRCUMSTANCES; where those give no
 * address or second factor, also with each network and with one. */
acl_error_t *acl_who(apr_array_header_t **people, acl_view_t *view,
                     const acl_caller_t *circumstances, const char *action,
                     const char *path, apr_pool_t *pool);

#endif
