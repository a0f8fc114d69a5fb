/* JSON values laid out for people, so that both forms tell the same. */
#include "cli/cli.h"

#include <apr_lib.h>
#include <apr_strings.h>

/* A longer cell pushes the rest of its own row aside, not all rows. */
enum { WIDEST_COLUMN = 60 };

static const char *scalar_text(const json_t *value, apr_pool_t *pool)
{
    if (json_is_string(value)) {
        return apr_pstrdup(pool, json_string_value(value));
    }
    if (json_is_integer(value)) {
        return apr_off_t_toa(pool, json_integer_value(value));
    }
    return json_is_true(value) ? "yes" : "";
}

/* An object is its name or else its values, such as a source and line. */
static const char *item_text(json_t *item, apr_pool_t *pool)
{
    const char *text = NULL;

    if (!json_is_object(item)) {
        return scalar_text(item, pool);
    }
    if (json_object_get(item, "name")) {
        return scalar_text(json_object_get(item, "name"), pool);
    }
    for (void *at = json_object_iter(item); at;
         at = json_object_iter_next(item, at)) {
        const char *part = scalar_text(json_object_iter_value(at), pool);

        if (*part) {
            text = text ? apr_pstrcat(pool, text, ":", part, NULL) : part;
        }
    }
    return text ? text : "";
}

/* Empty for false, null and what is missing. */
static const char *cell_text(const json_t *value, apr_pool_t *pool)
{
    apr_array_header_t *parts = acl_array_make(pool);

    if (!json_is_array(value)) {
        return scalar_text(value, pool);
    }
    for (size_t i = 0; i < json_array_size(value); i++) {
        acl_array_add(parts, i ? ", " : "");
        acl_array_add(parts, item_text(json_array_get(value, i), pool));
    }
    return apr_array_pstrcat(pool, parts, '\0');
}

static int text_width(const char *text)
{
    int width = 0;

    for (; *text; text++) {
        width += (*text & 0xc0) != 0x80;
    }
    return width;
}

static const char *heading(const char *key, apr_pool_t *pool)
{
    char *text = apr_pstrdup(pool, key);

    for (char *c = text; *c; c++) {
        *c = (char)apr_toupper(*c);
    }
    return text;
}

/* 0 if no row has a value for KEY. */
static int column_width(const json_t *rows, const char *key, apr_pool_t *pool)
{
    int widest = 0;

    for (size_t i = 0; i < json_array_size(rows); i++) {
        int width = text_width(
            cell_text(json_object_get(json_array_get(rows, i), key), pool));

        widest = width > widest ? width : widest;
    }
    if (widest && widest < text_width(key)) {
        return text_width(key);
    }
    return widest < WIDEST_COLUMN ? widest : WIDEST_COLUMN;
}

/* Without a ROW, the headings. */
static void print_row(const json_t *row, const apr_array_header_t *keys,
                      const int *widths, apr_pool_t *pool)
{
    const char *line = "";
    int gap = 0;

    for (int i = 0; i < keys->nelts; i++) {
        const char *key = acl_array_at(keys, i);
        const char *text = row ? cell_text(json_object_get(row, key), pool)
                               : heading(key, pool);

        if (widths[i]) {
            if (!*text) {
                text = json_is_false(json_object_get(row, key)) ? "no" : "-";
            }
            line = apr_psprintf(pool, "%s%*s%s", line, gap, "", text);
            gap = widths[i] - text_width(text);
            gap = 2 + (gap > 0 ? gap : 0);
        }
    }
    acl_cli_print("%s", line);
}

acl_error_t *acl_cli_print_table(const acl_cli_t *cli, json_t *rows,
                                 const char *keys, const char *empty)
{
    apr_array_header_t *columns;
    apr_pool_t *scratch;
    int *widths;

    if (cli->json || !rows) {
        return acl_cli_print_json(rows, cli->pool);
    }
    if (json_array_size(rows) == 0) {
        return acl_cli_report(cli, rows, "%s", empty);
    }
    ACL_TRY(acl_words_split(&columns, keys, cli->pool));
    widths = apr_pcalloc(cli->pool, sizeof(int) * (apr_size_t)columns->nelts);
    apr_pool_create(&scratch, cli->pool);
    for (int i = 0; i < columns->nelts; i++) {
        widths[i] = column_width(rows, acl_array_at(columns, i), scratch);
        apr_pool_clear(scratch);
    }
    print_row(NULL, columns, widths, scratch);
    for (size_t i = 0; i < json_array_size(rows); i++) {
        print_row(json_array_get(rows, i), columns, widths, scratch);
        apr_pool_clear(scratch);
    }
    apr_pool_destroy(scratch);
    json_decref(rows);
    return NULL;
}

acl_error_t *acl_cli_print_fields(const acl_cli_t *cli, json_t *object,
                                  const char *keys)
{
    apr_array_header_t *fields;
    int width = 0;

    if (cli->json || !object) {
        return acl_cli_print_json(object, cli->pool);
    }
    ACL_TRY(acl_words_split(&fields, keys, cli->pool));
    for (int i = 0; i < fields->nelts; i++) {
        int length = text_width(acl_array_at(fields, i));

        width = length > width ? length : width;
    }
    for (int i = 0; i < fields->nelts; i++) {
        const char *key = acl_array_at(fields, i);
        const json_t *value = json_object_get(object, key);
        const char *text =
            json_is_false(value) ? "no" : cell_text(value, cli->pool);

        if (*text) {
            acl_cli_print("%-*s  %s", width, key, text);
        }
    }
    json_decref(object);
    return NULL;
}
