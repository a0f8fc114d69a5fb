#include "util/cache.h"

#include <pthread.h>
#include <stdatomic.h>
#include <stddef.h>
#include <stdlib.h>
#include <string.h>

#include <sodium.h>

#include "util/hash.h"

enum { BYTES_PER_BUCKET = 256, MALLOC_OVERHEAD = 16 };

/* The block follows, and then the key. */
typedef struct entry_t {
    struct entry_t *next; /* in its bucket */
    apr_uint64_t hash;
    apr_size_t size;
    apr_uint32_t key_size;
    atomic_uint references; /* the cache, and each pool that was given it */
    int used;               /* since the hand last came by */
    max_align_t block[];
} entry_t;

/* Eviction is by clock: a hand goes round the buckets, and takes what has not
 * been used since its last visit. */
struct acl_cache_t {
    pthread_mutex_t mutex;
    entry_t **buckets;
    apr_size_t mask;
    apr_size_t hand;
    apr_size_t weight;
    apr_size_t capacity;
    acl_hash_seed_t seed;
};

static const void *key_of(const entry_t *entry)
{
    return (const char *)entry->block + entry->size;
}

static apr_size_t weight_of(const entry_t *entry)
{
    return MALLOC_OVERHEAD + sizeof(*entry) + entry->size + entry->key_size;
}

static apr_status_t let_go(void *held)
{
    entry_t *entry = held;

    if (atomic_fetch_sub(&entry->references, 1) == 1) {
        free(entry);
    }
    return APR_SUCCESS;
}

static entry_t **find(acl_cache_t *cache, apr_uint64_t hash, const void *key,
                      apr_size_t key_size)
{
    entry_t **link = &cache->buckets[hash & cache->mask];

    while (*link
           && ((*link)->hash != hash || (*link)->key_size != key_size
               || memcmp(key_of(*link), key, key_size) != 0)) {
        link = &(*link)->next;
    }
    return link;
}

static void drop(acl_cache_t *cache, entry_t **link)
{
    entry_t *entry = *link;

    if (entry) {
        *link = entry->next;
        cache->weight -= weight_of(entry);
        let_go(entry);
    }
}

static void advance_hand(acl_cache_t *cache)
{
    entry_t **link = &cache->buckets[cache->hand++ & cache->mask];

    while (*link) {
        if ((*link)->used) {
            (*link)->used = 0;
            link = &(*link)->next;
        }
        else {
            drop(cache, link);
        }
    }
}

static apr_status_t destroy(void *data)
{
    acl_cache_t *cache = data;

    acl_cache_clear(cache);
    free(cache->buckets);
    pthread_mutex_destroy(&cache->mutex);
    return APR_SUCCESS;
}

acl_cache_t *acl_cache_make(apr_size_t capacity, apr_pool_t *pool)
{
    acl_cache_t *cache = apr_pcalloc(pool, sizeof(*cache));
    apr_size_t count = 16;

    while (count * 2 <= capacity / BYTES_PER_BUCKET) {
        count *= 2;
    }
    /* calloc() leaves pages untouched until they are used. As with pools,
     * running out of memory ends the process. */
    cache->buckets = calloc(count, sizeof(void *));
    if (!cache->buckets || sodium_init() < 0) {
        abort();
    }
    cache->mask = count - 1;
    cache->capacity = capacity;
    randombytes_buf(&cache->seed, sizeof(cache->seed));
    pthread_mutex_init(&cache->mutex, NULL);
    apr_pool_cleanup_register(pool, cache, destroy, apr_pool_cleanup_null);
    return cache;
}

const void *acl_cache_get(acl_cache_t *cache, const void *key,
                          apr_size_t key_size, apr_pool_t *pool)
{
    apr_uint64_t hash = acl_hash(&cache->seed, key, key_size);
    entry_t *entry;

    pthread_mutex_lock(&cache->mutex);
    entry = *find(cache, hash, key, key_size);
    if (entry) {
        entry->used = 1;
        atomic_fetch_add(&entry->references, 1);
    }
    pthread_mutex_unlock(&cache->mutex);
    if (!entry) {
        return NULL;
    }
    apr_pool_cleanup_register(pool, entry, let_go, apr_pool_cleanup_null);
    return entry->block;
}

void *acl_cache_reserve(const acl_cache_t *cache, const void *key,
                        apr_size_t key_size, apr_size_t size, apr_pool_t *pool)
{
    entry_t *entry = malloc(sizeof(*entry) + size + key_size);

    if (!entry) {
        abort();
    }
    entry->next = NULL;
    entry->hash = acl_hash(&cache->seed, key, key_size);
    entry->size = size;
    entry->key_size = (apr_uint32_t)key_size;
    entry->used = 0;
    atomic_init(&entry->references, 1);
    memcpy((char *)entry->block + size, key, key_size);
    apr_pool_cleanup_register(pool, entry, let_go, apr_pool_cleanup_null);
    return entry->block;
}

void acl_cache_publish(acl_cache_t *cache, void *block)
{
    entry_t *entry = (void *)((char *)block - offsetof(entry_t, block));

    pthread_mutex_lock(&cache->mutex);
    drop(cache, find(cache, entry->hash, key_of(entry), entry->key_size));
    if (weight_of(entry) <= cache->capacity / 2) {
        entry_t **bucket = &cache->buckets[entry->hash & cache->mask];

        while (cache->weight + weight_of(entry) > cache->capacity) {
            advance_hand(cache);
        }
        atomic_fetch_add(&entry->references, 1);
        entry->next = *bucket;
        *bucket = entry;
        cache->weight += weight_of(entry);
    }
    pthread_mutex_unlock(&cache->mutex);
}

void acl_cache_remove(acl_cache_t *cache, const void *key, apr_size_t key_size)
{
    apr_uint64_t hash = acl_hash(&cache->seed, key, key_size);

    pthread_mutex_lock(&cache->mutex);
    drop(cache, find(cache, hash, key, key_size));
    pthread_mutex_unlock(&cache->mutex);
}

void acl_cache_clear(acl_cache_t *cache)
{
    pthread_mutex_lock(&cache->mutex);
    for (apr_size_t i = 0; i <= cache->mask && cache->weight > 0; i++) {
        while (cache->buckets[i]) {
            drop(cache, &cache->buckets[i]);
        }
    }
    pthread_mutex_unlock(&cache->mutex);
}
