/* Reading a policy file into statements.
 *
 * This checks the form of each line. Whether the names in it exist, and
 * whether lines agree, is for acl_apply() to say. Errors start "FILE:LINE: ".
 */
#ifndef ACL_POLICY_PARSE_H
#define ACL_POLICY_PARSE_H

#include "engine/statement.h"

typedef struct acl_policy_t {
    const char *file; /* as messages call it */
    /* acl_statement_t *, in the file's order, each with FILE as its source and
     * with its line. `user NAME factor=` gives a FACTOR after the USER. */
    apr_array_header_t *statements;
    apr_array_header_t *expects; /* acl_expect_t *, see policy/expect.h */
} acl_policy_t;

/* A policy without statements. */
acl_policy_t *acl_policy_make(const char *file, apr_pool_t *pool);

/* Reads the UTF-8 TEXT, which messages call FILE. */
acl_error_t *acl_policy_parse(acl_policy_t **policy, const char *text,
                              const char *file, apr_pool_t *pool);

/* Reads FILE, or standard input for "-", as acl_text_read() does. */
acl_error_t *acl_policy_read(acl_policy_t **policy, const char *file,
                             const char *encoding, apr_pool_t *pool);

/* Parses the WORDS of one line, its keyword first, into STATEMENTS
 * (acl_statement_t *) of the source "manual". An error does not name a file or
 * line. */
acl_error_t *acl_policy_parse_words(apr_array_header_t **statements,
                                    const apr_array_header_t *words,
                                    apr_pool_t *pool);

/* Parses the WORDS of line number LINE and adds the result to POLICY. Nothing
 * that is kept lies in SCRATCH. An error does not name a file or line. */
acl_error_t *acl_policy_add(acl_policy_t *policy,
                            const apr_array_header_t *words, int line,
                            apr_pool_t *scratch);

#endif
