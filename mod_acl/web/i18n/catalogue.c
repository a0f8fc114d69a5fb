#include "web/i18n/catalogue.h"

#include <apr_strings.h>

#include "util/array.h"

typedef struct placeholder_t {
    const char *start;
    const char *end;
    int index; /* of its value, counted from 0 */
} placeholder_t;

/* Finds the first placeholder in TEXT. *COUNT counts those without a number,
 * which take their values in order. */
static int find_placeholder(placeholder_t *found, int *count, const char *text)
{
    for (const char *at = text; (at = strchr(at, '%')); at++) {
        int is_numbered = at[1] >= '1' && at[1] <= '9' && at[2] == '$';
        const char *letter = at + (is_numbered ? 3 : 1);

        if (*letter == 's' || *letter == 'd') {
            *found = (placeholder_t){at, letter + 1,
                                     is_numbered ? at[1] - '1' : (*count)++};
            return 1;
        }
    }
    return 0;
}

static int values_needed(const char *format)
{
    placeholder_t found = {.end = format};
    int count = 0;
    int needed = 0;

    while (find_placeholder(&found, &count, found.end)) {
        needed = found.index >= needed ? found.index + 1 : needed;
    }
    return needed;
}

acl_catalogue_t *acl_catalogue_make(const char *language, apr_pool_t *pool)
{
    acl_catalogue_t *catalogue = apr_palloc(pool, sizeof(*catalogue));

    *catalogue =
        (acl_catalogue_t){language, apr_hash_make(pool), acl_array_make(pool)};
    return catalogue;
}

acl_error_t *acl_catalogue_add(acl_catalogue_t *catalogue, const char *text,
                               const char *translation, apr_pool_t *pool)
{
    int values = values_needed(text);

    if (values_needed(translation) > values) {
        return acl_error(pool, ACL_ERR_INVALID,
                         "the translation has more placeholders than \"%s\"",
                         text);
    }
    if (values > 0 && acl_translate(catalogue, text) == text) {
        acl_array_add(catalogue->formats, text);
    }
    apr_hash_set(catalogue->messages, text, APR_HASH_KEY_STRING, translation);
    return NULL;
}

const char *acl_catalogue_language(const acl_catalogue_t *catalogue)
{
    return catalogue ? catalogue->language : "en";
}

const char *acl_translate(const acl_catalogue_t *catalogue, const char *text)
{
    const char *translation =
        catalogue && text
            ? apr_hash_get(catalogue->messages, text, APR_HASH_KEY_STRING)
            : NULL;

    return translation ? translation : text;
}

/* Whether MESSAGE is FORMAT with some VALUES filled in. Each value ends where
 * the format's next piece of text first appears. */
static int match_format(apr_array_header_t *values, const char *format,
                        const char *message)
{
    placeholder_t next;
    int count = 0;
    int has_next = find_placeholder(&next, &count, format);
    apr_size_t size = has_next ? (apr_size_t)(next.start - format) : 0;

    if (!has_next || strncmp(message, format, size) != 0) {
        return 0;
    }
    for (message += size; has_next;) {
        const char *piece = next.end;
        apr_size_t left = strlen(message);
        const char *at;

        has_next = find_placeholder(&next, &count, piece);
        size = has_next ? (apr_size_t)(next.start - piece) : strlen(piece);
        if (size > left) {
            return 0;
        }
        at = has_next ? memmem(message, left, piece, size)
                      : message + left - size;
        if (!at || memcmp(at, piece, size) != 0) {
            return 0;
        }
        acl_array_add(values, apr_pstrmemdup(values->pool, message,
                                             (apr_size_t)(at - message)));
        message = at + size;
    }
    return 1;
}

const char *acl_translate_message(const acl_catalogue_t *catalogue,
                                  const char *message, apr_pool_t *pool)
{
    const char *best = acl_translate(catalogue, message);
    apr_size_t longest = 0;

    if (!catalogue || best != message) {
        return best;
    }
    /* Of several formats that fit, the longest says most about the message. */
    for (int i = 0; i < catalogue->formats->nelts; i++) {
        const char *format = acl_array_at(catalogue->formats, i);
        apr_array_header_t *values = acl_array_make(pool);

        if (strlen(format) > longest && match_format(values, format, message)) {
            longest = strlen(format);
            best = acl_message_fill(acl_translate(catalogue, format), values,
                                    pool);
        }
    }
    return best;
}

const char *acl_message_fill(const char *format,
                             const apr_array_header_t *values, apr_pool_t *pool)
{
    apr_array_header_t *pieces = acl_array_make(pool);
    placeholder_t found;
    int count = 0;

    for (; find_placeholder(&found, &count, format); format = found.end) {
        acl_array_add(
            pieces,
            apr_pstrmemdup(pool, format, (apr_size_t)(found.start - format)));
        if (found.index < values->nelts) {
            acl_array_add(pieces, acl_array_at(values, found.index));
        }
    }
    acl_array_add(pieces, format);
    return apr_array_pstrcat(pool, pieces, 0);
}

const char *acl_translate_format(apr_pool_t *pool,
                                 const acl_catalogue_t *catalogue,
                                 const char *format, ...)
{
    apr_array_header_t *values = acl_array_make(pool);
    va_list arguments;

    va_start(arguments, format);
    for (const char *value; (value = va_arg(arguments, const char *));) {
        acl_array_add(values, value);
    }
    va_end(arguments);
    return acl_message_fill(acl_translate(catalogue, format), values, pool);
}
