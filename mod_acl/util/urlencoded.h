/* Plain urlencoded parameters, for the module's own pages. Unlike in
 * engine/form/form.h, names are taken as they are. */
#ifndef ACL_UTIL_URLENCODED_H
#define ACL_UTIL_URLENCODED_H

#include <apr_tables.h>

#include "util/error.h"

/* Decodes the query or form of LENGTH bytes at TEXT, which may be NULL if
 * LENGTH is 0. A bare name has the value "". Refuses a NUL byte, a name that
 * comes twice, and too many parameters. As in any APR table, names ignore
 * letter case. */
acl_error_t *acl_params_parse(apr_table_t **params, const char *text,
                              apr_size_t length, apr_pool_t *pool);

/* Decodes "+" and "%XX" in the LENGTH bytes at TEXT, in place, ends them with
 * a NUL and returns their new length. Any other "%" stands for itself. */
apr_size_t acl_params_decode(char *text, apr_size_t length);

#endif
