/* Whether the names in a statement exist, and fit where they are used. */
#ifndef ACL_CHANGE_VALIDATE_NAMES_H
#define ACL_CHANGE_VALIDATE_NAMES_H

#include "engine/view.h"

/* The shape of STATEMENT alone: canonical paths, subjects where they belong. */
acl_error_t *acl_validate_shape(const acl_statement_t *statement,
                                apr_pool_t *pool);

/* STATEMENT, which is no rule, against VIEW. An error starts with its place. */
acl_error_t *acl_validate_statement(acl_view_t *view,
                                    const acl_statement_t *statement,
                                    apr_pool_t *pool);

/* The same for all of VIEW's rules. */
acl_error_t *acl_validate_rules(acl_view_t *view, apr_pool_t *pool);

/* Refuses two statements about one thing that give an option two values. */
acl_error_t *acl_validate_agreement(const acl_statement_t *earlier,
                                    const acl_statement_t *later,
                                    apr_pool_t *pool);

/* Whether a statement that passed under the rules BEFORE could fail AFTER. */
int acl_rules_have_narrowed(const acl_rules_t *before,
                            const acl_rules_t *after);

/* ERROR with STATEMENT's place before it, if it comes from a file. */
acl_error_t *acl_error_at(const acl_statement_t *statement, acl_error_t *error,
                          apr_pool_t *pool);

#endif
