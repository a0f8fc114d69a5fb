#include "util/path.h"

#include <apr_lib.h>
#include <apr_strings.h>

#include "util/limits.h"
#include "util/name.h"
#include "util/pattern.h"
#include "util/unicode.h"

static int is_dot_segment(const char *segment, apr_size_t size)
{
    return segment[0] == '.' && (size == 1 || (size == 2 && segment[1] == '.'));
}

static acl_error_t *refuse(const char *text, const char *why, apr_pool_t *pool)
{
    return acl_error(pool, ACL_ERR_INVALID, "the path \"%.200s\" %s",
                     acl_path_print(text, pool), why);
}

static const char *without_spare_slashes(const char *text, apr_pool_t *pool)
{
    char *path = apr_palloc(pool, strlen(text) + 1);
    char *end = path;

    for (; *text; text++) {
        if (*text != '/' || (text[1] != '/' && text[1] != '\0')) {
            *end++ = *text;
        }
    }
    *end = '\0';
    return end == path ? "/" : path;
}

acl_error_t *acl_path_tidy(const char **path, const char *text,
                           apr_pool_t *pool)
{
    const char *cursor = text;
    int depth = 0;
    int spare_slashes = 0;

    if (*text != '/') {
        return refuse(text, "must start with a slash", pool);
    }
    while (*cursor) {
        const char *segment = ++cursor;

        while ((unsigned char)*cursor >= ' ' && *cursor != '/'
               && *cursor != '\x7f') {
            cursor++;
        }
        if (*cursor && *cursor != '/') {
            return refuse(text, "holds a control character", pool);
        }
        if (is_dot_segment(segment, (apr_size_t)(cursor - segment))) {
            return refuse(text, "holds a \".\" or \"..\" segment", pool);
        }
        depth += cursor != segment;
        spare_slashes |= cursor == segment;
    }
    if (cursor - text > ACL_MAX_PATH || depth > ACL_MAX_DEPTH) {
        return acl_error(pool, ACL_ERR_LIMIT,
                         "a path may have at most %d bytes and %d segments",
                         ACL_MAX_PATH, ACL_MAX_DEPTH);
    }
    *path = spare_slashes && text[1] ? without_spare_slashes(text, pool) : text;
    return NULL;
}

acl_error_t *acl_path_canonical(const char **path, const char *text,
                                apr_pool_t *pool)
{
    const char *normal;

    ACL_TRY(acl_path_tidy(path, text, pool));
    normal = acl_nfc(*path, pool);
    /* A few characters grow, so the length has to be checked again. */
    return normal == *path ? NULL : acl_path_tidy(path, normal, pool);
}

static int hex_value(char digit)
{
    return apr_isdigit(digit) ? digit - '0' : (digit | 0x20) - 'a' + 10;
}

acl_error_t *acl_path_parse_as_spelled(const char **path, const char *text,
                                       apr_pool_t *pool)
{
    char *decoded = apr_palloc(pool, strlen(text) + 1);
    char *end = decoded;

    for (const char *at = text; *at; at++, end++) {
        if (*at == '%' && apr_isxdigit(at[1]) && apr_isxdigit(at[2])) {
            *end = (char)(hex_value(at[1]) * 16 + hex_value(at[2]));
            at += 2;
            if (*end == '\0') {
                return refuse(text, "holds a control character", pool);
            }
        }
        else {
            *end = *at;
        }
    }
    *end = '\0';
    return acl_path_tidy(path, decoded, pool);
}

acl_error_t *acl_path_parse(const char **path, const char *text,
                            apr_pool_t *pool)
{
    ACL_TRY(acl_path_parse_as_spelled(path, text, pool));
    return acl_path_canonical(path, *path, pool);
}

/* Controls, blanks, quotes and direction marks beyond ASCII: printed as they
 * are, they would mislead a reader or be "corrected" by an editor. */
static int is_deceptive(const unsigned char *bytes)
{
    return (bytes[0] == 0xc2 && bytes[1] <= 0xa0)
           || (bytes[0] == 0xe2 && bytes[1] == 0x80
               && (bytes[2] <= 0x8f || (bytes[2] >= 0x98 && bytes[2] <= 0x9f)
                   || (bytes[2] >= 0xa8 && bytes[2] <= 0xaf)))
           || (bytes[0] == 0xef && bytes[1] == 0xbb && bytes[2] == 0xbf);
}

const char *acl_path_print(const char *path, apr_pool_t *pool)
{
    static const char digits[] = "0123456789ABCDEF";
    char *printed = apr_palloc(pool, strlen(path) * 3 + 1);
    char *end = printed;
    /* In a pattern, a percent sign already starts an escape. */
    int escapes_percent = !acl_is_pattern(path);

    while (*path) {
        const unsigned char *bytes = (const unsigned char *)path;
        int length = acl_utf8_length(path);

        if (length == 0 || *bytes < ' ' || *bytes == 0x7f
            || (*bytes == '%' && escapes_percent) || is_deceptive(bytes)) {
            *end++ = '%';
            *end++ = digits[*bytes >> 4];
            *end++ = digits[*bytes & 15];
            path++;
        }
        else {
            end = mempcpy(end, path, (apr_size_t)length);
            path += length;
        }
    }
    *end = '\0';
    return printed;
}

const char *acl_path_parent(const char *path, apr_pool_t *pool)
{
    const char *slash = strrchr(path, '/');

    if (path[1] == '\0') {
        return NULL;
    }
    return slash == path
               ? "/"
               : apr_pstrmemdup(pool, path, (apr_size_t)(slash - path));
}

int acl_path_within(const char *path, const char *top)
{
    apr_size_t size = strlen(top);

    return size == 1
           || (strncmp(path, top, size) == 0
               && (path[size] == '\0' || path[size] == '/'));
}

const char *acl_path_unnamed_child(const char *path, apr_pool_t *pool)
{
    return apr_pstrcat(pool, path[1] ? path : "", "/\x7f", NULL);
}
