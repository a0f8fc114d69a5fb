/* Reading grants, as far as the actor may see them. */
#ifndef ACL_MANAGE_READ_GRANTS_H
#define ACL_MANAGE_READ_GRANTS_H

#include "manage/read/page.h"
#include "manage/rights/admin_context.h"

typedef enum {
    ACL_ACCESS_RUNNING = 1,
    ACL_ACCESS_FUTURE = 2,
    ACL_ACCESS_ENDED = 4
} acl_access_state_t;

typedef struct acl_grant_info_t {
    const acl_statement_t *grant;
    acl_access_state_t state;
    const char *name; /* the full name of a user who has one, or NULL */
    int inherited;    /* it is on another resource than the one asked about */
    int may_change;   /* its dates */
    int may_end;      /* not so for the last owner */
    int last_owner;
    /* The COLLEAGUE statements through which an owner passes it on. */
    apr_array_header_t *colleagues;
} acl_grant_info_t;

/* Every field that is set must match. */
typedef struct acl_access_query_t {
    const char *resource; /* on it, then what it inherits, nearest first */
    const char *within;   /* on this path or below it; not with `resource` */
    const char *subject;
    const char *role;
    const char *source;
    unsigned states; /* acl_access_state_t bits; 0 for running and future */
} acl_access_query_t;

/* Items are acl_grant_info_t *. */
acl_error_t *acl_accesses_list(acl_page_t *page, const acl_admin_ctx_t *admin,
                               const acl_access_query_t *query,
                               apr_pool_t *pool);

acl_error_t *acl_access_get(const acl_grant_info_t **access,
                            const acl_admin_ctx_t *admin, apr_int64_t id,
                            apr_pool_t *pool);

/* For a GRANT that the actor has just made or changed, and so knows of even
 * if they may not see it. */
acl_error_t *acl_access_describe(const acl_grant_info_t **access,
                                 const acl_admin_ctx_t *admin,
                                 const acl_statement_t *grant,
                                 apr_pool_t *pool);

/* Reads "running", "future", "ended" or "all", joined by commas. */
acl_error_t *acl_access_states_parse(unsigned *states, const char *text,
                                     apr_pool_t *pool);

/* "running", "future" or "ended". */
const char *acl_access_state_name(acl_access_state_t state);

/* Items are the DENY statements on WITHIN or below it. For admins. */
acl_error_t *acl_denies_list(acl_page_t *page, const acl_admin_ctx_t *admin,
                             const char *within, apr_pool_t *pool);

#endif
