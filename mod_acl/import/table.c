#include "import/table.h"

#include <csv.h>

#include <apr_cstr.h>
#include <apr_lib.h>
#include <apr_strings.h>

#include "import/table_decoration.h"
#include "policy/lint/warnings.h"
#include "policy/text.h"
#include "util/name.h"

#define DELIMITERS ",;\t|"
#define REMARKS "note notes comment comments remark remarks description"

enum {
    HEADER_LINES = 100, /* that are not blank, among which the header is */
    MOST_CELLS = 20000, /* more than a spreadsheet has columns */
    BLOCK_SIZE = 64 * 1024,
    IGNORED = -1,
    UNNAMED = -2,
    UNKNOWN = -3
};

/* Gathers one row from libcsv. */
typedef struct splitter_t {
    struct csv_parser parser;
    apr_array_header_t *cells;
    int complete;
} splitter_t;

typedef struct table_t {
    acl_import_t *import;
    const acl_table_format_t *format;
    char *rest;
    int lines_read;
    char delimiter;
    apr_array_header_t *headings;
    int *columns; /* for each heading: its index in the format, or negative */
    const char *keys[ACL_MAX_COLUMNS]; /* for acl_row_t's `headings` */
    int rows;                          /* how many have been taken */
    int rows_with_blank; /* how many of them had a blank in their first cell */
} table_t;

int acl_cell_is_null(const char *cell)
{
    return !cell || !*cell || !strcmp(cell, "NULL") || !strcmp(cell, "\\N");
}

static void on_cell(void *bytes, size_t size, void *baton)
{
    apr_array_header_t *cells = ((splitter_t *)baton)->cells;

    if (cells->nelts <= MOST_CELLS) {
        acl_array_add(cells, acl_text_trim(apr_pstrmemdup(
                                 cells->pool, size ? bytes : "", size)));
    }
}

static void on_row(int terminator, void *baton)
{
    (void)terminator;
    ((splitter_t *)baton)->complete = 1;
}

/* Database clients write tabs without any quoting, so there a stray quote is
 * a character like any other. */
static void splitter_open(splitter_t *splitter, char delimiter)
{
    csv_init(&splitter->parser,
             CSV_REPALL_NL | (delimiter == '\t' ? 0 : CSV_STRICT));
    csv_set_delim(&splitter->parser, (unsigned char)delimiter);
    csv_set_blk_size(&splitter->parser, BLOCK_SIZE);
}

/* Whether LINE is well formed so far. */
static int splitter_feed(splitter_t *splitter, const char *line)
{
    struct csv_parser *parser = &splitter->parser;

    return csv_parse(parser, line, strlen(line), on_cell, on_row, splitter)
               == strlen(line)
           && csv_parse(parser, "\n", 1, on_cell, on_row, splitter) == 1;
}

/* HEADING as it is compared. A separator inside it stays, or "user;name" would
 * be taken for the single column "username". */
static const char *key_of(const char *heading, apr_pool_t *pool)
{
    char *key = apr_palloc(pool, strlen(heading) + 1);
    char *end = key;

    for (; *heading; heading++) {
        if (!apr_isascii(*heading) || apr_isalnum(*heading)
            || (strchr(DELIMITERS ":", *heading) && heading[1])) {
            *end++ = *heading;
        }
    }
    *end = '\0';
    return acl_name_fold(key, pool);
}

static int has_key(const apr_array_header_t *headings, const char *key,
                   apr_pool_t *pool)
{
    for (int i = 0; headings && i < headings->nelts; i++) {
        if (strcmp(key_of(acl_array_at(headings, i), pool), key) == 0) {
            return 1;
        }
    }
    return 0;
}

static int column_of(const table_t *table, const char *heading,
                     apr_pool_t *pool)
{
    const char *const *columns = table->format->columns;
    const char *key = key_of(heading, pool);

    if (has_key(table->import->ignored_columns, key, pool)
        || has_key(apr_cstr_split(REMARKS, " ", 0, pool), key, pool)) {
        return IGNORED;
    }
    for (int i = 0; columns[i]; i++) {
        if (has_key(apr_cstr_split(columns[i], " ", 0, pool), key, pool)) {
            return i;
        }
    }
    if (table->format->ignores_other_columns) {
        return IGNORED;
    }
    return *heading ? UNKNOWN : UNNAMED;
}

/* Takes LINE, parted by DELIMITER, as TABLE's header. Returns how many known
 * columns it has, or 0 if it is no header. */
static int split_header(table_t *table, const char *line, char delimiter)
{
    apr_pool_t *pool = table->import->pool;
    apr_pool_t *scratch = table->import->scratch;
    splitter_t splitter = {.cells = acl_array_make(pool)};
    acl_row_t row = {0};
    int known = 0;
    int well_formed;

    splitter_open(&splitter, delimiter);
    well_formed = splitter_feed(&splitter, line) && splitter.complete;
    csv_free(&splitter.parser);
    table->delimiter = delimiter;
    table->headings = splitter.cells;
    table->columns =
        apr_palloc(pool, sizeof(int) * (apr_size_t)splitter.cells->nelts);
    for (int i = 0; well_formed && i < splitter.cells->nelts; i++) {
        apr_pool_clear(scratch);
        table->columns[i] =
            column_of(table, acl_array_at(splitter.cells, i), scratch);
        if (table->columns[i] >= 0) {
            row.cells[table->columns[i]] = acl_array_at(splitter.cells, i);
            known++;
        }
    }
    return table->format->is_header(&row) ? known : 0;
}

/* The same for the line at TEXT, by whichever delimiter makes it a header. */
static int try_header(table_t *table, const char *text)
{
    apr_size_t size = strcspn(text, "\n");
    int known = 0;

    for (const char *at = DELIMITERS; *at && !known && size < BLOCK_SIZE;
         at++) {
        known = split_header(
            table, apr_pstrmemdup(table->import->pool, text, size), *at);
    }
    return known;
}

/* A title such as "Account" looks like the header of one column. */
static int is_title(const table_t *table)
{
    const char *rest = table->rest ? table->rest : "";
    table_t next = *table;

    return try_header(&next, rest + strspn(rest, DELIMITERS " \n")) > 1;
}

static acl_error_t *find_header(table_t *table)
{
    const char *line;

    for (int tried = 0;
         tried < HEADER_LINES && (line = acl_text_next_line(&table->rest));
         tried += *line != '\0') {
        int known = *line ? try_header(table, line) : 0;

        table->import->line = ++table->lines_read;
        if (known > 1 || (known == 1 && !is_title(table))) {
            return NULL;
        }
    }
    table->import->line = 0;
    return acl_error(table->import->pool, ACL_ERR_INVALID,
                     "no line near the top is a header: it must name %s",
                     table->format->expected);
}

/* A column that was passed over in silence could be the one that limits
 * access, such as an end date under another name. */
static acl_error_t *unknown_column(const table_t *table, const char *heading,
                                   apr_pool_t *pool)
{
    apr_array_header_t *known = acl_array_make(pool);

    for (const char *const *at = table->format->columns; *at; at++) {
        apr_cstr_split_append(known, *at, " ", 0, pool);
    }
    return acl_error(pool, ACL_ERR_INVALID,
                     "%s; --ignore-column leaves one out",
                     acl_name_unknown("column", heading, known, pool)->message);
}

static acl_error_t *check_header(table_t *table)
{
    const char *taken[ACL_MAX_COLUMNS] = {NULL};
    apr_pool_t *pool = table->import->pool;

    for (int i = 0; i < table->headings->nelts; i++) {
        const char *heading = acl_array_at(table->headings, i);
        int column = table->columns[i];

        if (column == UNKNOWN) {
            return unknown_column(table, heading, pool);
        }
        if (column >= 0 && taken[column]) {
            return acl_error(pool, ACL_ERR_INVALID,
                             "the columns \"%s\" and \"%s\" mean the same: "
                             "keep one",
                             taken[column], heading);
        }
        if (column >= 0) {
            taken[column] = heading;
            table->keys[column] = key_of(heading, pool);
        }
    }
    return NULL;
}

/* Blank rows, comments, the end of a Markdown block, and the header again. */
static int is_filler(const table_t *table, const apr_array_header_t *cells)
{
    const char *first;
    int filled = 0;
    int repeated = 0;

    for (int i = 0; i < cells->nelts; i++) {
        const char *cell = acl_array_at(cells, i);

        filled += *cell != '\0';
        repeated += i < table->headings->nelts
                    && !strcmp(cell, acl_array_at(table->headings, i));
    }
    if (filled == 0 || repeated == table->headings->nelts) {
        return 1;
    }
    first = acl_array_at(cells, 0);
    return strcmp(first, "```") == 0
           || (*first == '#' && (filled == 1 || table->columns[0] >= 0));
}

static acl_error_t *take_row(const table_t *table,
                             const apr_array_header_t *cells)
{
    apr_pool_t *scratch = table->import->scratch;
    int width = table->headings->nelts;
    acl_row_t row = {.headings = table->keys};

    for (int i = 0; i < cells->nelts || i < width; i++) {
        char *cell = i < cells->nelts ? acl_array_at(cells, i)
                                      : apr_pstrdup(scratch, "");
        int column = i < width ? table->columns[i] : UNNAMED;

        if (column >= 0) {
            row.cells[column] = cell;
        }
        /* A first column without a heading numbers the rows. */
        else if (column == UNNAMED && *cell && i > 0) {
            return acl_error(scratch, ACL_ERR_INVALID,
                             "cell %d has no heading: a value that holds "
                             "the separator needs quotes",
                             i + 1);
        }
    }
    return table->format->take(table->import, &row);
}

/* Whether nothing but blank rows follow. */
static int is_last_row(const table_t *table)
{
    return !table->rest || !table->rest[strspn(table->rest, DELIMITERS " \n")];
}

/* Refuses a row of CELLS whose only value could be a name, but is more likely
 * several cells or a line of prose. LINE is the row's first line. */
static acl_error_t *check_lone_cell(const table_t *table,
                                    const apr_array_header_t *cells,
                                    const char *line)
{
    apr_pool_t *scratch = table->import->scratch;
    const char *cell = acl_array_at(cells, 0);
    int width = table->headings->nelts;

    for (int i = 1; i < cells->nelts; i++) {
        if (*(const char *)acl_array_at(cells, i)) {
            return NULL;
        }
    }
    if (line[strspn(line, " ")] == '"' || table->columns[0] < 0) {
        return NULL;
    }
    if (strpbrk(cell, DELIMITERS) && *cell != '/') {
        return acl_error(scratch, ACL_ERR_INVALID,
                         "\"%s\" seems to be several cells, parted otherwise "
                         "than the header's: put it in quotes if it is one",
                         cell);
    }
    if (*cell == '/' || !strchr(cell, ' ')) {
        return NULL;
    }
    if (width == 1 && strchr(acl_array_at(table->headings, 0), ' ')) {
        return acl_error(scratch, ACL_ERR_INVALID,
                         "\"%s\" may be one cell or several: part the columns "
                         "by commas, or write the heading without a blank",
                         cell);
    }
    if (cells->nelts < width
        || (is_last_row(table) && table->rows > 0
            && table->rows_with_blank == 0)) {
        return acl_error(scratch, ACL_ERR_INVALID,
                         "\"%s\" seems to be a remark rather than a row: "
                         "remove it, or put it in quotes if it is a name",
                         cell);
    }
    return NULL;
}

/* Takes the row of CELLS that starts with LINE, unless it holds no data. */
static acl_error_t *
consider_row(table_t *table, const apr_array_header_t *cells, const char *line)
{
    acl_import_t *import = table->import;

    if (is_filler(table, cells) || acl_table_is_rule(line)) {
        return NULL;
    }
    if (acl_table_is_footer(cells, import->scratch)) {
        acl_warning_add(
            import->warnings, import->line,
            "skipped \"%.60s\", which is a total or a footer rather than a row",
            line);
        return NULL;
    }
    ACL_TRY(check_lone_cell(table, cells, line));
    table->rows++;
    table->rows_with_blank += strchr(acl_array_at(cells, 0), ' ') != NULL;
    return take_row(table, cells);
}

/* Reads and takes the row that starts with LINE. */
static acl_error_t *read_row(table_t *table, splitter_t *splitter,
                             const char *line)
{
    apr_pool_t *scratch = table->import->scratch;
    const char *first_line = line;

    splitter->cells = acl_array_make(scratch);
    splitter->complete = 0;
    while (line) {
        table->lines_read++;
        if (!splitter_feed(splitter, line)) {
            return acl_error(scratch, ACL_ERR_INVALID,
                             "a quote stands inside a cell: put the whole cell "
                             "in quotes, and double the quotes within it");
        }
        if (splitter->cells->nelts > MOST_CELLS) {
            return acl_error(scratch, ACL_ERR_LIMIT,
                             "the row has more than %d cells", MOST_CELLS);
        }
        if (splitter->complete) {
            return consider_row(table, splitter->cells, first_line);
        }
        line = acl_text_next_line(&table->rest);
    }
    return acl_error(scratch, ACL_ERR_INVALID, "a quote is not closed");
}

static acl_error_t *read_table(table_t *table)
{
    acl_error_t *error = NULL;
    splitter_t splitter;
    const char *line;

    ACL_TRY(find_header(table));
    ACL_TRY(check_header(table));
    splitter_open(&splitter, table->delimiter);
    while (!error && (line = acl_text_next_line(&table->rest))) {
        apr_pool_clear(table->import->scratch);
        table->import->line = table->lines_read + 1;
        error = read_row(table, &splitter, line);
    }
    csv_free(&splitter.parser);
    return error;
}

acl_error_t *acl_table_import(acl_import_t *import, const char *file,
                              const acl_table_format_t *format)
{
    table_t table = {.import = import, .format = format};
    acl_error_t *error;

    ACL_TRY(acl_text_read(&table.rest, file, import->encoding, import->pool));
    error = read_table(&table);
    return acl_text_error(import->pool, error, import->policy->file,
                          import->line);
}
