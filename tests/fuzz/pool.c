/* Pools whose every allocation ASan can watch: see FUZZ_WRAPPED in fuzz.mk. */
#include "fuzz.h"

#include <string.h>

#include <apr_general.h>

#pragma GCC visibility push(default)
void *watched_palloc(apr_pool_t *pool,
                     apr_size_t size) __asm__("__wrap_apr_palloc");
char *watched_pstrdup(apr_pool_t *pool,
                      const char *text) __asm__("__wrap_apr_pstrdup");
char *watched_pstrmemdup(apr_pool_t *pool, const char *text,
                         apr_size_t size) __asm__("__wrap_apr_pstrmemdup");
#pragma GCC visibility pop

static apr_status_t release(void *block)
{
    free(block);
    return APR_SUCCESS;
}

void *watched_palloc(apr_pool_t *pool, apr_size_t size)
{
    void *block = calloc(1, size);

    FUZZ_ASSERT(block);
    apr_pool_cleanup_register(pool, block, release, apr_pool_cleanup_null);
    return block;
}

char *watched_pstrmemdup(apr_pool_t *pool, const char *text, apr_size_t size)
{
    char *copy;

    if (!text) {
        return NULL;
    }
    copy = memcpy(watched_palloc(pool, size + 1), text, size);
    copy[size] = '\0';
    return copy;
}

char *watched_pstrdup(apr_pool_t *pool, const char *text)
{
    return watched_pstrmemdup(pool, text, text ? strlen(text) : 0);
}

apr_pool_t *fuzz_pool(void)
{
    static apr_pool_t *pool;

    if (!pool) {
        FUZZ_ASSERT(apr_initialize() == APR_SUCCESS);
        FUZZ_ASSERT(atexit(apr_terminate) == 0);
        FUZZ_ASSERT(apr_pool_create(&pool, NULL) == APR_SUCCESS);
    }
    apr_pool_clear(pool);
    return pool;
}
