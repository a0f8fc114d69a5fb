/* What an admin should know of the site's people at a glance. */
#ifndef ACL_MANAGE_READ_OVERVIEW_H
#define ACL_MANAGE_READ_OVERVIEW_H

#include "manage/rights/admin_context.h"

enum { ACL_OVERVIEW_DAYS = 30 };

/* The first few of some things, and how many there are. */
typedef struct acl_sample_t {
    apr_array_header_t *items;
    int total;
} acl_sample_t;

typedef struct acl_overview_admin_t {
    const char *subject; /* a user, or a group that has the role itself */
    const char *name;    /* the user's full name, or NULL */
    const char *via;     /* the group that a user has it from, or NULL */
    int lacks_factor;    /* it is an account without a second factor */
} acl_overview_admin_t;

typedef struct acl_overview_t {
    acl_sample_t admins; /* acl_overview_admin_t * */
    /* The GRANT and USER statements that end within ACL_OVERVIEW_DAYS, the
     * soonest first. */
    acl_sample_t ending;
    /* The USER statements of usable accounts that have no second factor. */
    acl_sample_t without_factor;
    int accounts; /* the number of usable ones */
} acl_overview_t;

/* Reads every account and grant once. For admins only. */
acl_error_t *acl_overview_read(acl_overview_t *overview,
                               const acl_admin_ctx_t *admin, apr_pool_t *pool);

#endif
