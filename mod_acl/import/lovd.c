/* The users table of LOVD3, as a database client saves it. */
#include <apr_cstr.h>
#include <apr_strings.h>

#include "import/cell.h"
#include "import/table.h"

enum { USER, HASH, NAME, EMAIL, LEVEL, ALLOWED_IP, ATTEMPTS, COLUMN_COUNT };

enum { LOCKING_ATTEMPTS = 3, OCTETS = 4 };

static const char *const columns[COLUMN_COUNT + 1] = {
    [USER] = "username user",
    [HASH] = "password hash",
    [NAME] = "name",
    [EMAIL] = "email",
    [LEVEL] = "level",
    [ALLOWED_IP] = "allowed_ip",
    [ATTEMPTS] = "login_attempts",
};

/* What a level may do is for the site's policy to say, by these groups. */
static const struct {
    int level;
    const char *group;
} levels[] = {{1, "lovd-submitters"}, {7, "lovd-managers"}, {9, "lovd-admins"}};

/* "" for a cell without a value. */
static const char *cell(const acl_row_t *row, int column)
{
    return acl_cell_is_null(row->cells[column]) ? "" : row->cells[column];
}

/* Sets *NETWORK to one that it states for the account's allowed addresses, or
 * leaves it alone if any address will do. */
static acl_error_t *state_network(const char **network, acl_import_t *import,
                                  const acl_row_t *row)
{
    apr_pool_t *scratch = import->scratch;
    const apr_array_header_t *patterns =
        apr_cstr_split(cell(row, ALLOWED_IP), ";,", 1, scratch);
    const char *name = apr_pstrcat(scratch, "lovd-", cell(row, USER), NULL);
    apr_array_header_t *words = acl_import_words(import, "network", name, NULL);

    if (patterns->nelts == 0 || acl_array_has(patterns, "*")) {
        return NULL;
    }
    for (int i = 0; i < patterns->nelts; i++) {
        const char *pattern = acl_array_at(patterns, i);
        /* LOVD3 compares only as many octets as a pattern has. */
        int is_short = apr_cstr_split(pattern, ".", 0, scratch)->nelts < OCTETS
                       && !strchr(pattern, ':')
                       && pattern[strlen(pattern) - 1] != '*';

        acl_array_add(
            words, apr_pstrcat(scratch, pattern, is_short ? ".*" : "", NULL));
    }
    *network = name;
    return acl_import_state(import, words);
}

static acl_error_t *state_level(acl_import_t *import, const char *level,
                                const char *subject)
{
    double number;

    for (int i = 0; i < ACL_COUNT(levels); i++) {
        if (acl_cell_number(&number, level) && number == levels[i].level) {
            return acl_import_member(import, levels[i].group, subject);
        }
    }
    return acl_error(import->scratch, ACL_ERR_INVALID,
                     "the level \"%.20s\" is not 1, 7 or 9", level);
}

static acl_error_t *take(acl_import_t *import, const acl_row_t *row)
{
    apr_pool_t *scratch = import->scratch;
    apr_array_header_t *words =
        acl_import_words(import, "user", cell(row, USER), NULL);
    const char *email = cell(row, EMAIL);
    const char *network = NULL;
    const char *subject;
    double attempts = 0;

    /* The row by which LOVD3 itself owns entries has no login. */
    if (!*cell(row, USER) && !*cell(row, HASH)) {
        return NULL;
    }
    ACL_TRY(
        acl_import_name(&subject, import, ACL_NAMES_ACCOUNT, cell(row, USER)));
    if (*cell(row, ATTEMPTS)
        && !acl_cell_number(&attempts, cell(row, ATTEMPTS))) {
        return acl_error(scratch, ACL_ERR_INVALID,
                         "login_attempts is not a number");
    }
    ACL_TRY(state_network(&network, import, row));
    acl_import_option(words, "password", cell(row, HASH));
    acl_import_option(words, "name",
                      acl_cell_full_name(cell(row, NAME), scratch));
    /* The first of several lines, whose ends a client may have escaped. */
    acl_import_option(words, "email",
                      apr_pstrmemdup(scratch, email, strcspn(email, "\n\\")));
    acl_import_option(words, "net", network);
    acl_import_option(words, "locked",
                      attempts >= LOCKING_ATTEMPTS ? "yes" : NULL);
    ACL_TRY(acl_import_state(import, words));
    return row->cells[LEVEL] ? state_level(import, cell(row, LEVEL), subject)
                             : NULL;
}

static int is_header(const acl_row_t *headings)
{
    return headings->cells[USER] && headings->cells[HASH];
}

acl_error_t *acl_import_lovd(acl_import_t *import, const char *file)
{
    static const acl_table_format_t format = {
        columns, "the columns username and password", 1, is_header, take};

    /* A policy that names a group must not break when its last member goes. */
    for (int i = 0; i < ACL_COUNT(levels); i++) {
        ACL_TRY(acl_import_member(import, levels[i].group, NULL));
    }
    return acl_table_import(import, file, &format);
}
