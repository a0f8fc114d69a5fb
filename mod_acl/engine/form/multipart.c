#include "engine/form/multipart.h"

#include <apr_strings.h>

#include "util/limits.h"

#define BOUNDARY "boundary"
#define DISPOSITION "Content-Disposition:"

enum { WINDOW_SIZE = 4 * ACL_MAX_PART_HEADER };

typedef enum {
    IN_PREAMBLE,
    AFTER_DELIMITER,
    IN_HEADERS,
    IN_CONTENT,
    IN_EPILOGUE
} stage_t;

struct acl_multipart_t {
    acl_fields_t *fields;
    const char *delimiter; /* "--" and the boundary */
    apr_size_t delimiter_length;
    stage_t stage;
    int has_disposition;
    const char *fault;
    /* What has come and is not yet dealt with lies in the window. */
    char *start;
    char *end;
    char window[WINDOW_SIZE];
};

/* PHP takes the first "boundary" in lower case, or else in any case, wherever
 * it stands. So the first in any case must be that one, and a parameter. */
static const char *find_boundary(const char *content_type, apr_pool_t *pool)
{
    const char *start = strcasestr(content_type, BOUNDARY);
    const char *lower = strstr(content_type, BOUNDARY);
    const char *end;

    if (!start || start == content_type || !strchr("; \t", start[-1])
        || start[strlen(BOUNDARY)] != '=' || (lower && lower != start)) {
        return NULL;
    }
    start += strlen(BOUNDARY "=");
    end = *start == '"' ? strchr(++start, '"') : start + strcspn(start, ",;");
    if (!end || end == start || end - start > ACL_MAX_BOUNDARY
        || strcasestr(end, BOUNDARY)) {
        return NULL;
    }
    return apr_pstrmemdup(pool, start, (apr_size_t)(end - start));
}

const char *acl_multipart_make(acl_multipart_t **reader,
                               const char *content_type, acl_fields_t *fields,
                               apr_pool_t *pool)
{
    const char *boundary = find_boundary(content_type, pool);
    acl_multipart_t *made;

    if (!boundary) {
        return "its Content-Type has no single, clear boundary";
    }
    *reader = made = apr_pcalloc(pool, sizeof(*made));
    made->fields = fields;
    made->delimiter = apr_pstrcat(pool, "--", boundary, NULL);
    made->delimiter_length = strlen(made->delimiter);
    /* So that the first delimiter starts a line, like the others. */
    made->start = made->end = made->window;
    *made->end++ = '\n';
    return NULL;
}

/* Content-Disposition */

static char *after_prefix(char *text, const char *prefix)
{
    apr_size_t length = strlen(prefix);

    return strncasecmp(text, prefix, length) == 0 ? text + length : NULL;
}

/* Cuts *TEXT at the first ";" outside quotes of either kind, as PHP does, and
 * returns the item before it. NULL if a quote stays open. */
static char *take_item(char **text)
{
    char *item = *text + strspn(*text, " \t");
    char *at = item;
    char quote = 0;

    for (; *at && (quote || *at != ';'); at++) {
        if (!quote && (*at == '"' || *at == '\'')) {
            quote = *at;
        }
        else if (quote && *at == '\\' && at[1] == quote) {
            at++;
        }
        else if (*at == quote) {
            quote = 0;
        }
    }
    *text = *at ? at + 1 : at;
    *at = '\0';
    return quote ? NULL : item;
}

/* NULL if VALUE has an escape, or is more than one word. */
static const char *unquote_name(char *value)
{
    char *end;

    if (*value != '"') {
        return strpbrk(value, "\"'\\= \t") ? NULL : value;
    }
    end = strpbrk(++value, "\"\\");
    if (!end || strcmp(end, "\"") != 0) {
        return NULL;
    }
    *end = '\0';
    return value;
}

static const char *read_disposition(acl_multipart_t *reader, char *text)
{
    const char *name = NULL;
    int names = 0;
    int is_file = 0;

    if (reader->has_disposition) {
        return "a part has two Content-Disposition headers";
    }
    reader->has_disposition = 1;
    while (*text) {
        char *item = take_item(&text);
        char *value = item ? after_prefix(item, "name=") : NULL;

        if (!item) {
            return "a Content-Disposition header has an open quote";
        }
        if (value) {
            name = unquote_name(value);
            names++;
        }
        is_file |= after_prefix(item, "filename=") != NULL;
    }
    if (!name || names > 1) {
        return "a part has no single, clear name";
    }
    acl_fields_open(reader->fields, name, is_file);
    return NULL;
}

static const char *read_header(acl_multipart_t *reader, char *line)
{
    char *disposition = after_prefix(line, DISPOSITION);

    if (!*line) {
        reader->stage = IN_CONTENT;
        return reader->has_disposition
                   ? NULL
                   : "a part has no Content-Disposition header";
    }
    if (*line == ' ' || *line == '\t' || !strchr(line, ':')) {
        return "a part has a folded or malformed header";
    }
    return disposition ? read_disposition(reader, disposition) : NULL;
}

/* The stages. Each returns whether there may be more to do in the window. */

static apr_size_t available(const acl_multipart_t *reader)
{
    return (apr_size_t)(reader->end - reader->start);
}

/* The next whole line without its end, or NULL. */
static char *take_line(acl_multipart_t *reader)
{
    char *line = reader->start;
    char *end = memchr(line, '\n', available(reader));

    if ((end ? end : reader->end) - line > ACL_MAX_PART_HEADER) {
        reader->fault = "a part has a header that is too long";
    }
    if (!end || reader->fault) {
        return NULL;
    }
    reader->start = end + 1;
    end -= end > line && end[-1] == '\r';
    *end = '\0';
    if (strcspn(line, "\r\v\f") != (apr_size_t)(end - line)) {
        reader->fault = "a part has a control character in a header";
        return NULL;
    }
    return line;
}

static int step_headers(acl_multipart_t *reader)
{
    char *line = take_line(reader);

    if (line) {
        reader->fault = read_header(reader, line);
    }
    return line != NULL;
}

static int step_after_delimiter(acl_multipart_t *reader)
{
    const char *next = reader->start;

    if (available(reader) < 2) {
        return 0;
    }
    if (next[0] == '-' && next[1] == '-') {
        reader->start += 2;
        reader->stage = IN_EPILOGUE;
    }
    else if (next[0] == '\n' || (next[0] == '\r' && next[1] == '\n')) {
        reader->start += next[0] == '\n' ? 1 : 2;
        reader->has_disposition = 0;
        reader->stage = IN_HEADERS;
    }
    else {
        reader->fault = "a boundary is followed by other text";
    }
    return 1;
}

static void pass_content(acl_multipart_t *reader, char *end)
{
    if (reader->stage == IN_CONTENT) {
        acl_fields_append(reader->fields, reader->start,
                          (apr_size_t)(end - reader->start));
    }
    reader->start = end;
}

static int step_content(acl_multipart_t *reader)
{
    char *found = memmem(reader->start, available(reader), reader->delimiter,
                         reader->delimiter_length);
    /* Enough for a line's end and a delimiter that is not yet whole. */
    apr_size_t held_back = reader->delimiter_length + 2;
    char *line_end;

    if (!found) {
        if (available(reader) > held_back) {
            pass_content(reader, reader->end - held_back);
        }
        return 0;
    }
    /* PHP cuts long lines of what it skips, and so may see this as a line. */
    if (found == reader->start || found[-1] != '\n') {
        reader->fault = "its boundary also occurs within a part";
        return 0;
    }
    line_end = found - 1;
    line_end -= line_end > reader->start && line_end[-1] == '\r';
    pass_content(reader, line_end);
    if (reader->stage == IN_CONTENT) {
        acl_fields_close(reader->fields);
    }
    reader->start = found + reader->delimiter_length;
    reader->stage = AFTER_DELIMITER;
    return 1;
}

/* PHP would look for more parts here. */
static int step_epilogue(acl_multipart_t *reader)
{
    for (; reader->start < reader->end; reader->start++) {
        if (*reader->start != '\r' && *reader->start != '\n') {
            reader->fault = "it goes on after its last boundary";
        }
    }
    return 0;
}

static int step(acl_multipart_t *reader)
{
    switch (reader->stage) {
    case AFTER_DELIMITER:
        return step_after_delimiter(reader);
    case IN_HEADERS:
        return step_headers(reader);
    case IN_EPILOGUE:
        return step_epilogue(reader);
    default:
        return step_content(reader);
    }
}

const char *acl_multipart_feed(acl_multipart_t *reader, const char *data,
                               apr_size_t length)
{
    while (length > 0 && !reader->fault) {
        apr_size_t kept = available(reader);
        apr_size_t taken =
            length < WINDOW_SIZE - kept ? length : WINDOW_SIZE - kept;

        reader->start = memmove(reader->window, reader->start, kept);
        reader->end = mempcpy(reader->window + kept, data, taken);
        data += taken;
        length -= taken;
        while (step(reader) && !reader->fault) {
        }
    }
    return reader->fault;
}

const char *acl_multipart_finish(const acl_multipart_t *reader)
{
    return reader->stage == IN_EPILOGUE ? NULL
                                        : "it ends before its last boundary";
}
