/* The gate: checks one request_rec against the policy, under each of its URLs.
 */
#ifndef ACL_HTTPD_ACCESS_GATE_H
#define ACL_HTTPD_ACCESS_GATE_H

#include "httpd/request_state.h"

/* Returns the result for R under `Require acl ACTION`, for the caller as far as
 * they are known by now. ACTION may be NULL. The result is remembered, so that
 * asking again is cheap. Nothing is logged. */
acl_authz_result_t *acl_gate_check(request_rec *r, const char *action);

/* Checks the other readings that the script of R may give its URL. R has been
 * ALLOWED. Returns NULL if it stays so, or else the refusal. */
acl_authz_result_t *acl_gate_check_readings(request_rec *r,
                                            const acl_authz_result_t *allowed);

/* Makes the checks that must wait until R's handler is about to run, and lets
 * WebDAV prepare its changes. Returns NULL if R stays ALLOWED, or else the
 * refusal. */
acl_authz_result_t *acl_gate_check_late(request_rec *r,
                                        const acl_authz_result_t *allowed);

#endif
