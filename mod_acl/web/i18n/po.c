/* Reads gettext's PO files: acl_catalogue_read_po() of catalogue.h. */
#include "web/i18n/catalogue.h"

#include <apr_cstr.h>
#include <apr_strings.h>

#include "util/name.h"

#define BYTE_ORDER_MARK "\xef\xbb\xbf"
#define BLANKS " \t\r"

typedef struct entry_t {
    const char *text;
    const char *translation;
    const char *unused; /* receives a context or a plural form */
    int is_fuzzy;
    int is_complete; /* a msgstr has been read */
    int line;        /* of the msgid */
} entry_t;

typedef struct reader_t {
    acl_catalogue_t *catalogue;
    entry_t entry;
    const char **field; /* what a line with only a string continues */
    int line;
    apr_pool_t *pool;
} reader_t;

static acl_error_t *invalid(const reader_t *reader, const char *why)
{
    return acl_error(reader->pool, ACL_ERR_INVALID, "%s", why);
}

static acl_error_t *finish_entry(reader_t *reader)
{
    const entry_t entry = reader->entry;
    acl_error_t *error = NULL;

    reader->entry = (entry_t){0};
    reader->field = NULL;
    if (entry.text && !entry.is_complete) {
        error = invalid(reader, "this msgid has no msgstr");
    }
    else if (entry.text && *entry.text && entry.translation
             && *entry.translation && !entry.is_fuzzy && !entry.unused) {
        error = acl_catalogue_add(reader->catalogue, entry.text,
                                  entry.translation, reader->pool);
    }
    if (error) {
        reader->line = entry.line;
    }
    return error;
}

/* Appends the quoted string at REST, which must end the line, to the field. */
static acl_error_t *read_string(reader_t *reader, const char *rest)
{
    static const char letters[] = "nt\"\\";
    static const char meanings[] = "\n\t\"\\";
    const char *before = *reader->field ? *reader->field : "";
    char *text = apr_palloc(reader->pool, strlen(before) + strlen(rest) + 1);
    char *end = stpcpy(text, before);

    rest += strspn(rest, BLANKS);
    if (*rest++ != '"') {
        return invalid(reader, "a string in double quotes is expected");
    }
    for (; *rest && *rest != '"'; rest++) {
        const char *letter;

        if (*rest != '\\') {
            *end++ = *rest;
            continue;
        }
        letter = *++rest ? strchr(letters, *rest) : NULL;
        if (!letter) {
            return invalid(reader, "only n, t, \" or \\ may follow a \\");
        }
        *end++ = meanings[letter - letters];
    }
    *end = '\0';
    *reader->field = text;
    return *rest == '"' && !rest[1 + strspn(rest + 1, BLANKS)]
               ? NULL
               : invalid(reader, "the line must end with the closing quote");
}

static acl_error_t *read_keyword(reader_t *reader, const char *keyword)
{
    entry_t *entry = &reader->entry;
    int is_text = strcmp(keyword, "msgid") == 0;

    if (is_text || strcmp(keyword, "msgctxt") == 0) {
        if (entry->text) {
            ACL_TRY(finish_entry(reader));
        }
        entry->line = reader->line;
        reader->field = is_text ? &entry->text : &entry->unused;
    }
    else if (entry->text && !entry->translation
             && strcmp(keyword, "msgstr") == 0) {
        reader->field = &entry->translation;
        entry->is_complete = 1;
    }
    else if (entry->text
             && (strcmp(keyword, "msgid_plural") == 0
                 || apr_cstr_skip_prefix(keyword, "msgstr["))) {
        reader->field = &entry->unused;
        entry->is_complete = 1;
    }
    else {
        return invalid(reader, "a msgid and then its msgstr are expected");
    }
    return NULL;
}

static acl_error_t *read_line(reader_t *reader, const char *line)
{
    apr_size_t size;

    for (const char *at = line; *at; at += acl_utf8_length(at)) {
        if (acl_utf8_length(at) == 0) {
            return invalid(reader, "the file must be saved as UTF-8");
        }
    }
    line += strspn(line, BLANKS);
    if (*line == '#') {
        /* The flags before an obsolete entry ("#~") are not the next one's. */
        if (reader->entry.is_complete || line[1] == '~') {
            ACL_TRY(finish_entry(reader));
        }
        reader->entry.is_fuzzy |= line[1] == ',' && strstr(line, "fuzzy");
    }
    if (*line == '#' || !*line) {
        return NULL;
    }
    size = strcspn(line, BLANKS "\"");
    if (size > 0 || !reader->field) {
        ACL_TRY(read_keyword(reader, apr_pstrmemdup(reader->pool, line, size)));
    }
    return read_string(reader, line + size);
}

static acl_error_t *read_lines(reader_t *reader, const char *text)
{
    for (; *text; reader->line++) {
        apr_size_t size = strcspn(text, "\r\n");

        ACL_TRY(read_line(reader, apr_pstrmemdup(reader->pool, text, size)));
        text += size;
        text += *text == '\r';
        text += *text == '\n';
    }
    return finish_entry(reader);
}

acl_error_t *acl_catalogue_read_po(acl_catalogue_t *catalogue, const char *text,
                                   apr_size_t size, apr_pool_t *pool)
{
    reader_t reader = {.catalogue = catalogue, .line = 1, .pool = pool};
    const char *unmarked = apr_cstr_skip_prefix(text, BYTE_ORDER_MARK);
    const acl_error_t *error =
        strlen(text) == size
            ? read_lines(&reader, unmarked ? unmarked : text)
            : invalid(&reader, "the file must be saved as UTF-8");

    return acl_error_wrap(pool, error, apr_itoa(pool, reader.line));
}
