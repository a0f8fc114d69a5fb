/* Checks what a WebDAV request does beyond its own URL: at its Destination, in
 * the tree below it, and in a listing. */
#ifndef ACL_HTTPD_DAV_DAV_H
#define ACL_HTTPD_DAV_DAV_H

#include <httpd.h>

#include "engine/evaluator.h"
#include "store/store.h"

/* What the gate knows of a request that it has let in. */
typedef struct acl_dav_gate_t {
    acl_store_t *store;
    const acl_caller_t *caller;
    const char *path; /* canonical, as the client asked for it */
    const apr_array_header_t *actions; /* of `Require acl ACTION` lines */
    int declared;  /* AclWebDAV On: the handler speaks WebDAV */
    int observing; /* AclObserve On: judge, but change nothing */
} acl_dav_gate_t;

/* For register_hooks. */
void acl_dav_register(void);

/* The last step before the handler of R, which is no subrequest. Judges the
 * Destination and the subtrees, and sees to it that the policy follows what the
 * handler does and that a listing shows only what the caller may see. Does
 * nothing for other methods. It makes subrequests and may write the store, so
 * no view may hold a connection. GATE is copied, but not what it points to.
 *
 * After an error the handler must not run, unless the gate only observes. */
acl_error_t *acl_dav_begin(request_rec *r, const acl_dav_gate_t *gate);

/* Whether R is mod_dav's lookup of a Destination that acl_dav_begin() has
 * allowed. It must pass unjudged, since the path may by now be sealed. */
int acl_dav_is_cleared(const request_rec *r);

#endif
