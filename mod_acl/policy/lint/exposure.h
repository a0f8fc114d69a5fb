/* What a change newly opens to anyone, or to everyone who is logged in.
 *
 * This compares decisions before and after, so it also sees what a dropped
 * deny or inherit=no, a link, a status, a role or a rule opens.
 */
#ifndef ACL_POLICY_LINT_EXPOSURE_H
#define ACL_POLICY_LINT_EXPOSURE_H

#include "engine/view.h"

typedef struct acl_exposure_t {
    const char *path;
    acl_reach_t reach;   /* the tree, the path itself, or what is below it */
    const char *subject; /* ACL_ANYONE or ACL_AUTHENTICATED */
    const char *actions; /* joined by commas */
    acl_time_t from;     /* 0 for at once */
} acl_exposure_t;

typedef struct acl_exposures_t acl_exposures_t;

acl_exposures_t *acl_exposures_make(acl_time_t now, apr_pool_t *pool);

/* Call this for each difference of the change, as acl_apply() reports them. */
void acl_exposures_observe(acl_exposures_t *exposures,
                           const acl_statement_t *before,
                           const acl_statement_t *after);

/* Lists what is open in the view AFTER but was not in BEFORE (acl_exposure_t
 * *). A path is left out if it opens in the same way as the rest of its folder.
 * The work is bounded: the paths that changed are compared first, and *COMPLETE
 * is 0 if some could not be compared. */
acl_error_t *acl_exposures_find(apr_array_header_t **list, int *complete,
                                acl_exposures_t *exposures, acl_view_t *before,
                                acl_view_t *after, apr_pool_t *pool);

#endif
