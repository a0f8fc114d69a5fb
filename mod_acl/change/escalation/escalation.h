/* The one check that nobody raises their own rights.
 *
 * acl_change_commit() runs it on every change by someone who is not an admin,
 * whatever the change is. It asks acl_decide() about the policy before and
 * after, and refuses the change if
 *
 *   - the actor could then do something new, logged in or out, from any network
 *     and at any time; or
 *   - someone else could do something new where a deny binds the actor.
 *
 * docs/delegation.md explains the rule and its exceptions.
 */
#ifndef ACL_CHANGE_ESCALATION_ESCALATION_H
#define ACL_CHANGE_ESCALATION_ESCALATION_H

#include "change/change.h"

/* For change/change.c: call this before each write. */
acl_error_t *acl_escalation_note(acl_change_t *change,
                                 const acl_statement_t *before,
                                 const acl_statement_t *after,
                                 apr_pool_t *pool);

/* The following functions check what CHANGE has written since the last check.
 * An operation that is an exception calls the first before its writes, and one
 * of the others after them. */

acl_error_t *acl_escalation_check(acl_change_t *change, apr_pool_t *pool);

/* Lets the actor gain what a new status gives, except where they are denied. */
acl_error_t *acl_escalation_check_publishing(acl_change_t *change,
                                             apr_pool_t *pool);

/* Lets the actor gain in the tree at PATH, and at OTHER_PATH unless that is
 * NULL, where content has just been made or removed. */
acl_error_t *acl_escalation_check_new_content(acl_change_t *change,
                                              const char *path,
                                              const char *other_path,
                                              apr_pool_t *pool);

/* Checks nothing, because the writes only put back what a failed operation had
 * taken away. */
void acl_escalation_accept_revert(acl_change_t *change);

/* Whoever manages an account can log in as it. So this refuses ACTOR, who is
 * not an admin, if the user SUBJECT may do something that is denied to ACTOR.
 */
acl_error_t *acl_escalation_check_account(const acl_evaluator_t *actor,
                                          const char *subject,
                                          apr_pool_t *pool);

#endif
