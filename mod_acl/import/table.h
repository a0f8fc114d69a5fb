/* Tables as spreadsheets and databases save them: cells parted by commas,
 * semicolons, tabs or bars, with a header that need not be the first line. */
#ifndef ACL_IMPORT_TABLE_H
#define ACL_IMPORT_TABLE_H

#include "import/import.h"

enum { ACL_MAX_COLUMNS = 32 /* that one format knows */ };

/* A row's cells, trimmed and in the order of the format's columns: NULL where
 * the table lacks the column, and "" where the row leaves it empty. */
typedef struct acl_row_t {
    char *cells[ACL_MAX_COLUMNS];
    /* The heading of each column that the table has, in lower case and without
     * blanks or punctuation. */
    const char *const *headings;
} acl_row_t;

typedef struct acl_table_format_t {
    /* For each column, the headings that it goes by, parted by blanks. Only
     * their letters and digits are compared, in any case. NULL ends them. */
    const char *const *columns;
    const char *expected; /* what the header must have, for a message */
    int ignores_other_columns;
    /* Whether a line whose cells are these headings is the header. */
    int (*is_header)(const acl_row_t *headings);
    /* Takes a ROW that is not blank. An error names no place. */
    acl_error_t *(*take)(acl_import_t *import, const acl_row_t *row);
} acl_table_format_t;

acl_error_t *acl_table_import(acl_import_t *import, const char *file,
                              const acl_table_format_t *format);

/* Whether CELL is missing, empty, or a database's word for "no value". */
int acl_cell_is_null(const char *cell);

#endif
