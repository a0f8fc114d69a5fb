#include "engine/lookup/rows.h"

#include <apr_cstr.h>
#include <apr_escape.h>
#include <apr_strings.h>
#include <sodium.h>

#include "engine/column.h"
#include "util/limits.h"
#include "util/name.h"
#include "util/path.h"

#define BIT(name) (1U << ACL_COLUMN_##name)

/* Which statement each column goes into. */
#define RESOURCE_OPTIONS (BIT(TYPE) | BIT(STATUS) | BIT(INHERIT))
#define GRANTEES (BIT(USER) | BIT(GROUP) | BIT(SUBJECT))
#define GRANT_OPTIONS                                                          \
    (BIT(NET) | BIT(MFA) | BIT(FROM) | BIT(UNTIL) | BIT(MANUAL_FROM)           \
     | BIT(MANUAL_UNTIL))
#define ACCOUNT_OPTIONS                                                        \
    (BIT(DISABLED) | BIT(LOCKED) | BIT(NET) | BIT(FROM) | BIT(UNTIL))
#define ACCOUNT_SIGNS                                                          \
    (BIT(PASSWORD) | BIT(NAME) | BIT(EMAIL) | BIT(DISABLED) | BIT(LOCKED))
#define COLLEAGUES (BIT(COLLEAGUE_OF) | BIT(ROLE))

#define PATH_COLUMNS                                                           \
    (RESOURCE_OPTIONS | GRANTEES | GRANT_OPTIONS | BIT(ROLE) | BIT(PART_OF)    \
     | BIT(PATH))
#define USER_COLUMNS                                                           \
    (ACCOUNT_OPTIONS | ACCOUNT_SIGNS | COLLEAGUES | BIT(USER) | BIT(GROUP))

enum { STAMP_SIZE = 16 };

typedef struct reader_t {
    apr_array_header_t *statements;
    const char *about;
    const acl_lookup_rule_t *rule;
    const acl_rules_t *rules;
    int columns[ACL_COLUMN_COUNT]; /* in the order of the query's */
    unsigned present;              /* a bit for each of those */
    int splits_groups;
    const char *cells[ACL_COLUMN_COUNT]; /* of one row; NULL for no value */
    apr_pool_t *pool;
} reader_t;

static const char *next_string(const char **text)
{
    const char *string = *text;

    *text += strlen(string) + 1;
    return string;
}

/* The header */

static acl_error_t *unknown_column(const char *heading, unsigned allowed,
                                   apr_pool_t *pool)
{
    apr_array_header_t *known = acl_array_make(pool);

    for (int i = 0; i < ACL_COLUMN_COUNT; i++) {
        if (allowed & (1U << i)) {
            acl_array_add(known, acl_column_name((acl_column_t)i, pool));
        }
    }
    return acl_name_unknown("column", acl_path_print(heading, pool), known,
                            pool);
}

/* What is wrong with a set of columns that are each known, or NULL. */
static const char *header_fault(const reader_t *reader)
{
    unsigned present = reader->present;

    if (reader->rule->is_about_users) {
        if ((present & COLLEAGUES) && (present & COLLEAGUES) != COLLEAGUES) {
            return "the columns colleague-of and role go together";
        }
        return (present & ACCOUNT_OPTIONS) && !(present & ACCOUNT_SIGNS)
                       && (present & (BIT(GROUP) | COLLEAGUES))
                   ? "net, from and until limit an account, not a membership "
                     "or a colleague: limit those in the query"
                   : NULL;
    }
    return (present & (BIT(ROLE) | GRANTEES | GRANT_OPTIONS))
                   && !((present & BIT(ROLE)) && (present & GRANTEES))
               ? "a grant needs the column role, and user, group or subject"
               : NULL;
}

static acl_error_t *read_header(reader_t *reader, const char **text, int count)
{
    unsigned allowed =
        reader->rule->is_about_users ? USER_COLUMNS : PATH_COLUMNS;

    for (int i = 0; i < count; i++) {
        const char *heading = next_string(text);
        int column = acl_column_find(heading);

        if (column < 0 || !(allowed & (1U << column))) {
            return unknown_column(heading, allowed, reader->pool);
        }
        if (reader->present & (1U << column)) {
            return acl_error(reader->pool, ACL_ERR_INVALID,
                             "two columns mean \"%s\"",
                             acl_column_name(column, reader->pool));
        }
        reader->present |= 1U << column;
        reader->columns[i] = column;
        reader->splits_groups |= acl_word_is(heading, "groups");
    }
    return header_fault(reader) ? acl_error(reader->pool, ACL_ERR_INVALID, "%s",
                                            header_fault(reader))
                                : NULL;
}

/* Statements */

static acl_statement_t *add(const reader_t *reader, acl_kind_t kind,
                            const char *other, const char *role)
{
    acl_statement_t *statement =
        acl_statement_make(kind, reader->about, other, role, reader->pool);

    statement->source = reader->rule->statement->source;
    statement->line = reader->rule->statement->line;
    statement->looked_up = 1;
    acl_array_add(reader->statements, statement);
    return statement;
}

static acl_error_t *unknown(const reader_t *reader, const char *what,
                            const char *name)
{
    return acl_error(reader->pool, ACL_ERR_INVALID,
                     "the policy has no %s \"%.100s\"", what,
                     acl_path_print(name, reader->pool));
}

/* Gives STATEMENT the row's values in the columns of the set OPTIONS. */
static acl_error_t *set_options(const reader_t *reader,
                                acl_statement_t *statement, unsigned options)
{
    apr_pool_t *pool = reader->pool;

    for (int i = 0; i < ACL_COLUMN_COUNT; i++) {
        const char *value = reader->cells[i];

        if (value && (options & (1U << i))) {
            ACL_TRY(acl_statement_set_option(
                statement,
                apr_pstrcat(pool, acl_column_name((acl_column_t)i, pool), "=",
                            acl_column_is_switch((acl_column_t)i)
                                ? acl_column_switch(value)
                                : value,
                            NULL),
                pool));
        }
    }
    if (statement->status
        && !acl_array_has(reader->rules->statuses, statement->status)) {
        return unknown(reader, "status", statement->status);
    }
    return statement->net && !acl_rules_network(reader->rules, statement->net)
               ? unknown(reader, "network", statement->net)
               : NULL;
}

static acl_error_t *read_role(const acl_role_t **role, const reader_t *reader)
{
    const char *name = reader->cells[ACL_COLUMN_ROLE];

    *role = acl_rules_role(reader->rules, acl_name_fold(name, reader->pool));
    return *role ? NULL : unknown(reader, "role", name);
}

static acl_error_t *read_name(const char **subject, const char *prefix,
                              const char *name, apr_pool_t *pool)
{
    *subject = acl_subject_make(prefix, name, pool);
    return acl_name_check(strcmp(prefix, ACL_USER_PREFIX) ? "group" : "user",
                          name, pool);
}

/* Rows about a path */

/* Sets *SUBJECT to NULL if the row names nobody. */
static acl_error_t *read_grantee(const char **subject, const reader_t *reader)
{
    const char *user = reader->cells[ACL_COLUMN_USER];
    const char *group = reader->cells[ACL_COLUMN_GROUP];
    const char *any = reader->cells[ACL_COLUMN_SUBJECT];
    const char *network;

    *subject = NULL;
    if (!!user + !!group + !!any > 1) {
        return acl_error(reader->pool, ACL_ERR_INVALID,
                         "a grant has only one of subject, user and group");
    }
    if (user || group) {
        return read_name(subject, user ? ACL_USER_PREFIX : ACL_GROUP_PREFIX,
                         user ? user : group, reader->pool);
    }
    if (!any) {
        return NULL;
    }
    ACL_TRY(acl_subject_parse(subject, any, reader->pool));
    network = acl_subject_name(*subject, ACL_NET_PREFIX);
    return network && !acl_rules_network(reader->rules, network)
               ? unknown(reader, "network", network)
               : NULL;
}

static acl_error_t *state_grant(const reader_t *reader)
{
    const acl_role_t *role;
    const char *subject;

    ACL_TRY(read_grantee(&subject, reader));
    if (!subject || !reader->cells[ACL_COLUMN_ROLE]) {
        return NULL;
    }
    ACL_TRY(read_role(&role, reader));
    /* A decision elsewhere would never come upon such a grant. */
    if (acl_role_is_global(role)) {
        return acl_error(reader->pool, ACL_ERR_INVALID,
                         "the role \"%s\" has a @global right: grant it to a "
                         "group in the policy, and look up the group's members",
                         role->spelling);
    }
    if (!acl_subject_is_named(subject)
        && acl_role_personal_right(reader->rules, role)) {
        return acl_error(reader->pool, ACL_ERR_INVALID,
                         "the role \"%s\" needs a named person: it cannot be "
                         "granted to %s",
                         role->spelling, subject);
    }
    return set_options(reader, add(reader, ACL_KIND_GRANT, subject, role->name),
                       GRANT_OPTIONS);
}

/* Sets *PATH to NULL if the row has no value in COLUMN. */
static acl_error_t *read_path(const char **path, const reader_t *reader,
                              acl_column_t column)
{
    const char *text = reader->cells[column];

    *path = NULL;
    for (const char *at = text; at && (at = strpbrk(at, ",;|")); at++) {
        if (at[1 + strspn(at + 1, " ")] == '/') {
            return acl_error(reader->pool, ACL_ERR_INVALID,
                             "a value looks like a list of paths: give a row "
                             "for each");
        }
    }
    return text ? acl_path_canonical(path, text, reader->pool) : NULL;
}

static acl_error_t *state_resource(const reader_t *reader)
{
    const char *path;

    ACL_TRY(read_path(&path, reader, ACL_COLUMN_PATH));
    if (path && strcmp(path, reader->about) != 0) {
        return acl_error(reader->pool, ACL_ERR_INVALID,
                         "the column path names another resource, %s",
                         acl_path_print(path, reader->pool));
    }
    ACL_TRY(set_options(reader, add(reader, ACL_KIND_RESOURCE, NULL, NULL),
                        RESOURCE_OPTIONS));
    ACL_TRY(read_path(&path, reader, ACL_COLUMN_PART_OF));
    if (path) {
        add(reader, ACL_KIND_LINK, path, NULL);
    }
    return state_grant(reader);
}

/* Rows about a user */

/* People type their own name and address, and nothing that they type there
 * should break their account: what a policy could not hold is left out. */
static const char *first_line(const char *text, apr_pool_t *pool)
{
    const char *line =
        text ? apr_pstrmemdup(pool, text, strcspn(text, "\r\n")) : "";

    return *line && strlen(line) <= ACL_MAX_TEXT && !acl_text_fault(line)
               ? line
               : NULL;
}

static acl_error_t *state_account(const reader_t *reader)
{
    const char *hash = reader->cells[ACL_COLUMN_PASSWORD];
    acl_statement_t *account = add(reader, ACL_KIND_USER, NULL, NULL);

    account->spelling = reader->cells[ACL_COLUMN_USER];
    account->name = first_line(reader->cells[ACL_COLUMN_NAME], reader->pool);
    account->email = first_line(reader->cells[ACL_COLUMN_EMAIL], reader->pool);
    if (reader->present & BIT(PASSWORD)) {
        acl_statement_t *password = add(reader, ACL_KIND_PASSWORD, NULL, NULL);
        unsigned char digest[STAMP_SIZE];

        /* An account whose hash is NULL has no password, whatever the store
         * holds. The stamp follows the hash, so a new one ends the sessions. */
        password->secret = hash;
        crypto_generichash(digest, sizeof(digest), (const unsigned char *)hash,
                           hash ? strlen(hash) : 0, NULL, 0);
        password->stamp =
            apr_pescape_hex(reader->pool, digest, sizeof(digest), 0);
    }
    return set_options(reader, account, ACCOUNT_OPTIONS);
}

static acl_error_t *state_memberships(const reader_t *reader)
{
    const apr_array_header_t *groups = apr_cstr_split(
        reader->cells[ACL_COLUMN_GROUP], reader->splits_groups ? ",;|" : "",
        reader->splits_groups, reader->pool);

    for (int i = 0; i < groups->nelts; i++) {
        const char *group;

        ACL_TRY(read_name(&group, ACL_GROUP_PREFIX, acl_array_at(groups, i),
                          reader->pool));
        add(reader, ACL_KIND_MEMBER, group, NULL);
    }
    return NULL;
}

static acl_error_t *state_user(const reader_t *reader)
{
    const char *const *cells = reader->cells;
    const acl_role_t *role;
    const char *owner;

    /* The database may take names for equal that are two people here. */
    if ((reader->present & BIT(USER))
        && (!cells[ACL_COLUMN_USER]
            || strcmp(acl_subject_make(ACL_USER_PREFIX, cells[ACL_COLUMN_USER],
                                       reader->pool),
                      reader->about)
                   != 0)) {
        return NULL;
    }
    if ((reader->present & ACCOUNT_SIGNS)
        || !(reader->present & (BIT(GROUP) | COLLEAGUES))) {
        ACL_TRY(state_account(reader));
    }
    if (cells[ACL_COLUMN_GROUP]) {
        ACL_TRY(state_memberships(reader));
    }
    if (cells[ACL_COLUMN_COLLEAGUE_OF] && cells[ACL_COLUMN_ROLE]) {
        ACL_TRY(read_role(&role, reader));
        ACL_TRY(read_name(&owner, ACL_USER_PREFIX,
                          cells[ACL_COLUMN_COLLEAGUE_OF], reader->pool));
        add(reader, ACL_KIND_COLLEAGUE, owner, role->name);
    }
    return NULL;
}

acl_error_t *acl_rows_state(apr_array_header_t *statements, const char *about,
                            const acl_rows_t *rows,
                            const acl_lookup_rule_t *rule,
                            const acl_rules_t *rules, apr_pool_t *pool)
{
    reader_t reader = {.statements = statements,
                       .about = about,
                       .rule = rule,
                       .rules = rules,
                       .pool = pool};
    const char *text = rows->text;

    if (rows->columns == 0) {
        return NULL;
    }
    ACL_TRY(read_header(&reader, &text, rows->columns));
    for (int i = 0; i < rows->count; i++) {
        for (int j = 0; j < rows->columns; j++) {
            const char *value = next_string(&text);

            reader.cells[reader.columns[j]] = *value ? value : NULL;
        }
        ACL_TRY(rule->is_about_users ? state_user(&reader)
                                     : state_resource(&reader));
    }
    return NULL;
}

int acl_rows_name_the_user(const acl_rows_t *rows)
{
    const char *text = rows->text;

    for (int i = 0; i < rows->columns; i++) {
        if (acl_column_find(next_string(&text)) == ACL_COLUMN_USER) {
            return 1;
        }
    }
    return 0;
}

/* Listings */

/* Finds the segment that each of the COUNT columns at *TEXT is for. */
static acl_error_t *read_listing_header(int *segments, const char **text,
                                        int count,
                                        const acl_lookup_rule_t *rule,
                                        apr_pool_t *pool)
{
    const acl_lookup_template_t *template = &rule->template;
    unsigned present = 0;

    for (int i = 0; i < count; i++) {
        const char *heading = next_string(text);
        int segment =
            acl_lookup_template_find(template, heading, strlen(heading));

        if (segment < rule->input_depth || (present & (1U << segment))) {
            return acl_error(pool, ACL_ERR_INVALID,
                             "a listing has one column for each placeholder "
                             "that it fills, and \"%.100s\" is not that",
                             acl_path_print(heading, pool));
        }
        present |= 1U << segment;
        segments[i] = segment;
    }
    for (int i = rule->input_depth; count && i < template->count; i++) {
        if (template->segments[i].name && !(present & (1U << i))) {
            return acl_error(pool, ACL_ERR_INVALID,
                             "the listing needs the column \"%s\"",
                             template->segments[i].name);
        }
    }
    return NULL;
}

acl_error_t *acl_rows_list(apr_array_header_t *list, const acl_rows_t *rows,
                           const acl_lookup_rule_t *rule,
                           const acl_lookup_values_t *inputs, apr_pool_t *pool)
{
    int segments[ACL_MAX_LOOKUP_SEGMENTS];
    acl_lookup_values_t values = *inputs;
    const char *text = rows->text;

    ACL_TRY(read_listing_header(segments, &text, rows->columns, rule, pool));
    for (int i = 0; rows->columns && i < rows->count; i++) {
        const char *item;

        for (int j = 0; j < rows->columns; j++) {
            values.at[segments[j]] = next_string(&text);
        }
        /* No request can name a row whose key makes no name or path. */
        if (!rule->is_about_users) {
            item = acl_lookup_template_fill(&rule->template, &values, pool);
        }
        else if (read_name(&item, ACL_USER_PREFIX, values.at[0], pool)) {
            item = NULL;
        }
        if (item) {
            acl_array_add(list, item);
        }
    }
    return NULL;
}
