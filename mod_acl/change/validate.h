/* What must hold for every policy. For change/change.c alone.
 *
 * Only what a change has touched is checked, so a small change stays quick in
 * a large store; and only at its end, so statements may come in any order.
 */
#ifndef ACL_CHANGE_VALIDATE_H
#define ACL_CHANGE_VALIDATE_H

#include "store/policy/writer.h"

typedef struct acl_validation_t acl_validation_t;

/* Starts from the policy as WRITER sees it before any write. */
acl_error_t *acl_validation_make(acl_validation_t **validation,
                                 acl_writer_t *writer, acl_time_t now,
                                 apr_pool_t *pool);

/* Notes what to check, now that BEFORE has been replaced by AFTER. */
acl_error_t *acl_validation_note(acl_validation_t *validation,
                                 const acl_statement_t *before,
                                 const acl_statement_t *after,
                                 apr_pool_t *pool);

/* Checks all that was noted since the last time that this passed. */
acl_error_t *acl_validation_run(acl_validation_t *validation, apr_pool_t *pool);

#endif
