/* Tables of users, memberships, resources or grants. The header tells which. */
#include <apr_cstr.h>
#include <apr_strings.h>

#include "import/cell.h"
#include "import/table.h"
#include "util/name.h"

typedef enum {
    USER,
    GROUP,
    SUBJECT,
    ROLE,
    PATH,
    PART_OF,
    /* The rest are options of a policy line, named by their first heading. */
    PASSWORD,
    NAME,
    EMAIL,
    TYPE,
    STATUS,
    NET,
    INHERIT, /* switches */
    MFA,
    DISABLED,
    FROM, /* dates */
    UNTIL,
    MANUAL_FROM,
    MANUAL_UNTIL,
    COLUMN_COUNT
} column_t;

static const char *const columns[COLUMN_COUNT + 1] = {
    [USER] = "user username login account",
    [GROUP] = "group groups group-name",
    [SUBJECT] = "subject member to",
    [ROLE] = "role",
    [PATH] = "path resource",
    [PART_OF] = "part-of",
    [PASSWORD] = "password hash password-hash",
    [NAME] = "name full-name display-name",
    [EMAIL] = "email mail email-address",
    [TYPE] = "type",
    [STATUS] = "status",
    [NET] = "net network",
    [INHERIT] = "inherit",
    [MFA] = "mfa",
    [DISABLED] = "disabled",
    [FROM] = "from start start-date valid-from",
    [UNTIL] = "until end end-date valid-until expires",
    [MANUAL_FROM] = "manual-from",
    [MANUAL_UNTIL] = "manual-until",
};

static int is_filled(const acl_row_t *row, column_t column)
{
    return !acl_cell_is_null(row->cells[column]);
}

static const char *name_of(column_t column, apr_pool_t *pool)
{
    return apr_pstrmemdup(pool, columns[column], strcspn(columns[column], " "));
}

static acl_error_t *need(const acl_row_t *row, column_t column,
                         apr_pool_t *pool)
{
    return is_filled(row, column)
               ? NULL
               : acl_error(pool, ACL_ERR_INVALID, "the row has no %s",
                           name_of(column, pool));
}

/* Refuses a value in the columns FIRST to LAST, which a table of WHAT lacks. */
static acl_error_t *forbid(const acl_row_t *row, column_t first, column_t last,
                           const char *what, apr_pool_t *pool)
{
    for (column_t column = first; column <= last; column++) {
        if (is_filled(row, column)) {
            return acl_error(pool, ACL_ERR_INVALID,
                             "a table of %s has no column \"%s\"", what,
                             name_of(column, pool));
        }
    }
    return NULL;
}

/* States WORDS with ROW's options. The parser refuses those that do not fit. */
static acl_error_t *state(acl_import_t *import, apr_array_header_t *words,
                          const acl_row_t *row)
{
    for (column_t column = PASSWORD; column < COLUMN_COUNT; column++) {
        const char *value = row->cells[column];
        const char *name;

        if (acl_cell_is_null(value)) {
            continue;
        }
        name = name_of(column, import->scratch);
        if (column >= FROM) {
            ACL_TRY(
                acl_error_wrap(import->scratch,
                               acl_cell_date(&value, value, import->date_order,
                                             import->scratch),
                               name));
        }
        else if (column >= INHERIT) {
            value = acl_cell_switch(value);
        }
        else if (column == NAME) {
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
    const char *cell = is_filled(row, GROUP) ? row->cells[GROUP] : "";
    const char *first = strpbrk(cell, separators);

    *groups = apr_cstr_split(cell, separators, 1, pool);
    if (!first) {
        return NULL;
    }
    if (strcmp(row->headings[GROUP], "groups") != 0) {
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
    const char *name = row->cells[USER];
    const char *subject;

    ACL_TRY(need(row, USER, import->scratch));
    ACL_TRY(forbid(row, SUBJECT, PART_OF, "users", import->scratch));
    ACL_TRY(acl_import_name(&subject, import, ACL_NAMES_ACCOUNT, name));
    ACL_TRY(state(import, acl_import_words(import, "user", name, NULL), row));
    return join_groups(import, row, subject);
}

static acl_error_t *take_membership(acl_import_t *import, const acl_row_t *row)
{
    apr_pool_t *scratch = import->scratch;
    const char *member = NULL;

    ACL_TRY(need(row, GROUP, scratch));
    ACL_TRY(forbid(row, PART_OF, PART_OF, "memberships", scratch));
    ACL_TRY(forbid(row, PASSWORD, MANUAL_UNTIL, "memberships", scratch));
    ACL_TRY(join_groups(import, row, NULL));
    for (column_t column = USER; column <= SUBJECT; column++) {
        if (column != GROUP && is_filled(row, column)) {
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
        acl_import_words(import, "resource", row->cells[PATH], NULL);

    ACL_TRY(need(row, PATH, import->scratch));
    ACL_TRY(forbid(row, USER, SUBJECT, "resources (one of grants needs a role)",
                   import->scratch));
    if (!acl_cell_is_null(row->cells[PART_OF])) {
        add_links(words, row->cells[PART_OF]);
    }
    return state(import, words, row);
}

static acl_error_t *read_grantee(const char **subject, acl_import_t *import,
                                 const acl_row_t *row)
{
    const char *cell = row->cells[SUBJECT];

    if (is_filled(row, USER) + is_filled(row, GROUP) + is_filled(row, SUBJECT)
        != 1) {
        return acl_error(import->scratch, ACL_ERR_INVALID,
                         "a grant needs exactly one of subject, user and "
                         "group");
    }
    if (is_filled(row, USER)) {
        return read_name(subject, import, row->cells[USER], ACL_NAMES_USER);
    }
    if (is_filled(row, GROUP)) {
        return read_name(subject, import, row->cells[GROUP], ACL_NAMES_GROUP);
    }
    ACL_TRY(acl_subject_parse(subject, cell, import->scratch));
    return acl_subject_is_named(*subject)
               ? read_name(subject, import, cell, ACL_NAMES_USER)
               : NULL;
}

static acl_error_t *take_grant(acl_import_t *import, const acl_row_t *row)
{
    const char *subject = NULL;

    ACL_TRY(need(row, ROLE, import->scratch));
    ACL_TRY(need(row, PATH, import->scratch));
    ACL_TRY(forbid(row, PART_OF, PART_OF, "grants", import->scratch));
    ACL_TRY(read_grantee(&subject, import, row));
    return state(import,
                 acl_import_words(import, "grant", row->cells[ROLE],
                                  row->cells[PATH], "to", subject, NULL),
                 row);
}

/* Dates alone do not show it: they may be meant for a membership. */
static int is_about_accounts(const acl_row_t *row)
{
    return row->cells[PASSWORD] || row->cells[NAME] || row->cells[EMAIL]
           || row->cells[DISABLED];
}

static int is_header(const acl_row_t *headings)
{
    return headings->cells[PATH] || headings->cells[USER]
           || (headings->cells[GROUP] && headings->cells[SUBJECT]);
}

static acl_error_t *take(acl_import_t *import, const acl_row_t *row)
{
    if (row->cells[ROLE]) {
        return take_grant(import, row);
    }
    if (row->cells[PATH]) {
        return take_resource(import, row);
    }
    if (row->cells[GROUP] && (row->cells[SUBJECT] || !is_about_accounts(row))) {
        return take_membership(import, row);
    }
    return take_user(import, row);
}

acl_error_t *acl_import_csv(acl_import_t *import, const char *file)
{
    static const acl_table_format_t format = {
        columns,
        "the columns user (for accounts), group and member (memberships), path "
        "(resources), or role, path and subject (grants)",
        0, is_header, take};

    return acl_table_import(import, file, &format);
}
