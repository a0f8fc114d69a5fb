/* Values as spreadsheets write them, turned into the words of a policy. */
#ifndef ACL_IMPORT_CELL_H
#define ACL_IMPORT_CELL_H

#include "import/import.h"

/* A person's name on one line, with one blank between its words. */
const char *acl_cell_full_name(const char *cell, apr_pool_t *pool);

/* Whether CELL is a NUMBER, which a spreadsheet may have given decimals. */
int acl_cell_number(double *number, const char *cell);

/* The DATE in CELL as ISO 8601, with its time if it has one. */
acl_error_t *acl_cell_date(const char **date, const char *cell,
                           acl_date_order_t order, apr_pool_t *pool);

#endif
