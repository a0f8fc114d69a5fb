/* Resource paths.
 *
 * A canonical path is decoded, is in NFC (util/unicode.h) and starts with a
 * slash. It has no empty, "." or ".." segment, no control character, and no
 * final slash unless it is "/". Every function outside this file takes
 * canonical paths.
 */
#ifndef ACL_UTIL_PATH_H
#define ACL_UTIL_PATH_H

#include "util/error.h"

/* Makes the already decoded TEXT canonical. It drops doubled and final slashes,
 * normalizes, and refuses anything else that is wrong. *PATH is TEXT itself if
 * nothing had to change. */
acl_error_t *acl_path_canonical(const char **path, const char *text,
                                apr_pool_t *pool);

/* The same for a path as written in a policy or on the command line, which
 * is percent-decoded once. A "%" without two hex digits stands for itself. */
acl_error_t *acl_path_parse(const char **path, const char *text,
                            apr_pool_t *pool);

/* These do the same as the two above, but keep TEXT's Unicode spelling. Use
 * them for a path that must still find a file, and never for a decision. */
acl_error_t *acl_path_tidy(const char **path, const char *text,
                           apr_pool_t *pool);
acl_error_t *acl_path_parse_as_spelled(const char **path, const char *text,
                                       apr_pool_t *pool);

/* The inverse of acl_path_parse(), which also prints a pattern. The result is
 * valid UTF-8, and not yet quoted. */
const char *acl_path_print(const char *path, apr_pool_t *pool);

/* NULL for "/". */
const char *acl_path_parent(const char *path, apr_pool_t *pool);

/* Whether PATH is TOP or lies below it. */
int acl_path_within(const char *path, const char *top);

/* A path below PATH that can never be registered: it stands for whatever
 * unregistered content lies there. */
const char *acl_path_unnamed_child(const char *path, apr_pool_t *pool);

#endif
