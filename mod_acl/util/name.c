#include "util/name.h"

#include <apr_cstr.h>
#include <apr_strings.h>

#include "util/limits.h"
#include "util/path.h"
#include "util/words.h"

/* Not tolower(), which follows a locale that PHP may have set. */
static char fold(char letter)
{
    return (char)(letter >= 'A' && letter <= 'Z' ? letter + ('a' - 'A')
                                                 : letter);
}

int acl_utf8_length(const char *text)
{
    const unsigned char *bytes = (const unsigned char *)text;
    int length = 2 + (bytes[0] >= 0xe0) + (bytes[0] >= 0xf0);

    if (bytes[0] < 0x80) {
        return 1;
    }
    /* Overlong forms, surrogates, and what lies beyond U+10FFFF. */
    if (bytes[0] < 0xc2 || bytes[0] > 0xf4
        || (bytes[0] == 0xe0 && bytes[1] < 0xa0)
        || (bytes[0] == 0xed && bytes[1] > 0x9f)
        || (bytes[0] == 0xf0 && bytes[1] < 0x90)
        || (bytes[0] == 0xf4 && bytes[1] > 0x8f)) {
        return 0;
    }
    for (int i = 1; i < length; i++) {
        if ((bytes[i] & 0xc0) != 0x80) {
            return 0;
        }
    }
    return length;
}

const char *acl_text_fault(const char *text)
{
    int length;

    for (; *text; text += length) {
        const unsigned char *bytes = (const unsigned char *)text;

        length = acl_utf8_length(text);
        if (length == 0) {
            return "is not valid UTF-8";
        }
        if (bytes[0] < ' ' || bytes[0] == 0x7f
            || (bytes[0] == 0xc2 && bytes[1] < 0xa0)) {
            return "holds a control character";
        }
    }
    return NULL;
}

acl_error_t *acl_name_check(const char *what, const char *name,
                            apr_pool_t *pool)
{
    apr_size_t size = strlen(name);
    const char *fault = acl_text_fault(name);

    if (size == 0) {
        return acl_error(pool, ACL_ERR_INVALID, "the %s name is empty", what);
    }
    if (size > ACL_MAX_NAME) {
        return acl_error(pool, ACL_ERR_LIMIT,
                         "the %s name is longer than %d bytes", what,
                         ACL_MAX_NAME);
    }
    if (name[0] == ' ' || name[size - 1] == ' ') {
        fault = "starts or ends with a blank";
    }
    else if (strchr(name, ',') && strcmp(what, "user") != 0) {
        fault = "holds a comma";
    }
    if (fault) {
        return acl_error(pool, ACL_ERR_INVALID, "the %s name \"%s\" %s", what,
                         acl_path_print(name, pool), fault);
    }
    return NULL;
}

const char *acl_subject_make(const char *prefix, const char *name,
                             apr_pool_t *pool)
{
    char *subject = apr_palloc(pool, strlen(prefix) + strlen(name) + 1);
    char *end = stpcpy(subject, prefix);

    while (*name) {
        *end++ = fold(*name++);
    }
    *end = '\0';
    return subject;
}

const char *acl_name_fold(const char *name, apr_pool_t *pool)
{
    return acl_subject_make("", name, pool);
}

acl_error_t *acl_subject_parse(const char **subject, const char *text,
                               apr_pool_t *pool)
{
    static const struct {
        const char *prefix;
        const char *what;
    } forms[] = {{ACL_USER_PREFIX, "user"},
                 {ACL_GROUP_PREFIX, "group"},
                 {ACL_NET_PREFIX, "network"}};

    if (acl_word_is(text, ACL_ANYONE) || acl_word_is(text, ACL_AUTHENTICATED)) {
        *subject = acl_name_fold(text, pool);
        return NULL;
    }
    for (int i = 0; i < ACL_COUNT(forms); i++) {
        apr_size_t size = strlen(forms[i].prefix);

        if (apr_cstr_casecmpn(text, forms[i].prefix, size) == 0) {
            *subject = acl_name_fold(text, pool);
            return acl_name_check(forms[i].what, text + size, pool);
        }
    }
    return acl_error(pool, ACL_ERR_INVALID,
                     "\"%.100s\" is not a subject: write user:NAME, "
                     "group:NAME, net:NAME, authenticated or anyone",
                     text);
}

const char *acl_subject_name(const char *subject, const char *prefix)
{
    apr_size_t size = strlen(prefix);

    return strncmp(subject, prefix, size) == 0 ? subject + size : NULL;
}

int acl_subject_is_named(const char *subject)
{
    return acl_subject_name(subject, ACL_USER_PREFIX)
           || acl_subject_name(subject, ACL_GROUP_PREFIX);
}

static int least(int left, int right)
{
    return left < right ? left : right;
}

/* Two swapped letters count as one edit, as they are one slip. */
int acl_name_distance(const char *left, const char *right)
{
    int left_size = (int)strnlen(left, ACL_MAX_NAME);
    int right_size = (int)strnlen(right, ACL_MAX_NAME);
    int rows[3][ACL_MAX_NAME + 1];

    for (int j = 0; j <= right_size; j++) {
        rows[0][j] = j;
    }
    for (int i = 1; i <= left_size; i++) {
        int *row = rows[i % 3];
        const int *previous = rows[(i - 1) % 3];

        row[0] = i;
        for (int j = 1; j <= right_size; j++) {
            row[j] = least(least(previous[j], row[j - 1]) + 1,
                           previous[j - 1]
                               + (fold(left[i - 1]) != fold(right[j - 1])));
            if (i > 1 && j > 1 && fold(left[i - 1]) == fold(right[j - 2])
                && fold(left[i - 2]) == fold(right[j - 1])) {
                row[j] = least(row[j], rows[(i - 2) % 3][j - 2] + 1);
            }
        }
    }
    return rows[left_size % 3][right_size];
}

const char *acl_name_nearest(const char *name, const apr_array_header_t *known)
{
    const char *nearest = NULL;
    int shortest = 0;

    for (int i = 0; i < known->nelts; i++) {
        int distance = acl_name_distance(name, acl_array_at(known, i));

        if (!nearest || distance < shortest) {
            nearest = acl_array_at(known, i);
            shortest = distance;
        }
    }
    return nearest;
}

acl_error_t *acl_name_unknown(const char *what, const char *name,
                              const apr_array_header_t *known, apr_pool_t *pool)
{
    const char *nearest = acl_name_nearest(name, known);

    if (!nearest) {
        return acl_error(pool, ACL_ERR_INVALID,
                         "unknown %s \"%.255s\" (there is none)", what, name);
    }
    return acl_error(pool, ACL_ERR_INVALID,
                     "unknown %s \"%.255s\" (did you mean \"%s\"?)", what, name,
                     nearest);
}
