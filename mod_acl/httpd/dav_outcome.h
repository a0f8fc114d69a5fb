/* Finishing the policy's books once the handler has acted, and before the
 * client hears of it. */
#ifndef ACL_HTTPD_DAV_OUTCOME_H
#define ACL_HTTPD_DAV_OUTCOME_H

#include <httpd.h>

#include "manage/tree.h"

typedef struct acl_dav_books_t {
    acl_store_t *store;
    acl_actor_t actor;
    acl_tree_order_t order;
    acl_tree_motion_t *motion; /* to be confirmed or reverted, or NULL */
    const char *newcomer; /* gets its type's grants if it is made, or NULL */
} acl_dav_books_t;

void acl_dav_outcome_register(void);

/* Call it before R's handler runs. BOOKS is copied. */
void acl_dav_outcome_await(request_rec *r, const acl_dav_books_t *books);

#endif
