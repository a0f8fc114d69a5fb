#include "engine/route/placeholder.h"

#include <apr_lib.h>
#include <apr_strings.h>

#include "util/name.h"
#include "util/words.h"

#define DIGITS "0123456789"
#define SLUG_MARKS "._-"
#define REST_SUFFIX "..."

/* Parsing */

static const struct {
    const char *name;
    unsigned flags;
} switches[] = {
    {"int", ACL_CAPTURE_INT},
    {"lower", ACL_CAPTURE_LOWER},
    {"slug", ACL_CAPTURE_SLUG | ACL_CAPTURE_LOWER},
    {"list", ACL_CAPTURE_LIST},
    {"optional", ACL_CAPTURE_OPTIONAL},
    {"query", ACL_CAPTURE_QUERY},
    {"body", ACL_CAPTURE_BODY},
    {"key", ACL_CAPTURE_KEY},
};

static acl_error_t *set_separator(char *separator, const char *text,
                                  apr_pool_t *pool)
{
    if (!*text || text[1] || !apr_ispunct(*text)) {
        return acl_error(pool, ACL_ERR_INVALID,
                         "a separator is one punctuation mark, not \"%s\"",
                         text);
    }
    *separator = *text;
    return NULL;
}

static acl_error_t *set_modifier(acl_capture_t *capture, const char *word,
                                 apr_pool_t *pool)
{
    const char *separator = acl_word_option(word, "sep");
    const char *list_separator = acl_word_option(word, "list");
    const char *choices = acl_word_option(word, "in");
    const char *fallback = acl_word_option(word, "default");
    apr_array_header_t *known = acl_array_make(pool);

    if (separator) {
        return set_separator(&capture->separator, separator, pool);
    }
    if (list_separator) {
        capture->flags |= ACL_CAPTURE_LIST;
        return set_separator(&capture->list_separator, list_separator, pool);
    }
    if (choices) {
        return acl_word_list(&capture->choices, "value", choices, pool);
    }
    if (fallback) {
        capture->flags |= ACL_CAPTURE_OPTIONAL;
        capture->fallback = fallback;
        return acl_name_check("default", fallback, pool);
    }
    for (int i = 0; i < ACL_COUNT(switches); i++) {
        if (acl_word_is(word, switches[i].name)) {
            capture->flags |= switches[i].flags;
            return NULL;
        }
        acl_array_add(known, switches[i].name);
    }
    acl_array_add(known, "sep=");
    acl_array_add(known, "in=");
    acl_array_add(known, "default=");
    return acl_name_unknown("modifier", word, known, pool);
}

/* Takes the word at *TEXT, up to a colon. One right after "=" is a value. */
static char *take_word(const char **text, apr_pool_t *pool)
{
    const char *start = *text;

    while (**text && (**text != ':' || (*text > start && (*text)[-1] == '='))) {
        ++*text;
    }
    return apr_pstrmemdup(pool, start, (apr_size_t)(*text - start));
}

static acl_error_t *set_name(acl_capture_t *capture, char *word,
                             apr_pool_t *pool)
{
    char *end = word;

    while (apr_isalnum(*end) || *end == '_' || *end == '-') {
        end++;
    }
    if (end == word || (*end && strcmp(end, REST_SUFFIX) != 0)) {
        return acl_error(pool, ACL_ERR_INVALID,
                         "a placeholder's name is letters, digits, \"_\" and "
                         "\"-\", not \"%s\"",
                         word);
    }
    if (*end) {
        capture->flags |= ACL_CAPTURE_REST;
        capture->separator = '/';
    }
    *end = '\0';
    capture->name = word;
    return NULL;
}

static const char *contradiction(const acl_capture_t *capture)
{
    unsigned flags = capture->flags;

    if (flags & ACL_CAPTURE_QUERY && flags & ACL_CAPTURE_BODY) {
        return "cannot be both :query and :body";
    }
    if (flags & ACL_CAPTURE_KEY && !capture->choices) {
        return "needs :in= beside :key";
    }
    if (flags & ACL_CAPTURE_REST && capture->separator != '/') {
        return "cannot have both \"...\" and :sep=";
    }
    if (capture->separator && (flags & ACL_CAPTURE_INT || capture->choices)) {
        return "has several segments, so it cannot have :int or :in=";
    }
    if (capture->separator && capture->separator == capture->list_separator) {
        return "needs different marks for :sep= and :list=";
    }
    return NULL;
}

acl_error_t *acl_capture_parse(acl_capture_t **capture, const char *text,
                               apr_pool_t *pool)
{
    acl_capture_t *made = apr_pcalloc(pool, sizeof(*made));
    const char *fault;

    *capture = made;
    made->fallback = "";
    ACL_TRY(set_name(made, take_word(&text, pool), pool));
    while (*text++ == ':') {
        ACL_TRY(set_modifier(made, take_word(&text, pool), pool));
    }
    fault = contradiction(made);
    if (fault) {
        return acl_error(pool, ACL_ERR_INVALID, "{%s} %s", made->name, fault);
    }
    return *made->fallback ? acl_capture_convert(&made->fallback, made,
                                                 made->fallback, pool)
                           : NULL;
}

/* Values */

static int is_number(const char *value)
{
    return *value && value[strspn(value, DIGITS)] == '\0';
}

static const char *normalised(const acl_capture_t *capture, const char *value,
                              apr_pool_t *pool)
{
    if (capture->flags & ACL_CAPTURE_INT) {
        while (value[0] == '0' && apr_isdigit(value[1])) {
            value++;
        }
    }
    return capture->flags & ACL_CAPTURE_LOWER ? acl_name_fold(value, pool)
                                              : value;
}

int acl_capture_fits(const acl_capture_t *capture, const char *value,
                     apr_pool_t *pool)
{
    return (!(capture->flags & ACL_CAPTURE_INT) || is_number(value))
           && (!capture->choices
               || acl_array_has(capture->choices,
                                normalised(capture, value, pool)));
}

/* Applications tidy ids each in their own way: they drop or replace accents
 * and punctuation, trim marks and squeeze doubled ones. What none of that
 * touches needs no imitation of it. */
static int is_slug(const char *segment, apr_size_t length)
{
    for (apr_size_t i = 0; i < length; i++) {
        int is_inner_mark = strchr(SLUG_MARKS, segment[i]) && i > 0
                            && i + 1 < length && segment[i] != segment[i - 1];

        if (!is_inner_mark
            && !strchr("abcdefghijklmnopqrstuvwxyz" DIGITS, segment[i])) {
            return 0;
        }
    }
    return 1;
}

static const char *segment_fault(const acl_capture_t *capture,
                                 const char *segment, apr_size_t length)
{
    if (length == 0) {
        return "is empty or has an empty part";
    }
    if (length <= 2 && segment[0] == '.' && segment[length - 1] == '.') {
        return "is or holds \".\" or \"..\"";
    }
    if (segment[0] == ' ' || segment[length - 1] == ' ') {
        return "has a blank at an end";
    }
    if (memchr(segment, '/', length)) {
        return "holds a slash";
    }
    if (capture->flags & ACL_CAPTURE_SLUG && !is_slug(segment, length)) {
        return "is not a plain id of letters and digits with \".\", \"_\" or "
               "\"-\" between them";
    }
    return NULL;
}

acl_error_t *acl_capture_convert(const char **part,
                                 const acl_capture_t *capture,
                                 const char *value, apr_pool_t *pool)
{
    char *segment = apr_pstrdup(pool, normalised(capture, value, pool));

    *part = segment;
    for (;;) {
        char *end = strchrnul(segment, capture->separator);
        const char *fault =
            segment_fault(capture, segment, (apr_size_t)(end - segment));

        if (fault) {
            return acl_error(pool, ACL_ERR_INVALID,
                             "the value \"%.100s\" of {%s} %s", value,
                             capture->name, fault);
        }
        if (!*end) {
            return NULL;
        }
        *end = '/';
        segment = end + 1;
    }
}
