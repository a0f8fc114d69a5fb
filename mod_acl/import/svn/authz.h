/* Subversion's rule file (AuthzSVNAccessFile), read as Subversion reads it. */
#ifndef ACL_IMPORT_SVN_AUTHZ_H
#define ACL_IMPORT_SVN_AUTHZ_H

#include <apr_hash.h>

#include "util/array.h"
#include "util/error.h"

typedef enum { ACL_SVN_NONE, ACL_SVN_READ, ACL_SVN_WRITE } acl_svn_rights_t;

/* A line such as "~@testers = r". */
typedef struct acl_svn_entry_t {
    int for_visitors;
    /* It is for the logged-in users in USERS or, if IS_INVERTED is set, for all
     * others. */
    apr_hash_t *users;
    int is_inverted;
    const char *group; /* the name of the group that USERS is, or NULL */
    acl_svn_rights_t rights;
} acl_svn_entry_t;

typedef struct acl_svn_section_t {
    const char *repository; /* NULL if it is for all */
    const char *path;       /* canonical */
    int is_glob;
    int line;
    apr_array_header_t *entries; /* acl_svn_entry_t * */
} acl_svn_section_t;

typedef struct acl_svn_authz_t {
    apr_array_header_t *sections; /* acl_svn_section_t *, in the file's order */
    apr_array_header_t *users;    /* all whom an entry names, sorted */
} acl_svn_authz_t;

/* Reads FILE. What Subversion would refuse is an error that names the line. */
acl_error_t *acl_svn_authz_read(acl_svn_authz_t *authz, const char *file,
                                const char *encoding, apr_pool_t *pool);

#endif
