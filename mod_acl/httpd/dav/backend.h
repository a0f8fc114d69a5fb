/* WebDAV for a backend that keeps its own tree, as Subversion does. Its routes
 * say webdav=backend.
 *
 * The gate has already checked such a request by its route, with all that lies
 * below the resource, and its Destination as a PUT. The policy does not follow
 * the content, so little is left to do. */
#ifndef ACL_HTTPD_DAV_BACKEND_H
#define ACL_HTTPD_DAV_BACKEND_H

#include <httpd.h>

#include "engine/evaluator.h"
#include "manage/dav/operation.h"

/* Whether the routes that R took for OP's source, and for its target if it has
 * one, all say webdav=backend. OP's paths include the host's root. */
int acl_dav_backend_keeps_tree(const request_rec *r, const acl_dav_op_t *op,
                               const acl_rules_t *rules, apr_pool_t *pool);

/* A COPY or MOVE writes a whole tree, so its target must also pass as a LOCK,
 * which needs `edit` on all below. If OP may overwrite the target, that must
 * pass as a DELETE too. A refusal is ACL_ERR_FORBIDDEN. */
acl_error_t *acl_dav_backend_check_target(acl_evaluator_t *evaluator,
                                          const acl_dav_op_t *op,
                                          apr_pool_t *pool);

#endif
