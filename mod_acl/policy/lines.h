/* From the lines of a policy file to the words of its statements. */
#ifndef ACL_POLICY_LINES_H
#define ACL_POLICY_LINES_H

#include "util/array.h"
#include "util/error.h"

typedef struct acl_lines_t {
    char *rest; /* decoded text, which reading overwrites */
    int read;   /* how many lines came before REST */
    int first;  /* the line on which the latest statement starts */
} acl_lines_t;

/* The words of the next line and of those that continue it: none for a blank
 * line or a comment, and NULL at the end. An error is about LINES->first. */
acl_error_t *acl_lines_next(apr_array_header_t **words, acl_lines_t *lines,
                            apr_pool_t *pool);

#endif
