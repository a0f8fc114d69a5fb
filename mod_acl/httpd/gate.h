/* The gate: judging one request_rec by the policy. */
#ifndef ACL_HTTPD_GATE_H
#define ACL_HTTPD_GATE_H

#include "account/identify.h"
#include "httpd/config.h"

/* Whether the policy was asked about R, which is no subrequest, and allowed it.
 * Not so where the gate is off or only observes. Known from fixups on. */
int acl_gate_allowed(const request_rec *r);

/* A judge for R's caller that lasts as long as POOL, with a view of its own:
 * call acl_store_release() on that before anything slow. */
acl_error_t *acl_gate_judge_make(acl_judge_t **judge, request_rec *r,
                                 apr_pool_t *pool);

#endif
