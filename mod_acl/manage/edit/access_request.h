/* Requests for access: a user asks for a path, and someone who may grant a role
 * there approves or declines.
 *
 * A request is an acl_credential_t of the kind ACL_CREDENTIAL_ACCESS_REQUEST.
 * Its `label` is the reason, `actions` is what was refused, and `target` is the
 * language that the answer should be in. It gives no access by itself. Nothing
 * that the asker gets to see depends on what is at the path, or names who
 * decided. These functions take a view of their own, so the caller must not
 * hold a pinned one.
 */
#ifndef ACL_MANAGE_EDIT_ACCESS_REQUEST_H
#define ACL_MANAGE_EDIT_ACCESS_REQUEST_H

#include "credential/credential.h"
#include "manage/rights/admin_context.h"

enum { ACL_MAX_REASON = 300 /* characters */ };

typedef struct acl_access_wish_t {
    const char *path; /* canonical */
    const char *action;
    const char *reason; /* as typed; its lines are joined */
    const char *language;
} acl_access_wish_t;

/* Records WISH for ACTOR's caller, who must be logged in. *REQUEST is NULL if
 * they have an open request for that path already. */
acl_error_t *acl_access_request_make(const acl_credential_t **request,
                                     acl_store_t *store,
                                     const acl_actor_t *actor,
                                     const acl_access_wish_t *wish,
                                     apr_pool_t *pool);

typedef struct acl_open_request_t {
    const acl_credential_t *request;
    const char *name;          /* the asker's full name, or NULL */
    apr_array_header_t *roles; /* the names of those that the actor may grant */
} acl_open_request_t;

/* The newest open requests (acl_open_request_t *) that ACTOR may decide. If ID
 * is not NULL it is only that one, and ACL_ERR_NOT_FOUND if there is none. */
acl_error_t *acl_access_requests_find(apr_array_header_t **requests,
                                      acl_store_t *store,
                                      const acl_actor_t *actor, const char *id,
                                      apr_pool_t *pool);

/* Grants ROLE to REQUEST's user until UNTIL, which may be 0, as any grant is
 * made. PATH is the request's own, or one above it. Once CHANGE is committed,
 * close the request. */
acl_error_t *acl_access_request_grant(const acl_statement_t **grant,
                                      acl_change_t *change,
                                      const acl_credential_t *request,
                                      const char *path, const char *role,
                                      acl_time_t until, apr_pool_t *pool);

/* Ends REQUEST, which acl_access_requests_find() gave ACTOR, and records the
 * outcome. *WAS_OPEN is false if someone else was quicker. */
acl_error_t *acl_access_request_close(int *was_open, acl_store_t *store,
                                      const acl_actor_t *actor,
                                      const acl_credential_t *request,
                                      int is_approved, apr_pool_t *pool);

#endif
