#include "util/shared_cache.h"

#include <stdatomic.h>
#include <stddef.h>
#include <sys/mman.h>

#include <sodium.h>

#include "util/hash.h"

/* A slot holds a position, and below it a tag from the key's hash. Positions
 * count the bytes that were ever appended, and wrap with the slot's width. */
enum { WAYS = 8, RING_BYTES_PER_SLOT = 128, TAG_BITS = 16, ALIGNMENT = 8 };

typedef _Atomic apr_uint64_t slot_t;

/* The key follows, and then the value. */
typedef struct entry_t {
    apr_uint64_t checksum; /* of all that comes after it */
    apr_uint32_t key_size;
    apr_uint32_t size;
} entry_t;

/* Only what this points to is shared. */
struct acl_shared_cache_t {
    acl_hash_seed_t seed;
    apr_size_t capacity;
    apr_size_t buckets;
    apr_size_t mapped_size;
    slot_t *slots;
    _Atomic apr_uint64_t *head; /* the position of the next entry */
    char *ring; /* an entry that begins near its end runs on past it */
};

static apr_status_t unmap(void *data)
{
    const acl_shared_cache_t *cache = data;

    munmap((void *)cache->slots, cache->mapped_size);
    return APR_SUCCESS;
}

acl_shared_cache_t *acl_shared_cache_make(apr_size_t capacity, apr_pool_t *pool)
{
    acl_shared_cache_t *cache = apr_palloc(pool, sizeof(*cache));
    apr_size_t slot_count = capacity / RING_BYTES_PER_SLOT;
    void *memory;

    *cache = (acl_shared_cache_t){
        .capacity = capacity,
        .buckets = slot_count / WAYS,
        .mapped_size = (slot_count + WAYS) * sizeof(slot_t) + capacity
                       + sizeof(entry_t) + ACL_SHARED_CACHE_MOST_BYTES};
    /* An emulated atomic has a lock, which each process would have to itself.
     */
    if (ATOMIC_LLONG_LOCK_FREE != 2 || sodium_init() < 0) {
        return NULL;
    }
    memory = mmap(NULL, cache->mapped_size, PROT_READ | PROT_WRITE,
                  MAP_SHARED | MAP_ANONYMOUS, -1, 0);
    if (memory == MAP_FAILED) {
        return NULL;
    }
    randombytes_buf(&cache->seed, sizeof(cache->seed));
    cache->slots = memory;
    cache->head = cache->slots + slot_count;
    cache->ring = (char *)(cache->slots + slot_count + WAYS);
    apr_pool_cleanup_register(pool, cache, unmap, apr_pool_cleanup_null);
    return cache;
}

static slot_t *bucket_of(const acl_shared_cache_t *cache, apr_uint64_t hash)
{
    return cache->slots + ((hash >> TAG_BITS) & (cache->buckets - 1)) * WAYS;
}

/* No tag is 0, which marks a slot that was never used. */
static apr_uint16_t tag_of(apr_uint64_t hash)
{
    return (apr_uint16_t)(hash | 1);
}

/* The bytes that have been appended since SLOT's entry began. */
static apr_uint64_t age_of(const acl_shared_cache_t *cache, apr_uint64_t slot)
{
    return (*cache->head - (slot >> TAG_BITS)) << TAG_BITS >> TAG_BITS;
}

static apr_size_t length_of(const entry_t *entry)
{
    return sizeof(*entry) + entry->key_size + entry->size;
}

static apr_uint64_t checksum_of(const acl_shared_cache_t *cache,
                                const entry_t *entry)
{
    return acl_hash(&cache->seed, (const char *)entry + sizeof(entry->checksum),
                    length_of(entry) - sizeof(entry->checksum));
}

/* The slot with the same tag, or else a free one, or else the oldest. */
static slot_t *choose_slot(const acl_shared_cache_t *cache, apr_uint64_t hash)
{
    slot_t *bucket = bucket_of(cache, hash);
    slot_t *oldest = bucket;

    for (slot_t *slot = bucket; slot < bucket + WAYS; slot++) {
        apr_uint64_t held = *slot;

        if (!held || (apr_uint16_t)held == tag_of(hash)) {
            return slot;
        }
        oldest = age_of(cache, held) > age_of(cache, *oldest) ? slot : oldest;
    }
    return oldest;
}

static void append(acl_shared_cache_t *cache, apr_uint64_t hash,
                   const entry_t *entry)
{
    apr_uint64_t position =
        atomic_fetch_add(cache->head, APR_ALIGN(length_of(entry), ALIGNMENT));

    memcpy(cache->ring + (position & (cache->capacity - 1)), entry,
           length_of(entry));
    *choose_slot(cache, hash) = position << TAG_BITS | tag_of(hash);
}

/* A sound copy of SLOT's entry, or NULL. Others may be overwriting it. */
static const entry_t *copy_entry(const acl_shared_cache_t *cache,
                                 apr_uint64_t slot, apr_pool_t *pool)
{
    const char *start =
        cache->ring + ((slot >> TAG_BITS) & (cache->capacity - 1));
    const volatile entry_t *shared = (const void *)start;
    const entry_t head = {shared->checksum, shared->key_size, shared->size};
    entry_t *copy;

    if ((apr_uint64_t)head.key_size + head.size > ACL_SHARED_CACHE_MOST_BYTES) {
        return NULL;
    }
    copy = apr_palloc(pool, length_of(&head));
    *copy = head;
    memcpy(copy + 1, start + sizeof(head), length_of(&head) - sizeof(head));
    atomic_thread_fence(memory_order_acquire);
    return checksum_of(cache, copy) == copy->checksum ? copy : NULL;
}

const void *acl_shared_cache_get(apr_size_t *size, acl_shared_cache_t *cache,
                                 const void *key, apr_size_t key_size,
                                 apr_pool_t *pool)
{
    apr_uint64_t hash = acl_hash(&cache->seed, key, key_size);
    slot_t *bucket = bucket_of(cache, hash);

    for (int way = 0; way < WAYS; way++) {
        apr_uint64_t slot = bucket[way];
        const entry_t *entry = (apr_uint16_t)slot == tag_of(hash)
                                       && age_of(cache, slot) < cache->capacity
                                   ? copy_entry(cache, slot, pool)
                                   : NULL;

        if (entry && entry->key_size == key_size
            && memcmp(entry + 1, key, key_size) == 0) {
            /* What is still in use moves ahead before the ring reaches it. */
            if (age_of(cache, slot) > cache->capacity / 4 * 3) {
                append(cache, hash, entry);
            }
            *size = entry->size;
            return (const char *)(entry + 1) + key_size;
        }
    }
    return NULL;
}

void acl_shared_cache_put(acl_shared_cache_t *cache, const void *key,
                          apr_size_t key_size, const void *value,
                          apr_size_t size, apr_pool_t *pool)
{
    entry_t *entry;

    if (key_size + size > ACL_SHARED_CACHE_MOST_BYTES) {
        return;
    }
    entry = apr_palloc(pool, sizeof(*entry) + key_size + size);
    *entry = (entry_t){0, (apr_uint32_t)key_size, (apr_uint32_t)size};
    memcpy(mempcpy(entry + 1, key, key_size), value, size);
    entry->checksum = checksum_of(cache, entry);
    append(cache, acl_hash(&cache->seed, key, key_size), entry);
}
