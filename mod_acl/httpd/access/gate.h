/* The gate: judging one request_rec by the policy. */
#ifndef ACL_HTTPD_ACCESS_GATE_H
#define ACL_HTTPD_ACCESS_GATE_H

#include "httpd/request_state.h"

/* The ruling on R under `Require acl ACTION`, for its caller as known by now.
 * ACTION may be NULL. Asking again costs nothing, and logs nothing. */
acl_authz_result_t *acl_gate_check(request_rec *r, const char *action);

/* The checks that can only be made just before R's handler, in which WebDAV
 * also prepares its changes. NULL, or a ruling that overturns ALLOWED. */
acl_authz_result_t *acl_gate_check_late(request_rec *r,
                                        const acl_authz_result_t *allowed);

#endif
