/* Edits the statements that were made by hand, and refuses to touch those that
 * a policy file states. Nothing here checks rights. */
#ifndef ACL_CHANGE_MANUAL_SOURCE_H
#define ACL_CHANGE_MANUAL_SOURCE_H

#include "change/change.h"

int acl_statement_is_manual(const acl_statement_t *statement);

/* The conflict that names the source and line of STATEMENT. Only the operator
 * is told where the file lies. */
acl_error_t *acl_manual_refusal(const acl_statement_t *statement,
                                const acl_change_t *change, apr_pool_t *pool);

/* The statements of any source with LIKE's kind and about, and with its other
 * and role where those are not "". */
acl_error_t *acl_statements_like(apr_array_header_t **statements,
                                 acl_view_t *view, const acl_statement_t *like,
                                 apr_pool_t *pool);

/* Adds a copy of STATEMENT, unless one like it exists. */
acl_error_t *acl_manual_add(acl_change_t *change,
                            const acl_statement_t *statement, apr_pool_t *pool);

/* Removes STATEMENTS, all of which must have been made by hand. */
acl_error_t *acl_manual_drop(acl_change_t *change,
                             const apr_array_header_t *statements,
                             apr_pool_t *pool);

/* The same for those like LIKE, of which there must be one. */
acl_error_t *acl_manual_remove(acl_change_t *change,
                               const acl_statement_t *like, apr_pool_t *pool);

/* Whether one of WORDS is a value, even an empty one, for the option that WORD
 * sets. */
int acl_options_name(const apr_array_header_t *words, const char *word,
                     apr_pool_t *pool);

/* Gives the user or resource of the bare statement BLANK the option WORDS, of
 * which an empty one takes the option away. Declares it if nothing does. */
acl_error_t *acl_manual_set(acl_change_t *change, const acl_statement_t *blank,
                            const apr_array_header_t *words, apr_pool_t *pool);

#endif
