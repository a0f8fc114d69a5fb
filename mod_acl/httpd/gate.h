/* The gate: judging one request_rec by the policy. */
#ifndef ACL_HTTPD_GATE_H
#define ACL_HTTPD_GATE_H

#include "httpd/state.h"

/* The ruling on R under `Require acl ACTION`, for its caller as known by now.
 * ACTION may be NULL. Asking again costs nothing, and logs nothing. */
acl_ruling_t *acl_gate_rule(request_rec *r, const char *action);

/* The checks that can only be made just before R's handler, in which WebDAV
 * also prepares its changes. NULL, or a ruling that overturns ALLOWED. */
acl_ruling_t *acl_gate_review(request_rec *r, const acl_ruling_t *allowed);

#endif
