#include "policy/text.h"

#include <errno.h>
#include <iconv.h>
#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>

#include <apr_lib.h>
#include <apr_strings.h>

#include "util/array.h"
#include "util/limits.h"
#include "util/name.h"

#define UTF8_MARK "\xef\xbb\xbf"
#define SAVE_AS_UTF8 "save the file as UTF-8"

enum { SAMPLE_SIZE = 4096, FIRST_READ = 64 * 1024 };

const char *acl_text_place(const char *file, int line, apr_pool_t *pool)
{
    return line ? apr_psprintf(pool, "%s:%d", file, line) : file;
}

acl_error_t *acl_text_error(apr_pool_t *pool, const acl_error_t *cause,
                            const char *file, int line)
{
    return cause ? acl_error_wrap(pool, cause, acl_text_place(file, line, pool))
                 : NULL;
}

/* Returns the wide encoding that BYTES are in, or NULL if there is none.
 * Without a byte-order mark, UTF-16 is recognised by the zero byte of each
 * ASCII character, which is always on the same side. */
static const char *wide_encoding(const unsigned char *bytes, apr_size_t size)
{
    static const struct {
        const char *mark;
        apr_size_t size;
        const char *name;
    } marks[] = {{"\xff\xfe\0\0", 4, "UTF-32LE"},
                 {"\0\0\xfe\xff", 4, "UTF-32BE"},
                 {"\xff\xfe", 2, "UTF-16LE"},
                 {"\xfe\xff", 2, "UTF-16BE"}};
    apr_size_t units = (size < SAMPLE_SIZE ? size : SAMPLE_SIZE) / 2;
    apr_size_t little = 0;
    apr_size_t big = 0;

    for (int i = 0; i < ACL_COUNT(marks); i++) {
        if (size >= marks[i].size
            && memcmp(bytes, marks[i].mark, marks[i].size) == 0) {
            return marks[i].name;
        }
    }
    for (apr_size_t i = 0; i < units; i++) {
        little += bytes[2 * i] && !bytes[2 * i + 1];
        big += !bytes[2 * i] && bytes[2 * i + 1];
    }
    if (little > units / 4 && little > 4 * big) {
        return "UTF-16LE";
    }
    return big > units / 4 && big > 4 * little ? "UTF-16BE" : NULL;
}

static int count_lines(const char *text, const char *end)
{
    int line = 1;

    for (; text < end; text++) {
        line += *text == '\n';
    }
    return line;
}

/* On entry *SIZE is the size of BYTES, and on return that of *TEXT. */
static acl_error_t *convert(char **text, apr_size_t *size, const void *bytes,
                            const char *encoding, const char *file,
                            apr_pool_t *pool)
{
    iconv_t converter = iconv_open("UTF-8", encoding);
    apr_size_t room = *size * 4;
    char *input = (char *)bytes;
    char *end = *text = apr_palloc(pool, room + 1);

    if ((intptr_t)converter == -1) {
        return acl_error(pool, ACL_ERR_INVALID,
                         "%s: this system knows no encoding %s: \"iconv -l\" "
                         "lists those that it does",
                         file, encoding);
    }
    iconv(converter, &input, size, &end, &room);
    iconv_close(converter);
    if (*size > 0) {
        return acl_error(pool, ACL_ERR_INVALID,
                         "%s:%d: the file was read as %s, but is cut short or "
                         "goes on in another encoding: " SAVE_AS_UTF8,
                         file, count_lines(*text, end), encoding);
    }
    *end = '\0';
    *size = (apr_size_t)(end - *text);
    return NULL;
}

static acl_error_t *bad_byte(unsigned char byte, apr_pool_t *pool)
{
    if (byte == 0) {
        return acl_error(pool, ACL_ERR_INVALID,
                         "the line holds a NUL byte: this is not a text file, "
                         "or it mixes UTF-16 with another encoding");
    }
    return acl_error(pool, ACL_ERR_INVALID,
                     "the byte 0x%02X is not UTF-8, so the file is probably in "
                     "a legacy code page: name that, as in --encoding "
                     "windows-1252, or " SAVE_AS_UTF8,
                     byte);
}

/* Checks the SIZE bytes of TEXT, which a NUL follows, and evens out their line
 * ends. Any line may start with a mark, since people concatenate files. */
static acl_error_t *normalize(char *text, apr_size_t size, const char *file,
                              apr_pool_t *pool)
{
    const char *at = text;
    const char *line_start = text;
    char *end = text;
    int line = 1;

    /* The end-of-file character of DOS. */
    size -= size > 0 && text[size - 1] == '\x1a';
    while (at < text + size) {
        int length = *at > 0 ? 1 : acl_utf8_length(at);

        if (*at == '\0' || length == 0) {
            return acl_text_error(pool, bad_byte((unsigned char)*at, pool),
                                  file, line);
        }
        if (*at == '\r' || *at == '\n') {
            at += at[0] == '\r' && at[1] == '\n' ? 2 : 1;
            *end++ = '\n';
            line_start = end;
            line++;
        }
        else if (end == line_start && strncmp(at, UTF8_MARK, 3) == 0) {
            at += length;
        }
        else if (end - line_start >= ACL_MAX_LINE) {
            return acl_error(pool, ACL_ERR_LIMIT,
                             "%s:%d: the line is longer than %d MiB", file,
                             line, ACL_MAX_LINE >> 20);
        }
        else {
            while (length-- > 0) {
                *end++ = *at++;
            }
        }
    }
    *end = '\0';
    return NULL;
}

static acl_error_t *too_large(const char *file, apr_pool_t *pool)
{
    return acl_error(pool, ACL_ERR_LIMIT, "%s: the file is larger than %d MiB",
                     file, ACL_MAX_FILE >> 20);
}

/* Whether the SIZE bytes of TEXT, which a NUL follows, are UTF-8 and not all
 * ASCII. Text in a code page practically never is. */
static int is_clearly_utf8(const char *text, apr_size_t size)
{
    int has_wide = 0;

    for (const char *at = text; at < text + size;) {
        int length = apr_isascii(*at) ? 1 : acl_utf8_length(at);

        if (length == 0) {
            return 0;
        }
        has_wide |= length > 1;
        at += length;
    }
    return has_wide;
}

acl_error_t *acl_text_decode(char **text, const void *bytes, apr_size_t size,
                             const char *encoding, const char *file,
                             apr_pool_t *pool)
{
    const char *wide = wide_encoding(bytes, size);

    if (size > ACL_MAX_FILE) {
        return too_large(file, pool);
    }
    if (size >= 4 && memcmp(bytes, "PK\3\4", 4) == 0) {
        return acl_error(pool, ACL_ERR_INVALID,
                         "%s: this is an archive or an office document: save "
                         "it as plain text or CSV",
                         file);
    }
    *text = wide ? NULL : apr_pstrmemdup(pool, bytes, size);
    /* A file that shows its own encoding is believed, so that a feed is not
     * garbled on the day that its maker changes to Unicode. */
    if (wide || (encoding && !is_clearly_utf8(*text, size))) {
        ACL_TRY(
            convert(text, &size, bytes, wide ? wide : encoding, file, pool));
    }
    return normalize(*text, size, file, pool);
}

static acl_error_t *cannot_read(const char *file, apr_pool_t *pool)
{
    return acl_error(pool, ACL_ERR_SYSTEM, "cannot read %s: %s", file,
                     strerror(errno));
}

/* Fills *BYTES, which the caller frees even after a failure. */
static acl_error_t *read_all(char **bytes, apr_size_t *size, FILE *stream,
                             const char *file, apr_pool_t *pool)
{
    for (apr_size_t room = FIRST_READ; *size <= ACL_MAX_FILE; room *= 2) {
        char *larger = realloc(*bytes, room + 1);

        if (!larger) {
            return cannot_read(file, pool);
        }
        *bytes = larger;
        *size += fread(*bytes + *size, 1, room + 1 - *size, stream);
        if (*size <= room) {
            return ferror(stream) ? cannot_read(file, pool) : NULL;
        }
    }
    return too_large(file, pool);
}

const char *acl_text_name(const char *file)
{
    return strcmp(file, "-") == 0 ? "standard input" : file;
}

acl_error_t *acl_text_read(char **text, const char *file, const char *encoding,
                           apr_pool_t *pool)
{
    int is_standard_input = strcmp(file, "-") == 0;
    FILE *stream = is_standard_input ? stdin : fopen(file, "rbe");
    char *bytes = NULL;
    apr_size_t size = 0;
    acl_error_t *error;

    if (!stream) {
        return cannot_read(file, pool);
    }
    error = read_all(&bytes, &size, stream, acl_text_name(file), pool);
    if (!is_standard_input) {
        (void)fclose(stream);
    }
    if (!error) {
        error = acl_text_decode(text, bytes, size, encoding,
                                acl_text_name(file), pool);
    }
    free(bytes);
    return error;
}

char *acl_text_next_line(char **text)
{
    return *text && **text ? strsep(text, "\n") : NULL;
}

int acl_text_blank(const char *text)
{
    const unsigned char *bytes = (const unsigned char *)text;

    if (bytes[0] == ' ' || bytes[0] == '\t') {
        return 1;
    }
    if (bytes[0] == 0xc2 && bytes[1] == 0xa0) {
        return 2;
    }
    /* U+2000 to U+200A, and U+202F. */
    return bytes[0] == 0xe2 && bytes[1] == 0x80
                   && ((bytes[2] >= 0x80 && bytes[2] <= 0x8a)
                       || bytes[2] == 0xaf)
               ? 3
               : 0;
}

char *acl_text_trim(char *text)
{
    char *end;

    while (acl_text_blank(text)) {
        text += acl_text_blank(text);
    }
    end = text;
    for (char *at = text; *at;) {
        int blank = acl_text_blank(at);

        at += blank ? blank : 1;
        end = blank ? end : at;
    }
    *end = '\0';
    return text;
}
