/* Recognises the lines that spreadsheets and database clients put around the
 * rows of a table, so that no account is named after one. */
#ifndef ACL_IMPORT_TABLE_DECORATION_H
#define ACL_IMPORT_TABLE_DECORATION_H

#include "util/array.h"

/* Whether LINE is a horizontal rule, as psql, mysql and Markdown draw it. */
int acl_table_is_rule(const char *line);

/* Whether the row of CELLS (strings) is a count or a total, such as "(3 rows)"
 * or "Total: 3". */
int acl_table_is_footer(const apr_array_header_t *cells, apr_pool_t *pool);

#endif
