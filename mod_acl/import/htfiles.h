/* The files of AuthUserFile and AuthGroupFile, read as httpd reads them. */
#ifndef ACL_IMPORT_HTFILES_H
#define ACL_IMPORT_HTFILES_H

#include "import/import.h"

typedef struct acl_htfile_entry_t {
    const char *name;
    char *rest; /* what follows the first colon; NULL if there is none */
    int line;
} acl_htfile_entry_t;

/* The ENTRIES (acl_htfile_entry_t *) of FILE, without comments and blank
 * lines. ENCODING is as for acl_text_read(). */
acl_error_t *acl_htfile_read(apr_array_header_t **entries, const char *file,
                             const char *encoding, apr_pool_t *pool);

/* Cuts the next member of a group, which may be in single or double quotes,
 * off *REST. Returns NULL if its quote is not closed. */
const char *acl_htfile_cut_member(char **rest);

#endif
