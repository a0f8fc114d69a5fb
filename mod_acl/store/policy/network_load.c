#include "store/policy/network_load.h"

#include <apr_hash.h>
#include <apr_strings.h>

#include "store/policy/record.h"

enum { PAGE_SIZE = 1000, MOST_JOINED_BYTES = 8192 };

/* The lines of one network and source that are being joined. */
typedef struct joined_t {
    acl_statement_t *first;
    char *text; /* that of `first`, with room for MOST_JOINED_BYTES */
    apr_size_t length;
} joined_t;

typedef struct loader_t {
    apr_array_header_t *statements;
    apr_hash_t *joined; /* joined_t * by source and name */
    apr_int64_t last_id;
    int is_long; /* there is more than one page */
} loader_t;

static void add_joined(loader_t *loader, const acl_statement_t *statement,
                       apr_pool_t *scratch)
{
    apr_pool_t *pool = loader->statements->pool;
    apr_pool_t *hash_pool = apr_hash_pool_get(loader->joined);
    /* A range has no blank and no quote, but a name may have both. */
    const char *quote = strrchr(statement->text, '"');
    const char *ranges = strchr(quote ? quote : statement->text, ' ');
    const char *key = apr_psprintf(scratch, "%s\n%.*s", statement->source,
                                   ranges ? (int)(ranges - statement->text) : 0,
                                   statement->text);
    joined_t *joined = apr_hash_get(loader->joined, key, APR_HASH_KEY_STRING);

    if (!ranges || strlen(statement->text) >= MOST_JOINED_BYTES / 2) {
        acl_array_add(loader->statements, acl_statement_copy(statement, pool));
        return;
    }
    if (!joined) {
        /* A network with one line needs no room for more. */
        apr_hash_set(loader->joined, apr_pstrdup(hash_pool, key),
                     APR_HASH_KEY_STRING,
                     apr_pcalloc(hash_pool, sizeof(*joined)));
        acl_array_add(loader->statements, acl_statement_copy(statement, pool));
        return;
    }
    if (!joined->text || joined->length + strlen(ranges) >= MOST_JOINED_BYTES) {
        joined->first = acl_statement_copy(statement, pool);
        joined->first->id = 0;
        joined->first->text = joined->text =
            apr_palloc(pool, MOST_JOINED_BYTES);
        joined->length = 0;
        acl_array_add(loader->statements, joined->first);
        ranges = statement->text;
    }
    joined->length = (apr_size_t)(stpcpy(joined->text + joined->length, ranges)
                                  - joined->text);
}

static acl_error_t *load_page(int *is_last, loader_t *loader, acl_db_t *db,
                              apr_pool_t *scratch)
{
    apr_array_header_t *page;

    ACL_TRY(acl_db_statements(
        &page, db,
        ACL_SQL("SELECT " ACL_STATEMENT_COLUMNS " FROM statement"
                " WHERE about = $1 AND kind = $2 AND other = '' AND id > $3"
                " ORDER BY id LIMIT $4",
                ACL_TEXT(ACL_RULES), ACL_NUMBER(ACL_KIND_NETWORK),
                ACL_NUMBER(loader->last_id), ACL_NUMBER(PAGE_SIZE)),
        scratch));
    *is_last = page->nelts < PAGE_SIZE;
    loader->is_long |= !*is_last;
    for (int i = 0; i < page->nelts; i++) {
        const acl_statement_t *statement = acl_array_at(page, i);

        loader->last_id = statement->id;
        /* A statement that was made by hand may be edited, and needs its id. */
        if (loader->is_long && statement->text
            && strcmp(statement->source, ACL_SOURCE_MANUAL) != 0) {
            add_joined(loader, statement, scratch);
        }
        else {
            acl_array_add(
                loader->statements,
                acl_statement_copy(statement, loader->statements->pool));
        }
    }
    return NULL;
}

acl_error_t *acl_networks_load(apr_array_header_t *statements, acl_db_t *db)
{
    loader_t loader = {.statements = statements};
    acl_error_t *error = NULL;
    apr_pool_t *hash_pool;
    apr_pool_t *scratch;
    int is_last = 0;

    apr_pool_create(&hash_pool, statements->pool);
    apr_pool_create(&scratch, hash_pool);
    loader.joined = apr_hash_make(hash_pool);
    while (!error && !is_last) {
        apr_pool_clear(scratch);
        error = acl_error_wrap(statements->pool,
                               load_page(&is_last, &loader, db, scratch), NULL);
    }
    apr_pool_destroy(hash_pool);
    return error;
}
