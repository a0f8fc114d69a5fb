/* Statements as the lines of a policy file. */
#ifndef ACL_POLICY_PRINT_H
#define ACL_POLICY_PRINT_H

#include "engine/statement.h"

/* STATEMENT as one policy line, for people. It never shows a password's hash
 * or a second factor. A closed grant shows its end as manual-until=. */
const char *acl_statement_print(const acl_statement_t *statement,
                                apr_pool_t *pool);

/* The same line in three parts, of which the last two may be "". Statements
 * with the same `head` and `tail` can be printed as one line that lists each
 * one's `item`. */
typedef struct acl_printed_t {
    const char *head;
    const char *item;
    const char *tail;
} acl_printed_t;

acl_printed_t acl_statement_print_parts(const acl_statement_t *statement,
                                        apr_pool_t *pool);

/* The parts of PRINTED, joined by blanks. */
const char *acl_printed_join(const acl_printed_t *printed, apr_pool_t *pool);

/* PATH as one word of a policy line. */
const char *acl_path_word(const char *path, apr_pool_t *pool);

#endif
