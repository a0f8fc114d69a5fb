/* Tables of users, memberships, resources or grants. The header tells which. */
#include <apr_cstr.h>
#include <apr_strings.h>

#include "engine/column.h"
#include "import/cell.h"
#include "import/table.h"
#include "util/name.h"

static int is_filled(const acl_row_t *row, acl_column_t column)
{
    return row->cells[column] && !acl_cell_is_null(row->cells[column]);
}

static acl_error_t *need(const acl_row_t *row, acl_column_t column,
                         apr_pool_t *pool)
{
    return is_filled(row, column)
               ? NULL
               : acl_error(pool, ACL_ERR_INVALID, "the row has no %s",
                           acl_column_name(column, pool));
}

/* Refuses a value in the columns FIRST to LAST, which a table of WHAT lacks. */
static acl_error_t *forbid(const acl_row_t *row, acl_column_t first,
                           acl_column_t last, const char *what,
                           apr_pool_t *pool)
{
    for (acl_column_t column = first; column <= last; column++) {
        if (is_filled(row, column)) {
            return acl_error(pool, ACL_ERR_INVALID,
                             "a table of %s has no column \"%s\"", what,
                             acl_column_name(column, pool));
        }
    }
    return NULL;
}

/* States WORDS with ROW's options. The parser refuses those that do not fit. */
static acl_error_t *state(acl_import_t *import, apr_array_header_t *words,
                          const acl_row_t *row)
{
    for (acl_column_t column = ACL_COLUMN_PASSWORD;
         column <= ACL_COLUMN_MANUAL_UNTIL; column++) {
        const char *value = row->cells[column];
        const char *name;

        if (acl_cell_is_null(value)) {
            continue;
        }
        name = acl_column_name(column, import->scratch);
        if (column >= ACL_COLUMN_FROM) {
            ACL_TRY(
                acl_error_wrap(import->scratch,
                               acl_cell_date(&value, value, import->date_order,
                                             import->scratch),
                               name));
        }
        else if (column >= ACL_COLUMN_INHERIT) {
            value = acl_column_switch(value);
        }
        else if (column == ACL_COLUMN_NAME) {
            value = acl_cell_full_name(value, import->scratch);
        }
        acl_import_option(words, name, value);
    }
    return acl_import_state(import, words);
}

/* The SUBJECT that CELL names. Without a prefix, it is a name of BARE's kind.
 */
static acl_error_t *read_name(const char **subject, acl_import_t *import,
                              const char *cell, acl_naming_t bare)
{
    const char *folded = acl_name_fold(cell, import->scratch);
    /* A comma may be part of a name from a directory, as in "cn=al,dc=org". */
    const char *separator = strpbrk(cell, strchr(cell, '=') ? ";|" : ",;|");

    if (separator
        && (!acl_subject_is_named(folded) || strchr(separator, ':'))) {
        return acl_error(import->scratch, ACL_ERR_INVALID,
                         "\"%s\" may be one name or several: give each a row "
                         "of its own, or write it as user:NAME if it is one",
                         cell);
    }
    if (!acl_subject_is_named(folded)) {
        return acl_import_name(subject, import, bare, cell);
    }
    return acl_import_name(subject, import,
                           acl_subject_name(folded, ACL_USER_PREFIX)
                               ? ACL_NAMES_USER
                               : ACL_NAMES_GROUP,
                           strchr(cell, ':') + 1);
}

/* The names in ROW's cell of groups. Only a column headed "groups" holds a
 * list: elsewhere, "Sales, EMEA" may as well be the name of one group. */
static acl_error_t *read_groups(apr_array_header_t **groups,
                                const acl_row_t *row, apr_pool_t *pool)
{
    static const char separators[] = ",;|\n";
    const char *cell =
        is_filled(row, ACL_COLUMN_GROUP) ? row->cells[ACL_COLUMN_GROUP] : "";
    const char *first = strpbrk(cell, separators);

    *groups = apr_cstr_split(cell, separators, 1, pool);
    if (!first) {
        return NULL;
    }
    if (strcmp(row->headings[ACL_COLUMN_GROUP], "groups") != 0) {
        return acl_error(
            pool, ACL_ERR_INVALID,
            "\"%s\" may be one group or several: head the column \"groups\" if "
            "it is a list, or else write the name without , ; and |",
            cell);
    }
    for (const char *at = first; at; at = strpbrk(at + 1, separators)) {
        if (*at != *first || (*at == ',' && strchr(cell, '='))) {
            return acl_error(
                pool, ACL_ERR_INVALID,
                "it is unclear which groups \"%s\" lists: part them all by the "
                "same one of , ; and |, and use none of these in a name",
                cell);
        }
    }
    return NULL;
}

static acl_error_t *join_groups(acl_import_t *import, const acl_row_t *row,
                                const char *member)
{
    apr_array_header_t *groups;

    ACL_TRY(read_groups(&groups, row, import->scratch));
    for (int i = 0; i < groups->nelts; i++) {
        ACL_TRY(acl_import_member(import, acl_array_at(groups, i), member));
    }
    return NULL;
}

static acl_error_t *take_user(acl_import_t *import, const acl_row_t *row)
{
    const char *name = row->cells[ACL_COLUMN_USER];
    const char *subject;

    ACL_TRY(need(row, ACL_COLUMN_USER, import->scratch));
    ACL_TRY(forbid(row, ACL_COLUMN_SUBJECT, ACL_COLUMN_PART_OF, "users",
                   import->scratch));
    ACL_TRY(acl_import_name(&subject, import, ACL_NAMES_ACCOUNT, name));
    ACL_TRY(state(import, acl_import_words(import, "user", name, NULL), row));
    return join_groups(import, row, subject);
}

static acl_error_t *take_membership(acl_import_t *import, const acl_row_t *row)
{
    apr_pool_t *scratch = import->scratch;
    const char *member = NULL;

    ACL_TRY(need(row, ACL_COLUMN_GROUP, scratch));
    ACL_TRY(forbid(row, ACL_COLUMN_PART_OF, ACL_COLUMN_PART_OF, "memberships",
                   scratch));
    ACL_TRY(forbid(row, ACL_COLUMN_PASSWORD, ACL_COLUMN_MANUAL_UNTIL,
                   "memberships", scratch));
    ACL_TRY(join_groups(import, row, NULL));
    for (acl_column_t column = ACL_COLUMN_USER; column <= ACL_COLUMN_SUBJECT;
         column++) {
        if (column != ACL_COLUMN_GROUP && is_filled(row, column)) {
            ACL_TRY(
                read_name(&member, import, row->cells[column], ACL_NAMES_USER));
            ACL_TRY(join_groups(import, row, member));
        }
    }
    return NULL;
}

/* A path may hold blanks and commas, so they part two paths only where the
 * slash of the second follows. */
static void add_links(apr_array_header_t *words, char *cell)
{
    static const char separators[] = " ,;|\n";
    const char *start = cell;

    for (char *at = cell; *at;) {
        apr_size_t gap = strspn(at, separators);

        if (gap > 0 && at[gap] == '/') {
            *at = '\0';
            acl_import_option(words, "part-of", start);
            start = at + gap;
        }
        at += gap ? gap : 1;
    }
    acl_import_option(words, "part-of", start);
}

static acl_error_t *take_resource(acl_import_t *import, const acl_row_t *row)
{
    apr_array_header_t *words =
        acl_import_words(import, "resource", row->cells[ACL_COLUMN_PATH], NULL);

    ACL_TRY(need(row, ACL_COLUMN_PATH, import->scratch));
    ACL_TRY(forbid(row, ACL_COLUMN_USER, ACL_COLUMN_SUBJECT,
                   "resources (one of grants needs a role)", import->scratch));
    if (!acl_cell_is_null(row->cells[ACL_COLUMN_PART_OF])) {
        add_links(words, row->cells[ACL_COLUMN_PART_OF]);
    }
    return state(import, words, row);
}

static acl_error_t *read_grantee(const char **subject, acl_import_t *import,
                                 const acl_row_t *row)
{
    const char *cell = row->cells[ACL_COLUMN_SUBJECT];

    if (is_filled(row, ACL_COLUMN_USER) + is_filled(row, ACL_COLUMN_GROUP)
            + is_filled(row, ACL_COLUMN_SUBJECT)
        != 1) {
        return acl_error(import->scratch, ACL_ERR_INVALID,
                         "a grant needs exactly one of subject, user and "
                         "group");
    }
    if (is_filled(row, ACL_COLUMN_USER)) {
        return read_name(subject, import, row->cells[ACL_COLUMN_USER],
                         ACL_NAMES_USER);
    }
    if (is_filled(row, ACL_COLUMN_GROUP)) {
        return read_name(subject, import, row->cells[ACL_COLUMN_GROUP],
                         ACL_NAMES_GROUP);
    }
    ACL_TRY(acl_subject_parse(subject, cell, import->scratch));
    return acl_subject_is_named(*subject)
               ? read_name(subject, import, cell, ACL_NAMES_USER)
               : NULL;
}

static acl_error_t *take_grant(acl_import_t *import, const acl_row_t *row)
{
    const char *subject = NULL;

    ACL_TRY(need(row, ACL_COLUMN_ROLE, import->scratch));
    ACL_TRY(need(row, ACL_COLUMN_PATH, import->scratch));
    ACL_TRY(forbid(row, ACL_COLUMN_PART_OF, ACL_COLUMN_PART_OF, "grants",
                   import->scratch));
    ACL_TRY(read_grantee(&subject, import, row));
    return state(import,
                 acl_import_words(import, "grant", row->cells[ACL_COLUMN_ROLE],
                                  row->cells[ACL_COLUMN_PATH], "to", subject,
                                  NULL),
                 row);
}

/* Dates alone do not show it: they may be meant for a membership. */
static int is_about_accounts(const acl_row_t *row)
{
    return row->cells[ACL_COLUMN_PASSWORD] || row->cells[ACL_COLUMN_NAME]
           || row->cells[ACL_COLUMN_EMAIL] || row->cells[ACL_COLUMN_DISABLED]
           || row->cells[ACL_COLUMN_LOCKED];
}

static int is_header(const acl_row_t *headings)
{
    return headings->cells[ACL_COLUMN_PATH] || headings->cells[ACL_COLUMN_USER]
           || (headings->cells[ACL_COLUMN_GROUP]
               && headings->cells[ACL_COLUMN_SUBJECT]);
}

static acl_error_t *take(acl_import_t *import, const acl_row_t *row)
{
    if (row->cells[ACL_COLUMN_ROLE]) {
        return take_grant(import, row);
    }
    if (row->cells[ACL_COLUMN_PATH]) {
        return take_resource(import, row);
    }
    if (row->cells[ACL_COLUMN_GROUP]
        && (row->cells[ACL_COLUMN_SUBJECT] || !is_about_accounts(row))) {
        return take_membership(import, row);
    }
    return take_user(import, row);
}

acl_error_t *acl_import_csv(acl_import_t *import, const char *file)
{
    /* All but the last column, whose place stays NULL to end them. */
    const char *columns[ACL_COLUMN_COUNT] = {NULL};
    const acl_table_format_t format = {
        columns,
        "the columns user (for accounts), group and member (memberships), path "
        "(resources), or role, path and subject (grants)",
        0, is_header, take};

    memcpy(columns, acl_column_headings,
           ACL_COLUMN_COLLEAGUE_OF * sizeof(*columns));
    return acl_table_import(import, file, &format);
}
