/* One page of a list. */
#ifndef ACL_MANAGE_READ_PAGE_H
#define ACL_MANAGE_READ_PAGE_H

#include "util/array.h"
#include "util/error.h"

enum { ACL_PAGE_DEFAULT = 50, ACL_PAGE_MOST = 1000 };

typedef struct acl_page_t {
    /* Set by the caller; each may be left zero. */
    const char *after;  /* `next` of the page before */
    const char *search; /* a part of a name or path, in any ASCII case */
    int limit;
    /* Set by the function that lists. */
    apr_array_header_t *items;
    const char *next; /* opaque and safe in a URL; NULL on the last page */
    /* Why lookups may know of more than this list can find, or NULL. */
    const char *partial;
} acl_page_t;

#endif
