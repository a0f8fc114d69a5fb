/* Completes the change of the policy after the handler has changed the content,
 * and before the client gets the response. */
#ifndef ACL_HTTPD_DAV_FINISH_H
#define ACL_HTTPD_DAV_FINISH_H

#include <httpd.h>

#include "manage/dav/operation.h"

typedef struct acl_dav_pending_t {
    acl_store_t *store;
    acl_actor_t actor;
    acl_dav_op_t op;
    acl_dav_txn_t *txn; /* to be confirmed or reverted, or NULL */
    const char
        *created_path; /* gets its type's grants if it is made, or NULL */
} acl_dav_pending_t;

void acl_dav_finish_register(void);

/* Call it before R's handler runs. PENDING is copied. */
void acl_dav_finish_later(request_rec *r, const acl_dav_pending_t *pending);

#endif
