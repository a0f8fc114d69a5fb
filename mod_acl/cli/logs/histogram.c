#include "cli/logs/histogram.h"

#include <apr_hash.h>
#include <apr_strings.h>

#include "manage/read/json.h"
#include "util/name.h"
#include "util/path.h"

enum { MAX_ROWS = 20000, MAX_CELL = 256, SHOWN_ROWS = 50 };

typedef struct row_t {
    apr_int64_t requests;
    const char *key;
    const char *who;
    const char *action;
    const char *under;
    const char *reason;
    const char *example;
    const char *client;
} row_t;

acl_error_t *acl_histogram_init(acl_histogram_t *histogram,
                                const acl_cli_t *cli)
{
    const char *depth = acl_cli_option(cli, "depth");
    const char *limit = acl_cli_option(cli, "limit");

    *histogram = (acl_histogram_t){.depth = 1,
                                   .limit = cli->json ? MAX_ROWS : SHOWN_ROWS,
                                   .rows = apr_hash_make(cli->pool),
                                   .pool = cli->pool};
    ACL_TRY(depth
                ? acl_cli_number(&histogram->depth, "--depth", depth, cli->pool)
                : NULL);
    return limit
               ? acl_cli_number(&histogram->limit, "--limit", limit, cli->pool)
               : NULL;
}

static const char *cell(const char *text, apr_pool_t *pool)
{
    return apr_pstrndup(pool, text, MAX_CELL);
}

static const char *top_of(const char *path, apr_int64_t depth, apr_pool_t *pool)
{
    const char *end = path;

    for (; *end && depth > 0; depth--) {
        end += 1 + strcspn(end + 1, "/");
    }
    return apr_pstrmemdup(pool, path, (apr_size_t)(end - path));
}

void acl_histogram_add(acl_histogram_t *histogram, const acl_log_request_t *hit,
                       apr_pool_t *scratch)
{
    apr_pool_t *pool = histogram->pool;
    const char *who =
        hit->user ? cell(acl_subject_make(ACL_USER_PREFIX, hit->user, scratch),
                         scratch)
                  : "visitor";
    const char *action = cell(hit->action ? hit->action : hit->method, scratch);
    const char *under =
        cell(top_of(hit->resource, histogram->depth, scratch), scratch);
    const char *key = apr_pstrcat(scratch, under, "\n", who, "\n", action, "\n",
                                  cell(hit->reason, scratch), NULL);
    row_t *row = apr_hash_get(histogram->rows, key, APR_HASH_KEY_STRING);

    histogram->requests++;
    if (row) {
        row->requests++;
        return;
    }
    if (apr_hash_count(histogram->rows) == MAX_ROWS) {
        histogram->unlisted++;
        return;
    }
    row = apr_palloc(pool, sizeof(*row));
    *row = (row_t){.requests = 1,
                   .key = apr_pstrdup(pool, key),
                   .who = cell(who, pool),
                   .action = cell(action, pool),
                   .under = cell(under, pool),
                   .reason = cell(hit->reason, pool),
                   .example = cell(hit->resource, pool),
                   .client = cell(hit->client, pool)};
    apr_hash_set(histogram->rows, row->key, APR_HASH_KEY_STRING, row);
}

static int by_size(const void *left_item, const void *right_item)
{
    const row_t *left = *(const row_t *const *)left_item;
    const row_t *right = *(const row_t *const *)right_item;

    if (left->requests != right->requests) {
        return left->requests > right->requests ? -1 : 1;
    }
    return strcmp(left->key, right->key);
}

static json_t *row_json(const void *item, apr_pool_t *pool)
{
    const row_t *row = item;

    return json_pack("{sI so so so so so so}", "requests",
                     (json_int_t)row->requests, "who",
                     acl_json_text(row->who, pool), "action",
                     acl_json_text(row->action, pool), "under",
                     acl_json_path(row->under, pool), "reason",
                     acl_json_text(row->reason, pool), "example",
                     acl_json_path(row->example, pool), "client",
                     acl_json_text(row->client, pool));
}

static json_t *rows_json(const acl_histogram_t *histogram)
{
    apr_array_header_t *rows = acl_array_make(histogram->pool);

    for (apr_hash_index_t *at =
             apr_hash_first(histogram->pool, histogram->rows);
         at; at = apr_hash_next(at)) {
        acl_array_add(rows, apr_hash_this_val(at));
    }
    qsort(rows->elts, (apr_size_t)rows->nelts, sizeof(void *), by_size);
    if (rows->nelts > histogram->limit) {
        rows->nelts = (int)histogram->limit;
    }
    return acl_json_array(rows, row_json, histogram->pool);
}

json_t *acl_histogram_json(const acl_histogram_t *histogram)
{
    return json_pack("{sI sI so}", "requests", (json_int_t)histogram->requests,
                     "unlisted", (json_int_t)histogram->unlisted, "rows",
                     rows_json(histogram));
}

acl_error_t *acl_histogram_print(const acl_histogram_t *histogram,
                                 const acl_cli_t *cli, const char *heading)
{
    apr_int64_t hidden = apr_hash_count(histogram->rows) - histogram->limit;

    acl_cli_print("%s: %" APR_INT64_T_FMT " request%s", heading,
                  histogram->requests, histogram->requests == 1 ? "" : "s");
    if (histogram->requests) {
        ACL_TRY(acl_cli_print_table(
            cli, rows_json(histogram),
            "requests who action under reason example client", ""));
    }
    if (hidden > 0) {
        acl_cli_print("... and %" APR_INT64_T_FMT
                      " more, which --limit or --json shows.",
                      hidden);
    }
    if (histogram->unlisted) {
        acl_cli_print("Requests in no row, as there is room for %d rows: "
                      "%" APR_INT64_T_FMT ".",
                      MAX_ROWS, histogram->unlisted);
    }
    acl_cli_print("%s", "");
    return NULL;
}
