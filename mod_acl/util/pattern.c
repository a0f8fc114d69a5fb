#include "util/pattern.h"

#include <strings.h>

#include <apr_cstr.h>
#include <apr_lib.h>
#include <apr_strings.h>

#include "util/array.h"
#include "util/path.h"

/* The same character as in acl_path_unnamed_child(). */
#define UNNAMED "\x7f"

static apr_array_header_t *segments_of(const char *pattern, apr_pool_t *pool)
{
    return apr_cstr_split(pattern + strlen(ACL_PATTERN_PREFIX), "/", 0, pool);
}

static const char *join_path(const apr_array_header_t *segments,
                             apr_pool_t *pool)
{
    return apr_pstrcat(pool, "/", apr_array_pstrcat(pool, segments, '/'), NULL);
}

static int is_placeholder(const char *segment)
{
    return strcmp(segment, ACL_PATTERN_USER) == 0
           || strcmp(segment, ACL_PATTERN_GROUP) == 0;
}

/* Encodes a second time the escapes that a canonical pattern keeps, so that
 * they are still there after acl_path_parse() has decoded TEXT once. */
static const char *protect_escapes(const char *text, apr_pool_t *pool)
{
    char *result = apr_palloc(pool, strlen(text) * strlen("%2525") + 1);
    char *end = result;

    for (; *text; text++) {
        if (*text != '%') {
            *end++ = *text;
        }
        else if (!apr_isxdigit(text[1]) || !apr_isxdigit(text[2])) {
            end = stpcpy(end, "%2525");
        }
        else if (!strncasecmp(text, "%2A", 3) || !strncasecmp(text, "%7B", 3)
                 || !strncmp(text, "%25", 3)) {
            end = stpcpy(end, "%25");
            *end++ = *++text;
            *end++ = (char)apr_toupper(*++text);
        }
        else {
            *end++ = '%';
        }
    }
    *end = '\0';
    return result;
}

/* What is wrong with one SEGMENT of a pattern, or NULL. */
static const char *segment_fault(const char *segment)
{
    if (strstr(segment, "**") && strcmp(segment, "**") != 0) {
        return "** must be a whole segment, as in glob:/**/*.sql";
    }
    if (strchr(segment, '{') && !is_placeholder(segment)) {
        return "braces stand only in the whole segments {user} and {group}; "
               "write one pattern for each alternative, and %7B for a brace "
               "itself";
    }
    return NULL;
}

acl_error_t *acl_path_or_pattern_parse(const char **result, const char *text,
                                       apr_pool_t *pool)
{
    const apr_array_header_t *segments;
    const char *path;

    if (strncasecmp(text, ACL_PATTERN_PREFIX, strlen(ACL_PATTERN_PREFIX))
        != 0) {
        return acl_path_parse(result, text, pool);
    }
    text += strlen(ACL_PATTERN_PREFIX);
    if (*text != '/') {
        return acl_error(pool, ACL_ERR_INVALID,
                         "a pattern starts with \"glob:/\"; to match a name in "
                         "any folder, write glob:/**/NAME");
    }
    ACL_TRY(acl_path_parse(&path, protect_escapes(text, pool), pool));
    *result = apr_pstrcat(pool, ACL_PATTERN_PREFIX, path, NULL);
    segments = segments_of(*result, pool);
    for (int i = 0; i < segments->nelts; i++) {
        const char *fault = segment_fault(acl_array_at(segments, i));

        if (fault) {
            return acl_error(pool, ACL_ERR_INVALID, "in \"%.200s\", %s",
                             acl_path_print(*result, pool), fault);
        }
    }
    return NULL;
}

int acl_pattern_has_placeholder(const char *about)
{
    return acl_is_pattern(about) && strchr(about, '{');
}

const char *acl_pattern_escape(const char *literal, apr_pool_t *pool)
{
    char *escaped = apr_palloc(pool, strlen(literal) * 3 + 1);
    char *end = escaped;

    for (; *literal; literal++) {
        if (strchr("*{%", *literal)) {
            end += apr_snprintf(end, sizeof("%00"), "%%%02X", *literal);
        }
        else {
            *end++ = *literal;
        }
    }
    *end = '\0';
    return escaped;
}

/* SEGMENT with its escapes decoded and each star replaced by UNNAMED. */
static const char *example_segment(const char *segment, apr_pool_t *pool)
{
    char *example = apr_pstrdup(pool, segment);
    char *end = example;

    for (; *segment; segment++) {
        if (*segment == '%') {
            segment += 2;
            *end++ = (char)(*segment == 'A'   ? '*'
                            : *segment == 'B' ? '{'
                                              : '%');
        }
        else {
            *end++ = (char)(*segment == '*' ? *UNNAMED : *segment);
        }
    }
    *end = '\0';
    return example;
}

const char *acl_pattern_base(const char *pattern, apr_pool_t *pool)
{
    const apr_array_header_t *segments;
    apr_array_header_t *base;

    if (!acl_is_pattern(pattern)) {
        return pattern;
    }
    segments = segments_of(pattern, pool);
    base = acl_array_make(pool);
    for (int i = 0;
         i < segments->nelts && !strpbrk(acl_array_at(segments, i), "*{");
         i++) {
        acl_array_add(base, example_segment(acl_array_at(segments, i), pool));
    }
    return join_path(base, pool);
}

const char *acl_pattern_example(const char *pattern, const char *name,
                                apr_pool_t *pool)
{
    const apr_array_header_t *segments = segments_of(pattern, pool);
    apr_array_header_t *example = acl_array_make(pool);

    /* A name that cannot be a segment matches no path. */
    if (!name || strchr(name, '/') || !name[strspn(name, ".")]) {
        name = UNNAMED;
    }
    for (int i = 0; i < segments->nelts; i++) {
        const char *segment = acl_array_at(segments, i);

        if (strcmp(segment, "**") != 0) {
            acl_array_add(example, is_placeholder(segment)
                                       ? name
                                       : example_segment(segment, pool));
        }
    }
    return join_path(example, pool);
}
