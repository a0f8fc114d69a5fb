/* A map of the site: who can view each of its parts. */
#ifndef ACL_MANAGE_READ_SITE_MAP_H
#define ACL_MANAGE_READ_SITE_MAP_H

#include "manage/read/site_folders.h"

/* The widest of these that may view a path, or the files directly in it. */
typedef enum {
    ACL_AUDIENCE_ANYONE,
    ACL_AUDIENCE_LOGIN,   /* any user who has logged in */
    ACL_AUDIENCE_NETWORK, /* any visitor or user, from some networks */
    ACL_AUDIENCE_PEOPLE,  /* named users and groups, or only the admins */
    ACL_AUDIENCE_NOBODY   /* a deny refuses everyone */
} acl_audience_t;

typedef struct acl_site_part_t {
    const char *path;
    acl_audience_t audience;
    apr_array_header_t *networks; /* their names, for ACL_AUDIENCE_NETWORK */
} acl_site_part_t;

/* The PARTS (acl_site_part_t *) of the site, each after those above it: "/",
 * the roots of hosts, the folders and resources directly below those, and any
 * deeper one whose audience is not that of its folder. On a site with too many
 * paths to look at, *COMPLETE is 0. For admins only. */
acl_error_t *acl_site_map(apr_array_header_t **parts, int *complete,
                          const acl_admin_ctx_t *admin,
                          const apr_array_header_t *sites, apr_pool_t *pool);

#endif
