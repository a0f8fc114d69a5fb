/* Names and subjects.
 *
 * Users, groups, networks and roles are compared by their folded (ASCII lower
 * case) name. A subject is "anyone", "authenticated", or "user:", "group:" or
 * "net:" and a folded name.
 */
#ifndef ACL_UTIL_NAME_H
#define ACL_UTIL_NAME_H

#include "util/array.h"
#include "util/error.h"

#define ACL_ANYONE "anyone"
#define ACL_AUTHENTICATED "authenticated"
#define ACL_USER_PREFIX "user:"
#define ACL_GROUP_PREFIX "group:"
#define ACL_NET_PREFIX "net:"

/* Refuses a NAME that is empty, too long, not UTF-8, has a control character
 * or a blank at an end. WHAT ("user", "role") goes into the message. Only a
 * user's name may hold a comma, since all others appear in lists. */
acl_error_t *acl_name_check(const char *what, const char *name,
                            apr_pool_t *pool);

const char *acl_name_fold(const char *name, apr_pool_t *pool);

/* The length of the valid UTF-8 character at TEXT, or 0. */
int acl_utf8_length(const char *text);

/* "is not valid UTF-8" or "holds a control character", or NULL if neither. */
const char *acl_text_fault(const char *text);

/* PREFIX and the folded NAME. */
const char *acl_subject_make(const char *prefix, const char *name,
                             apr_pool_t *pool);

acl_error_t *acl_subject_parse(const char **subject, const char *text,
                               apr_pool_t *pool);

/* The name in SUBJECT if it starts with PREFIX, else NULL. */
const char *acl_subject_name(const char *subject, const char *prefix);

/* Whether SUBJECT is a user or a group. */
int acl_subject_is_named(const char *subject);

/* The number of single-letter edits between two names, ignoring case. */
int acl_name_distance(const char *left, const char *right);

/* The string in KNOWN that is nearest to NAME; NULL if KNOWN is empty. */
const char *acl_name_nearest(const char *name, const apr_array_header_t *known);

/* "unknown WHAT "NAME"", with the nearest of the strings in KNOWN. */
acl_error_t *acl_name_unknown(const char *what, const char *name,
                              const apr_array_header_t *known,
                              apr_pool_t *pool);

#endif
