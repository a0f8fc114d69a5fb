/* Finding cycles among groups and among resources, in linear time and without
 * recursion. */
#ifndef ACL_CHANGE_VALIDATE_CYCLES_H
#define ACL_CHANGE_VALIDATE_CYCLES_H

#include "engine/view.h"
#include "util/set.h"

/* Adds to STARTS where a cycle through STATEMENT would be found, if it can be
 * part of one. */
void acl_validate_note_cycle_start(apr_hash_t *starts,
                                   const acl_statement_t *statement);

/* Refuses a cycle that can be reached from any key of STARTS: from a group by
 * way of the groups that it is in, or from a path by way of its parents. */
acl_error_t *acl_validate_no_cycles(acl_view_t *view, apr_hash_t *starts,
                                    apr_pool_t *pool);

#endif
