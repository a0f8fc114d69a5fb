#include "web/template.h"

#include <apr_cstr.h>
#include <apr_strings.h>

#include "util/array.h"

#define NAME_LETTERS "abcdefghijklmnopqrstuvwxyz0123456789_"

typedef struct filling_t {
    const apr_table_t *values;
    const acl_catalogue_t *catalogue;
    apr_array_header_t *pieces;
    apr_array_header_t *sections; /* the names of the open ones */
    int hidden_from;              /* the depth of the one left out, or 0 */
    apr_pool_t *pool;
} filling_t;

/* APR's function for this does not escape the apostrophe, which can also quote
 * an attribute. */
static const char *escape(const char *text, apr_pool_t *pool)
{
    static const char special[] = "&<>\"'";
    static const char *const entities[] = {"&amp;", "&lt;", "&gt;", "&quot;",
                                           "&#39;"};
    char *escaped = apr_palloc(pool, strlen(text) * strlen("&quot;") + 1);
    char *end = escaped;

    for (; *text; text++) {
        const char *found = strchr(special, *text);

        if (found) {
            end = stpcpy(end, entities[found - special]);
        }
        else {
            *end++ = *text;
        }
    }
    *end = '\0';
    return escaped;
}

static void emit(filling_t *filling, const char *html)
{
    if (!filling->hidden_from) {
        acl_array_add(filling->pieces, html);
    }
}

static acl_error_t *close_section(filling_t *filling, const char *name)
{
    int depth = filling->sections->nelts;
    const char **open = apr_array_pop(filling->sections);

    if (!open || strcmp(*open, name) != 0) {
        return acl_error(filling->pool, ACL_ERR_INVALID,
                         "{{/%s}} closes no open section", name);
    }
    if (filling->hidden_from == depth) {
        filling->hidden_from = 0;
    }
    return NULL;
}

static int is_name(const char *name)
{
    return *name && !name[strspn(name, NAME_LETTERS)];
}

/* TAG is the text, and the names of its values after bars. */
static acl_error_t *translate(filling_t *filling, const char *tag)
{
    apr_pool_t *pool = filling->pool;
    const apr_array_header_t *parts = apr_cstr_split(tag, "|", 1, pool);
    const char *text = parts->nelts ? acl_array_at(parts, 0) : "";
    apr_array_header_t *values = acl_array_make(pool);

    for (int i = 1; i < parts->nelts; i++) {
        const char *name = acl_array_at(parts, i);
        int is_bold = *name == '*';
        const char *value = apr_table_get(filling->values, name + is_bold);

        if (!is_name(name + is_bold)) {
            return acl_error(pool, ACL_ERR_INVALID,
                             "|%.40s is not the name of a value", name);
        }
        value = escape(value ? value : "", pool);
        acl_array_add(values, is_bold
                                  ? apr_pstrcat(pool, "<strong><bdi>", value,
                                                "</bdi></strong>", NULL)
                                  : value);
    }
    text = escape(acl_translate(filling->catalogue, text), pool);
    emit(filling, acl_message_fill(text, values, pool));
    return NULL;
}

/* TAG is what stands between the braces. */
static acl_error_t *follow_tag(filling_t *filling, const char *tag)
{
    const char *name = *tag && strchr("#^/", *tag) ? tag + 1 : tag;
    const char *value = apr_table_get(filling->values, name);
    int is_set = value && *value;

    if (apr_cstr_skip_prefix(tag, "_ ")) {
        return translate(filling, tag + strlen("_ "));
    }
    if (!is_name(name)) {
        return acl_error(filling->pool, ACL_ERR_INVALID,
                         "{{%.40s}} is not a placeholder", tag);
    }
    if (*tag == '/') {
        return close_section(filling, name);
    }
    if (name != tag) {
        acl_array_add(filling->sections, name);
        if (!filling->hidden_from && is_set != (*tag == '#')) {
            filling->hidden_from = filling->sections->nelts;
        }
    }
    else if (is_set) {
        emit(filling, escape(value, filling->pool));
    }
    return NULL;
}

acl_error_t *acl_template_fill(const char **html, const char *template,
                               const apr_table_t *values,
                               const acl_catalogue_t *catalogue,
                               apr_pool_t *pool)
{
    filling_t filling = {
        values, catalogue, acl_array_make(pool), acl_array_make(pool), 0, pool};
    const char *open;

    while ((open = strstr(template, "{{"))) {
        const char *tag = open + 2;
        const char *close = strstr(tag, "}}");

        if (!close) {
            return acl_error(pool, ACL_ERR_INVALID, "a {{ has no }}");
        }
        emit(&filling,
             apr_pstrmemdup(pool, template, (apr_size_t)(open - template)));
        ACL_TRY(follow_tag(
            &filling, apr_pstrmemdup(pool, tag, (apr_size_t)(close - tag))));
        template = close + 2;
    }
    if (filling.sections->nelts > 0) {
        return acl_error(pool, ACL_ERR_INVALID, "{{/%s}} is missing",
                         (const char *)acl_array_at(filling.sections, 0));
    }
    emit(&filling, template);
    *html = apr_array_pstrcat(pool, filling.pieces, 0);
    return NULL;
}
