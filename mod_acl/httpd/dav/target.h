/* Where a WebDAV request acts: at its own URL, and at its Destination. */
#ifndef ACL_HTTPD_DAV_TARGET_H
#define ACL_HTTPD_DAV_TARGET_H

#include <httpd.h>

#include "manage/dav/operation.h"

/* The paths by which one piece of content may be known. */
typedef enum {
    ACL_DAV_SERVED,  /* to the handler; the policy follows this one */
    ACL_DAV_ASKED,   /* to the client, before any rewriting */
    ACL_DAV_IMPLIED, /* by its place below the document root */
    ACL_DAV_NAMES
} acl_dav_name_t;

typedef struct acl_dav_target_t {
    acl_tree_t as[ACL_DAV_NAMES];
} acl_dav_target_t;

int acl_dav_by_mod_dav(const request_rec *r);

/* Whether the policy had to let R in. Known after R's fixups. */
int acl_dav_is_enforced(const request_rec *r);

/* R's place. ASKED is the canonical path that the client sent. */
acl_error_t *acl_dav_target(acl_dav_target_t *place, request_rec *r,
                            const char *asked, apr_pool_t *pool);

/* Refuses a proxied R whose backend knows PLACE by another path, so that the
 * paths in a Destination or a listing would not be the policy's. */
acl_error_t *acl_dav_check_backend(const request_rec *r,
                                   const acl_dav_target_t *place,
                                   apr_pool_t *pool);

/* Looks R's Destination up, which puts it before the whole of the server's
 * access control. Leaves a header that a backend cannot read otherwise. */
acl_error_t *acl_dav_destination(acl_dav_target_t *place, request_rec *r);

/* The canonical path for the percent-encoded TEXT. */
acl_error_t *acl_dav_decode(const char **path, const char *text,
                            apr_pool_t *pool);

#endif
