/* A whole store as a policy file. */
#ifndef ACL_POLICY_EXPORT_H
#define ACL_POLICY_EXPORT_H

#include "engine/view.h"

typedef struct acl_export_t {
    const char *source;  /* only this source's statements; NULL for all */
    int without_secrets; /* leave out password= and factor= */
    /* Takes each LINE, which has no line end. */
    acl_error_t *(*write)(void *baton, const char *line, apr_pool_t *scratch);
    void *baton;
} acl_export_t;

/* Writes the policy of a store's VIEW, in bounded memory. Applied to an empty
 * store, the lines give every answer that VIEW gives, at any time. An ended
 * grant that could not be stated today is left as a comment. */
acl_error_t *acl_policy_export(acl_view_t *view, const acl_export_t *export,
                               apr_pool_t *pool);

#endif
