/* The file names that a <Files> or <FilesMatch> section applies to. */
#ifndef ACL_IMPORT_HTACCESS_GLOBS_H
#define ACL_IMPORT_HTACCESS_GLOBS_H

#include "import/httpd/conf.h"
#include "util/error.h"

typedef struct acl_ht_names_t {
    const char *wildcard; /* as httpd takes it; NULL for a regular expression */
    const void *regex;    /* a pcre2_code */
    /* Patterns whose only wildcard is the star. Together they match every name
     * that the section does and, unless IS_EXACT is set, some more. */
    apr_array_header_t *globs;
    int is_exact;
} acl_ht_names_t;

acl_error_t *acl_ht_names_read(acl_ht_names_t *names,
                               const acl_directive_t *section,
                               apr_pool_t *pool);

/* Whether httpd applies the section to the file NAME. */
acl_error_t *acl_ht_names_match(int *matches, const acl_ht_names_t *names,
                                const char *name, apr_pool_t *pool);

/* Whether one of the globs matches NAME. */
int acl_ht_names_cover(const acl_ht_names_t *names, const char *name);

/* Whether some name might match the globs of both LEFT and RIGHT. */
int acl_ht_names_may_overlap(const acl_ht_names_t *left,
                             const acl_ht_names_t *right);

#endif
