#include "store/sql_builder.h"

#include <apr_strings.h>

#include "util/name.h"

acl_clauses_t acl_clauses_make(const char *head, apr_pool_t *pool)
{
    return (acl_clauses_t){head, apr_array_make(pool, 8, sizeof(acl_value_t)),
                           pool};
}

void acl_clauses_add(acl_clauses_t *clauses, const char *text)
{
    clauses->text = apr_pstrcat(clauses->pool, clauses->text, text, NULL);
}

void acl_clauses_bind(acl_clauses_t *clauses, const char *text,
                      acl_value_t value)
{
    apr_pool_t *pool = clauses->pool;
    const char *mark;

    APR_ARRAY_PUSH(clauses->arguments, acl_value_t) = value;
    while ((mark = strchr(text, '?'))) {
        clauses->text =
            apr_pstrcat(pool, clauses->text,
                        apr_pstrmemdup(pool, text, (apr_size_t)(mark - text)),
                        "$", apr_itoa(pool, clauses->arguments->nelts), NULL);
        text = mark + 1;
    }
    acl_clauses_add(clauses, text);
}

void acl_clauses_if_text(acl_clauses_t *clauses, const char *text,
                         const char *string)
{
    if (string) {
        acl_clauses_bind(clauses, text, ACL_TEXT(string));
    }
}

void acl_clauses_if_number(acl_clauses_t *clauses, const char *text,
                           apr_int64_t number)
{
    if (number) {
        acl_clauses_bind(clauses, text, ACL_NUMBER(number));
    }
}

acl_sql_t acl_clauses_sql(const acl_clauses_t *clauses)
{
    return (acl_sql_t){clauses->text, (const void *)clauses->arguments->elts,
                       clauses->arguments->nelts};
}

const char *acl_sql_prefix_end(const char *prefix, apr_pool_t *pool)
{
    char *end = apr_pstrdup(pool, prefix);

    for (apr_size_t size = strlen(end); size > 0; end[--size] = '\0') {
        if ((unsigned char)end[size - 1] != 0xff) {
            end[size - 1] = (char)((unsigned char)end[size - 1] + 1);
            return end;
        }
    }
    return NULL;
}

const char *acl_sql_below(const char *path, apr_pool_t *pool)
{
    return path[1] ? apr_pstrcat(pool, path, "/", NULL) : path;
}

const char *acl_sql_containing(const char *text, apr_pool_t *pool)
{
    char *pattern;
    char *end;

    if (!text) {
        return NULL;
    }
    end = pattern = apr_palloc(pool, strlen(text) * 2 + 3);
    *end++ = '%';
    for (text = acl_name_fold(text, pool); *text; text++) {
        if (strchr("%_!", *text)) {
            *end++ = '!';
        }
        *end++ = *text;
    }
    *end++ = '%';
    *end = '\0';
    return pattern;
}

acl_error_t *acl_db_strings(apr_array_header_t **strings, acl_db_t *db,
                            acl_sql_t sql, apr_pool_t *pool)
{
    ACL_TRY(acl_db_rows(strings, db, sql, pool));
    for (int i = 0; i < (*strings)->nelts; i++) {
        const acl_value_t *row = acl_array_at(*strings, i);

        if (!row[0].text) {
            return acl_error_damage(pool, NULL, "a name is not text");
        }
        APR_ARRAY_IDX(*strings, i, const char *) = row[0].text;
    }
    return NULL;
}
