#include "store/batch.h"

#include <apr_strings.h>

/* A driver keeps each statement prepared, so there are only a few sizes. */
static const int sizes[] = {256, 32, 4, 1};

struct acl_batch_t {
    acl_batch_t *next;
    const char *table;
    const char *on_conflict;
    int columns;
    apr_array_header_t *values;          /* acl_value_t, row after row */
    const char *texts[ACL_COUNT(sizes)]; /* made when first needed */
    apr_pool_t *strings;                 /* cleared when the rows have gone */
};

acl_batch_t *acl_batch_for(acl_batch_t **first, const acl_row_t *row,
                           apr_pool_t *pool)
{
    const char *on_conflict = row->on_conflict ? row->on_conflict : "";

    while (*first
           && (strcmp((*first)->table, row->table) != 0
               || strcmp((*first)->on_conflict, on_conflict) != 0)) {
        first = &(*first)->next;
    }
    if (!*first) {
        *first = apr_palloc(pool, sizeof(**first));
        **first = (acl_batch_t){
            .table = row->table,
            .on_conflict = on_conflict,
            .columns = row->count,
            .values = apr_array_make(pool, row->count, sizeof(acl_value_t))};
        apr_pool_create(&(*first)->strings, pool);
    }
    return *first;
}

static const char *make_text(const acl_batch_t *batch, int rows)
{
    apr_array_header_t *parts = acl_array_make(batch->strings);
    int columns = batch->columns;

    for (int i = 0; i < rows * columns; i++) {
        acl_array_add(parts, apr_psprintf(batch->strings, "%s$%d%s",
                                          i % columns ? "" : "(", i + 1,
                                          (i + 1) % columns ? "" : ")"));
    }
    return apr_pstrcat(batch->values->pool, "INSERT INTO ", batch->table,
                       " VALUES ",
                       apr_array_pstrcat(batch->strings, parts, ','), " ",
                       batch->on_conflict, NULL);
}

static acl_error_t *flush_one(acl_batch_t *batch, acl_batch_run_fn *run,
                              acl_db_t *db, apr_pool_t *pool)
{
    const acl_value_t *values = (const acl_value_t *)batch->values->elts;
    int left = batch->values->nelts;

    apr_array_clear(batch->values);
    for (int i = 0; i < ACL_COUNT(sizes); i++) {
        int count = sizes[i] * batch->columns;

        for (; left >= count; left -= count, values += count) {
            if (!batch->texts[i]) {
                batch->texts[i] = make_text(batch, sizes[i]);
            }
            ACL_TRY(run(db, (acl_sql_t){batch->texts[i], values, count}, pool));
        }
    }
    apr_pool_clear(batch->strings);
    return NULL;
}

acl_error_t *acl_batch_add(acl_batch_t *batch, const acl_row_t *row,
                           acl_batch_run_fn *run, acl_db_t *db,
                           apr_pool_t *pool)
{
    for (int i = 0; i < row->count; i++) {
        acl_value_t *value = apr_array_push(batch->values);

        *value = row->values[i];
        value->text = apr_pstrdup(batch->strings, value->text);
    }
    return batch->values->nelts == sizes[0] * batch->columns
               ? flush_one(batch, run, db, pool)
               : NULL;
}

acl_error_t *acl_batch_flush(acl_batch_t *first, acl_batch_run_fn *run,
                             acl_db_t *db, apr_pool_t *pool)
{
    for (acl_batch_t *batch = first; batch; batch = batch->next) {
        if (batch->values->nelts) {
            ACL_TRY(flush_one(batch, run, db, pool));
        }
    }
    return NULL;
}
