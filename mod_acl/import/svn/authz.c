#include "import/svn/authz.h"

#include <apr_cstr.h>
#include <apr_lib.h>
#include <apr_strings.h>

#include "import/import.h"
#include "policy/text.h"
#include "util/path.h"
#include "util/set.h"

enum { MOST_NESTED = 100 };

/* A "key = value" line, with those that continue it. */
typedef struct option_t {
    const char *key;
    const char *value;
    int line;
    acl_svn_section_t *section; /* NULL for a group or an alias */
} option_t;

typedef struct reader_t {
    acl_svn_authz_t *authz;
    acl_import_t *import;        /* keeps the line, and the users' spellings */
    apr_hash_t *groups;          /* option_t *, by name */
    apr_hash_t *aliases;         /* likewise */
    apr_hash_t *headings;        /* those met */
    apr_hash_t *members;         /* sets of users, by group */
    apr_array_header_t *entries; /* option_t * of the rules */
    /* Where the next option goes: one of these is set after a heading. */
    apr_hash_t *definitions;
    acl_svn_section_t *section;
    option_t *last;
    apr_pool_t *pool;
} reader_t;

static acl_error_t *read_heading(reader_t *reader, char *text)
{
    apr_pool_t *pool = reader->pool;
    char *end = strchr(text, ']');
    const char *rule;
    const char *colon;
    acl_svn_section_t section = {.line = reader->import->line,
                                 .entries = acl_array_make(pool)};

    if (!end) {
        return acl_error(pool, ACL_ERR_INVALID, "the heading lacks its \"]\"");
    }
    *end = '\0';
    if (!acl_set_add(reader->headings, text)) {
        return acl_error(pool, ACL_ERR_INVALID,
                         "the section [%s] appears twice", text);
    }
    reader->definitions = !strcmp(text, "groups")    ? reader->groups
                          : !strcmp(text, "aliases") ? reader->aliases
                                                     : NULL;
    reader->section = NULL;
    if (reader->definitions) {
        return NULL;
    }
    rule = apr_cstr_skip_prefix(text, ":glob:");
    section.is_glob = rule && strpbrk(rule, "*?\\");
    rule = rule ? rule : text;
    colon = *rule == '/' ? NULL : strchr(rule, ':');
    if (colon) {
        section.repository =
            apr_pstrmemdup(pool, rule, (apr_size_t)(colon - rule));
        rule = colon + 1;
    }
    if (acl_path_canonical(&section.path, rule, pool)
        || (colon
            && (!*section.repository || strchr(section.repository, '/')))) {
        return acl_error(pool, ACL_ERR_INVALID,
                         "[%s] is neither [groups], [aliases], [/PATH] nor "
                         "[REPOSITORY:/PATH]",
                         text);
    }
    reader->section = apr_pmemdup(pool, &section, sizeof(section));
    acl_array_add(reader->authz->sections, reader->section);
    return NULL;
}

static acl_error_t *read_option(reader_t *reader, char *text)
{
    apr_pool_t *pool = reader->pool;
    const char *key = acl_text_trim(strsep(&text, "=:"));
    option_t *option = reader->last = apr_palloc(pool, sizeof(*option));

    if (!text || (!reader->section && !reader->definitions)) {
        return acl_error(pool, ACL_ERR_INVALID,
                         "expected a [section], or NAME = VALUE within one");
    }
    *option = (option_t){key, acl_text_trim(text), reader->import->line,
                         reader->section};
    if (reader->section) {
        acl_array_add(reader->entries, option);
        return NULL;
    }
    if (apr_hash_get(reader->definitions, key, APR_HASH_KEY_STRING)) {
        return acl_error(pool, ACL_ERR_INVALID, "\"%s\" is defined twice", key);
    }
    apr_hash_set(reader->definitions, key, APR_HASH_KEY_STRING, option);
    return NULL;
}

static acl_error_t *read_line(reader_t *reader, char *text)
{
    option_t *last = reader->last;
    int is_indented = acl_text_blank(text);

    text = acl_text_trim(text);
    if (is_indented && *text && last) {
        last->value = apr_pstrcat(reader->pool, last->value, " ", text, NULL);
        return NULL;
    }
    reader->last = NULL;
    if (is_indented && *text) {
        return acl_error(reader->pool, ACL_ERR_INVALID,
                         "the line is indented, but continues no other");
    }
    if (!*text || *text == '#') {
        return NULL;
    }
    return *text == '[' ? read_heading(reader, text + 1)
                        : read_option(reader, text);
}

static acl_error_t *members_of(apr_hash_t **users, reader_t *reader,
                               const char *group, int depth);

/* Adds to USERS those whom NAME stands for: a user, &ALIAS or @GROUP. */
static acl_error_t *add_users(apr_hash_t *users, reader_t *reader,
                              const char *name, int depth)
{
    const char *subject;

    if (*name == '@') {
        apr_hash_t *members;

        ACL_TRY(members_of(&members, reader, name + 1, depth + 1));
        for (apr_hash_index_t *at = apr_hash_first(reader->pool, members); at;
             at = apr_hash_next(at)) {
            acl_set_add(users, apr_hash_this_key(at));
        }
        return NULL;
    }
    if (*name == '&') {
        const option_t *alias =
            apr_hash_get(reader->aliases, name + 1, APR_HASH_KEY_STRING);

        if (!alias) {
            return acl_error(reader->pool, ACL_ERR_INVALID,
                             "the alias \"%s\" is not defined", name + 1);
        }
        name = alias->value;
    }
    acl_set_add(users, name);
    acl_array_add(reader->authz->users, name);
    return acl_import_name(&subject, reader->import, ACL_NAMES_USER, name);
}

static acl_error_t *members_of(apr_hash_t **users, reader_t *reader,
                               const char *group, int depth)
{
    const option_t *option =
        apr_hash_get(reader->groups, group, APR_HASH_KEY_STRING);
    const apr_array_header_t *names;

    *users = apr_hash_get(reader->members, group, APR_HASH_KEY_STRING);
    if (*users) {
        return NULL;
    }
    if (!option || depth > MOST_NESTED) {
        return acl_error(reader->pool, ACL_ERR_INVALID, "the group \"%s\" %s",
                         group, option ? "contains itself" : "is not defined");
    }
    *users = apr_hash_make(reader->pool);
    names = apr_cstr_split(option->value, ",", 1, reader->pool);
    for (int i = 0; i < names->nelts; i++) {
        ACL_TRY(add_users(*users, reader, acl_array_at(names, i), depth));
    }
    apr_hash_set(reader->members, group, APR_HASH_KEY_STRING, *users);
    return NULL;
}

static acl_error_t *read_entry(reader_t *reader, const option_t *option)
{
    apr_pool_t *pool = reader->pool;
    const char *value = option->value;
    int is_inverted = *option->key == '~';
    const char *name = option->key + is_inverted;
    acl_svn_entry_t entry = {.users = apr_hash_make(pool),
                             .is_inverted = is_inverted,
                             .group = *name == '@' ? name + 1 : NULL,
                             .rights = strchr(value, 'w')   ? ACL_SVN_WRITE
                                       : strchr(value, 'r') ? ACL_SVN_READ
                                                            : ACL_SVN_NONE};

    if (value[strspn(value, "rw \t")]
        || (strchr(value, 'w') && !strchr(value, 'r'))) {
        return acl_error(pool, ACL_ERR_INVALID,
                         "the rights \"%s\" are not r, rw or empty", value);
    }
    if (!strcmp(option->key, "*")) {
        entry.for_visitors = entry.is_inverted = 1;
    }
    else if (!strcmp(name, "$anonymous") || !strcmp(name, "$authenticated")) {
        entry.for_visitors = (strcmp(name, "$anonymous") == 0) != is_inverted;
        entry.is_inverted = !entry.for_visitors;
    }
    else if (!*name || strchr("*$~", *name)) {
        return acl_error(pool, ACL_ERR_INVALID, "\"%s\" names nobody",
                         option->key);
    }
    else {
        ACL_TRY(add_users(entry.users, reader, name, 0));
    }
    /* Subversion ignores an entry for an empty group, even an inverted one. */
    if (!entry.group || apr_hash_count(entry.users)) {
        acl_array_add(option->section->entries,
                      apr_pmemdup(pool, &entry, sizeof(entry)));
    }
    return NULL;
}

static acl_error_t *read_text(reader_t *reader, char *text)
{
    char *line;

    while ((line = acl_text_next_line(&text))) {
        reader->import->line++;
        ACL_TRY(read_line(reader, line));
    }
    for (int i = 0; i < reader->entries->nelts; i++) {
        const option_t *option = acl_array_at(reader->entries, i);

        reader->import->line = option->line;
        ACL_TRY(read_entry(reader, option));
    }
    acl_strings_sort(reader->authz->users);
    return NULL;
}

acl_error_t *acl_svn_authz_read(acl_svn_authz_t *authz, const char *file,
                                const char *encoding, apr_pool_t *pool)
{
    reader_t reader = {.authz = authz,
                       .import = acl_import_make(file, pool),
                       .groups = apr_hash_make(pool),
                       .aliases = apr_hash_make(pool),
                       .headings = apr_hash_make(pool),
                       .members = apr_hash_make(pool),
                       .entries = acl_array_make(pool),
                       .pool = pool};
    acl_error_t *error;
    char *text;

    *authz = (acl_svn_authz_t){acl_array_make(pool), acl_array_make(pool)};
    ACL_TRY(acl_text_read(&text, file, encoding, pool));
    error = read_text(&reader, text);
    return acl_text_error(pool, error, acl_text_name(file),
                          reader.import->line);
}
