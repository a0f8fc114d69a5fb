/* Text files as people save them. Every reader of a file starts here, and
 * gets UTF-8 with "\n" between lines, no byte-order mark and no NUL. */
#ifndef ACL_POLICY_TEXT_H
#define ACL_POLICY_TEXT_H

#include "util/error.h"

/* Decodes the SIZE BYTES of FILE, which may have any line ends. UTF-8 and
 * UTF-16 are recognised. Code pages cannot be told apart, so a file in one is
 * refused unless ENCODING names it as iconv does. ENCODING may be NULL. */
acl_error_t *acl_text_decode(char **text, const void *bytes, apr_size_t size,
                             const char *encoding, const char *file,
                             apr_pool_t *pool);

/* Reads and decodes FILE, which is standard input if it is "-". */
acl_error_t *acl_text_read(char **text, const char *file, const char *encoding,
                           apr_pool_t *pool);

/* What messages call FILE. */
const char *acl_text_name(const char *file);

/* Cuts the next line off *TEXT, in place. NULL after the last. */
char *acl_text_next_line(char **text);

/* The length of the blank at TEXT, or 0. Besides space and tab there are the
 * no-break and fixed-width spaces that come with text pasted from documents. */
int acl_text_blank(const char *text);

/* Drops the blanks at both ends of TEXT, in place. */
char *acl_text_trim(char *text);

/* "FILE:LINE", or FILE alone if LINE is 0. */
const char *acl_text_place(const char *file, int line, apr_pool_t *pool);

/* CAUSE, which may be NULL, with that place before its message. */
acl_error_t *acl_text_error(apr_pool_t *pool, const acl_error_t *cause,
                            const char *file, int line);

#endif
