/* The text of path patterns, such as "glob:/home/{user}".
 *
 * A canonical pattern is "glob:" followed by a canonical path. In that path, a
 * star matches any characters within a segment, the segment "**" matches any
 * number of segments, and the segments "{user}" and "{group}" are placeholders
 * for the caller's names. A star, an opening brace or a percent sign that
 * stands for itself is written %2A, %7B or %25; nothing else is encoded.
 *
 * engine/pattern_index.h matches paths against patterns.
 */
#ifndef ACL_UTIL_PATTERN_H
#define ACL_UTIL_PATTERN_H

#include <string.h>

#include "util/error.h"

#define ACL_PATTERN_PREFIX "glob:"
#define ACL_PATTERN_USER "{user}"
#define ACL_PATTERN_GROUP "{group}"

/* Whether TEXT, such as a statement's `about`, is a pattern. */
static inline int acl_is_pattern(const char *text)
{
    return strncmp(text, ACL_PATTERN_PREFIX, strlen(ACL_PATTERN_PREFIX)) == 0;
}

/* Whether TEXT is a path or a pattern, rather than a subject or a rule. */
static inline int acl_is_path_or_pattern(const char *text)
{
    return *text == '/' || acl_is_pattern(text);
}

/* Reads TEXT as acl_path_parse() does or, if it starts with "glob:", as a
 * pattern. acl_path_print() is the inverse for both. */
acl_error_t *acl_path_or_pattern_parse(const char **result, const char *text,
                                       apr_pool_t *pool);

/* Whether ABOUT is a pattern that contains {user} or {group}. */
int acl_pattern_has_placeholder(const char *about);

/* Encodes the characters of LITERAL that have a meaning in a pattern. */
const char *acl_pattern_escape(const char *literal, apr_pool_t *pool);

/* The deepest path at or below which every match of PATTERN lies. If PATTERN is
 * a plain path, it is returned as it is. */
const char *acl_pattern_base(const char *pattern, apr_pool_t *pool);

/* A path that PATTERN matches for a user or group called NAME. Each star
 * becomes a character that no registered path has, so the path stands for any
 * content that only the pattern describes, and "**" becomes no segment. With a
 * NULL NAME, the placeholders are treated like stars. */
const char *acl_pattern_example(const char *pattern, const char *name,
                                apr_pool_t *pool);

#endif
